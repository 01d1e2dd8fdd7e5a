"""Cluster a metric space by the sum of subtree lengths."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from squarepants._hierarchy.metric.gaps import find_gaps, starts_at_gaps
from squarepants._hierarchy.metric.lattice import compact_tree
from squarepants._hierarchy.metric.measuring import gap_stages, spanning_bound, subtree_lengths
from squarepants._hierarchy.metric.space import Metric, Sets
from squarepants._hierarchy.metric.splitting import split_forest
from squarepants._hierarchy.metric.treelets import optimise_treelets
from squarepants._hierarchy.subsets import check_exact_size, optimal_tree
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import root_forest
from squarepants._structures.groups import Groups, groups_of, over_rows

_TIED = 1e-9
"""Weights that differ by this share are equal, but for the roundoff of a lattice's coordinates."""


class SubtreeClustering:
    """A `Clustering` for the "mst" objective.

    Parts that are infinitely far apart are joined last, and such a cluster costs the length of its
    spanning forest.
    """

    objective = "mst"
    unit = ""

    def __init__(self, space: Metric, method: str) -> None:
        self._metric, site_of = space.without_duplicates()
        self.sites = len(self._metric)
        self._forest = self._metric.spanning_forest()
        self.joins = max(self.sites - 1 - len(self._forest.weights), 0)
        self._tree = self._solve(method) if self.sites > 1 else np.empty((0, 2), np.int64)
        self.children = self._tree
        if self.sites < len(space):
            self.children = over_rows(
                groups_of(site_of), np.arange(self.sites, dtype=np.int64), self._tree
            )[0]

    def _solve(self, method: str) -> Ints:
        if method == "exact":
            children, roots = self._solve_exactly()
        else:
            children, _, roots = split_forest(self._forest, self.sites)
        children = self._joined(children, roots)
        return self._refine(children) if method == "refined" else children

    def _refine(self, paper: Ints) -> Ints:
        """Optimise the treelets of the cheapest start, and of equals the first."""
        starts = [*self._other_starts(), paper]
        if len(starts) > 1:
            costs = [self._measure(start).sum() for start in starts]
            paper = next(
                s for s, cost in zip(starts, costs, strict=True) if cost <= min(costs) * (1 + 1e-9)
            )
        return optimise_treelets(self._metric, paper, self.joins)

    def _other_starts(self) -> Iterator[Ints]:
        weights = self._forest.weights
        if (gaps := find_gaps(self._forest, self.sites)) is not None:
            if self.joins:
                children, _, roots = split_forest(self._forest, self.sites, gaps=True)
                yield self._joined(children, roots)
            else:
                yield from starts_at_gaps(self._metric, self._forest, gaps)
        elif not self.joins and weights.max() <= weights.min() * (1 + _TIED):
            ties = self._metric.pairs_within(weights.min() * (1 + _TIED))
            if ties is not None and (compact := compact_tree(ties, self.sites)) is not None:
                yield compact

    def _joined(self, children: Ints, roots: Ints) -> Ints:
        if not self.joins:
            return children
        lengths = np.zeros(len(roots))
        np.add.at(lengths, self._part_of_edges(), self._forest.weights)
        return np.concatenate([children, join_parts(roots, lengths, self.sites + len(children))])

    def _solve_exactly(self) -> tuple[Ints, Ints]:
        parts = self._parts()
        check_exact_size(np.diff(parts.offsets).max(), "connected points")
        trees, roots, first_id = [], [], self.sites
        for points in np.split(parts.rows, parts.offsets[1:-1]):
            children = optimal_tree(self._subset_lengths(points))[0]
            ids = np.append(points, first_id + np.arange(len(children), dtype=np.int64))
            trees.append(ids[children])
            roots.append(ids[-1])
            first_id += len(children)
        return np.concatenate(trees), np.array(roots)

    def _subset_lengths(self, points: Ints) -> Floats:
        n = len(points)
        pairs = points[np.indices((n, n), np.int64).reshape(2, -1).T].ravel()
        start = np.arange(0, len(pairs), 2, dtype=np.int64)
        stop = start + 2 - np.eye(n, dtype=np.int64).ravel()
        distances = self._metric.tree_lengths(Sets(pairs, start, stop)).reshape(n, n)
        lengths = np.zeros(1 << n)
        _grow_subset_trees(distances, lengths)
        return lengths

    def _parts(self) -> Groups:
        order, parent, _ = root_forest(self._forest.ends, self.sites)
        return Groups(order, np.append(np.flatnonzero(parent[order] < 0), self.sites))

    def _part_of_edges(self) -> Ints:
        part = np.zeros(self.sites, np.int64)
        if self.joins:
            parts = self._parts()
            part[parts.rows] = np.repeat(
                np.arange(self.joins + 1, dtype=np.int64), np.diff(parts.offsets)
            )
        return part[self._forest.ends[:, 0]]

    def costs(self) -> Floats:
        costs = self._measure(self._tree) if self.sites > 1 else np.empty(0)
        return np.concatenate([np.zeros(len(self.children) - len(costs)), costs])

    def _measure(self, children: Ints) -> Floats:
        return subtree_lengths(self._metric, self._forest, children, self.joins)

    def stages(self) -> list[Ints]:
        duplicates = len(self.children) - len(self._tree)
        return [duplicates + rows for rows in gap_stages(self._forest, self._tree)]

    def lower_bound(self) -> float:
        return spanning_bound(self._forest.weights, self._part_of_edges(), self.joins > 0)


def join_parts(roots: Ints, lengths: Floats, first_id: int) -> Ints:
    """Every join pays again for the parts in it, so Huffman's order is the cheapest."""
    heap = sorted(zip(lengths.tolist(), itertools.repeat(1), roots.tolist()))
    children = np.empty((len(roots) - 1, 2), np.int64)
    for row in range(len(children)):
        left, right = heapq.heappop(heap), heapq.heappop(heap)
        children[row] = left[2], right[2]
        heapq.heappush(heap, (left[0] + right[0], left[1] + right[1], first_id + row))
    return children


@kernel
def _grow_subset_trees(distances: Floats, lengths: Floats) -> None:
    """A spanning tree has a leaf, so it is a smaller one and that leaf's shortest edge."""
    n = len(distances)
    members = np.empty(n, np.int64)
    for subset in range(1, len(lengths)):
        count = 0
        for i in range(n):
            members[count] = i
            count += subset >> i & 1
        least = np.inf if count > 1 else 0.0
        for i in range(count):
            edge = np.inf
            for j in range(count):
                if j != i:
                    edge = min(edge, distances[members[i], members[j]])
            least = min(least, lengths[subset ^ (1 << members[i])] + edge)
        lengths[subset] = least
