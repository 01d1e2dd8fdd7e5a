"""Shorten the borders by simulated annealing, with two kinds of move that keep districts connected.

A *flip* hands one node to a neighbouring district. A *recombination* merges two neighbours and
parts them anew along a random spanning tree, as ReCom does (DeFord, Duchin and Solomon).
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._dividing.connected.dice import below, fraction
from squarepants._dividing.connected.graph import Graph
from squarepants._dividing.connected.plan import (
    BORDER,
    LISTED,
    VISIT,
    Plan,
    fine,
    keep_if_best,
    miss,
    relabel,
    set_load,
)
from squarepants._dividing.connected.spanning import Region, draw_tree, gather, new_region
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel, routine

_DETOUR = 48
"""The most nodes that are searched for a way around one that is to be flipped."""

_WATCHED = 400
"""In a graph of up to this many nodes, every state is a candidate for the best."""

_LEAST_RATE, _MOST_RATE = 0.1, 1e4
_RATE_STEP = 1.15
_STAGES = 12

_LONG_BORDER = 10_000
"""Borders of more arcs than this get fewer sweeps."""


class Schedule(NamedTuple):
    """Temperatures are in units of the price of a typical edge."""

    sweeps: int  # of flips along all borders
    recombinations: float  # for each district and sweep
    hot: float
    cold: float


def anneal(graph: Graph, plan: Plan, schedule: Schedule) -> None:
    """Leave the best labels that were met in ``plan.best``."""
    crossing = np.repeat(plan.labels, np.diff(graph.offsets)) != plan.labels[graph.head]
    priced = graph.price[crossing & (graph.price > 0)]
    unit = float(priced.mean()) if len(priced) else 1.0
    region, draws = new_region(graph), math.ceil(schedule.recombinations * len(plan.loads))
    plan.rates[:] = unit
    share = min(_LONG_BORDER / (crossing.sum() + 1), 1.0) ** 0.5
    for heat in [*np.geomspace(schedule.hot, schedule.cold, _STAGES), 0.0]:
        sweeps = max(int(schedule.sweeps * share) // _STAGES, 1)
        while sweeps > 0:
            threads.checkpoint()
            sweeps -= _sweep(graph, plan, region, sweeps, draws, heat * unit, unit)


_WORK_PER_CALL = 1 << 21


@kernel
def _sweep(
    graph: Graph, plan: Plan, region: Region, sweeps: int, draws: int, heat: float, unit: float
) -> int:
    """Make up to so many sweeps, and return how many."""
    done = work = 0
    while done < sweeps and work < _WORK_PER_CALL:
        _flip_along_borders(graph, plan, heat)
        keep_if_best(plan)
        drawn = 0
        for _ in range(draws):
            # However uneven the districts, a sweep goes over the graph only a few times.
            if drawn * len(plan.loads) <= 4 * draws * len(plan.labels):
                drawn += _recombine(graph, plan, region, heat)
        for district in range(len(plan.loads)):
            astray = miss(plan.bounds, plan.loads[district]) > 0
            rate = plan.rates[district] * (_RATE_STEP if astray else 1 / _RATE_STEP**0.3)
            plan.rates[district] = min(max(rate, _LEAST_RATE * unit), _MOST_RATE * unit)
        done, work = done + 1, work + plan.counters[LISTED] + 4 * drawn
    return done


@inlined
def _accepts(plan: Plan, change: float, heat: float) -> bool:
    return change <= 0 or (change < 12 * heat and fraction(plan.dice) < math.exp(-change / heat))


@routine
def _flip_along_borders(graph: Graph, plan: Plan, heat: float) -> None:
    i = 0
    for _ in range(plan.counters[LISTED]):
        if i >= plan.counters[LISTED]:
            break
        node = plan.frontier[i]
        if _try_flip(graph, plan, node, heat):
            i += 1
        else:
            plan.counters[LISTED] -= 1
            plan.listed[node], plan.frontier[i] = False, plan.frontier[plan.counters[LISTED]]


@inlined
def _foreign_neighbour(graph: Graph, plan: Plan, node: int) -> int:
    """The district of a random neighbour in another one, or −1."""
    first, last = graph.offsets[node], graph.offsets[node + 1]
    arc = first + below(plan.dice, last - first)
    for _ in range(last - first):
        if plan.labels[graph.head[arc]] != plan.labels[node]:
            return plan.labels[graph.head[arc]]
        arc = arc + 1 if arc + 1 < last else first
    return -1


@inlined
def _try_flip(graph: Graph, plan: Plan, node: int, heat: float) -> bool:
    """Tell whether the node is on a border."""
    own, other = plan.labels[node], _foreign_neighbour(graph, plan, node)
    if other < 0:
        return False
    longer, kin = 0.0, 0
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        label = plan.labels[graph.head[arc]]
        longer += graph.price[arc] * (int(label == own) - int(label == other))
        kin += label == own
    left, joined = plan.loads[own] - graph.loads[node], plan.loads[other] + graph.loads[node]
    change = longer + fine(plan, own, left) + fine(plan, other, joined)
    change -= fine(plan, own, plan.loads[own]) + fine(plan, other, plan.loads[other])
    if (
        kin > 0
        and _accepts(plan, change, heat)
        and (kin == 1 or _has_detour(graph, plan, node, kin))
    ):
        relabel(graph, plan, node, other)
        set_load(plan, own, left)
        set_load(plan, other, joined)
        plan.totals[BORDER] += longer
        if len(plan.labels) <= _WATCHED:
            keep_if_best(plan)
    return True


@inlined
def _has_detour(graph: Graph, plan: Plan, node: int, kin: int) -> bool:
    """Whether a short search joins the node's `kin` neighbours in its district without it."""
    plan.counters[VISIT] += 2
    wanted, reached, own = plan.counters[VISIT] - 1, plan.counters[VISIT], plan.labels[node]
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if plan.labels[graph.head[arc]] == own:
            plan.seen[graph.head[arc]], plan.queue[0] = wanted, graph.head[arc]
    plan.seen[node] = plan.seen[plan.queue[0]] = reached
    count, done, missing = 1, 0, kin - 1
    while done < min(count, _DETOUR):
        first = graph.offsets[plan.queue[done]]
        for arc in range(first, min(graph.offsets[plan.queue[done] + 1], first + 4 * _DETOUR)):
            head = graph.head[arc]
            if plan.labels[head] == own and plan.seen[head] != reached:
                missing -= plan.seen[head] == wanted
                if missing == 0:
                    return True
                plan.seen[head], plan.queue[count], count = reached, head, count + 1
        done += 1
    return False


