"""Shorten the borders by simulated annealing, with two kinds of move that keep districts connected.

A *flip* hands one node to a neighbouring district. A *recombination* merges two neighbours and
parts them anew along a random spanning tree, as ReCom does (DeFord, Duchin and Solomon).
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.solvers.multilevel.assignment_costs import Ties, gain
from squarepants._zones.solvers.multilevel.graph import Graph, tails
from squarepants._zones.solvers.multilevel.partition import (
    BEST_MISSED,
    COST,
    LISTED,
    LOAD,
    RATE,
    VISIT,
    WAYS,
    State,
    fine,
    keep_if_best,
    miss,
    relabel,
    set_load,
)
from squarepants._zones.solvers.multilevel.random_state import below, fraction
from squarepants._zones.solvers.multilevel.spanning_tree import (
    Region,
    draw_tree,
    gather,
    new_region,
)

_DETOUR = 48
"""The most nodes that are searched for a way around one that is to be flipped."""

_WATCHED = 400
"""In a graph of up to this many nodes, every state is a candidate for the best."""

_LEAST_RATE, _MOST_RATE = 0.1, 1e4
_RATE_STEP = 1.15
_STAGES = 12

_PULL = 0.3
"""Temperatures rise by this share of the reward that a flip typically gains or loses."""

_LONG_BORDER = 10_000
"""Borders of more arcs than this get fewer sweeps."""


class Schedule(NamedTuple):
    """Temperatures are in units of the price of a typical edge."""

    sweeps: int  # of flips along all borders
    recombinations: float  # for each district and sweep
    hot: float
    cold: float


def anneal(graph: Graph, state: State, schedule: Schedule) -> None:
    """Leave the best labels that were met in ``state.best``."""
    crossing = np.repeat(state.labels, np.diff(graph.offsets)) != state.labels[graph.head]
    priced = graph.price[crossing & (graph.price > 0)]
    unit = float(priced.mean()) if len(priced) else 1.0
    region, draws = new_region(graph), math.ceil(schedule.recombinations * len(state.accounts))
    if len(graph.ties.zone):
        nodes, pulls = tails(graph)[crossing], np.empty(crossing.sum())
        _measure_pulls(
            graph.ties, nodes, state.labels[nodes], state.labels[graph.head[crossing]], pulls
        )
        unit += _PULL * float(np.median(pulls[pulls > 0])) if pulls.any() else 0.0
    state.accounts[:, :, RATE] = unit
    share = min(_LONG_BORDER / (crossing.sum() + 1), 1.0) ** 0.5
    for heat in [*np.geomspace(schedule.hot, schedule.cold, _STAGES), 0.0]:
        sweeps = max(int(schedule.sweeps * share) // _STAGES, 1)
        while sweeps > 0:
            threads.checkpoint()
            sweeps -= _sweep(graph, state, region, sweeps, draws, heat * unit, unit)
    # Rewards hold many districts at their very bounds, and seldom within them all at once.
    for _ in range(_STAGES if len(graph.ties.zone) else 0):
        if state.totals[BEST_MISSED] > 0:
            state.accounts[:, :, RATE] *= _RATE_STEP**2
            _sweep(graph, state, region, 4, 0, schedule.cold * unit, unit)


@kernel
def _measure_pulls(ties: Ties, nodes: Ints, own: Ints, other: Ints, pulls: Floats) -> None:
    for i in range(len(nodes)):
        pulls[i] = abs(gain(ties, nodes[i], own[i], other[i]))


_WORK_PER_CALL = 1 << 21


@kernel
def _sweep(
    graph: Graph, state: State, region: Region, sweeps: int, draws: int, heat: float, unit: float
) -> int:
    """Make up to so many sweeps, and return how many."""
    done = work = 0
    while done < sweeps and work < _WORK_PER_CALL:
        _flip_along_borders(graph, state, heat)
        keep_if_best(state)
        drawn = 0
        for _ in range(draws):
            # However uneven the districts, a sweep goes over the graph only a few times.
            if drawn * len(state.accounts) <= 4 * draws * len(state.labels):
                drawn += _recombine(graph, state, region, heat)
        for district in range(len(state.accounts)):
            for j in range(graph.loads.shape[1]):
                astray = fine(state.accounts, district, j, 0.0) > 0
                rate = state.accounts[district, j, RATE]
                rate *= _RATE_STEP if astray else 1 / _RATE_STEP**0.3
                state.accounts[district, j, RATE] = min(
                    max(rate, _LEAST_RATE * unit), _MOST_RATE * unit
                )
        done, work = done + 1, work + state.counters[LISTED] + 4 * drawn
    return done


@inlined
def _accepts(state: State, change: float, heat: float) -> bool:
    return change <= 0 or (change < 12 * heat and fraction(state.dice) < math.exp(-change / heat))


@routine
def _flip_along_borders(graph: Graph, state: State, heat: float) -> None:
    i = 0
    for _ in range(state.counters[LISTED]):
        if i >= state.counters[LISTED]:
            break
        node = state.frontier[i]
        if _try_flip(graph, state, node, heat):
            i += 1
        else:
            state.counters[LISTED] -= 1
            state.listed[node], state.frontier[i] = False, state.frontier[state.counters[LISTED]]


@inlined
def _foreign_neighbour(graph: Graph, state: State, node: int) -> int:
    """The district of a random neighbour in another one, or −1."""
    first, last = graph.offsets[node], graph.offsets[node + 1]
    arc = first + below(state.dice, last - first)
    for _ in range(last - first):
        if state.labels[graph.head[arc]] != state.labels[node]:
            return state.labels[graph.head[arc]]
        arc = arc + 1 if arc + 1 < last else first
    return -1


@inlined
def _try_flip(graph: Graph, state: State, node: int, heat: float) -> bool:
    """Tell whether the node is on a border."""
    own, other = state.labels[node], _foreign_neighbour(graph, state, node)
    if other < 0:
        return False
    longer, kin = 0.0, 0
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        label = state.labels[graph.head[arc]]
        longer += graph.price[arc] * (int(label == own) - int(label == other))
        kin += label == own
    if kin == 0 or graph.ties.pinned[node] >= 0:
        return True
    change = longer = longer - gain(graph.ties, node, own, other)
    for j in range(graph.loads.shape[1]):
        change += fine(state.accounts, own, j, -graph.loads[node, j])
        change += fine(state.accounts, other, j, graph.loads[node, j])
        change -= fine(state.accounts, own, j, 0.0) + fine(state.accounts, other, j, 0.0)
    if _accepts(state, change, heat) and (kin == 1 or _has_detour(graph, state, node, kin)):
        relabel(graph, state, node, other)
        for j in range(graph.loads.shape[1]):
            set_load(state, own, j, state.accounts[own, j, LOAD] - graph.loads[node, j])
            set_load(state, other, j, state.accounts[other, j, LOAD] + graph.loads[node, j])
        state.totals[COST] += longer
        if len(state.labels) <= _WATCHED:
            keep_if_best(state)
    return True


@inlined
def _has_detour(graph: Graph, state: State, node: int, kin: int) -> bool:
    """Whether a short search joins the node's `kin` neighbours in its district without it."""
    state.counters[VISIT] += 2
    wanted, reached, own = state.counters[VISIT] - 1, state.counters[VISIT], state.labels[node]
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if state.labels[graph.head[arc]] == own:
            state.seen[graph.head[arc]], state.queue[0] = wanted, graph.head[arc]
    state.seen[node] = state.seen[state.queue[0]] = reached
    count, done, missing = 1, 0, kin - 1
    while done < min(count, _DETOUR):
        first = graph.offsets[state.queue[done]]
        for arc in range(first, min(graph.offsets[state.queue[done] + 1], first + 4 * _DETOUR)):
            head = graph.head[arc]
            if state.labels[head] == own and state.seen[head] != reached:
                missing -= state.seen[head] == wanted
                if missing == 0:
                    return True
                state.seen[head], state.queue[count], count = reached, head, count + 1
        done += 1
    return False


