"""A first layout that has the graph's overall shape: Brandes and Pich's pivot MDS.

It is classical scaling of the distances, in edges, from all nodes to a few of them.
"""

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, distances_from

_PIVOTS = 8
_JITTER = 0.15

_FARTHEST = 3.0
"""Where all distances are alike, the pivots themselves would start too far out to come back."""


def first_layout(ends: Ints, n: int, random: np.random.Generator) -> Floats:
    """About 1 from the origin. Some noise parts the nodes that the pivots cannot tell apart."""
    pivots = random.permutation(n)[: max(_PIVOTS, min(n // 16, 4 * _PIVOTS))]
    arcs = np.concatenate([ends, ends[:, ::-1]])
    distances = distances_from(Edges(arcs, np.ones(len(arcs))), n, pivots)
    is_reached = np.isfinite(distances)
    squares = np.where(is_reached, distances, distances[is_reached].max() + 1) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, axes = np.linalg.eigh(squares.T @ squares)
    xy = squares @ axes[:, -2:]
    xy /= max(xy.std(), 1e-9)
    xy *= _FARTHEST / np.maximum(np.hypot(*xy.T), _FARTHEST)[:, None]
    return xy + random.normal(0, _JITTER, (n, 2))
