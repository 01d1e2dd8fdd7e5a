"""A move of the refinement: merge two adjacent zones, and split them along a random spanning tree.

That is ReCom (DeFord, Duchin and Solomon). Here the tree is cut at its best edge.
"""

import numpy as np

from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats
from squarepants._zones.solvers.multilevel.assignment_costs import AssignmentCosts, reward_gain
from squarepants._zones.solvers.multilevel.graph import Graph
from squarepants._zones.solvers.multilevel.partition import (
    BOUNDARY_SIZE,
    COST,
    LOAD,
    ORIENTATIONS,
    PENALTY_WEIGHT,
    PartitionState,
    accepts,
    adjacent_zone,
    keep_if_best,
    penalty,
    relabel,
    set_load,
    violation,
)
from squarepants._zones.solvers.multilevel.random_state import random_below, random_fraction
from squarepants._zones.solvers.multilevel.spanning_tree import Region, draw_tree, gather

_CANDIDATES = 8
"""The most boundary nodes that are drawn to choose the two zones."""


@routine
def recombine(graph: Graph, state: PartitionState, region: Region, temperature: float) -> int:
    """Return the number of nodes that this went over."""
    start, second = _choose_zones(graph, state)
    if second < 0:
        return 0
    first = state.labels[start]
    nodes, edges = gather(graph, state.labels, start, second, region)
    old_cost = _current_edge_cut(state, region, edges)
    crossing_bias = random_fraction(state.rng)
    draw_tree(graph, state.labels, region, nodes, edges, crossing_bias, state.rng)
    root, inner, new_cost, new_score = _best_split(
        graph, state, region, nodes, first, second, old_cost
    )
    old_penalty = 0.0
    for j in range(graph.loads.shape[1]):
        old_penalty += _joint_penalty(
            state.balance, second, first, j, state.balance[second, j, LOAD]
        )
    old_score = old_cost + old_penalty
    if root > 0 and accepts(state, new_score - old_score, temperature):
        outer = second if inner == first else first
        _apply_split(graph, state, region, nodes, root, inner, outer)
        state.totals[COST] += new_cost - old_cost
        keep_if_best(state)
    return nodes


@inlined
def _choose_zones(graph: Graph, state: PartitionState) -> tuple[int, int]:
    """A boundary node, by preference of an infeasible zone; and a zone next to it, or −1."""
    chosen_node, chosen_zone = 0, -1
    for _ in range(_CANDIDATES):
        node = state.boundary[random_below(state.rng, state.counters[BOUNDARY_SIZE])]
        zone = adjacent_zone(graph, state, node)
        if zone >= 0 and (chosen_zone < 0 or _is_infeasible(state.balance, state.labels[node])):
            chosen_node, chosen_zone = node, zone
            if random_fraction(state.rng) < 0.5:
                break
    return chosen_node, chosen_zone


@inlined
def _is_infeasible(balance: Floats, zone: int) -> bool:
    total = 0.0
    for j in range(balance.shape[1]):
        total += penalty(balance, zone, j, 0.0)
    return total > 0


@inlined
def _current_edge_cut(state: PartitionState, region: Region, edges: int) -> float:
    edge_cut = 0.0
    for edge in range(edges):
        tail = region.nodes[region.ends[2 * edge]]
        head = region.nodes[region.ends[2 * edge + 1]]
        edge_cut += region.edge_weight[edge] * (state.labels[tail] != state.labels[head])
    return edge_cut


@inlined
def _best_split(
    graph: Graph,
    state: PartitionState,
    region: Region,
    nodes: int,
    first: int,
    second: int,
    old_cost: float,
) -> tuple[int, int, float, float]:
    """A subtree goes to the *inner* zone and the rest to the *outer*.

    Returns the subtree's root, or 0 for none; the inner zone; the cost; and that plus the penalty.
    """
    orientations = state.counters[ORIENTATIONS]
    old_gain, fixed_to_first, fixed_to_second = 0.0, 0, 0
    if orientations > 1:
        old_gain, fixed_to_first, fixed_to_second = _sum_assignment_costs(
            graph.costs, state, region, nodes, first, second
        )
    best_root, best_inner, best_cost, best_score = 0, second, 0.0, np.inf
    for swapped in range(orientations):
        inner, outer = (first, second) if swapped else (second, first)
        # The subtree must hold all that is fixed to the inner zone, and nothing of the outer's.
        net_fixed = -fixed_to_first if swapped else fixed_to_second
        for root in range(1, nodes):
            cost = region.edge_cut[root]
            if orientations > 1:
                if region.net_fixed[root] != net_fixed:
                    continue
                new_gain = region.gain[0] - region.gain[root] if swapped else region.gain[root]
                cost -= new_gain - old_gain
            if cost >= best_score:
                continue
            score = cost
            for j in range(graph.loads.shape[1]):
                score += _joint_penalty(state.balance, inner, outer, j, region.load[root, j])
            load_change = abs(region.load[root, 0] - state.balance[inner, 0, LOAD])
            is_new = abs(cost - old_cost) + load_change > 1e-9
            if score < best_score and is_new:
                best_root, best_inner = root, inner
                best_cost, best_score = cost, score
    return best_root, best_inner, best_cost, best_score


@inlined
def _sum_assignment_costs(
    costs: AssignmentCosts,
    state: PartitionState,
    region: Region,
    nodes: int,
    first: int,
    second: int,
) -> tuple[float, int, int]:
    """Fill in each subtree's `gain` and `net_fixed`.

    Returns the gain of the nodes that are in the second zone now, and how many are fixed to each.
    """
    old_gain, fixed_to_first, fixed_to_second = 0.0, 0, 0
    for step in range(nodes):
        node = region.nodes[region.preorder[step]]
        region.gain[step] = reward_gain(costs, node, first, second)
        old_gain += region.gain[step] * (state.labels[node] == second)
        in_first = int(costs.fixed[node] == first)
        in_second = int(costs.fixed[node] == second)
        fixed_to_first += in_first
        fixed_to_second += in_second
        region.net_fixed[step] = in_second - in_first
    for step in range(nodes - 1, 0, -1):
        region.gain[region.parent[step]] += region.gain[step]
        region.net_fixed[region.parent[step]] += region.net_fixed[step]
    return old_gain, fixed_to_first, fixed_to_second


@inlined
def _joint_penalty(balance: Floats, zone: int, other: int, j: int, load: float) -> float:
    """If two zones share their load j so that the first has `load`."""
    rest = balance[zone, j, LOAD] + balance[other, j, LOAD] - load
    weight = (balance[zone, j, PENALTY_WEIGHT] + balance[other, j, PENALTY_WEIGHT]) / 2
    return weight * (violation(balance, zone, j, load) + violation(balance, other, j, rest))


@inlined
def _apply_split(
    graph: Graph,
    state: PartitionState,
    region: Region,
    nodes: int,
    root: int,
    inner: int,
    outer: int,
) -> None:
    for step in range(nodes):
        node = region.nodes[region.preorder[step]]
        in_subtree = root <= step < root + region.size[root]
        zone = inner if in_subtree else outer
        if state.labels[node] != zone:
            relabel(graph, state, node, zone)
    for j in range(graph.loads.shape[1]):
        set_load(state, inner, j, region.load[root, j])
        set_load(state, outer, j, region.load[0, j] - region.load[root, j])
