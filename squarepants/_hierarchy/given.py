"""A hierarchy from elsewhere, laid on some points: measured, cut and drawn like our own."""

from functools import cached_property

import numpy as np

from squarepants._hierarchy.lower_bound import perimeter_bound
from squarepants._hierarchy.methods import SiteHierarchy
from squarepants._hierarchy.metric.cloud import CloudMetric
from squarepants._hierarchy.metric.measuring import gap_stages, spanning_bound, subtree_lengths
from squarepants._hierarchy.outlines import OutlineFactory
from squarepants._hierarchy.points import cluster_points
from squarepants._hierarchy.tree import Tree
from squarepants._runtime.jit import lean_kernel
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import charted, read_sites
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.trees import greatest_below, in_postorder, layout_of, split_order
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
    tree = Tree(clustering, sites, _outline_factory(sites, linkage.children, options))
    if linkage.heights is not None and rows > 1:
        tree.splits = _splits(linkage.children, linkage.heights, linkage.priority)
    return tree


def linkage_of(tree: Tree) -> Linkage:
    """One that gives the same cuts."""
    rows, heights = tree.splits
    return Linkage(tree.children.copy(), heights, -np.argsort(rows).astype(np.float64))


def _with_leaves(linkage: Linkage, new: Ints) -> Linkage:
    """Let leaf i be known as ``new[i]``, or leave it out if that is −1."""
    children, ids = _induced(linkage.children, new)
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


def _outline_factory(sites: ChartedSites, children: Ints, options: Options) -> OutlineFactory:
    """A site goes by its middle row in the tree, which any cluster with most of its rows holds."""
    n, (rows, offsets) = len(children) + 1, sites.groups
    site_of, layout = sites.groups.labels(), layout_of(children, n)
    by_place = rows[np.lexsort((layout.start[rows], site_of[rows]))] if len(sites) < n else rows
    standing = by_place[(offsets[:-1] + offsets[1:] - 1) // 2]
    new = np.full(n, -1, np.int64)
    new[standing] = np.arange(len(sites), dtype=np.int64)
    on_sites, ids = _induced(children, new)

    tops, scattered = _coincident_clusters(children, site_of, standing)
    ids[: len(sites)] = tops
    tree, old_rows = in_postorder(on_sites)
    ids = np.append(ids[tree.order], ids[len(sites) + old_rows])
    return OutlineFactory(sites, SiteHierarchy(tree, None, True), options, children, ids, scattered)


def _coincident_clusters(children: Ints, site_of: Ints, standing: Ints) -> tuple[Ints, int]:
    """Each standing row's largest cluster that is all at its site; and the rows in no such."""
    n = len(site_of)
    if len(standing) == n:
        return standing, 0
    extremes = np.empty((2 * n - 1, 2))
    extremes[:n] = np.column_stack([site_of, -site_of])
    greatest_below(children, extremes)
    is_one_site: Flags = extremes.sum(axis=1) == 0
    layout = layout_of(children, n)
    tops = np.flatnonzero(is_one_site & ~np.append(is_one_site, False)[layout.parent])
    tops = tops[np.argsort(layout.start[tops])]
    tops = tops[np.searchsorted(layout.start[tops], layout.start[standing], "right") - 1]
    return tops, n - int(layout.size[tops].sum())


def _induced(children: Ints, new: Ints) -> tuple[Ints, Ints]:
    """The tree on the leaves whose `new` number is not −1, and the old id of each of its nodes."""
    kept = np.flatnonzero(new >= 0)
    induced = np.empty((max(len(kept) - 1, 0), 2), np.int64)
    old_ids = np.empty(len(kept) + len(induced), np.int64)
    old_ids[new[kept]] = kept
    _join_kept(children, np.append(new, np.empty(len(children), np.int64)), induced, old_ids)
    return induced, old_ids


@lean_kernel
def _join_kept(children: Ints, new_ids: Ints, induced: Ints, old_ids: Ints) -> None:
    """A cluster with only one side left goes by that side's id."""
    leaves, rows = len(children) + 1, 0
    for row in range(len(children)):
        left, right = new_ids[children[row, 0]], new_ids[children[row, 1]]
        new_ids[leaves + row] = max(left, right)
        if left >= 0 and right >= 0:
            induced[rows, 0], induced[rows, 1] = left, right
            new_ids[leaves + row] = len(induced) + 1 + rows
            old_ids[len(induced) + 1 + rows] = leaves + row
            rows += 1
