"""Choose a straight cut: bin weighted sites along several directions, and sweep the bins.

A side of perimeter p and weight w is scored p (w − 1), so a lone site is free. This is the surface
area heuristic of ray tracing, in two dimensions.
"""

from typing import NamedTuple

import numpy as np

from squarepants._core.arrays import Floats
from squarepants._plane.block import aligned_table
from squarepants._plane.support import DIRECTIONS, Support, constant, load, perimeter, save, union
from squarepants._runtime.jit import routine

AXES = DIRECTIONS // 2
"""Opposite directions sweep the same cuts."""

BINS = 48


class Bins(NamedTuple):
    """Bin b along axis a is row ``a * BINS + b``."""

    support: Floats
    weight: Floats
    damage: Floats  # how much more the cut before this bin is charged than the one before it
    origin: Floats
    density: Floats  # bins to a unit of length, for each axis
    after: Floats


def new_bins() -> Bins:
    return Bins(
        support=aligned_table(AXES * BINS),
        weight=np.empty(AXES * BINS),
        damage=np.empty(AXES * BINS),
        origin=np.empty(AXES),
        density=np.empty(AXES),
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
def bin_of(bins: Bins, axis: int, reach: float) -> int:
    return axis * BINS + min(int((reach - bins.origin[axis]) * bins.density[axis]), BINS - 1)


@routine
def add_site(bins: Bins, table: Floats, site: int, weight: float, stride: int) -> None:
    support = load(table, site)
    for axis in range(0, AXES, stride):
        row = bin_of(bins, axis, table[site, axis])
        if bins.weight[row] == 0:
            save(bins.support, row, support)
        else:
            save(bins.support, row, union(support, load(bins.support, row)))
        bins.weight[row] += weight


@routine
def best_cut(
    bins: Bins, total: float, fewest: float, stride: int, gap: float
) -> tuple[int, float, float]:
    """The best cut that is wider than `gap` and leaves a weight of `fewest` on each side.

    Returns its axis, or −1 if there is none, and where the sites on its two sides end and begin.
    """
    best, least = (-1, 0.0, 0.0), np.inf
    for axis in range(0, AXES, stride):
        first = axis * BINS
        side, weight = constant(-np.inf), 0.0
        for row in range(first + BINS - 1, first, -1):
            if bins.weight[row] > 0:
                side, weight = union(side, load(bins.support, row)), weight + bins.weight[row]
                bins.after[row - first] = _score(side, weight) if weight >= fewest else np.inf
        side, weight, damage, below = constant(-np.inf), 0.0, 0.0, np.inf
        for row in range(first, first + BINS):
            damage += bins.damage[row]
            if bins.weight[row] == 0:
                continue
            above = -bins.support[row, axis + AXES]
            if weight >= fewest and above - below > gap:
                score = (_score(side, weight) + bins.after[row - first]) * 2 / total + damage
                if score < least * (1 - 1e-9):  # several axes may give one split: take the first
                    best, least = (axis, below, above), score
            side, weight = union(side, load(bins.support, row)), weight + bins.weight[row]
            below = bins.support[row, axis]
    return best


@routine
def _score(side: Support, weight: float) -> float:
    return perimeter(side) * max(weight - 1, 0.0)
