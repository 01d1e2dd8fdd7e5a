"""A *parcel* is land to be divided, with a frame in which its shape is true and its size 1."""

from functools import cached_property
from typing import Any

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
        self.parts, self.measure, boxes = parts, measure, shapely.bounds(parts)
        self._shifts = np.zeros(len(parts))
        if measure.lonlat and len(parts) > 1:
            middles, turn = boxes[:, ::2].mean(axis=1), 2 * np.pi / measure.radians
            self._shifts = turn * np.round((middles[shapely.area(parts).argmax()] - middles) / turn)
            boxes[:, ::2] += self._shifts[:, None]
        low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        self._centre = (low + high) / 2
        stretch = np.array(
            [max(np.cos(self._centre[1] * measure.radians), 0.01) if measure.lonlat else 1.0, 1.0]
        )
        self.scale = stretch / ((high - low) * stretch).max() * 2

    def framed(self, xy: Floats, part: Ints | int = 0) -> Floats:
        framed = xy - self._centre
        framed[..., 0] += self._shifts[part]
        return framed * self.scale

    def unframed(self, xy: Floats, part: int = 0) -> Floats:
        return xy / self.scale + (self._centre - (self._shifts[part], 0.0))

    def land(self, pieces: int) -> Land:
        rings, part = shapely.get_rings(self.parts, return_index=True)
        if shapely.get_num_coordinates(rings).sum() > _DETAILED:
            area = shapely.area(self.parts).sum()
            blur = min(0.01 * np.sqrt(area / pieces), 0.1 * area / shapely.length(rings).sum())
            rings = shapely.simplify(rings, blur, preserve_topology=False)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        kept = np.append(ring[1:] == ring[:-1], False)
        south, north = self.measure.density(
            self._centre[1] + np.array([-0.1, 0.1]) / self.scale[1]
        ).tolist()
        slope = min(max(10 * (north - south) / (north + south), -0.9), 0.9)
        return Land(
            self.framed(xy[kept], part[ring[kept]]), offsets_of(np.bincount(ring[kept])), slope
        )

    @cached_property
    def whole(self) -> Any:
        return self.parts[0] if len(self.parts) == 1 else shapely.multipolygons(self.parts)

    def scatter(self, count: int, random: np.random.Generator) -> Floats:
        """Points of the frame that lie on the land; or on its shore, if the land is too thin."""
        boxes = shapely.bounds(self.parts)
        sizes = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
        draws = int(min(1.3 * sizes.sum() / shapely.area(self.parts).sum(), 200) * (count + 8))
        part = np.searchsorted(
            np.cumsum(sizes, dtype=np.float64), random.random(draws) * sizes.sum()
        )
        xy = boxes[part, :2] + random.random((draws, 2)) * (boxes[part, 2:] - boxes[part, :2])
        shapely.prepare(self.parts)
        inside = shapely.contains_xy(self.parts[part], *xy.T)
        found = self.framed(xy[inside], part[inside])
        if len(found) < count:
            shore = self.land(count).xy
            more = random.choice(shore, count) + random.normal(0, 1e-3, (count, 2))
            found = np.concatenate([found, more])
        return found[:count]
