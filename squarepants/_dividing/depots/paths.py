"""Solve a transport problem exactly, by shortest paths among the depots alone.

Each depot has a price, and each unit's load lies where distance plus price is least. An excess is
passed along the cheapest chain of depots, each of which hands on load from its border with the
next, and the prices rise by the distances found, so that this stays true. A last node, the *sink*,
takes from each depot a load within its bounds: the most if its price is above the sink's, and the
least if it is below.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.distances import Distances, distance
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints

_UNKNOWN, _NONE = -2, -1
_WORK_PER_CALL = 1 << 24


class _Lots(NamedTuple):
    """A *lot* is some of one unit's load, at one depot. Each depot's are a doubly linked list."""

    unit: Ints
    depot: Ints
    amount: Floats
    length: Floats  # to its depot
    after: Ints
    before: Ints
    twin: Ints  # the next lot of the same unit, in a ring
    first: Ints  # of each depot, and last that of the unused lots
    cheapest: Ints  # depots × depots: the lot that costs least to hand on, if it is known
    detour: Floats  # what that adds to its distance


class _Network(NamedTuple):
    """The sink is last."""

    prices: Floats
    excess: Floats
    taken: Floats  # by the sink
    least: Floats
    most: Floats
    far: Floats
    previous: Ints
    done: Flags


def balanced(
    distances: Distances, loads: Floats, labels: Ints, prices: Floats, least: Floats, most: Floats
) -> tuple[Floats, Ints, bool]:
    """From labels that suit some prices: new prices, each unit's main depot, and if that fits."""
    n, k = len(loads), len(prices)
    size = 2 * n + 4 * k
    unit, depot, after, before = np.full((4, size), _NONE, np.int64)
    lots = _Lots(
        unit,
        depot,
        np.zeros(size),
        np.zeros(size),
        after,
        before,
        twin=np.arange(size, dtype=np.int64),
        first=np.full(k + 1, _NONE, np.int64),
        cheapest=np.full((k, k), _UNKNOWN, np.int64),
        detour=np.empty((k, k)),
    )
    unit[:n], lots.amount[:n] = np.arange(n, dtype=np.int64), loads
    _list_all(distances, lots, labels)
    held = np.bincount(labels, loads, k)
    taken = np.where(prices > 0, most, np.where(prices < 0, least, held.clip(least, most)))
    excess = np.append(held - taken, taken.sum() - held.sum())
    network = _Network(
        *(np.append(prices, 0.0), excess, taken, least, most, np.empty(k + 1)),
        previous=np.empty(k + 1, np.int64),
        done=np.empty(k + 1, np.bool_),
    )
    tiny = 1e-13 * max(loads.sum(), 1e-300)
    while _augment(distances, lots, network, tiny):
        threads.checkpoint()
    used = np.flatnonzero(lots.amount > 0)
    used, main = used[np.argsort(lots.amount[used], kind="stable")], labels.copy()
    main[unit[used]] = depot[used]
    return network.prices[:k] - network.prices[k], main, bool(excess.max() <= 100 * k * tiny)


@kernel
def _list_all(distances: Distances, lots: _Lots, labels: Ints) -> None:
    for lot in range(len(lots.unit)):
        if lot < len(labels):
            lots.length[lot] = distance(distances, lot, labels[lot], np.inf)
        _link(lots, lot, labels[lot] if lot < len(labels) else len(lots.first) - 1)


@inlined
def _link(lots: _Lots, lot: int, depot: int) -> None:
    lots.depot[lot], lots.before[lot], lots.after[lot] = depot, _NONE, lots.first[depot]
    if lots.first[depot] >= 0:
        lots.before[lots.first[depot]] = lot
    lots.first[depot] = lot


@inlined
def _unlink(lots: _Lots, lot: int) -> None:
    if lots.before[lot] >= 0:
        lots.after[lots.before[lot]] = lots.after[lot]
    else:
        lots.first[lots.depot[lot]] = lots.after[lot]
    if lots.after[lot] >= 0:
        lots.before[lots.after[lot]] = lots.before[lot]


