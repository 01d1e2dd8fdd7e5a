"""The minimum spanning tree of some vertices, the *terminals*, under shortest-path distance.

The edges of the whole graph's spanning tree that join two terminals belong to it, and leave only a
few components. Regions then grow around all terminals at one speed. As Mehlhorn showed, the
remaining edges are paths on which two regions meet, and one of length d is known at time d / 2.
So the search stops as soon as the terminals are connected, having seen only their surroundings.
An arc is scanned when the region reaches its midpoint, which spares most of a hub's arcs.
"""

from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.metric.space import Sets
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import find, unite
from squarepants._structures.heap import pop, push

# Kinds of event, in the order in which simultaneous ones are taken.
_MEET, _SETTLE, _SCAN = 0, 1 << 40, 2 << 40

# The columns of `VoronoiSearch.state`.
_VISIT, _OWNER, _WAITING = 0, 1, 2

_EVENTS_PER_CALL = 1 << 21
_EVENTS_IN_HASTE = 24
"""For each terminal, at a patience of 1."""


class SpannedGraph(NamedTuple):
    """Arcs sorted by tail and then weight; and the spanning forest, rooted."""

    offsets: Ints
    tail: Ints
    head: Ints
    weight: Floats
    parent: Ints
    parent_weight: Floats


class VoronoiSearch(NamedTuple):
    """Reusable memory. A vertex's state counts only if its visit is the current one.

    Its owner is the terminal whose region holds it, or −1 until that is settled. Until then, the
    arcs that have arrived there wait in a linked list.
    """

    visit: Ints
    state: Ints
    distance: Floats
    next_waiting: Ints
    component: Ints
    times: Floats
    events: Ints


def new_search(graph: SpannedGraph) -> VoronoiSearch:
    n, arcs = len(graph.parent), len(graph.head)
    return VoronoiSearch(
        visit=np.zeros(1, np.int64),
        state=np.zeros((n, 3), np.int64),
        distance=np.empty(n),
        next_waiting=np.empty(arcs, np.int64),
        component=np.empty(n, np.int64),
        times=np.empty(2 * arcs + n),
        events=np.empty(2 * arcs + n, np.int64),
    )


@kernel
def measure(
    graph: SpannedGraph,
    search: VoronoiSearch,
    sets: Sets,
    patience: float,
    lengths: Floats,
    done: int,
) -> int:
    """Measure sets from number `done` on, for a while; return the next to do."""
    work = 0
    while done < len(lengths) and work < _EVENTS_PER_CALL:
        members = sets.members[sets.start[done] : sets.stop[done]]
        if len(members) > 1:
            length, missing = _settle_terminals(graph, search, members)
            allowed = int(min(patience * _EVENTS_IN_HASTE * (len(members) + 8), 2.0**62))
            if missing > 0:
                rest, events = _grow_regions(graph, search, members, missing, allowed)
                length, work = length + rest, work + events
            lengths[done] = length
        done += 1
    return done


@routine
def _settle_terminals(
    graph: SpannedGraph, search: VoronoiSearch, members: Ints
) -> tuple[float, int]:
    """Settle the terminals and take the known edges; return length and edges missing."""
    state = search.state
    search.visit[0] += 1
    for i in range(len(members)):
        state[members[i], _VISIT], state[members[i], _OWNER] = search.visit[0], i
        search.component[i] = i
    length, missing = 0.0, len(members) - 1
    for i in range(len(members)):
        above = graph.parent[members[i]]
        if above >= 0 and state[above, _VISIT] == search.visit[0]:
            unite(search.component, i, state[above, _OWNER])
            length = length + graph.parent_weight[members[i]]
            missing = missing - 1
    return length, missing


@routine
def _grow_regions(
    graph: SpannedGraph, search: VoronoiSearch, members: Ints, missing: int, allowed: int
) -> tuple[float, int]:
    """The length of the missing edges, or ∞ after `allowed` events; and the events taken."""
    state, distance = search.state, search.distance
    size = 0
    for vertex in members:
        distance[vertex] = 0.0
        size = _queue_scan(graph, search, size, vertex, graph.offsets[vertex])
    length, taken = 0.0, 0
    while missing > 0:
        if size == 0 or taken == allowed:
            return np.inf, taken
        time, event = search.times[0], search.events[0]
        size = pop(search.times, search.events, size)
        taken = taken + 1
        if event >= _SCAN:
            size = _scan(graph, search, size, event - _SCAN)
        elif event >= _SETTLE:
            size = _settle(graph, search, size, event - _SETTLE)
        elif unite(
            search.component, state[graph.tail[event], _OWNER], state[graph.head[event], _OWNER]
        ):
            length, missing = length + 2 * time, missing - 1
    return length, taken


@routine
def _is_settled(search: VoronoiSearch, vertex: int) -> bool:
    return search.state[vertex, _VISIT] == search.visit[0] and search.state[vertex, _OWNER] >= 0


@routine
def _queue_scan(
    graph: SpannedGraph, search: VoronoiSearch, size: int, vertex: int, arc: int
) -> int:
    """Queue a vertex's first arc, from `arc` on, that leads out of its component's regions."""
    own = find(search.component, search.state[vertex, _OWNER])
    while arc < graph.offsets[vertex + 1]:
        head = graph.head[arc]
        if (
            not _is_settled(search, head)
            or find(search.component, search.state[head, _OWNER]) != own
        ):
            time = search.distance[vertex] + graph.weight[arc] / 2
            return push(search.times, search.events, size, time, _SCAN + arc)
        arc += 1
    return size


@routine
def _queue_meeting(graph: SpannedGraph, search: VoronoiSearch, size: int, arc: int) -> int:
    tail, head = graph.tail[arc], graph.head[arc]
    if find(search.component, search.state[tail, _OWNER]) == find(
        search.component, search.state[head, _OWNER]
    ):
        return size
    time = (search.distance[tail] + graph.weight[arc] + search.distance[head]) / 2
    return push(search.times, search.events, size, time, _MEET + arc)


@routine
def _scan(graph: SpannedGraph, search: VoronoiSearch, size: int, arc: int) -> int:
    state = search.state
    tail = graph.tail[arc]
    head = graph.head[arc]
    if _is_settled(search, head):
        size = _queue_meeting(graph, search, size, arc)
    else:
        if state[head, _VISIT] != search.visit[0]:
            state[head, _VISIT] = search.visit[0]
            state[head, _OWNER] = -1
            state[head, _WAITING] = -1
            search.distance[head] = np.inf
        search.next_waiting[arc], state[head, _WAITING] = state[head, _WAITING], arc
        arrival = search.distance[tail] + graph.weight[arc]
        if arrival < search.distance[head]:
            search.distance[head] = arrival
            size = push(search.times, search.events, size, arrival, _SETTLE + arc)
    return _queue_scan(graph, search, size, tail, arc + 1)


@routine
def _settle(graph: SpannedGraph, search: VoronoiSearch, size: int, arc: int) -> int:
    state, vertex = search.state, graph.head[arc]
    if state[vertex, _OWNER] >= 0:
        return size
    state[vertex, _OWNER] = state[graph.tail[arc], _OWNER]
    waiting = state[vertex, _WAITING]
    while waiting >= 0:
        size = _queue_meeting(graph, search, size, waiting)
        waiting = search.next_waiting[waiting]
    return _queue_scan(graph, search, size, vertex, graph.offsets[vertex])
