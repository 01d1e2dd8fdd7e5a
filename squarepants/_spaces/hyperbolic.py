"""The hyperbolic plane, in any of its models."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from squarepants._geometry.hyperbolic import models
from squarepants._geometry.hyperbolic.perimeters import curved_hulls, measure_pairs
from squarepants._geometry.kdtree import Cloud
from squarepants._runtime.messages import warn
from squarepants._spaces.sites import Ray, Sites
from squarepants._structures.arrays import Floats, Ints, pair_order
from squarepants._structures.groups import distinct, groups_of
from squarepants._structures.trees import SiteTree
from squarepants._validation.aliases import PointsLike
from squarepants._validation.options import DEFAULT_DELTA


class HyperbolicSites(Sites):
    """Sites sorted by *bearing*: their angle from the middle of the arc that they occupy.

    The half-plane's point at infinity then lies in their widest gap. The bearing's sign is chosen
    by the sites too, so models that differ by a turn or a mirror give the same hierarchy. All work
    is at curvature −1, and lengths are scaled on the way out.
    """

    def __init__(
        self, points: PointsLike, model: str, delta: float | None = None, curvature: float = -1.0
    ) -> None:
        self.size = models.size_of(curvature)
        self.model = models.drawn_model(model)
        self.delta = DEFAULT_DELTA if delta is None else float(delta)
        upright, half_turn = models.turned_for_precision(
            models.at_unit_curvature(points, model, curvature), model
        )
        r, angle = models.to_polar(upright, model)
        unique, groups = distinct(np.column_stack([angle, r]))
        angle, r = unique.T
        bearing = self._orient(r, angle)
        self.zero += math.pi * half_turn
        order = pair_order(bearing, r)
        site_of = np.empty(len(groups.rows), np.int64)
        site_of[groups.rows] = np.repeat(np.argsort(order), np.diff(groups.offsets))
        self.groups = groups_of(site_of)
        self.r, self.bearing = r[order], bearing[order]
        self.polar = np.column_stack([self.r, angle[order], np.sinh(self.r)])
        self.xy = models.half_plane(self.r, self.bearing)
        self.points = self.xy.view(np.complex128)[:, 0]
        self.drawn = models.points_as_drawn(points, model, curvature)[self.groups.first]
        self.least = min(math.exp(r.max(initial=0)) / 16, 2.0**22)
        self._warn_if_blurred(model)

    def _orient(self, r: Floats, angle: Floats) -> Floats:
        self.zero, self.sign = 0.0, 1.0
        if len(around := angle[r > 0]) == 0:
            return angle
        widest = np.diff(around, append=around[0] + math.tau).argmax()
        after = around[(widest + 1) % len(around)]
        self.zero = (around[widest] + after) / 2 + math.pi * (after > around[widest])
        bearing = angle - self.zero
        bearing = np.where(r > 0, bearing - math.tau * np.round(bearing / math.tau), 0.0)
        self.sign = 1.0 if (bearing * r).sum() >= 0 else -1.0
        return self.sign * bearing

    def _warn_if_blurred(self, model: str) -> None:
        """Turning rounds the angles, which can change the hull of far sites nearly in line."""
        angle = self.polar[:, 1]
        blur = 2.0**-52 * abs(self.bearing)
        far = blur * self.polar[:, 2] > 1e-6
        spans = abs(np.sin((angle[2:] - angle[:-2]) / 2))
        count = int(
            (far[1:-1] & (far[2:] | far[:-2]) & (spans > 0) & (spans < 1e6 * blur[1:-1])).sum()
        )
        if model == "halfplane":  # near ±π its points are finer than their angles
            count += max(int(((abs(angle) > math.pi - 1e-9) & (self.r > 22)).sum()) - 1, 0)
        if count:
            warn(
                f"{count:,} far sites are so nearly in line with their neighbours that roundoff "
                "matters, and their costs are approximate. Round the angles, or move the origin."
            )

    def perimeters(self, tree: SiteTree) -> Floats:
        hulls = curved_hulls(self.xy[tree.order], self.polar[tree.order], tree.children, keep=False)
        return hulls.perimeters[len(self) :] * self.size

    def distances(self, first: Ints, second: Ints) -> Floats:
        distances = np.empty(len(first))
        measure_pairs(self.polar, first.copy(), second.copy(), distances)
        return distances * self.size

    def cloud(self) -> Cloud:
        return Cloud(np.column_stack([self.xy, np.zeros(len(self))]), True)

    def rays(self) -> Sequence[Ray]:
        exact = [(Fraction(x), Fraction(y)) for x, y in self.xy]
        return [(x, x * x + y * y, Fraction(1)) for x, y in exact]
