"""Correct cuts that were made on a sample, by moving each parallel to itself.

Only rows in a band along each cut can change zone, so the others are known by their totals. A
narrow band holds so few rows that they are all seen, and the loads then come out exact.
"""

from collections.abc import Callable

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import layout_of

OFF_CENTRE = 0.4142135623730951
"""Where in a gap a cut is put. A lattice may have an unsampled row exactly halfway."""

_INHERITED = 0.35
"""The share of the load that a cut moves, which the cuts just below it must typically pass on."""

_SPARE = 4.0
"""How many times its likely move a band holds, if that can be afforded."""


def _descend(
    xy: Floats, top: Ints, lines: Floats, visit: Callable[[int, Ints, Floats], float]
) -> None:
    """Give each row its points and how far past its line they are. It returns where to cut."""
    waiting = [(len(top) - 1, np.arange(len(xy), dtype=np.int64))]
    while waiting:
        row, points = waiting.pop()
        if row >= 0:
            past = (xy[points] - lines[row, 2:]) @ lines[row, :2]
            right = past > visit(row, points, past)
            left_row, right_row = (top[row] - len(top) - 1).tolist()  # negative for a zone
            waiting += [(left_row, points[~right]), (right_row, points[right])]


def nearest_shares(top: Ints, loads: Floats, least: Floats, most: Floats) -> Floats:
    """A load within its bounds for each zone, reached by moving little across the upper cuts."""
    zones = len(loads)
    held, low, high = (_subtree_sums(top, values) for values in (loads, least, most))
    shares = held.copy()
    for row in range(zones - 2, -1, -1):
        (left, right), total = top[row], shares[zones + row]
        kept = held[left] + (total - held[zones + row]) / 2
        bounds = max(low[left], total - high[right]), min(high[left], total - low[right])
        shares[left] = np.clip(kept, *bounds) if bounds[0] <= bounds[1] else np.mean(bounds)
        shares[right] = total - shares[left]
    return shares[:zones]


def _subtree_sums(top: Ints, values: Floats) -> Floats:
    layout, before = layout_of(top, len(values)), np.cumsum(np.append(0.0, values), dtype=float)
    return before[layout.start + layout.size] - before[layout.start]


def likely_moves(top: Ints, errors: Floats) -> Floats:
    """The load that each cut must move, to mend zones whose loads are off by `errors`."""
    zones = len(errors)
    surplus = _subtree_sums(top, errors)
    moves = 1.25 * abs(surplus[top[:, 0]] - surplus[zones:] / 2)
    parent = layout_of(top, zones).parent
    for row in range(zones - 3, -1, -1):
        moves[row] += _INHERITED * moves[parent[zones + row] - zones]
    return moves


def guessed_moves(top: Ints, error: float) -> Floats:
    """`likely_moves`, before anything is known but the size of a zone's error."""
    return error * np.sqrt(_subtree_sums(top, np.ones(len(top) + 1))[len(top) + 1 :])


def band_widths(
    xy: Floats, loads: Floats, top: Ints, lines: Floats, moves: Floats, affordable: float
) -> Floats:
    """Wide enough for these `moves`, judging by a sample.

    They get room to spare only as far as they then hold an `affordable` share of the load, since
    wide bands are sampled no better than the whole.
    """
    wide, narrow, held = np.zeros((3, len(top)))

    def measure(row: int, points: Ints, past: Floats) -> float:
        for side in (past > 0, past <= 0):
            if side.any():
                order = np.argsort(abs(past[side]))
                within = np.cumsum(loads[points[side][order]], dtype=np.float64)
                ends = np.searchsorted(within, [_SPARE * moves[row], moves[row]]) + 3
                last, near = np.minimum(ends, len(within) - 1)
                far, close = abs(past[side][order[[last, near]]])
                wide[row], held[row] = max(wide[row], far), held[row] + within[last]
                narrow[row] += close * moves[row] / max(within[near], moves[row], 1e-300) / 2
        return 0.0

    _descend(xy, top, lines, measure)
    afforded = min(affordable * loads.sum() / max(held.sum(), 1e-300), 1.0)
    return np.maximum(narrow, wide * afforded)


def nudged(
    xy: Floats,
    loads: Floats,
    inland: Floats,
    shares: Floats,
    top: Ints,
    lines: Floats,
    widths: Floats,
    gap: float,
) -> Floats:
    """Lines that part the points of the bands, and the `inland` loads, most nearly in `shares`."""
    layout, moved = layout_of(top, len(top) + 1), lines.copy()

    def place(row: int, points: Ints, past: Floats) -> float:
        left, right = (
            slice(layout.start[child], layout.start[child] + layout.size[child])
            for child in top[row]
        )
        order = np.argsort(past)
        passed = np.append(0.0, np.cumsum(loads[points[order]], dtype=np.float64))
        before = inland[left].sum() + passed
        total = before[-1] + inland[right].sum()
        due = total * shares[left].sum() / shares[left.start : right.stop].sum()
        stops = np.concatenate([[-np.inf], past[order], [np.inf]]).clip(-widths[row], widths[row])
        errors = np.where(np.diff(stops) > gap, abs(before - due), np.inf)
        if errors.min() == np.inf:
            return 0.0
        best = errors.argmin()
        shift = stops[best] + OFF_CENTRE * (stops[best + 1] - stops[best])
        moved[row, 2:] += shift * lines[row, :2]
        return float(shift)

    _descend(xy, top, lines, place)
    return moved
