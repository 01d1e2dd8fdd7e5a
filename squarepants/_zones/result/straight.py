"""Zones made by straight cuts."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from squarepants._curves.densifying import ready_to_project
from squarepants._runtime.messages import with_unit
from squarepants._spaces.distortion import scale_facts, warn_of_scale
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._validation.options import Options, Style
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.tiling import cut_segments
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.sectors import CutTree, Locator, Sectors
from squarepants._zones.result.zone_map import Labeller, ZoneMap


class StraightMap(ZoneMap):
    """The sectors, from left to right, are the `zones`."""

    def __init__(
        self,
        assignment: Assignment,
        places: Places,
        sectors: Sectors,
        zones: Ints,
        options: Options,
    ) -> None:
        super().__init__(assignment, places)
        self.sectors, self.zones, self.options = sectors, zones, options

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        count = assignment.counts[-1]
        sectors = self.sectors.joined(len(self.sectors) // count)
        return StraightMap(assignment, self.places, sectors, self.zones[:count], self.options)

    @property
    def cost(self) -> float:
        return float(self.sectors.perimeters.sum())

    def facts(self) -> dict[str, str]:
        cost, scale = with_unit(self.cost, self.datum.unit), self.places.sites.distortion()
        return {"made by": "straight cuts", "cost": cost, **scale_facts(scale)}

    def pieces(self) -> Ints:
        return np.ones(len(self.zones), np.int64)

    @cached_property
    def locator(self) -> Locator:
        return self.sectors.locator(self.zones)

    def _locate(self, xy: Floats) -> Ints:
        return self.locator.locate(xy)

    def labeller(self) -> Callable[[Any, Any], Ints]:
        if self.places.shapes is not None:
            return super().labeller()
        return Labeller(self.locator.locate, self.datum)

    def _borders(self, region: Any) -> Floats:
        return cut_segments(self.sectors.division(), region)

    def outlines(self, style: Style) -> Objects:
        sites, padded = self.places.sites, self._padded(style)[np.argsort(self.zones)]
        if len(padded) == 1:
            padded[0] = sites.domain.close_seam(padded[0])
        return ready_to_project(padded, sites.domain.from_chart(sites.xy), sites.domain)

    def _padded(self, style: Style) -> Objects:
        warn_of_scale(self.places.sites, margin=style.margin)
        return self.sectors.hull_buffer(style.shape, self._site_counts()).outlines(style)

    def _site_counts(self) -> Ints:
        """Of the sectors."""
        return np.bincount(self.sectors.leaf_of)

    def _site_count(self) -> int:
        return int(self._site_counts().sum())

    def cut_tree(self) -> CutTree:
        return CutTree(self.sectors, self.options)
