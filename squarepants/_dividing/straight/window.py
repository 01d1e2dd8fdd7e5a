"""Where a cut may fall along one direction, so that both its sides can still be balanced.

Errors in load add up on the way down. So a side that is one zone may use all its slack, but a side
of several zones only a part, and leaves the rest to the cuts within it.
"""

from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats

_SPENT = 0.5
"""The share of its slack that a side of several zones may use."""

GIANT = 0.6
"""A site with this share of the greatest load allowed can be balanced only at a zone's edge."""


class Rules(NamedTuple):
    least: float  # the bounds on each zone's load
    most: float
    mean: float
    gap: float  # the clearance that a cut needs
    blur: float  # by how much a sample may misjudge a load


@kernel
def excess(rules: Rules, load: float, zones: int) -> float:
    """How badly zones that share this load must miss their bounds; 0 if they need not."""
    miss = max(load - zones * rules.most, zones * rules.least - load) - rules.blur
    miss = max(miss, 0.0) / (zones * rules.mean)
    return zones * miss * (1 + 100 * miss)  # so that one large miss is worse than many small


@routine
def _room(rules: Rules, mean: float, zones: int) -> tuple[float, float]:
    """How far a side's load may fall below and rise above its even share."""
    spent = zones * (1.0 if zones == 1 else _SPENT)
    return spent * max(mean - rules.least, 0.0), spent * max(rules.most - mean, 0.0)


@kernel
def place_cut(reach: Floats, before: Floats, count: int, low: int, zones: int, rules: Rules) -> int:
    """How many sites go to the side of `low` zones, or −1 if no gap is clear.

    The `count` sites are sorted by `reach`, and the first i of them hold the load ``before[i]``.
    Of the cuts within the window, one beside a giant is best, and then the widest.
    """
    mean, high = before[count] / zones, zones - low
    (low_down, low_up), (high_down, high_up) = _room(rules, mean, low), _room(rules, mean, high)
    least, most = low * mean - min(low_down, high_up), low * mean + min(low_up, high_down)
    first, last = low, count - high  # every zone needs a site
    start, stop = first, last
    while start < stop:
        middle = (start + stop) // 2
        start, stop = (middle + 1, stop) if before[middle] < least else (start, middle)
    best, widest, i = -1, rules.gap, start
    while i <= last and least <= before[i] <= most:
        width = reach[i] - reach[i - 1]
        if width > rules.gap and beside_giant(before, i, rules):
            width = np.inf
        if width > widest:
            best, widest = i, width
        i += 1
    if best >= 0:
        return best
    below, above = start - 1, i
    while below >= first and reach[below] - reach[below - 1] <= rules.gap:
        below -= 1
    while above <= last and reach[above] - reach[above - 1] <= rules.gap:
        above += 1
    if above > last:
        return below if below >= first else -1
    return below if below >= first and least - before[below] < before[above] - most else above


@routine
def beside_giant(before: Floats, i: int, rules: Rules) -> bool:
    return max(before[i] - before[i - 1], before[i + 1] - before[i]) > GIANT * rules.most
