"""Polygons as one array of vertices, and the winding that RFC 7946 asks for."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._structures.arrays import Flags, Floats, Ints, Objects


class Rings(NamedTuple):
    """Vertex i lies on ring ``ring[i]``, of part ``part[ring[i]]``. A ring repeats its first."""

    xy: Floats
    ring: Ints
    part: Ints
    owner: Ints  # of each part
    source: Objects

    @classmethod
    def of(cls, polygons: Objects) -> "Rings":
        parts, owner = shapely.get_parts(polygons, return_index=True)
        kept = ~shapely.is_empty(parts)
        rings, part = shapely.get_rings(parts[kept], return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        return cls(xy, ring, part, owner[kept], polygons)

    def edges(self) -> Ints:
        """The first vertex of each."""
        return np.flatnonzero(self.ring[1:] == self.ring[:-1])

    def with_vertices(self, after: Ints, xy: Floats) -> "Rings":
        ring = np.insert(self.ring, after + 1, self.ring[after])
        return self._replace(xy=np.insert(self.xy, after + 1, xy, axis=0), ring=ring)

    def polygons(self) -> Objects:
        polygons = self.source.copy()
        if len(self.xy):
            rings = shapely.linearrings(self.xy, indices=self.ring)
            parts = shapely.polygons(rings, indices=self.part)
            several = np.bincount(self.owner)[self.owner] > 1
            polygons[self.owner[~several]] = parts[~several]
            if several.any():
                shapely.multipolygons(parts[several], indices=self.owner[several], out=polygons)
        return polygons


def segments_in(geometries: shapely.Geometry | Objects) -> Floats:
    """The two ends of each edge of some lines or polygons."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    lines = np.append(parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts))
    xy, line = shapely.get_coordinates(lines, return_index=True)
    return xy[np.flatnonzero(line[1:] == line[:-1])[:, None] + (0, 1)]


def oriented(polygons: Objects) -> Objects:
    """With shells anticlockwise and holes clockwise."""
    return shapely.reverse(shapely.normalize(polygons))


def made_valid(geometries: shapely.Geometry | Objects) -> Objects:
    """A repair that keeps all land: what any shell encloses, less that shell's own holes.

    Shapely's default counts crossings instead, which makes a hole wherever land is covered twice.
    """
    shapes = np.array(geometries, object, ndmin=1)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def areas_in(geometries: shapely.Geometry | Objects) -> Objects:
    """The polygons that some geometries are made of, repaired, without their points and lines."""
    parts = shapely.get_parts(shapely.get_parts(made_valid(geometries)))
    return parts[shapely.area(parts) > 0]


def repaired(polygons: Objects) -> Objects:
    """Valid, flat polygons; empty where there is no area."""
    polygons = shapely.force_2d(polygons)
    for i in np.flatnonzero(~shapely.is_valid(polygons) | ~is_polygonal(polygons)):
        parts = areas_in(polygons[i])
        polygons[i] = shapely.union_all(parts) if len(parts) else shapely.Polygon()
    return polygons


def is_polygonal(shapes: Objects) -> Flags:
    kinds = shapely.GeometryType
    return np.isin(shapely.get_type_id(shapes), (kinds.POLYGON, kinds.MULTIPOLYGON))
