"""Sites as rows (x, y, number) of one float array, which algorithms reorder in place."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats

X, Y, NUMBER = 0, 1, 2
"""The columns of a row."""


class Box(NamedTuple):
    """Along axis a, a box runs from ``box[2 * a]`` to ``box[2 * a + 1]``."""

    left: float
    right: float
    bottom: float
    top: float


_SHORT = 12
"""Runs are grown to this length by insertion, which beats merging there."""


def numbered(xy: Floats) -> Floats:
    rows = np.empty((len(xy), 3))
    rows[:, :2] = xy
    rows[:, NUMBER] = np.arange(len(xy), dtype=np.int64)
    return rows


@routine
def put_row(rows: Floats, i: int, x: float, y: float, number: float) -> None:
    rows[i, X], rows[i, Y], rows[i, NUMBER] = x, y, number


@routine
def copy_row(source: Floats, i: int, target: Floats, j: int) -> None:
    put_row(target, j, source[i, X], source[i, Y], source[i, NUMBER])


@routine
def swap_rows(rows: Floats, i: int, j: int) -> None:
    x, y, number = rows[i, X], rows[i, Y], rows[i, NUMBER]
    copy_row(rows, j, rows, i)
    put_row(rows, j, x, y, number)


@routine
def bounds(rows: Floats, lo: int, hi: int) -> Box:
    left = right = rows[lo, X]
    bottom = top = rows[lo, Y]
    for i in range(lo + 1, hi):
        x, y = rows[i, X], rows[i, Y]
        left = x if x < left else left
        right = x if x > right else right
        bottom = y if y < bottom else bottom
        top = y if y > top else top
    return Box(left, right, bottom, top)


@routine
def sort_rows(rows: Floats, lo: int, hi: int, axis: int, spare: Floats) -> None:
    """Sort by one coordinate, then the other, overwriting ``spare[lo:hi]``.

    This is a natural merge sort: the few monotone chains of two hulls take linear time.
    """
    start = lo
    while start < hi:
        start = _make_run(rows, start, hi, axis)
    while _run_end(rows, lo, hi, axis) < hi:
        start = lo
        while start < hi:
            middle = _run_end(rows, start, hi, axis)
            stop = _run_end(rows, middle, hi, axis)
            _merge(rows, start, middle, stop, axis, spare)
            start = stop


@routine
def _precedes(first: Floats, i: int, second: Floats, j: int, axis: int) -> bool:
    a, b = first[i, axis], second[j, axis]
    return a < b or (a == b and first[i, 1 - axis] < second[j, 1 - axis])


@routine
def _run_end(rows: Floats, start: int, hi: int, axis: int) -> int:
    stop = min(start + 1, hi)
    while stop < hi and not _precedes(rows, stop, rows, stop - 1, axis):
        stop += 1
    return stop


@routine
def _make_run(rows: Floats, start: int, hi: int, axis: int) -> int:
    """Turn the rows from `start` into an ascending run that is not short; return its end."""
    stop = start + 1
    while stop < hi and _precedes(rows, stop, rows, stop - 1, axis):
        stop += 1
    for step in range((stop - start) // 2):
        swap_rows(rows, start + step, stop - 1 - step)
    while stop < min(hi, start + _SHORT):
        i = stop
        while i > start and _precedes(rows, i, rows, i - 1, axis):
            swap_rows(rows, i, i - 1)
            i -= 1
        stop += 1
    return stop


@routine
def _merge(rows: Floats, start: int, middle: int, stop: int, axis: int, spare: Floats) -> None:
    for i in range(start, middle):
        copy_row(rows, i, spare, i)
    i, j = start, middle
    while i < middle:
        if j < stop and _precedes(rows, j, spare, i, axis):
            copy_row(rows, j, rows, i + j - middle)
            j += 1
        else:
            copy_row(spare, i, rows, i + j - middle)
            i += 1
