"""Zones of any shape. Each place on the map belongs to the zone of its nearest row."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from squarepants._runtime.messages import warn, with_unit
from squarepants._spaces.distortion import scale_facts
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import Edges, components
from squarepants._zones.geometry.mesh import mesh_of
from squarepants._zones.geometry.places import Areas, Places
from squarepants._zones.geometry.regions import Barriers
from squarepants._zones.geometry.tiling import merged
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.patches import Patches
from squarepants._zones.result.sectors import Sectors, chain_of
from squarepants._zones.result.shadows import Shadows, shadows_of
from squarepants._zones.result.zone_map import ZoneMap


class Bonds(NamedTuple):
    """What holds the rows of a zone together."""

    facts: dict[str, str]
    neighbours: Ints | None  # pairs of rows; None for points, whose neighbours are the nearest
    priced: Edges | None  # the edges whose cutting is the cost; None if that is the hulls' length
    unit: str
    together: Ints  # pairs of rows
    barriers: Barriers | None = None


class NearestMap(ZoneMap):
    def __init__(self, assignment: Assignment, places: Places, bonds: Bonds) -> None:
        super().__init__(assignment, places)
        self._bonds, self._barriers = bonds, None if isinstance(places, Areas) else bonds.barriers

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        return NearestMap(assignment, self.places, self._bonds)

    @cached_property
    def cost(self) -> float:
        assignment, sites = self.assignment, self.places.sites
        if assignment.travel is not None:
            return assignment.travelled
        if self._bonds.priced is not None:
            ends, prices = self._bonds.priced
            with np.errstate(over="ignore"):
                return float(
                    prices[assignment.labels[ends[:, 0]] != assignment.labels[ends[:, 1]]].sum()
                )
        held = np.flatnonzero((own := assignment.labels[sites.groups.first]) >= 0)
        zones, own = np.unique(own[held], return_inverse=True)
        return float(Sectors(sites.subset(held), own, chain_of(len(zones))).perimeters.sum())

    def facts(self) -> dict[str, str]:
        unit = self._bonds.unit if self.assignment.travel is None else ""
        scale = self.places.sites.distortion() if self._bonds.unit else 1.0
        return {**self._bonds.facts, "cost": with_unit(self.cost, unit), **scale_facts(scale)}

    def pieces(self) -> Ints:
        return pieces_among(self.assignment, self.places, self._bonds)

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

    def _borders(self, region: Any) -> Floats:
        if self._barriers is None or self._shadows is None:
            return self.places.borders(self.assignment.labels, region)
        cells = self.places.borders(self.assignment.labels, region, self._barriers.charted)
        return np.concatenate([cells, self._shadows.borders])

    def _tiles(self, region: Any) -> Objects:
        places, labels = self.places, self.assignment.labels
        if isinstance(places, Areas) and region is None:
            return merged(places.polygons, labels, self.assignment.counts[-1])
        if not isinstance(places, Areas):
            warn_if_astray(labels, labels[places.sites.groups.first][places.site_of])
        return super()._tiles(region)


def warn_if_astray(labels: Ints, of_places: Ints) -> None:
    if astray := int((of_places != labels).sum()):
        warn(
            f"{astray:,} rows share their location with a row of another zone, as on a bridge, and "
            "lie in that one's territory."
        )


def pieces_among(assignment: Assignment, places: Places, bonds: Bonds | None = None) -> Ints:
    labels, ends = assignment.labels, None if bonds is None else bonds.neighbours
    if ends is None:
        ends = mesh_of(places.sites.xy[places.site_of] * (places.sites.stretch, 1.0)).ends
    ends = ends if bonds is None else np.concatenate([ends, bonds.together])
    piece = components(ends[labels[ends[:, 0]] == labels[ends[:, 1]]], len(labels))
    first = np.unique(piece, return_index=True)[1]
    return np.bincount(labels[first] + 1, minlength=assignment.counts[-1] + 1)[1:]
