"""Grow a hyperbolic hull by a radius, and clip it by fences.

A *loop* is an anticlockwise geodesic polygon, with a tolerance at each vertex: how far the drawn
curve may stray there without meeting its neighbours. A *fence* is a row (x, y, heading, limit,
lane): the perpendicular at `limit` along the axis from (x, y), with the next curve `lane` away.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._drawing.hyperbolic.separators import foremost
from squarepants._geometry.hyperbolic.halfplane import (
    bearing,
    course,
    distance,
    overshoot,
    shoot,
    zero_between,
)
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats

NO_FENCES = np.empty((0, 5))


class Loop(NamedTuple):
    points: np.ndarray
    tolerance: Floats


def fence(origin: complex, heading: float, limit: float) -> Floats:
    return np.array([[origin.real, origin.imag, heading, limit, 0.0]])


@kernel
def move_in(fences: Floats, hull: np.ndarray, height: int, radius: float) -> Floats:
    """The fences one lane nearer the hull, without those beyond its radius."""
    moved, count = np.empty_like(fences), 0
    for x, y, heading, limit, _ in fences:
        room = limit - foremost(hull, complex(x, y), heading)[1]
        lane = room / (height + 2)
        if room - lane < 1.5 * radius:
            for column, value in enumerate((x, y, heading, limit - lane, lane)):
                moved[count, column] = value
            count += 1
    return moved[:count]


def outline(hull: np.ndarray, radius: float, lane: float, fences: Floats) -> Loop:
    """The loop at `radius` from a hull, where the next such loops are `lane` away."""
    points = _grown(hull, radius, lane)
    for x, y, heading, limit, _ in fences:
        points = _clipped(points, complex(x, y), heading, limit)
    return Loop(points, _tolerances(points, lane, fences))


@kernel
def _grown(hull: np.ndarray, radius: float, lane: float) -> np.ndarray:
    """Vertices on the true offset curve, so close that edges sag by under a quarter of a lane.

    Geodesics converge exponentially, so edges parallel to the hull's would not keep their distance.
    """
    corners = [hull[0]]
    for vertex in hull[1:]:
        if min(distance(vertex, corners[-1]), distance(vertex, corners[0])) > lane / 16:
            corners.append(vertex)
    step = min(math.sqrt(3 * lane / math.sinh(2 * radius)), 1.0)
    points = [hull[0]][:0]
    for i in range(len(corners)):
        before, a, b = corners[i - 1], corners[i], corners[(i + 1) % len(corners)]
        start = bearing(a, before) + math.pi / 2
        sweep = (bearing(a, b) - math.pi / 2 - start + 1) % math.tau - 1
        if len(corners) == 1:
            sweep = math.tau
        # A corner that hardly turns needs one vertex, which the edge below supplies.
        turns = math.ceil(sweep / min(step, math.pi / 8)) if sweep > 0.01 * step else 0
        for k in range(turns):
            points.append(shoot(a, start + sweep * k / turns, radius))
        length = distance(a, b)
        stations = math.ceil(length / step)
        for k in range(stations):
            point, heading = course(a, b, length, length * k / stations)
            points.append(shoot(point, heading - math.pi / 2, radius))
    return np.array(points)


@kernel
def _clipped(points: np.ndarray, origin: complex, heading: float, limit: float) -> np.ndarray:
    kept, count = np.empty(2 * len(points), np.complex128), 0
    if len(points) == 0:
        return kept
    a, a_past = points[-1], overshoot(origin, heading, limit, points[-1])
    for b in points:
        b_past = overshoot(origin, heading, limit, b)
        if (a_past > 0) != (b_past > 0):
            kept[count], count = zero_between(a, b, a_past, b_past), count + 1
        if b_past <= 0:
            kept[count], count = b, count + 1
        a, a_past = b, b_past
    return kept[:count]


@kernel
def _tolerances(points: np.ndarray, lane: float, fences: Floats) -> Floats:
    tolerance = np.empty(len(points))
    for i, point in enumerate(points):
        room = lane
        for x, y, heading, limit, fence_lane in fences:
            room = min(room, fence_lane + abs(overshoot(complex(x, y), heading, limit, point)))
        tolerance[i] = room / 4
    return tolerance
