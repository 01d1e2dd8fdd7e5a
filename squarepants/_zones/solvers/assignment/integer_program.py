"""Bring whole units within their depots' bounds, by an integer program on a few depots.

Its variables are, in order: one of 0 or 1 for each choice of each candidate; each depot's overload;
each depot's underload; and a constant 1. That carries the travel that no choice changes, so that
the solver's gap is a share of all travel.
"""

import numpy as np

from squarepants._runtime.highs import best_integer_solution
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import BoundedProblem
from squarepants._zones.solvers.assignment.candidates import (
    Candidates,
    Neighbourhood,
    candidates_at,
    depot_loads,
    depot_violations,
)
from squarepants._zones.solvers.assignment.transport import Transport

FEW_DEPOTS = 16
"""The most in one integer program."""

_GAP = {"low": 2e-3, "medium": 1e-3, "high": 1e-4}
"""The share of the cost within which the integer program may stop."""

_NODE_LIMIT = 300


def repair_by_program(
    problem: BoundedProblem, transport: Transport, neighbourhood: Neighbourhood
) -> Ints:
    """New labels for all units."""
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import coo_array, eye, hstack

    labels, depots = transport.labels.copy(), _depots_to_repair(problem, transport)
    candidates = candidates_at(problem, transport, depots, neighbourhood)
    units, loads, choices, _ = candidates
    if len(units) == 0:
        return labels
    k, binaries = len(depots), choices.size
    variables = binaries + 2 * k + 1
    column = np.arange(binaries, dtype=np.int64)
    candidate = column // choices.shape[1]
    depot = np.searchsorted(depots, choices.ravel())

    one_choice = coo_array((np.ones(binaries), (candidate, column)), (len(units), variables))
    taken = coo_array((loads[candidate] / loads.mean(), (depot, column)), (k, binaries))
    balance = hstack([taken, -eye(k), eye(k), coo_array((k, 1))])
    least, most = _remaining_bounds(problem, labels, candidates, depots)
    lower = np.append(np.zeros(variables - 1), 1.0)
    is_in_reach = np.isfinite(candidates.lengths).ravel()
    upper = np.concatenate([is_in_reach, np.full(2 * k, np.inf), [1.0]])
    solution = best_integer_solution(
        _objective(candidates, k, transport.lower_bound),
        integrality=np.append(np.ones(binaries), np.zeros(2 * k + 1)),
        bounds=Bounds(lower, upper),
        constraints=[LinearConstraint(one_choice, 1, 1), LinearConstraint(balance, least, most)],
        gap=_GAP[problem.settings.effort or "medium"],
        node_limit=_NODE_LIMIT,
    )
    if solution is not None:
        picked = solution[:binaries].reshape(choices.shape).argmax(axis=1)
        labels[units] = np.take_along_axis(choices, picked[:, None], 1)[:, 0]
    return labels


def _objective(candidates: Candidates, depots: int, constant: float) -> Floats:
    """The cost of each variable, scaled so that a choice costs about 1."""
    detours = candidates.lengths - candidates.lengths[:, :1]
    detours[detours == np.inf] = 0.0  # those choices are ruled out by their bounds
    costs = (detours * candidates.loads[:, None]).ravel()
    scale = max(abs(costs).mean(), 1e-300)
    penalty = 1e3 * (1 + abs(costs).max() / scale)
    penalties = np.full(2 * depots, penalty, np.float64)
    return np.concatenate([costs / scale, penalties, [constant / scale]])


def _remaining_bounds(
    problem: BoundedProblem, labels: Ints, candidates: Candidates, depots: Ints
) -> tuple[Floats, Floats]:
    """The least and the most that each depot may take of the candidates, in their mean loads."""
    movable = np.bincount(labels[candidates.units], candidates.loads, problem.zones)
    staying = depot_loads(problem, labels) - movable
    mean_load = candidates.loads.mean()
    least = (problem.bounds.least[:, 0] - staying)[depots] / mean_load
    most = (problem.bounds.most[:, 0] - staying)[depots] / mean_load
    if problem.steps[0] or (problem.loads[:, 0] % 1 == 0).all():
        return least, most
    # The solver's own tolerance must not carry a load of many decimals past its bound.
    margin = np.minimum(1e-5, (most - least) / 2)
    return least + margin, most - margin


def _depots_to_repair(problem: BoundedProblem, transport: Transport) -> Ints:
    """A few depots: those out of bounds, and the ones that would take their units most cheaply."""
    assert problem.distances is not None
    all_depots = np.arange(problem.zones, dtype=np.int64)
    if problem.zones <= FEW_DEPOTS:
        return all_depots
    violations = depot_violations(problem, transport.labels)
    worst = np.argsort(-violations, kind="stable")[: FEW_DEPOTS // 2]
    worst = worst[violations[worst] > 0]
    units = candidates_at(problem, transport, worst, Neighbourhood(FEW_DEPOTS, 1)).units
    costs = problem.distances.between(units[:, None], all_depots) + transport.prices
    reduced_costs = costs - costs.min(axis=1, keepdims=True)
    detours = reduced_costs.min(axis=0, initial=np.inf)
    detours[worst] = -np.inf
    return np.sort(np.argsort(detours, kind="stable")[:FEW_DEPOTS])
