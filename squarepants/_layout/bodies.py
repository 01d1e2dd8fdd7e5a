"""Keep siblings apart: the nodes of a group, the groups within a group, and nodes beside groups.

A *body* is a group or a node. Its *fence* is the tightest polygon with sides in sixteen fixed
directions that holds its children's fences with a rim to spare. Two fences are apart exactly if one
of those directions parts them. Bodies move as wholes, and their children first, so no move spoils
what was settled within.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats, Ints, offsets_of

_SIDES = 16
_OPPOSITE = _SIDES // 2
_EAST, _NORTH, _WEST, _SOUTH = range(0, _SIDES, _SIDES // 4)


class Bodies(NamedTuple):
    """The groups come first, parents before children, from the root at 0. The nodes follow."""

    parent: Ints
    offsets: Ints  # group g has the children ``children[offsets[g]:offsets[g + 1]]``
    children: Ints
    mass: Floats  # the number of nodes
    rim: Floats
    centre: Floats  # the mean of the nodes
    reach: Floats  # bodies × sides: how far each side of the fence is from the centre
    shift: Floats  # a group's move, until it is handed down to the nodes
    normals: Floats


def bodies_of(parent: Ints, groups: int, mass: Floats, rim: Floats) -> Bodies:
    offsets = offsets_of(np.bincount(parent[1:], minlength=groups))
    children = 1 + np.argsort(parent[1:], kind="stable")
    angles = np.arange(_SIDES, dtype=np.int64) * (2 * np.pi / _SIDES)
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    reach = np.repeat(rim[:, None], _SIDES, axis=1)
    centre, shift = np.zeros((len(parent), 2)), np.zeros((len(parent), 2))
    return Bodies(parent, offsets, children, mass, rim, centre, reach, shift, normals)


def sort_children(bodies: Bodies) -> None:
    """From west to east, which spares the first sweep a quadratic sort."""
    bodies.children[:] = 1 + np.lexsort((bodies.centre[1:, 0], bodies.parent[1:]))


@routine
def find_centres(bodies: Bodies) -> None:
    for group in range(len(bodies.offsets) - 2, -1, -1):
        _find_centre(bodies, group)


@routine
def separate(bodies: Bodies, sweeps: int, exactly: bool) -> None:
    """Push overlapping siblings apart. If `exactly`, then spread them until no overlap is left."""
    parent, centre, shift = bodies.parent, bodies.centre, bodies.shift
    groups = len(bodies.offsets) - 1
    for group in range(groups - 1, -1, -1):
        spread = 1.0
        for _ in range(sweeps):
            spread = _sweep(bodies, group, True)
            if spread == 1.0:
                break
        if exactly and spread > 1.0:
            _spread_out(bodies, group, _sweep(bodies, group, False))
        _find_centre(bodies, group)
        _fit_fence(bodies, group)
        shift[group, 0], shift[group, 1] = 0.0, 0.0
    for body in range(1, len(parent)):
        for axis in range(2):
            shift[body, axis] += shift[parent[body], axis]
            centre[body, axis] += shift[parent[body], axis]


@inlined
def _find_centre(bodies: Bodies, group: int) -> None:
    x, y = 0.0, 0.0
    for i in range(bodies.offsets[group], bodies.offsets[group + 1]):
        child = bodies.children[i]
        x += bodies.mass[child] * bodies.centre[child, 0]
        y += bodies.mass[child] * bodies.centre[child, 1]
    bodies.centre[group, 0] = x / bodies.mass[group]
    bodies.centre[group, 1] = y / bodies.mass[group]


@routine
def _fit_fence(bodies: Bodies, group: int) -> None:
    centre, reach, normals = bodies.centre, bodies.reach, bodies.normals
    for side in range(_SIDES):
        reach[group, side] = 0.0
    for i in range(bodies.offsets[group], bodies.offsets[group + 1]):
        child = bodies.children[i]
        dx, dy = centre[child, 0] - centre[group, 0], centre[child, 1] - centre[group, 1]
        for side in range(_SIDES):
            own = dx * normals[side, 0] + dy * normals[side, 1] + reach[child, side]
            reach[group, side] = max(reach[group, side], own + bodies.rim[group])


@routine
def _sweep(bodies: Bodies, group: int, push: bool) -> float:
    """Meet the overlapping children from west to east, and perhaps push each pair apart.

    Returns the factor by which the distances between their centres had to grow to part them all.
    """
    children, centre, reach = bodies.children, bodies.centre, bodies.reach
    first, last = bodies.offsets[group], bodies.offsets[group + 1]
    _sort_by_west_side(bodies, first, last)
    spread = 1.0
    for i in range(first, last):
        one = children[i]
        for j in range(i + 1, last):
            other = children[j]
            if centre[other, 0] - reach[other, _WEST] >= centre[one, 0] + reach[one, _EAST]:
                break
            dy = centre[other, 1] - centre[one, 1]
            is_above = dy >= reach[one, _NORTH] + reach[other, _SOUTH]
            is_below = -dy >= reach[one, _SOUTH] + reach[other, _NORTH]
            if not (is_above or is_below):
                spread = max(spread, _meet(bodies, one, other, push))
    return spread


@inlined
def _sort_by_west_side(bodies: Bodies, first: int, last: int) -> None:
    """By insertion, since little changes between two sweeps."""
    children, centre, reach = bodies.children, bodies.centre, bodies.reach
    for i in range(first + 1, last):
        body = children[i]
        west = centre[body, 0] - reach[body, _WEST]
        while i > first and centre[children[i - 1], 0] - reach[children[i - 1], _WEST] > west:
            children[i] = children[i - 1]
            i -= 1
        children[i] = body


@inlined
def _meet(bodies: Bodies, one: int, other: int, push: bool) -> float:
    """The factor by which two bodies are too close. The push is the shortest that parts them."""
    centre, reach, normals = bodies.centre, bodies.reach, bodies.normals
    dx, dy = centre[other, 0] - centre[one, 0], centre[other, 1] - centre[one, 1]
    overlap, best, share_of_needed = np.inf, 0, 1e-9
    for side in range(_SIDES):
        needed = reach[one, side] + reach[other, (side + _OPPOSITE) % _SIDES]
        distance = dx * normals[side, 0] + dy * normals[side, 1]
        if distance > share_of_needed * needed:
            share_of_needed = distance / needed
        if needed - distance < overlap:
            overlap, best = needed - distance, side
    if push and overlap > 0:
        per_mass = overlap / (bodies.mass[one] + bodies.mass[other])
        for axis in range(2):
            _move(bodies, one, axis, -per_mass * bodies.mass[other] * normals[best, axis])
            _move(bodies, other, axis, per_mass * bodies.mass[one] * normals[best, axis])
    return 1 / share_of_needed


@routine
def _spread_out(bodies: Bodies, group: int, factor: float) -> None:
    """Siblings that were apart stay apart, since each has its centre within its fence."""
    _find_centre(bodies, group)
    for i in range(bodies.offsets[group], bodies.offsets[group + 1]):
        child = bodies.children[i]
        for axis in range(2):
            offset = bodies.centre[child, axis] - bodies.centre[group, axis]
            _move(bodies, child, axis, (factor - 1) * offset)


@inlined
def _move(bodies: Bodies, body: int, axis: int, step: float) -> None:
    bodies.centre[body, axis] += step
    bodies.shift[body, axis] += step
