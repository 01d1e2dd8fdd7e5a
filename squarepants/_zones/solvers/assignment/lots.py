"""Where the loads of a transport problem lie, and which is cheapest to hand from depot to depot.

A *lot* is some of one unit's load, at one depot. One that is smaller than the current *scale* is
*asleep*: it counts towards its depot's load, but is not offered to any other.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.geometry.distances import Distances, distance

UNKNOWN, _NONE = -2, -1


class Lots(NamedTuple):
    """Each depot's lots are a doubly linked list, and so are the spare ones, which hold nothing."""

    unit: Ints  # this and the next six have an entry for each lot
    depot: Ints
    amount: Floats
    length: Floats  # to its depot
    next: Ints
    previous: Ints
    twin: Ints  # the next lot of the same unit, in a ring
    first: Ints  # of each depot, and last that of the spare lots
    cheapest: Ints  # depots × depots: the waking lot that costs least to hand on, if it is known
    detour: Floats  # what that adds to its distance


def whole_lots(distances: Distances, loads: Floats, labels: Ints, k: int) -> Lots:
    """One lot for each unit, at the depot of its label, and some spare ones."""
    n = len(loads)
    lots = Lots(
        unit=np.arange(n, dtype=np.int64),
        depot=labels,
        amount=loads,
        length=distances.between(np.arange(n, dtype=np.int64), labels),
        next=np.full(n, _NONE, np.int64),
        previous=np.full(n, _NONE, np.int64),
        twin=np.arange(n, dtype=np.int64),
        first=np.full(k + 1, _NONE, np.int64),
        cheapest=np.full((k, k), UNKNOWN, np.int64),
        detour=np.empty((k, k)),
    )
    return with_spares(lots, 2 * k)


def with_spares(lots: Lots, count: int) -> Lots:
    """A copy with so many more spare lots."""
    size, k = len(lots.unit) + count, len(lots.cheapest)
    grown = lots._replace(
        unit=np.append(lots.unit, np.full(count, _NONE, np.int64)),
        depot=np.append(lots.depot, np.full(count, k, np.int64)),
        amount=np.append(lots.amount, np.zeros(count)),
        length=np.append(lots.length, np.zeros(count)),
        next=np.empty(size, np.int64),
        previous=np.empty(size, np.int64),
        twin=np.append(lots.twin, np.full(count, _NONE, np.int64)),
        first=np.full(k + 1, _NONE, np.int64),
    )
    _link_all(grown)
    return grown


def main_depots(lots: Lots, labels: Ints) -> Ints:
    """The depot of each unit's largest lot. A unit with no load keeps its label."""
    used = np.flatnonzero(lots.amount > 0)
    ascending = used[np.argsort(lots.amount[used], kind="stable")]
    main = labels.copy()
    main[lots.unit[ascending]] = lots.depot[ascending]
    return main


@kernel
def _link_all(lots: Lots) -> None:
    for lot in range(len(lots.unit)):
        _link(lots, lot, lots.depot[lot])


@inlined
def _link(lots: Lots, lot: int, depot: int) -> None:
    lots.depot[lot] = depot
    lots.previous[lot], lots.next[lot] = _NONE, lots.first[depot]
    if lots.first[depot] >= 0:
        lots.previous[lots.first[depot]] = lot
    lots.first[depot] = lot


@inlined
def _unlink(lots: Lots, lot: int) -> None:
    if lots.previous[lot] >= 0:
        lots.next[lots.previous[lot]] = lots.next[lot]
    else:
        lots.first[lots.depot[lot]] = lots.next[lot]
    if lots.next[lot] >= 0:
        lots.previous[lots.next[lot]] = lots.previous[lot]


@inlined
def has_spares(lots: Lots, count: int) -> bool:
    spare = lots.first[len(lots.cheapest)]
    for _ in range(count):
        if spare < 0:
            return False
        spare = lots.next[spare]
    return True


@inlined
def find_cheapest(distances: Distances, lots: Lots, tail: int, head: int, scale: float) -> int:
    """Note the lot that costs least to hand from one depot to another. Return the work done."""
    best, least = _NONE, np.inf
    lot, work = lots.first[tail], 1
    while lot >= 0:
        length = lots.length[lot]
        detour = distance(distances, lots.unit[lot], head, least + length) - length
        if detour < least and lots.amount[lot] >= scale:
            best, least = lot, detour
        lot = lots.next[lot]
        work += 1
    lots.cheapest[tail, head], lots.detour[tail, head] = best, least
    return work


@routine
def offer(distances: Distances, lots: Lots, lot: int) -> None:
    """Let a lot that has woken replace the cheapest ones that are known."""
    tail, length = lots.depot[lot], lots.length[lot]
    for head in range(len(lots.cheapest)):
        if lots.cheapest[tail, head] != UNKNOWN:
            least = lots.detour[tail, head]
            detour = distance(distances, lots.unit[lot], head, least + length) - length
            if detour < least:
                lots.cheapest[tail, head], lots.detour[tail, head] = lot, detour


@routine
def hand_on(
    distances: Distances, lots: Lots, lot: int, head: int, amount: float, scale: float
) -> None:
    """Move an amount, of at least the scale, to another depot. This may use one spare lot."""
    k, tail = len(lots.cheapest), lots.depot[lot]
    receiver = lots.twin[lot]
    while receiver != lot and lots.depot[receiver] != head:
        receiver = lots.twin[receiver]
    if receiver == lot:  # the unit has no lot there yet
        receiver, unit = lots.first[k], lots.unit[lot]
        _unlink(lots, receiver)
        _link(lots, receiver, head)
        lots.unit[receiver] = unit
        lots.length[receiver] = distance(distances, unit, head, np.inf)
        lots.twin[receiver], lots.twin[lot] = lots.twin[lot], receiver
    lots.amount[receiver] += amount
    lots.amount[lot] -= amount
    offer(distances, lots, receiver)
    if lots.amount[lot] < scale:
        for other in range(k):
            if lots.cheapest[tail, other] == lot:
                lots.cheapest[tail, other] = UNKNOWN
    if lots.amount[lot] == 0:  # it leaves its ring, and becomes spare
        while lots.twin[receiver] != lot:
            receiver = lots.twin[receiver]
        lots.twin[receiver] = lots.twin[lot]
        _unlink(lots, lot)
        _link(lots, lot, k)
