"""The map of longitude and latitude. Its chart is in degrees, and runs east from the *seam*."""

from typing import TypeVar

import numpy as np
import shapely

from squarepants._geometry.plane.chart import CLEAR_DEGREES
from squarepants._geometry.plane.clearance import LANE
from squarepants._geometry.polygons import areas_in, oriented
from squarepants._spaces.antimeridian import LONGEST_EDGE, onto_map, seal
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.trees import layout_of

_Degrees = TypeVar("_Degrees", float, Floats)

_PAST_THE_POLE = 5e-11
"""In degrees: how far past a pole PROJ still accepts a latitude."""


class WorldDomain(MapDomain):
    """The map runs east from `west`. In the chart, the sites lie from `left` to `right`.

    `taken` says whether rows were given on the map's west edge, and on its east edge.
    """

    longest_edge = LONGEST_EDGE

    def __init__(
        self, datum: Datum, west: float, left: float, right: float, taken: tuple[bool, bool]
    ) -> None:
        super().__init__(datum)
        self._turn = datum.turn
        self._west = west
        self._left = left
        self._right = right
        self._seam = (left + right) / 2 - 180
        self._taken = taken

    @property
    def west(self) -> float:
        return self._in_units(self._west)

    def _in_units(self, degrees: _Degrees) -> _Degrees:
        return degrees if self._turn == 360 else degrees * self._turn / 360

    def covering(self, xy: Floats) -> "WorldDomain":
        left, right = min(self._left, xy[:, 0].min()), max(self._right, xy[:, 0].max())
        return WorldDomain(self.datum, self._west, left, right, self._taken)

    def to_chart(self, xy: Floats) -> Floats:
        xy = xy * 360.0 / self._turn if self._turn != 360 else xy.copy()
        xy[:, 0] -= 360 * np.floor((xy[:, 0] - self._seam) / 360)
        return xy

    def from_chart(self, xy: Floats) -> Floats:
        turns = np.floor((xy[:, 0] - self._west) / 360)
        if self._taken[1]:
            turns -= xy[:, 0] - 360 * turns == self._west
        return self._in_units(xy - np.outer(turns, (360.0, 0.0)))

    def units(self, south: Floats, north: Floats) -> Floats:
        widest = np.maximum(np.cos(np.radians(np.clip(0, south, north))), 0.01)
        return np.column_stack([widest, np.ones(len(widest))]) * self._in_units(self.datum.metres)

    def borders(self, xy: Floats, children: Ints) -> Floats:
        past_poles = 0.0
        if (polar := abs(xy[:, 1]) > 90 - CLEAR_DEGREES).any():
            lanes = layout_of(children, len(xy)).depth[: len(xy)][polar].max()
            past_poles = (lanes + 4) * 360 * LANE
        west, south, east, north = self.window(xy, past_poles)
        return np.array(
            [(-1, 0, west, 0), (1, 0, east, 0), (0, -1, 0, south), (0, 1, 0, north)], float
        )

    def window(self, xy: Floats, past_poles: float = 0.0) -> Floats:
        """Keep curves off the seam, and on the map unless a site is at its very edge."""
        left = self._left
        right = self._right
        bottom = xy[:, 1].min()
        top = xy[:, 1].max()
        margin = (left + 360 - right) / 2 - CLEAR_DEGREES
        edges = self._west + 360.0 * np.arange(-2, 4, dtype=np.int64)
        west = max(left - margin, edges[edges < left - CLEAR_DEGREES].max())
        east = min(right + margin, edges[edges > right + CLEAR_DEGREES].min())
        room = max(_PAST_THE_POLE, past_poles)
        return np.array([west, min(-90.0, bottom - room), east, max(90.0, top + room)], float)

    def finish(self, geometries: Objects) -> Objects:
        geometries = onto_map(geometries, self._west, 360.0)
        return geometries if self._turn == 360 else shapely.transform(geometries, self._in_units)

    def chart_bounds(self, region: shapely.Geometry) -> Floats:
        return np.array([(self._seam, -91.0), (self._seam + 360, 91.0)])

    def lay_out(self, segments: Floats) -> Floats:
        seam = np.array([[(self._seam, -91.0), (self._seam, 91.0)]])
        segments = np.concatenate([segments, seam])
        copies = np.concatenate(
            [segments + np.array([360.0 * turns, 0]) for turns in (-1, 0, 1, 2)]
        )
        x = copies[:, :, 0] - self._west
        return self._in_units(copies[(x.max(axis=1) > 0) & (x.min(axis=1) < 360)])

    def wrap(self, polygons: Objects) -> Objects:
        return onto_map(polygons, self.west, self._turn)

    def close_seam(self, outline: shapely.Geometry) -> shapely.Geometry:
        def snap(xy: Floats) -> Floats:
            turns = np.round((xy[:, 0] - self._in_units(self._seam)) / self._turn)
            seam = self._in_units(self._seam + 360.0 * turns)
            near = abs(xy[:, 0] - seam) <= self._in_units(2 * CLEAR_DEGREES)
            return np.column_stack([np.where(near, seam, xy[:, 0]), xy[:, 1]])

        snapped = shapely.transform(outline, snap)
        if shapely.equals_exact(snapped, outline):
            return outline
        return oriented(shapely.union_all(areas_in(snapped)))

    def seal(self, polygons: Objects) -> Objects:
        return seal(polygons, self._taken, self.west, self._turn)
