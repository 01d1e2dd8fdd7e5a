"""The geometry of an Euler tour: lanes along an edge, and turns along a ring."""

import math

import numpy as np

from squarepants._drawing.hyperbolic.offsets import Loop
from squarepants._drawing.hyperbolic.ribbons import Ribbon
from squarepants._geometry.hyperbolic.halfplane import (
    bearing,
    course,
    distance,
    shoot,
    zero_between,
)
from squarepants._runtime.jit import kernel, routine


@kernel
def midway(a: complex, b: complex) -> tuple[complex, float]:
    """The midpoint of a segment, and its heading there."""
    return course(a, b, distance(a, b), distance(a, b) / 2)


@kernel
def reach_from(centre: complex, points: np.ndarray) -> float:
    reach = 0.0
    for point in points:
        reach = max(reach, distance(centre, point))
    return reach


@kernel
def lane_of(ribbon: Ribbon, share: float, lanes: int) -> Loop:
    """The open path at this share of the width, to the right of the edge."""
    a, b, stations, widths, drifts = ribbon
    points, length = np.empty(len(stations), np.complex128), distance(a, b)
    for i in range(len(stations)):
        point, heading = course(a, b, length, stations[i])
        offset = math.atanh(drifts[i] + share * widths[i])
        points[i] = shoot(point, heading - math.copysign(math.pi / 2, offset), abs(offset))
    return Loop(points, widths / (2.5 * lanes))


def follow_ring(ring: Loop, centre: complex, incoming: Loop, outgoing: Loop, forward: bool) -> Loop:
    """The part of a ring from the end of one lane to the start of the next."""
    points, tolerance = _follow(
        ring, centre, incoming.points[-1], outgoing.points[0], 1 if forward else -1
    )
    # Lanes converge on the centre, so they are at their closest on the ring.
    tolerance[0] = min(tolerance[0], incoming.tolerance[-1] / 4)
    tolerance[-1] = min(tolerance[-1], outgoing.tolerance[0] / 4)
    return Loop(points, tolerance)


@kernel
def _follow(ring: Loop, centre: complex, source: complex, target: complex, step: int) -> Loop:
    size = len(ring.points)
    start = bearing(centre, source)
    sweep = step * (bearing(centre, target) - start) % math.tau
    angles, nearest = np.empty(size), 0
    for i in range(size):
        angles[i] = step * (bearing(centre, ring.points[i]) - start) % math.tau
        if angles[i] < angles[nearest]:
            nearest = i
    points, tolerance = np.empty(size + 2, np.complex128), np.empty(size + 2)
    points[0], tolerance[0] = _crossing(ring, (nearest - step) % size, nearest, centre, start)
    count, i = 1, nearest
    while count <= size and angles[i] < sweep:
        points[count], tolerance[count] = ring.points[i], ring.tolerance[i]
        count, i = count + 1, (i + step) % size
    points[count], tolerance[count] = _crossing(
        ring, (i - step) % size, i, centre, start + step * sweep
    )
    return Loop(points[: count + 1], tolerance[: count + 1])


@routine
def _crossing(ring: Loop, i: int, j: int, centre: complex, heading: float) -> tuple[complex, float]:
    """Where a ray from the centre crosses the ring between two vertices."""
    a, b = ring.points[i], ring.points[j]
    off_a = math.sinh(distance(centre, a)) * math.sin(bearing(centre, a) - heading)
    off_b = math.sinh(distance(centre, b)) * math.sin(bearing(centre, b) - heading)
    return zero_between(a, b, off_a, off_b), min(ring.tolerance[i], ring.tolerance[j])
