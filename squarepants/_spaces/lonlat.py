"""Longitude and latitude.

Shapely and every map read lon/lat geometry as flat, so sites are split and drawn in that plane,
unrolled from a seam in the widest band of longitude without sites. Lengths are on the ellipsoid.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
import pyproj

from squarepants._geometry.globe.ellipsoid import (
    globe_corners,
    globe_perimeters,
    normals_of,
    positions_of,
)
from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.plane.chart import CLEAR_DEGREES, DEGREES
from squarepants._geometry.plane.clearance import LEAST_MAGNITUDE
from squarepants._runtime.messages import warn
from squarepants._spaces.antimeridian import edges_taken
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._spaces.sites import ChartedSites, Ray
from squarepants._spaces.world_domain import WorldDomain
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import distinct
from squarepants._structures.trees import SiteTree
from squarepants._validation.aliases import PointsLike
from squarepants._validation.coordinates import as_coordinates, refuse


class LonLatSites(ChartedSites):
    kind = DEGREES

    @classmethod
    def of(cls, points: PointsLike, datum: Datum, sampled: bool = False) -> Self:
        some, turn = "At least " if sampled else "", datum.turn
        given = read_lonlat(points, turn)
        _warn_of_null_island(given, some)
        xy = given * 360.0 / turn if turn != 360 else given.copy()
        if len(xy) == 0:
            return cls(*distinct(xy), MapDomain(datum))
        before, x = xy[:, 0].copy(), xy[:, 0]
        west = _west_edge(x, some)
        _unroll(x)
        # Curves that will be shifted are rounded as the largest longitudes are.
        as_given = turn == 360 and west + 1 < x.min() and x.max() < west + 359
        least = LEAST_MAGNITUDE if as_given and np.array_equal(x, before) else 360.0
        stretch = max(math.cos(math.radians(xy[:, 1].min() + xy[:, 1].max()) / 2), 0.01)
        domain = WorldDomain(datum, west, x.min(), x.max(), edges_taken(before, west))
        return cls(*distinct(xy), domain, stretch, least)

    @cached_property
    def _geod(self) -> pyproj.Geod:
        return self.datum.geod

    @property
    def longest_perimeter(self) -> float:  # type: ignore[override]
        return 2 * math.pi * self._geod.a

    @cached_property
    def _normals(self) -> Floats:
        return normals_of(self.xy)

    def _positions(self, normals: Floats) -> Floats:
        return positions_of(normals, self._geod.a, self._geod.es)

    def perimeters(self, tree: SiteTree) -> Floats:
        normals = self._normals.take(tree.order, axis=0)
        return globe_perimeters(
            normals,
            self._positions(normals),
            tree.children,
            self.longest_perimeter,
            lambda first, second: self.distances(tree.order[first], tree.order[second]),
        )

    def distances(self, first: Ints, second: Ints) -> Floats:
        if len(first) == 1:  # pyproj would read arrays of one as scalars
            return np.array([self._geod.inv(*self.xy[first[0]], *self.xy[second[0]])[2]], float)
        return self._geod.inv(*self.xy[first].T, *self.xy[second].T)[2]

    def cloud(self) -> Cloud:
        return Cloud(self._positions(self._normals), False)

    def least_distances(self, first: Ints, second: Ints) -> Floats:
        """The arc over the chord on a sphere so large that the ellipsoid's arc is no shorter."""
        positions = self._positions(self._normals)
        chords = np.linalg.norm(positions[first] - positions[second], axis=1)
        diameter = 2 * self._geod.a**2 / self._geod.b
        return diameter * np.arcsin(np.minimum(chords / diameter, 1))

    def rays(self) -> Sequence[Ray]:
        return [tuple(map(Fraction, normal)) for normal in self._normals]

    def corners(self, labels: Ints) -> Ints:
        return np.union1d(super().corners(labels), globe_corners(self.xy, labels))


def _west_edge(x: Floats, some: str) -> float:
    """Of the map on which these longitudes were given."""
    west = 0.0 if x.min() >= 0 and x.max() > 180 + CLEAR_DEGREES else -180.0
    if astray := int(((x < west - CLEAR_DEGREES) | (x > west + 360 + CLEAR_DEGREES)).sum()):
        warn(
            f"{some}{astray:,} longitudes lie outside the range in which outlines are drawn, "
            f"{west:g}° to {west + 360:g}°, so those points will not fall within their outlines. "
            "Bring all longitudes into one range."
        )
    return west


def _unroll(x: Floats) -> None:
    """Shift longitudes by whole turns, so that none of them lie across the seam."""
    x -= 360 * ((x >= 180).astype(np.int64) + (x >= 540) - (x < -180) - (x < -540))
    if x.max() - x.min() > 180:
        ordered = np.sort(x)
        gaps = np.diff(ordered)
        if gaps.max() > ordered[0] + 360 - ordered[-1] + 1e-9:
            x[x <= ordered[gaps.argmax()]] += 360


def read_lonlat(points: PointsLike, turn: float) -> Floats:
    given = as_coordinates(points)
    for axis, name, most in ((1, "latitude", turn / 4), (0, "longitude", 2 * turn)):
        refuse(
            abs(given[:, axis]) > most,
            f"has a {name} past ±{most:g}",
            "x and y may be swapped (x is longitude), or the coordinates may be projected.",
        )
    return given


def _warn_of_null_island(given: Floats, some: str) -> None:
    """Geocoders give (0, 0) for an address that they cannot find."""
    null = (given[:, 0] == 0) & (given[:, 1] == 0)
    if not null.any() or len(others := distinct(given[~null])[0]) < 2:
        return
    probes = np.linspace(0, len(others) - 1, 15).astype(np.int64)
    spacing = np.median([np.partition(np.hypot(*(others - others[i]).T), 1)[1] for i in probes])
    if np.hypot(*others.T).min() > max(4 * spacing, 1.0):
        warn(
            f"{some}{null.sum():,} rows lie at exactly (0, 0), far from all others. They are "
            "probably failed geocodes, and will take or stretch a zone. Drop them, or set them to "
            "None."
        )
