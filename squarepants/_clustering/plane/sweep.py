"""Choose a straight cut: bin weighted sites along several directions, and sweep the bins.

A side of perimeter p and weight w is scored p (w − 1), so a lone site is free. This is the surface
area heuristic of ray tracing, in two dimensions.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.support import DIRECTIONS, Support, perimeter, union
from squarepants._runtime.jit import routine
from squarepants._runtime.vectors import aligned_table, constant, load, save
from squarepants._structures.arrays import Floats, Ints

AXES = DIRECTIONS // 2
"""Opposite directions sweep the same cuts."""

BINS = 48

_EMPTY = AXES * BINS
"""The row of `Bins.support` that holds the empty set."""


class Bins(NamedTuple):
    """Bin b along axis a is row ``a * BINS + b``."""

    support: Floats
    weight: Floats
    damage: Floats  # how much more the cut after this bin is charged than the cut before it
    origin: Floats
    density: Floats  # bins to a unit of length, for each axis
    filled: Ints
    after: Floats


def new_bins() -> Bins:
    support = aligned_table(AXES * BINS + 1)
    support[_EMPTY] = -np.inf
    return Bins(
        support=support,
        weight=np.empty(AXES * BINS),
        damage=np.empty(AXES * BINS),
        origin=np.empty(AXES),
        density=np.empty(AXES),
        filled=np.empty(BINS, np.int64),
        after=np.empty(BINS),
    )


@routine
def clear(bins: Bins, table: Floats, whole: int, stride: int) -> None:
    """Empty the bins of every `stride`-th axis, and spread them over the support in row `whole`."""
    for axis in range(0, AXES, stride):
        width = table[whole, axis] + table[whole, axis + AXES]
        bins.origin[axis] = -table[whole, axis + AXES]
        bins.density[axis] = BINS / width if width > 1e-300 else 0.0
        for row in range(axis * BINS, (axis + 1) * BINS):
            bins.weight[row] = bins.damage[row] = 0.0


@routine
def _bin_of(bins: Bins, axis: int, reach: float) -> int:
    return axis * BINS + min(int((reach - bins.origin[axis]) * bins.density[axis]), BINS - 1)


@routine
def add_site(bins: Bins, table: Floats, site: int, weight: float, stride: int) -> None:
    # Finding all the bins first lets the processor work on several at once.
    for axis in range(0, AXES, stride):
        bins.filled[axis] = _bin_of(bins, axis, table[site, axis])
    support = load(table, site)
    for axis in range(0, AXES, stride):
        row = bins.filled[axis]
        held = row if bins.weight[row] > 0 else _EMPTY
        save(bins.support, row, union(support, load(bins.support, held)))
        bins.weight[row] += weight


@routine
def add_damage(bins: Bins, table: Floats, cluster: int, damage: float, stride: int) -> None:
    """Charge the cuts that would break a cluster. Its sites fill the bins at both of its ends."""
    for axis in range(0, AXES, stride):
        bins.filled[axis] = _bin_of(bins, axis, -table[cluster, axis + AXES])
        bins.filled[axis + AXES] = _bin_of(bins, axis, table[cluster, axis])
    for axis in range(0, AXES, stride):
        bins.damage[bins.filled[axis]] += damage
        bins.damage[bins.filled[axis + AXES]] -= damage


@routine
def best_cut(
    bins: Bins, total: float, fewest: float, stride: int, gap: float
) -> tuple[int, float, float]:
    """The best cut that is wider than `gap` and leaves a weight of `fewest` on each side.

    Returns its axis, or −1 if there is none, and where the sites on its two sides end and begin.
    """
    best, least = (-1, 0.0, 0.0), np.inf
    for axis in range(0, AXES, stride):
        count = _list_filled(bins, axis)
        side, weight = constant(-np.inf), 0.0
        for i in range(count - 1, 0, -1):
            row = bins.filled[i]
            side, weight = union(side, load(bins.support, row)), weight + bins.weight[row]
            bins.after[i - 1] = _score(side, weight) if weight >= fewest else np.inf
        side, weight, damage = constant(-np.inf), 0.0, 0.0
        for i in range(count - 1):
            row = bins.filled[i]
            side, weight = union(side, load(bins.support, row)), weight + bins.weight[row]
            damage += bins.damage[row]
            score = (_score(side, weight) + bins.after[i]) * 2 / total + damage
            if score < least * (1 - 1e-9):  # several axes may give one split: take the first
                below = bins.support[row, axis]
                above = -bins.support[bins.filled[i + 1], axis + AXES]
                if weight >= fewest and above - below > gap:
                    best, least = (axis, below, above), score
    return best


@routine
def _list_filled(bins: Bins, axis: int) -> int:
    """List the bins that hold sites, so that the sweep has no branch that is hard to predict."""
    count = 0
    for row in range(axis * BINS, (axis + 1) * BINS):
        bins.filled[count] = row
        count += bins.weight[row] > 0
    return count


@routine
def _score(side: Support, weight: float) -> float:
    return perimeter(side) * max(weight - 1, 0.0)
