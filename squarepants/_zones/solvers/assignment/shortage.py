"""Find the depots whose limits max_distance keeps from being met, as in Hall's marriage theorem.

A set of depots must take all load that has no other in reach, and can take only the load that has
one of them in reach. If that does not fit the sum of their bounds, no zones exist. Such a set is
found from the transport problem: it is all depots to which one that is overfull could pass load on,
or from which one that is short could draw it.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from squarepants._runtime.messages import amount
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.groups import split_by
from squarepants._zones.model.bounds import ROUNDOFF, attempts, clipped_targets
from squarepants._zones.model.evaluation import Evaluation
from squarepants._zones.model.problem import BoundedProblem, Bounds, Names
from squarepants._zones.solvers.assignment.transport import Transport, solve_transport

_DEPOTS_NAMED = 4

_WIDENINGS = 12
"""How often bounds are widened. Each time may lay bare a worse shortage within the last."""

_ROOM = 0.005
"""The share by which they are widened further, so that whole units fit."""


class _Shortage(NamedTuple):
    depots: Flags
    load: float  # that they must take, or else all that they can get
    unit: int | None  # the heaviest that they must take, if room is what they lack


def with_reach_as_obstacle(evaluation: Evaluation) -> Evaluation:
    """If it violates a limit, the cause: a proof if there is one, or else max_distance as such."""
    if evaluation.feasible:
        return evaluation
    problem, solution = attempts(evaluation.problem)[-1], evaluation.solution
    violations = evaluation.violations.max(axis=0)
    if evaluation.hard_violation > 0:
        violations = violations * [limit.hard for limit in problem.limits]
    if obstacle := _proof(_for_one_load(problem, int(violations.argmax()))):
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


def with_attainable_bounds(problem: BoundedProblem) -> tuple[BoundedProblem, Transport]:
    """Bounds that max_distance lets be met, and the transport problem's solution under them.

    The depots of a shortage share it in proportion, so that none misses its own bound by more than
    it must. Without a shortage, the bounds stay as they are.
    """
    given, transport = problem.bounds, solve_transport(problem)
    for _ in range(_WIDENINGS if problem.too_far is not None else 0):
        least, most = problem.bounds.least[:, 0].copy(), problem.bounds.most[:, 0].copy()
        shortages = list(_shortages(problem, transport.labels))
        if not shortages:
            break
        for depots, load, unit in shortages:
            if unit is not None and 0 < most[depots].sum() < load:
                total = (1 + _ROOM) * load
                most[depots] = _shared(total, given.most[depots, 0], most[depots], total)
            elif unit is None and load < least[depots].sum():
                total = (1 - _ROOM) * load
                least[depots] = _shared(total, given.least[depots, 0], 0.0, least[depots])
        problem = replace(problem, bounds=Bounds(least[:, None], most[:, None], given.target))
        transport = solve_transport(problem)
    return problem, transport


def _shared(total: float, weights: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """Parts of a total, in proportion to the weights as far as their range allows."""
    parts = total * weights / weights.sum()
    return clipped_targets(parts, low + np.zeros_like(parts), high + np.zeros_like(parts))


def _proof(problem: BoundedProblem) -> str:
    """A sentence that proves the bounds infeasible, or none."""
    shortage = next(_shortages(problem, solve_transport(problem).labels), None)
    if shortage is None:
        return ""
    depots, load, unit = shortage
    names, held = problem.names, f"a load of {amount(load)}{problem.limits[0].of}"
    if unit is None:
        needed = amount(problem.bounds.least[depots].sum())
        fault = f"only {held} can go to {_listed(names, depots)}, where {needed} is needed"
    else:
        room = amount(problem.bounds.most[depots].sum())
        fault = (
            f"{held}, with {names.unit(unit)}, can go only to {_listed(names, depots)}, with room "
            f"for {room}"
        )
    return f"Under max_distance, {fault}. A greater max_distance may help."


def _shortages(problem: BoundedProblem, labels: Ints) -> Iterator[_Shortage]:
    """Those that the transport problem's `labels` lead to."""
    assert problem.too_far is not None
    loads, in_reach = problem.loads[:, 0], ~problem.too_far
    if problem.fixed is not None:
        fixed = np.flatnonzero(problem.fixed >= 0)
        in_reach[fixed] = False
        in_reach[fixed, problem.fixed[fixed]] = True
    in_reach[loads == 0] = False
    least, most = problem.bounds.least[:, 0], problem.bounds.most[:, 0]
    held = np.bincount(labels, loads, problem.zones)
    can_pass = np.array([in_reach[own].any(axis=0) for own in split_by(labels, problem.zones)])

    for depots in _closures(can_pass, held - most):
        captive = loads * ~in_reach[:, ~depots].any(axis=1)
        if captive.sum() > most[depots].sum() * (1 + ROUNDOFF):
            yield _Shortage(depots, captive.sum(), int(captive.argmax()))
    for depots in _closures(can_pass.T, least - held):
        available = loads[in_reach[:, depots].any(axis=1)].sum()
        if available < least[depots].sum() * (1 - ROUNDOFF):
            yield _Shortage(depots, available, None)


def _closures(leads_to: Flags, excess: Floats) -> Iterator[Flags]:
    """The distinct sets, short of all depots, that those with an excess lead to. Worst first."""
    seen = set()
    for depot in np.argsort(-excess, kind="stable")[: (excess > 0).sum()].tolist():
        depots = _closure(leads_to, depot)
        if not depots.all() and depots.tobytes() not in seen:
            seen.add(depots.tobytes())
            yield depots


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
