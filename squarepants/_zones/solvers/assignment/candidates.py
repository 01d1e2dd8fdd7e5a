"""The units that a repair may move: those that lose least at their second depot."""

from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._structures.groups import split_by
from squarepants._zones.model.problem import BoundedProblem
from squarepants._zones.solvers.assignment.transport import Transport


class Neighbourhood(NamedTuple):
    units: int  # of each depot, that may move
    choices: int  # of depots, for each of those


class Candidates(NamedTuple):
    """The units that may move. Each has a row of depots, and starts at the first."""

    units: Ints
    loads: Floats
    depots: Ints
    lengths: Floats


def depot_loads(problem: BoundedProblem, labels: Ints) -> Floats:
    return np.bincount(labels, problem.loads[:, 0], problem.zones).astype(np.float64)


def depot_violations(problem: BoundedProblem, labels: Ints) -> Floats:
    return problem.bounds.excess(depot_loads(problem, labels)[:, None]).reshape(-1)


def candidates_at(
    problem: BoundedProblem, transport: Transport, depots: Ints, neighbourhood: Neighbourhood
) -> Candidates:
    """The units of least regret at each of some depots, with their best choices among those."""
    assert problem.distances is not None
    loads = problem.loads[:, 0]
    is_free = loads > 0
    if problem.fixed is not None:
        is_free &= problem.fixed < 0
    regrets = np.full(len(loads), np.inf)
    regrets[is_free] = transport.regrets[is_free] * loads[is_free]
    members = split_by(transport.labels, problem.zones)
    units, choices, lengths = [], [], []
    for depot in depots.tolist():
        by_regret = members[depot][np.argsort(regrets[members[depot]])]
        chosen = by_regret[: neighbourhood.units]
        chosen = chosen[is_free[chosen]]
        distances = problem.distances.between(chosen[:, None], depots)
        costs = np.where(depots == depot, -np.inf, distances + transport.prices[depots])
        best = np.argsort(costs, axis=1)[:, : neighbourhood.choices]
        units.append(chosen)
        choices.append(depots[best])
        lengths.append(np.take_along_axis(distances, best, 1))
    movable = np.concatenate(units)
    return Candidates(
        movable, for_kernel(loads[movable]), np.concatenate(choices), np.concatenate(lengths)
    )
