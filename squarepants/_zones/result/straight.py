"""Zones made by straight cuts: balanced ones, and the clusters of a cut of a hierarchy."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from squarepants._curves.convex.drawing import FlatDrawing
from squarepants._curves.densifying import ready_to_project
from squarepants._hierarchy.tree import Tree
from squarepants._runtime.messages import with_unit
from squarepants._spaces.distortion import scale_facts, warn_of_scale
from squarepants._spaces.registry import charted
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.trees import pruned
from squarepants._validation.options import Cut, Options, Style
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.tiling import cut_segments
from squarepants._zones.result.assignment import Tally
from squarepants._zones.result.sectors import Locator, Sectors
from squarepants._zones.result.zone_map import Labeller, ZoneMap


class StraightMap(ZoneMap):
    """The sectors, from left to right, are the `zones`."""

    def __init__(
        self, tally: Tally, places: Places, sectors: Sectors, zones: Ints, options: Options
    ) -> None:
        super().__init__(tally, places)
        self.sectors, self.zones, self.options = sectors, zones, options

    def _coarser(self, tally: Tally) -> ZoneMap:
        count = tally.counts[-1]
        sectors = self.sectors.joined(len(self.sectors) // count)
        return StraightMap(tally, self.places, sectors, self.zones[:count], self.options)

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
            padded[0] = sites.sheet.close_seam(padded[0])
        return ready_to_project(padded, sites.sheet.from_chart(sites.xy), sites.sheet)

    def _padded(self, style: Style) -> Objects:
        warn_of_scale(self.places.sites, margin=style.margin)
        return self.sectors.padder(style.shape, self._site_counts()).outlines(style)

    def _site_counts(self) -> Ints:
        """Of the sectors."""
        return np.bincount(self.sectors.leaf_of)

    def _site_count(self) -> int:
        return int(self._site_counts().sum())

    def tree(self) -> Tree:
        return self.sectors.tree(self.options, self.tally.counts)


class CutMap(StraightMap):
    """The clusters of a cut, whose cluster ids are `ids`. Each row's load is 1."""

    def __init__(self, tree: Tree, cut: Cut, style: Style | None = None) -> None:
        drafter, sites = tree.drafter, charted(tree.sites)
        style = drafter.checked(style or Style())
        if len(sites) == 0:
            raise ValueError("There are no sites to make zones of.")
        self._tree, self.ids, self._max_cost = tree, tree.clusters(cut), cut.max_cost
        labels, places, count = tree.labels_of(self.ids), Places(sites), len(self.ids)
        top, options = pruned(tree.children, self.ids), drafter.options
        sectors = Sectors(sites, labels[sites.groups.first], top, options.shape)
        whole = np.array_equal(labels, sectors.leaf_of[places.site_of])
        if not whole or not sectors.division(style.shape).clear:
            raise drafter.outlines(Style(style.shape)).parting_error()
        tally = Tally.of(labels, np.ones((len(labels), 1)), (count,))
        super().__init__(tally, places, sectors, np.arange(count, dtype=np.int64), options)

    def _padded(self, style: Style) -> Objects:
        outlines = self._tree.outlines(style)
        assert isinstance(outlines.drawing, FlatDrawing)
        nodes = outlines.nodes(self.ids)
        return self.sectors.padder(style.shape).of_nested(outlines.drawing, nodes, self._max_cost)

    def tree(self) -> Tree:
        return self._tree
