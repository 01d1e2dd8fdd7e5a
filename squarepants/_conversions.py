"""Where the two wings meet: a hierarchy's cut as zones, and zones as the top of a hierarchy."""

from dataclasses import replace

import numpy as np

from squarepants._curves.convex.drawing import ConvexDrawing
from squarepants._hierarchy.points import tree_below
from squarepants._hierarchy.top import Top
from squarepants._hierarchy.tree import Tree
from squarepants._spaces.registry import charted
from squarepants._structures.arrays import Ints, Objects
from squarepants._structures.trees import layout_of, pruned
from squarepants._validation.options import Cut, Style
from squarepants._zones.geometry.places import Places
from squarepants._zones.model.problem import Cuts
from squarepants._zones.result.adjacency import RowAdjacency
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.nearest import NearestMap
from squarepants._zones.result.sectors import Sectors
from squarepants._zones.result.straight import StraightMap
from squarepants._zones.result.zone_map import ZoneMap


class CutMap(ZoneMap):
    """The clusters of a cut as zones, in which each row's load is 1."""

    tree: Tree
    ids: Ints  # of the clusters


class _StraightCutMap(StraightMap, CutMap):
    """One whose clusters lines part."""

    max_cost: float | None

    @property
    def _has_nested_outlines(self) -> bool:
        """Whether the tree has a convex outline for every cluster."""
        return self.tree.outline_factory.is_convex and not self.tree.outline_factory.scattered

    def _warn_of_scale(self, style: Style) -> None:
        if not self._has_nested_outlines:  # or else the tree's outlines do that
            super()._warn_of_scale(style)

    def _padded(self, sectors: Sectors, style: Style) -> Objects:
        if not self._has_nested_outlines:
            return super()._padded(sectors, style)
        outlines = self.tree.outlines(style)
        assert isinstance(outlines.drawing, ConvexDrawing)
        nodes = outlines.nodes(self.ids)
        return sectors.hull_buffer(style.shape).of_nested(outlines.drawing, nodes, self.max_cost)


class _WindingCutMap(NearestMap, CutMap):
    """One whose clusters wrap around each other."""


def map_of_cut(tree: Tree, cut: Cut, style: Style | None = None) -> CutMap:
    outline_factory, sites = tree.outline_factory, charted(tree.sites)
    style = outline_factory.checked(style or Style())
    if len(sites) == 0:
        raise ValueError("There are no sites to make zones of.")
    ids, places = tree.clusters(cut), Places(sites)
    labels = tree.labels_of(ids)
    assignment = Assignment.of(labels, np.ones((len(labels), 1)), (len(ids),))
    cuts = Cuts(pruned(tree.children, ids), np.arange(len(ids), dtype=np.int64))
    straight = _StraightCutMap(assignment, places, (cuts,), outline_factory.options)
    straight.max_cost = cut.max_cost

    zone_map: CutMap = straight
    keeps_sites_whole = np.array_equal(labels, labels[sites.groups.first][places.site_of])
    if not keeps_sites_whole or not straight.sectors().division(style.shape).clear:
        if not outline_factory.scattered and (outline_factory.is_convex or not keeps_sites_whole):
            raise outline_factory.outlines(Style(style.shape)).parting_error()
        no_pairs = np.empty((0, 2), np.int64)
        zone_map = _WindingCutMap(assignment, places, RowAdjacency({}, None, no_pairs), "a cut")
    zone_map.tree, zone_map.ids = tree, ids
    return zone_map


def hierarchy_of(zone_map: ZoneMap) -> Tree:
    """One whose cuts give each level of the zones, and which is refined within them."""
    if isinstance(zone_map, CutMap):
        return zone_map.tree
    sectors = zone_map.sectors()
    top = Top(sectors.leaf_of, sectors.top, _stages(sectors.top, zone_map.assignment.counts))
    options = replace(sectors.options, effort=None)
    return tree_below(sectors.sites, top, options, may_overlap=not sectors.is_straight)


def _stages(top: Ints, counts: tuple[int, ...]) -> Ints:
    """For each row, the number of levels at which it lies within one zone."""
    n = len(top) + 1
    layout = layout_of(top, n)
    first = layout.order[layout.start[n:]]
    last = layout.order[layout.start[n:] + layout.size[n:] - 1]
    stages = np.zeros(n - 1, np.int64)
    for count in counts:
        sectors_per_zone = counts[-1] // count
        stages += first // sectors_per_zone == last // sectors_per_zone
    return stages
