"""What the engine asks of a geometry, and the part of the answer that flat charts share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from squarepants._core.arrays import Flags, Floats, Ints
from squarepants._core.exact_hulls import Ray
from squarepants._core.groups import Groups
from squarepants._core.kdtree import Cloud
from squarepants._core.trees import SiteTree
from squarepants._curves.drawing import Drawing
from squarepants._plane.clearance import LEAST_MAGNITUDE, clear_cuts
from squarepants._plane.effort import Search, affordable_effort
from squarepants._plane.frame import FLAT, Chart
from squarepants._plane.quadtree import quadtree
from squarepants._plane.refined import refine
from squarepants._runtime import threads


class Sites(ABC):
    """The distinct locations of the input, in an order that does not depend on the rows'."""

    groups: Groups
    unit = ""
    flat = False  # whether packing bounds of the Euclidean plane hold
    has_boxes = True
    longest_perimeter = np.inf
    least = LEAST_MAGNITUDE  # the least magnitude of coordinates to assume when judging clearance

    def __len__(self) -> int:
        return len(self.groups.offsets) - 1

    @abstractmethod
    def paper(self) -> SiteTree: ...

    def default_effort(self) -> str:
        return affordable_effort(len(self))

    @abstractmethod
    def refined(self, axes_only: bool, search: Search) -> SiteTree: ...

    @abstractmethod
    def perimeters(self, tree: SiteTree) -> Floats:
        """The true hull perimeter of each cluster."""

    def shorter(self, tree: SiteTree, other: SiteTree) -> tuple[SiteTree, Floats | None]:
        """The cheaper tree, the first in a tie; and its perimeters, if they had to be measured."""
        ours, theirs = self._measure_both(tree, other)
        return (other, theirs) if theirs.sum() < ours.sum() * (1 - 1e-12) else (tree, ours)

    def _measure_both(self, tree: SiteTree, other: SiteTree) -> list[Floats]:
        return threads.run(self.perimeters, [tree, other])

    @abstractmethod
    def distances(self, first: Ints, second: Ints) -> Floats: ...

    @abstractmethod
    def cloud(self) -> Cloud:
        """The sites as points whose separations are in the order of their distances."""

    def least_distances(self, first: Ints, second: Ints) -> Floats:
        """At most `distances`, and exactly in the order of the cloud's separations."""
        return self.distances(first, second)

    @abstractmethod
    def rays(self) -> Sequence[Ray]: ...

    @abstractmethod
    def cuts(self, axes_only: bool) -> Ints:
        """The splits that curves can follow, for `optimal_tree`."""

    @abstractmethod
    def drawing(self, tree: SiteTree, boxes: bool, padding: float) -> Drawing: ...

    def can_draw(self, method: str) -> bool:
        return True

    def check_drawable(self, method: str) -> None:  # noqa: B027
        """Raise if this method's curves cannot be drawn around these sites."""


class ChartedSites(Sites):
    """Sites that are split and drawn along the straight lines of their own coordinates."""

    xy: Floats
    kind = FLAT
    stretch = 1.0

    def chart(self, axes_only: bool) -> Chart:
        return Chart(self.kind, self.least, axes_only)

    def paper(self) -> SiteTree:
        return quadtree(self.xy, self.least, self.stretch)

    def refined(self, axes_only: bool, search: Search) -> SiteTree:
        return refine(self.xy, self.chart(axes_only), search)

    def cuts(self, axes_only: bool) -> Ints:
        return clear_cuts(self.xy, self.least, axes_only)


def as_coordinates(points: Any, columns: int = 2) -> Floats:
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
        raise ValueError(
            f"Points must have shape (n, {columns}), not {array.shape}. "
            "For other dimensions, use cluster_metric(X, metric='euclidean')."
        )
    if array.dtype.kind not in "fiubO":
        raise TypeError(f"Coordinates must be real numbers, not {array.dtype}; convert them first.")
    xy = np.ascontiguousarray(array, np.float64)
    if not np.isfinite(xy).all():
        refuse(np.isinf(xy).any(axis=1), "has an infinite coordinate", "Drop or mend such rows.")
        refuse(np.isnan(xy).any(axis=1), "has a NaN coordinate", "Drop or mend such rows.")
    return xy


class BadRows(ValueError):
    """Some rows cannot be used. An adapter can name them by its own labels."""

    def __init__(self, rows: Any, fault: str, remedy: str) -> None:
        super().__init__(rows, fault, remedy)

    def __str__(self) -> str:
        rows, fault, remedy = self.args
        more = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
        return f"Row {rows[:1].tolist()[0]!r} {fault}{more}. {remedy}"


def refuse(bad: Flags | np.bool_, fault: str, remedy: str) -> None:
    if bad.any():
        raise BadRows(np.flatnonzero(bad), fault, remedy)
