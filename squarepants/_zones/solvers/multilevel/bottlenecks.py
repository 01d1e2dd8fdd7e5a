"""Prove that a graph has no balanced districts, where one node is in the way.

If taking a node out leaves pieces that are each too light for a district, they must all share its
district. That is so at the hub of a star.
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
    overfill: float  # what it would bring to its district, over the most that any may hold


def worst_bottleneck(graph: Graph, bounds: Bounds) -> Bottleneck | None:
    """A node that would overfill any district, with all that hangs on it."""
    for column, loads in enumerate(graph.loads.T):
        forced, least = loads.copy(), float(bounds.least[:, column].min())
        entered, low, stack = np.zeros((3, len(loads)), np.int64)
        _force(graph, least, graph.offsets[:-1].copy(), entered, low, stack, loads.copy(), forced)
        if forced.max() > (most := bounds.most[:, column].max()):
            return Bottleneck(int(forced.argmax()), column, float(forced.max() / most))
    return None


def fewest_districts(graph: Graph, column: int, most: float) -> int:
    """A lower bound: each leaf that its neighbour's district has no room for is a district."""
    every = graph.loads[:, column]
    is_leaf = np.diff(graph.offsets) == 1
    leaves = np.flatnonzero(is_leaf)
    leaves = leaves[~is_leaf[graph.head[graph.offsets[leaves]]]]
    hubs, loads = graph.head[graph.offsets[leaves]], every[leaves]
    order = np.lexsort((loads, hubs))
    hubs, loads = hubs[order], loads[order]
    before = np.cumsum(loads, dtype=np.float64) - loads
    held = every[hubs] + before + loads - before[np.searchsorted(hubs, hubs)]
    return 1 + int(((held > most + 1e-9 * every.sum()) & (loads > 0)).sum())


@kernel
def _force(
    graph: Graph,
    least: float,
    cursor: Ints,
    entered: Ints,
    low: Ints,
    stack: Ints,
    below: Floats,
    forced: Floats,
) -> None:
    """Hopcroft and Tarjan's search: a subtree hangs on its parent if no edge leads above that."""
    time = 0
    for root in range(len(cursor)):
        if entered[root]:
            continue
        time += 1
        stack[0], height, entered[root], low[root] = root, 1, time, time
        while height > 0:
            node = stack[height - 1]
            if cursor[node] < graph.offsets[node + 1]:
                head = graph.head[cursor[node]]
                cursor[node] += 1
                if not entered[head]:
                    time += 1
                    stack[height], entered[head], low[head], height = head, time, time, height + 1
                low[node] = min(low[node], entered[head])
                continue
            height -= 1
            if height > 0:
                parent = stack[height - 1]
                below[parent], low[parent] = (
                    below[parent] + below[node],
                    min(low[parent], low[node]),
                )
                if low[node] >= entered[parent] and below[node] < least:
                    forced[parent] += below[node]
