"""Prove that a graph has no feasible partition, where one node is in the way.

If taking out an articulation point leaves pieces that are each too light for a zone, they must all
share its zone. That is so at the hub of a star.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import Bounds
from squarepants._zones.solvers.multilevel.graph import Graph


class Bottleneck(NamedTuple):
    node: int
    column: int  # of the load
    overload: float  # what it would bring to its zone, over the most that any may hold


def worst_bottleneck(graph: Graph, bounds: Bounds) -> Bottleneck | None:
    """A node that would overload any zone, with all that hangs on it."""
    for column, loads in enumerate(graph.loads.T):
        least = float(bounds.least[:, column].min())
        most = bounds.most[:, column].max()
        next_arc = graph.offsets[:-1].copy()
        discovery, low, stack = np.zeros((3, len(loads)), np.int64)
        subtree_load, forced_load = loads.copy(), loads.copy()
        _add_forced_loads(graph, least, next_arc, discovery, low, stack, subtree_load, forced_load)
        if forced_load.max() > most:
            return Bottleneck(int(forced_load.argmax()), column, float(forced_load.max() / most))
    return None


def fewest_zones(graph: Graph, column: int, most: float) -> int:
    """A lower bound: each leaf that its neighbour's zone has no room for is a zone."""
    loads = graph.loads[:, column]
    is_leaf = np.diff(graph.offsets) == 1
    leaves = np.flatnonzero(is_leaf)
    hubs = graph.head[graph.offsets[leaves]]
    has_hub = ~is_leaf[hubs]
    hubs, leaf_loads = hubs[has_hub], loads[leaves[has_hub]]
    # Each hub takes its lightest leaves first.
    order = np.lexsort((leaf_loads, hubs))
    hubs, leaf_loads = hubs[order], leaf_loads[order]
    before_leaf = np.cumsum(leaf_loads, dtype=np.float64) - leaf_loads
    before_hub = before_leaf[np.searchsorted(hubs, hubs)]
    zone_load = loads[hubs] + before_leaf + leaf_loads - before_hub
    is_left_out = (zone_load > most + 1e-9 * loads.sum()) & (leaf_loads > 0)
    return 1 + int(is_left_out.sum())


@kernel
def _add_forced_loads(
    graph: Graph,
    least: float,
    next_arc: Ints,
    discovery: Ints,
    low: Ints,
    stack: Ints,
    subtree_load: Floats,
    forced_load: Floats,
) -> None:
    """Hopcroft and Tarjan's search: a subtree hangs on its parent if no edge leads above that."""
    time = 0
    for root in range(len(next_arc)):
        if discovery[root]:
            continue
        time += 1
        discovery[root] = low[root] = time
        stack[0] = root
        height = 1
        while height > 0:
            node = stack[height - 1]
            if next_arc[node] < graph.offsets[node + 1]:
                head = graph.head[next_arc[node]]
                next_arc[node] += 1
                if not discovery[head]:
                    time += 1
                    discovery[head] = low[head] = time
                    stack[height] = head
                    height += 1
                low[node] = min(low[node], discovery[head])
                continue
            height -= 1
            if height > 0:
                parent = stack[height - 1]
                subtree_load[parent] += subtree_load[node]
                low[parent] = min(low[parent], low[node])
                if low[node] >= discovery[parent] and subtree_load[node] < least:
                    forced_load[parent] += subtree_load[node]
