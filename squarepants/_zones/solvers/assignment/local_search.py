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
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of

_FIRST_PENALTY = 0.01
"""As a share of the mean distance."""

_GROWTH = 1.3
_ROUNDS = 120

_MOVES_PER_VISIT = 8


class Candidates(NamedTuple):
    """The units that may move. Each has a row of depots, and starts at the first."""

    units: Ints
    loads: Floats
    depots: Ints
    lengths: Floats


class _Search(NamedTuple):
    loads: Floats  # of the candidates
    depots: Ints
    costs: Floats  # load × (distance + price)
    chosen: Ints  # a column of the depots
    offsets: Ints  # of each depot's entries
    entries: Ints  # the candidates that may go to it
    held: Floats  # by each depot
    least: Floats
    most: Floats
    prices: Floats
    penalties: Floats
    due: Flags  # for a visit


class _Moves(NamedTuple):
    """Those into and out of one depot."""

    candidate: Ints
    column: Ints
    other: Ints  # the depot at the far end
    gain: Floats  # of load, for the one depot
    cost: Floats
    other_cost: Floats  # the change in the other depot's term, if no other move touches it


def exchanged(
    candidates: Candidates, held: Floats, least: Floats, most: Floats, prices: Floats
) -> Ints:
    """A depot for each candidate, given what all depots now hold: the least violation found."""
    _, loads, depots, lengths = candidates
    k, rows = len(held), np.arange(len(loads), dtype=np.int64)
    sizes = np.bincount(depots.ravel(), minlength=k)
    mean_length = float(lengths[np.isfinite(lengths)].mean()) or 1.0
    search = _Search(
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
        due=np.ones(k, np.bool_),
    )
    room = int(sizes.max()) * depots.shape[1]
    candidate, column, other = np.empty((3, room), np.int64)
    moves = _Moves(candidate, column, other, np.empty(room), np.empty(room), np.empty(room))
    rounding = 1e-9 * mean_length * float(loads.mean())
    best, least_violation = search.chosen.copy(), np.inf
    for _ in range(_ROUNDS):
        threads.checkpoint()
        _visit_all(search, moves, rounding)
        violations = abs(search.held - search.held.clip(least, most))
        if violations.sum() <= least_violation:
            best, least_violation = search.chosen.copy(), violations.sum()
        if least_violation == 0:
            search.penalties[:] = np.inf  # what rounds are left only shorten the travel
        violated = violations > 0
        search.penalties[violated] *= _GROWTH
        search.due[violated] = True
        if not search.due.any():
            break
    return depots[rows, best]


@kernel
def _visit_all(search: _Search, moves: _Moves, rounding: float) -> None:
    for depot in range(len(search.held)):
        for _ in range(_MOVES_PER_VISIT):
            if not search.due[depot]:
                break
            search.due[depot] = False
            count = _list_moves(search, moves, depot)
            first, second = _best_moves(search, moves, count, depot, rounding)
            if first >= 0:
                _make(search, moves, first, depot)
            if second >= 0:
                _make(search, moves, second, depot)


@inlined
def _term(search: _Search, depot: int, gain: float) -> float:
    """A depot's part of the objective, if it gained some load, up to a constant."""
    load = search.held[depot] + gain
    within = min(max(load, search.least[depot]), search.most[depot])
    penalty = 0.0 if load == within else search.penalties[depot] * abs(load - within)
    return penalty - search.prices[depot] * (within - search.held[depot])


@routine
def _list_moves(search: _Search, moves: _Moves, depot: int) -> int:
    count = 0
    for entry in range(search.offsets[depot], search.offsets[depot + 1]):
        candidate = search.entries[entry]
        chosen, load = search.chosen[candidate], search.loads[candidate]
        home = search.depots[candidate, chosen]
        for column in range(search.depots.shape[1]):
            target = search.depots[candidate, column]
            if (home == depot) == (target == depot):
                continue
            other, gain = (target, -load) if home == depot else (home, load)
            moves.candidate[count], moves.column[count] = candidate, column
            moves.other[count], moves.gain[count] = other, gain
            moves.cost[count] = search.costs[candidate, column] - search.costs[candidate, chosen]
            moves.other_cost[count] = _term(search, other, -gain) - _term(search, other, 0.0)
            count += 1
    return count


@routine
def _best_moves(
    search: _Search, moves: _Moves, count: int, depot: int, rounding: float
) -> tuple[int, int]:
    """The one or two moves that lower the objective most; −1 stands for none."""
    first, second, least = -1, -1, _term(search, depot, 0.0) - rounding
    for i in range(count):
        other = moves.other[i]
        value = moves.cost[i] + moves.other_cost[i] + _term(search, depot, moves.gain[i])
        if value < least:
            first, second, least = i, -1, value
        other_now = _term(search, other, 0.0)
        for j in range(i):
            gain = moves.gain[i] + moves.gain[j]
            if moves.other[j] == other:
                elsewhere = _term(search, other, -gain) - other_now
            else:
                elsewhere = moves.other_cost[i] + moves.other_cost[j]
            value = moves.cost[i] + moves.cost[j] + elsewhere + _term(search, depot, gain)
            if value < least and moves.candidate[i] != moves.candidate[j]:
                first, second, least = i, j, value
    return first, second


@inlined
def _make(search: _Search, moves: _Moves, move: int, depot: int) -> None:
    other = moves.other[move]
    search.chosen[moves.candidate[move]] = moves.column[move]
    search.held[depot] += moves.gain[move]
    search.held[other] -= moves.gain[move]
    search.due[depot] = search.due[other] = True