@kernel
def _augment(distances: Distances, lots: _Lots, network: _Network, tiny: float) -> bool:
    """Pass on some excesses, and tell whether there is more to do."""
    sink, work = len(lots.first) - 1, 0
    while work < _WORK_PER_CALL:
        source = 0
        for node in range(sink + 1):
            source = node if network.excess[node] > network.excess[source] else source
        if network.excess[source] <= tiny:
            return False
        end, steps = _search(distances, lots, network, source, tiny / (sink + 1))
        if end < 0:
            return False
        amount, node, hops = min(network.excess[source], -network.excess[end]), end, 0
        while node != source:
            amount = min(amount, _room(lots, network, network.previous[node], node))
            node, hops = network.previous[node], hops + 1
        spare = lots.first[sink]
        for _ in range(hops):
            if spare < 0:
                return False
            spare = lots.after[spare]
        network.excess[source] -= amount
        network.excess[end] += amount
        while end != source:  # from the far end, so that each lot is still the one that was found
            _hand_on(distances, lots, network, network.previous[end], end, amount, tiny / 1000)
            end = network.previous[end]
        work += steps
    return True


@inlined
def _room(lots: _Lots, network: _Network, tail: int, head: int) -> float:
    if head == len(network.taken):
        return network.most[tail] - network.taken[tail]
    if tail == len(network.taken):
        return network.taken[head] - network.least[head]
    return lots.amount[lots.cheapest[tail, head]]


@routine
def _search(
    distances: Distances, lots: _Lots, network: _Network, source: int, tiny: float
) -> tuple[int, int]:
    """Dijkstra's, to the nearest node that lacks load, or −1. Also returns the work done."""
    far, prices, sink, work = network.far, network.prices, len(network.taken), 0
    for node in range(sink + 1):
        far[node], network.done[node] = np.inf, False
    far[source], tail = 0.0, source
    while network.excess[tail] >= -tiny:
        network.done[tail], nearest, least = True, -1, np.inf
        for head in range(sink + 1):
            if network.done[head]:
                continue
            step = far[tail] + prices[head] - prices[tail]
            if head == sink or tail == sink:
                step = step if _room(lots, network, tail, head) > tiny else np.inf
            else:
                if lots.cheapest[tail, head] == _UNKNOWN:
                    work += _find_cheapest(distances, lots, tail, head)
                step += lots.detour[tail, head]
            if step < far[head]:
                far[head], network.previous[head] = max(step, far[tail]), tail
            if far[head] < least:
                nearest, least = head, far[head]
        if nearest < 0:
            return -1, work
        tail, work = nearest, work + sink
    for node in range(sink + 1):
        prices[node] += (far[tail] - far[node]) if network.done[node] else 0.0
    return tail, work


@inlined
def _find_cheapest(distances: Distances, lots: _Lots, tail: int, head: int) -> int:
    best, least, lot, work = _NONE, np.inf, lots.first[tail], 1
    while lot >= 0:
        more = (
            distance(distances, lots.unit[lot], head, least + lots.length[lot]) - lots.length[lot]
        )
        if more < least:
            best, least = lot, more
        lot, work = lots.after[lot], work + 1
    lots.cheapest[tail, head], lots.detour[tail, head] = best, least
    return work


@routine
def _hand_on(
    distances: Distances,
    lots: _Lots,
    network: _Network,
    tail: int,
    head: int,
    amount: float,
    crumb: float,
) -> None:
    sink = len(network.taken)
    if head == sink or tail == sink:
        network.taken[min(tail, head)] += amount if head == sink else -amount
        return
    lot = lots.cheapest[tail, head]
    given = lots.twin[lot]
    while given != lot and lots.depot[given] != head:
        given = lots.twin[given]
    if given == lot:
        given, unit = lots.first[sink], lots.unit[lot]
        _unlink(lots, given)
        _link(lots, given, head)
        lots.unit[given], lots.length[given] = unit, distance(distances, unit, head, np.inf)
        lots.twin[given], lots.twin[lot] = lots.twin[lot], given
        for other in range(sink):
            known = lots.detour[head, other] + lots.length[given]
            if lots.cheapest[head, other] != _UNKNOWN:
                more = distance(distances, unit, other, known) - lots.length[given]
                if more < lots.detour[head, other]:
                    lots.cheapest[head, other], lots.detour[head, other] = given, more
    lots.amount[given] += amount
    lots.amount[lot] -= amount
    if lots.amount[lot] <= crumb:
        while lots.twin[given] != lot:
            given = lots.twin[given]
        lots.twin[given], lots.amount[lot] = lots.twin[lot], 0.0
        _unlink(lots, lot)
        _link(lots, lot, sink)
        for other in range(sink):
            if lots.cheapest[tail, other] == lot:
                lots.cheapest[tail, other] = _UNKNOWN
