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


class Window(NamedTuple):
    """The problem's bounds, for runs of zones.

    Row z of `sums` holds four totals of the zones before z, in units of the largest zone's: least,
    most, aim, and the aim's root. So those of equal zones are whole numbers, and exact.
    """

    sums: Floats
    least: float
    most: float
    aim: float
    gap: float = 0.0  # the clearance that a cut needs
    blur: float = 0.0  # by how much a sample may misjudge a load


_LEAST, _MOST, _AIM, _ROOT = range(4)


def window_of(bounds: Bounds) -> Window:
    table = np.column_stack([*bounds, np.sqrt(bounds.target)])
    scales, sums = table.max(axis=0), np.zeros((len(table) + 1, 4))
    np.cumsum(np.divide(table, scales, np.ones(table.shape), where=scales > 0), 0, out=sums[1:])
    return Window(sums, *scales[:_ROOT].tolist())


@inlined
def _sum(window: Window, column: int, first: int, zones: int) -> float:
    return window.sums[first + zones, column] - window.sums[first, column]


@inlined
def as_equal_zones(window: Window, first: int, zones: int) -> float:
    """How many equal zones have outlines as long as these."""
    root = _sum(window, _ROOT, first, zones)
    return max(root * root / _sum(window, _AIM, first, zones), 1.0)


@lean_kernel
def excess(window: Window, load: float, first: int, zones: int) -> float:
    """How badly zones that share this load must miss their bounds; 0 if they need not."""
    over = load - _sum(window, _MOST, first, zones) * window.most
    miss = max(over, _sum(window, _LEAST, first, zones) * window.least - load) - window.blur
    miss = max(miss, 0.0) / (_sum(window, _AIM, first, zones) * window.aim)
    return zones * miss * (1 + 100 * miss)  # so that one large miss is worse than many small


@inlined
def _room(window: Window, mean: float, first: int, zones: int) -> tuple[float, float]:
    """How far a side's load may fall below and rise above its even share."""
    size = _sum(window, _AIM, first, zones)
    down = mean - _sum(window, _LEAST, first, zones) / size * window.least
    up = _sum(window, _MOST, first, zones) / size * window.most - mean
    spent = size * (1.0 if zones == 1 else _SPENT)
    return spent * max(down, 0.0), spent * max(up, 0.0)


@lean_kernel
def place_cut(
    reach: Floats, before: Floats, count: int, zone: int, low: int, zones: int, window: Window
) -> int:
    """How many sites go to the first `low` of some zones from `zone` on, or −1 if no gap is clear.

    The `count` sites are sorted by `reach`, and the first i of them hold the load ``before[i]``.
    Of the cuts within the window, one beside a giant is best, and then the widest.
    """
    mean, high = before[count] / _sum(window, _AIM, zone, zones), zones - low
    low_down, low_up = _room(window, mean, zone, low)
    high_down, high_up = _room(window, mean, zone + low, high)
    due = _sum(window, _AIM, zone, low) * mean
    least, most = due - min(low_down, high_up), due + min(low_up, high_down)
    first, last = low, count - high  # every zone needs a site
    start, stop = first, last
    while start < stop:
        middle = (start + stop) // 2
        start, stop = (middle + 1, stop) if before[middle] < least else (start, middle)
    best, widest, i = -1, window.gap, start
    while i <= last and least <= before[i] <= most:
        width = reach[i] - reach[i - 1]
        if width > window.gap and beside_giant(before, i, window):
            width = np.inf
        if width > widest:
            best, widest = i, width
        i += 1
    if best >= 0:
        return best
    below, above = start - 1, i
    while below >= first and reach[below] - reach[below - 1] <= window.gap:
        below -= 1
    while above <= last and reach[above] - reach[above - 1] <= window.gap:
        above += 1
    if above > last:
        return below if below >= first else -1
    return below if below >= first and least - before[below] < before[above] - most else above


@routine
def beside_giant(before: Floats, i: int, window: Window) -> bool:
    return max(before[i] - before[i - 1], before[i + 1] - before[i]) > GIANT * window.most
