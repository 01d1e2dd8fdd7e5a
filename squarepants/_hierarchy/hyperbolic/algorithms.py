"""How sites of the hyperbolic plane are clustered and drawn."""

import math
from typing import cast

import numpy as np

from squarepants._curves.drawing import Drawing
from squarepants._curves.hyperbolic.convex import ConvexOutlines
from squarepants._curves.hyperbolic.drawing import CurvedDrawing
from squarepants._curves.hyperbolic.view import view_of
from squarepants._geometry.hyperbolic.perimeters import curved_hulls
from squarepants._geometry.plane.clearance import CLEARANCE, LANE
from squarepants._hierarchy.algorithms import Algorithms
from squarepants._hierarchy.effort import TreeletSearch
from squarepants._hierarchy.exact_hulls import line_cuts
from squarepants._hierarchy.hyperbolic.paper import (
    CellTree,
    squarepants_in_a_tree,
)
from squarepants._hierarchy.hyperbolic.refined import refine_curved
from squarepants._hierarchy.hyperbolic.tour import TourOutlines
from squarepants._spaces.hyperbolic import HyperbolicSites
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.trees import SiteTree, greatest_below, spread_down
from squarepants._validation.options import DEFAULT_PADDING, Style

# The radii up to which float64 coordinates can tell nested curves apart.
_DRAWING_LIMIT = 30.0
_TOUR_LIMIT = 22.0  # the paper's curves run in narrow lanes
_KLEIN_LIMIT = 16.0

_LEVEL_RADIUS = 0.02
"""The most room for each level, at the default padding. A curve at distance r from its hull meets a
fence at an angle of about r, so more would show as corners. Less would take more vertices."""

_LEAST_PADDING = 1e-3
"""Tighter curves would need ever more vertices to draw their arcs."""


class HyperbolicAlgorithms(Algorithms):
    sites: HyperbolicSites

    def paper(self) -> SiteTree:
        sites = self.sites
        tree = squarepants_in_a_tree(sites.points, sites.r, sites.bearing, sites.delta, sites.least)
        return cast(SiteTree, tree)

    def default_effort(self) -> str:
        return "medium"

    def refined(self, axes_only: bool, search: TreeletSearch) -> SiteTree:
        sites = self.sites
        return refine_curved(sites.xy, sites.least, search)

    def cuts(self, axes_only: bool) -> Ints:
        return line_cuts(self.sites.rays())

    def _limit(self, method: str) -> tuple[float, str]:
        sites = self.sites
        most = _DRAWING_LIMIT * sites.size
        if sites.model == "klein":
            return _KLEIN_LIMIT, f"in Klein coordinates (others reach {most:g})"
        if method == "paper":
            return _TOUR_LIMIT, f"of method='paper' (the default reaches {most:g})"
        return _DRAWING_LIMIT, "in the hyperbolic plane"

    def can_draw(self, method: str) -> bool:
        # Rounding may have moved a site that was at the limit.
        return bool(self.sites.r.max(initial=0) <= self._limit(method)[0] + 0.05)

    def check_drawable(self, method: str) -> None:
        sites = self.sites
        (limit, which), radius = self._limit(method), sites.r.max(initial=0)
        if not self.can_draw(method):
            raise ValueError(
                f"Curves {which} have a limit of radius {limit * sites.size:g}, beyond which "
                f"float64 cannot tell them apart, and these sites reach {radius * sites.size:.1f}. "
                "The hierarchy is still available, from cluster() or sqp.hierarchy()."
            )

    def drawing(self, tree: SiteTree, style: Style) -> Drawing:
        sites = self.sites
        order, children = tree.order, tree.children
        hulls = curved_hulls(sites.xy[order], sites.polar[order], children, keep=True)
        fused = _too_close(
            sites.drawn[order] / (1.0 if sites.model == "halfplane" else sites.size),
            children,
            hulls.perimeters,
        )
        roundoff = 2.0**-52 * math.exp(sites.r.max() * (2 if sites.model == "klein" else 1))
        padding = max(style.room, _LEAST_PADDING, min(256 * roundoff, DEFAULT_PADDING))
        view = view_of(sites.model, sites.zero, sites.sign, sites.size)
        margin = None if style.margin is None else style.margin / sites.size
        convex = ConvexOutlines(sites.points[order], children, hulls, fused, view, padding, margin)
        if isinstance(tree, CellTree):
            trace = TourOutlines(tree, convex).rings
        else:
            level = _LEVEL_RADIUS * max(padding / DEFAULT_PADDING, 1)
            most = max(level * max(convex.height[-1], 5), 4096 * roundoff)
            convex.set_root(len(fused) - 1, min(most, 1.0))
            trace = convex.rings
        return CurvedDrawing(trace, children, fused, sites.drawn[order], sites.model)


def _too_close(xy: Floats, children: Ints, perimeters: Floats) -> Flags:
    """The nodes whose sites all lie within the clearance, in the coordinates that are drawn.

    Near the rim that can be a long way, and such sites get the benefit of the doubt.
    """
    reach = np.empty((2 * len(xy) - 1, 4))
    reach[: len(xy)] = np.column_stack([xy, -xy])
    greatest_below(children, reach)
    extent = (reach[:, :2] + reach[:, 2:]).max(axis=1) / np.maximum(reach.max(axis=1), 1.0)
    fused = extent < np.where(perimeters < 0.01, CLEARANCE, LANE)
    fused[: len(xy)] = False
    spread_down(children, fused)
    return fused
