"""A balanced k-d tree, for points in space or in the hyperbolic upper half-plane.

Node v has children 2v + 1 and 2v + 2. Searches compare *separations*, which grow with distance and
are cheaper: the squared distance in space, and 4 sinh²(d / 2) in the half-plane.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints

_LEAF = 16
SEARCH_DEPTH = 64


class Cloud(NamedTuple):
    """Points with three coordinates. In the half-plane they are (x, y, 0)."""

    points: Floats
    curved: bool


class KDTree(NamedTuple):
    """Node v holds ``points[lo[v]:hi[v]]``, which were the cloud's rows ``order[lo[v]:hi[v]]``."""

    points: Floats
    order: Ints
    lo: Ints
    hi: Ints
    least: Floats
    most: Floats
    curved: bool


def build(cloud: Cloud) -> KDTree:
    n = len(cloud.points)
    levels = ((n - 1) // _LEAF).bit_length() + 1
    nodes = 2**levels - 1
    lo = np.zeros(nodes, np.int64)
    hi = np.full(nodes, n, dtype=np.int64)
    boxes = np.empty((2, nodes, 3))
    tree = KDTree(
        cloud.points.copy(), np.arange(n, dtype=np.int64), lo, hi, boxes[0], boxes[1], cloud.curved
    )
    if n <= threads.GRAIN:
        _split_nodes(tree, 0, nodes)
        return tree
    for level in range(levels):
        first = 2**level - 1
        # A node here holds n / 2^level points, and a call takes on eight grains of them.
        spans = threads.spans(2**level, max(1, 8 * threads.GRAIN * 2**level // n))
        threads.run(
            lambda span: _split_nodes(tree, *span), [(first + a, first + b) for a, b in spans]
        )
    return tree


@kernel
def _split_nodes(tree: KDTree, first: int, last: int) -> None:
    for node in range(first, last):
        lo, hi = tree.lo[node], tree.hi[node]
        for axis in range(3):
            least = most = tree.points[lo, axis]
            for i in range(lo + 1, hi):
                least, most = min(least, tree.points[i, axis]), max(most, tree.points[i, axis])
            tree.least[node, axis], tree.most[node, axis] = least, most
        if not is_leaf(tree, node):
            middle = (lo + hi) // 2
            _select(tree, lo, hi - 1, middle, _widest_axis(tree, node))
            tree.lo[2 * node + 1], tree.hi[2 * node + 1] = lo, middle
            tree.lo[2 * node + 2], tree.hi[2 * node + 2] = middle, hi


@routine
def _widest_axis(tree: KDTree, node: int) -> int:
    least, most = tree.least[node], tree.most[node]
    if tree.curved:
        return int(most[1] - least[1] > most[0] - least[0])
    widest = 0
    for axis in range(1, 3):
        if most[axis] - least[axis] > most[widest] - least[widest]:
            widest = axis
    return widest


@routine
def _select(tree: KDTree, first: int, last: int, rank: int, axis: int) -> None:
    """Hoare's selection. The pivots follow a fixed pseudo-random sequence."""
    points, order = tree.points, tree.order
    seed = rank
    while first < last:
        seed = (seed * 48271 + 11) % 2147483647  # Park and Miller's multiplier and prime
        pivot = points[first + seed % (last - first + 1), axis]
        i, j = first, last
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for column in range(3):
                    points[i, column], points[j, column] = points[j, column], points[i, column]
                i, j = i + 1, j - 1
        if j < rank:
            first = i
        if rank < i:
            last = j


@routine
def is_leaf(tree: KDTree, node: int) -> bool:
    return 2 * node + 1 >= len(tree.lo)


@routine
def separation(points: Floats, i: int, j: int, curved: bool) -> float:
    square = 0.0
    for axis in range(3):
        square += (points[i, axis] - points[j, axis]) ** 2
    return square / (points[i, 1] * points[j, 1]) if curved else square


@routine
def separation_from_box(tree: KDTree, i: int, node: int) -> float:
    """The least separation of point `i` from anywhere in a node's box."""
    points, least, most = tree.points, tree.least, tree.most
    across = max(least[node, 0] - points[i, 0], points[i, 0] - most[node, 0], 0.0) ** 2
    y = points[i, 1]
    if tree.curved:
        nearest = min(max(math.sqrt(across + y * y), least[node, 1]), most[node, 1])
        return (across + (nearest - y) ** 2) / (nearest * y)
    up = max(least[node, 1] - y, y - most[node, 1], 0.0)
    out = max(least[node, 2] - points[i, 2], points[i, 2] - most[node, 2], 0.0)
    return across + up * up + out * out
