"""Cut a cell that is too large to cluster from the bottom up.

A large cut should answer to the shape of the sites and not to their number, or one dense town
would draw every cut through itself. So a grid is laid over the cell and each occupied square
weighs the same. A few sites of each square are sample enough.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.euclidean.frame import Frame, direction_of, locate, support_of
from squarepants._hierarchy.euclidean.sweep import Sweep, best_cut, put
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import Box, X, Y, swap_rows

_SAMPLE = 8
"""The most sites that are taken from one square."""

_STRIDE = 2
"""A sample is too rough to tell all directions apart, so every other one is tried."""


class Grid(NamedTuple):
    side: int
    filled: Ints
    credit: Ints
    sample: Ints
    weight: Floats


def new_grid(side: int) -> Grid:
    squares = side * side
    return Grid(
        side=side,
        filled=np.empty(squares, np.int64),
        credit=np.empty(squares, np.int64),
        sample=np.empty(squares * _SAMPLE, np.int64),
        weight=np.empty(squares * _SAMPLE),
    )


@routine
def coarse_cut(
    rows: Floats, lo: int, hi: int, box: Box, frame: Frame, grid: Grid, sweep: Sweep
) -> int:
    """Partition the rows by a straight cut; return where they part, or −1 if it is not clear."""
    stride = max(frame.stride, _STRIDE)
    taken = _take_sample(rows, lo, hi, box, frame, grid)
    for i in range(taken):
        put(sweep.sites, i, support_of(rows, grid.sample[i], frame), grid.weight[i])
    # Each side must weigh one square, less roundoff.
    axis, below, above = best_cut(sweep, taken, 0, 0.99, stride, frame.gap)
    if axis < 0:
        return -1
    cut = 0.54 * below + 0.46 * above  # a lattice may have an unsampled row exactly halfway
    if frame.curved:
        cut /= math.sqrt(1 + cut * cut)
    return _partition(rows, lo, hi, frame, axis, cut)


@routine
def _take_sample(rows: Floats, lo: int, hi: int, box: Box, frame: Frame, grid: Grid) -> int:
    (left, right, bottom, top), side = box, grid.side
    width = max((right - left) * frame.x_scale, (top - bottom) * frame.y_scale, 1e-300)
    # Just under `side`, so that the last site falls within the last square.
    across, up = 0.999 * side * frame.x_scale / width, 0.999 * side * frame.y_scale / width
    for square in range(len(grid.filled)):
        grid.filled[square] = grid.credit[square] = 0
    for i in range(lo, hi):
        grid.filled[int((rows[i, X] - left) * across) * side + int((rows[i, Y] - bottom) * up)] += 1
    taken = 0
    for i in range(lo, hi):
        square = int((rows[i, X] - left) * across) * side + int((rows[i, Y] - bottom) * up)
        grid.credit[square] += min(grid.filled[square], _SAMPLE)
        if grid.credit[square] >= grid.filled[square]:
            grid.credit[square] -= grid.filled[square]
            grid.sample[taken], grid.weight[taken] = i, 1 / min(grid.filled[square], _SAMPLE)
            taken += 1
    return taken


@routine
def _partition(rows: Floats, lo: int, hi: int, frame: Frame, axis: int, cut: float) -> int:
    cosine, sine = direction_of(axis)
    middle, below, above = lo, -np.inf, np.inf
    for i in range(lo, hi):
        x, y = locate(rows, i, frame)
        reach = x * cosine + y * sine
        low = reach < cut
        swap_rows(rows, i, middle)  # unconditional, because the branch cannot be predicted
        middle += low
        lower = reach if low else -np.inf
        higher = np.inf if low else reach
        below = lower if lower > below else below
        above = higher if higher < above else above
    return middle if lo < middle < hi and above - below > frame.gap else -1
