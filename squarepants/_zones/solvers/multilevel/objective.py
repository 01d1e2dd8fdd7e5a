"""Put a problem's aim in the terms of the search: rewards, to be set against the border."""

from typing import Any, NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import BoundedProblem, blended, summed
from squarepants._zones.solvers.assignment.transport import solve_transport
from squarepants._zones.solvers.multilevel.assignment_costs import Ties
from squarepants._zones.solvers.multilevel.graph import Graph, tails

_BORDER_WORTH = 5.0
"""With today's plan, a border 1% shorter is worth moving this many percent more."""

_DUE = (0.007, 0.055)
"""The least and greatest share of the load that counts as having to move, in that trade."""

_TRAVEL_WORTH = 30.0
"""How many times the border's price a node near it typically saves, by the nearer of two depots."""

_CANDIDATES = 8
"""The depots from which each node gets a reward."""

_SEARCHED_TWICE = 50_000


class Aim(NamedTuple):
    ties: Ties
    wanted: Ints | None  # labels to start from, with −1 for none


def aims_of(problem: BoundedProblem, graph: Graph) -> tuple[list[Aim], float]:
    """One search for each, starting from the last one's answer; and a lower bound on travel."""
    n, home, pinned = len(problem.loads), problem.home, problem.fixed
    stays = None if home is None else _for_staying(problem, graph, home)
    if problem.distances is None:
        wanted = next((own for own in (home, pinned, problem.hint) if own is not None), None)
        return [Aim(Ties.of(n, pinned, stays), wanted)], 0.0
    transport = solve_transport(problem)
    priced, plain = _for_nearness(problem, graph, transport.labels, transport.prices)
    if home is not None and stays is not None:
        # Travel only decides among plans that move about as much.
        both = stays + priced * (1 / _TRAVEL_WORTH)
        aims = [Aim(Ties.of(n, pinned, both), np.where(home >= 0, home, transport.labels))]
    else:
        # With prices, nodes are drawn to the balanced optimum. Without, the cost is the true one.
        rewards = [priced, plain] if n <= _SEARCHED_TWICE else [priced]
        aims = [Aim(Ties.of(n, pinned, own), transport.labels) for own in rewards]
    return aims, transport.lower_bound


def _sparse(problem: BoundedProblem, rewards: Floats, nodes: Ints, zones: Ints) -> Any:
    from scipy.sparse import coo_array

    return coo_array((rewards, (nodes, zones)), (len(problem.loads), problem.zones)).tocsr()


def _for_staying(problem: BoundedProblem, graph: Graph, home: Ints) -> Any:
    """Moves and border are each measured by their own scale: what must move, and today's border."""
    loads, nodes = blended(problem.loads), np.flatnonzero(home >= 0)
    loads = loads / (loads.mean() or 1.0) + 0.02  # a row without load should stay too
    held, bounds = summed(home[nodes], problem.loads[nodes], problem.zones), problem.bounds
    over, under = (
        np.maximum(gap, 0).sum(axis=0) for gap in (held - bounds.most, bounds.least - held)
    )
    due = (np.maximum(over, under) / np.maximum(problem.totals, 1e-300)).max()
    # An interleaved plan's own border would be no guide.
    crossing = home[tails(graph)] != home[graph.head]
    border = min(graph.price[crossing].sum() / 2, 4 * np.sqrt(len(home) * problem.zones)) + 1
    rate = border / (_BORDER_WORTH * np.clip(due, *_DUE) * len(home))
    return _sparse(problem, rate * loads[nodes], nodes, home[nodes])


def _for_nearness(problem: BoundedProblem, graph: Graph, labels: Ints, prices: Floats) -> list[Any]:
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
    tail = tails(graph)
    crossing = np.flatnonzero(labels[tail] != labels[graph.head])
    sides = labels[tail[crossing]], labels[graph.head[crossing]]
    with np.errstate(invalid="ignore"):
        own, other = (distances.between(tail[crossing], side) + prices[side] for side in sides)
        steps = abs(own - other)[np.isfinite(own - other)]
    reach = lengths[np.isfinite(lengths)].max(initial=0) + np.ptp(prices) or 1.0
    scale = _TRAVEL_WORTH / (
        max(steps.sum() / max(len(steps), 1), 1e-4 * reach) * (loads.mean() or 1)
    )
    rewards = []
    for costs in (lengths + prices[zones], lengths):
        # Any other depot counts as far off, and one that has no way there as farther still.
        saved = np.where(np.isfinite(costs), 2 * reach - costs, -100 * reach) * loads[nodes, None]
        rewards.append(_sparse(problem, scale * saved.ravel(), nodes.repeat(count), zones.ravel()))
    return rewards
