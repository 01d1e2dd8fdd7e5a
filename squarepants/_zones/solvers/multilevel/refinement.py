"""Refinement: simulated annealing of the cost plus the penalties.

Its two moves, in `flips` and `recombination`, both keep every zone connected. A *sweep* tries a
flip at each boundary node, then some recombinations, and then adapts the penalty weights.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.solvers.multilevel.assignment_costs import (
    FORBIDDEN,
    AssignmentCosts,
    reward_gain,
)
from squarepants._zones.solvers.multilevel.flips import flip_along_boundary
from squarepants._zones.solvers.multilevel.graph import Graph, cut_arcs, tails
from squarepants._zones.solvers.multilevel.partition import (
    BEST_VIOLATION,
    BOUNDARY_SIZE,
    PENALTY_WEIGHT,
    PartitionState,
    keep_if_best,
    penalty,
)
from squarepants._zones.solvers.multilevel.recombination import recombine
from squarepants._zones.solvers.multilevel.spanning_tree import Region, new_region

HOT, WARM, MILD = 1.5, 0.8, 0.5
"""The first temperature: for an initial partition, a further V-cycle, and each finer level."""

_COLD = 0.1
"""The last temperature above zero."""

_STAGES = 12
"""The temperatures from the first to the last."""

_MIN_PENALTY_WEIGHT, _MAX_PENALTY_WEIGHT = 0.1, 1e4
_PENALTY_INCREASE = 1.15

_REWARD_SHARE = 0.3
"""Temperatures rise by this share of the reward that a flip typically gains or loses."""

_LONG_BOUNDARY = 10_000
"""A cut of more arcs than this gets fewer sweeps."""

_WORK_PER_CALL = 1 << 21


class Schedule(NamedTuple):
    sweeps: int
    recombinations: float  # for each zone and sweep
    first_temperature: float  # in units of the cost of a typical move


def refine(graph: Graph, state: PartitionState, schedule: Schedule) -> Ints:
    """The best labels that were met."""
    is_cut = cut_arcs(graph, state.labels)
    unit = _typical_move_cost(graph, state.labels, is_cut)
    state.balance[:, :, PENALTY_WEIGHT] = unit
    region = new_region(graph)
    recombinations = math.ceil(schedule.recombinations * len(state.balance))
    share = min(_LONG_BOUNDARY / (is_cut.sum() + 1), 1.0) ** 0.5
    sweeps_per_stage = max(int(schedule.sweeps * share) // _STAGES, 1)
    for temperature in [*np.geomspace(schedule.first_temperature, _COLD, _STAGES), 0.0]:
        sweeps = sweeps_per_stage
        while sweeps > 0:
            threads.checkpoint()
            sweeps -= _sweep(graph, state, region, sweeps, recombinations, temperature * unit, unit)
    if graph.costs.has_rewards:
        # Rewards hold many zones at their very bounds, and seldom within them all at once.
        for _ in range(_STAGES):
            if state.totals[BEST_VIOLATION] > 0:
                state.balance[:, :, PENALTY_WEIGHT] *= _PENALTY_INCREASE**2
                _sweep(graph, state, region, 4, 0, _COLD * unit, unit)
    return state.best_labels


def _typical_move_cost(graph: Graph, labels: Ints, is_cut: Flags) -> float:
    """The unit of temperatures and of penalty weights."""
    weights = graph.edge_weight[is_cut & (graph.edge_weight > 0)]
    cost = float(weights.mean()) if len(weights) else 1.0
    if graph.costs.has_rewards:
        nodes = tails(graph)[is_cut]
        targets = labels[graph.head[is_cut]]
        stakes = np.empty(len(nodes))
        _rewards_at_stake(graph.costs, nodes, labels[nodes], targets, stakes)
        stakes[stakes > FORBIDDEN / 2] = 0.0
        if stakes.any():
            cost += _REWARD_SHARE * float(np.median(stakes[stakes > 0]))
    return cost


@kernel
def _rewards_at_stake(
    costs: AssignmentCosts, nodes: Ints, sources: Ints, targets: Ints, stakes: Floats
) -> None:
    for i in range(len(nodes)):
        stakes[i] = abs(reward_gain(costs, nodes[i], sources[i], targets[i]))


@kernel
def _sweep(
    graph: Graph,
    state: PartitionState,
    region: Region,
    sweeps: int,
    recombinations: int,
    temperature: float,
    unit: float,
) -> int:
    """Make up to so many sweeps, and return how many."""
    nodes, zones = len(state.labels), len(state.balance)
    done = work = 0
    while done < sweeps and work < _WORK_PER_CALL:
        flip_along_boundary(graph, state, temperature)
        keep_if_best(state)
        nodes_recombined = 0
        for _ in range(recombinations):
            # However uneven the zones, a sweep goes over the graph only a few times.
            if nodes_recombined * zones <= 4 * recombinations * nodes:
                nodes_recombined += recombine(graph, state, region, temperature)
        _adapt_penalty_weights(state.balance, unit)
        work += state.counters[BOUNDARY_SIZE] + 4 * nodes_recombined
        done += 1
    return done


@inlined
def _adapt_penalty_weights(balance: Floats, unit: float) -> None:
    lowest, highest = _MIN_PENALTY_WEIGHT * unit, _MAX_PENALTY_WEIGHT * unit
    for zone in range(len(balance)):
        for j in range(balance.shape[1]):
            is_infeasible = penalty(balance, zone, j, 0.0) > 0
            factor = _PENALTY_INCREASE if is_infeasible else 1 / _PENALTY_INCREASE**0.3
            weight = balance[zone, j, PENALTY_WEIGHT] * factor
            balance[zone, j, PENALTY_WEIGHT] = min(max(weight, lowest), highest)
