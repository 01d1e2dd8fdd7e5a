"""Longitude and latitude.

Shapely and every map read lon/lat geometry as flat, so sites are split and drawn in that plane,
unrolled from a seam in the widest band of longitude without sites. Lengths are on the ellipsoid.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import pyproj
import shapely

from squarepants._core.arrays import Floats, Ints, Objects
from squarepants._core.exact_hulls import Ray
from squarepants._core.groups import distinct
from squarepants._core.kdtree import Cloud
from squarepants._core.trees import SiteTree, layout_of
from squarepants._curves.drawing import Drawing, FlatDrawing
from squarepants._plane.clearance import CLEARANCE, LANE
from squarepants._plane.frame import DEGREES, Chart
from squarepants._runtime.messages import warn
from squarepants._spaces.ellipsoid import globe_perimeters, normals_of, positions_of
from squarepants._spaces.sites import ChartedSites, as_coordinates, refuse

_LONGEST_EDGE = 0.5
"""In degrees: short enough to bend smoothly when the curves are projected."""

_PAST_THE_POLE = 5e-11
"""In degrees: how far past a pole PROJ still accepts a latitude."""

_CLEAR = 360 * CLEARANCE


class LonLatSites(ChartedSites):
    """Sites on the ellipsoid `geod` (WGS 84 by default), in units of which `turn` make a circle."""

    kind = DEGREES
    unit = "m"

    def __init__(self, points: Any, geod: pyproj.Geod | None = None, turn: float = 360.0) -> None:
        self._geod, self._turn = geod or pyproj.Geod(ellps="WGS84"), turn
        self.longest_perimeter = 2 * math.pi * self._geod.a
        given = as_coordinates(points)
        for axis, name, most in ((1, "latitude", turn / 4), (0, "longitude", 2 * turn)):
            refuse(
                abs(given[:, axis]) > most,
                f"has a {name} past ±{most:g}",
                "x and y may be swapped (x is longitude), or the coordinates may be projected.",
            )
        xy = given * 360.0 / turn if turn != 360 else given.copy()
        if len(xy):
            self._unroll(xy[:, 0], exact=turn == 360)
            self.stretch = max(math.cos(math.radians(xy[:, 1].min() + xy[:, 1].max()) / 2), 0.01)
        self.xy, self.groups = distinct(xy)

    def _unroll(self, x: Floats, exact: bool) -> None:
        """Shift longitudes by whole turns, so that none of them lie across the seam."""
        given = x.copy()
        self._west = 0.0 if x.min() >= 0 and x.max() > 180 + _CLEAR else -180.0
        if astray := int(((x < self._west - _CLEAR) | (x > self._west + 360 + _CLEAR)).sum()):
            warn(
                f"{astray:,} longitudes lie outside the range in which outlines are drawn, "
                f"{self._west:g}° to {self._west + 360:g}°, so those points will not fall within "
                "their outlines. Bring all longitudes into one range."
            )
        x -= 360 * ((x >= 180).astype(int) + (x >= 540) - (x < -180) - (x < -540))
        if x.max() - x.min() > 180:
            ordered = np.sort(x)
            gaps = np.diff(ordered)
            if gaps.max() > ordered[0] + 360 - ordered[-1] + 1e-9:
                x[x <= ordered[gaps.argmax()]] += 360
        inside = self._west + 1 < x.min() and x.max() < self._west + 359
        if not (exact and inside and np.array_equal(x, given)):
            self.least = 360.0  # curves will be shifted, and rounded as the largest longitudes are

    @cached_property
    def _normals(self) -> Floats:
        return normals_of(self.xy)

    def _positions(self, normals: Floats) -> Floats:
        return positions_of(normals, self._geod.a, self._geod.es)

    def perimeters(self, tree: SiteTree) -> Floats:
        normals = self._normals.take(tree.order, axis=0)
        return globe_perimeters(
            normals,
            self._positions(normals),
            tree.children,
            self.longest_perimeter,
            lambda first, second: self.distances(tree.order[first], tree.order[second]),
        )

    def distances(self, first: Ints, second: Ints) -> Floats:
        if len(first) == 1:  # pyproj would read arrays of one as scalars
            return np.array([self._geod.inv(*self.xy[first[0]], *self.xy[second[0]])[2]])
        return self._geod.inv(*self.xy[first].T, *self.xy[second].T)[2]

    def cloud(self) -> Cloud:
        return Cloud(self._positions(self._normals), False)

    def least_distances(self, first: Ints, second: Ints) -> Floats:
        """The arc over the chord on a sphere so large that the ellipsoid's arc is no shorter."""
        positions = self._positions(self._normals)
        chords = np.linalg.norm(positions[first] - positions[second], axis=1)
        diameter = 2 * self._geod.a**2 / self._geod.b
        return diameter * np.arcsin(np.minimum(chords / diameter, 1))

    def rays(self) -> Sequence[Ray]:
        return [tuple(map(Fraction, normal)) for normal in self._normals]

    def drawing(self, tree: SiteTree, boxes: bool, padding: float) -> Drawing:
        xy = self.xy.take(tree.order, axis=0)
        return _MapDrawing(xy, tree.children, self.chart(boxes), padding, self._west, self._turn)


