"""Measure any hierarchy of a metric space against the minimum spanning forest of the whole."""

import numpy as np

from squarepants._hierarchy.metric.gaps import plain_gaps
from squarepants._hierarchy.metric.space import Metric, Sets
from squarepants._runtime.jit import kernel, lean_kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges
from squarepants._structures.groups import split_by
from squarepants._structures.trees import Layout, layout_of


def subtree_lengths(metric: Metric, forest: Edges, children: Ints, joins: int = 0) -> Floats:
    """Each cluster's true one. A cluster that the whole's forest connects needs no search.

    The last `joins` rows join whole trees of the forest, and cost just those.
    """
    n = len(children) + 1
    layout = layout_of(children, n)
    costs, edges, _ = _inner_edges(children, layout, forest)
    broken = np.flatnonzero(edges < layout.size[n:] - 1)
    broken = broken[broken < len(children) - joins]
    start = layout.start[n + broken]
    costs[broken] = metric.tree_lengths(Sets(layout.order, start, start + layout.size[n + broken]))
    return costs


def gap_stages(forest: Edges, children: Ints) -> list[Ints]:
    """For each size of plain gap, widest first, the top rows that part only such gaps."""
    widths = plain_gaps(forest.weights[forest.weights > 0])
    if len(widths) == 0:
        return []
    lightest = _inner_edges(children, layout_of(children, len(children) + 1), forest)[2]
    _least_above(children, lightest)
    stage = np.searchsorted(-widths, -lightest)
    return [rows for rows in split_by(stage, len(widths) + 1)[:-1] if len(rows)]


def spanning_bound(weights: Floats, tree_of: Ints, is_forest: bool = False) -> float:
    """The paper's: the j-th heaviest edge of a spanning tree counts 1 + ⌊log2(j + 1)⌋ times.

    In a forest, each edge counts once more, for the root that joins the trees.
    """
    order = np.lexsort((-weights, tree_of))
    rank = np.arange(len(order), dtype=np.int64) - np.searchsorted(tree_of[order], tree_of[order])
    return float((weights[order] * (np.frexp(rank + 1)[1] + is_forest)).sum())


def _inner_edges(children: Ints, layout: Layout, forest: Edges) -> tuple[Floats, Ints, Floats]:
    """The weight and number of the forest's edges in each cluster, and the lightest it parts."""
    places = np.sort(layout.start[forest.ends], axis=1)
    order = np.argsort(places[:, 1])
    weight, count = np.zeros(len(children)), np.zeros(len(children), np.int64)
    lightest, weights = np.full(len(children), np.inf), forest.weights[order]
    _charge_ancestors(children, layout, places[order], weights, weight, count, lightest)
    return weight, count, lightest


@lean_kernel
def _least_above(children: Ints, values: Floats) -> None:
    """Lower each row's value to the least of its ancestors'."""
    n = len(children) + 1
    for row in range(n - 2, -1, -1):
        for side in range(2):
            below = children[row, side] - n
            if below >= 0:
                values[below] = min(values[below], values[row])


@kernel
def _charge_ancestors(
    children: Ints,
    layout: Layout,
    places: Ints,
    weights: Floats,
    weight: Floats,
    count: Ints,
    lightest: Floats,
) -> None:
    """Each cluster parts two adjacent leaves; the highest one between an edge's ends holds it."""
    n = len(children) + 1
    parting, stack = np.empty(n, np.int64), np.empty(n, np.int64)
    for row in range(n - 1):
        parting[layout.start[children[row, 1]]] = row
    height = edge = 0
    for place in range(1, n):
        while height > 0 and parting[stack[height - 1]] < parting[place]:
            height -= 1
        stack[height], height = place, height + 1
        while edge < len(places) and places[edge, 1] == place:
            lo, hi = 0, height - 1
            while lo < hi:
                middle = (lo + hi) // 2
                lo, hi = (lo, middle) if stack[middle] > places[edge, 0] else (middle + 1, hi)
            row = parting[stack[lo]]
            weight[row] += weights[edge]
            count[row] += 1
            lightest[row] = min(lightest[row], weights[edge])
            edge += 1
    for row in range(n - 2):
        above = layout.parent[n + row] - n
        weight[above] += weight[row]
        count[above] += count[row]
