"""The ways in: zones of rows with a location, districts of a graph, and a plan as it is."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from squarepants._runtime.progress import showing
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import sites_to_zone
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import NO_EDGES
from squarepants._structures.groups import split_by
from squarepants._validation.coordinates import refuse
from squarepants._validation.names import Keys
from squarepants._validation.options import Options
from squarepants._zones.geometry.places import Areas
from squarepants._zones.geometry.regions import barriers_of
from squarepants._zones.model.constraints import Constraints, read_rules
from squarepants._zones.model.depots import Depots, locate_depots, refuse_unserved
from squarepants._zones.model.evaluation import CONVEX
from squarepants._zones.model.instance import (
    Instance,
    Network,
    barriers_among,
    groups_by_polygons,
    neighbours_of,
    pairs_together,
    places_of,
)
from squarepants._zones.model.loads import read_loads
from squarepants._zones.model.problem import Neighbours
from squarepants._zones.model.request import Request
from squarepants._zones.model.units import check_groups, state
from squarepants._zones.result.assignment import Assignment, Travel
from squarepants._zones.result.grouped import GroupedMap
from squarepants._zones.result.nearest import Bonds, NearestMap
from squarepants._zones.result.sectors import Sectors
from squarepants._zones.result.straight import StraightMap
from squarepants._zones.result.zone_map import ZoneMap
from squarepants._zones.solvers.assignment.transport import lower_bound_for
from squarepants._zones.solvers.bisection.solver import Cuts
from squarepants._zones.solvers.solve import GroupSolutions, solve

_GIVEN = "the labels given"


class Rows(NamedTuple):
    """What a front end hands over. A graph alone has no `points`."""

    points: Any = None
    space: str = Options.space
    datum: Datum | None = None  # by default, that of the points' own CRS
    shapes: Objects | None = None  # for which the points stand
    labels: Any = None  # by which messages name them
    network: tuple[Any, ...] | None = None  # the fields of a `Network`


class _Reading(NamedTuple):
    ground: Instance
    rules: Constraints
    neighbours: Neighbours | None
    islands: int
    depots: Depots | None


def zone_rows(rows: Rows, request: Request, *, as_it_is: bool = False) -> ZoneMap:
    """With `as_it_is`, the zones are those of ``request.current``, however they break the rules."""
    reading = _read(rows, request, checked=not as_it_is)
    places = reading.ground.places
    assert places is not None
    if as_it_is:
        return NearestMap(_measured(reading), places, _bonds(reading, _GIVEN))
    assignment, solution = _solved(reading)
    cuts, options = [v.answer.found for v in solution.verdicts], Options(space=rows.space)
    if not all(isinstance(own, Cuts) for own in cuts):
        if reading.depots and reading.rules.home is None:
            how = "distance to depots"
        elif all(verdict.answer.constraint == CONVEX for verdict in solution.verdicts):
            how = "straight cuts on each side of the barriers"
        else:
            how = "a search among neighbours"
        return NearestMap(assignment, places, _bonds(reading, how))
    if reading.rules.by is not None:
        cuts = [
            Cuts(top, zones[own]) for (top, own), zones in zip(cuts, solution.zones, strict=True)
        ]
        land = reading.ground.regions or (places, reading.rules.by.codes)
        return GroupedMap(assignment, places, cuts, land, options)
    sectors = Sectors(places.sites, np.argsort(cuts[0].zones)[solution.labels], cuts[0].top)
    return StraightMap(assignment, places, sectors, cuts[0].zones, options)


def zone_nodes(rows: Rows, request: Request) -> tuple[list[Ints], Any]:
    """The nodes of each district; and with depots, the cost, its lower bound and their ratio."""
    assignment = _solved(_read(rows, request))[0]
    districts = split_by(assignment.labels, assignment.counts[-1])
    return districts, assignment.travel and (
        assignment.travelled,
        assignment.travel.lower_bound,
        assignment.ratio,
    )


def _read(rows: Rows, request: Request, checked: bool = True) -> _Reading:
    network = None if rows.network is None else Network(*rows.network)
    options, places, regions, by = Options(space=rows.space), None, None, None
    if rows.points is not None:
        sites = sites_to_zone(rows.points, options, rows.datum)
        places = places_of(sites, rows.shapes, request, network is not None)
        if hasattr(request.by, "geometry") or isinstance(request.by, shapely.Geometry):
            by, regions = groups_by_polygons(request.by, places, options)
    count = len(rows.labels) if places is None else len(places.sites.groups.rows)
    barriers = (
        None
        if request.barriers is None or places is None
        else barriers_among(request.barriers, places)
    )
    ground = Instance(count, rows.labels, places, network, barriers, regions)
    if (
        request.allow_disconnected
        and not ground.connected
        and (places is None or places.shapes is None)
    ):
        raise ValueError("allow_disconnected needs polygons or a graph; leave it out for points.")
    if network is not None and network.loads is not None:
        request = replace(request, load=_with_edge_loads(request.load, network, count))
    rules = read_rules(request if by is None else replace(request, by=by), count)
    check_groups(ground, rules)
    neighbours, islands = neighbours_of(ground, rules, checked) if ground.connected else (None, 0)
    return _Reading(ground, rules, neighbours, islands, locate_depots(ground, rules))


def _with_edge_loads(load: Any, network: Network, rows: int) -> Any:
    """Each end takes half. That adds to a single load, and is one more beside several."""
    assert network.loads is not None
    ends, amounts = network.undirected(network.loads, rows)
    halves = np.bincount(ends.ravel(), amounts.repeat(2) / 2, rows).astype(np.float64)
    if load is None:
        return halves
    table, names = read_loads(load, rows)
    if names is None:
        return table[:, 0] + halves
    return {**dict(zip(names, table.T, strict=True)), "edge_load": halves}


def _solved(reading: _Reading) -> tuple[Assignment, GroupSolutions]:
    ground, rules, neighbours, _, depots = reading
    problem, unit_of = state(ground, rules, neighbours, depots)
    with showing(rules.request.progress):
        solution = solve(problem)
    verdicts, labels = solution.verdicts, solution.labels[unit_of]
    group_of = solution.by_zone(
        [np.full(len(z), g, np.int64) for g, z in enumerate(solution.zones)]
    )
    assignment = Assignment(
        counts=solution.counts,
        labels=labels,
        row_loads=rules.loads,
        sizes=np.bincount(labels, minlength=len(group_of)),
        loads=solution.by_zone([v.loads for v in verdicts]),
        targets=solution.by_zone([v.problem.totals / v.problem.parts for v in verdicts]),
        deviations=solution.by_zone([v.deviations for v in verdicts]),
        names=rules.names,
        load_names=rules.load_names,
        groups=rules.by and Keys(group_of, rules.by.names),
        before=rules.current,
    )
    if depots is None:
        return assignment, solution
    lengths = depots.lengths(labels, ground.places)
    refuse_unserved(
        ground,
        (rules.loads[:, 0] > 0) & (lengths == np.inf),
        "cannot be reached from any depot that has room for it",
        "Check the one-way edges, or widen the limits.",
        proven=False,
    )
    return _with_travel(assignment, depots, lengths, solution.lower_bound()), solution


def _with_travel(
    assignment: Assignment, depots: Depots, lengths: Floats, bound: float
) -> Assignment:
    # Where the bound is met, roundoff must not lift it above the cost.
    return assignment._replace(travel=Travel(depots.xy, lengths, bound * (1 - 2.0**-30)))


def _measured(reading: _Reading) -> Assignment:
    ground, rules, _, _, depots = reading
    assert rules.home is not None
    assert rules.current is not None
    labels = rules.home
    if (lost := (labels < 0) & (rules.current.codes >= 0)).any():
        name = rules.current.names[rules.current.codes[lost.argmax()]]
        refuse(lost, f"is in the zone {name!r}, which shares or depots does not list", "Add it.")
    # Each row is a unit by itself, and those in no zone do not count towards any bound.
    loads, alone = (
        rules.loads * (labels >= 0)[:, None],
        ground._replace(network=Network(False, NO_EDGES)),
    )
    problem = state(alone, rules._replace(loads=loads), None, None).problem
    assignment = Assignment.of(labels, rules.loads, rules.counts, problem.parts)
    assignment = assignment._replace(names=rules.names, load_names=rules.load_names)
    if depots is None:
        return assignment
    bound = lower_bound_for(
        replace(problem, distances=depots.distances), assignment.loads, exactly=True
    )
    return _with_travel(assignment, depots, depots.lengths(labels, ground.places), bound)


def _bonds(reading: _Reading, how: str) -> Bonds:
    ground, rules, neighbours, islands, _ = reading
    places, together = ground.places, pairs_together(rules)
    assert places is not None
    facts = {"made by": how} if neighbours is None or how == _GIVEN else {}
    fences = ground.barriers
    if ground.regions is not None:
        lines = shapely.boundary(ground.regions[0].polygons)
        more = [] if fences is None else shapely.linestrings(fences.segments)
        fences = barriers_of(np.append(lines, more), places.domain)
    if neighbours is None:
        return Bonds(facts, None, None, places.datum.unit, together, fences)
    if ground.network is not None:
        prices = ground.network.undirected(ground.network.prices, ground.rows)
        return Bonds(
            facts | {"connected by": "a graph"}, neighbours.edges.ends, prices, "", together, fences
        )
    assert isinstance(places, Areas)
    if not places.mostly_touch:
        facts["connected by"] = "nearness (contiguous)"
        return Bonds(facts, neighbours.edges.ends, None, places.datum.unit, together)
    facts |= {"connected by": "shared borders (contiguous)", "island links": f"{islands:,}"}
    return Bonds(facts, neighbours.edges.ends, places.layer.borders, places.datum.unit, together)
