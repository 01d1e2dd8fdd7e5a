"""The minimum spanning tree of a cloud, by Borůvka's algorithm on a k-d tree.

In each round every component finds its shortest edge out. A search skips nodes that lie wholly in
its own component, or beyond the best edge that the component has so far.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry import kdtree
from squarepants._geometry.kdtree import Cloud, KDTree, is_leaf, separation, separation_from_box
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import find, unite


class _Components(NamedTuple):
    parent: Ints
    node_component: Ints  # −1 for a node that holds several
    floor: Floats  # for each point, a separation within which it has no foreign neighbour
    neighbour: Ints  # for each point, its nearest foreign point at the last search, or −1
    shortest: Floats  # for each component
    source: Ints  # for each component, the inner end of its shortest edge


def complete_tree(cloud: Cloud, known: Ints) -> Ints:
    """The edges that make `known`, some edges of a minimum spanning tree, into a whole one."""
    tree = kdtree.build(cloud)
    n = len(tree.order)
    place = np.empty(n, np.int64)
    place[tree.order] = np.arange(n, dtype=np.int64)
    labels = np.empty(len(tree.lo), np.int64)
    forest = _Components(
        np.arange(n, dtype=np.int64),
        labels,
        np.zeros(n),
        np.full(n, -1, np.int64),
        np.empty(n),
        np.full(n, -1, np.int64),
    )
    edges = np.empty((n - 1, 2), np.int64)
    edges[: len(known)] = place[known]
    count = _start_round(tree, forest, edges, 0, len(known))
    while count < n - 1:
        largest = int(np.bincount(forest.parent).argmax())  # the others' edges suffice
        forest.source[largest] = -1
        for start, stop in threads.spans(n, 4 * threads.GRAIN):
            threads.checkpoint()
            _search(tree, forest, largest, start, stop)
        count = _start_round(tree, forest, edges, count, count)
    return tree.order[edges[len(known) :]]


@kernel
def _start_round(tree: KDTree, forest: _Components, edges: Ints, first: int, count: int) -> int:
    """Take in ``edges[first:count]`` and the edges just found; return the new number of edges."""
    parent, labels = forest.parent, forest.node_component
    for edge in range(first, count):
        unite(parent, edges[edge, 0], edges[edge, 1])
    for component in range(len(parent)):
        i = forest.source[component]
        if i >= 0 and unite(parent, i, forest.neighbour[i]):
            edges[count, 0], edges[count, 1] = i, forest.neighbour[i]
            count += 1
        forest.shortest[component], forest.source[component] = np.inf, -1
    for i in range(len(parent)):
        parent[i] = find(parent, i)
    for i in range(len(parent)):
        j = forest.neighbour[i]
        if j >= 0 and parent[j] == parent[i]:
            forest.neighbour[i] = -1
        elif j >= 0 and forest.floor[i] < forest.shortest[parent[i]]:
            forest.shortest[parent[i]], forest.source[parent[i]] = forest.floor[i], i
    for node in range(len(labels) - 1, -1, -1):
        if is_leaf(tree, node):
            labels[node] = parent[tree.lo[node]]
            for i in range(tree.lo[node], tree.hi[node]):
                if parent[i] != labels[node]:
                    labels[node] = -1
        else:
            same = labels[2 * node + 1] == labels[2 * node + 2]
            labels[node] = labels[2 * node + 1] if same else -1
    return count


@kernel
def _search(tree: KDTree, forest: _Components, skipped: int, start: int, stop: int) -> None:
    nodes = np.empty(kdtree.SEARCH_DEPTH, np.int64)
    bounds = np.empty(kdtree.SEARCH_DEPTH)
    for i in range(start, stop):
        own = forest.parent[i]
        if own != skipped and forest.floor[i] < forest.shortest[own]:
            forest.floor[i], forest.neighbour[i] = _nearest_foreign(tree, forest, i, nodes, bounds)
            if forest.neighbour[i] >= 0:
                forest.shortest[own], forest.source[own] = forest.floor[i], i


@routine
def _nearest_foreign(
    tree: KDTree, forest: _Components, i: int, nodes: Ints, bounds: Floats
) -> tuple[float, int]:
    own = forest.parent[i]
    least, nearest = forest.shortest[own], -1
    nodes[0], bounds[0], height = 0, 0.0, 1
    while height > 0:
        height -= 1
        node = nodes[height]
        if bounds[height] >= least or forest.node_component[node] == own:
            continue
        if is_leaf(tree, node):
            for j in range(tree.lo[node], tree.hi[node]):
                gap = separation(tree.points, i, j, tree.curved)
                if gap < least and forest.parent[j] != own:
                    least, nearest = gap, j
            continue
        left = separation_from_box(tree, i, 2 * node + 1)
        right = separation_from_box(tree, i, 2 * node + 2)
        far = int(left <= right)
        nodes[height], bounds[height] = 2 * node + 1 + far, max(left, right)
        nodes[height + 1], bounds[height + 1] = 2 * node + 2 - far, min(left, right)
        height += 2
    return least, nearest
