"""Where a cut may fall along one direction, so that both its sides can still be balanced.

Errors in load add up on the way down. So a side that is one zone may use all its slack, but a side
of several zones only a part, and leaves the rest to the cuts within it.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats
from squarepants._zones.model.problem import Bounds

_SPENT = 0.5
"""The share of its slack that a side of several zones may use."""

GIANT = 0.6
"""A site with this share of the greatest load allowed can be balanced only at a zone's edge."""


class RunBounds(NamedTuple):
    """The problem's bounds, for runs of zones.

    Row z of `sums` holds four totals of the zones before z, in units of the largest zone's: least,
    most, target, and the target's root. So those of equal zones are whole numbers, and exact.
    """

    sums: Floats
    least: float
    most: float
    target: float
    clearance: float = 0.0  # the gap between sites that a cut needs
    sampling_error: float = 0.0  # by how much a sample may misjudge a load


_LEAST, _MOST, _TARGET, _ROOT = range(4)


def run_bounds(bounds: Bounds) -> RunBounds:
    table = np.column_stack([*bounds, np.sqrt(bounds.target)])
    scales = table.max(axis=0)
    relative = np.divide(table, scales, np.ones(table.shape), where=scales > 0)
    sums = np.zeros((len(table) + 1, 4))
    np.cumsum(relative, axis=0, out=sums[1:])
    return RunBounds(sums, *scales[:_ROOT].tolist())


@inlined
def _sum(bounds: RunBounds, column: int, first: int, zones: int) -> float:
    return bounds.sums[first + zones, column] - bounds.sums[first, column]


@inlined
def as_equal_zones(bounds: RunBounds, first: int, zones: int) -> float:
    """How many equal zones have outlines as long as these."""
    root = _sum(bounds, _ROOT, first, zones)
    return max(root * root / _sum(bounds, _TARGET, first, zones), 1.0)


@lean_kernel
def violation(bounds: RunBounds, load: float, first: int, zones: int) -> float:
    """How badly zones that share this load must violate their bounds; 0 if they need not."""
    over = load - _sum(bounds, _MOST, first, zones) * bounds.most
    under = _sum(bounds, _LEAST, first, zones) * bounds.least - load
    outside = max(max(over, under) - bounds.sampling_error, 0.0)
    share = outside / (_sum(bounds, _TARGET, first, zones) * bounds.target)
    return zones * share * (1 + 100 * share)  # so that one large violation outweighs many small


@inlined
def _slack(bounds: RunBounds, mean: float, first: int, zones: int) -> tuple[float, float]:
    """How far a side's load may fall below and rise above its even share."""
    size = _sum(bounds, _TARGET, first, zones)
    down = mean - _sum(bounds, _LEAST, first, zones) / size * bounds.least
    up = _sum(bounds, _MOST, first, zones) / size * bounds.most - mean
    spent = size * (1.0 if zones == 1 else _SPENT)
    return spent * max(down, 0.0), spent * max(up, 0.0)


@lean_kernel
def place_cut(
    projections: Floats,
    prefix: Floats,
    count: int,
    zone: int,
    low: int,
    zones: int,
    bounds: RunBounds,
) -> int:
    """How many sites go to the first `low` of some zones from `zone` on, or −1 if no gap is clear.

    The `count` sites are sorted by their `projections`, and the first i hold the load
    ``prefix[i]``. The *window* is the cuts that keep both sides within their slack. Of those, one
    beside a giant is best, and then the one in the widest gap.
    """
    high = zones - low
    mean = prefix[count] / _sum(bounds, _TARGET, zone, zones)
    low_down, low_up = _slack(bounds, mean, zone, low)
    high_down, high_up = _slack(bounds, mean, zone + low, high)
    even_share = _sum(bounds, _TARGET, zone, low) * mean
    least = even_share - min(low_down, high_up)
    most = even_share + min(low_up, high_down)
    first, last = low, count - high  # every zone needs a site

    # A binary search finds the window's start.
    start, stop = first, last
    while start < stop:
        middle = (start + stop) // 2
        if prefix[middle] < least:
            start = middle + 1
        else:
            stop = middle

    best, widest, i = -1, bounds.clearance, start
    while i <= last and least <= prefix[i] <= most:
        gap = projections[i] - projections[i - 1]
        if gap > bounds.clearance and beside_giant(prefix, i, bounds):
            gap = np.inf
        if gap > widest:
            best, widest = i, gap
        i += 1
    if best >= 0:
        return best

    # The window has no clear gap, so the nearest outside it is taken.
    below, above = start - 1, i
    while below >= first and projections[below] - projections[below - 1] <= bounds.clearance:
        below -= 1
    while above <= last and projections[above] - projections[above - 1] <= bounds.clearance:
        above += 1
    if below < first:
        return above if above <= last else -1
    if above > last or least - prefix[below] < prefix[above] - most:
        return below
    return above


@routine
def beside_giant(prefix: Floats, i: int, bounds: RunBounds) -> bool:
    """Whether one of the two sites beside the cut before site i is a giant."""
    return max(prefix[i] - prefix[i - 1], prefix[i + 1] - prefix[i]) > GIANT * bounds.most
