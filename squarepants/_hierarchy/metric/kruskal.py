"""A minimum spanning forest that, where weights tie, is as near to a path as is easily found.

Paths split best: on one of equal weights, the paper's clustering meets its lower bound.
"""

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Flags, Ints
from squarepants._structures.graphs import Adjacency, Edges, adjacency_of
from squarepants._structures.groups import unite


def spanning_forest(edges: Edges, n: int) -> Edges:
    """The edges must be sorted by weight."""
    ends, weights = edges
    lightest = int(np.searchsorted(weights, weights[:1], side="right").sum())
    if lightest > 2:
        adjacency = adjacency_of(ends[:lightest], n)
        walked = np.zeros(lightest, np.bool_)
        free = np.diff(adjacency.offsets)
        _walk(adjacency, np.argsort(free, kind="stable"), free, walked)
        ends = np.concatenate([ends[:lightest][walked], ends[:lightest][~walked], ends[lightest:]])
    chosen = np.empty(max(n - 1, 0), np.int64)
    count = _kruskal(
        Edges(ends, weights), np.arange(n, dtype=np.int64), np.zeros(n, np.int64), chosen
    )
    return Edges(ends[chosen[:count]], weights[chosen[:count]])


@kernel
def _walk(adjacency: Adjacency, starts: Ints, free: Ints, walked: Flags) -> None:
    """Cover the vertices with paths by Warnsdorff's rule: step to where the fewest ways are left.

    `free` counts each vertex's unvisited neighbours, and is negative once it has been visited.
    """
    for vertex in starts:
        while free[vertex] >= 0:
            free[vertex], best, fewest = -1, -1, len(adjacency.head)
            for arc in range(adjacency.offsets[vertex], adjacency.offsets[vertex + 1]):
                other = adjacency.head[arc]
                free[other] -= 1
                if 0 <= free[other] < fewest:
                    best, fewest = arc, free[other]
            if best >= 0:
                walked[adjacency.edge[best]], vertex = True, adjacency.head[best]


@kernel
def _kruskal(edges: Edges, parent: Ints, degree: Ints, chosen: Ints) -> int:
    """Among edges of equal weight, those that keep degrees low go first."""
    ends, weights = edges
    count = start = 0
    while start < len(weights):
        stop = start + 1
        while stop < len(weights) and weights[stop] == weights[start]:
            stop += 1
        for cap in (2, 3, 5, len(parent)):
            if stop - start == 1 and cap < len(parent):
                continue
            for edge in range(start, stop):
                a, b = ends[edge, 0], ends[edge, 1]
                if max(degree[a], degree[b]) < cap and unite(parent, a, b):
                    degree[a], degree[b] = degree[a] + 1, degree[b] + 1
                    chosen[count], count = edge, count + 1
        start = stop
    return count
