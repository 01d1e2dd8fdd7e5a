"""The line between each pair of siblings: the bisector of the shortest segment between their hulls.

The Gilbert–Johnson–Keerthi iteration finds it, as the point nearest the origin in the difference
of the two hulls. The gap is then measured along the direction found, so it is never overstated.
"""

import math

import numpy as np

from squarepants._geometry.hulls import Hulls
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints

Vector = tuple[float, float]


def separators(xy: Floats, children: Ints, hulls: Hulls, axes_only: bool) -> tuple[Floats, Floats]:
    """Each row's line, as a unit normal towards the right child and a point; and its gap."""
    lines = np.empty((len(children), 4))
    gaps = np.empty(len(children))
    threads.run(
        lambda span: _separate(xy, children, hulls, axes_only, lines, gaps, *span),
        threads.spans(len(children)),
    )
    return lines, gaps


@lean_kernel
def _separate(
    xy: Floats,
    children: Ints,
    hulls: Hulls,
    axes_only: bool,
    lines: Floats,
    gaps: Floats,
    start: int,
    stop: int,
) -> None:
    for row in range(start, stop):
        left, right = children[row, 0], children[row, 1]
        if axes_only:
            normal = _widest_axis(xy, hulls, left, right)
        else:
            normal = _widest_direction(xy, hulls, left, right)
        near, far = _facing(xy, hulls, left, right, normal)
        gaps[row] = _dot(_step(xy, near, far), normal)
        for axis in range(2):
            lines[row, axis] = normal[axis]
            lines[row, 2 + axis] = (xy[near, axis] + xy[far, axis]) / 2


@inlined
def extreme(xy: Floats, hulls: Hulls, node: int, direction: Vector) -> int:
    """The vertex of a hull that lies farthest in a direction."""
    first = best = hulls.vertices[hulls.start[node]]
    farthest = 0.0
    for slot in range(hulls.start[node] + 1, hulls.stop[node]):
        reach = _dot(_step(xy, first, hulls.vertices[slot]), direction)
        if reach > farthest:
            best, farthest = hulls.vertices[slot], reach
    return best


@routine
def _facing(xy: Floats, hulls: Hulls, left: int, right: int, normal: Vector) -> tuple[int, int]:
    return extreme(xy, hulls, left, normal), extreme(xy, hulls, right, (-normal[0], -normal[1]))


@routine
def _widest_axis(xy: Floats, hulls: Hulls, left: int, right: int) -> Vector:
    best, widest = (1.0, 0.0), -np.inf
    for normal in ((1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)):
        near, far = _facing(xy, hulls, left, right, normal)
        gap = _dot(_step(xy, near, far), normal)
        if gap > widest:
            best, widest = normal, gap
    return best


@routine
def _widest_direction(xy: Floats, hulls: Hulls, left: int, right: int) -> Vector:
    p = q = _step(xy, hulls.vertices[hulls.start[left]], hulls.vertices[hulls.start[right]])
    best = normal = _towards(p, q)
    widest = -np.inf
    for _ in range(64):
        near, far = _facing(xy, hulls, left, right, normal)
        new = _step(xy, near, far)
        if _dot(new, normal) > widest:
            best, widest = normal, _dot(new, normal)
        if widest >= 0.99 * min(_dot(p, normal), _dot(q, normal)):
            break
        # Keep the side of the triangle that faces the origin. Comparing distances would not do:
        # across a thin gap they differ by less than roundoff.
        with_p, with_q = _towards(p, new), _towards(q, new)
        if _clearance(with_p, p, q, new) >= _clearance(with_q, p, q, new):
            q, normal = new, with_p
        else:
            p, normal = new, with_q
    return best


@routine
def _clearance(normal: Vector, a: Vector, b: Vector, c: Vector) -> float:
    return min(_dot(a, normal), _dot(b, normal), _dot(c, normal))


@routine
def _towards(p: Vector, q: Vector) -> Vector:
    """The unit vector from the origin to the nearest point of the segment pq."""
    along = (q[0] - p[0], q[1] - p[1])
    if _dot(p, along) >= 0:
        x, y = p
    elif _dot(q, along) <= 0:
        x, y = q
    else:
        sign = math.copysign(1.0, p[0] * along[1] - p[1] * along[0])
        x, y = sign * along[1], -sign * along[0]
    length = math.sqrt(x * x + y * y)
    return (x / length, y / length) if length > 0 else (1.0, 0.0)


@routine
def _step(xy: Floats, start: int, end: int) -> Vector:
    return xy[end, 0] - xy[start, 0], xy[end, 1] - xy[start, 1]


@routine
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1]
