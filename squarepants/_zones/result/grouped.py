"""Zones made by straight cuts within each of some groups."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from squarepants._curves.densifying import ready_to_project
from squarepants._geometry.polygons import segments_in
from squarepants._runtime.messages import with_unit
from squarepants._spaces.distortion import scale_facts, warn_of_scale
from squarepants._structures.arrays import Floats, Ints, Objects, offsets_of
from squarepants._structures.groups import split_by
from squarepants._validation.options import Options, Style
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.separating_tree import separating_tree
from squarepants._zones.geometry.tiling import cut_segments, tile
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.nearest import pieces_among
from squarepants._zones.result.sectors import CutTree, Sectors
from squarepants._zones.result.zone_map import ZoneMap
from squarepants._zones.solvers.bisection.solver import Cuts


class GroupedMap(ZoneMap):
    """A place is in the group of the nearest row of `land`, which may be the polygons of `by`."""

    def __init__(
        self,
        assignment: Assignment,
        places: Places,
        cuts: list[Cuts],
        land: tuple[Places, Ints],
        options: Options,
    ) -> None:
        super().__init__(assignment, places)
        self._cuts, (self._land, self._group_of), self._options = cuts, land, options

    @cached_property
    def _sectors(self) -> list[Sectors]:
        assert self.assignment.groups is not None
        labels, found = self.assignment.labels, []
        leaf_of = np.empty(self.assignment.counts[-1], np.int64)
        members = split_by(self.assignment.groups.codes[labels], len(self._cuts))
        for rows, (top, zones) in zip(members, self._cuts, strict=True):
            leaf_of[zones] = np.arange(len(zones), dtype=np.int64)
            own, first = np.unique(self.places.site_of[rows], return_index=True)
            found.append(Sectors(self.places.sites.subset(own), leaf_of[labels[rows[first]]], top))
        return found

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        raise NotImplementedError  # they have one level

    @property
    def cost(self) -> float:
        return float(sum(sectors.perimeters.sum() for sectors in self._sectors))

    def facts(self) -> dict[str, str]:
        return {
            "made by": f"straight cuts in {len(self._cuts):,} groups",
            "cost": with_unit(self.cost, self.datum.unit),
            **scale_facts(self.places.sites.distortion()),
        }

    def pieces(self) -> Ints:
        return pieces_among(self.assignment, self.places)

    def _group_at(self, xy: Floats) -> Ints:
        return self._group_of[self._land.row_at(xy)]

    def _locate(self, xy: Floats) -> Ints:
        labels, members = np.empty(len(xy), np.int64), split_by(self._group_at(xy), len(self._cuts))
        for points, sectors, cuts in zip(members, self._sectors, self._cuts, strict=True):
            if len(points):
                labels[points] = sectors.locator(cuts.zones).locate(xy[points])
        return labels

    def _borders(self, region: Any) -> Floats:
        found = [self._land.borders(self._group_of, region)]
        areas = tile(region, found[0], self._group_at, len(self._cuts))
        for area, sectors in zip(areas, self._sectors, strict=True):
            if len(sectors) > 1 and not area.is_empty:
                lines = shapely.linestrings(cut_segments(sectors.division(), area))
                near = area.envelope.buffer(area.envelope.length / 100, join_style="mitre")
                found.append(segments_in(shapely.intersection(lines, near)))
        return np.concatenate(found)

    def outlines(self, style: Style) -> Objects:
        sites, padded = self.places.sites, np.empty(self.assignment.counts[-1], object)
        warn_of_scale(sites, margin=style.margin)
        if (whole := self._whole) is not None and whole[2]:
            padded[whole[1]] = whole[0].hull_buffer().outlines(style)
        else:
            for sectors, cuts in zip(self._sectors, self._cuts, strict=True):
                padded[cuts.zones] = sectors.hull_buffer().outlines(style)
        return ready_to_project(padded, sites.domain.from_chart(sites.xy), sites.domain)

    @cached_property
    def _whole(self) -> tuple[Sectors, Ints, bool] | None:
        """All groups under one tree, its leaves' zones, and whether lines part all its siblings."""
        sites, labels, count = self.places.sites, self.assignment.labels, self.assignment.counts[-1]
        own = labels[sites.groups.first]
        if (own[self.places.site_of] != labels).any():
            return None
        above, apart = separating_tree([sectors.division().xy for sectors in self._sectors])
        first = offsets_of(np.array([len(cuts.zones) for cuts in self._cuts], np.int64))
        rows, roots = [], []
        for group, (top, zones) in enumerate(self._cuts):
            inner = count + first[group] - group + np.arange(len(top), dtype=np.int64)
            ids = np.append(first[group] + np.arange(len(zones), dtype=np.int64), inner)
            rows.append(ids[top])
            roots.append(ids[-1])
        ids = np.append(roots, 2 * count - len(roots) + np.arange(len(above), dtype=np.int64))
        zones = np.concatenate([cuts.zones for cuts in self._cuts])
        sectors = Sectors(sites, np.argsort(zones)[own], np.concatenate([*rows, ids[above]]))
        return sectors, zones, apart and sectors.division().clear

    def cut_tree(self) -> CutTree:
        if self._whole is None:
            raise ValueError(
                "Rows of different groups of by share a location, which a hierarchy keeps whole. "
                "Use pants(by=...) or clusters(by=...) on the frame."
            )
        return CutTree(self._whole[0], self._options, self._whole[2])
