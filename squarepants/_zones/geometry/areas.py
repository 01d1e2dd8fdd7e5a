"""True areas and perimeters of polygons as they are drawn: with straight edges, also in lon/lat."""

import numpy as np
import shapely

from squarepants._geometry.polygons import Rings, oriented
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.distances import lengths_between

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class AreaMeasure:
    """Measures areas in the unit of a datum squared, or in square metres on its ellipsoid."""

    def __init__(self, datum: Datum) -> None:
        self.lonlat = datum.lonlat
        if datum.lonlat:
            self.radians = 2 * np.pi / datum.turn  # in a unit of the map
            self._minor_axis_squared = datum.geod.b**2
            self._eccentricity_squared = datum.geod.es

    def density(self, y: Floats) -> Floats:
        """The area of a unit square of the map."""
        if not self.lonlat:
            return np.ones(np.shape(y))
        latitude = y * self.radians
        on_sphere = self.radians**2 * self._minor_axis_squared * np.cos(latitude)
        return on_sphere / (1 - self._eccentricity_squared * np.sin(latitude) ** 2) ** 2

    def swept(self, a: Floats, b: Floats, x: float | Floats) -> Floats:
        """Between each edge and the meridian at `x`. Around a ring these sum to its signed area."""
        rise = b[:, 1] - a[:, 1]
        if not self.lonlat:
            return ((a[:, 0] - x) + (b[:, 0] - x)) / 2 * rise
        # Gauss and Legendre's quadrature, along each edge.
        along = (_NODES[:, None] + 1) / 2
        widths = (a[:, 0] - x) + along * (b[:, 0] - a[:, 0])
        densities = self.density(a[:, 1] + along * rise)
        return _WEIGHTS / 2 @ (widths * densities) * rise

    def areas(self, polygons: Objects) -> Floats:
        if not self.lonlat:
            return shapely.area(polygons)
        rings = Rings.of(oriented(polygons))
        first = rings.edges()
        ring_start = np.searchsorted(rings.ring, rings.ring[first])
        swept = self.swept(rings.xy[first], rings.xy[first + 1], rings.xy[ring_start, 0])
        return np.bincount(owners_of(rings, first), swept, len(polygons)).astype(np.float64)


def owners_of(rings: Rings, vertices: Ints) -> Ints:
    """The polygon that each vertex belongs to."""
    return rings.owner[rings.part[rings.ring[vertices]]]


def areas_of(polygons: Objects, datum: Datum) -> Floats:
    return AreaMeasure(datum).areas(polygons)


def perimeters_of(polygons: Objects, datum: Datum) -> Floats:
    if not datum.lonlat:
        return shapely.length(polygons)
    rings = Rings.of(shapely.segmentize(polygons, datum.turn / 3600))
    first = rings.edges()
    lengths = lengths_between(rings.xy[first], rings.xy[first + 1], datum)
    return np.bincount(owners_of(rings, first), lengths, len(polygons)).astype(np.float64)
