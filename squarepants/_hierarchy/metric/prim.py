"""Prim's algorithm for many small sets, where its quadratic time beats any index."""

import numpy as np

from squarepants._geometry.kdtree import separation
from squarepants._hierarchy.metric.space import Sets
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints

MATRIX, FLAT, CURVED = 0, 1, 2


def small_trees(table: Floats, kind: int, sets: Sets) -> tuple[Ints, Ints]:
    """The edges of all the sets' trees, and the set that each belongs to.

    `table` is a distance matrix, or the points of a flat or curved `Cloud`.
    """
    counts = np.maximum(sets.stop - sets.start - 1, 0)
    ends = np.empty((counts.sum(), 2), np.int64)
    _prim(table, kind, sets, np.empty(counts.max(initial=0)), ends)
    return ends, np.repeat(np.arange(len(counts), dtype=np.int64), counts)


@kernel
def _prim(table: Floats, kind: int, sets: Sets, gaps: Floats, ends: Ints) -> None:
    first = 0
    for s in range(len(sets.start)):
        count = sets.stop[s] - sets.start[s] - 1
        if count < 1:
            continue
        # Row i holds a point and its nearest in the tree; rows from `outside` on are final.
        edges = ends[first : first + count]
        newest = sets.members[sets.start[s]]
        for i in range(count):
            edges[i, 0], edges[i, 1], gaps[i] = sets.members[sets.start[s] + 1 + i], newest, np.inf
        for outside in range(count, 0, -1):
            best = 0
            for i in range(outside):
                if kind == MATRIX:
                    gap = table[newest, edges[i, 0]]
                else:
                    gap = separation(table, newest, edges[i, 0], kind == CURVED)
                if gap < gaps[i]:
                    gaps[i], edges[i, 1] = gap, newest
                if gaps[i] < gaps[best]:
                    best = i
            newest, last = edges[best, 0], outside - 1
            gaps[best] = gaps[last]
            for side in range(2):
                edges[best, side], edges[last, side] = edges[last, side], edges[best, side]
        first += count
