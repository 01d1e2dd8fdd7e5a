"""Read a frame's geometry and CRS as the engine's sites."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from squarepants._core.arrays import Floats, Ints
from squarepants._core.groups import groups_of
from squarepants._runtime.messages import check_choice, warn
from squarepants._spaces.registry import SPACES, read_sites
from squarepants._spaces.sites import BadRows, Sites


class Points(NamedTuple):
    """The rows of a frame that have a location: row ``rows[i]`` of `index` is at ``xy[i]``."""

    index: pd.Index
    rows: Ints
    xy: Floats
    crs: pyproj.CRS | None
    space: str

    @property
    def labels(self) -> pd.Index:
        return self.index if len(self.rows) == len(self.index) else self.index[self.rows]

    @property
    def drawn_crs(self) -> pyproj.CRS | None:
        return None if self.space in ("polar", "hyperboloid") else self.crs

    def sites(self, delta: float | None) -> Sites:
        try:
            return read_sites(self.xy, self.space, delta, **self._datum())
        except BadRows as error:
            rows, fault, remedy = error.args
            raise ValueError(str(BadRows(self.labels[rows], fault, remedy))) from None

    def _datum(self) -> dict[str, Any]:
        if self.crs is None or not self.crs.axis_info:
            return {}
        axis = self.crs.axis_info[0]
        if self.space == "lonlat":
            turn = float(f"{math.tau / axis.unit_conversion_factor:.12g}")
            return {"geod": self.crs.get_geod(), "turn": turn if turn > 7 else math.tau}
        return {"unit": "m" if axis.unit_name == "metre" else axis.unit_name}


def geometry_of(frame: Any) -> gpd.GeoSeries:
    """The active geometry. The error's type is what makes ``hasattr(frame, "sqp")`` false."""
    if isinstance(frame, gpd.GeoSeries):
        return frame
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        return frame.geometry
    raise AttributeError(
        f"This {type(frame).__name__} has no active geometry, and .sqp needs a GeoDataFrame or "
        "GeoSeries of points. Use set_geometry, for example with geopandas.points_from_xy(x, y)."
    )


def read_points(frame: Any, space: str | None) -> Points:
    """The frame's locations, with one warning if some rows have none."""
    geometry = geometry_of(frame)
    shapes, space = np.asarray(geometry.array), _space_of(geometry.crs, space)
    counts = shapely.get_num_coordinates(shapes)
    if len(extended := np.flatnonzero(counts > 1)):
        kind = shapes[extended[0]].geom_type
        remedy = "Use representative_point() to get one point a row"
        remedy += ", or explode() to get a row for each." if kind == "MultiPoint" else "."
        raise ValueError(
            str(BadRows(geometry.index[extended], f"is a {kind}, not a point", remedy))
        )
    rows = np.flatnonzero(counts)
    if space == "hyperboloid" and not shapely.has_z(shapes[rows]).all():
        raise ValueError("space='hyperboloid' needs points with three coordinates: (t, x, y).")
    xy = shapely.get_coordinates(shapes, include_z=space == "hyperboloid")
    if np.isnan(xy).any():
        known = ~np.isnan(xy).any(axis=1)
        rows, xy = rows[known], xy[known]
    if lost := len(shapes) - len(rows):
        warn(
            f"{lost:,} of {len(shapes):,} rows have a missing, empty or NaN point. They belong to "
            "no cluster, and their labels are missing."
        )
    return Points(geometry.index, rows, xy, geometry.crs, space)


def _space_of(crs: pyproj.CRS | None, space: str | None) -> str:
    geographic = crs is not None and crs.is_geographic
    if crs is not None and crs.is_geocentric:
        raise ValueError(f"{crs.name} is geocentric. Use to_crs for a geographic or projected CRS.")
    if space is None:
        return "lonlat" if geographic else "euclidean"
    check_choice("space", space, SPACES)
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


def split_points(
    frame: Any, points: Points, by: Any
) -> tuple[pd.Index, Iterator[tuple[Ints, Points]]]:
    """The groups' keys, and for each its rows of the frame and its points. NaN is a key too."""
    try:
        grouped = frame.groupby(by, dropna=False, observed=True, sort=True)
    except KeyError as error:
        columns = ", ".join(map(repr, getattr(frame, "columns", [])))
        raise ValueError(
            f"Cannot group by {error}. Give a column or index level, or a key for each row. "
            f"The columns are: {columns or 'none'}."
        ) from None
    keys, group = grouped.size().index, grouped.ngroup().to_numpy()
    place = np.full(len(frame), -1)
    place[points.rows] = np.arange(len(points.rows))

    def select(rows: Ints) -> tuple[Ints, Points]:
        known = np.flatnonzero(place[rows] >= 0)
        xy = points.xy[place[rows[known]]]
        return rows, points._replace(index=points.index[rows], rows=known, xy=xy)

    order, offsets = groups_of(group)
    return keys, map(select, np.split(order, offsets[1:-1]))
