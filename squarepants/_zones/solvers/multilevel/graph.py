"""A simple graph in compressed sparse rows, with loads on its nodes and weights on its edges."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Flags, Floats, Ints, for_kernel
from squarepants._structures.graphs import Edges, adjacency_of
from squarepants._zones.solvers.multilevel.assignment_costs import AssignmentCosts, renumbering


class Graph(NamedTuple):
    """An edge is two opposite arcs. Those out of node v are ``offsets[v]:offsets[v + 1]``."""

    offsets: Ints  # METIS's xadj
    head: Ints  # of each arc: adjncy
    edge_weight: Floats  # of each arc: adjwgt
    loads: Floats  # nodes × loads: vwgt
    costs: AssignmentCosts


def graph_of(edges: Edges, loads: Floats, fixed: Ints | None = None) -> Graph:
    """Loops are dropped, and parallel edges become one, with the sum of their weights."""
    n = len(loads)
    offsets, head, edge = adjacency_of(np.ascontiguousarray(edges.ends), n)
    costs = AssignmentCosts.of(n, fixed)
    multigraph = Graph(offsets, head, edges.weights[edge], for_kernel(loads), costs)
    return contracted(multigraph, np.arange(n, dtype=np.int64))


def tails(graph: Graph) -> Ints:
    """The node that each arc leaves."""
    return np.repeat(np.arange(len(graph.loads), dtype=np.int64), np.diff(graph.offsets))


def total_loads(graph: Graph) -> Floats:
    return np.array([column.sum() for column in graph.loads.T], np.float64)


def cut_arcs(graph: Graph, labels: Ints) -> Flags:
    """Whether each arc runs between two zones."""
    tail_labels = np.repeat(labels, np.diff(graph.offsets))
    return tail_labels != labels[graph.head]


def edge_cut(graph: Graph, labels: Ints) -> float:
    return float(graph.edge_weight[cut_arcs(graph, labels)].sum() / 2)


def cost_of(graph: Graph, labels: Ints) -> float:
    return edge_cut(graph, labels) - graph.costs.total_reward(labels)


def induced(graph: Graph, nodes: Ints, zones: Ints) -> Graph:
    """The subgraph on some nodes, which are to make some of the zones."""
    number = renumbering(nodes, len(graph.loads))[:-1]
    subgraph = contracted(graph, number)
    return subgraph._replace(costs=subgraph.costs.among(zones))


def contracted(graph: Graph, coarse_node: Ints) -> Graph:
    """The quotient graph. A node whose coarse node is −1 is left out."""
    count = int(coarse_node.max()) + 1
    coarse = Graph(
        offsets=np.zeros(count + 1, np.int64),
        head=np.empty(len(graph.head), np.int64),
        edge_weight=np.empty(len(graph.head)),
        loads=np.zeros((count, graph.loads.shape[1])),
        costs=graph.costs.contracted(coarse_node, count),
    )
    first_member = np.full(count, -1, np.int64)
    next_member = np.empty(len(coarse_node), np.int64)
    last_arc_to = np.full(count, -1, np.int64)
    _contract(graph, coarse_node, first_member, next_member, last_arc_to, coarse)
    arcs = coarse.offsets[-1]
    return coarse._replace(
        head=coarse.head[:arcs].copy(), edge_weight=coarse.edge_weight[:arcs].copy()
    )


@kernel
def _contract(
    graph: Graph,
    coarse_node: Ints,
    first_member: Ints,
    next_member: Ints,
    last_arc_to: Ints,
    coarse: Graph,
) -> None:
    for node in range(len(coarse_node)):
        if coarse_node[node] >= 0:
            next_member[node] = first_member[coarse_node[node]]
            first_member[coarse_node[node]] = node
    arcs = 0
    for tail in range(len(first_member)):
        node = first_member[tail]
        while node >= 0:
            for j in range(graph.loads.shape[1]):
                coarse.loads[tail, j] += graph.loads[node, j]
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                head = coarse_node[graph.head[arc]]
                if head == tail or head < 0:
                    continue
                if last_arc_to[head] < coarse.offsets[tail]:  # none from this tail yet
                    last_arc_to[head] = arcs
                    coarse.head[arcs] = head
                    coarse.edge_weight[arcs] = 0.0
                    arcs += 1
                coarse.edge_weight[last_arc_to[head]] += graph.edge_weight[arc]
            node = next_member[node]
        coarse.offsets[tail + 1] = arcs
