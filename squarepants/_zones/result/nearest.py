"""Zones of any shape. Each place on the map belongs to the zone of its nearest row."""

from functools import cached_property

import numpy as np
import shapely

from squarepants._runtime.messages import warn, with_unit
from squarepants._spaces.distortion import scale_facts
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._validation.aliases import ZoneObjective
from squarepants._zones.geometry.places import Areas, Places
from squarepants._zones.model.problem import Cuts
from squarepants._zones.result.adjacency import RowAdjacency, count_pieces
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.patches import Patches
from squarepants._zones.result.sectors import Sectors, chain_of
from squarepants._zones.result.shadows import Shadows, shadows_of
from squarepants._zones.result.zone_map import ZoneMap


class NearestMap(ZoneMap):
    def __init__(
        self, assignment: Assignment, places: Places, adjacency: RowAdjacency, made_by: str | None
    ) -> None:
        super().__init__(assignment, places)
        self._adjacency, self._made_by = adjacency, made_by
        self._barriers = None if isinstance(places, Areas) else adjacency.barriers

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        return NearestMap(assignment, self.places, self._adjacency, self._made_by)

    @property
    def objective(self) -> ZoneObjective:
        if self.assignment.travel is not None:
            return "distance"
        if self._adjacency.cut_edges is None:
            return "perimeter"
        return "edge_cut" if self._adjacency.is_graph else "border"

    @cached_property
    def cost(self) -> float:
        labels, sites = self.assignment.labels, self.places.sites
        if self.assignment.travel is not None:
            return self.assignment.travelled
        if self._adjacency.cut_edges is not None:
            ends, weights = self._adjacency.cut_edges
            is_cut = labels[ends[:, 0]] != labels[ends[:, 1]]
            with np.errstate(over="ignore"):
                return float(weights[is_cut].sum())
        zone_of_site = labels[sites.groups.first]
        held = np.flatnonzero(zone_of_site >= 0)
        zones, leaf_of = np.unique(zone_of_site[held], return_inverse=True)
        any_tree = Cuts(chain_of(len(zones)), zones)
        return float(Sectors(sites.subset(held), leaf_of, any_tree).perimeters.sum())

    def facts(self) -> dict[str, str]:
        facts = {} if self._made_by is None else {"made by": self._made_by}
        length_unit = "" if self._adjacency.is_graph else self.datum.unit
        cost = with_unit(self.cost, length_unit if self.assignment.travel is None else "")
        scale = self.places.sites.distortion() if length_unit else 1.0
        return {**facts, **self._adjacency.facts, "cost": cost, **scale_facts(scale)}

    def pieces(self) -> Ints:
        return count_pieces(self.assignment, self.places, self._adjacency)

    @cached_property
    def _footprints(self) -> Patches | None:
        return None if isinstance(self.places, Areas) else super()._footprints

    @cached_property
    def _shadows(self) -> Shadows | None:
        return self._barriers and shadows_of(self.places, self.assignment.labels, self._barriers)

    def _locate(self, xy: Floats) -> Ints:
        labels = self.assignment.labels[self.places.row_at(xy)]
        if self._shadows is None:
            return labels
        return self._shadows.patches.applied(self._on_map(xy), labels)

    def _borders(self, region: shapely.Geometry) -> Floats:
        if self._barriers is None or self._shadows is None:
            return self.places.borders(self.assignment.labels, region)
        cells = self.places.borders(self.assignment.labels, region, self._barriers.charted)
        return np.concatenate([cells, self._shadows.borders])

    def _tiles(self, region: shapely.Geometry | None) -> Objects:
        places, labels = self.places, self.assignment.labels
        if isinstance(places, Areas) and (region is None or places.gaps.is_the_land(region)):
            return places.dissolved(labels, self.assignment.counts[-1])
        if not isinstance(places, Areas):
            warn_if_astray(labels, labels[places.sites.groups.first][places.site_of])
        return super()._tiles(region)


def warn_if_astray(labels: Ints, of_places: Ints) -> None:
    if astray := int((of_places != labels).sum()):
        warn(
            f"{astray:,} rows share their location with a row of another zone, as on a bridge, and "
            "lie in that one's territory."
        )
