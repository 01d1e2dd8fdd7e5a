"""The way from a caller's arguments to zones, which every front end takes.

    Request and Instance → Constraints → Problem → Solution → Assignment → ZoneMap

Constraints and the assignment go by rows. The problem and its solution go by *units*, which are
what no solver parts.
"""

import numpy as np

from squarepants._structures.arrays import Objects
from squarepants._validation.coordinates import refuse
from squarepants._zones.model.bounds import steps_of
from squarepants._zones.model.constraints import read_constraints
from squarepants._zones.model.evaluation import CONVEX
from squarepants._zones.model.feasibility import check_loads
from squarepants._zones.model.instance import Instance, RowGraph
from squarepants._zones.model.problem import Names, Problem
from squarepants._zones.model.request import Request
from squarepants._zones.model.units import state_problem
from squarepants._zones.result.adjacency import adjacency_of
from squarepants._zones.result.assignment import Assignment, assign_rows
from squarepants._zones.result.nearest import NearestMap
from squarepants._zones.result.straight import StraightMap
from squarepants._zones.result.zone_map import ZoneMap
from squarepants._zones.solvers.assignment.transport import lower_bound_for
from squarepants._zones.solvers.solve import solve


def zone_rows(instance: Instance, request: Request) -> ZoneMap:
    """Divide rows that have places into zones, and give every place on the map to one."""
    constraints = read_constraints(instance, request)
    problem, unit_of = state_problem(instance, constraints)
    evaluation = solve(problem)
    assignment = assign_rows(instance, constraints, evaluation, unit_of)

    places, solution = instance.places, evaluation.solution
    assert places is not None
    if solution.cuts:
        return StraightMap(
            assignment, places, solution.cuts, instance.options, instance.group_areas
        )
    if constraints.neighbours is not None:
        made_by = None  # the map says what connects its zones instead
    elif constraints.depots is not None and constraints.home is None:
        made_by = "distance to depots"
    elif solution.constraint == CONVEX:
        made_by = "straight cuts on each side of the barriers"
    else:
        made_by = "a search among neighbours"
    return NearestMap(assignment, places, adjacency_of(instance, constraints), made_by)


def zone_nodes(graph: RowGraph, nodes: Objects, request: Request) -> Assignment:
    """The same for a graph alone, which has no map."""
    instance = Instance(len(nodes), labels=nodes, graph=graph)
    constraints = read_constraints(instance, request)
    problem, unit_of = state_problem(instance, constraints)
    return assign_rows(instance, constraints, solve(problem), unit_of)


def measure_plan(instance: Instance, request: Request) -> ZoneMap:
    """The zones of ``request.current`` as they are, whatever rules they break."""
    constraints = read_constraints(instance, request)
    labels, plan = constraints.home, constraints.current
    places, depots = instance.places, constraints.depots
    assert labels is not None
    assert plan is not None
    assert places is not None
    unlisted = (labels < 0) & (plan.codes >= 0)
    if unlisted.any():
        name = plan.names[plan.codes[unlisted.argmax()]]
        fault = f"is in the zone {name!r}, which shares, capacities or depots does not list"
        refuse(unlisted, fault, "Add it.")

    # Each row is a unit by itself, and those in no zone do not count towards any bound.
    loads = np.where(labels[:, None] >= 0, constraints.loads, 0.0)
    problem = Problem(
        loads=loads,
        steps=steps_of(loads),
        limits=constraints.limits,
        counts=constraints.counts,
        names=Names(instance.kind),
        shares=constraints.shares,
        distances=None if depots is None else depots.distances,
    )
    check_loads(problem)
    assignment = Assignment.of(labels, constraints.loads, constraints.counts, problem.parts)
    assignment = assignment._replace(
        names=constraints.zone_names,
        load_names=constraints.load_names,
        capacities=constraints.capacities,
    )
    if depots is not None:
        bound = lower_bound_for(problem, assignment.loads, exactly=True)
        assignment = assignment.with_travel(depots.xy, depots.lengths(labels, places), bound)
    return NearestMap(assignment, places, adjacency_of(instance, constraints), "the labels given")
