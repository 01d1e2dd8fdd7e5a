"""Where the rows are, and which row each place on the map is nearest to."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyproj
import shapely

from squarepants._geometry.polygons import repaired, segments_in
from squarepants._spaces.datum import Datum, transformed
from squarepants._spaces.lonlat import read_lonlat
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import components
from squarepants._validation.aliases import PointsLike
from squarepants._validation.coordinates import as_coordinates, refuse
from squarepants._zones.geometry.contiguity import Layer, mostly_apart
from squarepants._zones.geometry.distances import in_space
from squarepants._zones.geometry.slivers import Gaps, gaps_among
from squarepants._zones.geometry.tiling import merged
from squarepants._zones.geometry.voronoi_borders import voronoi_borders

if TYPE_CHECKING:
    from scipy.spatial import KDTree


class Places:
    """Rows that go by a point. Any of their `shapes` that are polygons are *footprints*."""

    def __init__(self, sites: ChartedSites, shapes: Objects | None = None) -> None:
        self.sites, self.shapes = sites, shapes
        self.domain, self.datum = sites.domain, sites.datum

    @cached_property
    def site_of(self) -> Ints:
        return self.sites.groups.labels()

    @cached_property
    def xy(self) -> Floats:
        return self.domain.from_chart(self.sites.xy[self.site_of])

    @cached_property
    def polygons(self) -> Objects:
        """Valid, and empty for a row with no area."""
        assert self.shapes is not None
        return repaired(self.shapes)

    @cached_property
    def _index(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self.sites.xy * (self.sites.stretch, 1))

    def nearest_rows(self, xy: Floats, count: int) -> Ints:
        """So many for each point, nearest first."""
        ranks = list(range(1, min(count, len(self.sites)) + 1))
        stretched = self.domain.to_chart(xy) * (self.sites.stretch, 1)
        _, nearest_sites = self._index.query(stretched, ranks)
        return self.sites.groups.first[nearest_sites]

    def row_at(self, xy: Floats) -> Ints:
        return self.nearest_rows(xy, 1)[:, 0]

    def borders(
        self, labels: Ints, region: shapely.Geometry, barriers: Objects | None = None
    ) -> Floats:
        """Segments that part all places of different labels, and all cells that meet a barrier."""
        sites = self.sites
        own = labels[sites.groups.first]
        return voronoi_borders(sites.xy, own, sites.stretch, self.domain, region, barriers)


class Areas(Places):
    """Rows that are polygons, for which `sites` stand.

    A sliver between them goes whole to one, and any other place to the nearest.
    """

    @cached_property
    def layer(self) -> Layer:
        return Layer(self.polygons, self.xy, self.datum)

    @cached_property
    def gaps(self) -> Gaps:
        return gaps_among(self.polygons)

    @cached_property
    def mostly_touch(self) -> bool:
        """As tracts do. Terraced houses touch too, but in short rows."""
        if mostly_apart(self.polygons):
            return False
        n, ends = len(self.polygons), self.layer.borders.ends
        if n < 2:
            return False
        mean_degree = 2 * len(ends) / n
        if mean_degree >= 3:
            return True
        largest_component = int(np.bincount(components(ends, n)).max())
        return 2 * largest_component > n

    @cached_property
    def _index(self) -> shapely.STRtree:
        empty = shapely.is_empty(self.polygons)
        return shapely.STRtree(np.where(empty, shapely.points(self.xy), self.polygons))

    @cached_property
    def _shore(self) -> tuple["KDTree", Ints]:
        from scipy.spatial import KDTree

        xy, owner = self.layer.shore_points()
        return KDTree(in_space(xy, self.datum)), owner

    def _points_on_map(self, xy: Floats) -> Objects:
        if self.datum.lonlat:
            xy = self.domain.from_chart(self.domain.to_chart(xy))
        return shapely.points(xy)

    def holding(self, xy: Floats) -> Ints:
        """The row whose polygon holds each point, or −1."""
        point, row = self._index.query(self._points_on_map(xy), "intersects")
        rows = np.full(len(xy), -1, np.int64)
        order = np.argsort(-shapely.area(self.polygons)[row])  # so that an enclave wins
        rows[point[order]] = row[order]
        return rows

    def row_at(self, xy: Floats) -> Ints:
        rows = self.holding(xy)
        between = np.flatnonzero(rows < 0)
        if len(between) == 0:
            return rows
        slivers = shapely.STRtree(self.gaps.slivers)
        point, sliver = slivers.query(self._points_on_map(xy[between]), "intersects")
        rows[between[point]] = self.gaps.owners[sliver]
        between = np.flatnonzero(rows < 0)
        if self.datum.lonlat:
            index, owner = self._shore
            _, nearest = index.query(in_space(xy[between], self.datum))
            rows[between] = owner[nearest]
        else:
            points = shapely.points(xy[between])
            _, rows[between] = self._index.query_nearest(points, all_matches=False)
        return rows

    def borders(
        self, labels: Ints, region: shapely.Geometry, barriers: Objects | None = None
    ) -> Floats:
        xy, owner = self.layer.shore_points()
        between = voronoi_borders(
            self.domain.to_chart(xy), labels[owner], self.sites.stretch, self.domain, region
        )
        shores = segments_in(self._unions(labels))
        return np.concatenate([between, shores, segments_in(self.gaps.rungs)])

    def dissolved(self, labels: Ints, zones: int) -> Objects:
        """The land of each zone, with its slivers. Of an overlap, only one zone keeps its part."""
        faces, inner = self.gaps.faces(self._unions(labels))
        return merged(faces, labels[self.row_at(inner)], zones)

    def _unions(self, labels: Ints) -> Objects:
        """One for each label, −1 included."""
        return merged(self.polygons, labels + 1, int(labels.max()) + 2)


def in_datum(points: PointsLike | shapely.Point, crs: pyproj.CRS | None, datum: Datum) -> Floats:
    """Points as coordinates of the datum, which they are in already if they have no `crs`."""
    xy = as_coordinates([points] if isinstance(points, shapely.Geometry) else points)
    own = datum.crs or ("EPSG:4326" if datum.lonlat else None)
    if crs is not None and own is not None and crs != own and len(xy):
        xy = transformed(xy, crs, own)
        refuse(~np.isfinite(xy).all(axis=1), "lies outside the zones' CRS", "Drop such rows.")
    return read_lonlat(xy, datum.turn) if datum.lonlat else xy
