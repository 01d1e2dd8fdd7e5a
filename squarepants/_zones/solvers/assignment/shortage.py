"""Find the depots whose limits max_distance keeps from being met, as in Hall's marriage theorem.

A set of depots must take all load that has no other in reach, and can take only the load that has
one of them in reach. If that does not fit the sum of their bounds, no zones exist. Such a set is
found from the transport problem: it is all depots to which one that is overfull could pass load on,
or from which one that is short could draw it.
"""

from dataclasses import replace

import numpy as np

from squarepants._runtime.messages import amount
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.model.bounds import ROUNDOFF, attempts
from squarepants._zones.model.evaluation import Evaluation
from squarepants._zones.model.problem import BoundedProblem, Bounds, Names
from squarepants._zones.solvers.assignment.transport import solve_transport

_DEPOTS_NAMED = 4


def with_reach_as_obstacle(evaluation: Evaluation) -> Evaluation:
    """If it violates a limit, the cause: a proof if there is one, or else max_distance as such."""
    if evaluation.feasible:
        return evaluation
    problem, solution = attempts(evaluation.problem)[-1], evaluation.solution
    violations = evaluation.violations.max(axis=0)
    if evaluation.hard_violation > 0:
        violations = violations * [limit.hard for limit in problem.limits]
    if obstacle := _shortage(_for_one_load(problem, int(violations.argmax()))):
        solution = solution._replace(obstacle=obstacle, proven=True, sides=None)
    else:
        constraint = f"{solution.constraint}, with no row beyond max_distance"
        solution = solution._replace(constraint=constraint)
    return evaluation._replace(solution=solution)


def _for_one_load(problem: BoundedProblem, load: int) -> BoundedProblem:
    return replace(
        problem,
        loads=problem.loads[:, [load]],
        steps=problem.steps[[load]],
        limits=(problem.limits[load],),
        bounds=Bounds(*(table[:, [load]] for table in problem.bounds)),
    )


def _shortage(problem: BoundedProblem) -> str:
    """A sentence that proves the bounds infeasible, or none."""
    assert problem.too_far is not None
    in_reach, labels = ~problem.too_far, solve_transport(problem).labels
    if problem.fixed is not None:
        fixed = np.flatnonzero(problem.fixed >= 0)
        in_reach[fixed] = False
        in_reach[fixed, problem.fixed[fixed]] = True
    loads, of = problem.loads[:, 0], problem.limits[0].of
    least, most = problem.bounds.least[:, 0], problem.bounds.most[:, 0]
    held = np.bincount(labels, loads, problem.zones)
    can_pass = np.zeros((problem.zones, problem.zones), np.bool_)
    np.logical_or.at(can_pass, labels[loads > 0], in_reach[loads > 0])

    for depot in _worst_first(held > most, held - most):
        depots = _closure(can_pass, depot)
        captive = loads * ~in_reach[:, ~depots].any(axis=1)
        if not depots.all() and captive.sum() > most[depots].sum() * (1 + ROUNDOFF):
            return (
                f"Under max_distance, a load of {amount(captive.sum())}{of}, with "
                f"{problem.names.unit(int(captive.argmax()))}, can go only to "
                f"{_listed(problem.names, depots)}, with room for {amount(most[depots].sum())}. "
                "A greater max_distance may help."
            )
    for depot in _worst_first(held < least, least - held):
        depots = _closure(can_pass.T, depot)
        available = loads[in_reach[:, depots].any(axis=1)].sum()
        if not depots.all() and available < least[depots].sum() * (1 - ROUNDOFF):
            return (
                f"Under max_distance, only a load of {amount(available)}{of} can go to "
                f"{_listed(problem.names, depots)}, where {amount(least[depots].sum())} is needed. "
                "A greater max_distance may help."
            )
    return ""


def _worst_first(is_violated: Flags, excess: Floats) -> Ints:
    depots = np.flatnonzero(is_violated)
    return depots[np.argsort(-excess[depots], kind="stable")]


def _closure(leads_to: Flags, start: int) -> Flags:
    reached = np.zeros(len(leads_to), np.bool_)
    reached[start] = True
    frontier = reached.copy()
    while frontier.any():
        frontier = leads_to[frontier].any(axis=0) & ~reached
        reached |= frontier
    return reached


def _listed(names: Names, depots: Flags) -> str:
    zones = np.flatnonzero(depots).tolist()
    words = " and ".join(map(names.zone, zones[:_DEPOTS_NAMED]))
    return words + (f" and {len(zones) - _DEPOTS_NAMED:,} more" * (len(zones) > _DEPOTS_NAMED))
