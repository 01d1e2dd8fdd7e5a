"""The natural top of a graph.

An edge holds firmly if it is short, and if its ends have the same neighbours. Where all lengths are
equal only the second counts, and the clusters are communities.
"""

import math

import numpy as np
from numpy.typing import NDArray

from squarepants._hierarchy.natural.affinity import affinity_graph, bridge_weights, without_roundoff
from squarepants._hierarchy.natural.division import natural_top
from squarepants._hierarchy.top import Top
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Adjacency, Edges, adjacency_of, forest_of

_LONGEST = 1e30
"""The most typical lengths that an edge counts as, so that its square is finite."""

_COLOUR_ROUNDS = 6


def top_of_graph(edges: Edges, counts: Ints) -> Top:
    """Vertex v stands for ``counts[v]`` rows, and the edges' weights are lengths.

    Loops and parallel edges are allowed. The first splits part the components, and nothing else.
    For some vertices of a graph, pass their `GraphMetric.meetings`.
    """
    n = len(counts)
    if n < 2:
        return Top(np.zeros(n, np.int64), np.empty((0, 2), np.int64))
    ends, lengths = _simple(edges, n)
    lengths = _in_typical_lengths(lengths)
    order = _intrinsic_order(Edges(ends, lengths), counts)
    number = np.argsort(order)
    ends, lengths = _simple(Edges(number[ends], lengths), n)

    affinity = _squared_cosines(ends, n) / (1 + lengths**2)
    firmest_first = np.argsort(-affinity, kind="stable")
    tree = firmest_first[forest_of(ends[firmest_first], n)]
    bridges = np.zeros(len(ends))
    bridges[tree] = bridge_weights(lengths[tree])
    rows = counts[order].astype(np.float64)
    graph = affinity_graph(Edges(ends, affinity), bridges, rows, np.ones(n))
    top = natural_top(graph, least_cuts=math.isqrt(n))
    return Top(top.piece_of[number], top.children)


def _simple(edges: Edges, n: int) -> Edges:
    """The shortest edge between each two different vertices, in the order of their ends."""
    low, high = np.minimum(*edges.ends.T), np.maximum(*edges.ends.T)
    proper = low != high
    pairs, pair_of = np.unique(low[proper] * n + high[proper], return_inverse=True)
    lengths = np.full(len(pairs), np.inf)
    np.minimum.at(lengths, pair_of, edges.weights[proper])
    return Edges(np.column_stack(np.divmod(pairs, n)), lengths)


def _in_typical_lengths(lengths: Floats) -> Floats:
    """The unit is a short length, since most edges may well run between groups."""
    if not lengths.any():
        return lengths
    typical = np.quantile(lengths[lengths > 0], 0.1)
    return without_roundoff(np.minimum(lengths / _LONGEST, typical) / typical * _LONGEST)


def _intrinsic_order(edges: Edges, counts: Ints) -> Ints:
    """An order that the graph alone decides, to break ties by: that of colour refinement."""
    colour = _scrambled(counts.astype(np.uint64))
    edge_colour = _scrambled(edges.weights.view(np.uint64))
    for _ in range(_COLOUR_ROUNDS):
        refined = colour.copy()
        for tail, head in (edges.ends.T, edges.ends.T[::-1]):
            np.add.at(refined, tail, _scrambled(colour[head] + edge_colour))
        colour = _scrambled(refined)
    return np.argsort(colour, kind="stable")


def _scrambled(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A hash: multiplying by 2⁶⁴ over the golden ratio, with the high bits folded in."""
    words = (words ^ (words >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return words ^ (words >> np.uint64(29))


def _squared_cosines(ends: Ints, n: int) -> Floats:
    """How alike the neighbourhoods of each edge's ends are, where each vertex is in its own."""
    adjacency = adjacency_of(ends, n)
    common, seen_from = np.zeros(len(ends), np.int64), np.full(n, -1, np.int64)
    for start, stop in threads.spans(n):
        threads.checkpoint()
        _count_common_neighbours(adjacency, start, stop, seen_from, common)
    sizes = np.diff(adjacency.offsets) + 1.0
    return (common + 2.0) ** 2 / (sizes[ends[:, 0]] * sizes[ends[:, 1]])


@lean_kernel
def _count_common_neighbours(
    adjacency: Adjacency, start: int, stop: int, seen_from: Ints, common: Ints
) -> None:
    """Each edge reads the list of its end with fewer neighbours, so hubs cost little."""
    offsets, head = adjacency.offsets, adjacency.head
    for vertex in range(start, stop):
        degree = offsets[vertex + 1] - offsets[vertex]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            seen_from[head[arc]] = vertex
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            other = head[arc]
            other_degree = offsets[other + 1] - offsets[other]
            if other_degree < degree or (other_degree == degree and other < vertex):
                for onward in range(offsets[other], offsets[other + 1]):
                    if seen_from[head[onward]] == vertex:
                        common[adjacency.edge[arc]] += 1
