"""Zones that are connected: through the borders of polygons, or in a graph."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from squarepants._dividing.connected.districts import Network, find_districts
from squarepants._drawing.territories.bending import ready_to_project
from squarepants._drawing.territories.nearest import voronoi_borders
from squarepants._drawing.territories.regions import read_region
from squarepants._drawing.territories.tiling import merged, tile
from squarepants._geometry.borders import Layer, mostly_apart
from squarepants._geometry.polygons import Rings, repaired
from squarepants._inputs.balance import Balance
from squarepants._inputs.options import Options
from squarepants._maps.straight import StraightZoning
from squarepants._maps.zone_map import Zoning, warn_if_outside
from squarepants._runtime.messages import warn, with_unit
from squarepants._spaces.distortion import scale_facts
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import Edges, components


class Places:
    """Rows that are points. Each place on the map belongs to the nearest."""

    def __init__(self, sites: ChartedSites) -> None:
        self.sites, self.sheet = sites, sites.sheet
        self.xy = sites.sheet.from_chart(sites.xy[sites.groups.labels()])

    @cached_property
    def _index(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.sites.xy * (self.sites.stretch, 1))

    def row_at(self, xy: Floats) -> Ints:
        return self.sites.groups.first[
            self._index.query(self.sheet.to_chart(xy) * (self.sites.stretch, 1))[1]
        ]

    def tiles(self, labels: Ints, zones: int, region: Any) -> Objects:
        sites, own = self.sites, labels[self.sites.groups.first]
        if astray := int((own[sites.groups.labels()] != labels).sum()):
            warn(
                f"{astray:,} rows share their location with a row of another district, as on a "
                "bridge, and lie in that one's territory."
            )
        if region is None:
            whole = np.zeros(len(sites), np.int64), np.empty((0, 2), np.int64)
            region = StraightZoning(sites, *whole, (1,), Options()).padded_hull()
        borders = voronoi_borders(sites.xy, own, sites.stretch, self.sheet, region)
        return tile(region, borders, lambda xy: labels[self.row_at(xy)], zones)


class Areas(Places):
    """Rows that are polygons, for which `sites` stand. A place between them goes to the nearest."""

    def __init__(self, sites: ChartedSites, polygons: Objects) -> None:
        super().__init__(sites)
        self._polygons = repaired(polygons)

    @cached_property
    def layer(self) -> Layer:
        return Layer(self._polygons, self.xy, self.sites.datum)

    def mostly_touch(self) -> bool:
        """As tracts do. Terraced houses touch too, but in short rows."""
        if mostly_apart(self._polygons):
            return False
        n, ends = len(self._polygons), self.layer.borders.ends
        return n > 1 and (2 * len(ends) >= 3 * n or 2 * np.bincount(components(ends, n)).max() > n)

    @cached_property
    def _index(self) -> Any:
        empty = shapely.is_empty(self._polygons)
        return shapely.STRtree(np.where(empty, shapely.points(self.xy), self._polygons))

    @cached_property
    def _shore(self) -> tuple[Any, Ints]:
        from scipy.spatial import KDTree

        xy, owner = self.layer.shore_points()
        return KDTree(self.layer.in_space(xy)), owner

    def row_at(self, xy: Floats) -> Ints:
        points, rows = shapely.points(xy), np.full(len(xy), -1, np.int64)
        if self.sites.datum.lonlat:
            points = shapely.points(self.sheet.from_chart(self.sheet.to_chart(xy)))
        point, row = self._index.query(points, "intersects")
        order = np.argsort(-shapely.area(self._polygons)[row])  # so that an enclave wins
        rows[point[order]] = row[order]
        if len(lost := np.flatnonzero(rows < 0)) and self.sites.datum.lonlat:
            index, owner = self._shore
            rows[lost] = owner[index.query(self.layer.in_space(xy[lost]))[1]]
        elif len(lost):
            rows[lost] = self._index.query_nearest(points[lost], all_matches=False)[1]
        return rows

    def tiles(self, labels: Ints, zones: int, region: Any) -> Objects:
        dissolved = merged(self._polygons, labels, zones)
        if region is None:
            return dissolved
        (xy, owner), rings = self.layer.shore_points(), Rings.of(dissolved)
        between = voronoi_borders(
            self.sheet.to_chart(xy), labels[owner], self.sites.stretch, self.sheet, region
        )
        borders = np.concatenate([between, rings.xy[rings.edges()[:, None] + (0, 1)]])
        return tile(region, borders, lambda xy: labels[self.row_at(xy)], zones)


class ConnectedZoning(Zoning):
    """`links` is the number of islands that were linked, or None for zones of a graph."""

    def __init__(
        self,
        places: Places,
        network: Network,
        balance: Balance,
        seed: int,
        allow_disconnected: bool,
        links: int | None = None,
    ) -> None:
        found = find_districts(network, balance, seed, allow_disconnected)
        self._places, self._network, self._links, self.datum = (
            places,
            network,
            links,
            places.sites.datum,
        )
        self.tally(found.answer.labels, network.loads, found.counts)

    @classmethod
    def of_areas(cls, areas: Areas, loads: Floats, names: Any, balance: Balance, seed: int) -> Self:
        (ends, lengths), links = areas.layer.borders, areas.layer.island_links()
        edges = Edges(np.concatenate([ends, links]), np.append(lengths, np.zeros(len(links))))
        return cls(areas, Network(edges, loads, names, "polygon"), balance, seed, False, len(links))

    def _coarser(self, counts: tuple[int, ...], group: int) -> Self:
        other = copy.copy(self)
        other.tally(self.labels // group, self._network.loads, counts)
        return other

    @property
    def cost(self) -> float:
        ends, prices = self._network.edges
        return float(prices[self.labels[ends[:, 0]] != self.labels[ends[:, 1]]].sum())

    def facts(self) -> dict[str, str]:
        if self._links is None:
            return {"connected by": "a graph", "cost": with_unit(self.cost, "")}
        return {
            "connected by": "shared borders (contiguous)",
            "island links": f"{self._links:,}",
            "cost": with_unit(self.cost, self.datum.unit),
            **scale_facts(self._places.sites.distortion()),
        }

    def locate(self, xy: Floats) -> Ints:
        return self.labels[self._places.row_at(xy)]

    def territories(self, within: Any) -> Objects:
        places = self._places
        region = None if within is None else read_region(within, places.sheet)
        tiles = places.tiles(self.labels, self.counts[-1], region)
        if region is not None:
            warn_if_outside(
                int((~shapely.intersects_xy(region, *places.xy.T)).sum()), len(places.xy), tiles
            )
        return ready_to_project(tiles, places.xy, places.sheet)