@routine
def _recombine(graph: Graph, plan: Plan, region: Region, heat: float) -> int:
    """Return the number of nodes that this went over."""
    node, other = 0, -1
    for _ in range(8):  # favour a district that is out of bounds
        candidate = plan.frontier[below(plan.dice, plan.counters[LISTED])]
        beside = _foreign_neighbour(graph, plan, candidate)
        if beside >= 0 and (other < 0 or miss(plan.bounds, plan.loads[plan.labels[candidate]]) > 0):
            node, other = candidate, beside
            if fraction(plan.dice) < 0.5:
                break
    if other < 0:
        return 0
    own = plan.labels[node]
    count, edges = gather(graph, plan.labels, node, other, region)
    before = 0.0
    for edge in range(edges):
        a, b = region.nodes[region.ends[2 * edge]], region.nodes[region.ends[2 * edge + 1]]
        before += region.price[edge] * (plan.labels[a] != plan.labels[b])
    draw_tree(graph, plan.labels, region, count, edges, fraction(plan.dice), plan.dice)

    rate, total = (plan.rates[own] + plan.rates[other]) / 2, plan.loads[own] + plan.loads[other]
    best, least = 0, np.inf
    for step in range(1, count):
        load = region.load[step]
        score = region.border[step] + rate * (
            miss(plan.bounds, load) + miss(plan.bounds, total - load)
        )
        if (
            score < least
            and abs(region.border[step] - before) + abs(load - plan.loads[other]) > 1e-9
        ):
            best, least = step, score
    least -= before + rate * (
        miss(plan.bounds, plan.loads[own]) + miss(plan.bounds, plan.loads[other])
    )
    if best > 0 and _accepts(plan, least, heat):
        for step in range(count):
            node = region.nodes[region.walk[step]]
            label = other if best <= step < best + region.size[best] else own
            if plan.labels[node] != label:
                relabel(graph, plan, node, label)
        set_load(plan, other, region.load[best])
        set_load(plan, own, region.load[0] - region.load[best])
        plan.totals[BORDER] += region.border[best] - before
        keep_if_best(plan)
    return count
