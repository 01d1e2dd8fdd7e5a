"""The paper's step: draw a random spanning tree of a region, to be split at one edge.

Both parts are connected whichever edge is taken. One sweep up the tree gives the load and the
edge cut of every subtree, so all edges can be compared.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import find, unite
from squarepants._zones.solvers.multilevel.graph import Graph
from squarepants._zones.solvers.multilevel.random_state import RandomState, random_fraction

_BUCKETS = 64
"""Edges are sorted only as finely as this."""


class Region(NamedTuple):
    """A connected subgraph and its spanning tree, in buffers that are large enough for any.

    A node's *local* number is its position in `nodes`, and its *step* that in the tree's preorder.
    The subtree at step i is the next ``size[i]`` steps. Edge e has the arcs 2e and 2e + 1.
    """

    nodes: Ints
    local: Ints  # of each node of the graph while it is gathered, and else −1
    ends: Ints  # the local tail of each arc
    edge_weight: Floats
    # For Kruskal's algorithm:
    bucket: Ints  # of each edge
    bucket_start: Ints
    sorted_edges: Ints
    set_parent: Ints  # a union-find forest
    first_arc: Ints  # with `next_arc`, a linked list for each node
    next_arc: Ints
    # The tree:
    preorder: Ints  # the local node at each step
    step: Ints  # of each local node
    parent: Ints  # of each step, as a step
    # Of the subtree at each step:
    size: Ints
    load: Floats  # steps × loads
    edge_cut: Floats
    gain: Floats  # in reward, in a recombination's second zone over its first
    net_fixed: Ints  # the nodes that are fixed to the second zone, less those to the first


def new_region(graph: Graph) -> Region:
    nodes, arcs = len(graph.loads), len(graph.head)
    edges = arcs // 2
    return Region(
        nodes=np.empty(nodes, np.int64),
        local=np.full(nodes, -1, np.int64),
        ends=np.empty(arcs, np.int64),
        edge_weight=np.empty(edges),
        bucket=np.empty(edges, np.int64),
        bucket_start=np.empty(_BUCKETS + 1, np.int64),
        sorted_edges=np.empty(edges, np.int64),
        set_parent=np.empty(nodes, np.int64),
        first_arc=np.empty(nodes, np.int64),
        next_arc=np.empty(arcs, np.int64),
        preorder=np.empty(nodes, np.int64),
        step=np.empty(nodes, np.int64),
        parent=np.empty(nodes, np.int64),
        size=np.empty(nodes, np.int64),
        load=np.empty(graph.loads.shape),
        edge_cut=np.empty(nodes),
        gain=np.empty(nodes),
        net_fixed=np.empty(nodes, np.int64),
    )


@routine
def gather(
    graph: Graph, labels: Ints, start: int, other_zone: int, region: Region
) -> tuple[int, int]:
    """Make the region of `start`'s zone and the other. Count its nodes and its edges."""
    zone, nodes, local = labels[start], region.nodes, region.local
    nodes[0] = start
    local[start] = 0
    count, edges, done = 1, 0, 0
    while done < count:
        tail = nodes[done]
        for arc in range(graph.offsets[tail], graph.offsets[tail + 1]):
            head = graph.head[arc]
            if labels[head] != zone and labels[head] != other_zone:
                continue
            if local[head] < 0:
                nodes[count] = head
                local[head] = count
                count += 1
            if local[head] > done:
                region.ends[2 * edges] = done
                region.ends[2 * edges + 1] = local[head]
                region.edge_weight[edges] = graph.edge_weight[arc]
                edges += 1
        done += 1
    for i in range(count):
        local[nodes[i]] = -1
    return count, edges


@routine
def draw_tree(
    graph: Graph,
    labels: Ints,
    region: Region,
    nodes: int,
    edges: int,
    crossing_bias: float,
    rng: RandomState,
) -> None:
    """Favour heavy edges, and those between zones `crossing_bias` times as much as the others."""
    _sort_edges_at_random(labels, region, edges, crossing_bias, rng)
    for i in range(nodes):
        region.set_parent[i] = i
        region.first_arc[i] = -1
    for i in range(edges):
        forward = 2 * region.sorted_edges[i]
        if unite(region.set_parent, region.ends[forward], region.ends[forward + 1]):
            for arc in (forward, forward + 1):
                tail = region.ends[arc]
                region.next_arc[arc] = region.first_arc[tail]
                region.first_arc[tail] = arc
    _number_in_preorder(region)
    _sum_subtrees(graph, region, nodes, edges)


