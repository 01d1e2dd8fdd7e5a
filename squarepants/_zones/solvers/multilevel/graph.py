"""A simple graph with loads on each node and a price on each edge, and coarser copies of it."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._structures.graphs import Edges, adjacency_of
from squarepants._zones.solvers.multilevel.assignment_costs import Ties
from squarepants._zones.solvers.multilevel.random_state import Dice, below, fraction


class Graph(NamedTuple):
    """The arcs out of v are ``offsets[v]:offsets[v + 1]``."""

    offsets: Ints
    head: Ints
    price: Floats
    loads: Floats  # nodes × loads
    ties: Ties


def graph_of(edges: Edges, loads: Floats, pinned: Ints | None = None) -> Graph:
    """Loops are dropped, and parallel edges become one, at the sum of their prices."""
    n = len(loads)
    offsets, head, edge = adjacency_of(np.ascontiguousarray(edges.ends), n)
    graph = Graph(offsets, head, edges.weights[edge], for_kernel(loads), Ties.of(n, pinned))
    return contracted(graph, np.arange(n, dtype=np.int64))


def tails(graph: Graph) -> Ints:
    return np.repeat(np.arange(len(graph.loads), dtype=np.int64), np.diff(graph.offsets))


def cost_of(graph: Graph, labels: Ints) -> float:
    """The border, less the rewards."""
    crossing = np.repeat(labels, np.diff(graph.offsets)) != labels[graph.head]
    return float(graph.price[crossing].sum() / 2) - graph.ties.earned(labels)


def induced(graph: Graph, nodes: Ints, zones: Ints) -> Graph:
    """The graph on some nodes, which are to make some of the zones."""
    number = np.full(len(graph.loads), -1, np.int64)
    number[nodes] = np.arange(len(nodes), dtype=np.int64)
    part = contracted(graph, number)
    return part._replace(ties=part.ties.among(zones))


def contracted(graph: Graph, group: Ints) -> Graph:
    """The graph of the groups of nodes. Those in group −1 are left out."""
    count, arcs = int(group.max()) + 1, len(graph.head)
    new = Graph(
        offsets=np.zeros(count + 1, np.int64),
        head=np.empty(arcs, np.int64),
        price=np.empty(arcs),
        loads=np.zeros((count, graph.loads.shape[1])),
        ties=graph.ties.contracted(group, count),
    )
    first, slot = np.full(count, -1, np.int64), np.full(count, -1, np.int64)
    _contract(graph, group, first, np.empty(len(group), np.int64), slot, new)
    return new._replace(
        head=new.head[: new.offsets[-1]].copy(), price=new.price[: new.offsets[-1]].copy()
    )


@kernel
def _contract(graph: Graph, group: Ints, first: Ints, after: Ints, slot: Ints, new: Graph) -> None:
    """`first` and `after` list each group's nodes, and `slot` finds the last arc to each group."""
    for node in range(len(group)):
        if group[node] >= 0:
            after[node], first[group[node]] = first[group[node]], node
    arcs = 0
    for own in range(len(first)):
        node = first[own]
        while node >= 0:
            for j in range(graph.loads.shape[1]):
                new.loads[own, j] += graph.loads[node, j]
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                other = group[graph.head[arc]]
                if other == own or other < 0:
                    continue
                if slot[other] < new.offsets[own]:
                    slot[other], new.head[arcs], new.price[arcs] = arcs, other, 0.0
                    arcs += 1
                new.price[slot[other]] += graph.price[arc]
            node = after[node]
        new.offsets[own + 1] = arcs


def pair_up(graph: Graph, labels: Ints, loads: Floats, heaviest: float, dice: Dice) -> Ints:
    """Groups of a few neighbours with one label, which share much border for their size."""
    n = len(labels)
    group, order = np.full(n, -1, np.int64), np.arange(n, dtype=np.int64)
    _pair_up(
        graph, labels, for_kernel(loads), heaviest, dice, order, np.zeros(n), np.zeros(n), group
    )
    return group


_SHUFFLED = 256
"""Nodes are taken in random order, but only within runs of this many, which keeps them in cache."""


@kernel
def _pair_up(
    graph: Graph,
    labels: Ints,
    loads: Floats,
    heaviest: float,
    dice: Dice,
    order: Ints,
    girth: Floats,
    held: Floats,
    group: Ints,
) -> None:
    for node in range(len(order)):
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            girth[node] += graph.price[arc]
        other = node - below(dice, node % _SHUFFLED + 1)
        order[node], order[other] = order[other], order[node]
    groups = 0
    for node in order:
        if group[node] >= 0:
            continue
        best, most = -1, -1.0
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            other = graph.head[arc]
            taken = group[other] >= 0
            load = loads[node] + (held[group[other]] if taken else loads[other])
            if labels[other] != labels[node] or load > heaviest:
                continue
            # A node joins a finished pair only across most of its own border, as a dead end does.
            if taken and 2 * graph.price[arc] <= girth[node]:
                continue
            score = graph.price[arc] ** 2 / (girth[other] + 1e-300) * (1 + 0.3 * fraction(dice))
            if score > most:
                best, most = other, score
        if best >= 0 and group[best] >= 0:
            group[node] = group[best]
        else:
            group[node], groups = groups, groups + 1
            if best >= 0:
                group[best], held[group[node]] = group[node], loads[best]
        held[group[node]] += loads[node]
