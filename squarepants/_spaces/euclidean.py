"""The Euclidean plane."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.plane.perimeters import flat_hulls
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._spaces.sites import ChartedSites, Ray
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import distinct
from squarepants._structures.trees import SiteTree
from squarepants._validation.aliases import PointsLike
from squarepants._validation.coordinates import as_coordinates, refuse

_LARGEST = 1e150


def read_flat(points: PointsLike) -> Floats:
    xy = as_coordinates(points)
    if max(xy.max(initial=0), -xy.min(initial=0)) > _LARGEST:
        refuse(
            abs(xy).max(axis=1) > _LARGEST,
            f"has a coordinate beyond {_LARGEST:g}, where areas overflow",
            "Rescale the points, or drop the row if that value marks missing data.",
        )
    return xy


class EuclideanSites(ChartedSites):
    flat = True

    @classmethod
    def of(cls, points: PointsLike, datum: Datum) -> Self:
        return cls(*distinct(read_flat(points)), MapDomain(datum))

    def perimeters(self, tree: SiteTree) -> Floats:
        hulls = flat_hulls(self.xy.take(tree.order, axis=0), tree.children, keep=False)
        return hulls.perimeters[len(self) :]

    def distances(self, first: Ints, second: Ints) -> Floats:
        return np.hypot(*(self.xy[first] - self.xy[second]).T)

    def cloud(self) -> Cloud:
        # As large as squares allow, so that those of the smallest distances do not underflow.
        scaled = np.ldexp(self.xy, 500 - math.frexp(abs(self.xy).max())[1])
        return Cloud(np.column_stack([scaled, np.zeros(len(self))]), False)

    def rays(self) -> Sequence[Ray]:
        return [(Fraction(x), Fraction(y), Fraction(1)) for x, y in self.xy]
