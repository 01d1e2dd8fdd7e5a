"""Divide an affinity graph from the top down, always making the cheapest cut of any piece.

A natural cut through a featureless cluster only lengthens the hierarchy, so few are kept, unless
the costs show many groups. In featureless data the k-th cut's cost grows as √k in an area and as k
along a curve. Where the groups run out, it jumps.
"""

import heapq
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.natural.affinity import AffinityGraph
from squarepants._hierarchy.natural.coarsening import cheapest_cut, coarsened, thinned
from squarepants._hierarchy.top import Top
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import Adjacency, adjacency_of, components

_COARSE_VERTICES, _COARSE_EDGES = 1 << 12, 1 << 16
"""The size of the graph in which cuts are sought."""

_MOST_CUTS = 768
"""The most cuts that are tried."""

_MOST_WORK = 1 << 24
"""The most edges in all the pieces that are cut. Only peeling crumbs off a graph comes near it."""

_HOPELESS = 1.0
"""A cut that costs this much parts nothing: a random walk crosses it at every other step."""

_AHEAD, _JUMP = 1.25, 2.5
"""Costs jump if they grow by the second factor while the number of cuts grows by the first."""

_SWEEPS = 3


class _Split(NamedTuple):
    node: int
    left: int
    right: int


class _Proposal(NamedTuple):
    """The cheapest cut of a piece, which is a node of the tree and some coarse vertices."""

    cost: float
    node: int
    vertices: Ints
    graph: AffinityGraph
    side: Flags


def natural_top(graph: AffinityGraph, least_cuts: int) -> Top:
    """Components are parted first. Then come at least so many cuts, unless they are hopeless."""
    coarse, merged_into = coarsened(graph, _COARSE_VERTICES)
    coarse = thinned(coarse, _COARSE_EDGES)
    node_of = components(coarse.ends, len(coarse.size))
    splits = _part_components(np.bincount(node_of, coarse.size).tolist())
    cuts = list(islice(_cuts(coarse, node_of), _MOST_CUTS))
    count = max(least_cuts, _cuts_between_groups(np.array([cut.cost for cut in cuts])))
    for cut in cuts[:count]:
        left, right = 2 * len(splits) + 1, 2 * len(splits) + 2
        splits.append(_Split(cut.node, left, right))
        node_of[cut.vertices] = np.where(cut.side, left, right)

    top = _as_top(node_of[merged_into], splits)
    adjacency, members = adjacency_of(graph.ends, len(graph.size)), np.bincount(top.piece_of)
    for _ in range(_SWEEPS):
        _settle_borders(adjacency, graph.affinity, top.piece_of, members, np.zeros(len(members)))
    return top


def _cuts(graph: AffinityGraph, component_of: Ints) -> Iterator[_Proposal]:
    """The cuts in order. Their sides take the next two numbers, after the components' tree."""
    proposals: list[_Proposal] = []

    def propose(node: int, vertices: Ints, piece: AffinityGraph) -> None:
        cost, side = cheapest_cut(piece)
        if cost < _HOPELESS:
            heapq.heappush(proposals, _Proposal(cost, node, vertices, piece, side))

    for component in np.unique(component_of[graph.ends[:, 0]]).tolist():
        inside = component_of == component
        propose(component, np.flatnonzero(inside), _subgraph(graph, inside))
    node, work = 2 * int(component_of.max()) + 1, 0
    while proposals and work < _MOST_WORK:
        threads.checkpoint()
        cut = heapq.heappop(proposals)
        work += len(cut.graph.ends)
        yield cut
        for side in (cut.side, ~cut.side):
            propose(node, cut.vertices[side], _subgraph(cut.graph, side))
            node += 1


def _cuts_between_groups(costs: Floats) -> int:
    """How many cuts cost less than the top of the last jump; 0 if there is no jump."""
    level = np.maximum.accumulate(costs)
    if len(costs) < _MOST_CUTS:
        level = np.append(level, _HOPELESS)
    counts = np.arange(1, len(costs) + 1, dtype=np.int64)
    ahead = np.minimum(np.ceil(_AHEAD * counts).astype(np.int64), len(level) - 1)
    jumped_to = _JUMP * level[: len(costs)]
    last_jump = jumped_to[level[ahead] >= jumped_to].max(initial=0.0)
    return int(np.searchsorted(level, last_jump))


def _part_components(sizes: list[float]) -> list[_Split]:
    """Huffman's tree, from the root down, so that the largest components are parted first."""
    heap = sorted((size, node) for node, size in enumerate(sizes))
    joins = []
    for node in range(len(sizes), 2 * len(sizes) - 1):
        (left_size, left), (right_size, right) = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (left_size + right_size, node))
        joins.append(_Split(node, left, right))
    return joins[::-1]


def _subgraph(graph: AffinityGraph, inside: Flags) -> AffinityGraph:
    kept = inside[graph.ends[:, 0]] & inside[graph.ends[:, 1]]
    number = np.cumsum(inside, dtype=np.int64) - 1
    return AffinityGraph(
        number[graph.ends[kept]],
        graph.affinity[kept],
        graph.bridges[kept],
        graph.volume[inside],
        graph.size[inside],
    )


def _as_top(leaf_of: Ints, splits: list[_Split]) -> Top:
    """Renumber the nodes: the leaves first, then the others from the last split to the first."""
    rows = np.array(splits[::-1], np.int64).reshape(-1, 3)
    nodes = np.concatenate([np.flatnonzero(np.bincount(leaf_of)), rows[:, 0]])
    number = np.empty(len(nodes), np.int64)
    number[nodes] = np.arange(len(nodes), dtype=np.int64)
    return Top(number[leaf_of], np.ascontiguousarray(number[rows[:, 1:]]))


@lean_kernel
def _settle_borders(
    adjacency: Adjacency, affinity: Floats, piece_of: Ints, members: Ints, pull: Floats
) -> None:
    """Move each vertex to the piece that holds it most, to undo early merges that were wrong."""
    for vertex in range(len(piece_of)):
        own = best = piece_of[vertex]
        start, stop = adjacency.offsets[vertex], adjacency.offsets[vertex + 1]
        for arc in range(start, stop):
            pull[piece_of[adjacency.head[arc]]] += affinity[adjacency.edge[arc]]
        for arc in range(start, stop):
            piece = piece_of[adjacency.head[arc]]
            if pull[piece] > pull[best]:
                best = piece
        for arc in range(start, stop):
            pull[piece_of[adjacency.head[arc]]] = 0.0
        if members[own] > 1:
            piece_of[vertex] = best
            members[own] -= 1
            members[best] += 1
