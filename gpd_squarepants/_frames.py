"""Read a frame's geometry and CRS as arrays for the engine."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from pandas.api.extensions import ExtensionArray

from gpd_squarepants.typing import Frame
from squarepants._adapter_api import BadRows, Grouping, Options, PointSet, Tree, warn
from squarepants.typing import Floats, Ints


class Points(NamedTuple):
    """The rows of a frame that have a location: row ``rows[i]`` of `index` is at ``xy[i]``."""

    index: pd.Index
    rows: Ints
    xy: Floats
    crs: pyproj.CRS | None
    space: str
    curvature: float = Options.curvature
    extended: bool = False  # whether any point stands for a line or a polygon
    grouping: Grouping | None = None  # of the points, if a hierarchy is to keep groups

    @property
    def labels(self) -> pd.Index:
        return self.index if len(self.rows) == len(self.index) else self.index[self.rows]

    @property
    def drawn_crs(self) -> pyproj.CRS | None:
        return None if self.space in ("polar", "hyperboloid") else self.crs

    @property
    def point_set(self) -> PointSet:
        return PointSet(self.xy, self.crs, self.space)

    def aligned(self, labels: Ints, names: Sequence[Hashable] | None = None) -> pd.Series:
        """A label for each point, as a Series like the frame. A row with no location has none."""
        spread = np.full(len(self.index), -1, np.int64)
        spread[self.rows] = labels
        values = (
            pd.arrays.IntegerArray(spread, spread < 0) if names is None else named(spread, names)
        )
        return pd.Series(values, self.index, values.dtype, "label")

    @contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Let the engine's errors name a row by its index label."""
        try:
            yield
        except BadRows as error:
            rows, fault, remedy = error.args
            raise ValueError(str(BadRows(self.labels[rows], fault, remedy))) from None

    def cluster(self, options: Options, *, drawn: bool = False) -> Tree:
        with self.naming_rows():
            return self.point_set.cluster(options, drawn=drawn, groups=self.grouping)


def named(codes: Ints, names: Sequence[Hashable]) -> ExtensionArray:
    """An array of the names' own type, in which −1 is missing."""
    values = pd.Series(np.fromiter(names, object, len(names)), dtype=object).infer_objects()
    if values.dtype.kind in "iub":
        values = values.convert_dtypes()
    return values.array.take(codes, allow_fill=True)


def geometry_of(frame: Frame) -> gpd.GeoSeries:
    """The active geometry. The error's type is what makes ``hasattr(frame, "sqp")`` false."""
    if isinstance(frame, gpd.GeoSeries):
        return frame
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        return frame.geometry
    raise AttributeError(
        f"This {type(frame).__name__} has no active geometry, and .sqp needs a GeoDataFrame or "
        "GeoSeries of points. Use set_geometry, for example with geopandas.points_from_xy(x, y)."
    )


def read_points(frame: Frame, space: str | None, *, any_shape: bool = False) -> Points:
    """The frame's locations, with one warning if some rows have none."""
    points = located_rows(frame, space, any_shape=any_shape)
    warn_if_lost(len(frame) - len(points.rows), len(frame))
    return points


UNLABELLED = "They belong to no cluster, and their labels are missing."


def warn_if_lost(lost: int, rows: int, fate: str = UNLABELLED) -> None:
    if lost:
        warn(f"{lost:,} of {rows:,} rows have a missing, empty or NaN geometry. {fate}")


def located_rows(frame: Frame, space: str | None, *, any_shape: bool = False) -> Points:
    """With `any_shape`, a point on each line or polygon stands for it."""
    geometry = geometry_of(frame)
    shapes = np.asarray(geometry.array)
    space = _space_of(geometry.crs, space)
    extended = np.flatnonzero(shapely.get_num_coordinates(shapes) > 1)
    if len(extended) and any_shape:
        shapes = shapes.copy()
        shapes[extended] = shapely.point_on_surface(shapes[extended])
    elif len(extended):
        kind = shapes[extended[0]].geom_type
        remedy = "Use representative_point() to get one point a row"
        remedy += ", or explode() to get a row for each." if kind == "MultiPoint" else "."
        raise ValueError(
            str(BadRows(geometry.index[extended], f"is a {kind}, not a point", remedy))
        )
    if space == "hyperboloid":
        xy, rows = shapely.get_coordinates(shapes, include_z=True, return_index=True)
        if not shapely.has_z(shapes[rows]).all():
            raise ValueError("space='hyperboloid' needs points with three coordinates: (t, x, y).")
    else:  # bounds are read in a third of the time of coordinates
        rows = np.arange(len(shapes), dtype=np.int64)
        xy = shapely.bounds(shapes)[:, :2].copy()
    if np.isnan(xy).any():
        known = ~np.isnan(xy).any(axis=1)
        rows, xy = rows[known], xy[known]
    return Points(geometry.index, rows, xy, geometry.crs, space, extended=len(extended) > 0)


def _space_of(crs: pyproj.CRS | None, space: str | None) -> str:
    geographic = crs is not None and crs.is_geographic
    if crs is not None and crs.is_geocentric:
        raise ValueError(f"{crs.name} is geocentric. Use to_crs for a geographic or projected CRS.")
    if space is None:
        return "lonlat" if geographic else "euclidean"
    Options(space=space)  # refuses an unknown one
    if crs is not None and geographic and space not in ("lonlat", "euclidean"):
        raise ValueError(
            f"space={space!r} is hyperbolic, but the CRS, {crs.name}, is geographic. Leave space "
            "out, or remove the CRS with set_crs(None, allow_override=True)."
        )
    if crs is not None and not geographic and space == "lonlat":
        raise ValueError(
            f"space='lonlat' needs degrees, but the CRS is {crs.name}. Leave space out."
        )
    return space
