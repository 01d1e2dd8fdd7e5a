"""Rank a cell's cuts by finishing each of the most promising greedily, and seeing what it costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.solvers.bisection.balance import RunBounds
from squarepants._zones.solvers.bisection.candidates import (
    AXIS,
    COST,
    FINAL_COST,
    LOW,
    RANK,
    SITES,
    CutScratch,
    Sample,
    list_cuts,
    new_scratch,
)

_POINTS_PER_CALL = 1 << 14


class _RolloutScratch(NamedTuple):
    is_low: Flags  # for each point
    high_side: NDArray[np.int32]  # its points, while an order is partitioned
    stack: Ints  # (lo, hi, first zone, zones) of the cells that wait to be cut


def ranked_cuts(sample: Sample, zone: int, zones: int, bounds: RunBounds, rollouts: int) -> Floats:
    """The cell's cuts, best first. Only the first `rollouts` have been finished."""
    scratch, count = new_scratch(sample), len(sample.loads)
    listed = list_cuts(sample, 0, count, zone, zones, bounds, scratch)
    cuts = scratch.cuts[:listed]
    cuts = cuts[np.argsort(cuts[:, RANK], kind="stable")]
    if zones == 2 or rollouts < 2:
        return cuts
    tried = cuts[:rollouts]

    def finish(span: tuple[int, int]) -> None:
        start, stop = span
        copy = sample._replace(order=np.empty_like(sample.order))
        work = _RolloutScratch(
            is_low=np.empty(count, np.bool_),
            high_side=np.empty(count + 1, np.int32),
            stack=np.empty((zones, 4), np.int64),
        )
        _roll_out(sample, copy, tried[start:stop], zone, zones, bounds, new_scratch(sample), work)

    threads.run(finish, threads.spans(len(tried), max(_POINTS_PER_CALL // count, 1)))
    tried[:] = tried[np.argsort(tried[:, COST], kind="stable")]
    return cuts


@lean_kernel
def _roll_out(
    sample: Sample,
    copy: Sample,
    cuts: Floats,
    zone: int,
    zones: int,
    bounds: RunBounds,
    scratch: CutScratch,
    work: _RolloutScratch,
) -> None:
    """Replace each cut's guessed cost by that of the zones to which greedy cuts lead."""
    axes, count = sample.order.shape
    stack = work.stack
    for candidate in range(len(cuts)):
        for axis in range(axes):
            for i in range(count):
                copy.order[axis, i] = sample.order[axis, i]
        cut = cuts[candidate]
        lo, hi = 0, count
        first_zone, cell_zones = zone, zones
        height, total = 0, 0.0
        while True:
            middle, low = lo + int(cut[SITES]), int(cut[LOW])
            total += cut[FINAL_COST]
            if cell_zones > 2:
                _partition(copy.order, int(cut[AXIS]), lo, middle, hi, work.is_low, work.high_side)
            low_side = (lo, middle, first_zone, low)
            high_side = (middle, hi, first_zone + low, cell_zones - low)
            for side in (low_side, high_side):
                if side[3] > 1:
                    for i in range(4):
                        stack[height, i] = side[i]
                    height += 1
            if height == 0:
                break
            height -= 1
            lo, hi = stack[height, 0], stack[height, 1]
            first_zone, cell_zones = stack[height, 2], stack[height, 3]
            listed = list_cuts(copy, lo, hi, first_zone, cell_zones, bounds, scratch)
            if listed == 0:
                total = np.inf
                break
            cut = scratch.cuts[_most_promising(scratch.cuts, listed)]
        cuts[candidate, COST] = total


@routine
def _most_promising(cuts: Floats, count: int) -> int:
    best = 0
    for i in range(1, count):
        if cuts[i, RANK] < cuts[best, RANK]:
            best = i
    return best


@routine
def _partition(
    orders: NDArray[np.int32],
    axis: int,
    lo: int,
    middle: int,
    hi: int,
    is_low: Flags,
    high_side: NDArray[np.int32],
) -> None:
    """Partition every order as the one along `axis` is at `middle`, keeping each side sorted."""
    for i in range(lo, hi):
        is_low[orders[axis, i]] = i < middle
    for other in range(len(orders)):
        order = orders[other]
        low, high = lo, 0
        for i in range(lo, hi):
            point = order[i]
            order[low] = high_side[high] = point  # both, because a branch could not be predicted
            low += is_low[point]
            high += not is_low[point]
        for i in range(high):
            order[middle + i] = high_side[i]
