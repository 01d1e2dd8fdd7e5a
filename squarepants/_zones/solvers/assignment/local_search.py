"""Bring whole units within their depots' bounds, by moving one or two at a time.

The search lowers Σ load × (distance + price) over the units, less Σ price × load over the depots,
plus Σ penalty × violation. Within the bounds that is the travel. Beyond them a load earns no price,
so that even a slight penalty keeps the search near the transport problem's optimum. Each round
raises the penalties of the depots that are still out of bounds, until their neighbours give way.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints, for_kernel, offsets_of
from squarepants._zones.model.problem import BoundedProblem
from squarepants._zones.solvers.assignment.candidates import (
    Candidates,
    Neighbourhood,
    candidates_at,
    depot_loads,
)
from squarepants._zones.solvers.assignment.transport import Transport

_FIRST_PENALTY = 0.01
"""As a share of the mean distance."""

_GROWTH = 1.3
_ROUNDS = 120

_MOVES_PER_VISIT = 8


class _ExchangeState(NamedTuple):
    """The first four arrays have a row for each candidate, and the last six for each depot."""

    loads: Floats
    depots: Ints
    costs: Floats  # load × (distance + price)
    chosen: Ints  # a column of the depots
    offsets: Ints  # of each depot's entries
    entries: Ints  # the candidates that may go to it
    held: Floats  # the load that it has now
    least: Floats
    most: Floats
    prices: Floats
    penalties: Floats
    active: Flags  # whether it awaits a visit


class _Moves(NamedTuple):
    """Those into and out of one depot."""

    candidate: Ints
    column: Ints
    other: Ints  # the depot at the far end
    gain: Floats  # of load, for the one depot
    cost: Floats
    other_cost: Floats  # the change in the other depot's cost, if no other move touches it


def repair_by_search(
    problem: BoundedProblem, transport: Transport, neighbourhood: Neighbourhood
) -> Ints:
    """New labels for all units."""
    labels = transport.labels.copy()
    all_depots = np.arange(problem.zones, dtype=np.int64)
    candidates = candidates_at(problem, transport, all_depots, neighbourhood)
    if len(candidates.units):
        least = for_kernel(problem.bounds.least[:, 0])
        most = for_kernel(problem.bounds.most[:, 0])
        held = depot_loads(problem, labels)
        labels[candidates.units] = _search(candidates, held, least, most, transport.prices)
    return labels


def _search(
    candidates: Candidates, held: Floats, least: Floats, most: Floats, prices: Floats
) -> Ints:
    """A depot for each candidate, given what all depots now hold: the least violation found."""
    _, loads, depots, lengths = candidates
    k, rows = len(held), np.arange(len(loads), dtype=np.int64)
    sizes = np.bincount(depots.ravel(), minlength=k)
    mean_length = float(lengths[np.isfinite(lengths)].mean()) or 1.0
    state = _ExchangeState(
        loads=loads,
        depots=depots,
        costs=loads[:, None] * (lengths + prices[depots]),
        chosen=np.zeros(len(loads), np.int64),
        offsets=offsets_of(sizes),
        entries=np.argsort(depots.ravel(), kind="stable") // depots.shape[1],
        held=held.copy(),
        least=least,
        most=most,
        prices=prices,
        penalties=np.full(k, _FIRST_PENALTY * mean_length, np.float64),
        active=np.ones(k, np.bool_),
    )
    room = int(sizes.max()) * depots.shape[1]
    candidate, column, other = np.empty((3, room), np.int64)
    moves = _Moves(candidate, column, other, np.empty(room), np.empty(room), np.empty(room))
    tolerance = 1e-9 * mean_length * float(loads.mean())
    best, least_violation = state.chosen.copy(), np.inf
    for _ in range(_ROUNDS):
        threads.checkpoint()
        _visit_all(state, moves, tolerance)
        violations = abs(state.held - state.held.clip(least, most))
        if violations.sum() <= least_violation:
            best, least_violation = state.chosen.copy(), violations.sum()
        if least_violation == 0:
            state.penalties[:] = np.inf  # what rounds are left only shorten the travel
        violated = violations > 0
        state.penalties[violated] *= _GROWTH
        state.active[violated] = True
        if not state.active.any():
            break
    return depots[rows, best]


@kernel
def _visit_all(state: _ExchangeState, moves: _Moves, tolerance: float) -> None:
    for depot in range(len(state.held)):
        for _ in range(_MOVES_PER_VISIT):
            if not state.active[depot]:
                break
            state.active[depot] = False
            count = _list_moves(state, moves, depot)
            first, second = _best_moves(state, moves, count, depot, tolerance)
            if first >= 0:
                _apply(state, moves, first, depot)
            if second >= 0:
                _apply(state, moves, second, depot)


@inlined
def _depot_cost(state: _ExchangeState, depot: int, gain: float) -> float:
    """A depot's part of the objective, if it gained some load, up to a constant."""
    load = state.held[depot] + gain
    within = min(max(load, state.least[depot]), state.most[depot])
    penalty = 0.0 if load == within else state.penalties[depot] * abs(load - within)
    return penalty - state.prices[depot] * (within - state.held[depot])


@routine
def _list_moves(state: _ExchangeState, moves: _Moves, depot: int) -> int:
    count = 0
    for entry in range(state.offsets[depot], state.offsets[depot + 1]):
        candidate = state.entries[entry]
        chosen, load = state.chosen[candidate], state.loads[candidate]
        home = state.depots[candidate, chosen]
        for column in range(state.depots.shape[1]):
            target = state.depots[candidate, column]
            if (home == depot) == (target == depot):
                continue
            other, gain = (target, -load) if home == depot else (home, load)
            moves.candidate[count], moves.column[count] = candidate, column
            moves.other[count], moves.gain[count] = other, gain
            moves.cost[count] = state.costs[candidate, column] - state.costs[candidate, chosen]
            other_after = _depot_cost(state, other, -gain)
            moves.other_cost[count] = other_after - _depot_cost(state, other, 0.0)
            count += 1
    return count


@routine
def _best_moves(
    state: _ExchangeState, moves: _Moves, count: int, depot: int, tolerance: float
) -> tuple[int, int]:
    """The one or two moves that lower the objective most; −1 stands for none."""
    first = second = -1
    least = _depot_cost(state, depot, 0.0) - tolerance
    for i in range(count):
        other = moves.other[i]
        value = moves.cost[i] + moves.other_cost[i] + _depot_cost(state, depot, moves.gain[i])
        if value < least:
            first, second, least = i, -1, value
        other_now = _depot_cost(state, other, 0.0)
        for j in range(i):
            gain = moves.gain[i] + moves.gain[j]
            if moves.other[j] == other:
                elsewhere = _depot_cost(state, other, -gain) - other_now
            else:
                elsewhere = moves.other_cost[i] + moves.other_cost[j]
            value = moves.cost[i] + moves.cost[j] + elsewhere + _depot_cost(state, depot, gain)
            if value < least and moves.candidate[i] != moves.candidate[j]:
                first, second, least = i, j, value
    return first, second


@inlined
def _apply(state: _ExchangeState, moves: _Moves, move: int, depot: int) -> None:
    other = moves.other[move]
    state.chosen[moves.candidate[move]] = moves.column[move]
    state.held[depot] += moves.gain[move]
    state.held[other] -= moves.gain[move]
    state.active[depot] = state.active[other] = True
