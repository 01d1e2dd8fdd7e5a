"""Straight cuts that balance several loads roughly, as a start for the search among neighbours.

Some line halves any two loads at once: that is the ham-sandwich theorem. For other shares, or more
loads, the line that comes nearest is taken.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints

_DIRECTIONS, _ZOOMS = 36, 2
_SAMPLE = 4000
"""A direction is chosen on about this many points."""

_CLOSE = 0.01
"""An error of this share in a load counts as much as doubling the cut's length."""


class _BestCuts(NamedTuple):
    """A row for each direction."""

    costs: Floats
    orders: Ints  # of the points
    counts: Ints  # of the points before the cut


def ham_sandwich_labels(xy: Floats, loads: Floats, targets: Floats) -> Ints:
    """The points' `loads` and the zones' `targets` have a column for each load."""
    labels = np.zeros(len(xy), np.int64)
    pending = [(np.arange(len(xy), dtype=np.int64), 0, len(targets))]
    while pending:
        threads.checkpoint()
        rows, first, stop = pending.pop()
        labels[rows] = first
        if stop - first > 1 and len(rows) > 1:
            middle = (first + stop) // 2
            totals = targets[first:stop].sum(axis=0) + 1e-300
            shares = targets[first:middle].sum(axis=0) / totals
            low, high = _bisect(xy[rows], loads[rows], shares)
            pending += [(rows[low], first, middle), (rows[high], middle, stop)]
    return labels


def _bisect(xy: Floats, loads: Floats, shares: Floats) -> list[Ints]:
    """Try directions all round on a sample, and then ever closer ones on all the points."""
    step = 2 * np.pi / _DIRECTIONS
    angles = step * np.arange(_DIRECTIONS, dtype=np.float64)
    stride = math.ceil(len(xy) / _SAMPLE)
    for _ in range(_ZOOMS):
        costs = _best_cuts(xy[::stride], loads[::stride], shares, angles).costs
        angles = angles[costs.argmin()] + step * np.linspace(-1, 1, 9)
        step /= 4
        stride = 1
    cuts = _best_cuts(xy, loads, shares, angles)
    best = cuts.costs.argmin()
    return np.split(cuts.orders[best], [cuts.counts[best]])


def _best_cuts(xy: Floats, loads: Floats, shares: Floats, angles: Floats) -> _BestCuts:
    rotated = (xy @ (1, 1j)) * np.exp(-1j * angles)[:, None]
    orders = np.argsort(rotated.real)
    errors = np.zeros((len(angles), len(xy) - 1))
    for load, share in zip(loads.T, shares, strict=True):
        if load.any():
            low_shares = np.cumsum(load[orders[:, :-1]], axis=1, dtype=np.float64) / load.sum()
            errors = np.maximum(errors, abs(low_shares - share) / (share * (1 - share) + 1e-300))
    lengths = rotated.imag.std(axis=1)
    costs = lengths * (1 + errors.min(axis=1) / _CLOSE)
    return _BestCuts(costs, orders, errors.argmin(axis=1) + 1)
