"""Give points to depots: solve the transport problem, and mend what rounding it breaks.

Its optimum parts fewer units than there are depots. If keeping those whole breaks a bound, they and
the units that are next most in doubt are placed anew by a local search. An integer program does
better with few units, and meets some bounds that the search misses. But its time soars with the
number of depots, so it never gets more than a few.
"""

from collections.abc import Callable, Sequence

import numpy as np

from squarepants._runtime.highs import best_integer_solution
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._structures.groups import split_by
from squarepants._zones.model.problem import BoundedProblem, Solution
from squarepants._zones.solvers.assignment.local_search import Candidates, exchanged
from squarepants._zones.solvers.assignment.transport import Transport, solve_transport

WHOLE = "a site goes whole to one depot"

_FEW_DEPOTS = 16
"""The most in one integer program."""

_FEW_UNITS = 200
"""Among so few, an integer program is tried even if the search has met the bounds."""

_PROGRAMS = ((6, 4), (20, 4), (80, 8))
_SEARCHES = ((30, 4), (60, 8))
"""For one try after another: the units of each depot that may move, and the depots of each unit."""

_GAP = {"low": 2e-3, "medium": 1e-3, "high": 1e-4}
"""The share of the cost within which the integer program may stop."""

_NODE_LIMIT = 300


def solve_assignment(problem: BoundedProblem) -> Solution:
    transport = solve_transport(problem)
    labels = _mended(problem, transport, _searched, _SEARCHES)
    is_missed = _miss(problem, labels) > 0
    if problem.zones > _FEW_DEPOTS:
        # The largest program is slow, and would see too few of the depots to repay that.
        labels = _mended(problem, transport._replace(labels=labels), _programmed, _PROGRAMS[:-1])
    elif is_missed or len(labels) <= _FEW_UNITS or problem.settings.effort == "high":
        other = _mended(problem, transport, _programmed, _PROGRAMS)
        labels = min(labels, other, key=lambda own: (_miss(problem, own), _travel(problem, own)))
    return Solution(labels, WHOLE, lower_bound=transport.lower_bound)


def _mended(
    problem: BoundedProblem,
    transport: Transport,
    mend: Callable[[BoundedProblem, Transport, int, int], Ints],
    tries: Sequence[tuple[int, int]],
) -> Ints:
    """The labels of the first try that meets the bounds, or else of the nearest."""
    labels = transport.labels
    for count, choices in tries:
        if _miss(problem, labels) > 0:
            other = mend(problem, transport, count, choices)
            labels = min(labels, other, key=lambda own: _miss(problem, own))
    return labels


def _travel(problem: BoundedProblem, labels: Ints) -> float:
    assert problem.distances is not None
    loaded = np.flatnonzero(problem.loads[:, 0] > 0)
    return float(problem.loads[loaded, 0] @ problem.distances.between(loaded, labels[loaded]))


def _held(problem: BoundedProblem, labels: Ints) -> Floats:
    return np.bincount(labels, problem.loads[:, 0], problem.zones).astype(np.float64)


def _miss(problem: BoundedProblem, labels: Ints) -> float:
    return float(problem.bounds.excess(_held(problem, labels)[:, None]).sum())


def _candidates(
    problem: BoundedProblem, transport: Transport, depots: Ints, count: int, choices: int
) -> Candidates:
    """So many of the units most in doubt at each of some depots, with their best among those."""
    assert problem.distances is not None
    labels, loads = transport.labels, problem.loads[:, 0]
    free = (loads > 0) if problem.fixed is None else (loads > 0) & (problem.fixed < 0)
    doubts = np.full(len(loads), np.inf)
    doubts[free] = transport.margins[free] * loads[free]
    members = split_by(labels, problem.zones)
    units, options, lengths = [], [], []
    for depot in depots.tolist():
        own = members[depot][np.argsort(doubts[members[depot]])[:count]]
        own = own[free[own]]
        far = problem.distances.between(own[:, None], depots)
        priced = np.where(depots == depot, -np.inf, far + transport.prices[depots])
        best = np.argsort(priced, axis=1)[:, :choices]
        units.append(own)
        options.append(depots[best])
        lengths.append(np.take_along_axis(far, best, 1))
    movable = np.concatenate(units)
    return Candidates(
        movable, for_kernel(loads[movable]), np.concatenate(options), np.concatenate(lengths)
    )


