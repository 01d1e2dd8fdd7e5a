"""Districts under search. Each is connected at all times, but its load may miss the bounds.

A miss is paid for in border, at a rate of each district's own. That rises while the district misses
and falls while it does not, so the search keeps crossing the edge of what is allowed.
"""

from typing import NamedTuple

import numpy as np

from squarepants._dividing.connected.dice import Dice
from squarepants._dividing.connected.graph import Graph, border
from squarepants._runtime.jit import inlined
from squarepants._structures.arrays import Flags, Floats, Ints

BORDER, MISSED, BEST_BORDER, BEST_MISSED = range(4)
"""The entries of `Plan.totals`."""

LISTED, VISIT, ASTRAY = range(3)
"""The entries of `Plan.counters`: nodes on the frontier, searches made, districts out of bounds."""


class Bounds(NamedTuple):
    least: float
    most: float
    grain: float  # a load by which to measure misses


class Plan(NamedTuple):
    labels: Ints
    loads: Floats
    rates: Floats
    best: Ints  # the labels that missed least so far, and of those had the least border
    frontier: Ints  # a list that holds every node with a neighbour in another district
    listed: Flags
    seen: Ints  # for each node, the last search that reached it
    queue: Ints
    totals: Floats
    counters: Ints
    bounds: Bounds
    dice: Dice


def new_plan(graph: Graph, labels: Ints, zones: int, bounds: Bounds, dice: Dice) -> Plan:
    n, loads = len(labels), np.bincount(labels, graph.loads, zones).astype(np.float64)
    misses, length = misses_of(loads, bounds), border(graph, labels)
    return Plan(
        labels=labels.copy(),
        loads=loads,
        rates=np.ones(zones),
        best=labels.copy(),
        frontier=np.arange(n, dtype=np.int64),
        listed=np.ones(n, np.bool_),
        seen=np.zeros(n, np.int64),
        queue=np.empty(n, np.int64),
        totals=np.array([length, misses.sum()] * 2, np.float64),
        counters=np.array([n, 0, np.count_nonzero(misses)], np.int64),
        bounds=bounds,
        dice=dice,
    )


def misses_of(loads: Floats, bounds: Bounds) -> Floats:
    """`miss`, for many loads."""
    over = np.maximum(np.maximum(loads - bounds.most, bounds.least - loads), 0) / bounds.grain
    return over * (1 + over)


@inlined
def miss(bounds: Bounds, load: float) -> float:
    """It grows faster than the excess, so that an excess is passed on to where there is room."""
    over = max(load - bounds.most, bounds.least - load, 0.0) / bounds.grain
    return over * (1 + over)


@inlined
def fine(plan: Plan, district: int, load: float) -> float:
    return plan.rates[district] * miss(plan.bounds, load)


@inlined
def set_load(plan: Plan, district: int, load: float) -> None:
    before, after = miss(plan.bounds, plan.loads[district]), miss(plan.bounds, load)
    plan.loads[district] = load
    plan.counters[ASTRAY] += int(after > 0) - int(before > 0)
    plan.totals[MISSED] = plan.totals[MISSED] + after - before if plan.counters[ASTRAY] else 0.0


@inlined
def relabel(graph: Graph, plan: Plan, node: int, district: int) -> None:
    plan.labels[node] = district
    _enlist(plan, node)
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        _enlist(plan, graph.head[arc])


@inlined
def _enlist(plan: Plan, node: int) -> None:
    if not plan.listed[node]:
        plan.listed[node], plan.frontier[plan.counters[LISTED]] = True, node
        plan.counters[LISTED] += 1


@inlined
def keep_if_best(plan: Plan) -> None:
    totals, blur = plan.totals, 1e-9 * plan.totals[BEST_MISSED]
    if totals[MISSED] < totals[BEST_MISSED] - blur or (
        totals[MISSED] <= totals[BEST_MISSED] + blur and totals[BORDER] < totals[BEST_BORDER] - 1e-9
    ):
        totals[BEST_BORDER], totals[BEST_MISSED] = totals[BORDER], totals[MISSED]
        for node in range(len(plan.best)):
            plan.best[node] = plan.labels[node]
