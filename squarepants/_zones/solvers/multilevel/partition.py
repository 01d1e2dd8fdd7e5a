"""A partition under search. Each zone is connected at all times, but may violate its bounds.

Of a zone's load L, with the bounds `least` and `most`:

    excess    = max(L − most, least − L, 0) / scale
    violation = excess × (1 + excess)
    penalty   = penalty weight × violation

The scale is a typical node's load. The violation grows faster than the excess, so that an excess
is passed on to where there is room. Each zone and load has a penalty weight of its own. It rises
while the load is infeasible and falls while it is not, so the search keeps crossing between both.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.model.problem import Bounds, summed
from squarepants._zones.solvers.multilevel.graph import Graph, cost_of
from squarepants._zones.solvers.multilevel.random_state import (
    RandomState,
    random_below,
    random_fraction,
)

COST, VIOLATION, BEST_COST, BEST_VIOLATION = range(4)
"""The entries of `PartitionState.totals`. The cost is the edge cut, less the rewards."""

BOUNDARY_SIZE, STAMP, INFEASIBLE_LOADS, ORIENTATIONS = range(4)
"""The entries of `PartitionState.counters`: the nodes in the boundary list; the last stamp in
`visited`; the loads out of bounds; and the distinct ways to give two parts to two zones."""

LOAD, LEAST, MOST, SCALE, PENALTY_WEIGHT = range(5)
"""The entries of `PartitionState.balance`, for each zone and load."""


class PartitionState(NamedTuple):
    labels: Ints
    balance: Floats  # zones × loads × entries
    best_labels: Ints  # those of least violation so far, and among them of least cost
    boundary: Ints  # a list that holds every node with a neighbour in another zone
    in_boundary: Flags
    visited: Ints  # for each node, the stamp of the last breadth-first search that reached it
    queue: Ints  # of that search
    totals: Floats
    counters: Ints
    rng: RandomState


def new_state(
    graph: Graph, labels: Ints, bounds: Bounds, scale: Floats, rng: RandomState
) -> PartitionState:
    n = len(labels)
    loads = summed(labels, graph.loads, len(bounds.target))
    violations = violations_of(loads, bounds, scale)
    cost, total_violation = cost_of(graph, labels), violations.sum()
    orientations = 1 if are_interchangeable(graph, bounds) else 2
    entries = np.broadcast_arrays(loads, bounds.least, bounds.most, scale, 1.0)
    return PartitionState(
        labels=labels.copy(),
        balance=np.stack(entries, axis=2),
        best_labels=labels.copy(),
        boundary=np.arange(n, dtype=np.int64),
        in_boundary=np.ones(n, np.bool_),
        visited=np.zeros(n, np.int64),
        queue=np.empty(n, np.int64),
        totals=np.array([cost, total_violation, cost, total_violation], np.float64),
        counters=np.array([n, 0, np.count_nonzero(violations), orientations], np.int64),
        rng=rng,
    )


def are_interchangeable(graph: Graph, bounds: Bounds) -> bool:
    """Whether it makes no difference which zone has which number."""
    return bounds.alike and graph.costs.is_empty


def violations_of(loads: Floats, bounds: Bounds, scale: Floats) -> Floats:
    """`violation`, for a table of zones × loads."""
    excess = bounds.excess(loads) / scale
    return excess * (1 + excess)


@inlined
def violation(balance: Floats, zone: int, j: int, load: float) -> float:
    """If a zone's load j were `load`."""
    excess = max(load - balance[zone, j, MOST], balance[zone, j, LEAST] - load, 0.0)
    excess /= balance[zone, j, SCALE]
    return excess * (1 + excess)


@inlined
def penalty(balance: Floats, zone: int, j: int, added: float) -> float:
    """If so much were added to a zone's load j."""
    load = balance[zone, j, LOAD] + added
    return balance[zone, j, PENALTY_WEIGHT] * violation(balance, zone, j, load)


@inlined
def set_load(state: PartitionState, zone: int, j: int, load: float) -> None:
    before = violation(state.balance, zone, j, state.balance[zone, j, LOAD])
    after = violation(state.balance, zone, j, load)
    state.balance[zone, j, LOAD] = load
    state.counters[INFEASIBLE_LOADS] += int(after > 0) - int(before > 0)
    if state.counters[INFEASIBLE_LOADS]:
        state.totals[VIOLATION] = state.totals[VIOLATION] + after - before
    else:
        state.totals[VIOLATION] = 0.0  # without the roundoff of the running sum


@inlined
def relabel(graph: Graph, state: PartitionState, node: int, zone: int) -> None:
    state.labels[node] = zone
    _add_to_boundary(state, node)
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        _add_to_boundary(state, graph.head[arc])


@inlined
def _add_to_boundary(state: PartitionState, node: int) -> None:
    if not state.in_boundary[node]:
        state.in_boundary[node] = True
        state.boundary[state.counters[BOUNDARY_SIZE]] = node
        state.counters[BOUNDARY_SIZE] += 1


@inlined
def adjacent_zone(graph: Graph, state: PartitionState, node: int) -> int:
    """The zone of a random neighbour that is in another than the node's, or −1."""
    first, stop = graph.offsets[node], graph.offsets[node + 1]
    arc = first + random_below(state.rng, stop - first)
    for _ in range(stop - first):
        if state.labels[graph.head[arc]] != state.labels[node]:
            return state.labels[graph.head[arc]]
        arc = arc + 1 if arc + 1 < stop else first
    return -1


@inlined
def accepts(state: PartitionState, delta: float, temperature: float) -> bool:
    """Metropolis's rule, for a move that adds `delta` to the penalised cost."""
    if delta <= 0:
        return True
    is_possible = delta < 12 * temperature  # which spares most random numbers
    return is_possible and random_fraction(state.rng) < math.exp(-delta / temperature)


@inlined
def keep_if_best(state: PartitionState) -> None:
    totals = state.totals
    roundoff = 1e-9 * totals[BEST_VIOLATION]
    violates_less = totals[VIOLATION] < totals[BEST_VIOLATION] - roundoff
    violates_no_more = totals[VIOLATION] <= totals[BEST_VIOLATION] + roundoff
    costs_less = totals[COST] < totals[BEST_COST] - 1e-9
    if violates_less or (violates_no_more and costs_less):
        totals[BEST_COST] = totals[COST]
        totals[BEST_VIOLATION] = totals[VIOLATION]
        for node in range(len(state.labels)):
            state.best_labels[node] = state.labels[node]
