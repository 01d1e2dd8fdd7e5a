"""Graphs as lists of edges and as arcs by vertex, their components, and rooted forests."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of
from squarepants._structures.groups import find, unite
from squarepants._structures.heap import pop, push


class Edges(NamedTuple):
    ends: Ints  # shape (edges, 2)
    weights: Floats


NO_EDGES = Edges(np.empty((0, 2), np.int64), np.empty(0))


def two_way(edges: Edges, n: int) -> Edges:
    """Directed edges as undirected ones: between two vertices, the direction of greater weight.

    So a street that is listed both ways counts once, and so does a loop that is listed twice.
    """
    (tail, head), weights = edges.ends.T, edges.weights.copy()
    loops = np.flatnonzero(tail == head)
    digits, powers = np.frexp(weights[loops])
    first = np.unique(
        tail[loops] + 1j * np.ldexp(digits.astype(np.float32), powers, dtype=float),
        return_index=True,
    )[1]
    weights[np.delete(loops, first)] = 0.0
    pairs, pair = np.unique(
        np.minimum(tail, head) * n + np.maximum(tail, head), return_inverse=True
    )
    each_way = np.bincount(2 * pair + (tail > head), weights, 2 * len(pairs)).astype(np.float64)
    return Edges(np.column_stack(np.divmod(pairs, n)), each_way.reshape(-1, 2).max(axis=1))


def with_free_edges(edges: Edges, ends: Ints) -> Edges:
    return Edges(np.concatenate([edges.ends, ends]), np.append(edges.weights, np.zeros(len(ends))))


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
    order = np.empty(n, np.int64)
    parent = np.full(n, -1, np.int64)
    edge = np.full(n, -1, np.int64)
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
    parent = np.arange(n, dtype=np.int64)
    _connect(np.ascontiguousarray(ends), parent)
    is_root = parent == np.arange(n, dtype=np.int64)
    label_of_root = np.cumsum(is_root, dtype=np.int64) - 1
    return label_of_root[parent]


@kernel
def _connect(ends: Ints, parent: Ints) -> None:
    for edge in range(len(ends)):
        unite(parent, ends[edge, 0], ends[edge, 1])
    for vertex in range(len(parent)):
        parent[vertex] = find(parent, vertex)


def forest_of(ends: Ints, n: int) -> Flags:
    """The edges that join two components when they are taken in order, as in Kruskal's method."""
    chosen = np.empty(len(ends), np.bool_)
    _choose(np.ascontiguousarray(ends), np.arange(n, dtype=np.int64), chosen)
    return chosen


@kernel
def _choose(ends: Ints, parent: Ints, chosen: Flags) -> None:
    for edge in range(len(ends)):
        chosen[edge] = unite(parent, ends[edge, 0], ends[edge, 1])


def attaching(ends: Ints, is_host: Flags) -> tuple[Flags, Ints]:
    """The first edges that hang each other vertex on one host; and each vertex's host, or −1."""
    n, hosts = len(is_host), np.flatnonzero(is_host)
    if len(ends) == 0:
        return np.empty(0, np.bool_), np.where(is_host, np.arange(n, dtype=np.int64), -1)
    chosen = forest_of(np.where(is_host[ends], n, ends), n + 1)
    tree = components(ends[chosen], n)
    host = np.full(n, -1, np.int64)
    host[tree[hosts]] = hosts
    return chosen & (host[tree[ends[:, 0]]] >= 0), host[tree]


def distances_from(arcs: Edges, n: int, sources: Ints) -> Floats:
    """Vertices × sources: the lengths of the shortest paths along some directed edges."""
    order = np.argsort(arcs.ends[:, 0], kind="stable")
    offsets = offsets_of(np.bincount(arcs.ends[:, 0], minlength=n))
    heads = arcs.ends[order, 1]
    weights = arcs.weights[order]
    table = np.empty((n, len(sources)))

    def search(span: tuple[int, int]) -> None:
        start, stop = span
        distances = np.full((stop - start, n), np.inf)
        no_owners = np.empty(0, np.int64)
        keys = np.empty(len(heads) + 1)
        items = np.empty(len(heads) + 1, np.int64)
        for distance, source in zip(distances, sources[start:stop], strict=True):
            threads.checkpoint()
            only_source = np.array([source], np.int64)
            _dijkstra(offsets, heads, weights, only_source, distance, no_owners, keys, items)
        table[:, start:stop] = distances.T

    threads.run(search, threads.spans(len(sources), 8))
    return table


def graph_voronoi(
    offsets: Ints, heads: Ints, weights: Floats, sources: Ints
) -> tuple[Floats, Ints]:
    """Each vertex's distance from the nearest source, and that one's position, or −1.

    The arcs out of v are ``offsets[v]:offsets[v + 1]``.
    """
    n = len(offsets) - 1
    distance = np.full(n, np.inf)
    owner = np.full(n, -1, np.int64)
    owner[sources] = np.arange(len(sources), dtype=np.int64)
    capacity = len(heads) + len(sources)
    keys = np.empty(capacity)
    items = np.empty(capacity, np.int64)
    _dijkstra(offsets, heads, weights, sources, distance, owner, keys, items)
    return distance, owner


@kernel
def _dijkstra(
    offsets: Ints,
    heads: Ints,
    weights: Floats,
    sources: Ints,
    distance: Floats,
    owner: Ints,
    keys: Floats,
    items: Ints,
) -> None:
    """From all sources at once. Unless `owner` is empty, it spreads along the shortest paths."""
    size = 0
    for source in sources:
        distance[source] = 0.0
        size = push(keys, items, size, 0.0, source)
    while size > 0:
        reached, vertex = keys[0], items[0]
        size = pop(keys, items, size)
        if reached != distance[vertex]:  # a shorter path has been found since
            continue
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            head = heads[arc]
            arrival = reached + weights[arc]
            if arrival < distance[head]:
                distance[head] = arrival
                if len(owner) > 0:
                    owner[head] = owner[vertex]
                size = push(keys, items, size, arrival, head)
