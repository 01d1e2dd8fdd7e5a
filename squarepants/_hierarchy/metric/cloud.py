"""Sites in a geometry as a metric space, whose spanning trees take near-linear time."""

from collections.abc import Callable

import numpy as np

from squarepants._geometry.boruvka import complete_tree
from squarepants._geometry.kdtree import Cloud
from squarepants._hierarchy.metric import prim
from squarepants._hierarchy.metric.space import Metric, Sets, approach
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.graphs import Edges, root_forest
from squarepants._structures.groups import Groups, groups_of

_SMALL = 192

_SAMPLE = 2000
"""The most points of a group that are searched for the nearest to another."""


class CloudMetric(Metric):
    def __init__(self, cloud: Cloud, distances: Callable[[Ints, Ints], Floats]) -> None:
        self._cloud, self._distances = cloud, distances
        ends = complete_tree(self._cloud, np.empty((0, 2), np.int64))
        self._tree = Edges(ends, distances(*ends.T))
        _, self._parent, up = root_forest(ends, len(self))
        self._parent_weight = self._tree.weights[up]

    def __len__(self) -> int:
        return len(self._cloud.points)

    def spanning_forest(self) -> Edges:
        return self._tree

    def spanning_trees(self, groups: Groups) -> Edges:
        points, curved = self._cloud.points.take(groups.rows, axis=0), self._cloud.curved
        start, stop = groups.offsets[:-1], groups.offsets[1:]
        large = stop - start > _SMALL
        small = Sets(np.arange(len(points), dtype=np.int64), start[~large], stop[~large])
        trees = [prim.small_trees(points, prim.CURVED if curved else prim.FLAT, small)[0]]
        for lo, hi in zip(start[large], stop[large], strict=True):
            trees.append(
                lo + complete_tree(Cloud(points[lo:hi], curved), np.empty((0, 2), np.int64))
            )
        ends = np.concatenate(trees)
        return Edges(ends, self._distances(*groups.rows[ends].T))

    def between_groups(self, labels: Ints, count: int) -> Floats:
        def distances(these: Ints, those: Ints) -> Floats:
            return np.array(
                [self._distances(np.full(len(those), point, np.int64), those) for point in these],
                np.float64,
            )

        rows, offsets = groups_of(labels)
        sample = np.concatenate(
            [own[:: len(own) // _SAMPLE + 1] for own in np.split(rows, offsets[1:-1])]
        )
        return approach(Groups(sample, offsets_of(np.bincount(labels[sample]))), distances)

    def pairs_within(self, distance: float) -> Ints | None:
        from scipy.spatial import KDTree

        if self._cloud.curved:
            return None
        points = self._cloud.points / abs(self._cloud.points).max()
        reach = np.linalg.norm(np.subtract(*points[self._tree.ends.T]), axis=1).max() * (1 + 1e-6)
        pairs = KDTree(points).query_pairs(reach, output_type="ndarray").astype(np.int64)
        pairs = pairs[np.lexsort(pairs.T)]
        return pairs[self._distances(*pairs.T) <= distance]

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        return np.concatenate(threads.run(self._measure, sets.batches(2 * threads.GRAIN)))

    def _measure(self, sets: Sets) -> Floats:
        large = sets.stop - sets.start > _SMALL
        small = sets._replace(stop=np.where(large, sets.start, sets.stop))
        kind = prim.CURVED if self._cloud.curved else prim.FLAT
        ends, owner = prim.small_trees(self._cloud.points, kind, small)
        lengths = np.zeros(len(large))
        np.add.at(lengths, owner, self._distances(*ends.T))
        for i in np.flatnonzero(large):
            lengths[i] = self._measure_large(np.sort(sets.members[sets.start[i] : sets.stop[i]]))
        return lengths

    def _measure_large(self, members: Ints) -> float:
        """The whole's tree edges between two members belong to theirs, so few are missing."""
        parents = self._parent[members]
        above = np.minimum(np.searchsorted(members, parents), len(members) - 1)
        kept = np.flatnonzero(members[above] == parents)
        cloud = Cloud(self._cloud.points.take(members, axis=0), self._cloud.curved)
        added = members[complete_tree(cloud, np.column_stack([kept, above[kept]]))]
        return float(self._parent_weight[members[kept]].sum() + self._distances(*added.T).sum())
