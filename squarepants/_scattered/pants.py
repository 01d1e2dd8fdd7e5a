"""One pants decomposition of scattered rows: each zone is clustered and drawn by itself."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from squarepants._clustering.plane.effort import affordable_effort
from squarepants._drawing.territories.canopy import Allotment, Canopy
from squarepants._hierarchies.methods import shortest_perimeters
from squarepants._hierarchies.points import perimeter_tree
from squarepants._inputs.balance import Balance
from squarepants._inputs.options import Levels, Options, Style
from squarepants._scattered.cutting import Survey
from squarepants._spaces.distortion import warn_of_scale
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects, for_kernel, offsets_of
from squarepants._structures.groups import distinct
from squarepants._structures.trees import layout_of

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

    def draw(self, xy: Floats) -> tuple[Ints, Objects]:
        """The ids and the curves, for rows in the chart."""
        plot, margin, depth = self.allotment
        unique, groups = distinct(for_kernel(xy))
        sites = self.blank.placed_at(unique)
        sites.groups, sites.sheet = groups, plot
        tree = perimeter_tree(sites, shortest_perimeters(sites, self.options), self.options)
        levels = replace(self.levels, outer=self.levels.outer or depth > 0)
        if levels.max_depth is not None:
            if levels.max_depth < depth:
                return np.empty(0, np.int64), np.empty(0, object)
            levels = replace(levels, max_depth=levels.max_depth - depth)
        outlines = tree.drafter.outlines(
            replace(self.style, margin=margin if depth else self.style.margin)
        )
        ids = outlines.select(levels)
        if depth > 0 and levels.min_size > 1:
            ids = outlines.splitting(ids)
        return self.first_id + ids, outlines.curves(ids)


class ScatteredPants:
    """`locator` sends each row to its zone, whose commission draws it. The rest is drawn here."""

    def __init__(
        self, survey: Survey, most_rows: int, options: Options, levels: Levels, style: Style
    ) -> None:
        if options.objective != "perimeter" or options.method == "exact":
            raise ValueError(
                "On Dask, pants takes objective='perimeter', and method 'refined' or 'paper'."
            )
        if options.method == "refined":
            options = replace(options, effort=options.effort or affordable_effort(survey.rows))
        count = max(
            -(-survey.rows // most_rows), min(len(survey.parts), survey.rows // _LEAST_ROWS)
        )
        balance = Balance(
            max(min(count, len(survey.sites) // 4), 1), effort="low", progress=options.progress
        )
        zoning = survey.zones(balance, options, quiet=True)
        division, zones = zoning.division(), zoning.counts[-1]
        if not division.clear:
            raise ValueError(
                "Some sites lie too close to both sides of a cut for float64 to pass curves "
                "between. Round the coordinates, or use another partition_size."
            )
        warn_of_scale(zoning.sites, margin=style.margin)
        canopy, blank = (
            Canopy(division, zoning.perimeters, zoning.sizes, style),
            zoning.sites.placed_at(np.empty((0, 2))),
        )
        first = offsets_of(zoning.sizes)
        self.locator = zoning.locator()
        self.commissions = [
            Commission(blank, canopy.allotment(zone), 2 * int(first[zone]), options, levels, style)
            for zone in range(zones)
        ]
        _, start, size, _, depth = (column[zones:] for column in layout_of(division.top, zones))
        chosen = (first[start + size] - first[start] >= levels.min_size) & (
            (depth > 0) | levels.outer
        )
        rows = np.flatnonzero(
            chosen & (depth <= (np.inf if levels.max_depth is None else levels.max_depth))
        )
        self.ids, self.curves = 2 * first[-1] + rows, canopy.curves(rows)
