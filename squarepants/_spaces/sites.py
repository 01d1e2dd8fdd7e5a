"""The distinct locations of the input, and their lengths in their own geometry."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.plane.chart import FLAT, Chart
from squarepants._geometry.plane.clearance import LEAST_MAGNITUDE
from squarepants._geometry.plane.corners import hull_corners
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import Groups
from squarepants._structures.trees import SiteTree

Ray = Sequence[Fraction]
"""A site as three exact coordinates, in which straight lines are planes through the origin."""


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
    def perimeters(self, tree: SiteTree) -> Floats:
        """The true hull perimeter of each cluster."""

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

    def distortion(self) -> float:
        """A length in these coordinates over that on the ground, at its worst."""
        return 1.0


class ChartedSites(Sites):
    """Sites that are split and drawn along the straight lines of their own coordinates."""

    kind = FLAT

    def __init__(
        self,
        xy: Floats,
        groups: Groups,
        domain: MapDomain,
        stretch: float = 1.0,
        least: float = LEAST_MAGNITUDE,
    ) -> None:
        self.xy = xy
        self.groups = groups
        self.domain = domain
        self.datum = domain.datum
        self.stretch, self.least = stretch, least

    def chart(self, axes_only: bool) -> Chart:
        return Chart(self.kind, self.least, axes_only)

    def distortion(self) -> float:
        return self.datum.distortion(self.xy)

    def corners(self, labels: Ints) -> Ints:
        """Sites that span each label's hull, both in the chart and as it is measured."""
        return hull_corners(self.xy, labels)

    def subset(self, sites: Ints) -> Self:
        """Some of the sites, in the same chart, each as one row."""
        return self.placed_at(self.xy.take(sites, axis=0))

    def placed_at(
        self, xy: Floats, groups: Groups | None = None, domain: MapDomain | None = None
    ) -> Self:
        """Other sites of the same chart: by default a row each, on a domain with room for them."""
        if groups is None:
            steps = np.arange(len(xy) + 1, dtype=np.int64)
            groups = Groups(steps[:-1], steps)
        domain = domain or (self.domain.covering(xy) if len(xy) else self.domain)
        return type(self)(xy, groups, domain, self.stretch, self.least)
