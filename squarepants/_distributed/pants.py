"""One pants decomposition of distributed rows: each zone is clustered and drawn by itself."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from squarepants._distributed.calls import zone_overview
from squarepants._distributed.sampling import Overview, PartitionedRows
from squarepants._distributed.top_curves import Allotment, TopCurves
from squarepants._hierarchy.effort import affordable_effort
from squarepants._hierarchy.methods import shortest_perimeters
from squarepants._hierarchy.points import perimeter_tree
from squarepants._runtime.messages import warnings_sent_to
from squarepants._runtime.threads import alone
from squarepants._spaces.distortion import warn_of_scale
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects, for_kernel, offsets_of
from squarepants._structures.groups import distinct
from squarepants._structures.trees import layout_of
from squarepants._validation.checks import check_integer
from squarepants._validation.options import Levels, Options, Style
from squarepants._zones.model.request import Request
from squarepants._zones.result.sectors import Locator

_LEAST_ROWS = 10_000
"""Zones smaller than this are not worth a task of their own."""


class Commission(NamedTuple):
    """All that the worker of one zone needs, besides its rows."""

    blank: ChartedSites  # no sites, in the chart of the whole
    allotment: Allotment
    first_id: int
    options: Options
    levels: Levels
    style: Style

    def draw(self, xy: Floats, send: Callable[[str], object]) -> tuple[Ints, Objects]:
        """The ids and the curves, for rows in the chart. Warnings go to `send`."""
        with alone(), warnings_sent_to(send):
            return self._draw(xy)

    def _draw(self, xy: Floats) -> tuple[Ints, Objects]:
        domain, margin, depth = self.allotment
        unique, groups = distinct(for_kernel(xy))
        sites = self.blank.placed_at(unique, groups, domain)
        tree = perimeter_tree(sites, shortest_perimeters(sites, self.options), self.options)
        levels = replace(self.levels, outer=self.levels.outer or depth > 0)
        if levels.max_depth is not None:
            if levels.max_depth < depth:
                return np.empty(0, np.int64), np.empty(0, object)
            levels = replace(levels, max_depth=levels.max_depth - depth)
        outlines = tree.outline_factory.outlines(
            replace(self.style, margin=margin if depth else self.style.margin)
        )
        ids = outlines.select(levels)
        if depth > 0 and levels.min_size > 1:
            ids = outlines.splitting(ids)
        return self.first_id + ids, outlines.curves(ids)


class Router:
    """Gives each point its zone, and its place in the chart."""

    def __init__(self, locator: Locator) -> None:
        self._locator = locator

    def __call__(self, xy: Floats) -> tuple[Ints, Floats]:
        with alone():
            return self._locator.locate(xy), self._locator.domain.to_chart(xy)


class DistributedPants:
    """Each row goes to its zone, whose commission draws it. The rest is drawn here."""

    def __init__(
        self, parts: PartitionedRows, most_rows: int, options: Options, levels: Levels, style: Style
    ) -> None:
        if options.objective != "perimeter" or options.method in ("exact", "natural"):
            raise ValueError(
                "On Dask, pants takes objective='perimeter', and method 'refined' or 'paper'."
            )
        most_rows = check_integer("partition_size", most_rows, 1)
        overview, self.commissions = Overview(parts, len(parts)), list[Commission]()
        if overview.rows == 0:
            return
        if options.method == "refined":
            options = replace(options, effort=options.effort or affordable_effort(overview.rows))
        needed = math.ceil(overview.rows / most_rows)
        worthwhile = min(len(overview.parts), overview.rows // _LEAST_ROWS)
        count = min(max(needed, worthwhile), len(overview.sites) // 4)
        request = Request(max(count, 1), effort="low", progress=options.progress)
        zone_map = zone_overview(overview, request, options, quiet=True)[0]
        sectors, sizes = zone_map.shown, zone_map.assignment.sizes
        division, zones = sectors.division(), len(sectors)
        if not division.clear:
            raise ValueError(
                "Some sites lie too close to both sides of a cut for float64 to pass curves "
                "between. Round the coordinates, or use another partition_size."
            )
        warn_of_scale(sectors.sites, margin=style.margin)
        top_curves = TopCurves(division, sectors.perimeters, sizes, style)
        blank = sectors.sites.placed_at(np.empty((0, 2)))
        first = offsets_of(sizes)
        self.router = Router(sectors.locator)
        self.commissions = [
            Commission(
                blank, top_curves.allotment(zone), 2 * int(first[zone]), options, levels, style
            )
            for zone in range(zones)
        ]
        _, start, size, _, depth = (column[zones:] for column in layout_of(division.top, zones))
        chosen = first[start + size] - first[start] >= levels.min_size
        chosen &= (depth > 0) | levels.outer
        if levels.max_depth is not None:
            chosen &= depth <= levels.max_depth
        rows = np.flatnonzero(chosen)
        self.ids, self.curves = 2 * first[-1] + rows, top_curves.curves(rows)
