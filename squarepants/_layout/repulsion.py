"""The push of all points on each, which falls off as 1 / distance, by Barnes and Hut's method.

The points are in Morton's order, and a *cell* is a run of them. Cell 1 holds all, and cell c has
the halves 2c and 2c + 1. A cell that is small for its distance pushes as one point.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.z_order import z_keys
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints

_LEAF = 16

_FAR = 6.0
"""A cell is far beyond this many times the mean square of its points' distances from its centre."""

_SOFTENING = 0.25
"""Added to a squared distance, so that points can pass through each other."""


class Cells(NamedTuple):
    """Cell c holds the points ``order[start[c]:stop[c]]``."""

    order: Ints
    start: Ints
    stop: Ints
    centre: Floats
    variance: Floats


def new_cells(n: int) -> Cells:
    levels = ((n - 1) // _LEAF).bit_length() + 1
    bounds = [np.arange(2**level + 1, dtype=np.int64) * n >> level for level in range(levels)]
    unused = np.zeros(1, np.int64)
    start = np.concatenate([unused, *(own[:-1] for own in bounds)])
    stop = np.concatenate([unused, *(own[1:] for own in bounds)])
    order = np.arange(n, dtype=np.int64)
    return Cells(order, start, stop, np.zeros((len(start), 2)), np.zeros(len(start)))


def sort_cells(cells: Cells, xy: Floats) -> None:
    """Any order gives good forces, but compact cells give them sooner."""
    if len(xy) > 8 * _LEAF:
        cells.order[:] = np.argsort(z_keys(xy), kind="stable")


@routine
def repel(cells: Cells, xy: Floats, force: Floats) -> None:
    """Set the force on each point."""
    _measure(cells, xy)
    order, start, stop, centre, variance = cells
    first_leaf = len(start) // 2
    for rank in range(len(order)):
        point = order[rank]
        x, y = xy[point, 0], xy[point, 1]
        push_x, push_y, cell = 0.0, 0.0, 1
        while cell > 0:
            dx, dy = x - centre[cell, 0], y - centre[cell, 1]
            square = dx * dx + dy * dy
            if square > _FAR * variance[cell]:
                strength = (stop[cell] - start[cell]) / (square + _SOFTENING)
                push_x, push_y = push_x + strength * dx, push_y + strength * dy
            elif cell < first_leaf:
                cell *= 2
                continue
            else:
                for i in range(start[cell], stop[cell]):
                    dx, dy = x - xy[order[i], 0], y - xy[order[i], 1]
                    strength = 1 / (dx * dx + dy * dy + _SOFTENING)
                    push_x, push_y = push_x + strength * dx, push_y + strength * dy
            while cell % 2 == 1:  # climb until there is a second half to visit
                cell //= 2
            if cell > 0:
                cell += 1
        force[point, 0], force[point, 1] = push_x, push_y


@routine
def _measure(cells: Cells, xy: Floats) -> None:
    order, start, stop, centre, variance = cells
    for cell in range(1, len(start)):
        x, y, squares = 0.0, 0.0, 0.0
        for i in range(start[cell], stop[cell]):
            own_x, own_y = xy[order[i], 0], xy[order[i], 1]
            x, y, squares = x + own_x, y + own_y, squares + own_x * own_x + own_y * own_y
        count = stop[cell] - start[cell]
        x, y = x / count, y / count
        centre[cell, 0], centre[cell, 1] = x, y
        variance[cell] = squares / count - x * x - y * y
