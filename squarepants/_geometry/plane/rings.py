"""Do closed polylines cross, or hold a point? What roundoff leaves in doubt counts as touching.

A ring is an array of x + iy that repeats its first vertex. Successive edges lie near each other, so
halving their range again and again makes a good tree of boxes, with no sorting. Node v of it has
the children 2v and 2v + 1, and edge i is the leaf ``len(boxes) // 2 + i``.
"""

import numpy as np

from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import Box

_LEFT, _RIGHT, _BOTTOM, _TOP = range(4)

_DOUBT = 4e-16
"""Shewchuk's bound on the roundoff of an orientation, as a share of its two products."""

STACK = 512
OUTSIDE, INSIDE, TOUCHING = range(3)


@routine
def box_tree(ring: np.ndarray, boxes: Floats) -> int:
    """Return how many rows of `boxes` it takes: at most four for each vertex, or two."""
    leaves = 1
    while leaves < len(ring) - 1:
        leaves *= 2
    for i in range(leaves):
        box = boxes[leaves + i]
        box[_LEFT], box[_RIGHT], box[_BOTTOM], box[_TOP] = np.inf, -np.inf, np.inf, -np.inf
        if i < len(ring) - 1:
            a, b = ring[i], ring[i + 1]
            box[_LEFT], box[_RIGHT] = min(a.real, b.real), max(a.real, b.real)
            box[_BOTTOM], box[_TOP] = min(a.imag, b.imag), max(a.imag, b.imag)
    for node in range(leaves - 1, 0, -1):
        for side in (_LEFT, _BOTTOM):
            boxes[node, side] = min(boxes[2 * node, side], boxes[2 * node + 1, side])
            boxes[node, side + 1] = max(boxes[2 * node, side + 1], boxes[2 * node + 1, side + 1])
    return 2 * leaves


@inlined
def _box(boxes: Floats, node: int) -> Box:
    row = np.uint64(node)  # unsigned, which spares a test for negative indices
    return Box(boxes[row, _LEFT], boxes[row, _RIGHT], boxes[row, _BOTTOM], boxes[row, _TOP])


@inlined
def _side(a: complex, b: complex, x: float, y: float) -> int:
    """1 if (x, y) is surely left of the line ab, −1 if surely right, and else 0."""
    one, other = (a.real - x) * (b.imag - y), (a.imag - y) * (b.real - x)
    doubt = _DOUBT * (abs(one) + abs(other))
    return int(one - other > doubt) - int(other - one > doubt)


@inlined
def _misses_box(a: complex, b: complex, box: Box) -> bool:
    """Judged by the two corners that lie furthest to either side of the line."""
    rising = (b.real > a.real) == (b.imag > a.imag)
    first, second = (box.top, box.bottom) if rising else (box.bottom, box.top)
    return _side(a, b, box.left, first) * _side(a, b, box.right, second) > 0


@inlined
def _misses_edge(a: complex, b: complex, c: complex, d: complex) -> bool:
    return _side(a, b, c.real, c.imag) * _side(a, b, d.real, d.imag) > 0


@inlined
def _doubles_back(a: complex, b: complex, c: complex) -> bool:
    onward = (b.real - a.real) * (c.real - b.real) + (b.imag - a.imag) * (c.imag - b.imag)
    return onward <= 0 and _side(a, b, c.real, c.imag) == 0


@routine
def touch(
    one: np.ndarray, ours: Floats, other: np.ndarray, theirs: Floats, same: bool, stack: Ints
) -> bool:
    """Whether two rings meet; or if they are the `same`, whether it meets itself."""
    first, second = len(ours) // 2, len(theirs) // 2
    stack[0], stack[1], height = 1, 1, 2
    while height > 0:
        height -= 2
        u, v = stack[height], stack[height + 1]
        if same and u == v:
            if u < first and ours[u, _LEFT] < np.inf:
                for i, child in enumerate((0, 0, 1, 1, 0, 1)):
                    stack[height + i] = 2 * u + child
                height += 6
            continue
        mine, yours = _box(ours, u), _box(theirs, v)
        if (
            (mine.left > yours.right)
            | (yours.left > mine.right)
            | (mine.bottom > yours.top)
            | (yours.bottom > mine.top)
        ):
            continue
        i, j = u - first, v - second
        if i >= 0 and j >= 0:
            if _edges_touch(one, i, other, j, same):
                return True
            continue
        if i >= 0 and _misses_box(one[i], one[i + 1], yours):
            continue
        if j >= 0 and _misses_box(other[j], other[j + 1], mine):
            continue
        if j >= 0 or (i < 0 and _girth(mine) > _girth(yours)):
            stack[height], stack[height + 2], stack[height + 3] = 2 * u, 2 * u + 1, v
        else:
            stack[height + 1], stack[height + 2], stack[height + 3] = 2 * v, u, 2 * v + 1
        height += 4
    return False


@inlined
def _girth(box: Box) -> float:
    return box.right - box.left + box.top - box.bottom


@inlined
def _edges_touch(one: np.ndarray, i: int, other: np.ndarray, j: int, same: bool) -> bool:
    """Their boxes meet. In one ring, i comes before j."""
    a, b, c, d = one[i], one[i + 1], other[j], other[j + 1]
    if same and j == i + 1:
        return _doubles_back(a, b, d)
    if same and j - i == len(one) - 2:
        return _doubles_back(c, d, b)
    return not (_misses_edge(a, b, c, d) or _misses_edge(c, d, a, b))


@routine
def place_of(point: complex, ring: np.ndarray, boxes: Floats, stack: Ints) -> int:
    """By the parity of the edges that a ray to the right crosses."""
    x, y, first, place = point.real, point.imag, len(boxes) // 2, OUTSIDE
    stack[0], height = 1, 1
    while height > 0:
        height -= 1
        node = stack[height]
        if x > boxes[node, _RIGHT] or y < boxes[node, _BOTTOM] or y > boxes[node, _TOP]:
            continue
        if node < first:
            stack[height], stack[height + 1] = 2 * node, 2 * node + 1
            height += 2
            continue
        a, b = ring[node - first], ring[node - first + 1]
        side = _side(a, b, x, y)
        if side == 0 and x >= boxes[node, _LEFT]:
            return TOUCHING
        ends_above = b.imag > y
        spans_the_ray = (a.imag > y) != ends_above
        lies_to_the_right = x < boxes[node, _LEFT] or (side > 0) == ends_above
        if spans_the_ray and lies_to_the_right:
            place = INSIDE - place
    return place
