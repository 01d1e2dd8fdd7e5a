"""Recognise a bisectable tree in linear time, and read off its hierarchy.

An edge is *odd* if it has an odd number of vertices on each side. The paper contracts the odd
edges, which must be half as many as the vertices, and repeats. Contracting halves every count, so
an edge's *level*, the round in which it is odd, is the number of times that 2 divides its count.
"""

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import components, root_forest


def edge_levels(n: int, ends: Ints) -> Ints | None:
    """The level of each edge, if they form a bisectable tree on n vertices."""
    if len(ends) != n - 1 or n & (n - 1) or (rooted := _rooted(n, ends)) is None:
        return None
    order, parent, edge = rooted
    below = np.ones(n, np.int64)
    _count_descendants(order, parent, below)
    levels = np.empty(n - 1, np.int64)
    levels[edge[1:]] = np.frexp(below[1:] & -below[1:])[1] - 1
    counts = np.bincount(levels, minlength=n.bit_length() - 1)
    halvings = n >> np.arange(1, len(counts) + 1, dtype=np.int64)
    return levels if np.array_equal(counts, halvings) else None


def _rooted(n: int, ends: Ints) -> tuple[Ints, Ints, Ints] | None:
    return root_forest(ends, n) if components(ends, n).max() == 0 else None


@kernel
def _count_descendants(order: Ints, parent: Ints, below: Ints) -> None:
    for i in range(len(order) - 1, 0, -1):
        below[parent[order[i]]] += below[order[i]]


class Bisection:
    """The `Clustering` that halves a bisectable tree again and again. Every edge has length 1."""

    objective = "mst"
    unit = ""
    joins = 0

    def __init__(self, ends: Ints, levels: Ints) -> None:
        self.sites = count = len(ends) + 1
        rows, first_id = [np.empty((0, 2), np.int64)], 0
        while count > 1:
            pairs = ends[levels == 0]
            merged = np.empty(count, np.int64)
            rows.append(first_id + pairs)
            merged[pairs] = np.arange(len(pairs), dtype=np.int64)[:, None]
            ends = merged[ends[levels > 0]]
            levels = levels[levels > 0] - 1
            first_id, count = first_id + count, count // 2
        self.children = np.concatenate(rows)

    def costs(self) -> Floats:
        sizes = 1 << np.arange(1, self.sites.bit_length(), dtype=np.int64)
        return np.repeat(sizes - 1.0, self.sites // sizes)

    def stages(self) -> list[Ints]:
        return []

    def lower_bound(self) -> float:
        return float(least_unit_cost(self.sites))


def least_unit_cost(n: int) -> int:
    """The paper's bound, i·2^i − 2^i + 1, for n = 2^i points that are at least 1 apart."""
    return (n.bit_length() - 2) * n + 1
