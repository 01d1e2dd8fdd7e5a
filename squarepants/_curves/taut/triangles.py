"""Lengths within a triangulation, and the removal of triangles too flat for curves to pass."""

import math

import numpy as np

from squarepants._geometry.plane.delaunay import Triangulation, following, link, preceding
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints


@inlined
def distance(xy: Floats, a: int, b: int) -> float:
    return math.sqrt((xy[a, 0] - xy[b, 0]) ** 2 + (xy[a, 1] - xy[b, 1]) ** 2)


@routine
def distance_to_segment(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    dx, dy = bx - ax, by - ay
    along = ((x - ax) * dx + (y - ay) * dy) / max(dx * dx + dy * dy, 1e-300)
    along = min(max(along, 0.0), 1.0)
    return math.sqrt((x - ax - along * dx) ** 2 + (y - ay - along * dy) ** 2)


@routine
def corner_depth(mesh: Triangulation, half_edge: int) -> float:
    """How far a half-edge's origin is from the side of its triangle that faces it."""
    xy, apex = mesh.xy, mesh.origin[half_edge]
    a, b = mesh.origin[following(half_edge)], mesh.origin[preceding(half_edge)]
    return distance_to_segment(xy[apex, 0], xy[apex, 1], xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1])


def flip_slivers(mesh: Triangulation, least: float) -> None:
    """Flip away the edges that pass within `least` of a vertex, where that leaves more room.

    Delaunay's triangles are that flat along a row of sites that is straight but for roundoff.
    """
    triangles = len(mesh.origin) // 3
    _flip_all(mesh, least, np.arange(triangles, dtype=np.int64), np.ones(triangles, np.bool_))


@lean_kernel
def _flip_all(mesh: Triangulation, least: float, stack: Ints, waiting: Flags) -> None:
    """Each flip raises the lesser altitude of its two triangles, so they come to an end."""
    height = len(stack)
    while height > 0:
        height -= 1
        triangle = stack[height]
        waiting[triangle] = False
        for half_edge in range(3 * triangle, 3 * triangle + 3):
            twin = mesh.twin[half_edge]
            if twin < 0 or not _is_worth_flipping(mesh, half_edge, least):
                continue
            _flip(mesh, half_edge, twin)
            for side in range(6):
                beside = mesh.twin[3 * (triangle if side < 3 else twin // 3) + side % 3]
                if beside >= 0 and not waiting[beside // 3]:
                    stack[height], waiting[beside // 3] = beside // 3, True
                    height += 1
            break


@routine
def _is_worth_flipping(mesh: Triangulation, half_edge: int, least: float) -> bool:
    xy, origin = mesh.xy, mesh.origin
    a, b, apex = origin[half_edge], origin[following(half_edge)], origin[preceding(half_edge)]
    if _double_area(xy, a, b, apex) ** 2 > least**2 * distance(xy, a, b) ** 2:
        return False
    beyond = origin[preceding(mesh.twin[half_edge])]
    before = min(_altitude(xy, a, b, apex), _altitude(xy, b, a, beyond))
    after = min(_altitude(xy, a, beyond, apex), _altitude(xy, b, apex, beyond))
    # Far above roundoff, so that the new triangles surely run anticlockwise.
    return after > max(2 * before, least / 4096)


@inlined
def _double_area(xy: Floats, a: int, b: int, c: int) -> float:
    across = (xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1])
    return across - (xy[b, 1] - xy[a, 1]) * (xy[c, 0] - xy[a, 0])


@routine
def _altitude(xy: Floats, a: int, b: int, c: int) -> float:
    """The least one, which is negative if the corners run clockwise."""
    longest = max(distance(xy, a, b), distance(xy, b, c), distance(xy, c, a))
    return _double_area(xy, a, b, c) / longest


@routine
def _flip(mesh: Triangulation, one: int, other: int) -> None:
    before_one, before_other = preceding(one), preceding(other)
    outside_one, outside_other = mesh.twin[before_one], mesh.twin[before_other]
    mesh.origin[one], mesh.origin[other] = mesh.origin[before_other], mesh.origin[before_one]
    link(mesh, one, outside_other)
    link(mesh, other, outside_one)
    link(mesh, before_one, before_other)
