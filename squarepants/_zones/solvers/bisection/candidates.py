"""List the cuts of a cell, each with a guess at what the zones on its two sides will cost.

A zone costs its hull's perimeter, plus a term for the spread of its load, which keeps it round. A
side of several zones is judged as a rectangle of its own proportions, cut into that many parts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from squarepants._geometry.plane.support import Support, of_point, perimeter, union
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._runtime.vectors import aligned_table, constant, load, save
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.solvers.bisection.balance import (
    RunBounds,
    as_equal_zones,
    beside_giant,
    place_cut,
    violation,
)

_SPREAD = 2.5
"""The weight of a zone's radius of gyration. A square's perimeter is ten times that radius."""

_BLEND = 0.15
"""How far a side is judged as a square instead, since loads are seldom spread evenly."""

_SHARES = 8
"""The most ways of sharing a cell's zones between two sides that are tried."""

_PENALTY = 1e4
"""The penalty for a unit of `violation`, in a cell whose width is 1."""

_GIANT_BONUS = 1e-3 * _PENALTY

RANK, COST, FINAL_COST, AXIS, LOW, SITES = range(6)
"""The columns of a cut: how promising it is; its guessed cost, and the part of that which is final;
its direction; and how many zones and sites lie on its low side."""

_MASS, _X, _Y, _XX, _XY, _YY = range(6)


class Sample(NamedTuple):
    """Weighted points. Row a of `order` lists them by their `projections` on direction a."""

    xy: Floats
    loads: Floats
    projections: Floats
    order: NDArray[np.int32]
    level_sizes: Ints  # how many zones make one of each level, falling to 1


class CutScratch(NamedTuple):
    """Working memory. The cuts along one direction part the points into *slabs*."""

    cuts: Floats
    projections: Floats  # of the points, in order
    prefix: Floats  # the load before each point
    lows: Ints  # the zones before each cut
    ends: Ints  # the points before it
    slabs: Floats  # the support of each, and then of all that lie beyond each
    moments: Floats  # of all the slabs before each


def new_scratch(sample: Sample) -> CutScratch:
    axes, count = sample.order.shape
    return CutScratch(
        cuts=np.empty((axes * _SHARES, 6)),
        projections=np.empty(count),
        prefix=np.zeros(count + 1),
        lows=np.empty(_SHARES + 1, np.int64),
        ends=np.empty(_SHARES + 1, np.int64),
        slabs=aligned_table(2 * _SHARES + 2),
        moments=np.zeros((_SHARES + 2, 6)),
    )


@lean_kernel
def list_cuts(
    sample: Sample, lo: int, hi: int, zone: int, zones: int, bounds: RunBounds, scratch: CutScratch
) -> int:
    """Fill ``scratch.cuts`` for the points at lo..hi in each order, and count the cuts.

    The points are to make so many `zones`, from `zone` on.
    """
    listed = 0
    for axis in range(len(sample.order)):
        order, total = sample.order[axis, lo:hi], 0.0
        for i in range(hi - lo):
            total += sample.loads[order[i]]
            scratch.projections[i] = sample.projections[axis, order[i]]
            scratch.prefix[i + 1] = total
        count = _place_cuts(sample.level_sizes, hi - lo, zone, zones, bounds, scratch)
        _measure_slabs(sample, order, count + 1, scratch)
        near = constant(-np.inf)
        for i in range(count):
            near = union(near, load(scratch.slabs, i))
            _score_cut(scratch, near, i, count + 1, zone, zones, bounds, scratch.cuts[listed])
            scratch.cuts[listed, AXIS] = axis
            listed += 1
    return listed


@routine
def _place_cuts(
    level_sizes: Ints, points: int, zone: int, zones: int, bounds: RunBounds, scratch: CutScratch
) -> int:
    """Place a cut for each share of the zones that keeps the groups of a level whole."""
    level = 0
    while level_sizes[level] >= zones:
        level += 1
    parts = zones // level_sizes[level]
    shares = min(parts - 1, _SHARES)
    # A cell of many zones tries shares from its middle half.
    step = max(parts / (2 * shares), 1.0)
    count = 0
    for share in range(shares):
        from_middle = step * (share - (shares - 1) / 2)
        low = level_sizes[level] * int(parts / 2 + from_middle)
        end = place_cut(scratch.projections, scratch.prefix, points, zone, low, zones, bounds)
        if end >= 0 and (count == 0 or end >= scratch.ends[count - 1]):
            scratch.lows[count], scratch.ends[count] = low, end
            count += 1
    scratch.ends[count] = points
    return count


