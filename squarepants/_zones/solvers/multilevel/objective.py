"""The rewards r(v, i) of the objective, which are set against the edge cut.

    staying:    r(v, home of v) = rate × load of v
    proximity:  r(v, i) = scale × load of v × (2 × reach − distance from v to depot i − price of i)

The prices are the duals of the transport problem, and the reach bounds a distance plus a price.
The rate and the scale turn loads into edge weight, by the constants below.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import BoundedProblem, blended, summed
from squarepants._zones.solvers.assignment.transport import solve_transport
from squarepants._zones.solvers.multilevel.assignment_costs import (
    AssignmentCosts,
    RewardMatrix,
    reward_matrix,
)
from squarepants._zones.solvers.multilevel.graph import Graph, cut_arcs, edge_cut, tails

_CUT_WORTH = 5.0
"""With today's plan, an edge cut 1% shorter is worth moving this many percent more."""

_MUST_MOVE = (0.007, 0.055)
"""The least and greatest share of the load that counts as having to move, in that trade."""

_TRAVEL_WORTH = 30.0
"""How many times an edge's weight a boundary node typically saves, by the nearer of two depots."""

_SHAPE_WORTH = 0.1
"""With several loads, an edge cut 1% shorter is worth this many percent more travel.

A zone could otherwise balance them by picking single nodes from its neighbours, along fingers that
save next to no travel.
"""

_CANDIDATES = 8
"""The depots from which each node gets a reward."""

_SEARCHED_TWICE = 50_000


class Objective(NamedTuple):
    costs: AssignmentCosts
    initial: Ints | None  # labels to start from, with −1 for none


def objectives_of(problem: BoundedProblem, graph: Graph) -> tuple[list[Objective], float]:
    """One search for each, starting from the last one's labels; and a lower bound on travel."""
    n, home, fixed = len(problem.loads), problem.home, problem.fixed
    staying = None if home is None else _for_staying(problem, graph, home)
    if problem.distances is None:
        initial = next((own for own in (home, fixed, problem.hint) if own is not None), None)
        return [Objective(AssignmentCosts.of(n, fixed, staying), initial)], 0.0
    transport = solve_transport(problem)
    priced, plain = _for_proximity(problem, graph, transport.labels, transport.prices)
    if home is not None and staying is not None:
        # Travel only decides among plans that move about as much.
        rewards = [staying + priced * (1 / _TRAVEL_WORTH)]
        initial = np.where(home >= 0, home, transport.labels)
    else:
        # With prices, nodes are drawn to the balanced optimum. Without, the cost is the true one.
        rewards = [priced, plain] if n <= _SEARCHED_TWICE else [priced]
        initial = transport.labels
    objectives = [Objective(AssignmentCosts.of(n, fixed, own), initial) for own in rewards]
    return objectives, transport.lower_bound


def _for_staying(problem: BoundedProblem, graph: Graph, home: Ints) -> RewardMatrix:
    """Migration is measured by the load that must move, and the edge cut by today's."""
    n, nodes = len(home), np.flatnonzero(home >= 0)
    loads = blended(problem.loads)
    loads = loads / (loads.mean() or 1.0) + 0.02  # a row without load should stay too
    zone_loads = summed(home[nodes], problem.loads[nodes], problem.zones)
    surplus = np.maximum(zone_loads - problem.bounds.most, 0).sum(axis=0)
    deficit = np.maximum(problem.bounds.least - zone_loads, 0).sum(axis=0)
    must_move = (np.maximum(surplus, deficit) / np.maximum(problem.totals, 1e-300)).max()
    # An interleaved plan's own edge cut would be no guide.
    typical_cut = min(edge_cut(graph, home), 4 * np.sqrt(n * problem.zones)) + 1
    rate = typical_cut / (_CUT_WORTH * np.clip(must_move, *_MUST_MOVE) * n)
    return reward_matrix(rate * loads[nodes], nodes, home[nodes], (n, problem.zones))


def _for_proximity(
    problem: BoundedProblem, graph: Graph, labels: Ints, prices: Floats
) -> list[RewardMatrix]:
    """Rewards by distance plus price, and by distance alone."""
    assert problem.distances is not None
    distances, loads, k = problem.distances, problem.loads[:, 0], problem.zones
    nodes, every = np.flatnonzero(loads > 0), np.arange(k, dtype=np.int64)
    count = min(k, _CANDIDATES)

    def nearest(span: tuple[int, int]) -> tuple[Ints, Floats]:
        lengths = distances.between(nodes[slice(*span), None], every)
        zones = np.argpartition(lengths + prices, count - 1, axis=1)[:, :count]
        return zones, np.take_along_axis(lengths, zones, 1)

    found = threads.run(nearest, threads.spans(len(nodes), threads.GRAIN // 8) or [(0, 0)])
    zones, lengths = map(np.concatenate, zip(*found, strict=True))
    is_cut = cut_arcs(graph, labels)
    boundary = tails(graph)[is_cut]
    own_zone, other_zone = labels[boundary], labels[graph.head[is_cut]]
    with np.errstate(invalid="ignore"):
        own_cost = distances.between(boundary, own_zone) + prices[own_zone]
        other_cost = distances.between(boundary, other_zone) + prices[other_zone]
        savings = abs(own_cost - other_cost)
    savings = savings[np.isfinite(savings)]
    reach = (lengths[np.isfinite(lengths)].max(initial=0) + np.ptp(prices)) or 1.0
    typical_saving = max(savings.sum() / max(len(savings), 1), 1e-4 * reach)
    scale = float(_TRAVEL_WORTH / (typical_saving * (loads.mean() or 1)))
    unreachable = -100 * reach
    if len(problem.limits) > 1 and problem.home is None:
        own_lengths = distances.between(nodes, labels[nodes])
        travel = float(loads[nodes] @ np.where(np.isfinite(own_lengths), own_lengths, 0.0))
        if travel > 0:
            for_shape = min(scale, (edge_cut(graph, labels) + 1) / (_SHAPE_WORTH * travel))
            unreachable *= scale / for_shape  # no shape is worth that
            scale = for_shape
    rows, shape = nodes.repeat(count), (len(loads), k)
    rewards = []
    for costs in (lengths + prices[zones], lengths):
        # Any other depot counts as far off, and one that has no way there as farther still.
        saved = np.where(np.isfinite(costs), 2 * reach - costs, unreachable) * loads[nodes, None]
        rewards.append(reward_matrix(scale * saved.ravel(), rows, zones.ravel(), shape))
    return rewards
