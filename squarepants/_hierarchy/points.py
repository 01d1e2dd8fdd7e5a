"""Hierarchies on points: a tree on the sites, extended to the rows and measured on demand."""

from functools import cached_property, partial

import numpy as np

from squarepants._hierarchy.copies import copies_in
from squarepants._hierarchy.euclidean.grouped import perimeter_top
from squarepants._hierarchy.lower_bound import perimeter_bound
from squarepants._hierarchy.methods import (
    SiteHierarchy,
    algorithms_for,
    perimeters_below,
    shortest_perimeters,
)
from squarepants._hierarchy.metric.cloud import CloudMetric
from squarepants._hierarchy.metric.clustering import SubtreeClustering
from squarepants._hierarchy.metric.topped import CopyMetric, ToppedClustering, spanning_top
from squarepants._hierarchy.natural.points import top_of_sites
from squarepants._hierarchy.natural_within import with_natural_tops
from squarepants._hierarchy.outlines import OutlineFactory
from squarepants._hierarchy.scattered import outlines_of_rows
from squarepants._hierarchy.top import Top
from squarepants._hierarchy.tree import Clustering, Tree
from squarepants._runtime.progress import showing
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import charted, read_sites
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.groups import Groups, groups_of, over_rows
from squarepants._structures.trees import SiteTree, in_postorder
from squarepants._validation.aliases import GroupLevels, PointsLike
from squarepants._validation.grouping import Grouping, grouping_by_position
from squarepants._validation.options import Options


def cluster_points(
    points: PointsLike,
    options: Options,
    datum: Datum | None = None,
    *,
    drawn: bool = False,
    groups: Grouping | GroupLevels | None = None,
) -> Tree:
    """If the tree will be `drawn`, sites that cannot be are refused before they are clustered."""
    if groups is not None:
        options.check_top("groups")
    with showing(options.progress):
        sites = read_sites(points, options, datum)
        if groups is not None and not isinstance(groups, Grouping):
            groups = grouping_by_position(groups, points, len(sites.groups.rows))
        if groups is not None and len(sites) > 0:
            return _grouped_tree(charted(sites), options, groups)
        if options.method == "natural" and len(sites) > 1:
            return _natural_tree(charted(sites), options)
        if drawn:
            algorithms_for(sites).check_drawable(options.method)
        if options.objective == "mst" and len(sites) > 1:
            subtrees = SubtreeClustering(_metric_of(sites), options.method)
            spanning = _SpanningClustering(sites, subtrees)
            return _drawable(spanning, sites, SiteHierarchy(spanning.tree, None, True), options)
        return perimeter_tree(sites, shortest_perimeters(sites, options), options)


def _metric_of(sites: Sites) -> CloudMetric:
    return CloudMetric(sites.cloud(), sites.distances)


def _natural_tree(sites: ChartedSites, options: Options) -> Tree:
    top = top_of_sites(sites)
    if options.objective == "perimeter":
        return tree_below(sites, top, options)
    metric = CopyMetric(_metric_of(sites), np.arange(len(sites), dtype=np.int64))
    return _spanning_below(sites, top, options, metric, sites)


def _grouped_tree(sites: ChartedSites, options: Options, grouping: Grouping) -> Tree:
    copies = copies_in(grouping, sites.groups.labels())
    placed = sites.placed_at(sites.xy[copies.site_of], groups_of(copies.of_rows), sites.domain)
    metric = None
    if options.objective == "mst" and len(sites) > 1:
        metric = CopyMetric(_metric_of(sites), copies.site_of)
        top = spanning_top(metric, copies.levels)
    else:
        top = perimeter_top(placed, copies.levels)
    if options.method == "natural":
        top = with_natural_tops(top, partial(_natural_top_of_some, placed))
    if metric is None:
        return tree_below(sites, top, options, placed=placed)
    return _spanning_below(sites, top, options, metric, placed)


def _natural_top_of_some(sites: ChartedSites, some: Ints) -> Top:
    offsets = offsets_of(sites.groups.offsets[some + 1] - sites.groups.offsets[some])
    rows = Groups(np.arange(offsets[-1], dtype=np.int64), offsets)
    return top_of_sites(sites.placed_at(sites.xy[some], rows, sites.domain))