@routine
def _measure_slabs(
    sample: Sample, order: NDArray[np.int32], slabs: int, scratch: CutScratch
) -> None:
    mass = sum_x = sum_y = xx = xy = yy = 0.0
    start = 0
    for slab in range(slabs):
        support = constant(-np.inf)
        for i in range(start, scratch.ends[slab]):
            point = order[i]
            x, y, weight = sample.xy[point, 0], sample.xy[point, 1], sample.loads[point]
            support = union(support, of_point(x, y))
            mass += weight
            sum_x += weight * x
            sum_y += weight * y
            xx += weight * x * x
            xy += weight * x * y
            yy += weight * y * y
        save(scratch.slabs, slab, support)
        row = scratch.moments[slab + 1]
        row[_MASS], row[_X], row[_Y] = mass, sum_x, sum_y
        row[_XX], row[_XY], row[_YY] = xx, xy, yy
        start = scratch.ends[slab]
    far = constant(-np.inf)
    for slab in range(slabs - 1, 0, -1):
        far = union(far, load(scratch.slabs, slab))
        save(scratch.slabs, slabs + slab - 1, far)


@routine
def _score_cut(
    scratch: CutScratch,
    near: Support,
    i: int,
    slabs: int,
    zone: int,
    zones: int,
    bounds: RunBounds,
    cut: Floats,
) -> None:
    """Fill the row of the cut after slab i. The support of its low side is `near`."""
    low, end = scratch.lows[i], scratch.ends[i]
    cut[COST] = cut[FINAL_COST] = 0.0
    for side in range(2):
        if side == 0:
            first, last = scratch.moments[0], scratch.moments[i + 1]
            start, count = zone, low
            length = perimeter(near)
        else:
            first, last = scratch.moments[i + 1], scratch.moments[slabs]
            start, count = zone + low, zones - low
            length = perimeter(load(scratch.slabs, slabs + i))
        cost = _estimate(length, first, last, as_equal_zones(bounds, start, count))
        cost += _PENALTY * violation(bounds, last[_MASS] - first[_MASS], start, count)
        cut[COST] += cost
        cut[FINAL_COST] += cost if count == 1 else 0.0
    cut[RANK] = cut[COST]
    if zones > 2 and beside_giant(scratch.prefix, end, bounds):
        cut[RANK] -= _GIANT_BONUS
    cut[LOW], cut[SITES] = low, end


@routine
def _estimate(length: float, first: Floats, last: Floats, zones: float) -> float:
    """The cost of the zones in a hull of this `length`, whose moments are `last` less `first`."""
    mass = max(last[_MASS] - first[_MASS], 1e-300)
    x = (last[_X] - first[_X]) / mass
    y = (last[_Y] - first[_Y]) / mass
    xx = (last[_XX] - first[_XX]) / mass - x * x
    yy = (last[_YY] - first[_YY]) / mass - y * y
    xy = (last[_XY] - first[_XY]) / mass - x * y
    # The covariance's eigenvalues give the spread along both principal axes.
    mean_variance = (xx + yy) / 2
    half_difference = math.sqrt(((xx - yy) / 2) ** 2 + xy * xy)
    long = math.sqrt(max(mean_variance + half_difference, 1e-30))
    short = math.sqrt(max(mean_variance - half_difference, 1e-30))
    cost = length + _SPREAD * math.sqrt(long * long + short * short)
    if zones == 1:
        return cost
    rows = max(math.sqrt(zones * short / long), 1.0)
    growth = (rows * long + zones / rows * short) / (long + short)
    return cost * ((1 - _BLEND) * growth + _BLEND * math.sqrt(zones))
