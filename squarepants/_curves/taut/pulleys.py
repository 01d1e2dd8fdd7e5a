"""The discs that a loop passes, as *pulleys*: its own on the left, and the others on the right.

A *heading* is an angle that is not reduced to one turn, since a curve may wrap a disc by more than
half of one.
"""

import math

import numpy as np

from squarepants._curves.taut.discs import Discs, radius_of, spare_of
from squarepants._curves.taut.normal import Crossings, Loops
from squarepants._curves.taut.triangles import distance
from squarepants._geometry.plane.delaunay import Triangulation
from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats

X, Y, RADIUS, SIGN, SPARE, GIVE, STEP, HEADING = range(8)
COLUMNS = 8
"""A pulley is a row of floats. Its sign is 1 on the left and −1 on the right. A curve may swing
away from it by its *spare* room, and cut into it by its *give*, which only a void has."""

_SLOPE = 0.5
"""How fast radii may grow along a loop. Any faster, and a disc could cover a foreign site."""


@routine
def list_pulleys(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    start: int,
    passed: Floats,
) -> float:
    """Fill in the new end of each step's edge, with the heading that is square to that edge.

    Returns the loop's *lap*: how far it turns in all, which is −2π for a hole.
    """
    before, heading, lap = loops.half_edge[start + len(passed) - 1], 0.0, 0.0
    for i in range(-1, len(passed)):
        step = start + (i if i >= 0 else len(passed) - 1)
        half_edge = loops.half_edge[step]
        inner, outer = mesh.origin[half_edge], mesh.origin[mesh.twin[half_edge]]
        square = math.atan2(
            mesh.xy[outer, 0] - mesh.xy[inner, 0], mesh.xy[inner, 1] - mesh.xy[outer, 1]
        )
        if i < 0:
            heading = lap = square
            continue
        # An edge that pivots on its inner end turns left, by less than half a turn.
        is_right = inner == mesh.origin[before]
        heading = _nearest_turn(square, heading + (math.pi if is_right else -math.pi) / 2)
        put_pulley(mesh, crossings, discs, loops, step, is_right, passed[i])
        passed[i, HEADING], passed[i, STEP], before = heading, i, half_edge
    for sign in (1.0, -1.0):
        _limit_growth(passed, sign)
    return math.tau if heading > lap else -math.tau


@routine
def put_pulley(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    step: int,
    is_right: bool,
    pulley: Floats,
) -> None:
    """Fill in the disc at one end of a step's edge."""
    half_edge, curves = loops.half_edge[step], loops.rank[step] + 1
    if is_right:
        half_edge, curves = mesh.twin[half_edge], crossings.total[half_edge] - loops.rank[step]
    vertex = mesh.origin[half_edge]
    pulley[X], pulley[Y] = mesh.xy[vertex, 0], mesh.xy[vertex, 1]
    pulley[RADIUS] = radius_of(discs, vertex, crossings.own[half_edge], curves)
    pulley[SIGN] = -1.0 if is_right else 1.0
    pulley[SPARE] = spare_of(discs, vertex, crossings.own[half_edge], curves)
    pulley[GIVE] = (
        distance(mesh.xy, vertex, mesh.origin[mesh.twin[half_edge]]) / 4 * (vertex >= discs.sites)
    )


@inlined
def _nearest_turn(angle: float, heading: float) -> float:
    """The angle, plus the whole turns that bring it nearest to a heading."""
    return angle + math.tau * math.floor((heading - angle) / math.tau + 0.5)


@routine
def _limit_growth(passed: Floats, sign: float) -> None:
    """Shrink the discs on one side that lie near a much smaller one, going round both ways."""
    count = len(passed)
    for direction in (1, -1):
        tightest = -1
        for step in range(2 * count):
            i = step % count if direction > 0 else count - 1 - step % count
            if passed[i, SIGN] != sign or passed[i, GIVE] > 0:
                continue
            allowed = np.inf
            if tightest >= 0:
                apart = _apart(passed[tightest], passed[i])
                allowed = passed[tightest, RADIUS] + _SLOPE * apart
            if passed[i, RADIUS] < allowed:
                tightest = i
            else:
                passed[i, RADIUS] = allowed
                passed[i, SPARE] = min(passed[i, SPARE], allowed)


@inlined
def _apart(one: Floats, other: Floats) -> float:
    return math.sqrt((one[X] - other[X]) ** 2 + (one[Y] - other[Y]) ** 2)


@routine
def tangent(tail: Floats, head: Floats, near: float) -> float:
    """The heading of the belt from one pulley to another. Their centres' is `near` a given one."""
    apart = _apart(tail, head)
    if apart == 0:
        return near
    centres = _nearest_turn(math.atan2(head[Y] - tail[Y], head[X] - tail[X]), near)
    offset = (head[SIGN] * head[RADIUS] - tail[SIGN] * tail[RADIUS]) / apart
    return centres - math.asin(min(max(offset, -1.0), 1.0))


@routine
def span_squared(tail: Floats, head: Floats) -> float:
    """Of the belt between two pulleys."""
    offset = head[SIGN] * head[RADIUS] - tail[SIGN] * tail[RADIUS]
    return _apart(tail, head) ** 2 - offset**2


@inlined
def copy_pulley(pulley: Floats, heading: float, target: Floats) -> None:
    for column in range(HEADING):
        target[column] = pulley[column]
    target[HEADING] = heading
