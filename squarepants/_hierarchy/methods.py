"""Run the method that the options name, on the sites of any geometry."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.algorithms import Algorithms
from squarepants._hierarchy.effort import BLOCK, searches
from squarepants._hierarchy.euclidean.algorithms import ChartAlgorithms, EuclideanAlgorithms
from squarepants._hierarchy.euclidean.refined import refine_below
from squarepants._hierarchy.exact_hulls import subset_perimeters
from squarepants._hierarchy.subsets import check_exact_size, optimal_tree
from squarepants._hierarchy.top import Top
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import SiteTree, in_postorder
from squarepants._validation.options import Options


class SiteHierarchy(NamedTuple):
    """A tree on the sites, and what its method learnt about it."""

    tree: SiteTree
    perimeters: Floats | None = None  # if they had to be measured on the way
    may_overlap: bool = False  # whether nothing has kept the hulls of siblings apart


def algorithms_for(sites: Sites) -> Algorithms:
    """Those of the hyperbolic plane are imported only when they are asked for."""
    if isinstance(sites, ChartedSites):
        return EuclideanAlgorithms(sites) if sites.flat else ChartAlgorithms(sites)
    from squarepants._hierarchy.hyperbolic.algorithms import HyperbolicAlgorithms

    return HyperbolicAlgorithms(sites)


def shortest_perimeters(sites: Sites, options: Options) -> SiteHierarchy:
    if len(sites) < 2:
        order = np.arange(len(sites), dtype=np.int64)
        no_clusters = np.empty((0, 2), np.int64)
        return SiteHierarchy(SiteTree(order, no_clusters), perimeters=np.empty(0))
    if options.method == "paper":
        return SiteHierarchy(algorithms_for(sites).paper())
    if options.method == "exact":
        return _exact(sites, options)
    return _refined(sites, options)


def _refined(sites: Sites, options: Options) -> SiteHierarchy:
    algorithms = algorithms_for(sites)
    axes_only = options.shape == "box"
    effort = options.effort or algorithms.default_effort()
    first, *others = searches(effort, len(sites))
    refined = algorithms.refined(axes_only, first)
    for search in others:
        refined, _ = algorithms.shorter(refined, algorithms.refined(axes_only, search))
    if options.disjoint and algorithms.can_draw("refined") and not algorithms.can_draw("paper"):
        return SiteHierarchy(refined)
    # Keeping the cheaper of the two keeps the paper's guarantee.
    tree, perimeters = algorithms.shorter(refined, algorithms.paper())
    return SiteHierarchy(tree, perimeters)


def perimeters_below(sites: ChartedSites, top: Top, options: Options) -> tuple[SiteTree, Ints]:
    """The tree that is refined within each piece, and its row for each row of the top."""
    algorithms, chart = algorithms_for(sites), sites.chart(options.shape == "box")
    largest = int(np.bincount(top.piece_of).max())
    # Many small pieces cannot afford the search that one gets.
    size = max(largest, min(len(sites), BLOCK))
    trees = (
        in_postorder(refine_below(sites.xy, top, chart, search))
        for search in searches(options.effort or algorithms.default_effort(), size)
    )

    def shorter(best: tuple[SiteTree, Ints], other: tuple[SiteTree, Ints]) -> tuple[SiteTree, Ints]:
        return best if algorithms.shorter(best[0], other[0])[0] is best[0] else other

    tree, old_rows = reduce(shorter, trees)
    new_rows = np.empty_like(old_rows)
    new_rows[old_rows] = np.arange(len(old_rows), dtype=np.int64)
    return tree, new_rows[len(sites) - top.pieces :]


def _exact(sites: Sites, options: Options) -> SiteHierarchy:
    check_exact_size(len(sites), "sites")
    axes_only = options.shape == "box"
    first, second = np.indices((len(sites), len(sites)), np.int64).reshape(2, -1)
    distances = sites.distances(first, second).reshape(len(sites), -1)
    perimeters = subset_perimeters(sites.rays(), distances, sites.longest_perimeter)
    children, disjoint_cost = optimal_tree(perimeters, algorithms_for(sites).cuts(axes_only))
    overlaps = False
    if not (options.disjoint or axes_only):
        unconstrained_children, unconstrained_cost = optimal_tree(perimeters)
        if unconstrained_cost < disjoint_cost * (1 - 1e-13):
            children, overlaps = unconstrained_children, True
    tree, _ = in_postorder(children)
    return SiteHierarchy(tree, may_overlap=overlaps)
