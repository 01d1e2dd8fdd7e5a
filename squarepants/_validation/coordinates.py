"""Read points as an array, and name the rows that cannot be used."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from squarepants._structures.arrays import Flags, Floats
from squarepants._validation.aliases import PointsLike

_OTHER_DIMENSIONS = "For other dimensions, use cluster_metric(X, metric='euclidean')."


def as_coordinates(points: PointsLike, columns: int = 2, remedy: str = _OTHER_DIMENSIONS) -> Floats:
    """Read points as a finite float64 array, which may be the caller's own."""
    if np.ma.is_masked(points):
        raise ValueError("Some points are masked; drop those rows first.")
    array = np.asarray(getattr(points, "geometry", points))
    if array.size == 0 and len(array) == 0:
        return np.empty((0, columns))
    if array.dtype == object and array.ndim == 1 and shapely.is_geometry(array).any():
        refuse(shapely.is_missing(array), "has no geometry", "Drop such rows first.")
        refuse(shapely.get_type_id(array) != 0, "is not a Point", "Use representative_point().")
        refuse(shapely.is_empty(array), "is empty", "Drop such rows first.")
        array = shapely.get_coordinates(array)
    if array.ndim != 2 or array.shape[1] != columns:
        raise ValueError(f"Points must have shape (n, {columns}), not {array.shape}. {remedy}")
    if array.dtype.kind not in "fiubO":
        raise TypeError(f"Coordinates must be real numbers, not {array.dtype}; convert them first.")
    xy = np.ascontiguousarray(array, np.float64)
    if not np.isfinite(xy).all():
        refuse(np.isinf(xy).any(axis=1), "has an infinite coordinate", "Drop or mend such rows.")
        refuse(np.isnan(xy).any(axis=1), "has a NaN coordinate", "Drop or mend such rows.")
    return xy


class BadRows(ValueError):
    """Some rows cannot be used. An adapter can name them by its own labels."""

    def __init__(self, rows: np.ndarray, fault: str, remedy: str) -> None:
        super().__init__(rows, fault, remedy)

    def __str__(self) -> str:
        rows, fault, remedy = self.args
        more = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
        return f"Row {rows[:1].tolist()[0]!r} {fault}{more}. {remedy}"


def refuse(bad: Flags | np.bool_, fault: str, remedy: str) -> None:
    if bad.any():
        raise BadRows(np.flatnonzero(bad), fault, remedy)


def check_same_index(option: str, given: Any, points: Any) -> None:
    """Rows go by position in the engine, so the index of a pandas object must not say otherwise."""
    if not hasattr(points, "reindex"):
        return
    is_pandas = hasattr(given, "reindex") and not hasattr(given, "geometry")
    if is_pandas and not given.index.equals(points.index):
        raise ValueError(
            f"{option} and points have different indexes. Use {option}.reindex, or .sqp."
        )
    by_position = option != "load" and isinstance(given, Mapping)
    if by_position and points.index.tolist() != list(range(len(points))):
        raise ValueError(
            f"The keys of {option} are positions here, but points has an index of its own. "
            "Use the frame's .sqp to go by its labels."
        )
