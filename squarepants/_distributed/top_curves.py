"""The curves above some zones, planned so that each zone can draw its own without a word more.

A zone is allotted the most radius that it may use, and fences that stand a part of the way in from
each cut around it. The curves above keep outside that radius, and between the cuts and those
fences.
"""

from typing import NamedTuple

import numpy as np

from squarepants._curves.convex.drawing import ConvexDrawing
from squarepants._curves.convex.plan import Fences, new_plan
from squarepants._geometry.plane.clearance import LANE
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints, Objects, offsets_of
from squarepants._structures.trees import layout_of
from squarepants._validation.options import Style
from squarepants._zones.geometry.division import Division

_KEPT = 0.25
"""The share of the room beside a cut that is kept for the curves above the zones."""

_MOST_LEVELS = 1 << 12
"""Even without padding, each level within a zone takes a few lanes."""


class ZoneDomain(MapDomain):
    """One zone's part of a domain."""

    def __init__(self, domain: MapDomain, fences: Floats, units: Floats) -> None:
        super().__init__(domain.datum)
        self._domain, self._fences, self._units = domain, fences, units
        self.longest_edge = domain.longest_edge

    def units(self, south: Floats, north: Floats) -> Floats:
        return self._units[None]

    def borders(self, xy: Floats, children: Ints) -> Floats:
        return self._fences

    def finish(self, geometries: Objects) -> Objects:
        return self._domain.finish(geometries)


class Allotment(NamedTuple):
    domain: ZoneDomain
    margin: float
    depth: int


class TopCurves:
    def __init__(self, division: Division, perimeters: Floats, sizes: Ints, style: Style) -> None:
        self._division, self._layout = division, layout_of(division.top, division.zones)
        least, most = division.boxes()
        self._units = division.domain.units(
            least[:, 1].min(keepdims=True), most[:, 1].max(keepdims=True)
        )[0]
        borders = division.domain.borders(division.xy, division.children)
        self._lines = np.concatenate([division.lines, borders])
        inside = [((line[2:] - division.xy) @ line[:2]).min() for line in borders]
        self._room = _KEPT * np.append(division.gaps / 2, inside)
        self._levels = int(self._layout.depth.max())

        spacing = perimeters / (2 * np.sqrt(np.maximum(sizes - 1, 1)))
        self._margins = 2 * style.room * spacing * np.log2(sizes)
        self._step = style.room * float(np.median(spacing))
        if style.margin is not None:
            self._margins = np.minimum(self._margins, style.margin / 2)
            self._step = min(self._step, style.margin / 2 / (self._levels + 1))

    def _codes(self, node: int) -> list[int]:
        """The fences around a node, coded as in `Fences`."""
        top, zones = self._division.top, self._division.zones
        codes = list(range(2 * len(top), 2 * len(self._lines), 2))
        while (parent := int(self._layout.parent[node])) >= 0:
            codes.append(2 * (parent - zones) + int(top[parent - zones, 1] == node))
            node = parent
        return codes

    def allotment(self, zone: int) -> Allotment:
        rows, sides = np.divmod(np.array(self._codes(zone), np.int64), 2)
        outward = self._lines[rows, :2] * (1 - 2 * sides)[:, None]
        fences = np.column_stack(
            [outward, self._lines[rows, 2:] - outward * self._room[rows, None]]
        )
        domain = ZoneDomain(self._division.domain, fences, self._units)
        return Allotment(domain, float(self._margins[zone]), int(self._layout.depth[zone]))

    def curves(self, rows: Ints) -> Objects:
        """Around the clusters that these rows of the top tree make."""
        division, zones = self._division, self._division.zones
        magnitude = max(abs(division.xy).max(), division.chart.least)
        radius = np.empty((2 * zones - 1, 2))
        radius[:zones] = self._margins[:, None] / self._units
        radius[:zones] += 4 * _MOST_LEVELS * LANE * (magnitude + radius[:zones])
        for row, pair in enumerate(division.top):
            inner = radius[pair].max(axis=0)
            radius[zones + row] = inner + np.maximum(
                self._step / self._units, 16 * LANE * (magnitude + inner)
            )

        plan = new_plan(division.xy, division.hulls, self._lines, division.chart)
        nodes = division.ids[zones + rows]
        codes = [self._codes(zones + row) for row in rows.tolist()]
        offsets = offsets_of(np.array(list(map(len, codes)), np.int64))
        code = np.array([code for own in codes for code in own], np.int64)
        depth = np.repeat(self._layout.depth[zones + rows], np.diff(offsets))
        share = (depth + 1) / (self._levels + 1)
        plan.fences.start[nodes], plan.fences.stop[nodes] = offsets[:-1], offsets[1:]
        plan.radius[nodes], plan.magnitude[nodes] = radius[zones + rows], magnitude
        fences = Fences(plan.fences.start, plan.fences.stop, code, -self._room[code // 2] * share)
        fused = np.zeros(len(plan.height), np.bool_)
        return ConvexDrawing(
            plan._replace(fences=fences), fused, division.children, division.domain
        ).curves(nodes)
