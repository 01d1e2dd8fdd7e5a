"""A hierarchy from elsewhere, laid on some points: measured, cut and drawn like our own."""

from functools import cached_property

import numpy as np

from squarepants._hierarchy.lower_bound import perimeter_bound
from squarepants._hierarchy.metric.cloud import CloudMetric
from squarepants._hierarchy.metric.measuring import gap_stages, spanning_bound, subtree_lengths
from squarepants._hierarchy.points import cluster_points
from squarepants._hierarchy.scattered import outlines_of_rows
from squarepants._hierarchy.tree import Tree
from squarepants._runtime.jit import lean_kernel
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import charted, read_sites
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import (
    in_postorder,
    induced,
    split_order,
)
from squarepants._validation.aliases import PointsLike
from squarepants._validation.linkages import Linkage
from squarepants._validation.options import Options, check_on_a_map


def tree_on_points(
    linkage: Linkage,
    points: PointsLike,
    options: Options,
    datum: Datum | None = None,
    row_of_leaf: Ints | None = None,
) -> Tree:
    """By default, leaf i is row i of the points. A leaf whose row is −1 is left out."""
    check_on_a_map(options.space, "as_hierarchy")
    sites = charted(read_sites(points, options, datum))
    if row_of_leaf is not None:
        linkage = _with_leaves(linkage, row_of_leaf)
    rows = len(sites.groups.rows)
    if rows == 0 and linkage.leaves == 1:
        return cluster_points(points, options, datum)
    if rows != linkage.leaves:
        raise ValueError(
            f"tree has {len(linkage.children):,} rows, and so {linkage.leaves:,} leaves, but there "
            f"are {rows:,} points. Give the points that it was made from, in the same order."
        )
    clustering = _GivenClustering(sites, linkage.children, options.objective)
    tree = Tree(clustering, sites, outlines_of_rows(sites, linkage.children, options))
    if linkage.heights is not None and rows > 1:
        tree.splits = _splits(linkage.children, linkage.heights, linkage.priority)
    return tree


def linkage_of(tree: Tree) -> Linkage:
    """One that gives the same cuts."""
    rows, heights = tree.splits
    return Linkage(tree.children.copy(), heights, -np.argsort(rows).astype(np.float64))


def _with_leaves(linkage: Linkage, new: Ints) -> Linkage:
    """Let leaf i be known as ``new[i]``, or leave it out if that is −1."""
    children, ids = induced(linkage.children, new)
    kept_rows = ids[len(children) + 1 :] - linkage.leaves
    return Linkage(children, *(None if own is None else own[kept_rows] for own in linkage[1:]))


class _GivenClustering:
    """Coincident rows need not merge first here, so each is measured as a point of its own."""

    joins = 0

    def __init__(self, sites: ChartedSites, children: Ints, objective: str) -> None:
        self.children, self.objective = children, objective
        self.unit, self.sites, self._sites = sites.datum.unit, len(sites), sites
        self._rows = sites.subset(sites.groups.labels())

    @cached_property
    def _metric(self) -> CloudMetric:
        return CloudMetric(self._rows.cloud(), self._rows.distances)

    @cached_property
    def _costs(self) -> Floats:
        costs = np.zeros(len(self.children))
        if self.sites < 2:
            return costs
        if self.objective == "mst":
            return subtree_lengths(self._metric, self._metric.spanning_forest(), self.children)
        tree, rows = in_postorder(self.children)
        costs[rows] = self._rows.perimeters(tree)
        return costs

    def costs(self) -> Floats:
        return self._costs

    def stages(self) -> list[Ints]:
        if self.objective != "mst" or self.sites < 2:
            return []
        return gap_stages(self._metric.spanning_forest(), self.children)

    def lower_bound(self) -> float:
        sites = self._sites
        if len(sites) < 2:
            return 0.0
        if self.objective == "mst":
            weights = self._metric.spanning_forest().weights
            return spanning_bound(weights, np.zeros(len(weights), np.int64))
        root = float(self._costs[-1])
        return perimeter_bound(sites.cloud(), sites.least_distances, root, flat=sites.flat)


def _splits(children: Ints, heights: Floats, priority: Floats | None) -> tuple[Ints, Floats]:
    """As in SciPy, a cluster counts as high as the highest within it."""
    greatest = heights.copy()
    _raise_to_children(children, greatest)
    rows, unused = np.empty(len(children), np.int64), np.empty(len(children))
    split_order(children, greatest if priority is None else priority, rows, unused)
    return rows, greatest


@lean_kernel
def _raise_to_children(children: Ints, heights: Floats) -> None:
    for row in range(len(children)):
        for side in range(2):
            below = children[row, side] - len(children) - 1
            if below >= 0:
                heights[row] = max(heights[row], heights[below])
