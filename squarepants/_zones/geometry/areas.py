"""True areas and perimeters of polygons as they are drawn: with straight edges, also in lon/lat."""

import numpy as np
import shapely

from squarepants._geometry.polygons import Rings, oriented
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Objects
from squarepants._zones.geometry.distances import lengths_between

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class AreaMeasure:
    """Measures areas in the unit of a datum squared, or in square metres on its ellipsoid."""

    def __init__(self, datum: Datum) -> None:
        self.lonlat = datum.lonlat
        if datum.lonlat:
            geod, self.radians = datum.geod, 2 * np.pi / datum.turn
            self._b2, self._es = geod.b**2, geod.es

    def density(self, y: Floats) -> Floats:
        """The area of a unit square of the map."""
        if not self.lonlat:
            return np.ones(np.shape(y))
        latitude = y * self.radians
        return (
            self.radians**2
            * self._b2
            * np.cos(latitude)
            / (1 - self._es * np.sin(latitude) ** 2) ** 2
        )

    def swept(self, a: Floats, b: Floats, x: float | Floats) -> Floats:
        """Between each edge and the meridian at `x`. Around a ring these sum to its signed area."""
        rise = b[:, 1] - a[:, 1]
        if not self.lonlat:
            return ((a[:, 0] - x) + (b[:, 0] - x)) / 2 * rise
        along = (_NODES[:, None] + 1) / 2
        widths = (a[:, 0] - x) + along * (b[:, 0] - a[:, 0])
        return _WEIGHTS / 2 @ (widths * self.density(a[:, 1] + along * rise)) * rise

    def areas(self, polygons: Objects) -> Floats:
        if not self.lonlat:
            return shapely.area(polygons)
        rings = Rings.of(oriented(polygons))
        first = rings.edges()
        start = rings.xy[np.searchsorted(rings.ring, rings.ring[first]), 0]
        swept = self.swept(rings.xy[first], rings.xy[first + 1], start)
        owner = rings.owner[rings.part[rings.ring[first]]]
        return np.bincount(owner, swept, len(polygons)).astype(np.float64)


def areas_of(polygons: Objects, datum: Datum) -> Floats:
    return AreaMeasure(datum).areas(polygons)


def perimeters_of(polygons: Objects, datum: Datum) -> Floats:
    if not datum.lonlat:
        return shapely.length(polygons)
    rings = Rings.of(shapely.segmentize(polygons, datum.turn / 3600))
    first = rings.edges()
    lengths = lengths_between(rings.xy[first], rings.xy[first + 1], datum)
    owner = rings.owner[rings.part[rings.ring[first]]]
    return np.bincount(owner, lengths, len(polygons)).astype(np.float64)
