"""Straight cuts that balance several loads roughly, as a start for the search among neighbours.

Some line halves any two loads at once: that is the ham-sandwich theorem. For other shares, or more
loads, the line that comes nearest is taken.
"""

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints

_DIRECTIONS, _ZOOMS = 36, 2
_SAMPLE = 4000
"""A direction is chosen on about this many points."""

_CLOSE = 0.01
"""An error of this share in a load counts as much as doubling the cut's length."""


def ham_sandwich_labels(xy: Floats, loads: Floats, aims: Floats) -> Ints:
    """Labels for some points, given their `loads` and the zones' `aims`, a column for each load."""
    labels = np.zeros(len(xy), np.int64)
    pending = [(np.arange(len(xy), dtype=np.int64), 0, len(aims))]
    while pending:
        threads.checkpoint()
        rows, first, stop = pending.pop()
        labels[rows], middle = first, (first + stop) // 2
        if stop - first > 1 and len(rows) > 1:
            due = aims[first:middle].sum(axis=0) / (aims[first:stop].sum(axis=0) + 1e-300)
            one, other = _halves(xy[rows], loads[rows], due)
            pending += [(rows[one], first, middle), (rows[other], middle, stop)]
    return labels


def _halves(xy: Floats, loads: Floats, due: Floats) -> list[Ints]:
    step, some = 2 * np.pi / _DIRECTIONS, slice(None, None, -(-len(xy) // _SAMPLE))
    angles = step * np.arange(_DIRECTIONS, dtype=np.float64)
    for _ in range(_ZOOMS):
        best = angles[_cuts(xy[some], loads[some], due, angles)[0].argmin()]
        angles, step, some = best + step * np.linspace(-1, 1, 9), step / 4, slice(None)
    costs, orders, counts = _cuts(xy, loads, due, angles)
    return np.split(orders[costs.argmin()], [counts[costs.argmin()]])


def _cuts(xy: Floats, loads: Floats, due: Floats, angles: Floats) -> tuple[Floats, Ints, Ints]:
    """In each direction: the best cut's cost, the order of the points, and how many lie before."""
    turned = (xy @ (1, 1j)) * np.exp(-1j * angles)[:, None]
    orders, errors = np.argsort(turned.real), np.zeros((len(angles), len(xy) - 1))
    for own, share in zip(loads.T, due, strict=True):
        if own.any():
            held = np.cumsum(own[orders[:, :-1]], axis=1, dtype=np.float64) / own.sum()
            errors = np.maximum(errors, abs(held - share) / (share * (1 - share) + 1e-300))
    costs = turned.imag.std(axis=1) * (1 + errors.min(axis=1) / _CLOSE)
    return costs, orders, errors.argmin(axis=1) + 1
