"""The geometry of an Euler tour: lanes along an edge, and turns along a ring."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.hyperbolic.offsets import Loop
from squarepants._geometry.hyperbolic.halfplane import (
    Axis,
    axis_through,
    bearing,
    course,
    distance,
    reversed_axis,
    shoot,
    zero_between,
)
from squarepants._hierarchy.hyperbolic.ribbons import Ribbons
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints


@kernel
def midway(a: complex, b: complex) -> tuple[Axis, Axis]:
    """The axes from the midpoint of a segment: onward, and back."""
    middle, heading = course(a, b, distance(a, b), distance(a, b) / 2)
    return axis_through(middle, heading), reversed_axis(axis_through(middle, heading))


@kernel
def reach_from(centre: complex, points: np.ndarray) -> float:
    reach = 0.0
    for point in points:
        reach = max(reach, distance(centre, point))
    return reach


class Ragged(NamedTuple):
    """Loop i is ``points[offsets[i]:offsets[i + 1]]``."""

    points: np.ndarray
    tolerance: Floats
    offsets: Ints


class Tour(NamedTuple):
    """Each turn follows a ring around a centre, and then a lane along an edge to the next turn."""

    ring: Ints
    centre: np.ndarray
    step: Ints  # 1 if the turn is anticlockwise, and else −1
    edge: Ints
    share: Floats  # of the ribbon's width; negative for a lane that runs against its edge
    lanes: Ints  # how many the ribbon has on each side


@kernel
def walk(tour: Tour, rings: Ragged, ribbons: Ribbons) -> Loop:
    size = 0
    for i in range(len(tour.ring)):
        size += rings.offsets[tour.ring[i] + 1] - rings.offsets[tour.ring[i]] + 2
        size += ribbons.offsets[tour.edge[i] + 1] - ribbons.offsets[tour.edge[i]]
    points, tolerance, count = np.empty(size, np.complex128), np.empty(size), 0
    incoming = _lane(ribbons, tour.edge[-1], tour.share[-1], tour.lanes[-1])
    for i in range(len(tour.ring)):
        outgoing = _lane(ribbons, tour.edge[i], tour.share[i], tour.lanes[i])
        lo = rings.offsets[tour.ring[i]]
        hi = rings.offsets[tour.ring[i] + 1]
        if hi == lo:
            return Loop(points[:0], tolerance[:0])
        ring = Loop(rings.points[lo:hi], rings.tolerance[lo:hi])
        turn = _follow(ring, tour.centre[i], incoming.points[-1], outgoing.points[0], tour.step[i])
        # Lanes converge on the centre, so they are at their closest on the ring.
        turn.tolerance[0] = min(turn.tolerance[0], incoming.tolerance[-1] / 4)
        turn.tolerance[-1] = min(turn.tolerance[-1], outgoing.tolerance[0] / 4)
        for piece in (turn, outgoing):
            for j in range(len(piece.points)):
                points[count], tolerance[count] = piece.points[j], piece.tolerance[j]
                count += 1
        incoming = outgoing
    return Loop(points[:count], tolerance[:count])


@kernel
def _lane(ribbons: Ribbons, edge: int, share: float, lanes: int) -> Loop:
    """The open path at this share of the width, to the right of the edge."""
    a = ribbons.ends[edge, 0]
    b = ribbons.ends[edge, 1]
    first = ribbons.offsets[edge]
    size = ribbons.offsets[edge + 1] - first
    length = distance(a, b)
    points = np.empty(size, np.complex128)
    tolerance = np.empty(size)
    for i in range(size):
        station = first + (i if share > 0 else size - 1 - i)
        point, heading = course(a, b, length, ribbons.stations[station])
        offset = math.atanh(ribbons.drifts[station] + share * ribbons.widths[station])
        points[i] = shoot(point, heading - math.copysign(math.pi / 2, offset), abs(offset))
        tolerance[i] = ribbons.widths[station] / (2.5 * lanes)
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
    points = np.empty(size + 2, np.complex128)
    tolerance = np.empty(size + 2)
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
