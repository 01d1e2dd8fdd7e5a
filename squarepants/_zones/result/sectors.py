"""Sites that straight cuts divide: their hulls, outlines and lines."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.plane.corners import hull_corners
from squarepants._spaces.domain import MapDomain
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.groups import distinct, groups_of, over_rows
from squarepants._structures.trees import in_postorder, layout_of, pruned
from squarepants._validation.options import Options
from squarepants._zones.geometry.division import Division
from squarepants._zones.geometry.hull_buffer import HullBuffer
from squarepants._zones.geometry.point_location import locate
from squarepants._zones.geometry.separating_tree import separating_tree
from squarepants._zones.model.problem import Cuts


class Sectors:
    """Site i lies in the *sector* ``leaf_of[i]``, a leaf of the tree of `cuts`."""

    def __init__(
        self,
        sites: ChartedSites,
        leaf_of: Ints,
        cuts: Cuts,
        options: Options | None = None,
        *,
        is_straight: bool = True,
    ) -> None:
        self.sites, self.leaf_of = sites, leaf_of
        self.top, self.zones = cuts
        self.options = options or Options()
        self.is_straight = is_straight  # whether lines part all siblings
        self._divisions = dict[bool, Division]()

    def __len__(self) -> int:
        return len(self.zones)

    @cached_property
    def _corners(self) -> tuple[ChartedSites, Ints]:
        corners = self.sites.corners(self.leaf_of)
        return self.sites.subset(corners), self.leaf_of[corners]

    def division(self, shape: str | None = None) -> Division:
        boxes = (shape or self.options.shape) == "box"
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

    @cached_property
    def locator(self) -> "Locator":
        division = self.division()
        return Locator(division.domain, division.top, division.lines, self.zones)


class Locator(NamedTuple):
    """Just what it takes to place a point. The leaves of `top` are the `zones`."""

    domain: MapDomain
    top: Ints
    lines: Floats
    zones: Ints

    def locate(self, xy: Floats) -> Ints:
        return self.zones[locate(self.domain.to_chart(xy), self.top, self.lines)]


def coarser_cuts(cuts: Cuts, count: int) -> Cuts:
    """The upper cuts of nested zones, down to the level that has `count` zones."""
    layout = layout_of(cuts.top, len(cuts.zones))
    nodes = np.flatnonzero(layout.size == len(cuts.zones) // count)
    return Cuts(pruned(cuts.top, nodes[np.argsort(layout.start[nodes])]), cuts.zones[:count])


def joined_cuts(groups: list[Sectors]) -> tuple[Cuts, bool]:
    """One tree over the trees of all groups, and whether lines part the groups."""
    above, are_apart = separating_tree([group.division().xy for group in groups])
    first_leaf = offsets_of(np.array([len(group) for group in groups], np.int64))
    next_node = first_leaf[-1]
    rows, roots = [], []
    for group, first in zip(groups, first_leaf[:-1], strict=True):
        leaves = first + np.arange(len(group), dtype=np.int64)
        nodes = np.append(leaves, next_node + np.arange(len(group.top), dtype=np.int64))
        next_node += len(group.top)
        rows.append(nodes[group.top])
        roots.append(nodes[-1])
    nodes = np.append(roots, next_node + np.arange(len(above), dtype=np.int64))
    top = np.concatenate([*rows, nodes[above]])
    return Cuts(top, np.concatenate([group.zones for group in groups])), are_apart


def chain_of(leaves: int) -> Ints:
    """A tree that joins leaves one by one."""
    steps = np.arange(leaves - 1, dtype=np.int64)
    return np.column_stack([np.where(steps > 0, leaves + steps - 1, 0), steps + 1])


def padded_hull(sites: ChartedSites, count: int, more: Floats | None = None) -> shapely.Geometry:
    """Around the sites and `more` points of the map, with the room that suits `count` sites."""
    if more is not None:
        xy = np.concatenate([sites.xy, sites.domain.to_chart(more)])
        sites = sites.placed_at(distinct(xy[hull_corners(xy, np.zeros(len(xy), np.int64))])[0])
        count = max(count, len(sites))
    uncut = Cuts(chain_of(1), np.zeros(1, np.int64))
    whole = Sectors(sites, np.zeros(len(sites), np.int64), uncut)
    padded = whole.hull_buffer(None, np.full(1, count, np.int64)).only_outline()
    return sites.domain.close_seam(padded)
