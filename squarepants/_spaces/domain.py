"""A *domain* is the map on which a flat chart is drawn: the caller's own coordinates."""

import numpy as np
import shapely

from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints, Objects


class MapDomain:
    """The plane, which is its own chart and has no edge."""

    longest_edge = np.inf

    def __init__(self, datum: Datum) -> None:
        self.datum = datum

    @property
    def west(self) -> float:
        """The least x on the map."""
        return -np.inf

    def covering(self, xy: Floats) -> "MapDomain":
        """This domain, with room for more sites of its chart."""
        return self

    def to_chart(self, xy: Floats) -> Floats:
        return xy

    def from_chart(self, xy: Floats) -> Floats:
        return xy

    def units(self, south: Floats, north: Floats) -> Floats:
        """The greatest length of a unit of x and of y in each band of the chart, as two columns."""
        return np.ones((len(south), 2))

    def borders(self, xy: Floats, children: Ints) -> Floats:
        """The lines that curves must stay within, as an outward normal and a point."""
        return np.empty((0, 4))

    def window(self, xy: Floats, past_poles: float = 0.0) -> Floats | None:
        """The west, south, east and north bounds that curves around these sites must stay in."""
        return None

    def finish(self, geometries: Objects) -> Objects:
        """Bring curves or polygons from the chart to the map."""
        return geometries

    def chart_bounds(self, region: shapely.Geometry) -> Floats:
        """Two corners of a box in the chart that covers a region of the map."""
        return np.reshape(region.bounds, (2, 2))

    def lay_out(self, segments: Floats) -> Floats:
        """Bring segments from the chart to the map, and add any where the chart ends."""
        return segments

    def wrap(self, polygons: Objects) -> Objects:
        """Bring polygons in the map's units within its edges."""
        return polygons

    def close_seam(self, outline: shapely.Geometry) -> shapely.Geometry:
        """Join the two ends of an outline, if it reaches all the way around the world."""
        return outline

    def seal(self, polygons: Objects) -> Objects:
        """Prepare polygons that meet across the map's edge for maps where it is no edge."""
        return polygons
