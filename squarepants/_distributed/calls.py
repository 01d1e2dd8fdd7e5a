"""Zones of distributed rows, and their map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
import shapely

from squarepants._distributed.correcting import DistributedSolver
from squarepants._distributed.sampling import Overview, PartitionedRows
from squarepants._distributed.summaries import Census
from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import warn
from squarepants._runtime.progress import showing
from squarepants._runtime.threads import alone
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.groups import distinct
from squarepants._validation.aliases import Loads
from squarepants._validation.checks import check_integer
from squarepants._validation.options import Options, Style
from squarepants._zones.geometry.division import Division
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.point_location import locate
from squarepants._zones.model.bounds import steps_of
from squarepants._zones.model.constraints import read_constraints
from squarepants._zones.model.diagnostics import report
from squarepants._zones.model.instance import Instance
from squarepants._zones.model.loads import read_load
from squarepants._zones.model.problem import Cuts
from squarepants._zones.model.request import Request
from squarepants._zones.model.units import state_problem
from squarepants._zones.result.assignment import Assignment
from squarepants._zones.result.sectors import Locator, Sectors, coarser_cuts
from squarepants._zones.result.straight import StraightMap
from squarepants._zones.result.zone_map import ZoneMap
from squarepants._zones.solvers.retries import solve_with_retries

_Seen = TypeVar("_Seen")

_SHOWN = 5000
"""About so many rows are kept for pictures."""


def zone_parts(parts: PartitionedRows, request: Request, options: Options) -> "DistributedMap":
    counts = read_constraints(Instance(rows=0), request).counts
    return zone_overview(Overview(parts, max(counts, default=None)), request, options)[0]


def partition_parts(
    parts: PartitionedRows, count: int, tolerance: float | None, options: Options
) -> tuple[ZoneMap, Objects]:
    """Equal zones, and for each a polygon that holds all its rows whole."""
    request = Request(check_integer("npartitions", count, 1), tolerance=tolerance, effort="low")
    read_constraints(Instance(rows=0), request)
    overview = Overview(parts, count)
    sites = len(overview.sites)
    if overview.whole and 0 < sites < count:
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
    sites = overview.sites
    instance = Instance(len(overview.loads), places=Places(sites), options=options)
    constraints = read_constraints(instance, replace(request, load=overview.loads))
    problem, _ = state_problem(instance, constraints)
    # The sketch's points are no rows: their loads are sums, and messages cannot name them.
    problem = replace(
        problem, steps=steps_of(overview.extremes[:, None]), names=problem.names._replace(rows=None)
    )
    solver = DistributedSolver(problem, overview, quiet)
    with showing(request.progress):
        evaluation = solve_with_retries(problem, solver)
    if not quiet:
        for warning in report(evaluation, counted=not problem.counts):
            warn(warning)

    (cuts,) = evaluation.solution.cuts
    census = solver.census_of(cuts)
    chart = sites.chart(options.shape == "box")
    lines = Division(census.corners, census.labels, cuts.top, chart, sites.domain).lines
    shown = sites.xy[:: len(sites) // _SHOWN + 1]
    xy = distinct(np.concatenate([census.corners, shown]))[0]
    assignment = Assignment(
        counts=evaluation.problem.counts,
        labels=cuts.zones[locate(xy, cuts.top, lines)],
        row_loads=np.ones((len(xy), 1)),
        sizes=census.sizes[np.argsort(cuts.zones)],
        loads=evaluation.loads,
        targets=evaluation.loads.sum(axis=0) / evaluation.problem.parts,
        deviations=evaluation.deviations,
        names=constraints.zone_names,
        capacities=constraints.capacities,
    )
    places = Places(sites.placed_at(xy))
    return DistributedMap(assignment, places, cuts, options, overview.parts), census


class DistributedMap(StraightMap):
    """Its rows are only the zones' corners and a few more, for pictures. Its totals are exact."""

    def __init__(
        self,
        assignment: Assignment,
        places: Places,
        cuts: Cuts,
        options: Options,
        parts: PartitionedRows,
    ) -> None:
        super().__init__(assignment, places, (cuts,), options)
        self._parts = parts
        (self.shown,) = self._groups

    def _coarser(self, assignment: Assignment) -> ZoneMap:
        cuts = coarser_cuts(self._cuts[0], assignment.counts[-1])
        return DistributedMap(assignment, self.places, cuts, self._options, self._parts)

    def over_rows(self, look: Callable[[Floats, Floats, Ints], _Seen]) -> list[_Seen]:
        return self._parts.each(partial(_labelled, look, self.shown.locator))

    def _site_counts(self) -> Ints:
        """Of the sectors, as far as they are known: the rows, unless all lie at one site."""
        return np.where(self.shown.perimeters > 0, self.assignment.sizes[self.shown.zones], 1)

    def _site_count(self) -> int:
        return int(self._site_counts().sum())

    def _padded(self, sectors: Sectors, style: Style) -> Objects:
        return sectors.hull_buffer(style.shape, self._site_counts()).outlines(style)

    def _warn_if_outside(self, outside: Flags, tiles: Objects, some: str = "") -> None:
        super()._warn_if_outside(outside, tiles, "At least ")

    def sectors(self) -> Sectors:
        raise ValueError(
            "These rows are not in memory, so they have no hierarchy. Use ddf.sqp.pants()."
        )


def _labelled(
    look: Callable[[Floats, Floats, Ints], _Seen],
    locator: Locator,
    xy: Floats,
    load: Loads | None,
    boxes: Floats | None,
) -> _Seen:
    with alone():
        return look(xy, read_load(load, len(xy)), locator.locate(xy))