def _spanning_below(
    sites: ChartedSites, top: Top, options: Options, metric: CopyMetric, placed: ChartedSites
) -> Tree:
    spanning = _SpanningClustering(placed, ToppedClustering(metric, top))
    top_rows = np.argsort(spanning.old_rows)[len(placed) - top.pieces :]
    hierarchy = SiteHierarchy(spanning.tree, may_overlap=True)
    return _staged(spanning, sites, hierarchy, options, top, top_rows)


def tree_below(
    sites: ChartedSites,
    top: Top,
    options: Options,
    *,
    may_overlap: bool = True,
    placed: ChartedSites | None = None,
) -> Tree:
    """Short perimeters below a top of the sites, or of their copies if those are `placed`."""
    placed = sites if placed is None else placed
    tree, top_rows = perimeters_below(placed, top, options)
    perimeters = np.zeros(len(tree.children)) if len(sites) == 1 else None
    hierarchy = SiteHierarchy(tree, perimeters, may_overlap)
    clustering = _PerimeterClustering(placed, hierarchy, options.objective)
    return _staged(clustering, sites, hierarchy, options, top, top_rows)


def _staged(
    clustering: "_PerimeterClustering | _SpanningClustering",
    sites: ChartedSites,
    hierarchy: SiteHierarchy,
    options: Options,
    top: Top,
    top_rows: Ints,
) -> Tree:
    copies = len(hierarchy.tree.order)
    if copies == len(sites):
        tree = _drawable(clustering, sites, hierarchy, options)
    else:
        tree = Tree(clustering, sites, outlines_of_rows(sites, clustering.children, options))
        tree.coincident = clustering.coincident
    tree.stages = top.stages(clustering.ids[copies + top_rows])
    return tree


def perimeter_tree(sites: Sites, hierarchy: SiteHierarchy, options: Options) -> Tree:
    clustering = _PerimeterClustering(sites, hierarchy, options.objective)
    return _drawable(clustering, sites, hierarchy, options)


def _drawable(
    clustering: "_PerimeterClustering | _SpanningClustering",
    sites: Sites,
    hierarchy: SiteHierarchy,
    options: Options,
) -> Tree:
    outline_factory = OutlineFactory(sites, hierarchy, options, clustering.children, clustering.ids)
    return Tree(clustering, sites, outline_factory)


class _PointClustering:
    """What both objectives share. `ids` gives the cluster id of each node of the `SiteTree`."""

    joins = 0

    def __init__(self, sites: Sites, tree: SiteTree, objective: str) -> None:
        self.objective, self.tree = objective, tree
        self.unit = sites.datum.unit
        self.sites, self.coincident = len(sites), sites.groups
        self.children, self.ids = over_rows(sites.groups, tree.order, tree.children)

    def _with_duplicates(self, costs: Floats) -> Floats:
        """The costs of all rows: those that merge coincident points come first, and are free."""
        duplicates = len(self.children) - len(costs)
        return np.concatenate([np.zeros(duplicates), costs])


class _PerimeterClustering(_PointClustering):
    def __init__(self, sites: Sites, hierarchy: SiteHierarchy, objective: str) -> None:
        super().__init__(sites, hierarchy.tree, objective)
        self._sites = sites
        self._hierarchy = hierarchy

    @cached_property
    def _perimeters(self) -> Floats:
        known = self._hierarchy.perimeters
        return self._sites.perimeters(self._hierarchy.tree) if known is None else known

    def costs(self) -> Floats:
        return self._with_duplicates(self._perimeters)

    def stages(self) -> list[Ints]:
        return []

    def lower_bound(self) -> float:
        if self.sites < 2:
            return 0.0
        sites = self._sites
        root_perimeter = float(self._perimeters[-1])
        return perimeter_bound(
            sites.cloud(), sites.least_distances, root_perimeter, flat=sites.flat
        )


class _SpanningClustering(_PointClustering):
    def __init__(self, sites: Sites, subtrees: Clustering) -> None:
        self._subtrees = subtrees
        tree, self.old_rows = in_postorder(self._subtrees.children)
        super().__init__(sites, tree, "mst")

    def costs(self) -> Floats:
        return self._with_duplicates(self._subtrees.costs()[self.old_rows])

    def stages(self) -> list[Ints]:
        duplicates = len(self.children) - len(self.old_rows)
        new_rows = duplicates + np.argsort(self.old_rows)
        return [new_rows[rows] for rows in self._subtrees.stages()]

    def lower_bound(self) -> float:
        return self._subtrees.lower_bound()
