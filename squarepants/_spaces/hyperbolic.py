"""The hyperbolic plane, in any of its models."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np

from squarepants._curves.drawing import Drawing
from squarepants._curves.hyperbolic.convex import ConvexOutlines
from squarepants._curves.hyperbolic.drawing import CurvedDrawing
from squarepants._curves.hyperbolic.tour import TourOutlines
from squarepants._curves.hyperbolic.view import view_of
from squarepants._geometry.hyperbolic import models
from squarepants._geometry.hyperbolic.perimeters import curved_hulls, measure_pairs
from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.plane.clearance import CLEARANCE, LANE
from squarepants._hierarchy.euclidean.effort import Search
from squarepants._hierarchy.exact_hulls import Ray, line_cuts
from squarepants._hierarchy.hyperbolic.paper import (
    CellTree,
    squarepants_in_a_tree,
)
from squarepants._hierarchy.hyperbolic.refined import refine_curved
from squarepants._runtime.messages import warn
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Flags, Floats, Ints, pair_order
from squarepants._structures.groups import distinct, groups_of
from squarepants._structures.trees import SiteTree, greatest_below, spread_down
from squarepants._validation.options import DEFAULT_DELTA, DEFAULT_PADDING, Style

# The radii up to which float64 coordinates can tell nested curves apart.
_DRAWING_LIMIT = 30.0
_TOUR_LIMIT = 22.0  # the paper's curves run in narrow lanes
_KLEIN_LIMIT = 16.0

_LEVEL_RADIUS = 0.02
"""The most room for each level, at the default padding. A curve at distance r from its hull meets a
fence at an angle of about r, so more would show as corners. Less would take more vertices."""

_LEAST_PADDING = 1e-3
"""Tighter curves would need ever more vertices to draw their arcs."""


class HyperbolicSites(Sites):
    """Sites sorted by *bearing*: their angle from the middle of the arc that they occupy.

    The half-plane's point at infinity then lies in their widest gap. The bearing's sign is chosen
    by the sites too, so models that differ by a turn or a mirror give the same hierarchy. All work
    is at curvature −1, and lengths are scaled on the way out.
    """

    def __init__(
        self, points: Any, model: str, delta: float | None = None, curvature: float = -1.0
    ) -> None:
        self._size = models.size_of(curvature)
        self.model = models.drawn_model(model)
        self._delta = DEFAULT_DELTA if delta is None else float(delta)
        upright, half_turn = models.turned_for_precision(
            models.at_unit_curvature(points, model, curvature), model
        )
        r, angle = models.to_polar(upright, model)
        unique, groups = distinct(np.column_stack([angle, r]))
        angle, r = unique.T
        bearing = self._orient(r, angle)
        self._zero += math.pi * half_turn
        order = pair_order(bearing, r)
        site_of = np.empty(len(groups.rows), np.int64)
        site_of[groups.rows] = np.repeat(np.argsort(order), np.diff(groups.offsets))
        self.groups = groups_of(site_of)
        self._r, self._bearing = r[order], bearing[order]
        self._polar = np.column_stack([self._r, angle[order], np.sinh(self._r)])
        self._xy = models.half_plane(self._r, self._bearing)
        self._points = self._xy.view(np.complex128)[:, 0]
        self._drawn = models.points_as_drawn(points, model, curvature)[self.groups.first]
        self.least = min(math.exp(r.max(initial=0)) / 16, 2.0**22)
        self._warn_if_blurred(model)

    def _orient(self, r: Floats, angle: Floats) -> Floats:
        self._zero, self._sign = 0.0, 1.0
        if len(around := angle[r > 0]) == 0:
            return angle
        widest = np.diff(around, append=around[0] + math.tau).argmax()
        after = around[(widest + 1) % len(around)]
        self._zero = (around[widest] + after) / 2 + math.pi * (after > around[widest])
        bearing = angle - self._zero
        bearing = np.where(r > 0, bearing - math.tau * np.round(bearing / math.tau), 0.0)
        self._sign = 1.0 if (bearing * r).sum() >= 0 else -1.0
        return self._sign * bearing

    def _warn_if_blurred(self, model: str) -> None:
        """Turning rounds the angles, which can change the hull of far sites nearly in line."""
        angle, blur = self._polar[:, 1], 2.0**-52 * abs(self._bearing)
        far = blur * self._polar[:, 2] > 1e-6
        spans = abs(np.sin((angle[2:] - angle[:-2]) / 2))
        count = int(
            (far[1:-1] & (far[2:] | far[:-2]) & (spans > 0) & (spans < 1e6 * blur[1:-1])).sum()
        )
        if model == "halfplane":  # near ±π its points are finer than their angles
            count += max(int(((abs(angle) > math.pi - 1e-9) & (self._r > 22)).sum()) - 1, 0)
        if count:
            warn(
                f"{count:,} far sites are so nearly in line with their neighbours that roundoff "
                "matters, and their costs are approximate. Round the angles, or move the origin."
            )

    def paper(self) -> SiteTree:
        tree = squarepants_in_a_tree(self._points, self._r, self._bearing, self._delta, self.least)
        return cast(SiteTree, tree)

    def default_effort(self) -> str:
        return "medium"

    def refined(self, axes_only: bool, search: Search) -> SiteTree:
        return refine_curved(self._xy, self.least, search)

    def perimeters(self, tree: SiteTree) -> Floats:
        hulls = curved_hulls(
            self._xy[tree.order], self._polar[tree.order], tree.children, keep=False
        )
        return hulls.perimeters[len(self) :] * self._size

    def distances(self, first: Ints, second: Ints) -> Floats:
        distances = np.empty(len(first))
        measure_pairs(self._polar, first.copy(), second.copy(), distances)
        return distances * self._size

    def cloud(self) -> Cloud:
        return Cloud(np.column_stack([self._xy, np.zeros(len(self))]), True)

    def rays(self) -> Sequence[Ray]:
        exact = [(Fraction(x), Fraction(y)) for x, y in self._xy]
        return [(x, x * x + y * y, Fraction(1)) for x, y in exact]

    def cuts(self, axes_only: bool) -> Ints:
        return line_cuts(self.rays())

    def _limit(self, method: str) -> tuple[float, str]:
        most = _DRAWING_LIMIT * self._size
        if self.model == "klein":
            return _KLEIN_LIMIT, f"in Klein coordinates (others reach {most:g})"
        if method == "paper":
            return _TOUR_LIMIT, f"of method='paper' (the default reaches {most:g})"
        return _DRAWING_LIMIT, "in the hyperbolic plane"

    def can_draw(self, method: str) -> bool:
        # Rounding may have moved a site that was at the limit.
        return bool(self._r.max(initial=0) <= self._limit(method)[0] + 0.05)

    def check_drawable(self, method: str) -> None:
        (limit, which), radius = self._limit(method), self._r.max(initial=0)
        if not self.can_draw(method):
            raise ValueError(
                f"Curves {which} have a limit of radius {limit * self._size:g}, beyond which "
                f"float64 cannot tell them apart, and these sites reach {radius * self._size:.1f}. "
                "The hierarchy is still available, from cluster() or sqp.hierarchy()."
            )

    def drawing(self, tree: SiteTree, style: Style) -> Drawing:
        order, children = tree.order, tree.children
        hulls = curved_hulls(self._xy[order], self._polar[order], children, keep=True)
        fused = _too_close(
            self._drawn[order] / (1.0 if self.model == "halfplane" else self._size),
            children,
            hulls.perimeters,
        )
        roundoff = 2.0**-52 * math.exp(self._r.max() * (2 if self.model == "klein" else 1))
        padding = max(style.room, _LEAST_PADDING, min(256 * roundoff, DEFAULT_PADDING))
        view = view_of(self.model, self._zero, self._sign, self._size)
        margin = None if style.margin is None else style.margin / self._size
        convex = ConvexOutlines(self._points[order], children, hulls, fused, view, padding, margin)
        if isinstance(tree, CellTree):
            trace = TourOutlines(tree, convex).rings
        else:
            level = _LEVEL_RADIUS * max(padding / DEFAULT_PADDING, 1)
            most = max(level * max(convex.height[-1], 5), 4096 * roundoff)
            convex.set_root(len(fused) - 1, min(most, 1.0))
            trace = convex.rings
        return CurvedDrawing(trace, children, fused, self._drawn[order], self.model)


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
