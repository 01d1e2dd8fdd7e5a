"""Sites in a geometry as a metric space, whose spanning trees take near-linear time."""

import numpy as np

from squarepants._core.arrays import Floats, Ints
from squarepants._core.boruvka import complete_tree
from squarepants._core.kdtree import Cloud
from squarepants._metric import prim
from squarepants._metric.space import Edges, Metric, Sets, root_forest
from squarepants._runtime import threads
from squarepants._spaces.sites import Sites

_SMALL = 192


class CloudMetric(Metric):
    def __init__(self, sites: Sites) -> None:
        self._sites, self._cloud = sites, sites.cloud()
        ends = complete_tree(self._cloud, np.empty((0, 2), np.int64))
        self._tree = Edges(ends, sites.distances(*ends.T))
        _, self._parent, up = root_forest(ends, len(sites))
        self._rise = self._tree.weights[up]

    def __len__(self) -> int:
        return len(self._sites)

    def spanning_forest(self) -> Edges:
        return self._tree

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        return np.concatenate(threads.run(self._measure, sets.batches(2 * threads.GRAIN)))

    def _measure(self, sets: Sets) -> Floats:
        large = sets.stop - sets.start > _SMALL
        small = sets._replace(stop=np.where(large, sets.start, sets.stop))
        kind = prim.CURVED if self._cloud.curved else prim.FLAT
        ends, owner = prim.small_trees(self._cloud.points, kind, small)
        lengths = np.zeros(len(large))
        np.add.at(lengths, owner, self._sites.distances(*ends.T))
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
        return float(self._rise[members[kept]].sum() + self._sites.distances(*added.T).sum())
