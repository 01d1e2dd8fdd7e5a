"""From a triangulation whose vertices have homes, to the closed rings of all its outlines."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._curves.taut.assembly import NodeRings
from squarepants._curves.taut.course import Course, thread_belts
from squarepants._curves.taut.discs import discs_of
from squarepants._curves.taut.nesting import Nesting
from squarepants._curves.taut.normal import Crossings, Loops, count_crossings, trace_loops
from squarepants._curves.taut.spots import BLUR, Spots, without_slivers
from squarepants._curves.taut.untangling import crossing_point, untangle
from squarepants._geometry.plane.delaunay import Triangulation
from squarepants._runtime import threads
from squarepants._runtime.collector import collector_paused
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._runtime.memory import usable_memory
from squarepants._structures.arrays import Floats, Ints, Objects

_BYTES_PER_CROSSING = 200
"""About what one takes at the peak, with the vertices around it and Shapely's copies of them."""


class Look(NamedTuple):
    swings: Floats  # how far each node's outline may swing out from a taut one, to be round
    sag: float  # how far a chord may be off, as a share of the lane


class Routes(NamedTuple):
    """All that says where the curves run."""

    mesh: Triangulation
    crossings: Crossings
    loops: Loops
    course: Course


def draw_rings(
    spots: Spots, mesh: Triangulation, home: Ints, nesting: Nesting, look: Look
) -> NodeRings:
    """In the chart. The `mesh` is that of the spots, perhaps with voids."""
    mesh = without_slivers(mesh)
    crossings = count_crossings(mesh, home, nesting)
    _check_size(int(crossings.own.sum()))
    loops = trace_loops(mesh, home, nesting, crossings)
    if len(loops.node) == 0:
        return NodeRings(np.empty(0, object), loops.node)
    discs = discs_of(mesh, home, nesting, crossings, spots.size)
    sags = look.sag * nesting.lane[loops.node]
    course = thread_belts(mesh, crossings, discs, loops, look.swings[loops.node], sags)
    untangle(mesh, crossings, discs, loops, course)
    return NodeRings(_lines(Routes(mesh, crossings, loops, course), spots.scale), loops.node)


def _check_size(crossings: int) -> None:
    needed, memory = crossings * _BYTES_PER_CROSSING, usable_memory()
    if needed > memory:
        raise ValueError(
            f"These curves are nested so deeply that they would take about {needed / 1e9:,.0f} GB "
            f"of memory, and there are {memory / 1e9:,.0f}. Draw fewer of them, with max_depth or "
            "min_size."
        )


def _lines(routes: Routes, scale: Floats) -> Objects:
    offsets, first = routes.loops.offsets, routes.course.first

    def build(span: tuple[int, int]) -> Objects:
        start, stop = offsets[list(span)]
        sizes = np.empty(span[1] - span[0], np.int64)
        xy = np.empty((stop - start + first[stop] - first[start] + len(sizes), 2))
        used = _list_vertices(routes, span[0], xy, sizes)
        ring = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        return shapely.linestrings(xy[:used] / scale, indices=ring)

    spans = threads.spans_by_size(np.diff(offsets), 4 * threads.GRAIN)
    with collector_paused():
        return np.concatenate(threads.run(build, [span for span in spans if span[0] < span[1]]))


@lean_kernel
def _list_vertices(routes: Routes, first: int, xy: Floats, sizes: Ints) -> int:
    mesh, crossings, loops, course = routes
    used = 0
    for i in range(len(sizes)):
        ring, size = xy[used:], 0
        for step in range(loops.offsets[first + i], loops.offsets[first + i + 1]):
            x, y = crossing_point(mesh, crossings, loops, course, step)
            size = _append(ring, size, x, y)
            for bend in range(course.first[step], course.first[step + 1]):
                if course.kept[bend]:
                    size = _append(ring, size, course.bends[bend, 0], course.bends[bend, 1])
        while size > 3 and _is_blurred(ring[size - 1], ring[0, 0], ring[0, 1]):
            size -= 1
        ring[size, 0], ring[size, 1] = ring[0, 0], ring[0, 1]
        sizes[i], used = size + 1, used + size + 1
    return used


@routine
def _append(ring: Floats, size: int, x: float, y: float) -> int:
    """Unless it is so near the last vertex that roundoff could have swapped them."""
    if size > 0 and _is_blurred(ring[size - 1], x, y):
        return size
    ring[size, 0], ring[size, 1] = x, y
    return size + 1


@routine
def _is_blurred(vertex: Floats, x: float, y: float) -> bool:
    return abs(vertex[0] - x) + abs(vertex[1] - y) < BLUR / 2
