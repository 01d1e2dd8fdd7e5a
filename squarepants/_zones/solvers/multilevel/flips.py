"""A move of the refinement: one boundary node goes from its *source* zone to a *target* zone."""

from squarepants._runtime.jit import inlined, routine
from squarepants._zones.solvers.multilevel.assignment_costs import reward_gain
from squarepants._zones.solvers.multilevel.graph import Graph
from squarepants._zones.solvers.multilevel.partition import (
    BOUNDARY_SIZE,
    COST,
    LOAD,
    STAMP,
    PartitionState,
    accepts,
    adjacent_zone,
    keep_if_best,
    penalty,
    relabel,
    set_load,
)

_DETOUR = 48
"""The most nodes that are searched for a way around one that is to be flipped."""

_WATCHED = 400
"""In a graph of up to this many nodes, every state is a candidate for the best."""


@routine
def flip_along_boundary(graph: Graph, state: PartitionState, temperature: float) -> None:
    """Try each node of the boundary list, and drop those that have become interior."""
    i = 0
    for _ in range(state.counters[BOUNDARY_SIZE]):
        if i >= state.counters[BOUNDARY_SIZE]:
            break
        node = state.boundary[i]
        target = adjacent_zone(graph, state, node)
        if target >= 0:
            _try_flip(graph, state, node, target, temperature)
            i += 1
        else:
            state.counters[BOUNDARY_SIZE] -= 1
            state.in_boundary[node] = False
            state.boundary[i] = state.boundary[state.counters[BOUNDARY_SIZE]]


@inlined
def _try_flip(
    graph: Graph, state: PartitionState, node: int, target: int, temperature: float
) -> None:
    source, balance = state.labels[node], state.balance
    cut_delta, internal_degree = 0.0, 0
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        label = state.labels[graph.head[arc]]
        cut_delta += graph.edge_weight[arc] * (int(label == source) - int(label == target))
        internal_degree += label == source
    if internal_degree == 0 or graph.costs.fixed[node] >= 0:
        return
    cost_delta = cut_delta - reward_gain(graph.costs, node, source, target)
    delta = cost_delta
    for j in range(graph.loads.shape[1]):
        delta += penalty(balance, source, j, -graph.loads[node, j])
        delta += penalty(balance, target, j, graph.loads[node, j])
        delta -= penalty(balance, source, j, 0.0) + penalty(balance, target, j, 0.0)
    if not accepts(state, delta, temperature):
        return
    if internal_degree > 1 and not _stays_connected(graph, state, node, internal_degree):
        return
    relabel(graph, state, node, target)
    for j in range(graph.loads.shape[1]):
        set_load(state, source, j, balance[source, j, LOAD] - graph.loads[node, j])
        set_load(state, target, j, balance[target, j, LOAD] + graph.loads[node, j])
    state.totals[COST] += cost_delta
    if len(state.labels) <= _WATCHED:
        keep_if_best(state)


@inlined
def _stays_connected(graph: Graph, state: PartitionState, node: int, internal_degree: int) -> bool:
    """Whether a short search joins the node's neighbours in its own zone without it."""
    zone = state.labels[node]
    state.counters[STAMP] += 2
    sought, reached = state.counters[STAMP] - 1, state.counters[STAMP]
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if state.labels[graph.head[arc]] == zone:
            state.visited[graph.head[arc]] = sought
            state.queue[0] = graph.head[arc]
    state.visited[node] = reached
    state.visited[state.queue[0]] = reached
    missing = internal_degree - 1
    queued, done = 1, 0
    while done < min(queued, _DETOUR):
        tail = state.queue[done]
        first = graph.offsets[tail]
        stop = min(graph.offsets[tail + 1], first + 4 * _DETOUR)
        for arc in range(first, stop):
            head = graph.head[arc]
            if state.labels[head] == zone and state.visited[head] != reached:
                missing -= state.visited[head] == sought
                if missing == 0:
                    return True
                state.visited[head] = reached
                state.queue[queued] = head
                queued += 1
        done += 1
    return False