@routine
def _sort_edges_at_random(
    labels: Ints, region: Region, edges: int, crossing_bias: float, rng: RandomState
) -> None:
    """A counting sort, by a random key that tends to be the smaller the heavier an edge is."""
    mean_weight, bucket_start = 1e-300, region.bucket_start
    for edge in range(edges):
        mean_weight += region.edge_weight[edge] / edges
    for bucket in range(_BUCKETS + 1):
        bucket_start[bucket] = 0
    for edge in range(edges):
        tail = region.nodes[region.ends[2 * edge]]
        head = region.nodes[region.ends[2 * edge + 1]]
        bias = 1.0 if labels[tail] == labels[head] else crossing_bias
        priority = (region.edge_weight[edge] / mean_weight + 0.05) * bias
        chance = random_fraction(rng)
        key = chance / (chance + 0.5 * priority * priority)  # a tiny priority rounds it to 1
        region.bucket[edge] = min(int(_BUCKETS * key), _BUCKETS - 1)
        bucket_start[region.bucket[edge] + 1] += 1
    for bucket in range(_BUCKETS):
        bucket_start[bucket + 1] += bucket_start[bucket]
    for edge in range(edges):
        region.sorted_edges[bucket_start[region.bucket[edge]]] = edge
        bucket_start[region.bucket[edge]] += 1


@routine
def _number_in_preorder(region: Region) -> None:
    """Depth first, using up each node's list of arcs."""
    region.preorder[0] = 0
    region.step[0] = 0
    region.parent[0] = -1
    current, steps = 0, 1
    while current >= 0:
        tail = region.preorder[current]
        arc = region.first_arc[tail]
        if arc < 0:
            region.size[current] = steps - current
            current = region.parent[current]
            continue
        region.first_arc[tail] = region.next_arc[arc]
        head = region.ends[arc ^ 1]
        if current == 0 or head != region.preorder[region.parent[current]]:
            region.preorder[steps] = head
            region.step[head] = steps
            region.parent[steps] = current
            current = steps
            steps += 1


@routine
def _sum_subtrees(graph: Graph, region: Region, nodes: int, edges: int) -> None:
    """An edge leaves the subtrees that hold one of its ends, below their lowest common ancestor.

    As in Tarjan's method, finished steps point to their parents, which makes that ancestor the
    representative of the earlier end when the preorder reaches the later.
    """
    first_edge, next_edge = region.first_arc, region.next_arc  # now each edge, at its later end
    for step in range(nodes):
        region.edge_cut[step] = 0.0
        region.set_parent[step] = step
        first_edge[step] = -1
    for edge in range(edges):
        later = max(region.step[region.ends[2 * edge]], region.step[region.ends[2 * edge + 1]])
        next_edge[edge] = first_edge[later]
        first_edge[later] = edge
    for step in range(1, nodes):
        finished = step - 1
        while finished != region.parent[step]:
            region.set_parent[finished] = region.parent[finished]
            finished = region.parent[finished]
        edge = first_edge[step]
        while edge >= 0:
            both = region.step[region.ends[2 * edge]] + region.step[region.ends[2 * edge + 1]]
            earlier = both - step
            ancestor = find(region.set_parent, earlier)
            weight = region.edge_weight[edge]
            region.edge_cut[step] += weight
            region.edge_cut[earlier] += weight
            region.edge_cut[ancestor] -= 2 * weight
            edge = next_edge[edge]
    for step in range(nodes - 1, 0, -1):
        region.edge_cut[region.parent[step]] += region.edge_cut[step]
    for j in range(graph.loads.shape[1]):
        for step in range(nodes):
            region.load[step, j] = graph.loads[region.nodes[region.preorder[step]], j]
        for step in range(nodes - 1, 0, -1):
            region.load[region.parent[step], j] += region.load[step, j]