def _searched(problem: BoundedProblem, transport: Transport, count: int, choices: int) -> Ints:
    labels, everywhere = transport.labels.copy(), np.arange(problem.zones, dtype=np.int64)
    candidates = _candidates(problem, transport, everywhere, count, choices)
    if len(candidates.units):
        least, most = (for_kernel(bound[:, 0]) for bound in problem.bounds[:2])
        held = _held(problem, labels)
        labels[candidates.units] = exchanged(candidates, held, least, most, transport.prices)
    return labels


def _troubled_depots(problem: BoundedProblem, transport: Transport) -> Ints:
    """A few depots: those out of bounds, and the ones that would take their units most cheaply."""
    assert problem.distances is not None
    everywhere = np.arange(problem.zones, dtype=np.int64)
    if problem.zones <= _FEW_DEPOTS:
        return everywhere
    misses = problem.bounds.excess(_held(problem, transport.labels)[:, None]).reshape(-1)
    worst = np.argsort(-misses, kind="stable")[: _FEW_DEPOTS // 2]
    worst = worst[misses[worst] > 0]
    units = _candidates(problem, transport, worst, _FEW_DEPOTS, 1).units
    priced = problem.distances.between(units[:, None], everywhere) + transport.prices
    detours = (priced - priced.min(axis=1, keepdims=True)).min(axis=0, initial=np.inf)
    detours[worst] = -np.inf
    return np.sort(np.argsort(detours, kind="stable")[:_FEW_DEPOTS])


def _programmed(problem: BoundedProblem, transport: Transport, count: int, choices: int) -> Ints:
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import coo_array, eye, hstack

    labels, depots = transport.labels.copy(), _troubled_depots(problem, transport)
    units, loads, options, lengths = _candidates(problem, transport, depots, count, choices)
    if len(units) == 0:
        return labels
    k, size, grain = len(depots), options.size, loads.mean()
    row = np.arange(len(units), dtype=np.int64).repeat(options.shape[1])
    column = np.arange(size, dtype=np.int64)
    costs = ((lengths - lengths[:, :1]) * loads[:, None]).ravel()
    rest = _held(problem, labels) - np.bincount(labels[units], loads, problem.zones)
    least, most = ((bound[:, 0] - rest)[depots] / grain for bound in problem.bounds[:2])
    # The solver's own tolerance must not carry a load of many decimals past its bound.
    whole = problem.steps[0] or (problem.loads[:, 0] % 1 == 0).all()
    blur = 0.0 if whole else np.minimum(1e-5, (most - least) / 2)
    # After the choices come each depot's load too much and too little, and the constant cost.
    scale = max(abs(costs).mean(), 1e-300)
    place = np.searchsorted(depots, options.ravel())
    held = coo_array((loads[row] / grain, (place, column)), (k, size))
    once = coo_array((np.ones(size), (row, column)), (len(units), size + 2 * k + 1))
    penalty = 1e3 * (1 + abs(costs).max() / scale)
    solution = best_integer_solution(
        np.concatenate(
            [costs / scale, np.full(2 * k, penalty, np.float64), [transport.lower_bound / scale]]
        ),
        integrality=np.append(np.ones(size), np.zeros(2 * k + 1)),
        bounds=Bounds(
            np.append(np.zeros(size + 2 * k), 1.0),
            np.concatenate([np.ones(size), np.full(2 * k, np.inf), [1.0]]),
        ),
        constraints=[
            LinearConstraint(once, 1, 1),
            LinearConstraint(
                hstack([held, -eye(k), eye(k), coo_array((k, 1))]), least + blur, most - blur
            ),
        ],
        gap=_GAP[problem.settings.effort or "medium"],
        node_limit=_NODE_LIMIT,
    )
    if solution is not None:
        picked = solution[:size].reshape(options.shape).argmax(axis=1)
        labels[units] = np.take_along_axis(options, picked[:, None], 1)[:, 0]
    return labels
