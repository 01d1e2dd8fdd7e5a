"""The natural top of points that are known only by their distances, a row of them at a time."""

from collections.abc import Callable

import numpy as np

from squarepants._hierarchy.natural.affinity import without_roundoff
from squarepants._hierarchy.natural.neighbours import Neighbours, neighbour_count, top_of_neighbours
from squarepants._hierarchy.top import Top
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges


def top_of_metric(distances: Callable[[Ints, Ints], Floats], counts: Ints) -> Top:
    """`distances` gives the matrix between two lists of points; each has `counts` rows."""
    n = len(counts)
    if n < 2:
        return Top(np.zeros(n, np.int64), np.empty((0, 2), np.int64))
    order, unit = _intrinsic_order(distances, counts)

    def row_of(point: int) -> Floats:
        return without_roundoff(distances(order[point : point + 1], order)[0] / unit)

    neighbours, tree = _neighbours_and_tree(row_of, n)
    top = top_of_neighbours(neighbours, tree, counts[order].astype(np.float64))
    return Top(top.piece_of[np.argsort(order)], top.children)


def _intrinsic_order(distances: Callable[[Ints, Ints], Floats], counts: Ints) -> tuple[Ints, float]:
    """An order that the distances alone decide, to break ties by; and the greatest distance."""
    everyone = np.arange(len(counts), dtype=np.int64)
    farthest, mean, mean_root = np.empty((3, len(counts)))
    for point in range(len(counts)):
        threads.checkpoint()
        row = distances(everyone[point : point + 1], everyone)[0]
        farthest[point], mean[point], mean_root[point] = row.max(), row.mean(), np.sqrt(row).mean()
    unit = float(farthest.max()) or 1.0
    keys = without_roundoff(np.array([farthest, mean, mean_root**2], dtype=np.float64) / unit)
    return np.lexsort([counts, *keys]), unit


def _neighbours_and_tree(row_of: Callable[[int], Floats], n: int) -> tuple[Neighbours, Edges]:
    """Prim's algorithm reads each point's row once, which shows its neighbours too."""
    k = neighbour_count(n)
    neighbours = Neighbours(np.empty((n, k), np.int64), np.empty((n, k)))
    gap, parent, outside = np.full(n, np.inf), np.zeros(n, np.int64), np.ones(n, np.bool_)
    for _ in range(n):
        threads.checkpoint()
        point = int(np.where(outside, gap, np.inf).argmin())
        outside[point] = False
        row = row_of(point)
        row[point] = np.inf
        near = np.flatnonzero(row <= np.partition(row, k - 1)[k - 1])
        nearest = near[np.argsort(row[near], kind="stable")[:k]]
        neighbours.points[point], neighbours.distances[point] = nearest, row[nearest]
        nearer = outside & (row < gap)
        gap[nearer], parent[nearer] = row[nearer], point
    ends = np.column_stack([np.arange(n, dtype=np.int64), parent])
    return neighbours, Edges(ends[1:], gap[1:])
