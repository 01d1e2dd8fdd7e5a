"""The curves of a tree on sites whose clusters' hulls may overlap."""

import numpy as np
import shapely

from squarepants._curves.convex.corners import PictureStyle
from squarepants._curves.drawing import Drawing
from squarepants._curves.taut.assembly import NodeRings, kept_on_map
from squarepants._curves.taut.nesting import OUTSIDE, Nesting, nesting_of
from squarepants._curves.taut.rings import Look, draw_rings
from squarepants._curves.taut.spots import margin_on, spots_of
from squarepants._geometry.plane.delaunay import CORNERS
from squarepants._runtime.jit import lean_kernel
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.trees import SiteTree, greatest_below, layout_of
from squarepants._validation.options import Style

_SAG, _PICTURE_SAG = 0.04, 0.004
"""How far a chord may be off, as a share of the lane. The first gives at least 16 to a turn."""


class TautDrawing(Drawing):
    """Only the curves that are asked for take up room, so each call draws them anew."""

    def __init__(self, sites: ChartedSites, tree: SiteTree, style: Style) -> None:
        self.children, self._sites, self._style = tree.children, sites, style
        self._spots = spots_of(sites.xy[tree.order], sites.stretch, sites.least)
        self._layout = layout_of(tree.children, len(sites))

        spot_of = self._spots.of_sites
        xy = self._spots.mesh.xy[spot_of]
        reach = np.empty((2 * len(sites) - 1, 4))
        reach[: len(sites)] = np.column_stack([xy, -xy])
        greatest_below(tree.children, reach)
        self._diagonals = np.hypot(*(reach[:, :2] + reach[:, 2:]).T)
        self.fused = self._diagonals == 0
        self.fused[: len(sites)] = np.bincount(spot_of)[spot_of] > 1

    def curves(self, nodes: Ints) -> Objects:
        return self._sites.domain.finish(self._rings(nodes).curves(len(nodes)))

    def filled(self, nodes: Ints) -> Objects:
        return self._sites.domain.finish(self._rings(nodes).polygons(len(nodes)))

    def pairs_of_pants(self, nodes: Ints) -> Objects:
        below = self.children[nodes - len(self._sites)].ravel()
        below = below[(below >= len(self._sites)) & ~self.fused[below]]
        drawn = np.union1d(nodes, below)
        lines, owner = self._rings(drawn)
        place = np.full(len(self.fused) + 1, -1, np.int64)
        place[nodes] = np.arange(len(nodes), dtype=np.int64)
        own, around = place[drawn[owner]], place[self._layout.parent[drawn[owner]]]
        regions = NodeRings(
            np.append(lines[own >= 0], shapely.reverse(lines[around >= 0])),
            np.append(own[own >= 0], around[around >= 0]),
        )
        return self._sites.domain.finish(regions.polygons(len(nodes)))

    def _rings(self, nodes: Ints) -> NodeRings:
        """Their owners are positions in `nodes`."""
        if len(nodes) == 0:
            return NodeRings(np.empty(0, object), nodes)
        spots, downward = self._spots, np.argsort(-nodes)
        nesting, home_of = self._nesting(nodes[downward])
        home = np.append(home_of[spots.sites], np.full(CORNERS, OUTSIDE, np.int64))
        sag = _PICTURE_SAG if isinstance(self._style, PictureStyle) else _SAG
        rings = draw_rings(spots, spots.mesh, home, nesting, Look(np.zeros(len(nodes) + 1), sag))
        lines, owner = kept_on_map(rings, nesting.depth, self._sites.xy, self._sites.domain)
        return NodeRings(lines, downward[owner - 1])

    def _nesting(self, nodes: Ints) -> tuple[Nesting, Ints]:
        """That of some nodes, which come from the top down; and every node's home in it."""
        home_of = np.full(len(self.fused), OUTSIDE, np.int64)
        home_of[nodes] = np.arange(1, len(nodes) + 1, dtype=np.int64)
        _inherit_homes(self.children, home_of)
        above = self._layout.parent[nodes]
        parent = np.append(OUTSIDE, np.where(above >= 0, home_of[above], OUTSIDE))
        nesting = nesting_of(parent, np.zeros(len(parent)))

        is_lowest: Flags = np.bincount(parent, minlength=len(parent))[1:] == 0
        most = margin_on(self._spots, self._sites, self._style.margin) / nesting.depth.max()
        lanes = np.minimum(self._lanes(nodes, is_lowest), most)
        nesting.lane[1:] = np.maximum(lanes, self._spots.least_lane)
        return nesting, home_of

    def _lanes(self, nodes: Ints, is_lowest: Flags) -> Floats:
        """As for convex curves, each level adds a share of its sites' spacing."""
        is_site = self._diagonals[nodes] == 0
        measured = np.where(is_site, self._layout.parent[nodes], nodes)
        sizes = np.maximum(self._layout.size[measured], 2)
        spacing = self._diagonals[measured] / np.sqrt(sizes - 1)
        # The lowest curve also takes the room of the levels within it that are not drawn.
        levels = np.where(is_site, 0.5, np.where(is_lowest, np.log2(sizes), 1.0))
        return self._style.room * spacing * levels


@lean_kernel
def _inherit_homes(children: Ints, home_of: Ints) -> None:
    for row in range(len(children) - 1, -1, -1):
        for side in range(2):
            if home_of[children[row, side]] == OUTSIDE:
                home_of[children[row, side]] = home_of[len(children) + 1 + row]