@routine
def _recombine(graph: Graph, state: State, region: Region, heat: float) -> int:
    """Return the number of nodes that this went over."""
    node, other = 0, -1
    for _ in range(8):  # favour a district that is out of bounds
        candidate = state.frontier[below(state.dice, state.counters[LISTED])]
        beside = _foreign_neighbour(graph, state, candidate)
        if beside >= 0 and (other < 0 or _is_astray(state, state.labels[candidate])):
            node, other = candidate, beside
            if fraction(state.dice) < 0.5:
                break
    if other < 0:
        return 0
    own = state.labels[node]
    count, edges = gather(graph, state.labels, node, other, region)
    before = 0.0
    for edge in range(edges):
        a, b = region.nodes[region.ends[2 * edge]], region.nodes[region.ends[2 * edge + 1]]
        before += region.price[edge] * (state.labels[a] != state.labels[b])
    draw_tree(graph, state.labels, region, count, edges, fraction(state.dice), state.dice)
    earned, theirs, ours = _weigh_ties(graph.ties, state, region, count, own, other)

    # A subtree goes to `other` and the rest to `own`; or, if it matters, the other way round.
    best, taker, least, cost = 0, other, np.inf, 0.0
    for way in range(state.counters[WAYS]):
        inner, outer = (own, other) if way else (other, own)
        for step in range(1, count):
            price = region.border[step]
            if state.counters[WAYS] > 1:
                if region.pins[step] != (-ours if way else theirs):
                    continue
                price -= (region.gain[0] - region.gain[step] if way else region.gain[step]) - earned
            if price >= least:
                continue
            score = price
            for j in range(graph.loads.shape[1]):
                score += _joint_fine(state.accounts, inner, outer, j, region.load[step, j])
            novelty = abs(price - before) + abs(
                region.load[step, 0] - state.accounts[inner, 0, LOAD]
            )
            if score < least and novelty > 1e-9:
                best, taker, least, cost = step, inner, score, price
    fined = 0.0
    for j in range(graph.loads.shape[1]):
        fined += _joint_fine(state.accounts, other, own, j, state.accounts[other, j, LOAD])
    if best > 0 and _accepts(state, least - (before + fined), heat):
        for step in range(count):
            node = region.nodes[region.walk[step]]
            label = taker if best <= step < best + region.size[best] else own + other - taker
            if state.labels[node] != label:
                relabel(graph, state, node, label)
        for j in range(graph.loads.shape[1]):
            set_load(state, taker, j, region.load[best, j])
            set_load(state, own + other - taker, j, region.load[0, j] - region.load[best, j])
        state.totals[COST] += cost - before
        keep_if_best(state)
    return count


