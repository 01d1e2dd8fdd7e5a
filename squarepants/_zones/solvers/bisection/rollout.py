"""Rank a cell's cuts by finishing each of the most promising greedily, and seeing what it costs."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.solvers.bisection.balance import Window
from squarepants._zones.solvers.bisection.candidates import (
    AXIS,
    COST,
    LOW,
    RANK,
    SETTLED,
    SITES,
    CutScratch,
    Sample,
    list_cuts,
    new_scratch,
)

_POINTS_PER_CALL = 1 << 14


class _Room(NamedTuple):
    marks: Flags
    spare: np.ndarray
    stack: Ints  # (lo, hi, first zone, zones) of the cells that wait to be cut


def ranked_cuts(sample: Sample, zone: int, zones: int, window: Window, tries: int) -> Floats:
    """The cell's cuts, best first. Only the first `tries` have been finished."""
    scratch, count = new_scratch(sample), len(sample.loads)
    cuts = scratch.cuts[: list_cuts(sample, 0, count, zone, zones, window, scratch)]
    cuts = cuts[np.argsort(cuts[:, RANK], kind="stable")]
    if zones == 2 or tries < 2:
        return cuts
    tried = cuts[:tries]

    def finish(span: tuple[int, int]) -> None:
        copy = sample._replace(order=np.empty_like(sample.order))
        room = _Room(
            np.empty(count, np.bool_), np.empty(count + 1, np.int32), np.empty((zones, 4), np.int64)
        )
        _finish_each(
            sample, copy, tried[slice(*span)], zone, zones, window, new_scratch(sample), room
        )

    threads.run(finish, threads.spans(len(tried), max(_POINTS_PER_CALL // count, 1)))
    tried[:] = tried[np.argsort(tried[:, COST], kind="stable")]
    return cuts


@lean_kernel
def _finish_each(
    sample: Sample,
    copy: Sample,
    cuts: Floats,
    zone: int,
    zones: int,
    window: Window,
    scratch: CutScratch,
    room: _Room,
) -> None:
    """Replace each cut's guessed cost by that of the zones to which greedy cuts lead."""
    (axes, count), stack = sample.order.shape, room.stack
    for first in range(len(cuts)):
        for axis in range(axes):
            for i in range(count):
                copy.order[axis, i] = sample.order[axis, i]
        cut, lo, hi, own, within, height, total = cuts[first], 0, count, zone, zones, 0, 0.0
        while True:
            middle, low = lo + int(cut[SITES]), int(cut[LOW])
            total += cut[SETTLED]
            if within > 2:
                _part(copy.order, int(cut[AXIS]), lo, middle, hi, room.marks, room.spare)
            for side in ((lo, middle, own, low), (middle, hi, own + low, within - low)):
                for i in range(4):
                    stack[height, i] = side[i]
                height += side[3] > 1
            if height == 0:
                break
            height -= 1
            lo, hi, own, within = (
                stack[height, 0],
                stack[height, 1],
                stack[height, 2],
                stack[height, 3],
            )
            listed = list_cuts(copy, lo, hi, own, within, window, scratch)
            if listed == 0:
                total = np.inf
                break
            cut = scratch.cuts[_best(scratch.cuts, listed)]
        cuts[first, COST] = total


@routine
def _best(cuts: Floats, count: int) -> int:
    best = 0
    for i in range(1, count):
        best = i if cuts[i, RANK] < cuts[best, RANK] else best
    return best


@routine
def _part(
    orders: np.ndarray, axis: int, lo: int, middle: int, hi: int, marks: Flags, spare: np.ndarray
) -> None:
    """Part every order as the one along `axis` is at `middle`, keeping each side sorted."""
    for i in range(lo, hi):
        marks[orders[axis, i]] = i < middle
    for other in range(len(orders)):
        order, low, high = orders[other], lo, 0
        for i in range(lo, hi):
            point = order[i]
            order[low] = spare[high] = point  # both, because a branch could not be predicted
            low, high = low + marks[point], high + (not marks[point])
        for i in range(high):
            order[middle + i] = spare[i]
