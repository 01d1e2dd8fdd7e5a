"""Give points to depots: solve the transport problem, and mend what rounding it breaks.

Its optimum parts fewer units than there are depots. If keeping those whole breaks a bound, a small
integer program places them and the units that are next most in doubt.
"""

import numpy as np

from squarepants._dividing.depots.transport import Transport, plan_transport
from squarepants._dividing.problem import Answer, Problem
from squarepants._structures.arrays import Ints
from squarepants._structures.groups import split_by

WHOLE = "a site goes whole to one depot"

_DOUBTED = (6, 20, 80)
"""The units of each depot that the integer program may move, in one try after another."""

_CHOICES = 4
_GAP = {"low": 2e-3, "medium": 1e-3, "high": 1e-4}
"""The share of the cost within which the integer program may stop."""


def dispatch(problem: Problem) -> Answer:
    transport = plan_transport(problem)
    labels = transport.labels
    for count in _DOUBTED:
        if _miss(problem, labels) > 0:
            other = _mended(problem, transport, count)
            labels = min(labels, other, key=lambda own: _miss(problem, own))
    return Answer(labels, WHOLE, lower_bound=transport.lower_bound)


def _miss(problem: Problem, labels: Ints) -> float:
    loads = np.bincount(labels, problem.loads[:, 0], problem.zones)
    return float(problem.bounds.excess(loads[:, None].astype(np.float64)).sum())


def _mended(problem: Problem, transport: Transport, count: int) -> Ints:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array, eye, hstack

    assert problem.distances is not None
    labels, loads, k = transport.labels.copy(), problem.loads[:, 0], problem.zones
    free = (loads > 0) if problem.pinned is None else (loads > 0) & (problem.pinned < 0)
    doubts = np.where(free, transport.margins * loads, np.inf)
    units = np.concatenate([own[np.argsort(doubts[own])[:count]] for own in split_by(labels, k)])
    if len(units := units[free[units]]) == 0:
        return labels
    lengths = problem.distances.between(units[:, None], np.arange(k, dtype=np.int64))
    choices = min(k, _CHOICES if count < _DOUBTED[-1] else 2 * _CHOICES)
    priced = lengths + transport.prices
    priced[np.arange(len(units), dtype=np.int64), labels[units]] = -np.inf
    zone = np.argsort(priced, axis=1)[:, :choices]
    row, column = (
        np.arange(len(units), dtype=np.int64).repeat(choices),
        np.arange(zone.size, dtype=np.int64),
    )
    grain, taken = loads[units].mean(), np.take_along_axis(lengths, zone, 1)
    costs = ((taken - taken[:, :1]) * loads[units, None]).ravel()
    rest = np.bincount(labels, loads, k) - np.bincount(labels[units], loads[units], k)
    # The solver's own tolerance must not carry a load of many decimals past its bound.
    whole = problem.steps[0] or (loads == np.floor(loads)).all()
    least, most = ((b[:, 0] - rest) / grain for b in problem.bounds[:2])
    blur = 0.0 if whole else np.minimum(1e-5, (most - least) / 2)
    # After the choices come each depot's load too much and too little, and the constant cost.
    scale = max(abs(costs).mean(), 1e-300)
    held = coo_array((loads[units][row] / grain, (zone.ravel(), column)), (k, zone.size))
    once = coo_array((np.ones(zone.size), (row, column)), (len(units), zone.size + 2 * k + 1))
    fine = 1e3 * (1 + abs(costs).max() / scale)
    result = milp(
        np.concatenate(
            [costs / scale, np.full(2 * k, fine, np.float64), [transport.lower_bound / scale]]
        ),
        integrality=np.append(np.ones(zone.size), np.zeros(2 * k + 1)),
        bounds=Bounds(
            np.append(np.zeros(zone.size + 2 * k), 1.0),
            np.concatenate([np.ones(zone.size), np.full(2 * k, np.inf), [1.0]]),
        ),
        constraints=[
            LinearConstraint(once, 1, 1),
            LinearConstraint(
                hstack([held, -eye(k), eye(k), coo_array((k, 1))]), least + blur, most - blur
            ),
        ],
        options={"mip_rel_gap": _GAP[problem.effort or "medium"], "node_limit": 300},
    )
    if result.x is not None:
        picked = result.x[: zone.size].reshape(zone.shape).argmax(axis=1)
        labels[units] = np.take_along_axis(zone, picked[:, None], 1)[:, 0]
    return labels
