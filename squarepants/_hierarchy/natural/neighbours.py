"""Affinities of points, from their nearest neighbours and their minimum spanning tree.

Two points are joined if each is among the other's nearest, or by the tree. Their affinity is

    exp(−(length² + 2 × bottleneck²) / spacing²) / spacing³.

A point's *spacing* is its mean distance to its neighbours, and an edge's is the geometric mean of
its ends'. The *bottleneck* is the longest step on the tree's path between the ends: the gap that no
detour avoids. So the exponential finds gaps at any density, even between curves that lie side by
side, and the divisor makes a sparse place cheaper to cut than the dense ones around it.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.natural.affinity import affinity_graph, bridge_weights
from squarepants._hierarchy.natural.division import natural_top
from squarepants._hierarchy.top import Top
from squarepants._runtime.jit import lean_kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges

_NEIGHBOURS = 15

_USUAL_CUTS = 23
"""The cuts that a large set gets even if it shows no groups. Each one lengthens the hierarchy."""

_RANGE = 1e30
"""Lengths are clipped to within this factor of the typical spacing, so that powers are finite."""


class Neighbours(NamedTuple):
    """A row for each point: the nearest others in order, and how far they are."""

    points: Ints
    distances: Floats


def neighbour_count(n: int) -> int:
    """Fewer in a small set, whose groups are small too."""
    return min(_NEIGHBOURS, math.isqrt(n))


def top_of_neighbours(neighbours: Neighbours, tree: Edges, counts: Floats) -> Top:
    mutual = _mutual_pairs(neighbours)
    ends = np.concatenate([mutual.ends, tree.ends])
    spacings = neighbours.distances.mean(axis=1)
    typical = np.median(spacings[spacings > 0]) if spacings.any() else 1.0

    def relative(lengths: Floats) -> Floats:
        return np.clip(lengths, typical / _RANGE, typical * _RANGE) / typical

    spacing = np.sqrt(relative(spacings)[ends].prod(axis=1))
    length = relative(np.append(mutual.weights, tree.weights))
    bottleneck = relative(bottlenecks(tree, ends))
    affinity = np.exp(-(length**2 + 2 * bottleneck**2) / spacing**2) / spacing**3
    bridges = np.append(np.zeros(len(mutual.ends)), bridge_weights(relative(tree.weights)))
    least_cuts = min(math.isqrt(len(counts)) // 4 + 1, _USUAL_CUTS)
    graph = affinity_graph(Edges(ends, affinity), bridges, counts, relative(spacings) ** -3)
    return natural_top(graph, least_cuts)


def _mutual_pairs(neighbours: Neighbours) -> Edges:
    """Each point with those of its neighbours that have no full list of nearer ones."""
    reach = neighbours.distances[:, -1]
    point, rank = np.nonzero(neighbours.distances <= reach[neighbours.points])
    ends = np.column_stack([point, neighbours.points[point, rank]])
    return Edges(ends, neighbours.distances[point, rank])


def bottlenecks(tree: Edges, pairs: Ints) -> Floats:
    """The longest edge on the spanning tree's path between each pair."""
    n, order = len(tree.ends) + 1, np.argsort(tree.weights)
    parent, joined_at = np.arange(n, dtype=np.int64), np.full(n, np.inf)
    in_order = Edges(tree.ends[order], tree.weights[order])
    _join_by_size(in_order, parent, joined_at, np.ones(n, np.int64))
    longest = np.zeros(len(pairs))
    _climb_until_met(pairs, parent, joined_at, longest)
    return longest


@lean_kernel
def _join_by_size(tree: Edges, parent: Ints, joined_at: Floats, size: Ints) -> None:
    """Kruskal's unions, kept as a forest of logarithmic depth whose weights rise to the root."""
    for edge in range(len(tree.weights)):
        small, large = tree.ends[edge, 0], tree.ends[edge, 1]
        while parent[small] != small:
            small = parent[small]
        while parent[large] != large:
            large = parent[large]
        if size[small] > size[large]:
            small, large = large, small
        parent[small], joined_at[small] = large, tree.weights[edge]
        size[large] += size[small]


@lean_kernel
def _climb_until_met(pairs: Ints, parent: Ints, joined_at: Floats, longest: Floats) -> None:
    for pair in range(len(pairs)):
        lower, upper = pairs[pair, 0], pairs[pair, 1]
        while lower != upper:
            if joined_at[lower] > joined_at[upper]:
                lower, upper = upper, lower
            longest[pair] = joined_at[lower]
            lower = parent[lower]
