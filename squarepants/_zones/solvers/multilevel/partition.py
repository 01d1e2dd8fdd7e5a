"""Districts under search. Each is connected at all times, but its loads may miss their bounds.

A miss is paid for in border, at a rate of its own for each district and load. That rises while it
misses and falls while it does not, so the search keeps crossing the edge of what is allowed.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.model.problem import Bounds, summed
from squarepants._zones.solvers.multilevel.graph import Graph, cost_of
from squarepants._zones.solvers.multilevel.random_state import Dice

COST, MISSED, BEST_COST, BEST_MISSED = range(4)
"""The entries of `State.totals`. The cost is the border, less the rewards."""

LISTED, VISIT, ASTRAY, WAYS = range(4)
"""The entries of `State.counters`: nodes on the frontier, searches made, loads out of bounds, and
the ways to give two parts to two districts that differ."""

LOAD, LEAST, MOST, GRAIN, RATE = range(5)
"""The entries of an *account*, which is kept for each district and load. The grain is a load by
which to measure misses."""


class State(NamedTuple):
    labels: Ints
    accounts: Floats  # districts × loads × entries
    best: Ints  # the labels that missed least so far, and of those cost least
    frontier: Ints  # a list that holds every node with a neighbour in another district
    listed: Flags
    seen: Ints  # for each node, the last search that reached it
    queue: Ints
    totals: Floats
    counters: Ints
    dice: Dice


def new_state(graph: Graph, labels: Ints, bounds: Bounds, grain: Floats, dice: Dice) -> State:
    n, loads = len(labels), summed(labels, graph.loads, len(bounds.target))
    misses, ways = misses_of(loads, bounds, grain), 1 if bounds.alike and not graph.ties.bind else 2
    return State(
        labels=labels.copy(),
        accounts=np.stack(np.broadcast_arrays(loads, bounds.least, bounds.most, grain, 1.0), 2),
        best=labels.copy(),
        frontier=np.arange(n, dtype=np.int64),
        listed=np.ones(n, np.bool_),
        seen=np.zeros(n, np.int64),
        queue=np.empty(n, np.int64),
        totals=np.array([cost_of(graph, labels), misses.sum()] * 2, np.float64),
        counters=np.array([n, 0, np.count_nonzero(misses), ways], np.int64),
        dice=dice,
    )


def misses_of(loads: Floats, bounds: Bounds, grain: Floats) -> Floats:
    """`miss`, for a table of loads."""
    over = bounds.excess(loads) / grain
    return over * (1 + over)


@inlined
def miss(accounts: Floats, district: int, j: int, load: float) -> float:
    """It grows faster than the excess, so that an excess is passed on to where there is room."""
    over = max(load - accounts[district, j, MOST], accounts[district, j, LEAST] - load, 0.0)
    over /= accounts[district, j, GRAIN]
    return over * (1 + over)


@inlined
def fine(accounts: Floats, district: int, j: int, more: float) -> float:
    """For a district's load j, if it held so much more."""
    load = accounts[district, j, LOAD] + more
    return accounts[district, j, RATE] * miss(accounts, district, j, load)


@inlined
def set_load(state: State, district: int, j: int, load: float) -> None:
    before = miss(state.accounts, district, j, state.accounts[district, j, LOAD])
    after, state.accounts[district, j, LOAD] = miss(state.accounts, district, j, load), load
    state.counters[ASTRAY] += int(after > 0) - int(before > 0)
    state.totals[MISSED] = state.totals[MISSED] + after - before if state.counters[ASTRAY] else 0.0


@inlined
def relabel(graph: Graph, state: State, node: int, district: int) -> None:
    state.labels[node] = district
    _enlist(state, node)
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        _enlist(state, graph.head[arc])


@inlined
def _enlist(state: State, node: int) -> None:
    if not state.listed[node]:
        state.listed[node], state.frontier[state.counters[LISTED]] = True, node
        state.counters[LISTED] += 1


@inlined
def keep_if_best(state: State) -> None:
    totals, blur = state.totals, 1e-9 * state.totals[BEST_MISSED]
    if totals[MISSED] < totals[BEST_MISSED] - blur or (
        totals[MISSED] <= totals[BEST_MISSED] + blur and totals[COST] < totals[BEST_COST] - 1e-9
    ):
        totals[BEST_COST], totals[BEST_MISSED] = totals[COST], totals[MISSED]
        for node in range(len(state.best)):
            state.best[node] = state.labels[node]
