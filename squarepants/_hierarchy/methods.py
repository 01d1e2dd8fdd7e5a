"""Run the method that the options name, on the sites of any geometry."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.algorithms import Algorithms
from squarepants._hierarchy.effort import searches
from squarepants._hierarchy.euclidean.algorithms import ChartAlgorithms, EuclideanAlgorithms
from squarepants._hierarchy.exact_hulls import subset_perimeters
from squarepants._hierarchy.subsets import check_exact_size, optimal_tree
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Floats
from squarepants._structures.trees import SiteTree, in_postorder
from squarepants._validation.options import Options

_OVERLAP = (
    "The optimal clusters of these sites overlap, so they have no outlines. "
    "Build the hierarchy with disjoint=True."
)


class SiteHierarchy(NamedTuple):
    tree: SiteTree
    perimeters: Floats | None = None  # if they had to be measured on the way
    overlap: str = ""  # why some sibling hulls are not disjoint, and what to do


def algorithms_for(sites: Sites) -> Algorithms:
    """Those of the hyperbolic plane are imported only when they are asked for."""
    if isinstance(sites, ChartedSites):
        return EuclideanAlgorithms(sites) if sites.flat else ChartAlgorithms(sites)
    from squarepants._hierarchy.hyperbolic.algorithms import HyperbolicAlgorithms

    return HyperbolicAlgorithms(sites)


def shortest_perimeters(sites: Sites, options: Options) -> SiteHierarchy:
    if len(sites) < 2:
        return SiteHierarchy(
            SiteTree(np.arange(len(sites), dtype=np.int64), np.empty((0, 2), np.int64)), np.empty(0)
        )
    if options.method == "paper":
        return SiteHierarchy(algorithms_for(sites).paper())
    return (_exact if options.method == "exact" else _refined)(sites, options)


def _refined(sites: Sites, options: Options) -> SiteHierarchy:
    algorithms = algorithms_for(sites)
    wanted = searches(options.effort or algorithms.default_effort(), len(sites))
    trees = (algorithms.refined(options.shape == "box", search) for search in wanted)
    refined = reduce(lambda best, tree: algorithms.shorter(best, tree)[0], trees)
    if options.disjoint and algorithms.can_draw("refined") and not algorithms.can_draw("paper"):
        return SiteHierarchy(refined)
    # Keeping the cheaper of the two keeps the paper's guarantee.
    return SiteHierarchy(*algorithms.shorter(refined, algorithms.paper()))


def _exact(sites: Sites, options: Options) -> SiteHierarchy:
    check_exact_size(len(sites), "sites")
    axes_only = options.shape == "box"
    first, second = np.indices((len(sites), len(sites)), np.int64).reshape(2, -1)
    distances = sites.distances(first, second).reshape(len(sites), -1)
    lengths = subset_perimeters(sites.rays(), distances, sites.longest_perimeter)
    children, cost = optimal_tree(lengths, algorithms_for(sites).cuts(axes_only))
    if not (options.disjoint or axes_only):
        free_children, free_cost = optimal_tree(lengths)
        if free_cost < cost * (1 - 1e-13):
            return SiteHierarchy(in_postorder(free_children)[0], overlap=_OVERLAP)
    return SiteHierarchy(in_postorder(children)[0])
