"""What the engine asks of a geometry, and the part of the answer that flat charts share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np

from squarepants._curves.convex.drawing import FlatDrawing
from squarepants._curves.convex.plan import plan_nested
from squarepants._curves.drawing import Drawing
from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.plane.chart import FLAT, Chart
from squarepants._geometry.plane.clearance import LEAST_MAGNITUDE, clear_cuts
from squarepants._geometry.plane.corners import hull_corners
from squarepants._hierarchy.euclidean.effort import Search, affordable_effort
from squarepants._hierarchy.euclidean.quadtree import quadtree
from squarepants._hierarchy.euclidean.refined import refine
from squarepants._hierarchy.exact_hulls import Ray
from squarepants._runtime import threads
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import Sheet
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import Groups
from squarepants._structures.trees import SiteTree
from squarepants._validation.options import Style


class Sites(ABC):
    """The distinct locations of the input, in an order that does not depend on the rows'."""

    groups: Groups
    datum = Datum()
    flat = False  # whether packing bounds of the Euclidean plane hold
    longest_perimeter = np.inf
    least = LEAST_MAGNITUDE  # the least magnitude of coordinates to assume when judging clearance

    def __len__(self) -> int:
        return len(self.groups.offsets) - 1

    @abstractmethod
    def paper(self) -> SiteTree: ...

    def default_effort(self) -> str:
        return affordable_effort(len(self))

    @abstractmethod
    def refined(self, axes_only: bool, search: Search) -> SiteTree: ...

    @abstractmethod
    def perimeters(self, tree: SiteTree) -> Floats:
        """The true hull perimeter of each cluster."""

    def shorter(self, tree: SiteTree, other: SiteTree) -> tuple[SiteTree, Floats | None]:
        """The cheaper tree, the first in a tie; and its perimeters, if they had to be measured."""
        ours, theirs = self._measure_both(tree, other)
        return (other, theirs) if theirs.sum() < ours.sum() * (1 - 1e-12) else (tree, ours)

    def _measure_both(self, tree: SiteTree, other: SiteTree) -> list[Floats]:
        return threads.run(self.perimeters, [tree, other])

    @abstractmethod
    def distances(self, first: Ints, second: Ints) -> Floats: ...

    @abstractmethod
    def cloud(self) -> Cloud:
        """The sites as points whose separations are in the order of their distances."""

    def least_distances(self, first: Ints, second: Ints) -> Floats:
        """At most `distances`, and exactly in the order of the cloud's separations."""
        return self.distances(first, second)

    @abstractmethod
    def rays(self) -> Sequence[Ray]: ...

    @abstractmethod
    def cuts(self, axes_only: bool) -> Ints:
        """The splits that curves can follow, for `optimal_tree`."""

    @abstractmethod
    def drawing(self, tree: SiteTree, style: Style) -> Drawing: ...

    def distortion(self) -> float:
        """A length in these coordinates over that on the ground, at its worst."""
        return 1.0

    def can_draw(self, method: str) -> bool:
        return True

    def check_drawable(self, method: str) -> None:  # noqa: B027
        """Raise if this method's curves cannot be drawn around these sites."""


class ChartedSites(Sites):
    """Sites that are split and drawn along the straight lines of their own coordinates."""

    kind = FLAT

    def __init__(
        self,
        xy: Floats,
        groups: Groups,
        sheet: Sheet,
        stretch: float = 1.0,
        least: float = LEAST_MAGNITUDE,
    ) -> None:
        self.xy, self.groups, self.sheet, self.datum = xy, groups, sheet, sheet.datum
        self.stretch, self.least = stretch, least

    def chart(self, axes_only: bool) -> Chart:
        return Chart(self.kind, self.least, axes_only)

    def paper(self) -> SiteTree:
        return quadtree(self.xy, self.least, self.stretch)

    def refined(self, axes_only: bool, search: Search) -> SiteTree:
        return refine(self.xy, self.chart(axes_only), search)

    def cuts(self, axes_only: bool) -> Ints:
        return clear_cuts(self.xy, self.least, axes_only)

    def drawing(self, tree: SiteTree, style: Style) -> Drawing:
        xy, chart = self.xy.take(tree.order, axis=0), self.chart(style.shape == "box")
        plan, fused = plan_nested(xy, tree.children, chart, self.sheet, style)
        return FlatDrawing(plan, fused, tree.children, self.sheet)

    def distortion(self) -> float:
        return self.datum.distortion(self.xy)

    def corners(self, labels: Ints) -> Ints:
        """Sites that span each label's hull, both in the chart and as it is measured."""
        return hull_corners(self.xy, labels)

    def subset(self, sites: Ints) -> Self:
        """Some of the sites, in the same chart, each as one row."""
        return self.placed_at(self.xy.take(sites, axis=0))

    def placed_at(
        self, xy: Floats, groups: Groups | None = None, sheet: Sheet | None = None
    ) -> Self:
        """Other sites of the same chart: by default a row each, on a sheet with room for them."""
        if groups is None:
            steps = np.arange(len(xy) + 1, dtype=np.int64)
            groups = Groups(steps[:-1], steps)
        sheet = sheet or (self.sheet.covering(xy) if len(xy) else self.sheet)
        return type(self)(xy, groups, sheet, self.stretch, self.least)
