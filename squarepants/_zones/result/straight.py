"""Zones made by straight cuts: one tree of them, or one within each group of `by`."""

from functools import cached_property

import numpy as np
import shapely

from squarepants._curves.densifying import ready_to_project
from squarepants._geometry.polygons import segments_in
from squarepants._runtime.messages import with_unit
from squarepants._spaces.distortion import scale_facts, warn_of_scale
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import split_by
from squarepants._validation.aliases import ZoneObjective
from squarepants._validation.options import Options, Style
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.tiling import cut_segments, tile
from squarepants._zones.model.instance import GroupAreas
from squarepants._zones.model.problem import Cuts
from squarepants._zones.result.adjacency import count_pieces
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.sectors import Sectors, coarser_cuts, joined_cuts
from squarepants._zones.result.zone_map import Labeller, ZoneMap


class StraightMap(ZoneMap):
    """A place is in the group of its polygon of `by`, or else in that of the nearest row."""

    def __init__(
        self,
        assignment: Assignment,
        places: Places,
        cuts: tuple[Cuts, ...],
        options: Options,
        group_areas: GroupAreas | None = None,
    ) -> None:
        super().__init__(assignment, places)
        self._cuts, self._options, self._group_areas = cuts, options, group_areas
        self._is_grouped = assignment.groups is not None

    @cached_property
    def _leaf_of_zone(self) -> Ints:
        """Within its own group's tree."""
        leaf_of = np.empty(self.assignment.counts[-1], np.int64)
        for cuts in self._cuts:
            leaf_of[cuts.zones] = np.arange(len(cuts.zones), dtype=np.int64)
        return leaf_of

    @cached_property
    def _group_of_row(self) -> Ints:
        assert self.assignment.groups is not None
        return self.assignment.groups.codes[self.assignment.labels]

    @cached_property
    def _groups(self) -> list[Sectors]:
        sites, labels = self.places.sites, self.assignment.labels
        if not self._is_grouped:
            leaf_of = self._leaf_of_zone[labels[sites.groups.first]]
            return [Sectors(sites, leaf_of, self._cuts[0], self._options)]
        groups = []
        members = split_by(self._group_of_row, len(self._cuts))
        for rows, cuts in zip(members, self._cuts, strict=True):
            own_sites, first = np.unique(self.places.site_of[rows], return_index=True)
            leaf_of = self._leaf_of_zone[labels[rows[first]]]
            groups.append(Sectors(sites.subset(own_sites), leaf_of, cuts, self._options))
        return groups

    @cached_property
    def _whole(self) -> Sectors | None:
        """All groups under one tree, unless two share a site."""
        if not self._is_grouped:
            return self._groups[0]
        sites, labels = self.places.sites, self.assignment.labels
        zone_of_site = labels[sites.groups.first]
        if (zone_of_site[self.places.site_of] != labels).any():
            return None
        cuts, are_apart = joined_cuts(self._groups)
        whole = Sectors(sites, np.argsort(cuts.zones)[zone_of_site], cuts, self._options)
        whole.is_straight = are_apart and whole.division().clear
        return whole

    def sectors(self) -> Sectors:
        if self._whole is None:
            raise ValueError(
                "Rows of different groups of by share a location, which a hierarchy keeps whole. "
                "Use pants(by=...) or clusters(by=...) on the frame."
            )
        return self._whole

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        cuts = coarser_cuts(self._cuts[0], assignment.counts[-1])  # groups have only one level
        return StraightMap(assignment, self.places, (cuts,), self._options)

    @property
    def objective(self) -> ZoneObjective:
        return "perimeter"

    @property
    def cost(self) -> float:
        return float(sum(group.perimeters.sum() for group in self._groups))

    def facts(self) -> dict[str, str]:
        groups = f" in {len(self._cuts):,} groups" if self._is_grouped else ""
        return {
            "made by": f"straight cuts{groups}",
            "cost": with_unit(self.cost, self.datum.unit),
            **scale_facts(self.places.sites.distortion()),
        }

    def pieces(self) -> Ints:
        if self._is_grouped:
            return count_pieces(self.assignment, self.places)
        return np.ones(self.assignment.counts[-1], np.int64)

    def _land(self) -> tuple[Places, Ints]:
        """The places that mark out the groups, and the group of each."""
        if self._group_areas is None:
            return self.places, self._group_of_row
        return self._group_areas.areas, self._group_areas.area_groups

    def _group_at(self, xy: Floats) -> Ints:
        land, group_of = self._land()
        return group_of[land.row_at(xy)]

    def _locate(self, xy: Floats) -> Ints:
        if not self._is_grouped:
            return self._groups[0].locator.locate(xy)
        labels = np.empty(len(xy), np.int64)
        members = split_by(self._group_at(xy), len(self._groups))
        for points, group in zip(members, self._groups, strict=True):
            if len(points):
                labels[points] = group.locator.locate(xy[points])
        return labels

    def labeller(self) -> Labeller:
        if self._is_grouped or self.places.shapes is not None:
            return super().labeller()
        return Labeller(self._groups[0].locator.locate, self.datum)

    def _borders(self, region: shapely.Geometry) -> Floats:
        if not self._is_grouped:
            return cut_segments(self._groups[0].division(), region)
        land, group_of = self._land()
        between_groups = land.borders(group_of, region)
        areas = tile(region, between_groups, self._group_at, len(self._groups))
        segments = [between_groups]
        for area, group in zip(areas, self._groups, strict=True):
            if len(group) > 1 and not area.is_empty:
                lines = shapely.linestrings(cut_segments(group.division(), area))
                near = area.envelope.buffer(area.envelope.length / 100, join_style="mitre")
                segments.append(segments_in(shapely.intersection(lines, near)))
        return np.concatenate(segments)

    def outlines(self, style: Style) -> Objects:
        sites, whole = self.places.sites, self._whole
        if whole is None or not whole.is_straight:
            return super().outlines(style)
        padded = np.empty(self.assignment.counts[-1], object)
        self._warn_of_scale(style)
        padded[whole.zones] = self._padded(whole, style)
        if len(padded) == 1:
            padded[0] = sites.domain.close_seam(padded[0])
        return ready_to_project(padded, sites.domain.from_chart(sites.xy), sites.domain)

    def _warn_of_scale(self, style: Style) -> None:
        warn_of_scale(self.places.sites, margin=style.margin)

    def _padded(self, sectors: Sectors, style: Style) -> Objects:
        return sectors.hull_buffer(style.shape).outlines(style)