class _MapDrawing(FlatDrawing):
    """Outlines on a map that runs east from longitude `west`, cut where they leave its edge."""

    def __init__(
        self, xy: Floats, children: Ints, chart: Chart, padding: float, west: float, turn: float
    ) -> None:
        self._west, self._turn = west, turn
        super().__init__(xy, children, chart, padding, self._borders(xy, children), _LONGEST_EDGE)

    def _borders(self, xy: Floats, children: Ints) -> Floats:
        """Keep curves off the seam, and on the map unless a site is at its very edge."""
        (left, bottom), (right, top) = xy.min(axis=0), xy.max(axis=0)
        margin = (left + 360 - right) / 2 - _CLEAR
        edges = self._west + 360.0 * np.arange(-2, 4)
        west = max(left - margin, edges[edges < left - _CLEAR].max())
        east = min(right + margin, edges[edges > right + _CLEAR].min())
        room = _PAST_THE_POLE
        if max(top, -bottom) > 90 - _CLEAR:
            lanes = layout_of(children, len(xy)).depth[: len(xy)][abs(xy[:, 1]) > 90 - _CLEAR].max()
            room = max(room, (lanes + 4) * 360 * LANE)
        south, north = min(-90.0, bottom - room), max(90.0, top + room)
        return np.array(
            [(-1, 0, west, 0), (1, 0, east, 0), (0, -1, 0, south), (0, 1, 0, north)], float
        )

    def _finish(self, geometries: Objects) -> Objects:
        boxes = shapely.bounds(geometries)
        turns = np.floor((boxes[:, 0] - self._west) / 360)
        for turn in np.unique(turns[turns != 0]):
            geometries[turns == turn] = _moved(geometries[turns == turn], -360 * turn)
        for i in np.flatnonzero(boxes[:, 2] - 360 * turns > self._west + 360):
            geometries[i] = self._cut(geometries[i])
        if self._turn == 360:
            return geometries
        return shapely.transform(geometries, lambda xy: xy * self._turn / 360)

    def _cut(self, geometry: Any) -> Any:
        """Split at the map's edge, as RFC 7946 asks."""
        edge, dimension = self._west + 360, shapely.get_dimensions(geometry)
        pieces = []
        for turns in (0, 1):
            window = shapely.box(edge + 360 * (turns - 1), -180, edge + 360 * turns, 180)
            side = shapely.intersection(geometry, window)
            side = shapely.line_merge(side) if dimension == 1 else side
            parts = shapely.segmentize(shapely.get_parts(side), 1.001 * _LONGEST_EDGE)
            pieces += list(_moved(parts[shapely.get_dimensions(parts) == dimension], -360 * turns))
        return shapely.multilinestrings(pieces) if dimension == 1 else shapely.multipolygons(pieces)


def _moved(geometries: Objects, east: float) -> Objects:
    return shapely.transform(geometries, lambda xy: xy + np.array([east, 0.0]))
