"""Drive any algorithm that splits ranges of sites from the top down.

A *cell* is a row of floats: (lo, hi, base), meaning the sites lo..hi and the first row of their
clusters in a `SiteTree`, then whatever else the algorithm carries down. Cells share nothing, so
threads can take them in any order.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from squarepants._runtime import progress, threads
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints, Scalar
from squarepants._structures.trees import BASE, HI, LO, link_range

STACK_DEPTH = 64
"""Enough for any input, since the smaller part of a cell is always taken first."""

Splitter = Callable[[Floats, int, int], int]
"""Takes a stack of cells, its height, and the most steps to take; returns the height left."""


def split_all(
    splitter: Splitter, cells: Floats, name: str, grain: int = threads.GRAIN // 2
) -> None:
    """Split the cells until only single sites remain."""

    def work(batch: Floats) -> Floats:
        stack = np.concatenate([batch, np.empty((STACK_DEPTH, batch.shape[1]))])
        size = int(_sizes(batch).sum())
        return stack[: splitter(stack, len(batch), 1 if size > 2 * grain else size)]

    cells = cells[_sizes(cells) > 1]
    with progress.stage(name, int(_sizes(cells).sum())) as advance:
        while len(cells):
            batches, left_over = batches_of(cells, grain), []
            for batch, rest in zip(batches, threads.stream(work, batches), strict=True):
                advance(int(_sizes(batch).sum() - _sizes(rest).sum()))
                left_over.append(rest)
            cells = np.concatenate(left_over)


def batches_of(cells: NDArray[Scalar], grain: int) -> list[NDArray[Scalar]]:
    """Each large cell alone, and the small ones in runs of under twice `grain` sites."""
    large = _sizes(cells) > grain
    small = cells[~large]
    runs = (small[start:stop] for start, stop in threads.spans_by_size(_sizes(small), grain))
    return [*cells[large, None], *filter(len, runs)]


def _sizes(cells: np.ndarray) -> np.ndarray:
    return cells[:, HI] - cells[:, LO]


@routine
def cell_range(stack: Floats, slot: int) -> tuple[int, int, int]:
    return int(stack[slot, LO]), int(stack[slot, HI]), int(stack[slot, BASE])


@routine
def divide(stack: Floats, slot: int, middle: int, children: Ints) -> tuple[int, int, int]:
    """Replace the top cell by its two parts, which inherit what it carries.

    Returns the new height of the stack and the slots of the left and right part. A part that is a
    single site lies above that height.
    """
    lo, hi, base = cell_range(stack, slot)
    right_base = link_range(children, lo, middle, hi, base)
    for column in range(stack.shape[1]):
        stack[slot + 1, column] = stack[slot, column]
    left, right = (slot, slot + 1) if middle - lo > hi - middle else (slot + 1, slot)
    stack[left, HI] = middle
    stack[right, LO], stack[right, BASE] = middle, right_base
    return slot + (middle - lo > 1) + (hi - middle > 1), left, right
