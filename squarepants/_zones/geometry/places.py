"""Where the rows are, and which row each place on the map is nearest to."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from squarepants._geometry.polygons import repaired, segments_in
from squarepants._spaces.datum import Datum, transformed
from squarepants._spaces.lonlat import read_lonlat
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import components
from squarepants._validation.coordinates import as_coordinates, refuse
from squarepants._zones.geometry.contiguity import Layer, mostly_apart
from squarepants._zones.geometry.distances import in_space
from squarepants._zones.geometry.tiling import merged
from squarepants._zones.geometry.voronoi_borders import voronoi_borders


class Places:
    """Rows that go by a point. Any of their `shapes` that are polygons are *footprints*."""

    def __init__(self, sites: ChartedSites, shapes: Objects | None = None) -> None:
        self.sites, self.domain, self.datum, self.shapes = sites, sites.domain, sites.datum, shapes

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
    def _index(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.sites.xy * (self.sites.stretch, 1))

    def nearest_rows(self, xy: Floats, count: int) -> Ints:
        """So many for each point, nearest first."""
        ranks = list(range(1, min(count, len(self.sites)) + 1))
        found = self._index.query(self.domain.to_chart(xy) * (self.sites.stretch, 1), ranks)[1]
        return self.sites.groups.first[found]

    def row_at(self, xy: Floats) -> Ints:
        return self.nearest_rows(xy, 1)[:, 0]

    def borders(self, labels: Ints, region: Any, barriers: Objects | None = None) -> Floats:
        """Segments that part all places of different labels, and all cells that meet a barrier."""
        sites = self.sites
        own = labels[sites.groups.first]
        return voronoi_borders(sites.xy, own, sites.stretch, self.domain, region, barriers)


class Areas(Places):
    """Rows that are polygons, for which `sites` stand. A place between them goes to the nearest."""

    @cached_property
    def layer(self) -> Layer:
        return Layer(self.polygons, self.xy, self.datum)

    @cached_property
    def mostly_touch(self) -> bool:
        """As tracts do. Terraced houses touch too, but in short rows."""
        if mostly_apart(self.polygons):
            return False
        n, ends = len(self.polygons), self.layer.borders.ends
        return n > 1 and (2 * len(ends) >= 3 * n or 2 * np.bincount(components(ends, n)).max() > n)

    @cached_property
    def _index(self) -> Any:
        empty = shapely.is_empty(self.polygons)
        return shapely.STRtree(np.where(empty, shapely.points(self.xy), self.polygons))

    @cached_property
    def _shore(self) -> tuple[Any, Ints]:
        from scipy.spatial import KDTree

        xy, owner = self.layer.shore_points()
        return KDTree(in_space(xy, self.datum)), owner

    def holding(self, xy: Floats) -> Ints:
        """The row whose polygon holds each point, or −1."""
        if self.datum.lonlat:
            xy = self.domain.from_chart(self.domain.to_chart(xy))
        rows, (point, row) = (
            np.full(len(xy), -1, np.int64),
            self._index.query(shapely.points(xy), "intersects"),
        )
        order = np.argsort(-shapely.area(self.polygons)[row])  # so that an enclave wins
        rows[point[order]] = row[order]
        return rows

    def row_at(self, xy: Floats) -> Ints:
        rows = self.holding(xy)
        if len(lost := np.flatnonzero(rows < 0)) and self.datum.lonlat:
            index, owner = self._shore
            rows[lost] = owner[index.query(in_space(xy[lost], self.datum))[1]]
        elif len(lost):
            rows[lost] = self._index.query_nearest(shapely.points(xy[lost]), all_matches=False)[1]
        return rows

    def borders(self, labels: Ints, region: Any, barriers: Objects | None = None) -> Floats:
        xy, owner = self.layer.shore_points()
        dissolved = merged(self.polygons, labels + 1, int(labels.max()) + 2)
        between = voronoi_borders(
            self.domain.to_chart(xy), labels[owner], self.sites.stretch, self.domain, region
        )
        return np.concatenate([between, segments_in(dissolved)])


def in_datum(points: Any, crs: Any, datum: Datum) -> Floats:
    """Points as coordinates of the datum, which they are in already if they have no `crs`."""
    xy = as_coordinates([points] if isinstance(points, shapely.Geometry) else points)
    own = datum.crs or ("EPSG:4326" if datum.lonlat else None)
    if crs is not None and own is not None and crs != own and len(xy):
        xy = transformed(xy, crs, own)
        refuse(~np.isfinite(xy).all(axis=1), "lies outside the zones' CRS", "Drop such rows.")
    return read_lonlat(xy, datum.turn) if datum.lonlat else xy
