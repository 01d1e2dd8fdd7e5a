"""Split the search for a cover at the graph's cut vertices, or refute it there.

At level l, the cluster that holds a vertex v is joined to another of 2^l vertices. That one does
not hold v, so it lies within one of the pieces that hang on v. Hence the sizes of those pieces,
modulo 2^i, share no binary digit, and their digits say at which levels each piece is joined. So
each *block*, a part that no single vertex disconnects, can be solved alone: its vertices are merely
*booked* elsewhere at certain levels.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import adjacency_of


class BiconnectedComponent(NamedTuple):
    edges: Ints  # as indices into the graph's
    ends: Ints  # on the block's own vertices
    booked: list[int]  # for each of those, a bit for every level at which it is joined outside


def find_blocks(
    n: int, ends: Ints, i: int, tick: Callable[[], None]
) -> list[BiconnectedComponent] | None:
    """Of a simple graph whose components' sizes 2^i divides. None if there can be no cover."""
    levels = (1 << i) - 1
    taken, found = [0] * n, []
    for top, size, listed in _search(n, ends, tick):
        if taken[top] & size & levels:
            return None
        taken[top] |= size & levels
        found.append((top, size & levels, np.array(listed, np.int64)))
    blocks = []
    for top, own, edges in found:
        tick()
        vertices, local = np.unique(ends[edges].ravel(), return_inverse=True)
        booked = [levels & ~own if v == top else taken[v] for v in vertices.tolist()]
        if not _has_enough_clusters(booked, i):
            return None
        blocks.append(BiconnectedComponent(edges, local.reshape(-1, 2), booked))
    return blocks


def _has_enough_clusters(booked: list[int], i: int) -> bool:
    """At each level, the booked vertices must lie in different clusters, and the rest pair up."""
    clusters = len(booked)
    masks = list(filter(None, booked))
    for level in range(i):
        away = sum(mask >> level & 1 for mask in masks)
        if away > clusters or (clusters - away) % 2:
            return False
        clusters = (clusters + away) // 2
    return True


def _search(n: int, ends: Ints, tick: Callable[[], None]) -> Iterator[tuple[int, int, list[int]]]:
    """Hopcroft and Tarjan's: each block's top vertex, how many hang on it there, and its edges."""
    offsets, head, edge = (array.tolist() for array in adjacency_of(ends, n))
    cursor = offsets[:-1]
    entered = [0] * n
    low = [0] * n
    size = [1] * n
    time, met = 0, list[int]()
    for root in range(n):
        if entered[root]:
            continue
        path = [(root, -1, 0)]  # each vertex, the edge to it, and how many edges were met before
        while path:
            vertex, arrival, before = path[-1]
            if not entered[vertex]:
                entered[vertex] = low[vertex] = time = time + 1
            if (arc := cursor[vertex]) < offsets[vertex + 1]:
                cursor[vertex], other = arc + 1, head[arc]
                if arc % 4096 == 0:
                    tick()
                if not entered[other]:
                    path.append((other, edge[arc], len(met)))
                if edge[arc] != arrival and entered[other] < entered[vertex]:
                    met.append(edge[arc])
                    low[vertex] = min(low[vertex], entered[other] or time)
                continue
            path.pop()
            if path:
                parent = path[-1][0]
                size[parent] += size[vertex]
                low[parent] = min(low[parent], low[vertex])
                if low[vertex] >= entered[parent]:
                    yield parent, size[vertex], met[before:]
                    del met[before:]
