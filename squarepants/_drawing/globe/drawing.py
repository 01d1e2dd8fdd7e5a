"""Flat outlines in longitude and latitude, kept on the map and cut at its edge."""

from typing import Any

import numpy as np
import shapely

from squarepants._drawing.plane.drawing import FlatDrawing
from squarepants._geometry.plane.chart import CLEAR_DEGREES, Chart
from squarepants._geometry.plane.clearance import LANE
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.trees import layout_of

_LONGEST_EDGE = 0.5
"""In degrees: short enough to bend smoothly when the curves are projected."""

_PAST_THE_POLE = 5e-11
"""In degrees: how far past a pole PROJ still accepts a latitude."""


class MapDrawing(FlatDrawing):
    """Outlines on a map that runs east from longitude `west`, cut where they leave its edge."""

    def __init__(
        self, xy: Floats, children: Ints, chart: Chart, padding: float, west: float, turn: float
    ) -> None:
        self._west, self._turn = west, turn
        super().__init__(xy, children, chart, padding, self._borders(xy, children), _LONGEST_EDGE)

    def _borders(self, xy: Floats, children: Ints) -> Floats:
        """Keep curves off the seam, and on the map unless a site is at its very edge."""
        (left, bottom), (right, top) = xy.min(axis=0), xy.max(axis=0)
        margin = (left + 360 - right) / 2 - CLEAR_DEGREES
        edges = self._west + 360.0 * np.arange(-2, 4, dtype=np.int64)
        west = max(left - margin, edges[edges < left - CLEAR_DEGREES].max())
        east = min(right + margin, edges[edges > right + CLEAR_DEGREES].min())
        room = _PAST_THE_POLE
        if max(top, -bottom) > 90 - CLEAR_DEGREES:
            lanes = (
                layout_of(children, len(xy))
                .depth[: len(xy)][abs(xy[:, 1]) > 90 - CLEAR_DEGREES]
                .max()
            )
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
