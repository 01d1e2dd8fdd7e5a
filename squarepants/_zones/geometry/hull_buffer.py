"""The padded hulls of zones, planned like nested outlines of which only one level is drawn."""

import math

import numpy as np
import shapely

from squarepants._curves.convex.corners import ROUND
from squarepants._curves.convex.drawing import ConvexDrawing
from squarepants._curves.convex.plan import OutlineLayout, lone_radius, new_plan, put_up_fences
from squarepants._geometry.plane.clearance import LANE
from squarepants._geometry.polygons import oriented
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.trees import spread_down
from squarepants._validation.options import Style
from squarepants._zones.geometry.division import Division

_MOST_OVER_LIMIT = 1.24
"""How many times `max_cost` an outline may be long."""

_TALL = 1 << 40
"""As the height of a cluster that is not drawn, this leaves all the room to those below it."""


class HullBuffer:
    """Pads the zones of a division, which have these hull perimeters and numbers of sites."""

    def __init__(self, division: Division, perimeters: Floats, sites: Ints) -> None:
        self._division, self._sites = division, sites
        self._least, self._most = division.boxes()
        self._units = division.domain.units(self._least[:, 1], self._most[:, 1])
        self._perimeters = perimeters
        self._growth = math.tau  # what a unit of radius adds to a perimeter
        if division.chart.axes_only:
            self._perimeters = 2 * ((self._most - self._least) * self._units).sum(axis=1)
            self._growth = 8.0

    def of_nested(self, drawing: ConvexDrawing, nodes: Ints, max_cost: float | None) -> Objects:
        """The outlines that a hierarchy has already, drawn in where they are too roomy."""
        plan = drawing.plan._replace(radius=drawing.plan.radius.copy())
        given = (plan.radius[nodes] * self._units).max(axis=1)
        radii = np.minimum(self._with_lone_sites(given), given)
        if max_cost is not None:
            spare_length = _MOST_OVER_LIMIT * max_cost - self._perimeters
            radii = np.minimum(radii, spare_length / self._growth)
        shrinks = radii < given
        shrunk = nodes[shrinks]
        tightest = 2 * LANE * plan.magnitude[shrunk, None]
        plan.radius[shrunk] *= (radii / given)[shrinks, None]
        plan.radius[shrunk] = np.maximum(plan.radius[shrunk], tightest)
        redrawn = ConvexDrawing(plan, drawing.fused, drawing.children, self._division.domain)
        return redrawn.filled(nodes)

    def _with_lone_sites(self, radii: Floats) -> Floats:
        """A lone site has no spacing of its own, and its neighbour may be far away."""
        several = self._sites > 1
        if not several.any():
            return radii
        longest = np.median(self._perimeters[several]) / 2
        return np.where(several, radii, min(np.median(radii[several]), longest / self._growth))

    def _radii(self, plan: OutlineLayout, padding: float) -> Floats:
        """About what nested outlines come to: a share of the sites' spacing for each level."""
        division, sites = self._division, self._sites
        if len(division.xy) == 1:
            return lone_radius(plan) * self._units[:, 1]
        if (sites == 1).all():
            return padding * np.median(division.gaps) * self._units.min(axis=1)
        spacing = self._perimeters / (2 * np.sqrt(np.maximum(sites - 1, 1)))
        return self._with_lone_sites(padding * spacing * np.log2(sites))

    def _plan(self, style: Style) -> OutlineLayout:
        """With the zones' radii, and no fences."""
        division, least, most = self._division, self._least, self._most
        xy, children, zones = division.xy, division.children, division.ids[: division.zones]
        within = np.zeros((len(children) - len(division.top), 4))
        lines = np.concatenate([within, division.lines, division.domain.borders(xy, children)])
        plan = new_plan(xy, division.hulls, lines, division.chart, style)
        radii = self._radii(plan, style.room)
        if style.margin is not None:
            radii = np.minimum(radii, style.margin)
        farthest = np.maximum(-least, most).max(axis=1)
        plan.magnitude[zones] = np.maximum(farthest, division.chart.least)
        tightest = 16 * LANE * plan.magnitude[zones, None]
        plan.radius[zones] = np.maximum(radii[:, None] / self._units, tightest)
        plan.height[zones] = 1
        return plan

    def outlines(self, style: Style) -> Objects:
        division, plan = self._division, self._plan(style)
        children, zones = division.children, division.ids[: division.zones]
        _cover_children(plan, children, len(children) - len(division.top))
        fused = np.zeros(len(plan.height), np.bool_)
        fused[zones] = True
        spread_down(children, fused)
        plan = put_up_fences(plan, children, fused)
        return ConvexDrawing(plan, fused, children, division.domain).filled(zones)

    def only_outline(self) -> shapely.Polygon:
        """That of a single zone, as `outlines` would draw it.

        Unless it meets the map's edge, this spares territories the compiling of the tracer.
        """
        division, plan = self._division, self._plan(Style())
        xy = (division.xy[:, None] + plan.radius[-1] * ROUND).reshape(-1, 2)
        borders = plan.lines[len(division.children) :]
        normals, origins = borders[:, :2], borders[:, 2:]
        past_borders = ((xy[:, None] - origins) * normals).sum(axis=2)
        if (past_borders >= 0).any():
            return self.outlines(Style())[0]
        hull = shapely.segmentize(shapely.multipoints(xy).convex_hull, division.domain.longest_edge)
        return division.domain.finish(oriented(np.array([hull], object)))[0]


@kernel
def _cover_children(plan: OutlineLayout, children: Ints, first: int) -> None:
    """Let each cluster above the zones reach as far as they do, so that it keeps their fences."""
    for row in range(first, len(children)):
        node, left, right = len(plan.xy) + row, children[row, 0], children[row, 1]
        plan.height[node] = _TALL
        plan.magnitude[node] = max(plan.magnitude[left], plan.magnitude[right])
        for axis in range(2):
            plan.radius[node, axis] = max(plan.radius[left, axis], plan.radius[right, axis])
