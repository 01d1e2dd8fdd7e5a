"""Estimate the cost of a tree in the flat plane, much faster than true hulls can."""

import numpy as np

from squarepants._geometry.plane.support import of_point, perimeter, union
from squarepants._runtime.jit import lean_kernel
from squarepants._runtime.vectors import aligned_table, load, save
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import SiteTree

ERROR = 0.005
"""The most, as a share, by which an estimate can be wrong."""


def estimate_cost(xy: Floats, tree: SiteTree) -> float:
    # The stack holds the finished subtrees whose siblings are not.
    waiting = np.cumsum(
        1 - (tree.children[:, 0] >= len(xy)) - (tree.children[:, 1] >= len(xy)), dtype=np.int64
    )
    return _sum_supports(xy, tree.order, tree.children, aligned_table(int(waiting.max()) + 2))


@lean_kernel
def _sum_supports(xy: Floats, order: Ints, children: Ints, stack: Floats) -> float:
    total, height = 0.0, 0
    for row in range(len(children)):
        for side in range(2):
            if children[row, side] < len(xy):
                site = order[children[row, side]]
                save(stack, height, of_point(xy[site, 0] - xy[0, 0], xy[site, 1] - xy[0, 1]))
                height += 1
        height -= 1
        both = union(load(stack, height), load(stack, height - 1))
        save(stack, height - 1, both)
        total += perimeter(both)
    return total
