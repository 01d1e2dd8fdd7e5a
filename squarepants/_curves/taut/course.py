"""Thread each belt through its triangles: where it crosses the edges, and bends between them."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.belts import pull_taut
from squarepants._curves.taut.discs import Discs, radius_of
from squarepants._curves.taut.normal import Crossings, Loops, slot_of
from squarepants._curves.taut.tracing import trace_belts
from squarepants._curves.taut.triangles import distance
from squarepants._geometry.plane.delaunay import Triangulation, preceding
from squarepants._runtime import progress, threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of


class Course(NamedTuple):
    """Step s crosses its edge, and then visits ``bends[first[s]:first[s + 1]]``."""

    along: Floats  # for each slot, the distance from the origin of the edge's lower half-edge
    first: Ints
    bends: Floats
    kept: Flags  # whether each bend is drawn


def thread_belts(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    swings: Floats,
    sags: Floats,
) -> Course:
    """Loop i may swing out from its taut belt by ``swings[i]``, and a chord be ``sags[i]`` off."""
    along, counts = np.empty(len(loops.rank)), np.zeros(len(loops.rank), np.int64)

    def thread(span: tuple[int, int]) -> Floats:
        first, last = span
        belts = pull_taut(mesh, crossings, discs, loops, first, swings[first:last])
        polygons, offsets = trace_belts(belts, sags[first:last])
        bends = np.empty_like(polygons)
        threaded = Course(along, counts, bends, np.empty(0, np.bool_))
        _thread_all(mesh, crossings, discs, loops, first, polygons, offsets, threaded)
        return bends

    spans = threads.spans_by_size(np.diff(loops.offsets), 2 * threads.GRAIN)
    spans, batches = [(first, last) for first, last in spans if first < last], []
    with progress.stage("curves", len(loops.node)) as advance:
        for (first, last), bends in zip(spans, threads.stream(thread, spans), strict=True):
            batches.append(bends)
            advance(last - first)
    bends = np.concatenate(batches)
    return Course(along, offsets_of(counts), bends, np.ones(len(bends), np.bool_))


@lean_kernel
def _thread_all(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    first: int,
    polygons: Floats,
    offsets: Ints,
    threaded: Course,
) -> None:
    """`threaded.first` gets the number of each step's bends."""
    for i in range(len(offsets) - 1):
        polygon = polygons[offsets[i] : offsets[i + 1]]
        start, stop = loops.offsets[first + i], loops.offsets[first + i + 1]
        side = _thread(mesh, crossings, discs, loops, start, stop, polygon, threaded)
        for j in range(len(polygon)):
            for axis in range(2):
                threaded.bends[offsets[i] + j, axis] = polygon[(side + 1 + j) % len(polygon), axis]


@routine
def _thread(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    start: int,
    stop: int,
    polygon: Floats,
    threaded: Course,
) -> int:
    """Returns the side of the polygon that crosses the first edge."""
    side = first_side = 0
    last_side, allowance = len(polygon), np.inf
    for step in range(start, stop):
        half_edge, rank = loops.half_edge[step], loops.rank[step]
        inner, outer = mesh.origin[half_edge], mesh.origin[mesh.twin[half_edge]]
        length = distance(mesh.xy, inner, outer)
        found, share = _next_crossing(mesh.xy, inner, outer, polygon, side, last_side, allowance)
        if found >= 0:
            allowance, reach = 0.0, share * length
        else:  # the belt has strayed from its triangles, and is met again further on
            found, reach = side, radius_of(discs, inner, crossings.own[half_edge], rank + 1)
        if step == start:
            first_side, last_side = found, found + len(polygon)
        else:
            threaded.first[step - 1] = found - side
        side = found
        is_lower = half_edge < mesh.twin[half_edge]
        slot = slot_of(mesh, crossings, half_edge, rank)
        threaded.along[slot] = reach if is_lower else length - reach
        # No way through the next triangle is longer than its perimeter.
        apex = mesh.origin[preceding(half_edge)]
        allowance += length + distance(mesh.xy, inner, apex) + distance(mesh.xy, outer, apex)
    threaded.first[stop - 1] = last_side - side
    return first_side


@routine
def _next_crossing(
    xy: Floats, inner: int, outer: int, polygon: Floats, first: int, last: int, allowance: float
) -> tuple[int, float]:
    """The first side to cross an edge leftwards, or −1; and at what share of the edge."""
    x, y = xy[inner, 0], xy[inner, 1]
    dx, dy = xy[outer, 0] - x, xy[outer, 1] - y
    for side in range(first, last + 1):
        a, b = polygon[side % len(polygon)], polygon[(side + 1) % len(polygon)]
        before, after = dx * (a[1] - y) - dy * (a[0] - x), dx * (b[1] - y) - dy * (b[0] - x)
        if before <= 0 < after:
            part = before / (before - after)
            across, up = a[0] - x + part * (b[0] - a[0]), a[1] - y + part * (b[1] - a[1])
            share = (across * dx + up * dy) / (dx * dx + dy * dy)
            if 0 < share < 1:
                return side, share
        if side > first:
            allowance -= math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2)
        if allowance < 0:
            break
    return -1, 0.0
