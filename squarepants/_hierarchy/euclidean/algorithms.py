"""How sites are clustered and drawn along the straight lines of a flat chart."""

from functools import partial

from squarepants._curves.convex.drawing import ConvexDrawing
from squarepants._curves.convex.plan import plan_nested
from squarepants._curves.drawing import Drawing
from squarepants._geometry.plane.clearance import clear_cuts
from squarepants._hierarchy.algorithms import Algorithms
from squarepants._hierarchy.effort import TreeletSearch
from squarepants._hierarchy.euclidean.estimate import ERROR, estimate_cost
from squarepants._hierarchy.euclidean.quadtree import quadtree
from squarepants._hierarchy.euclidean.refined import refine
from squarepants._runtime import threads
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import SiteTree
from squarepants._validation.options import Style


class ChartAlgorithms(Algorithms):
    sites: ChartedSites

    def paper(self) -> SiteTree:
        return quadtree(self.sites.xy, self.sites.least, self.sites.stretch)

    def refined(self, axes_only: bool, search: TreeletSearch) -> SiteTree:
        return refine(self.sites.xy, self.sites.chart(axes_only), search)

    def cuts(self, axes_only: bool) -> Ints:
        return clear_cuts(self.sites.xy, self.sites.least, axes_only)

    def drawing(self, tree: SiteTree, style: Style) -> Drawing:
        sites = self.sites
        xy = sites.xy.take(tree.order, axis=0)
        chart = sites.chart(style.shape == "box")
        plan, fused = plan_nested(xy, tree.children, chart, sites.domain, style)
        return ConvexDrawing(plan, fused, tree.children, sites.domain)


class EuclideanAlgorithms(ChartAlgorithms):
    """Where the chart's lengths are the true ones, an estimate mostly tells two trees apart."""

    def shorter(self, tree: SiteTree, other: SiteTree) -> tuple[SiteTree, Floats | None]:
        if len(self.sites) >= threads.GRAIN:  # or else estimates are not worth compiling
            ours, theirs = threads.run(partial(estimate_cost, self.sites.xy), [tree, other])
            if ours * (1 + 2 * ERROR) < theirs:
                return tree, None
        return super().shorter(tree, other)

    def _measure_both(self, tree: SiteTree, other: SiteTree) -> list[Floats]:
        # Large inputs seldom get here, and both at once would set their peak memory.
        return [self.sites.perimeters(tree), self.sites.perimeters(other)]
