"""Cluster the sites of any geometry, and connect the result to rows and to curves."""

from functools import reduce

import numpy as np

from squarepants._core.arrays import Floats, Ints
from squarepants._core.bound import perimeter_bound
from squarepants._core.exact_hulls import subset_perimeters
from squarepants._core.groups import over_rows
from squarepants._core.subsets import check_exact_size, optimal_tree
from squarepants._core.trees import SiteTree, in_postorder
from squarepants._curves.drawing import DEFAULT_PADDING, MOST_PADDING, BlankDrawing, Drawing
from squarepants._metric.cloud import CloudMetric
from squarepants._metric.solution import METHODS, SubtreeSolution
from squarepants._plane.effort import EFFORTS, searches
from squarepants._runtime.messages import check_choice, check_number, warn
from squarepants._spaces.sites import Sites

OBJECTIVES = ("perimeter", "mst")
SHAPES = ("hull", "box")


class PointSolution:
    """A `Solution` for points. `ids` gives the cluster id of each node of its `SiteTree`."""

    joins = 0

    def __init__(
        self,
        sites: Sites,
        objective: str,
        method: str,
        shape: str,
        disjoint: bool,
        effort: str | None,
    ) -> None:
        check_choice("objective", objective, OBJECTIVES)
        check_choice("method", method, METHODS)
        _check_shape(shape, sites)
        _check_effort(effort, objective, method)
        if objective == "mst" and (disjoint or shape == "box"):
            raise ValueError(_MST_OVERLAPS)
        if method == "exact":
            check_exact_size(len(sites), "sites")
        self.geometry, self.objective, self.shape = sites, objective, shape
        self.unit, self.sites, self._method = sites.unit, len(sites), method
        self._perimeters: Floats | None = None
        self._subtrees: tuple[SubtreeSolution, Ints] | None = None
        self._drawn: tuple[tuple[str, float], Drawing] | None = None
        self._disjoint = objective == "perimeter"
        self._has_boxes = shape == "box" or method == "paper" or len(sites) < 3
        self.tree = self._solve(method, shape == "box", disjoint, effort)
        self.children, self.ids = over_rows(sites.groups, self.tree.order, self.tree.children)

    def _solve(self, method: str, axes_only: bool, disjoint: bool, effort: str | None) -> SiteTree:
        sites = self.geometry
        if len(sites) < 2:
            return SiteTree(np.arange(len(sites)), np.empty((0, 2), np.int64))
        if self.objective == "mst":
            solution = SubtreeSolution(CloudMetric(sites), method)
            tree, rows = in_postorder(solution.children)
            self._subtrees = solution, rows
            return tree
        if method == "paper":
            return sites.paper()
        if method == "exact":
            return self._solve_exactly(axes_only, disjoint or axes_only)
        refined = self._refine(axes_only, effort or sites.default_effort())
        if disjoint and sites.can_draw(method) and not sites.can_draw("paper"):
            return refined
        # Keeping the cheaper of the two keeps the paper's guarantee.
        tree, self._perimeters = sites.shorter(refined, sites.paper())
        return tree

    def _refine(self, axes_only: bool, effort: str) -> SiteTree:
        sites = self.geometry
        trees = (sites.refined(axes_only, search) for search in searches(effort, len(sites)))
        return reduce(lambda best, tree: sites.shorter(best, tree)[0], trees)

    def _solve_exactly(self, axes_only: bool, disjoint: bool) -> SiteTree:
        sites = self.geometry
        first, second = np.indices((len(sites), len(sites))).reshape(2, -1)
        distances = sites.distances(first, second).reshape(len(sites), -1)
        lengths = subset_perimeters(sites.rays(), distances, sites.longest_perimeter)
        children, cost = optimal_tree(lengths, sites.cuts(axes_only))
        if not disjoint:
            free_children, free_cost = optimal_tree(lengths)
            if free_cost < cost * (1 - 1e-13):
                children, self._disjoint = free_children, False
        return in_postorder(children)[0]

    def _site_costs(self) -> Floats:
        if self.sites < 2:
            return np.empty(0)
        if self._subtrees is not None:
            return self._subtrees[0].costs()[self._subtrees[1]]
        if self._perimeters is None:
            self._perimeters = self.geometry.perimeters(self.tree)
        return self._perimeters

    def costs(self) -> Floats:
        costs = self._site_costs()
        return np.concatenate([np.zeros(len(self.children) - len(costs)), costs])

    def lower_bound(self) -> float:
        if self.sites < 2:
            return 0.0
        if self._subtrees is not None:
            return self._subtrees[0].lower_bound()
        sites, root = self.geometry, float(self._site_costs()[-1])
        return perimeter_bound(sites.cloud(), sites.least_distances, root, flat=sites.flat)

    def drawing(self, shape: str | None, padding: float | None) -> Drawing:
        """The outlines, with a warning if some sites count as one. The last drawing is kept."""
        shape = self.shape if shape is None else shape
        _check_shape(shape, self.geometry)
        style = shape, check_padding(padding)
        if not self._disjoint:
            raise ValueError(_MST_OVERLAPS if self.objective == "mst" else _OPTIMUM_OVERLAPS)
        if shape == "box" and not self._has_boxes:
            raise ValueError(
                "Boxes need splits along the axes: build the hierarchy with shape='box'."
            )
        self.geometry.check_drawable(self._method)
        if self.sites == 0:
            return BlankDrawing()
        drawn = self._drawn
        if drawn is None or drawn[0] != style:
            drawn = self._drawn = style, self.geometry.drawing(self.tree, shape == "box", style[1])
        if close := int(drawn[1].fused[: self.sites].sum()):
            warn(
                f"{close:,} sites are too close to a neighbour for float64 to pass a curve "
                "between; each such group counts as one site. Rounding the coordinates avoids this."
            )
        return drawn[1]


def check_padding(padding: float | None) -> float:
    return DEFAULT_PADDING if padding is None else check_number("padding", padding, 0, MOST_PADDING)


def _check_shape(shape: str, sites: Sites) -> None:
    check_choice("shape", shape, SHAPES)
    if shape == "box" and not sites.has_boxes:
        raise ValueError("The hyperbolic plane has no rectangles; use shape='hull'.")


def _check_effort(effort: str | None, objective: str, method: str) -> None:
    if effort is None:
        return
    check_choice("effort", effort, EFFORTS)
    if (objective, method) != ("perimeter", "refined"):
        raise ValueError(
            "effort applies to method='refined' with objective='perimeter' only; leave it out."
        )


_MST_OVERLAPS = (
    "Clusters made with objective='mst' may overlap, so they have no outlines. "
    "Use objective='perimeter'."
)
_OPTIMUM_OVERLAPS = (
    "The optimal clusters of these sites overlap, so they have no outlines. "
    "Build the hierarchy with disjoint=True."
)
