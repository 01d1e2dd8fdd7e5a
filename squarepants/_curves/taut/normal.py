"""*Normal curves*: which edges of a triangulation each outline crosses, and in what order.

An outline crosses just the edges that leave its group. From one end of an edge to the other, the
curves are those of the nodes on the tree's path between the ends' homes. A crossing's *rank* is
its place in that order, from 0. Within a triangle each curve is an *arc* that cuts off one corner,
and ranks say how crossings pair up. So if all crossings keep their order along the edges, and arcs
keep apart within the triangles, the outlines are simple, disjoint and nested.
"""

from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.nesting import Nesting, common_ancestors
from squarepants._geometry.plane.delaunay import Triangulation, following, preceding
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Ints, offsets_of


class Crossings(NamedTuple):
    """For each half-edge. Its two directions share a run of *slots*, one for each crossing."""

    own: Ints  # how many of the curves hold its origin; they have the lowest ranks
    total: Ints
    first: Ints  # the slot of rank 0; the others follow, or precede it if the twin's id is lower


class Loops(NamedTuple):
    """Loop i takes the *steps* ``offsets[i]:offsets[i + 1]``, with its group on the left.

    A step crosses a half-edge that leaves the group, and goes on through that one's triangle.
    """

    offsets: Ints
    node: Ints  # of each loop
    half_edge: Ints  # of each step, like the next two
    rank: Ints
    successor: Ints
    steps_at: Ints  # for each slot, the step that starts there and the one that ends there


def count_crossings(mesh: Triangulation, home: Ints, nesting: Nesting) -> Crossings:
    halves, ends = mesh.edges()
    crossed = home[ends[:, 0]] != home[ends[:, 1]]
    halves, homes = halves[crossed], home[ends[crossed]]
    climbs = nesting.depth[homes] - nesting.depth[common_ancestors(nesting, homes)][:, None]
    offsets, twins = offsets_of(climbs.sum(axis=1)), mesh.twin[halves]
    own, count, first = (np.zeros(len(mesh.twin), np.int64) for _ in range(3))
    own[halves], own[twins] = climbs.T
    count[halves] = count[twins] = np.diff(offsets)
    first[halves], first[twins] = offsets[:-1], offsets[1:] - 1
    return Crossings(own, count, first)


@inlined
def slot_of(mesh: Triangulation, crossings: Crossings, half_edge: int, rank: int) -> int:
    return crossings.first[half_edge] + (rank if half_edge < mesh.twin[half_edge] else -rank)


@inlined
def arcs_at_corner(crossings: Crossings, half_edge: int) -> int:
    """How many cut off the corner of a half-edge's triangle at its origin."""
    count = crossings.total
    return (count[half_edge] + count[preceding(half_edge)] - count[following(half_edge)]) // 2


def trace_loops(mesh: Triangulation, home: Ints, nesting: Nesting, crossings: Crossings) -> Loops:
    total = int(crossings.own.sum())
    loops = Loops(
        offsets=np.zeros(total // 3 + 1, np.int64),
        node=np.zeros(total // 3, np.int64),
        half_edge=np.empty(total, np.int64),
        rank=np.empty(total, np.int64),
        successor=np.empty(total, np.int64),
        steps_at=np.full((total, 2), -1, np.int64),
    )
    found = 0
    for start, stop in threads.spans(len(mesh.twin), 8 * threads.GRAIN):
        threads.checkpoint()
        found = _trace_from(mesh, home, nesting, crossings, loops, found, start, stop)
    return loops._replace(offsets=loops.offsets[: found + 1], node=loops.node[:found])


@lean_kernel
def _trace_from(
    mesh: Triangulation,
    home: Ints,
    nesting: Nesting,
    crossings: Crossings,
    loops: Loops,
    found: int,
    start: int,
    stop: int,
) -> int:
    for half_edge in range(start, stop):
        node = home[mesh.origin[half_edge]]
        for rank in range(crossings.own[half_edge]):
            if loops.steps_at[slot_of(mesh, crossings, half_edge, rank), 0] < 0:
                first = loops.offsets[found]
                loops.offsets[found + 1] = _follow(mesh, crossings, loops, half_edge, rank, first)
                loops.node[found] = node
                found += 1
            node = nesting.parent[node]
    return found


@routine
def _follow(
    mesh: Triangulation, crossings: Crossings, loops: Loops, half_edge: int, rank: int, first: int
) -> int:
    step, slot = first, slot_of(mesh, crossings, half_edge, rank)
    while loops.steps_at[slot, 0] < 0:
        loops.steps_at[slot, 0] = step
        loops.half_edge[step], loops.rank[step], loops.successor[step] = half_edge, rank, step + 1
        if rank < arcs_at_corner(crossings, half_edge):
            half_edge = mesh.twin[preceding(half_edge)]
        else:
            rank += crossings.total[following(half_edge)] - crossings.total[half_edge]
            half_edge = mesh.twin[following(half_edge)]
        slot = slot_of(mesh, crossings, half_edge, rank)
        loops.steps_at[slot, 1] = step
        step += 1
    loops.successor[step - 1] = first
    return step
