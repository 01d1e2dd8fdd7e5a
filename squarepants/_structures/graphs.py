"""Graphs as lists of edges and as arcs by vertex, their components, and rooted forests."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.groups import find, unite


class Disconnected(ValueError):
    """The graph is in several pieces. An adapter can raise this as its own kind of error."""


class Edges(NamedTuple):
    ends: Ints  # shape (edges, 2)
    weights: Floats


def two_way(edges: Edges, n: int) -> Edges:
    """Directed edges as undirected ones: between two vertices, the direction of greater weight.

    So a street that is listed both ways counts once, and so does a loop that is listed twice.
    """
    (tail, head), weights = edges.ends.T, edges.weights.copy()
    loops = np.flatnonzero(tail == head)
    first = np.unique(tail[loops] + 1j * weights[loops].astype(np.float32), return_index=True)[1]
    weights[np.delete(loops, first)] = 0.0
    pairs, pair = np.unique(
        np.minimum(tail, head) * n + np.maximum(tail, head), return_inverse=True
    )
    each_way = np.bincount(2 * pair + (tail > head), weights, 2 * len(pairs)).astype(np.float64)
    return Edges(np.column_stack(np.divmod(pairs, n)), each_way.reshape(-1, 2).max(axis=1))


class Adjacency(NamedTuple):
    """The arcs out of v are ``offsets[v]:offsets[v + 1]``, in the order of the edges given."""

    offsets: Ints
    head: Ints
    edge: Ints


def adjacency_of(ends: Ints, n: int) -> Adjacency:
    offsets = offsets_of(np.bincount(ends.ravel(), minlength=n))
    adjacency = Adjacency(offsets, *np.empty((2, ends.size), np.int64))
    _fill_arcs(ends, offsets[:-1].copy(), adjacency)
    return adjacency


@kernel
def _fill_arcs(ends: Ints, cursor: Ints, adjacency: Adjacency) -> None:
    for edge in range(len(ends)):
        for side in range(2):
            arc = cursor[ends[edge, side]]
            adjacency.head[arc], adjacency.edge[arc] = ends[edge, 1 - side], edge
            cursor[ends[edge, side]] += 1


def root_forest(ends: Ints, n: int) -> tuple[Ints, Ints, Ints]:
    """A forest's vertices in depth-first order, and each one's parent and edge to it, or −1."""
    order, parent, edge = np.empty(n, np.int64), np.full(n, -1, np.int64), np.full(n, -1, np.int64)
    _descend(adjacency_of(ends, n), order, parent, edge)
    return order, parent, edge


@kernel
def _descend(adjacency: Adjacency, order: Ints, parent: Ints, edge: Ints) -> None:
    stack = np.empty(len(order), np.int64)
    count = 0
    for root in range(len(order)):
        stack[0], height = root, int(parent[root] < 0)
        while height > 0:
            height -= 1
            vertex = order[count] = stack[height]
            count += 1
            for arc in range(adjacency.offsets[vertex], adjacency.offsets[vertex + 1]):
                below = adjacency.head[arc]
                if below != parent[vertex]:
                    parent[below], edge[below], stack[height] = vertex, adjacency.edge[arc], below
                    height += 1


def components(ends: Ints, n: int) -> Ints:
    """A label from 0 for each vertex's connected component."""
    boss = np.arange(n, dtype=np.int64)
    _connect(np.ascontiguousarray(ends), boss)
    return (np.cumsum(boss == np.arange(n, dtype=np.int64), dtype=np.int64) - 1)[boss]


@kernel
def _connect(ends: Ints, boss: Ints) -> None:
    for edge in range(len(ends)):
        unite(boss, ends[edge, 0], ends[edge, 1])
    for vertex in range(len(boss)):
        boss[vertex] = find(boss, vertex)
