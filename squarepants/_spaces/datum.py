"""What a coordinate reference system says about lengths, and about how its straight lines bend."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
import pyproj

from squarepants._structures.arrays import Floats
from squarepants._validation.aliases import PointsLike

_SAFETY = 4.0
"""At latitude φ, a line of one map curves in another by at most about (1 + tan φ) / R, if both are
meant for the area. Projections that are used at the rim of theirs take a few times that."""

_LEAST_COSINE = 0.01
_PROBES = 64


class Datum(NamedTuple):
    """A CRS or None, and whether coordinates are read as longitude and latitude."""

    crs: Any = None
    lonlat: bool = False

    @property
    def _known(self) -> bool:
        return self.crs is not None and bool(self.crs.axis_info)

    @property
    def geod(self) -> pyproj.Geod:
        return (self.crs.get_geod() if self._known else None) or pyproj.Geod(ellps="WGS84")

    @property
    def turn(self) -> float:
        """In lon/lat, how many units make a circle."""
        if not self._known:
            return 360.0
        turn = math.tau / self.crs.axis_info[0].unit_conversion_factor
        return float(round(turn)) if math.isclose(turn, round(turn)) else turn

    @property
    def unit(self) -> str:
        """Of lengths."""
        if self.lonlat:
            return "m"
        name = self.crs.axis_info[0].unit_name if self._known else ""
        return "m" if name == "metre" else name

    @property
    def projected(self) -> bool:
        return not self.lonlat and self._known and self.crs.is_projected

    @property
    def metres(self) -> float:
        """The most metres in a unit of the coordinates, if they are lon/lat or projected."""
        if self.lonlat:
            return math.tau / self.turn * self.geod.a**2 / self.geod.b
        return self.crs.axis_info[0].unit_conversion_factor

    def bend_at(self, xy: Floats) -> Floats:
        """The most curvature, per unit, that a straight line here has in any other map."""
        latitude = xy[:, 1] * (360 / self.turn) if self.lonlat else self._degrees(xy)[:, 1]
        latitude = np.radians(np.where(np.isfinite(latitude), abs(latitude), 45.0))
        cosine = np.maximum(np.cos(latitude), _LEAST_COSINE)
        bend = _SAFETY * (1 + np.sin(latitude) / cosine) * self.metres / self.geod.a
        return bend / cosine if self.lonlat else bend

    def distortion(self, xy: Floats) -> float:
        """A length in the map over that on the ground, at its worst among these points."""
        if not self.projected or len(xy) == 0:
            return 1.0
        probes = xy[np.linspace(0, len(xy) - 1, _PROBES).astype(np.int64)]
        step = 10 / self.metres
        here = np.tile(self._degrees(probes), (2, 1))
        there = self._degrees(np.concatenate([probes + offset for offset in step * np.eye(2)]))
        with np.errstate(all="ignore"):
            factors = 10 / self.geod.inv(*here.T, *there.T)[2]
        factors = factors[np.isfinite(factors) & (factors > 0)]
        return float(factors[abs(np.log(factors)).argmax()]) if len(factors) else 1.0

    def _degrees(self, xy: Floats) -> Floats:
        """Unproject. What lies outside the projection is infinite."""
        try:
            ground, turn = _ground_of(self.crs.srs)
            return transformed(xy, self.crs.srs, ground) * (360 / turn)
        except pyproj.exceptions.ProjError:  # it has no inverse
            return np.full(xy.shape, np.inf)


@functools.lru_cache(16)
def _ground_of(srs: str) -> tuple[str, float]:
    """The lon/lat beneath a projection, and its turn. Text is far quicker to hash than a CRS."""
    ground = pyproj.CRS(srs).geodetic_crs
    assert ground is not None
    return ground.to_wkt(), Datum(ground).turn


def datum_of(points: PointsLike, space: str) -> Datum:
    """From the `crs` of a frame or a series, if it is one."""
    crs = getattr(points, "crs", None)
    if space == "lonlat" and crs is not None and not crs.is_geographic:
        raise ValueError(
            f"space='lonlat' needs degrees, but the CRS is {crs.name}. Leave space out."
        )
    return Datum(crs, space == "lonlat")


def transformed(xy: Floats, source: pyproj.CRS | str, target: pyproj.CRS | str) -> Floats:
    # pyproj would read arrays of one as scalars.
    columns = xy.T.tolist() if len(xy) == 1 else xy.T
    return np.column_stack(_transformer(source, target).transform(*columns))


@functools.lru_cache(16)
def _transformer(source: pyproj.CRS | str, target: pyproj.CRS | str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
