"""Show shapes that the edge of a lon/lat map cuts. A `turn` is the width of that map."""

import numpy as np
import shapely

from squarepants._spaces.antimeridian import HAIRLINE
from squarepants._structures.arrays import Floats, Objects

_LEAST_GAP = 1 / 12
"""The share of a turn that must be free of points, for a map to be centred away from it."""


def in_one_piece(shapes: Objects, xy: Floats, turn: float) -> tuple[Objects, Floats]:
    """Move a region that lies across the edge of a lon/lat map to one side of it."""
    middle = _central_meridian(xy[:, 0], turn)
    if middle is None:
        return shapes, xy

    def shifts_of(longitudes: Floats) -> Floats:
        return turn * np.round((middle - longitudes) / turn)

    must_move = shifts_of(_west_and_east(shapes)).any(axis=1) & ~shapely.is_empty(shapes)
    shapes = shapes.copy()
    for i in np.flatnonzero(must_move):
        parts = shapely.get_parts(shapes[i])
        shifts = shifts_of(_west_and_east(parts).mean(axis=1))
        moved = [_moved(part, shift, turn) for part, shift in zip(parts, shifts, strict=True)]
        shapes[i] = shapely.union_all(moved)
    return shapes, xy + np.outer(shifts_of(xy[:, 0]), (1, 0))


def _central_meridian(longitudes: Floats, turn: float) -> float | None:
    """The one opposite the widest gap between the points; None if no gap is wide."""
    x = np.sort(longitudes)
    gaps = np.diff(x, append=x[:1] + turn)
    if len(x) == 0 or gaps.max() < _LEAST_GAP * turn:
        return None
    if gaps[-1] >= gaps.max():  # the gap across the edge, so the points stay where they are
        return x[-1] + (gaps[-1] + turn) / 2 - turn
    widest = gaps.argmax()
    return x[widest] + (gaps[widest] + turn) / 2


def _west_and_east(shapes: Objects) -> Floats:
    return shapely.bounds(shapes)[:, ::2]


def _moved(part: shapely.Polygon, shift: float, turn: float) -> shapely.Geometry:
    """Closing the hairline at the map's edge, so that halves join."""

    def move(xy: Floats) -> Floats:
        x = xy[:, 0] + shift
        nearest_edge = np.round(x / (turn / 2)) * (turn / 2)
        on_edge = abs(x - nearest_edge) <= 2 * HAIRLINE
        return np.column_stack([np.where(on_edge, nearest_edge, x), xy[:, 1]])

    return shapely.make_valid(shapely.transform(part, move), method="structure")


def true_borders(shape: shapely.Geometry, turn: float) -> shapely.MultiLineString | None:
    """A shape's boundary without what runs along the edge of the map; None if that is nothing."""
    west, _, east, _ = shape.bounds
    spans_the_map = east - west > turn - 4 * HAIRLINE
    if not spans_the_map:
        return None
    lines = []
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        xy = shapely.get_coordinates(ring)
        at_edge = (xy[:, 0] <= west + 2 * HAIRLINE) | (xy[:, 0] >= east - 2 * HAIRLINE)
        along_edge = at_edge[1:] & at_edge[:-1]
        runs = np.split(xy, np.flatnonzero(along_edge) + 1)
        lines += [run for run in runs if len(run) > 1]
    return shapely.MultiLineString(lines)
