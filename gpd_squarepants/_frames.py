"""Read a frame's geometry and CRS as arrays for the engine."""

import math
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from squarepants._bridge import (
    SPACES,
    BadRows,
    Floats,
    Ints,
    Objects,
    Options,
    Tree,
    check_choice,
    cluster_points,
    warn,
)

_LONGEST_EDGE = 50_000.0
"""In metres."""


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

    @property
    def turn(self) -> float:
        """In lon/lat, how many units make a circle."""
        if self.crs is None:
            return 360.0
        turn = math.tau / self.crs.axis_info[0].unit_conversion_factor
        return float(round(turn)) if math.isclose(turn, round(turn)) else turn

    def aligned(self, labels: Ints) -> pd.Series:
        """A label for each point, as a Series like the frame. A row with no location has none."""
        spread = np.full(len(self.index), -1, np.int64)
        spread[self.rows] = labels
        return pd.Series(pd.arrays.IntegerArray(spread, spread < 0), self.index, name="label")

    def ready_to_project(self, zones: Objects) -> Objects:
        """Subdivide long edges, which `to_crs` would otherwise carry across other zones' points."""
        if self.space != "euclidean" or self.crs is None or not self.crs.is_projected:
            return zones
        longest = _LONGEST_EDGE / self.crs.axis_info[0].unit_conversion_factor
        perimeters = shapely.length(zones)
        # A zone far larger than the Earth cannot be projected at all.
        long = (perimeters > 2 * longest) & (perimeters < 1e4 * longest)
        zones[long] = shapely.segmentize(zones[long], longest)
        return zones

    def cluster(self, options: Options, *, drawn: bool = False) -> Tree:
        try:
            return cluster_points(self.xy, options, drawn=drawn, **self._datum())
        except BadRows as error:
            rows, fault, remedy = error.args
            raise ValueError(str(BadRows(self.labels[rows], fault, remedy))) from None

    def _datum(self) -> dict[str, Any]:
        if self.crs is None or not self.crs.axis_info:
            return {}
        if self.space == "lonlat":
            return {"geod": self.crs.get_geod(), "turn": self.turn}
        unit = self.crs.axis_info[0].unit_name
        return {"unit": "m" if unit == "metre" else unit}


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
