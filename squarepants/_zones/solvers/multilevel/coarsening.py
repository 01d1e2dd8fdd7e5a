"""Coarsening: contract a heavy-edge matching, again and again.

An edge from a node to its neighbour u is rated weight² / (weighted degree of u), with some noise.
Only nodes with one label are matched, so a partition survives on every level.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._zones.solvers.multilevel.graph import Graph, contracted
from squarepants._zones.solvers.multilevel.random_state import (
    RandomState,
    random_below,
    random_fraction,
)

COARSEST = 16
"""The nodes for each zone at which coarsening ends."""

_STALLED = 0.93
"""Coarsening ends early if a matching leaves this share of the nodes."""

_RATING_NOISE = 0.3

_SHUFFLED = 256
"""Nodes are taken in random order, but only within runs of this many, which keeps them in cache."""


class Contraction(NamedTuple):
    """One level of the coarsening."""

    fine_graph: Graph
    coarse_node: Ints  # the node of the next coarser graph that holds each: METIS's cmap


def coarsen(
    graph: Graph, labels: Ints, totals: Floats, zones: int, nodes_per_zone: int, rng: RandomState
) -> tuple[list[Contraction], Graph, Ints]:
    """The levels from the finest on, the coarsest graph, and its labels.

    `totals` holds the sum of each load.
    """
    levels = []
    several_loads = len(totals) > 1
    zone_weight = (1.0 if several_loads else totals[0]) / zones
    max_node_weight = 3 * zone_weight / nodes_per_zone
    while len(labels) > 1.5 * nodes_per_zone * zones:
        if several_loads:
            node_weight = (graph.loads / np.maximum(totals, 1e-300)).max(axis=1)
        else:
            node_weight = graph.loads[:, 0]
        coarse_node = _matching(graph, labels, node_weight, max_node_weight, rng)
        count = coarse_node.max() + 1
        if count < zones or count >= _STALLED * len(labels):
            break
        levels.append(Contraction(graph, coarse_node))
        coarse_labels = np.empty(count, np.int64)
        coarse_labels[coarse_node] = labels
        graph, labels = contracted(graph, coarse_node), coarse_labels
    return levels, graph, labels


def _matching(
    graph: Graph, labels: Ints, node_weight: Floats, max_node_weight: float, rng: RandomState
) -> Ints:
    """The coarse node of each node."""
    n = len(labels)
    order = np.arange(n, dtype=np.int64)
    weighted_degree = np.zeros(n)
    coarse_weight = np.zeros(n)
    coarse_node = np.full(n, -1, np.int64)
    _match(
        graph,
        labels,
        for_kernel(node_weight),
        max_node_weight,
        rng,
        order,
        weighted_degree,
        coarse_weight,
        coarse_node,
    )
    return coarse_node


@kernel
def _match(
    graph: Graph,
    labels: Ints,
    node_weight: Floats,
    max_node_weight: float,
    rng: RandomState,
    order: Ints,
    weighted_degree: Floats,
    coarse_weight: Floats,
    coarse_node: Ints,
) -> None:
    for node in range(len(order)):
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            weighted_degree[node] += graph.edge_weight[arc]
        earlier = node - random_below(rng, node % _SHUFFLED + 1)
        order[node], order[earlier] = order[earlier], order[node]
    count = 0
    for node in order:
        if coarse_node[node] >= 0:
            continue
        mate, best_rating = -1, -1.0
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            head = graph.head[arc]
            is_matched = coarse_node[head] >= 0
            head_weight = coarse_weight[coarse_node[head]] if is_matched else node_weight[head]
            if labels[head] != labels[node] or node_weight[node] + head_weight > max_node_weight:
                continue
            # A node joins a finished pair only across most of its degree, as a dead end does.
            if is_matched and 2 * graph.edge_weight[arc] <= weighted_degree[node]:
                continue
            rating = graph.edge_weight[arc] ** 2 / (weighted_degree[head] + 1e-300)
            rating *= 1 + _RATING_NOISE * random_fraction(rng)
            if rating > best_rating:
                mate, best_rating = head, rating
        if mate >= 0 and coarse_node[mate] >= 0:
            coarse_node[node] = coarse_node[mate]
        else:
            coarse_node[node] = count
            if mate >= 0:
                coarse_node[mate] = count
                coarse_weight[count] = node_weight[mate]
            count += 1
        coarse_weight[coarse_node[node]] += node_weight[node]
