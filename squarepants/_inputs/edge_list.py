"""An undirected graph, from which hierarchies and bisectable trees are made."""

from typing import NamedTuple

import numpy as np

from squarepants._bisectable.reductions import paths_to_subtree, subtree_to_metric
from squarepants._bisectable.search import find_trees
from squarepants._hierarchy.graphs import bisection_tree, cluster_edges
from squarepants._hierarchy.tree import Tree
from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.grouping import Grouping
from squarepants._validation.options import Options


class EdgeList(NamedTuple):
    """A graph on the vertices 0..n − 1, in which edge i joins the two of ``ends[i]``."""

    n: int
    ends: Ints

    def cluster(
        self,
        weights: Floats,
        options: Options,
        allow_disconnected: bool,
        vertices: Ints | None = None,
        grouping: Grouping | None = None,
    ) -> Tree:
        """A hierarchy of all vertices, or of only those given."""
        edges = self.ends, weights
        return cluster_edges(self.n, edges, options, allow_disconnected, vertices, grouping)

    def bisection_tree(self) -> Tree | None:
        """The hierarchy of halves, if the graph is a bisectable tree."""
        return bisection_tree(self.n, self.ends)

    def bisectable_cover(self, i: int, time_limit: float | None) -> tuple[Ints, Ints] | None:
        """The edges of disjoint i-bisectable trees that hold all vertices, and each one's tree."""
        return find_trees(self.n, self.ends, i, time_limit)

    def paths_to_subtree(self) -> "EdgeList":
        """A graph with a bisectable spanning tree exactly if paths of four vertices cover this."""
        size, added = paths_to_subtree(self.n)
        return EdgeList(size, np.concatenate([self.ends, added]))

    def subtree_to_metric(self) -> tuple[Floats, int]:
        """Distances, and a cost that they allow exactly if there is a bisectable spanning tree."""
        return subtree_to_metric(self.n, self.ends)
