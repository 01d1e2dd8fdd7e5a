"""Longitude and latitude.

Shapely and every map read lon/lat geometry as flat, so sites are split and drawn in that plane,
unrolled from a seam in the widest band of longitude without sites. Lengths are on the ellipsoid.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from squarepants._clustering.exact_hulls import Ray
from squarepants._drawing.globe.edges import HAIRLINE
from squarepants._drawing.globe.sheet import WorldSheet
from squarepants._geometry.datum import Datum
from squarepants._geometry.globe.ellipsoid import (
    globe_corners,
    globe_perimeters,
    normals_of,
    positions_of,
)
from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.plane.chart import CLEAR_DEGREES, DEGREES
from squarepants._inputs.coordinates import as_coordinates, refuse
from squarepants._runtime.messages import warn
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import distinct
from squarepants._structures.trees import SiteTree


class LonLatSites(ChartedSites):
    kind = DEGREES

    def __init__(self, points: Any, datum: Datum, sampled: bool = False) -> None:
        self._some = "At least " if sampled else ""
        self.datum, self._geod, turn = datum, datum.geod, datum.turn
        self.longest_perimeter = 2 * math.pi * self._geod.a
        given = read_lonlat(points, turn)
        _warn_of_null_island(given, self._some)
        xy = given * 360.0 / turn if turn != 360 else given.copy()
        if len(xy):
            taken = self._unroll(xy[:, 0], exact=turn == 360)
            self.stretch = max(math.cos(math.radians(xy[:, 1].min() + xy[:, 1].max()) / 2), 0.01)
            self.sheet = WorldSheet(datum, self._west, xy[:, 0].min(), xy[:, 0].max(), taken)
        self.xy, self.groups = distinct(xy)

    def _unroll(self, x: Floats, exact: bool) -> tuple[bool, bool]:
        """Shift longitudes by whole turns, so that none of them lie across the seam.

        Returns whether any were given on the map's west edge, and on its east edge.
        """
        given = x.copy()
        self._west = 0.0 if x.min() >= 0 and x.max() > 180 + CLEAR_DEGREES else -180.0
        if astray := int(
            ((x < self._west - CLEAR_DEGREES) | (x > self._west + 360 + CLEAR_DEGREES)).sum()
        ):
            warn(
                f"{self._some}{astray:,} longitudes lie outside the range in which outlines are "
                f"drawn, {self._west:g}° to {self._west + 360:g}°, so those points will not fall "
                "within their outlines. Bring all longitudes into one range."
            )
        x -= 360 * ((x >= 180).astype(np.int64) + (x >= 540) - (x < -180) - (x < -540))
        if x.max() - x.min() > 180:
            ordered = np.sort(x)
            gaps = np.diff(ordered)
            if gaps.max() > ordered[0] + 360 - ordered[-1] + 1e-9:
                x[x <= ordered[gaps.argmax()]] += 360
        inside = self._west + 1 < x.min() and x.max() < self._west + 359
        if not (exact and inside and np.array_equal(x, given)):
            self.least = 360.0  # curves will be shifted, and rounded as the largest longitudes are
        west, east = (abs(given - edge).min() for edge in (self._west, self._west + 360))
        return west <= HAIRLINE, east <= HAIRLINE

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

    def placed_at(self, xy: Floats) -> Self:
        other = super().placed_at(xy)
        vars(other).pop("_normals", None)
        if len(xy):
            other.sheet = self.sheet.covering(xy)
        return other


def read_lonlat(points: Any, turn: float) -> Floats:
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
