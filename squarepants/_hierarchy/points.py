"""Hierarchies on points: a tree on the sites, extended to the rows and measured on demand."""

from functools import cached_property

import numpy as np

from squarepants._hierarchy.lower_bound import perimeter_bound
from squarepants._hierarchy.methods import SiteHierarchy, algorithms_for, shortest_perimeters
from squarepants._hierarchy.metric.cloud import CloudMetric
from squarepants._hierarchy.metric.clustering import SubtreeClustering
from squarepants._hierarchy.outlines import OutlineFactory
from squarepants._hierarchy.tree import Tree
from squarepants._runtime.progress import showing
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import read_sites
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import over_rows
from squarepants._structures.trees import SiteTree, in_postorder
from squarepants._validation.aliases import PointsLike
from squarepants._validation.options import Options


def cluster_points(
    points: PointsLike, options: Options, datum: Datum | None = None, *, drawn: bool = False
) -> Tree:
    """If the tree will be `drawn`, sites that cannot be are refused before they are clustered."""
    with showing(options.progress):
        sites = read_sites(points, options, datum)
        if drawn:
            algorithms_for(sites).check_drawable(options.method)
        if options.objective == "mst" and len(sites) > 1:
            spanning = _SpanningClustering(sites, options.method)
            return _drawable(spanning, sites, SiteHierarchy(spanning.tree, None, True), options)
        return perimeter_tree(sites, shortest_perimeters(sites, options), options)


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
        self.sites = len(sites)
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
    def __init__(self, sites: Sites, method: str) -> None:
        self._subtrees = SubtreeClustering(CloudMetric(sites.cloud(), sites.distances), method)
        tree, self._rows = in_postorder(self._subtrees.children)
        super().__init__(sites, tree, "mst")

    def costs(self) -> Floats:
        return self._with_duplicates(self._subtrees.costs()[self._rows])

    def stages(self) -> list[Ints]:
        duplicates = len(self.children) - len(self._rows)
        new_rows = duplicates + np.argsort(self._rows)
        return [new_rows[rows] for rows in self._subtrees.stages()]

    def lower_bound(self) -> float:
        return self._subtrees.lower_bound()
