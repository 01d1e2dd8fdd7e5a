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


class Items(NamedTuple):
    """Sites and their weights, or clusters and the charge for breaking each."""

    support: Floats
    amount: Floats


class Bins(NamedTuple):
    """They serve one axis at a time, to stay in the nearest cache, and are left empty."""

    support: Floats
    weight: Floats
    damage: Floats  # how much more the cut after this bin is charged than the cut before it
    filled: Ints
    after: Floats


class Sweep(NamedTuple):
    sites: Items
    clusters: Items
    whole: Floats  # one row, for the support of all the sites
    bins: Bins


def new_sweep(sites: int, clusters: int) -> Sweep:
    support, (weight, damage, after) = aligned_table(BINS), np.zeros((3, BINS))
    support[:] = -np.inf
    return Sweep(
        Items(aligned_table(sites), np.empty(sites)),
        Items(aligned_table(clusters), np.empty(clusters)),
        aligned_table(1),
        Bins(support, weight, damage, np.empty(BINS, np.int64), after),
    )


@routine
def put(items: Items, i: int, support: Support, amount: float) -> None:
    save(items.support, i, support)
    items.amount[i] = amount


@routine
def best_cut(
    sweep: Sweep, sites: int, clusters: int, fewest: float, stride: int, gap: float
) -> tuple[int, float, float]:
    """The best cut that is wider than `gap` and leaves a weight of `fewest` on each side.

    Every `stride`-th axis is tried, on the first so many sites and clusters. Returns the axis, or
    −1 if there is none, and where the sites on the cut's two sides end and begin.
    """
    bins, side, total = sweep.bins, constant(-np.inf), 0.0
    for i in range(sites):
        side = union(side, load(sweep.sites.support, i))
        total = total + sweep.sites.amount[i]
    save(sweep.whole, 0, side)
    best, least = (-1, 0.0, 0.0), np.inf
    for axis in range(0, AXES, stride):
        count = _fill(sweep, sites, clusters, axis)
        side, weight = constant(-np.inf), 0.0
        for i in range(count - 1, 0, -1):
            row = bins.filled[i]
            side = union(side, load(bins.support, row))
            weight = weight + bins.weight[row]
            bins.after[i - 1] = _score(side, weight) if weight >= fewest else np.inf
        side, weight, damage = constant(-np.inf), 0.0, 0.0
        for i in range(count - 1):
            row = bins.filled[i]
            side = union(side, load(bins.support, row))
            weight = weight + bins.weight[row]
            damage += bins.damage[row]
            score = (_score(side, weight) + bins.after[i]) * 2 / total + damage
            if score < least * (1 - 1e-9):  # several axes may give one split: take the first
                below = bins.support[row, axis]
                above = -bins.support[bins.filled[i + 1], axis + AXES]
                if weight >= fewest and above - below > gap:
                    best, least = (axis, below, above), score
        _empty(bins, count)
    return best


@routine
def _fill(sweep: Sweep, sites: int, clusters: int, axis: int) -> int:
    """Fill the bins along an axis; list those that hold sites, and count them."""
    bins, origin = sweep.bins, -sweep.whole[0, axis + AXES]
    width = sweep.whole[0, axis] - origin
    density = BINS / width if width > 1e-300 else 0.0
    table, amount = sweep.sites
    for i in range(sites):
        row = _bin_of(table[i, axis], origin, density)
        save(bins.support, row, union(load(table, i), load(bins.support, row)))
        bins.weight[row] += amount[i]
    table, amount = sweep.clusters
    for i in range(clusters):  # a cluster's sites fill the bins at both of its ends
        bins.damage[_bin_of(-table[i, axis + AXES], origin, density)] += amount[i]
        bins.damage[_bin_of(table[i, axis], origin, density)] -= amount[i]
    count = 0
    for row in range(BINS):  # so that the sweep has no branch that is hard to predict
        bins.filled[count] = row
        count += bins.weight[row] > 0
    return count


@routine
def _empty(bins: Bins, count: int) -> None:
    for i in range(count):
        save(bins.support, bins.filled[i], constant(-np.inf))
        bins.weight[bins.filled[i]] = bins.damage[bins.filled[i]] = 0.0


@routine
def _bin_of(reach: float, origin: float, density: float) -> int:
    return min(int((reach - origin) * density), BINS - 1)


@routine
def _score(side: Support, weight: float) -> float:
    return perimeter(side) * max(weight - 1, 0.0)
