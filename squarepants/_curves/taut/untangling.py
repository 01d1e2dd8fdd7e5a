"""Make a course valid, whatever its belts did: this alone is what keeps the outlines apart.

Belts seldom meet, but nothing proves that they cannot. So the crossings of each edge are put in
order, a bend outside its triangle is dropped, and arcs that still meet are made straight. Straight
arcs between ordered crossings never cross. Where they come within roundoff, because they meet an
edge at a slant, the crossings of that triangle are spread farther apart and all is checked again.
"""

import numpy as np

from squarepants._curves.taut.course import Course
from squarepants._curves.taut.discs import Discs, radius_of
from squarepants._curves.taut.normal import Crossings, Loops, arcs_at_corner, slot_of
from squarepants._curves.taut.polylines import meet, meets_itself
from squarepants._curves.taut.spots import BLUR
from squarepants._curves.taut.triangles import distance
from squarepants._geometry.plane.delaunay import Triangulation, following
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats

_LEAST_LANE = 0.01
"""Crossings that are out of order are parted by this share of the lanes at their edge's ends."""


_APART, _STRAIGHTENED, _TIGHT = range(3)

_SPREADING, _MOST_ROUNDS = 16.0, 12
"""By what factor crossings are spread in a round, and how many reach the length of any edge."""


def untangle(
    mesh: Triangulation, crossings: Crossings, discs: Discs, loops: Loops, course: Course
) -> None:
    """Curves will keep more than `BLUR` apart."""
    triangles = len(mesh.twin) // 3
    spans, longest = threads.spans(triangles, 4 * threads.GRAIN), np.diff(course.first).max() + 2
    gaps, tight = np.full(triangles, 8 * BLUR, np.float64), np.empty(triangles, np.bool_)

    def order_crossings(span: tuple[int, int]) -> None:
        _order_crossings(mesh, crossings, discs, course, gaps, *span)

    def part_arcs(span: tuple[int, int]) -> None:
        _part_arcs(mesh, crossings, loops, course, np.empty((2, longest, 2)), tight, *span)

    for _ in range(_MOST_ROUNDS):
        threads.run(order_crossings, spans)
        threads.run(part_arcs, spans)
        if not tight.any():
            return
        gaps[tight] *= _SPREADING
    raise ValueError(
        "float64 has no room for all the curves between the closest sites. Draw fewer levels, or "
        "round the coordinates so that those sites coincide."
    )


