"""The paper's step: draw a spanning tree of a region, and part it at one edge.

Both parts are connected whichever edge is taken. One sweep up the tree gives the load and the
border of every subtree, so all edges can be compared.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import find, unite
from squarepants._zones.solvers.multilevel.graph import Graph
from squarepants._zones.solvers.multilevel.random_state import Dice, fraction

_RANKS = 64
"""Edges are sorted only as finely as this."""


class Region(NamedTuple):
    """Connected `nodes`, known by their `place` in that list, and the edges between them.

    Once a tree is drawn, the subtree at step i of its preorder `walk` is the next ``size[i]``
    steps.
    """

    nodes: Ints
    place: Ints  # −1 for a node outside
    ends: Ints
    price: Floats
    rank: Ints
    by_rank: Ints
    assignment: Ints
    boss: Ints
    first_arc: Ints
    next_arc: Ints
    walk: Ints
    step: Ints  # of each place
    parent: Ints  # as a step
    size: Ints
    load: Floats  # steps × loads
    border: Floats
    gain: Floats
    pins: Ints


def new_region(graph: Graph) -> Region:
    n, edges = len(graph.loads), len(graph.head) // 2
    sizes = dict.fromkeys(
        ["nodes", "boss", "first_arc", "walk", "step", "parent", "size", "pins"], n
    )
    sizes |= {"ends": 2 * edges, "next_arc": 2 * edges, "rank": edges, "by_rank": edges}
    return Region(
        place=np.full(n, -1, np.int64),
        assignment=np.empty(_RANKS + 1, np.int64),
        price=np.empty(edges),
        load=np.empty(graph.loads.shape),
        gain=np.empty(n),
        border=np.empty(n),
        **{name: np.empty(size, np.int64) for name, size in sizes.items()},
    )


@routine
def gather(graph: Graph, labels: Ints, start: int, other: int, region: Region) -> tuple[int, int]:
    """Make the region of `start`'s district and the `other`. Count its nodes and its edges."""
    own, nodes, place = labels[start], region.nodes, region.place
    nodes[0], place[start] = start, 0
    count, edges, done = 1, 0, 0
    while done < count:
        for arc in range(graph.offsets[nodes[done]], graph.offsets[nodes[done] + 1]):
            head = graph.head[arc]
            if labels[head] != own and labels[head] != other:
                continue
            if place[head] < 0:
                nodes[count], place[head], count = head, count, count + 1
            if place[head] > done:
                region.ends[2 * edges], region.ends[2 * edges + 1] = done, place[head]
                region.price[edges], edges = graph.price[arc], edges + 1
        done += 1
    for i in range(count):
        place[nodes[i]] = -1
    return count, edges


@routine
def draw_tree(
    graph: Graph, labels: Ints, region: Region, count: int, edges: int, crossing: float, dice: Dice
) -> None:
    """Favour dear edges, and those between districts `crossing` times as much as the others."""
    _rank_edges(labels, region, edges, crossing, dice)
    for i in range(count):
        region.boss[i], region.first_arc[i] = i, -1
    for i in range(edges):
        arc = 2 * region.by_rank[i]
        if unite(region.boss, region.ends[arc], region.ends[arc + 1]):
            for way in (arc, arc + 1):
                tail = region.ends[way]
                region.next_arc[way], region.first_arc[tail] = region.first_arc[tail], way
    _walk(region)
    _measure(graph, region, count, edges)


@routine
def _rank_edges(labels: Ints, region: Region, edges: int, crossing: float, dice: Dice) -> None:
    mean, assignment = 1e-300, region.assignment
    for edge in range(edges):
        mean += region.price[edge] / edges
    for rank in range(_RANKS + 1):
        assignment[rank] = 0
    for edge in range(edges):
        a, b = region.nodes[region.ends[2 * edge]], region.nodes[region.ends[2 * edge + 1]]
        pull = (region.price[edge] / mean + 0.05) * (1.0 if labels[a] == labels[b] else crossing)
        chance = fraction(dice)
        share = chance / (chance + 0.5 * pull * pull)  # which rounds to 1 if the pull is faint
        region.rank[edge] = min(int(_RANKS * share), _RANKS - 1)
        assignment[region.rank[edge] + 1] += 1
    for rank in range(_RANKS):
        assignment[rank + 1] += assignment[rank]
    for edge in range(edges):
        region.by_rank[assignment[region.rank[edge]]] = edge
        assignment[region.rank[edge]] += 1


@routine
def _walk(region: Region) -> None:
    """Depth first, using up each place's list of arcs."""
    region.walk[0] = region.step[0] = 0
    region.parent[0], at, steps = -1, 0, 1
    while at >= 0:
        here = region.walk[at]
        arc = region.first_arc[here]
        if arc < 0:
            region.size[at], at = steps - at, region.parent[at]
            continue
        region.first_arc[here], there = region.next_arc[arc], region.ends[arc ^ 1]
        if at == 0 or there != region.walk[region.parent[at]]:
            region.walk[steps], region.step[there], region.parent[steps] = there, steps, at
            at, steps = steps, steps + 1


@routine
def _measure(graph: Graph, region: Region, count: int, edges: int) -> None:
    """An edge borders the subtrees that hold one of its ends, up to where the two ends meet.

    As in Tarjan's method, finished steps point to their parents, which makes that place the
    representative of the earlier end when the walk reaches the later.
    """
    for i in range(count):
        region.border[i], region.boss[i], region.first_arc[i] = 0.0, i, -1
    for edge in range(edges):
        later = max(region.step[region.ends[2 * edge]], region.step[region.ends[2 * edge + 1]])
        region.next_arc[edge], region.first_arc[later] = region.first_arc[later], edge
    for i in range(1, count):
        finished = i - 1
        while finished != region.parent[i]:
            region.boss[finished], finished = region.parent[finished], region.parent[finished]
        edge = region.first_arc[i]
        while edge >= 0:
            earlier = (
                region.step[region.ends[2 * edge]] + region.step[region.ends[2 * edge + 1]] - i
            )
            region.border[i] += region.price[edge]
            region.border[earlier] += region.price[edge]
            region.border[find(region.boss, earlier)] -= 2 * region.price[edge]
            edge = region.next_arc[edge]
    for i in range(count - 1, 0, -1):
        region.border[region.parent[i]] += region.border[i]
    for j in range(graph.loads.shape[1]):
        for i in range(count):
            region.load[i, j] = graph.loads[region.nodes[region.walk[i]], j]
        for i in range(count - 1, 0, -1):
            region.load[region.parent[i], j] += region.load[i, j]
