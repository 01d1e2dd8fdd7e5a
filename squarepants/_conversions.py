"""Where the two wings meet: a hierarchy's cut as zones, and zones as the top of a hierarchy."""

from functools import reduce

import numpy as np

from squarepants._curves.convex.drawing import ConvexDrawing
from squarepants._hierarchy.effort import searches
from squarepants._hierarchy.euclidean.refined import refine_below
from squarepants._hierarchy.methods import SiteHierarchy, algorithms_for
from squarepants._hierarchy.points import perimeter_tree
from squarepants._hierarchy.tree import Tree
from squarepants._spaces.registry import charted
from squarepants._structures.arrays import Ints, Objects
from squarepants._structures.groups import groups_of
from squarepants._structures.trees import pruned
from squarepants._validation.options import Cut, Style
from squarepants._zones.geometry.places import Places
from squarepants._zones.model.problem import Cuts
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.sectors import Sectors
from squarepants._zones.result.straight import StraightMap
from squarepants._zones.result.zone_map import ZoneMap

_TANGLED = (
    "No straight lines part the groups of by, so their clusters overlap and have no nested "
    "outlines. Use the zones' outlines(), or pants(by=...) on the frame."
)


class CutMap(StraightMap):
    """The clusters of a cut, whose cluster ids are `ids`. Each row's load is 1."""

    def __init__(self, tree: Tree, cut: Cut, style: Style | None = None) -> None:
        outline_factory, sites = tree.outline_factory, charted(tree.sites)
        style = outline_factory.checked(style or Style())
        if len(sites) == 0:
            raise ValueError("There are no sites to make zones of.")
        self.tree, self.ids, self._max_cost = tree, tree.clusters(cut), cut.max_cost
        labels, places, count = tree.labels_of(self.ids), Places(sites), len(self.ids)
        cuts = Cuts(pruned(tree.children, self.ids), np.arange(count, dtype=np.int64))
        assignment = Assignment.of(labels, np.ones((len(labels), 1)), (count,))
        super().__init__(assignment, places, (cuts,), outline_factory.options)
        sectors = self.sectors()
        keeps_sites_whole = np.array_equal(labels, sectors.leaf_of[places.site_of])
        if not keeps_sites_whole or not sectors.division(style.shape).clear:
            raise outline_factory.outlines(Style(style.shape)).parting_error()

    def _warn_of_scale(self, style: Style) -> None:
        """The tree's outlines do that."""

    def _padded(self, sectors: Sectors, style: Style) -> Objects:
        outlines = self.tree.outlines(style)
        assert isinstance(outlines.drawing, ConvexDrawing)
        nodes = outlines.nodes(self.ids)
        return sectors.hull_buffer(style.shape).of_nested(outlines.drawing, nodes, self._max_cost)


def hierarchy_of(zone_map: ZoneMap) -> Tree:
    """One whose cuts give each level of the zones, and which is refined within them."""
    if isinstance(zone_map, CutMap):
        return zone_map.tree
    sectors = zone_map.sectors()
    options = sectors.options
    sites, groups = sectors.sites, groups_of(sectors.leaf_of)
    algorithms, chart = algorithms_for(sites), sites.chart(options.shape == "box")
    wanted = searches(algorithms.default_effort(), int(np.diff(groups.offsets).max()))
    trees = (refine_below(sites.xy, groups, sectors.top, chart, search) for search in wanted)
    overlap = "" if sectors.is_straight else _TANGLED
    if len(sites) == 1:
        hierarchy = SiteHierarchy(next(trees), np.empty(0), overlap)
    else:
        shortest = reduce(lambda best, tree: algorithms.shorter(best, tree)[0], trees)
        hierarchy = SiteHierarchy(shortest, None, overlap)
    tree = perimeter_tree(sites, hierarchy, options)
    tree.stages = _stages(tree, sectors.leaf_of[sites.groups.labels()], zone_map.assignment.counts)
    return tree


def _stages(tree: Tree, sector_of: Ints, counts: tuple[int, ...]) -> list[Ints]:
    """For each level, the clusters that hold several of its zones, but only one of the last's."""
    layout, n = tree.layout, tree.leaves
    first = sector_of[layout.order[layout.start[n:]]]
    last = sector_of[layout.order[layout.start[n:] + layout.size[n:] - 1]]
    stages, taken = [], np.zeros(n - 1, np.bool_)
    for count in counts:
        sectors_per_zone = counts[-1] // count
        mixed = first // sectors_per_zone != last // sectors_per_zone
        stages.append(n + np.flatnonzero(mixed & ~taken))
        taken = mixed
    return stages
