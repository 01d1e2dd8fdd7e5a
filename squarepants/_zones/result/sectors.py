"""Sites that straight cuts divide: their hulls, outlines and lines."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from squarepants._geometry.plane.corners import hull_corners
from squarepants._spaces.domain import MapDomain
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import distinct, groups_of, over_rows
from squarepants._structures.trees import in_postorder, layout_of, pruned
from squarepants._validation.options import Options
from squarepants._zones.geometry.division import Division
from squarepants._zones.geometry.hull_buffer import HullBuffer
from squarepants._zones.geometry.point_location import locate


class Sectors:
    """Site i lies in the *sector* ``leaf_of[i]``, a leaf of the tree `top`."""

    def __init__(self, sites: ChartedSites, leaf_of: Ints, top: Ints, shape: str = "hull") -> None:
        self.sites, self.leaf_of, self.top, self.shape = sites, leaf_of, top, shape
        self._divisions = dict[bool, Division]()

    def __len__(self) -> int:
        return len(self.top) + 1

    def joined(self, group: int) -> "Sectors":
        """Those that each join a run of so many."""
        layout = layout_of(self.top, len(self))
        nodes = np.flatnonzero(layout.size == group)
        top = pruned(self.top, nodes[np.argsort(layout.start[nodes])])
        return Sectors(self.sites, self.leaf_of // group, top, self.shape)

    @cached_property
    def _corners(self) -> tuple[ChartedSites, Ints]:
        corners = self.sites.corners(self.leaf_of)
        return self.sites.subset(corners), self.leaf_of[corners]

    def division(self, shape: str | None = None) -> Division:
        boxes = (shape or self.shape) == "box"
        if boxes not in self._divisions:
            (corners, labels), chart = self._corners, self.sites.chart(boxes)
            self._divisions[boxes] = Division(corners.xy, labels, self.top, chart, corners.domain)
        return self._divisions[boxes]

    @cached_property
    def perimeters(self) -> Floats:
        corners, labels = self._corners
        leaves = np.arange(len(self), dtype=np.int64)
        children, ids = over_rows(groups_of(labels), leaves, self.top)
        lengths = np.zeros(2 * len(corners) - 1)
        if len(children):
            tree, rows = in_postorder(children)
            lengths[len(corners) + rows] = corners.perimeters(tree)
        return lengths[ids[leaves]]

    def hull_buffer(self, shape: str | None = None, site_counts: Ints | None = None) -> HullBuffer:
        counts = np.bincount(self.leaf_of) if site_counts is None else site_counts
        return HullBuffer(self.division(shape), self.perimeters, counts)

    def locator(self, zones: Ints) -> "Locator":
        division = self.division()
        return Locator(division.domain, division.top, division.lines, zones)


class CutTree(NamedTuple):
    """All zones as the leaves of one tree, from which a hierarchy can grow."""

    sectors: Sectors
    options: Options
    is_straight: bool = True  # whether lines part all its siblings


class Locator(NamedTuple):
    """Just what it takes to place a point. The leaves of `top` are the `zones`."""

    domain: MapDomain
    top: Ints
    lines: Floats
    zones: Ints

    def locate(self, xy: Floats) -> Ints:
        return self.zones[locate(self.domain.to_chart(xy), self.top, self.lines)]


def chain_of(leaves: int) -> Ints:
    """A tree that joins leaves one by one."""
    steps = np.arange(leaves - 1, dtype=np.int64)
    return np.column_stack([np.where(steps > 0, leaves + steps - 1, 0), steps + 1])


def padded_hull(sites: ChartedSites, count: int, more: Floats | None = None) -> Any:
    """Around the sites and `more` points of the map, with the room that suits `count` sites."""
    if more is not None:
        xy = np.concatenate([sites.xy, sites.domain.to_chart(more)])
        sites = sites.placed_at(distinct(xy[hull_corners(xy, np.zeros(len(xy), np.int64))])[0])
        count = max(count, len(sites))
    whole = Sectors(sites, np.zeros(len(sites), np.int64), chain_of(1))
    padded = whole.hull_buffer(None, np.full(1, count, np.int64)).only_outline()
    return sites.domain.close_seam(padded)
