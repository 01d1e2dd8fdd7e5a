"""An Euler tour of a connected parcel, as in the paper.

The parcel is triangulated, and each triangle cut into six *slices*. A walk around a spanning tree
of the triangles meets every slice once, each beside the last. So any *stretch* of the tour is
connected, and so is the rest.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import forest_of
from squarepants._zones.subdivision.parcel import Parcel

_FINENESS = 300
"""The outline is cut into at least about this many edges, which gives cuts places to end."""


class SliceTour(NamedTuple):
    """The slices in order. Each is entered across (pivot, start), and left across (pivot, end).

    Its third side, (start, end), is its *wall*.
    """

    pivot: Floats
    start: Floats
    end: Floats
    before: Floats  # the share of the area in all earlier slices
    facing: Ints  # the slice across the wall, or −1 at the shore


def tour_of(parcel: Parcel) -> SliceTour:
    polygon = shapely.segmentize(parcel.whole, parcel.whole.length / _FINENESS)
    triangles = oriented(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    tail, head = corners[:, :3].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)
    centre = corners[:, :3].mean(axis=1).repeat(3, axis=0)
    middle = (tail + head) / 2
    twin, in_tree = _dual_tree(tail, head)
    walk = _walk_around(twin, in_tree)

    def in_order(first_halves: Floats, second_halves: Floats) -> Floats:
        return np.stack([first_halves, second_halves], axis=1).reshape(-1, 2)[walk]

    crossed = in_tree[:, None]
    pivot = in_order(np.where(crossed, tail, centre), np.where(crossed, head, centre))
    start = in_order(np.where(crossed, centre, tail), middle)
    end = in_order(middle, np.where(crossed, centre, head))

    across = np.where(in_tree, np.arange(len(twin), dtype=np.int64), twin)[:, None]
    facing = np.where(across < 0, -1, 2 * across + (1, 0)).ravel()[walk]
    position = np.full(2 * len(twin) + 1, -1, np.int64)  # the last stands for the shore
    position[walk] = np.arange(len(walk), dtype=np.int64)

    (ux, uy), (vx, vy) = (start - pivot).T, (end - pivot).T
    density = parcel.measure.density((pivot + start + end)[:, 1] / 3)
    areas = abs(ux * vy - uy * vx) * density
    before = np.append(0.0, np.cumsum(areas, dtype=np.float64))
    return SliceTour(pivot, start, end, before / before[-1], position[facing])


def _dual_tree(tail: Floats, head: Floats) -> tuple[Ints, Flags]:
    """Each half-edge's twin or −1, and whether the tree crosses it. It crosses the longest."""
    a, b = tail @ (1, 1j), head @ (1, 1j)
    order = np.lexsort((np.maximum(a, b), np.minimum(a, b)))
    this, following = order[:-1], order[1:]
    are_twins = (a[following] == b[this]) & (b[following] == a[this])
    pairs = np.column_stack([this, following])[are_twins]
    lengths = abs(a - b)[pairs[:, 0]]
    pairs = pairs[np.argsort(-lengths, kind="stable")]
    twin = np.full(len(tail), -1, np.int64)
    twin[pairs] = pairs[:, ::-1]
    in_tree = np.zeros(len(tail), np.bool_)
    in_tree[pairs[forest_of(pairs // 3, len(tail) // 3)]] = True
    return twin, in_tree


def _walk_around(twin: Ints, in_tree: Flags) -> list[int]:
    """Slice 2e lies along the first half of half-edge e, and slice 2e + 1 along the second."""
    edge = np.arange(len(twin), dtype=np.int64)
    next_edge = edge - edge % 3 + (edge + 1) % 3
    after_first_half = 2 * np.where(in_tree, twin, edge) + 1
    successor = np.column_stack([after_first_half, 2 * next_edge]).ravel().tolist()
    walk = [0]
    while successor[walk[-1]] != 0:
        walk.append(successor[walk[-1]])
    return walk
