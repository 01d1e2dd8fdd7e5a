"""A lower bound on the sum of perimeters of any hierarchy. The proof is in docs/guarantees.md.

Put the sites in any order, and let r[q] be the least distance among the first q + 1. Then for any
j ≥ 2, the k-th longest perimeter is at least g(j) · r[k (j − 1)], where g(j) is a bound on the
perimeter of j points at least 1 apart. Taking the farthest site next makes r fall slowly.
"""

import math
from collections.abc import Callable

import numpy as np

from squarepants._geometry import kdtree
from squarepants._geometry.kdtree import Cloud, KDTree, is_leaf, separation, separation_from_box
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints


def perimeter_bound(
    cloud: Cloud, distances: Callable[[Ints, Ints], Floats], root: float, *, flat: bool
) -> float:
    """The bound for sites whose whole hull has perimeter `root`."""
    r = np.append(np.inf, np.minimum.accumulate(distances(*farthest_first(cloud))))
    longest = np.zeros(len(r) - 1)
    crowds = [2, 3]
    while flat and crowds[-1] < len(r):
        crowds.append(math.ceil(1.2 * crowds[-1]))
    for j in crowds:
        bounds = _least_perimeter(j) * r[j - 1 :: j - 1]
        np.maximum(longest[: len(bounds)], bounds, out=longest[: len(bounds)])
    return root + float(longest[1:].sum())


def _least_perimeter(j: int) -> float:
    if j <= 3:
        return j
    # Oler's inequality, j ≤ 2A/√3 + P/2 + 1, with the isoperimetric one, A ≤ P²/4π.
    a = 1 / (2 * math.pi * math.sqrt(3))
    return (math.sqrt(0.25 + 4 * a * (j - 1)) - 0.5) / (2 * a)


def farthest_first(cloud: Cloud) -> tuple[Ints, Ints]:
    """Each site but the first, in farthest-point order, and the nearest site taken before it."""
    tree = kdtree.build(cloud)
    n, nodes = len(tree.order), len(tree.lo)
    gaps, nearest, taken = np.full(n, np.inf), np.zeros(n, np.int64), np.empty(n, np.int64)
    widest, where = np.full(nodes, np.inf), tree.lo.copy()
    start = 0
    while start < n:
        stop = min(2 * start + 1, start + 4 * threads.GRAIN, n)  # early steps touch most sites
        _take(tree, gaps, nearest, widest, where, taken[start:stop])
        start = stop
    return tree.order[taken[1:]], tree.order[nearest[taken[1:]]]


@kernel
def _take(
    tree: KDTree, gaps: Floats, nearest: Ints, widest: Floats, where: Ints, taken: Ints
) -> None:
    """`gaps` holds each site's separation from those taken, and `widest` each node's greatest."""
    stack = np.empty(2 * kdtree.SEARCH_DEPTH, np.int64)
    for step in range(len(taken)):
        site = taken[step] = where[0]
        gaps[site] = -1.0
        stack[0], height = 0, 1
        while height > 0:
            height -= 1
            node = stack[height]
            if node < 0:  # its children are up to date
                child = 2 * ~node + 1
                child += widest[child + 1] > widest[child]
                widest[~node], where[~node] = widest[child], where[child]
            elif where[node] != site and separation_from_box(tree, site, node) >= widest[node]:
                continue
            elif is_leaf(tree, node):
                widest[node] = -1.0
                for i in range(tree.lo[node], tree.hi[node]):
                    gap = separation(tree.points, i, site, tree.curved)
                    if gap < gaps[i]:
                        gaps[i], nearest[i] = gap, site
                    if gaps[i] > widest[node]:
                        widest[node], where[node] = gaps[i], i
            else:
                stack[height] = ~node
                stack[height + 1] = 2 * node + 1
                stack[height + 2] = 2 * node + 2
                height += 3