@inlined
def _is_astray(state: State, district: int) -> bool:
    fined = 0.0
    for j in range(state.accounts.shape[1]):
        fined += fine(state.accounts, district, j, 0.0)
    return fined > 0


@inlined
def _joint_fine(accounts: Floats, one: int, other: int, j: int, load: float) -> float:
    """If two districts share their load j so that the first has `load`."""
    rest = accounts[one, j, LOAD] + accounts[other, j, LOAD] - load
    rate = (accounts[one, j, RATE] + accounts[other, j, RATE]) / 2
    return rate * (miss(accounts, one, j, load) + miss(accounts, other, j, rest))


@inlined
def _weigh_ties(
    ties: Ties, state: State, region: Region, count: int, own: int, other: int
) -> tuple[float, int, int]:
    """Sum up each subtree's gain in `other`, and its pins to that less those to `own`.

    Returns the gain of the nodes that are in `other` now, and the pins of `other` and of `own`.
    """
    earned, theirs, ours = 0.0, 0, 0
    if state.counters[WAYS] > 1:
        for step in range(count):
            node = region.nodes[region.walk[step]]
            region.gain[step] = gain(ties, node, own, other)
            earned += region.gain[step] * (state.labels[node] == other)
            theirs, ours = theirs + (ties.pinned[node] == other), ours + (ties.pinned[node] == own)
            region.pins[step] = int(ties.pinned[node] == other) - int(ties.pinned[node] == own)
        for step in range(count - 1, 0, -1):
            region.gain[region.parent[step]] += region.gain[step]
            region.pins[region.parent[step]] += region.pins[step]
    return earned, theirs, ours
