"""Zones of scattered rows, and their map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from squarepants._distributed.correcting import DistributedSolver
from squarepants._distributed.sampling import Overview, Parts
from squarepants._distributed.summaries import Census
from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import warn
from squarepants._runtime.progress import showing
from squarepants._runtime.threads import alone
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import distinct
from squarepants._validation.checks import check_integer
from squarepants._validation.options import Options, Style
from squarepants._zones.geometry.division import Division
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.point_location import locate
from squarepants._zones.model.bounds import steps_of
from squarepants._zones.model.constraints import read_rules
from squarepants._zones.model.evaluation import report
from squarepants._zones.model.instance import Instance
from squarepants._zones.model.loads import read_load
from squarepants._zones.model.request import Request
from squarepants._zones.model.units import state
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.sectors import CutTree, Locator, Sectors
from squarepants._zones.result.straight import StraightMap
from squarepants._zones.result.zone_map import ZoneMap
from squarepants._zones.solvers.retries import fit

_SHOWN = 5000


def zone_parts(parts: Parts, request: Request, options: Options) -> "DistributedMap":
    counts = read_rules(request, 0).counts
    return zone_overview(Overview(parts, max(counts, default=None)), request, options)[0]


def partition_parts(
    parts: Parts, count: int, tolerance: float | None, options: Options
) -> tuple[ZoneMap, Objects]:
    """Equal zones, and for each a polygon that holds all its rows whole."""
    request = Request(check_integer("npartitions", count, 1), tolerance=tolerance, effort="low")
    read_rules(request, 0)
    overview = Overview(parts, count)
    if overview.whole and 0 < (sites := len(overview.sites)) < count:
        raise InfeasibleError(
            f"npartitions={count:,} is more than the number of distinct locations, and rows at one "
            f"location stay together. Use at most {sites:,}.",
            proven=True,
        )
    zone_map, census = zone_overview(overview, request, options)
    areas = zone_map.outlines(Style(padding=1e-3))
    for owner in np.unique(census.owners).tolist():
        corners = shapely.multipoints(census.extents[census.owners == owner])
        hull = corners.envelope if options.shape == "box" else corners.convex_hull
        room = 1e-9 * max(map(abs, hull.bounds))  # so that roundoff leaves no corner out
        areas[owner // 2] |= hull.buffer(room, cap_style="square", join_style="mitre")
    return zone_map, areas


def zone_overview(
    overview: Overview, request: Request, options: Options, *, quiet: bool = False
) -> tuple["DistributedMap", Census]:
    """If `quiet`, the balance is only a means to another end, and a miss is not reported."""
    if overview.rows == 0:
        raise ValueError("There are no rows with a location to make zones of.")
    sites, rules = (
        overview.sites,
        read_rules(replace(request, load=overview.loads), len(overview.loads)),
    )
    problem = state(
        Instance(len(overview.loads), None, Places(sites), None), rules, None, None
    ).problem
    assert problem.coordinates is not None
    problem = replace(
        problem,
        steps=steps_of(overview.extremes[:, None]),
        names=problem.names._replace(rows=None),
        coordinates=problem.coordinates._replace(chart=sites.chart(options.shape == "box")),
    )
    with showing(request.progress):
        verdict = fit(problem, DistributedSolver(problem, overview, quiet))
    for warning in [] if quiet else report(verdict, counted=not problem.counts):
        warn(warning)
    (top, zones), census = verdict.answer.found
    chart = sites.chart(options.shape == "box")
    lines = Division(census.corners, census.labels, top, chart, sites.domain).lines
    xy = distinct(np.concatenate([census.corners, sites.xy[:: len(sites) // _SHOWN + 1]]))[0]
    sectors = Sectors(sites.placed_at(xy), locate(xy, top, lines), top, options.shape)
    assignment = Assignment(
        counts=verdict.problem.counts,
        labels=zones[sectors.leaf_of],
        row_loads=np.ones((len(xy), 1)),
        sizes=census.sizes[np.argsort(zones)],
        loads=verdict.loads,
        targets=verdict.loads.sum(axis=0) / verdict.problem.parts,
        deviations=verdict.deviations,
        names=rules.names,
    )
    return DistributedMap(assignment, sectors, zones, options, overview.parts), census


class DistributedMap(StraightMap):
    """Its rows are only the zones' corners and a few more, for pictures. Its totals are exact."""

    def __init__(
        self, assignment: Assignment, sectors: Sectors, zones: Ints, options: Options, parts: Parts
    ) -> None:
        super().__init__(assignment, Places(sectors.sites), sectors, zones, options)
        self._parts = parts

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        count = assignment.counts[-1]
        sectors = self.sectors.joined(len(self.sectors) // count)
        return DistributedMap(assignment, sectors, self.zones[:count], self.options, self._parts)

    def over_rows(self, look: Callable[[Floats, Floats, Ints], Any]) -> list[Any]:
        return self._parts.each(partial(_labelled, look, self.locator))

    def _site_counts(self) -> Ints:
        return np.where(self.sectors.perimeters > 0, self.assignment.sizes[self.zones], 1)

    def _warn_if_outside(self, outside: np.ndarray, tiles: Objects, some: str = "") -> None:
        super()._warn_if_outside(outside, tiles, "At least ")

    def cut_tree(self) -> CutTree:
        raise ValueError(
            "These rows are not in memory, so they have no hierarchy. Use ddf.sqp.pants()."
        )


def _labelled(
    look: Callable[[Floats, Floats, Ints], Any],
    locator: Locator,
    xy: Floats,
    load: Any,
    boxes: Floats | None,
) -> Any:
    with alone():
        return look(xy, read_load(load, len(xy)), locator.locate(xy))
