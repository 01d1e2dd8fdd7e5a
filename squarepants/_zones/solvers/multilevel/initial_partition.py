"""The initial partition: recursive bisection along random spanning trees, as in the paper.

Where nodes are fixed or have labels to start from, `graph_growing` makes it instead.
"""

import math

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.solvers.multilevel.graph import Graph
from squarepants._zones.solvers.multilevel.random_state import RandomState, numpy_generator
from squarepants._zones.solvers.multilevel.spanning_tree import (
    Region,
    draw_tree,
    gather,
    new_region,
)

_MAX_TREES, _MAX_TREE_NODES = 24, 100_000
"""The most trees that are drawn for a bisection, and about the most nodes in all of them."""

_IMBALANCE = 30.0
"""A bisection whose sides are off their targets by a zone in this many counts as twice as long."""

_MAX_PASSES = 60
"""How many times over the graph may be gathered, before bisections count as hopelessly lopsided."""


def initial_partition(graph: Graph, targets: Floats, rng: RandomState) -> Ints:
    """A region that is to make the zones a..b has the label a until it is bisected."""
    zones = len(targets)
    order = np.arange(zones, dtype=np.int64)
    cumulative = np.arange(zones + 1, dtype=np.float64)
    if np.ptp(targets) > 0:
        order = numpy_generator(rng).permutation(zones)
        np.cumsum(targets[order] / targets.max(), out=cumulative[1:])
    labels = np.zeros(len(graph.loads), np.int64)
    region = new_region(graph)
    subtree = np.empty_like(labels)
    budget = _MAX_PASSES * len(labels)
    waiting = [(0, zones)]  # a node of each region, and its number of zones
    while waiting:
        threads.checkpoint()
        start, count = waiting.pop()
        if count <= 1:
            continue
        subtree_root, subtree_zones, size = _bisect(
            graph, labels, start, count, cumulative, budget > 0, region, subtree, rng
        )
        budget -= size
        if subtree_zones:
            waiting.append((start, count - subtree_zones))
            waiting.append((subtree_root, subtree_zones))
    return order[labels]


@kernel
def _bisect(
    graph: Graph,
    labels: Ints,
    start: int,
    zones: int,
    cumulative: Floats,
    has_budget: bool,
    region: Region,
    subtree: Ints,
    rng: RandomState,
) -> tuple[int, int, int]:
    """Split off a subtree. Return its root, its number of zones, and the whole region's size.

    Without a budget, all the region's zones are made at once, and no zones are returned.
    """
    first_zone = labels[start]
    nodes, edges = gather(graph, labels, start, first_zone, region)
    if not has_budget:  # nothing hangs on the nodes that the search reached last
        for i in range(1, zones):
            labels[region.nodes[nodes - i]] = first_zone + i
        return start, 0, nodes
    own_cumulative = cumulative[first_zone : first_zone + zones + 1]
    trees = max(min(_MAX_TREES, _MAX_TREE_NODES // nodes), 2)
    best_score, best_zones, best_size = np.inf, 0, 0
    for _ in range(trees):
        draw_tree(graph, labels, region, nodes, edges, 1.0, rng)
        score, root, subtree_zones = _best_subtree(region, nodes, own_cumulative)
        if score < best_score:
            best_score, best_zones, best_size = score, subtree_zones, region.size[root]
            for i in range(best_size):
                subtree[i] = region.nodes[region.preorder[root + i]]
    for i in range(best_size):
        labels[subtree[i]] = first_zone + zones - best_zones
    return subtree[0], best_zones, nodes


@routine
def _best_subtree(region: Region, nodes: int, cumulative: Floats) -> tuple[float, int, int]:
    """Its score, its root and its number of zones, which are the region's last few.

    `cumulative` holds the running total of the zones' targets.
    """
    zones = len(cumulative) - 1
    total = cumulative[zones] - cumulative[0]
    best_score, best_root, best_zones = np.inf, 1, 1
    for root in range(1, nodes):
        size = region.size[root]
        low_share, high_share = 1.0, 0.0
        for j in range(region.load.shape[1]):
            whole = region.load[0, j]
            share = region.load[root, j] / whole if whole > 0 else size / nodes
            low_share, high_share = min(low_share, share), max(high_share, share)
        load = total * ((low_share + high_share) / 2)
        count = _zones_for(load, cumulative)
        # Each side needs a zone, and each zone a node.
        count = max(min(count, zones - 1, size), 1, zones - (nodes - size))
        target = cumulative[zones] - cumulative[zones - count]
        off_target = abs(load - target) * (zones / total)
        disagreement = zones * (high_share - low_share) / 2
        normaliser = math.sqrt(min(count, zones - count))
        imbalance = (off_target + disagreement) / normaliser
        edge_cut = (region.edge_cut[root] + 1e-3) / normaliser
        score = edge_cut * (1 + (_IMBALANCE * imbalance) ** 2) + imbalance
        if score < best_score:
            best_score, best_root, best_zones = score, root, count
    return best_score, best_root, best_zones


@inlined
def _zones_for(load: float, cumulative: Floats) -> int:
    """How many of the last zones have targets whose sum comes nearest to this load."""
    zones = len(cumulative) - 1
    total = cumulative[zones] - cumulative[0]
    count = int(load * (zones / total) + 0.5)
    while count < zones and _halfway_to_next(cumulative, count) < load:
        count += 1
    while count > 0 and _halfway_to_next(cumulative, count - 1) > load:
        count -= 1
    return count


@inlined
def _halfway_to_next(cumulative: Floats, count: int) -> float:
    """The targets of the last `count` zones, and half of one more."""
    zones = len(cumulative) - 1
    return cumulative[zones] - (cumulative[zones - count] + cumulative[zones - count - 1]) / 2
