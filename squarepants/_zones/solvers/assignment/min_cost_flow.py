"""Solve a transport problem exactly, by successive shortest paths among the depots alone.

Each depot has a price, and each unit's load lies where distance plus price is least. An excess is
passed along the cheapest chain of depots, each of which hands on load from its border with the
next, and the prices rise by the distances found, so that this stays true. A last node, the *sink*,
takes from each depot a load within its bounds: the most if its price is above the sink's, and the
least if it is below.

A chain carries no more than its smallest lot, so a crumb could make the steps endless. Capacity
scaling prevents that. In a *phase* of scale Δ, every lot, excess, deficit and room within a bound
that is below Δ is asleep, and so each step moves at least Δ. The next scale is at most Δ / 2, and
what then wakes first goes where the prices want it. With n units, k depots and at most m lots:

- The first scale is at least 1 / 16n of all excess, so its phase has at most 16n steps.
- When a phase ends, no waking chain joins an excess to a deficit. So whatever can still be passed
  on must use one of the m lots, 2k rooms, or k + 1 excesses and deficits while that is asleep. Each
  is at most twice the next scale, and waking adds no more than as much again. So the next phase has
  at most 4 (m + 3k + 1) steps.
- The scale ends at 10⁻¹³ of the load, so there are at most 44 phases.

A unit has at most one lot at a depot, so m ≤ nk; without ties it is near n + k. A search that finds
no deficit rules out its source for the phase. The argument counts only amounts. So it holds for
any loads and distances, however they tie or round, and also if the bounds cannot be met.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.geometry.distances import Distances, distance
from squarepants._zones.solvers.assignment.lots import (
    UNKNOWN,
    Lots,
    find_cheapest,
    hand_on,
    has_spares,
    main_depots,
    offer,
    whole_lots,
    with_spares,
)

_FIRST_SCALE = 1 / 16
"""As a share of the mean load."""

_LAST_SCALE = 1e-13
"""As a share of all load."""

_TIE = 1e-13
"""Costs that differ by less than this share differ by rounding alone."""

_WORK_PER_CALL = 1 << 24
_FINISHED, _PAUSED, _OUT_OF_LOTS = range(3)


class Flow(NamedTuple):
    prices: Floats
    labels: Ints  # the depot with most of each unit's load
    feasible: bool  # whether the bounds are met
    steps: int


class _ResidualNetwork(NamedTuple):
    """Its nodes are the depots, and last the sink."""

    prices: Floats
    excess: Floats  # a deficit is a negative one
    taken: Floats  # by the sink
    least: Floats
    most: Floats
    distance: Floats  # from the source, in reduced costs
    previous: Ints  # on the shortest path
    settled: Flags
    stuck: Flags  # no deficit can be reached from here in this phase


def min_cost_flow(
    distances: Distances, loads: Floats, labels: Ints, prices: Floats, least: Floats, most: Floats
) -> Flow:
    """The cheapest flow within the bounds, from labels that suit some prices."""
    n, k = len(loads), len(prices)
    lots = whole_lots(distances, loads, labels, k)
    network = _new_network(np.bincount(labels, loads, k).astype(np.float64), prices, least, most)
    total = max(float(loads.sum()), float(network.excess.clip(0).sum()), 1e-290)
    scale, last_scale = _FIRST_SCALE * total / max(n, 1), _LAST_SCALE * total
    steps = 0
    while True:
        lots, phase_steps = _run_phase(distances, lots, network, scale)
        steps += phase_steps
        smaller = min(scale / 2, _largest_asleep(lots, network, scale))
        if smaller < last_scale:
            break
        _wake_bounds(network, smaller, scale)
        _wake_lots(distances, lots, network, smaller, scale)
        scale = smaller
    feasible = bool(network.excess.max() <= 100 * k * last_scale)
    # Loads too small to matter to any bound still belong at their best depots.
    _wake_lots(distances, lots, network, float(np.nextafter(0, 1)), scale)
    return Flow(network.prices[:k] - network.prices[k], main_depots(lots, labels), feasible, steps)


def _new_network(held: Floats, prices: Floats, least: Floats, most: Floats) -> _ResidualNetwork:
    nodes = len(prices) + 1
    taken = np.select([prices > 0, prices < 0], [most, least], held.clip(least, most))
    return _ResidualNetwork(
        prices=np.append(prices, 0.0),
        excess=np.append(held - taken, taken.sum() - held.sum()),
        taken=taken,
        least=least,
        most=most,
        distance=np.empty(nodes),
        previous=np.empty(nodes, np.int64),
        settled=np.empty(nodes, np.bool_),
        stuck=np.empty(nodes, np.bool_),
    )


def _run_phase(
    distances: Distances, lots: Lots, network: _ResidualNetwork, scale: float
) -> tuple[Lots, int]:
    """Pass on all that can be at one scale, and count the steps."""
    network.stuck[:] = False
    state, steps = _PAUSED, 0
    while state != _FINISHED:
        threads.checkpoint()
        state, more = _augment(distances, lots, network, scale)
        steps += more
        if state == _OUT_OF_LOTS:
            lots = with_spares(lots, len(lots.unit) // 2)
    return lots, steps


def _largest_asleep(lots: Lots, network: _ResidualNetwork, scale: float) -> float:
    rooms = network.most - network.taken, network.taken - network.least
    amounts = np.concatenate([lots.amount, abs(network.excess), *rooms])
    return float(amounts[amounts < scale].max(initial=0.0))


def _wake_bounds(network: _ResidualNetwork, scale: float, last: float) -> None:
    """Use up each room that slept at the `last` scale, if the prices have come to ask for that."""
    premium = network.prices[:-1] - network.prices[-1]
    wanted = np.where(premium > 0, network.most, network.least)
    change = wanted - network.taken
    priced = abs(premium) > _TIE * abs(network.prices).max()
    wakes_now = (scale <= abs(change)) & (abs(change) < last)
    woken = np.flatnonzero(priced & wakes_now)
    network.taken[woken] = wanted[woken]
    network.excess[woken] -= change[woken]
    network.excess[-1] += change[woken].sum()


@kernel
def _wake_lots(
    distances: Distances, lots: Lots, network: _ResidualNetwork, scale: float, last: float
) -> None:
    """Send each lot that slept at the `last` scale to what has become its best depot."""
    prices = network.prices
    for lot in range(len(lots.unit)):
        amount, home = lots.amount[lot], lots.depot[lot]
        if amount < scale or amount >= last:
            continue
        rounding = _TIE * (lots.length[lot] + abs(prices[home]))
        best, least = home, lots.length[lot] + prices[home] - rounding
        for depot in range(len(network.taken)):
            cost = distance(distances, lots.unit[lot], depot, least - prices[depot]) + prices[depot]
            if cost < least:
                best, least = depot, cost
        if best == home:
            offer(distances, lots, lot)
        else:
            hand_on(distances, lots, lot, best, amount, scale)
            network.excess[home] -= amount
            network.excess[best] += amount


@kernel
def _augment(
    distances: Distances, lots: Lots, network: _ResidualNetwork, scale: float
) -> tuple[int, int]:
    """Pass on some excesses. Return why it stopped, and the number of steps."""
    sink, work, steps = len(network.taken), 0, 0
    while work < _WORK_PER_CALL:
        source = _largest_excess(network, scale)
        if source < 0:
            return _FINISHED, steps
        end, searched = _shortest_path(distances, lots, network, source, scale)
        work += searched + sink
        if end < 0:
            for node in range(sink + 1):
                network.stuck[node] |= network.settled[node]
            continue
        amount = min(network.excess[source], -network.excess[end])
        node, hops = end, 0
        while node != source:
            amount = min(amount, _residual(lots, network, network.previous[node], node))
            node = network.previous[node]
            hops += 1
        if not has_spares(lots, hops + 1):  # one stays spare, for waking
            return _OUT_OF_LOTS, steps
        network.excess[source] -= amount
        network.excess[end] += amount
        head = end
        while head != source:  # from the far end, so that each lot is still the one that was found
            tail = network.previous[head]
            if head == sink:
                network.taken[tail] += amount
            elif tail == sink:
                network.taken[head] -= amount
            else:
                hand_on(distances, lots, lots.cheapest[tail, head], head, amount, scale)
            head = tail
        steps += 1
    return _PAUSED, steps


@inlined
def _largest_excess(network: _ResidualNetwork, scale: float) -> int:
    """The node to start from, or −1 if no waking excess or no waking deficit is left."""
    source, largest, has_deficit = -1, 0.0, False
    for node in range(len(network.excess)):
        has_deficit |= network.excess[node] <= -scale
        if network.excess[node] > largest and not network.stuck[node]:
            source, largest = node, network.excess[node]
    return source if has_deficit and largest >= scale else -1


@inlined
def _residual(lots: Lots, network: _ResidualNetwork, tail: int, head: int) -> float:
    if head == len(network.taken):
        return network.most[tail] - network.taken[tail]
    if tail == len(network.taken):
        return network.taken[head] - network.least[head]
    return lots.amount[lots.cheapest[tail, head]]


@routine
def _shortest_path(
    distances: Distances, lots: Lots, network: _ResidualNetwork, source: int, scale: float
) -> tuple[int, int]:
    """Dijkstra's, to the nearest node with a deficit, or −1. Also returns the work settled."""
    lengths, prices = network.distance, network.prices
    sink, work = len(network.taken), 0
    for node in range(sink + 1):
        lengths[node] = np.inf
        network.settled[node] = False
    lengths[source] = 0.0
    tail = source
    while network.excess[tail] > -scale:
        network.settled[tail] = True
        nearest, least = -1, np.inf
        for head in range(sink + 1):
            if network.settled[head]:
                continue
            through_tail = lengths[tail] + prices[head] - prices[tail]
            if head == sink or tail == sink:
                if _residual(lots, network, tail, head) < scale:
                    through_tail = np.inf
            else:
                if lots.cheapest[tail, head] == UNKNOWN:
                    work += find_cheapest(distances, lots, tail, head, scale)
                through_tail += lots.detour[tail, head]
            if through_tail < lengths[head]:
                # Rounding could make a reduced cost negative.
                lengths[head] = max(through_tail, lengths[tail])
                network.previous[head] = tail
            if lengths[head] < least:
                nearest, least = head, lengths[head]
        if nearest < 0:
            return -1, work
        tail = nearest
        work += sink
    for node in range(sink + 1):
        if network.settled[node]:
            prices[node] += lengths[tail] - lengths[node]
    return tail, work
