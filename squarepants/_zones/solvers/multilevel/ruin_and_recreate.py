"""Ruin and recreate: partition a few adjacent zones anew, around one that is infeasible."""

from collections.abc import Callable

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import Bounds, summed
from squarepants._zones.solvers.multilevel.graph import Graph, contracted, induced
from squarepants._zones.solvers.multilevel.partition import new_state, violations_of
from squarepants._zones.solvers.multilevel.random_state import new_random_state
from squarepants._zones.solvers.multilevel.refinement import MILD, Schedule, refine

_ZONES_RUINED = (3, 4, 6, 3, 5, 8)
"""In each attempt, in turn."""


def ruin_and_recreate(
    graph: Graph,
    labels: Ints,
    bounds: Bounds,
    scale: Floats,
    attempt: int,
    max_sweeps: int,
    seeds: tuple[int, ...],
    partition_afresh: Callable[[Graph, Bounds], Ints],
) -> tuple[Ints, Ints]:
    """The nodes of some zones, and new labels for them, which need not be better."""
    random = np.random.default_rng(seeds)
    count = _ZONES_RUINED[attempt % len(_ZONES_RUINED)]
    zones = _zones_to_ruin(graph, labels, bounds, scale, count, random)
    nodes = np.flatnonzero(np.isin(labels, zones))
    subgraph, own_bounds = induced(graph, nodes, zones), bounds.of(zones)
    own_labels = np.searchsorted(zones, labels[nodes])
    if random.random() < 0.5 and subgraph.costs.is_empty:
        own_labels = partition_afresh(subgraph, own_bounds)
        loads = summed(own_labels, subgraph.loads, len(zones))
        if not own_bounds.excess(loads).any():
            return nodes, zones[own_labels]
    # Recombining on the finest graph can move what no flip can, such as a dead end.
    affordable_sweeps = max(150_000 * len(zones) // len(nodes) // 8, 24)
    schedule = Schedule(
        sweeps=min(max_sweeps, affordable_sweeps),
        recombinations=1.0,
        first_temperature=MILD * (1 + 3 * random.random()),
    )
    state = new_state(subgraph, own_labels, own_bounds, scale, new_random_state(*seeds))
    return nodes, zones[refine(subgraph, state, schedule)]


def _zones_to_ruin(
    graph: Graph,
    labels: Ints,
    bounds: Bounds,
    scale: Floats,
    count: int,
    random: np.random.Generator,
) -> Ints:
    """In order. Neighbours are preferred that lie close, and bring the total near its target."""
    quotient = contracted(graph, labels)
    zones = len(quotient.loads)
    odds = np.sqrt(violations_of(quotient.loads, bounds, scale).sum(axis=1))
    chosen = [int(random.choice(zones, p=odds / odds.sum()))]
    slack = (bounds.most - bounds.least).mean(axis=0) / 2 + scale / 100
    surplus = (quotient.loads - (bounds.least + bounds.most) / 2) / slack
    contacts = np.zeros(zones)
    while len(chosen) < min(count, zones):
        last = chosen[-1]
        neighbours = quotient.head[quotient.offsets[last] : quotient.offsets[last + 1]]
        contacts[neighbours] += 3 if len(chosen) == 1 else 1
        contacts[chosen] = 0
        imbalance_with = abs(surplus[chosen].sum(axis=0) + surplus).max(axis=1)
        odds = contacts / (1 + imbalance_with)
        chosen.append(int(random.choice(zones, p=odds / odds.sum())))
    return np.sort(np.array(chosen, np.int64))
