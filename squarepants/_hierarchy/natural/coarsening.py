"""Merge the vertices that are most firmly attached, round after round, and find cheap cuts so.

What is merged last is what holds together least. So the sets that arise on the way are the
candidates for one side of a cut.
"""

import numpy as np

from squarepants._hierarchy.natural.affinity import AffinityGraph, attachment, side_cost
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.groups import find, unite
from squarepants._structures.heap import pop, push

_BRISK, _CAREFUL = 3, 8
"""In a round, one vertex in so many joins a neighbour."""


def coarsened(graph: AffinityGraph, most: int) -> tuple[AffinityGraph, Ints]:
    """A graph in which at most so many vertices have edges, and where each vertex went."""
    merged_into = np.arange(len(graph.size), dtype=np.int64)
    while (linked := np.count_nonzero(np.bincount(graph.ends.ravel()))) > most:
        threads.checkpoint()
        labels = _merge_firmest(graph, int(linked) // _BRISK)
        graph, merged_into = _contract(graph, labels), labels[merged_into]
    return graph, merged_into


def thinned(graph: AffinityGraph, most: int) -> AffinityGraph:
    """Keep so many of the firmest edges, and the bridges, which keep the graph connected.

    Merging leaves few edges between points, but most of those of a social network.
    """
    if len(graph.ends) <= most:
        return graph
    firmness = graph.affinity * (1 / graph.volume[graph.ends]).sum(axis=1)
    kept = graph.bridges > 0
    kept[np.argsort(-firmness, kind="stable")[:most]] = True
    return graph._replace(
        ends=graph.ends[kept], affinity=graph.affinity[kept], bridges=graph.bridges[kept]
    )


def cheapest_cut(graph: AffinityGraph) -> tuple[float, Flags]:
    """The cost of the cheapest cut that merging comes upon, and one of its sides."""
    side = np.zeros(len(graph.size), np.bool_)
    return _search_cuts(graph, np.arange(len(side), dtype=np.int64), side), side


@kernel
def _search_cuts(graph: AffinityGraph, merged_into: Ints, side: Flags) -> float:
    least = np.inf
    while len(graph.size) > 1:
        cost, cheapest = _cheapest_vertex(graph)
        if cost < least:
            least = cost
            for vertex in range(len(side)):
                side[vertex] = merged_into[vertex] == cheapest
        if len(graph.ends) == 0:
            break
        labels = _merge_firmest(graph, max(len(graph.size) // _CAREFUL, 1))
        graph = _contract(graph, labels)
        for vertex in range(len(side)):
            merged_into[vertex] = labels[merged_into[vertex]]
    return least


@kernel
def _cheapest_vertex(graph: AffinityGraph) -> tuple[float, int]:
    """The least cost of cutting one vertex from all the others, and that vertex."""
    n = len(graph.size)
    affinity, bridges = np.zeros(n), np.zeros(n)
    for edge in range(len(graph.ends)):
        for end in range(2):
            affinity[graph.ends[edge, end]] += graph.affinity[edge]
            bridges[graph.ends[edge, end]] += graph.bridges[edge]
    other_volume, other_size = _sums_of_others(graph.volume), _sums_of_others(graph.size)
    least, cheapest = np.inf, 0
    for v in range(n):
        own_cost = side_cost(affinity[v], bridges[v], graph.volume[v], graph.size[v])
        other_cost = side_cost(affinity[v], bridges[v], other_volume[v], other_size[v])
        if own_cost + other_cost < least:
            least, cheapest = own_cost + other_cost, v
    return least, cheapest


@kernel
def _sums_of_others(values: Floats) -> Floats:
    """Subtracting from the total would leave nothing of the others, beside a very dense cluster."""
    sums = np.zeros(len(values))
    before = after = 0.0
    for i in range(len(values)):
        mirrored = len(values) - 1 - i
        sums[i] += before
        sums[mirrored] += after
        before += values[i]
        after += values[mirrored]
    return sums


@kernel
def _merge_firmest(graph: AffinityGraph, count: int) -> Ints:
    """New labels, after so many vertices have each joined the neighbour that holds it most."""
    n = len(graph.size)
    firmest, partner = np.zeros(n), np.empty(n, np.int64)
    boss, labels = np.empty(n, np.int64), np.empty(n, np.int64)
    for vertex in range(n):
        partner[vertex], boss[vertex] = -1, vertex
    for edge in range(len(graph.ends)):
        firmness = 0.0
        for end in range(2):
            vertex = graph.ends[edge, end]
            firmness += attachment(
                graph.affinity[edge], graph.bridges[edge], graph.volume[vertex], graph.size[vertex]
            )
        for end in range(2):
            vertex = graph.ends[edge, end]
            if firmness >= firmest[vertex]:
                firmest[vertex], partner[vertex] = firmness, graph.ends[edge, 1 - end]

    keys, chosen, height = np.empty(count + 1), np.empty(count + 1, np.int64), 0
    for vertex in range(n):
        if partner[vertex] >= 0 and (height < count or firmest[vertex] > keys[0]):
            height = push(keys, chosen, height, firmest[vertex], vertex)
            if height > count:
                height = pop(keys, chosen, height)
    for slot in range(height):
        unite(boss, chosen[slot], partner[chosen[slot]])

    used = 0
    for vertex in range(n):
        if boss[vertex] == vertex:
            labels[vertex] = used
            used += 1
        else:
            labels[vertex] = labels[find(boss, vertex)]
    return labels


@kernel
def _contract(graph: AffinityGraph, labels: Ints) -> AffinityGraph:
    """Make one vertex of each label, and one edge of all those between two labels."""
    n, edges = 0, len(graph.ends)
    for label in labels:
        n = max(n, label + 1)
    volume, size = np.zeros(n), np.zeros(n)
    first_edge, next_edge = np.empty(n, np.int64), np.empty(edges, np.int64)
    edge_to = np.empty(n, np.int64)  # the newest edge that has each vertex as its higher end
    for vertex in range(len(labels)):
        label = labels[vertex]
        volume[label] += graph.volume[vertex]
        size[label] += graph.size[vertex]
        first_edge[label] = edge_to[label] = -1
    for edge in range(edges):
        one, other = labels[graph.ends[edge, 0]], labels[graph.ends[edge, 1]]
        if one != other:
            low = min(one, other)
            next_edge[edge], first_edge[low] = first_edge[low], edge

    ends, affinity, bridges = np.empty((edges, 2), np.int64), np.zeros(edges), np.zeros(edges)
    count = 0
    for low in range(n):
        edge, start = first_edge[low], count
        while edge >= 0:
            high = max(labels[graph.ends[edge, 0]], labels[graph.ends[edge, 1]])
            if edge_to[high] < start:
                ends[count, 0], ends[count, 1], edge_to[high] = low, high, count
                count += 1
            affinity[edge_to[high]] += graph.affinity[edge]
            bridges[edge_to[high]] += graph.bridges[edge]
            edge = next_edge[edge]
    return AffinityGraph(ends[:count], affinity[:count], bridges[:count], volume, size)