@lean_kernel
def _order_crossings(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    course: Course,
    gaps: Floats,
    start: int,
    stop: int,
) -> None:
    for half_edge in range(3 * start, 3 * stop):
        count, twin = crossings.total[half_edge], mesh.twin[half_edge]
        if count == 0 or twin < half_edge:
            continue
        tail, head = mesh.origin[half_edge], mesh.origin[twin]
        length = distance(mesh.xy, tail, head)
        lane = length / (count + 1)
        for end in (half_edge, twin):
            if mesh.origin[end] < discs.sites:
                lane = min(lane, radius_of(discs, mesh.origin[end], crossings.own[end], 1))
        gap = max(_LEAST_LANE * lane, gaps[half_edge // 3], gaps[twin // 3])
        gap = min(gap, length / (count + 1))
        along, limit = course.along[crossings.first[half_edge] :], 0.0
        for rank in range(count):
            limit = along[rank] = max(along[rank], limit + gap)
        limit = length
        for rank in range(count - 1, -1, -1):
            limit = along[rank] = min(along[rank], limit - gap)


@lean_kernel
def _part_arcs(
    mesh: Triangulation,
    crossings: Crossings,
    loops: Loops,
    course: Course,
    arcs: Floats,
    tight: Flags,
    start: int,
    stop: int,
) -> None:
    for triangle in range(start, stop):
        for corner in range(3 * triangle, 3 * triangle + 3):
            for rank in range(arcs_at_corner(crossings, corner)):
                step = _step_of(mesh, crossings, loops, corner, rank)
                _drop_strays(mesh, course, triangle, step)
                size = _list_arc(mesh, crossings, loops, course, step, arcs[0])
                if meets_itself(arcs[0, :size]):
                    _straighten(course, step)
        outcome = _straighten_a_pair(mesh, crossings, loops, course, triangle, arcs)
        while outcome == _STRAIGHTENED:
            outcome = _straighten_a_pair(mesh, crossings, loops, course, triangle, arcs)
        tight[triangle] = outcome == _TIGHT


@inlined
def _step_of(
    mesh: Triangulation, crossings: Crossings, loops: Loops, corner: int, rank: int
) -> int:
    """The step that runs through a half-edge's triangle, to or from its crossing of that rank."""
    slot = slot_of(mesh, crossings, corner, rank)
    return loops.steps_at[slot, 0 if rank < crossings.own[corner] else 1]


@routine
def _drop_strays(mesh: Triangulation, course: Course, triangle: int, step: int) -> None:
    xy, last = mesh.xy, -1
    for bend in range(course.first[step], course.first[step + 1]):
        x, y = course.bends[bend, 0], course.bends[bend, 1]
        for half_edge in range(3 * triangle, 3 * triangle + 3):
            a, b = mesh.origin[half_edge], mesh.origin[following(half_edge)]
            inside = (xy[b, 0] - xy[a, 0]) * (y - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (x - xy[a, 0])
            if not inside > 2 * BLUR * distance(xy, a, b):
                course.kept[bend] = False
        if course.kept[bend] and last >= 0:
            course.kept[bend] = distance(course.bends, last, bend) > 2 * BLUR
        if course.kept[bend]:
            last = bend


@routine
def _straighten_a_pair(
    mesh: Triangulation,
    crossings: Crossings,
    loops: Loops,
    course: Course,
    triangle: int,
    arcs: Floats,
) -> int:
    """Two arcs that follow each other along a side are neighbours, and all neighbours are such."""
    for side in range(3 * triangle, 3 * triangle + 3):
        at_corner = arcs_at_corner(crossings, side)
        for rank in range(1, min(at_corner + 1, crossings.total[side])):
            one = _step_of(mesh, crossings, loops, side, rank - 1)
            other = _step_of(mesh, crossings, loops, side, rank)
            size = _list_arc(mesh, crossings, loops, course, one, arcs[0])
            other_size = _list_arc(mesh, crossings, loops, course, other, arcs[1])
            if meet(arcs[0, :size], arcs[1, :other_size]):
                if size == other_size == 2:
                    return _TIGHT
                # One of them is mostly enough, and the other may be a site's whole outline.
                _straighten(course, one if other_size == 2 or 2 < size <= other_size else other)
                return _STRAIGHTENED
    return _APART


@inlined
def _straighten(course: Course, step: int) -> None:
    for bend in range(course.first[step], course.first[step + 1]):
        course.kept[bend] = False


@inlined
def crossing_point(
    mesh: Triangulation, crossings: Crossings, loops: Loops, course: Course, step: int
) -> tuple[float, float]:
    half_edge = loops.half_edge[step]
    lower = min(half_edge, mesh.twin[half_edge])
    xy, tail, head = mesh.xy, mesh.origin[lower], mesh.origin[following(lower)]
    share = course.along[slot_of(mesh, crossings, half_edge, loops.rank[step])]
    share /= distance(xy, tail, head)
    x = xy[tail, 0] + share * (xy[head, 0] - xy[tail, 0])
    return x, xy[tail, 1] + share * (xy[head, 1] - xy[tail, 1])


@routine
def _list_arc(
    mesh: Triangulation, crossings: Crossings, loops: Loops, course: Course, step: int, arc: Floats
) -> int:
    arc[0, 0], arc[0, 1] = crossing_point(mesh, crossings, loops, course, step)
    size = 1
    for bend in range(course.first[step], course.first[step + 1]):
        if course.kept[bend]:
            arc[size, 0], arc[size, 1] = course.bends[bend, 0], course.bends[bend, 1]
            size += 1
    arc[size, 0], arc[size, 1] = crossing_point(
        mesh, crossings, loops, course, loops.successor[step]
    )
    return size + 1
