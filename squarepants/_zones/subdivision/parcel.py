"""A *parcel* is land to be divided, with a *frame* in which its shape is true and it spans ±1."""

from functools import cached_property

import numpy as np
import shapely

from squarepants._structures.arrays import Floats, Ints, Objects, offsets_of
from squarepants._zones.geometry.areas import AreaMeasure
from squarepants._zones.subdivision.power_diagram import Land

_DETAILED = 64
"""An outline of more vertices is simplified for the diagram."""


class Parcel:
    """`parts` are polygons, anticlockwise. In lon/lat they may lie at both edges of the map."""

    def __init__(self, parts: Objects, measure: AreaMeasure) -> None:
        self.parts, self.measure = parts, measure
        boxes = shapely.bounds(parts)
        self._shifts = np.zeros(len(parts))
        if measure.lonlat and len(parts) > 1:
            # Whole turns bring each part nearest to the largest.
            middles, turn = boxes[:, ::2].mean(axis=1), 2 * np.pi / measure.radians
            largest = shapely.area(parts).argmax()
            self._shifts = turn * np.round((middles[largest] - middles) / turn)
            boxes[:, ::2] += self._shifts[:, None]
        low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        self._centre = (low + high) / 2
        stretch = np.ones(2)
        if measure.lonlat:
            stretch[0] = max(np.cos(self._centre[1] * measure.radians), 0.01)
        self.scale = stretch / ((high - low) * stretch).max() * 2

    def framed(self, xy: Floats, part: Ints | int = 0) -> Floats:
        framed = xy - self._centre
        framed[..., 0] += self._shifts[part]
        return framed * self.scale

    def unframed(self, xy: Floats, part: int = 0) -> Floats:
        return xy / self.scale + (self._centre - (self._shifts[part], 0.0))

    def lengths(self, vectors: Floats) -> Floats:
        """Those in the frame, of vectors on the map."""
        return np.hypot(*(vectors * self.scale).T)

    def land(self, pieces: int) -> Land:
        """The outline in the frame, with the detail that so many pieces need."""
        rings, part = shapely.get_rings(self.parts, return_index=True)
        if shapely.get_num_coordinates(rings).sum() > _DETAILED:
            area, perimeter = shapely.area(self.parts).sum(), shapely.length(rings).sum()
            tolerance = min(0.01 * np.sqrt(area / pieces), 0.1 * area / perimeter)
            rings = shapely.simplify(rings, tolerance, preserve_topology=False)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        starts_edge = np.append(ring[1:] == ring[:-1], False)
        xy, ring = xy[starts_edge], ring[starts_edge]
        return Land(self.framed(xy, part[ring]), offsets_of(np.bincount(ring)), self._slope())

    def _slope(self) -> float:
        """By what share a unit square's true area grows, for each unit northwards in the frame."""
        latitudes = self._centre[1] + np.array([-0.1, 0.1]) / self.scale[1]
        south, north = self.measure.density(latitudes).tolist()
        slope = 10 * (north - south) / (north + south)
        return min(max(slope, -0.9), 0.9)

    @cached_property
    def whole(self) -> shapely.Geometry:
        return self.parts[0] if len(self.parts) == 1 else shapely.multipolygons(self.parts)

    def scatter(self, count: int, random: np.random.Generator) -> Floats:
        """Points of the frame that lie on the land; or on its shore, if the land is too thin."""
        boxes = shapely.bounds(self.parts)
        corners, extents = boxes[:, :2], boxes[:, 2:] - boxes[:, :2]
        box_areas = extents.prod(axis=1)
        draws_per_hit = min(1.3 * box_areas.sum() / shapely.area(self.parts).sum(), 200)
        draws = int(draws_per_hit * (count + 8))
        cumulative = np.cumsum(box_areas, dtype=np.float64)
        part = np.searchsorted(cumulative, random.random(draws) * box_areas.sum())
        xy = corners[part] + random.random((draws, 2)) * extents[part]
        shapely.prepare(self.parts)
        inside = shapely.contains_xy(self.parts[part], *xy.T)
        points = self.framed(xy[inside], part[inside])
        if len(points) < count:
            shore = self.land(count).xy
            near_shore = random.choice(shore, count) + random.normal(0, 1e-3, (count, 2))
            points = np.concatenate([points, near_shore])
        return points[:count]
