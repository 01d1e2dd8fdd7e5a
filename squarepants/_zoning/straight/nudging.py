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
            waiting += zip(
                (top[row] - len(top) - 1).tolist(), (points[~right], points[right]), strict=True
            )


def band_widths(
    xy: Floats, loads: Floats, top: Ints, lines: Floats, errors: Floats, affordable: float
) -> Floats:
    """Wide enough to mend zones whose loads are off by `errors`, judging by a sample.

    Bands that would surely do are used if they hold only an `affordable` share of the load. Wider
    ones would be sampled no better than the whole, so they narrow to what each cut likely needs.
    """
    zones = len(top) + 1
    layout, before = layout_of(top, zones), np.append(0.0, np.cumsum(errors, dtype=np.float64))
    surplus = before[layout.start + layout.size] - before[layout.start]
    left, size = top[:, 0], layout.size[zones:]
    likely = 1.25 * abs(surplus[left] - surplus[zones:] * layout.size[left] / size)
    for row in range(len(top) - 2, -1, -1):
        likely[row] += _INHERITED * likely[layout.parent[zones + row] - zones]
    sure = 2 * abs(errors).max() * np.sqrt(size)
    wide, narrow, held = np.zeros((3, len(top)))

    def measure(row: int, points: Ints, past: Floats) -> float:
        for side in (past > 0, past <= 0):
            order = np.argsort(abs(past[side]))
            within = np.cumsum(loads[points[side][order]], dtype=np.float64)
            if len(within):
                last = min(int(np.searchsorted(within, sure[row])) + 3, len(within) - 1)
                near = min(int(np.searchsorted(within, likely[row])) + 3, last)
                far, close = abs(past[side][order[[last, near]]])
                wide[row], held[row] = max(wide[row], far), held[row] + within[last]
                narrow[row] += close * likely[row] / max(within[near], likely[row], 1e-300) / 2
        return 0.0

    _descend(xy, top, lines, measure)
    return np.maximum(narrow, wide * min(affordable * loads.sum() / max(held.sum(), 1e-300), 1.0))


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
        before = inland[left].sum() + np.append(
            0.0, np.cumsum(loads[points[order]], dtype=np.float64)
        )
        due = (
            (before[-1] + inland[right].sum())
            * shares[left].sum()
            / shares[left.start : right.stop].sum()
        )
        stops = np.concatenate([[-np.inf], past[order], [np.inf]]).clip(-widths[row], widths[row])
        misses = np.where(np.diff(stops) > gap, abs(before - due), np.inf)
        if misses.min() == np.inf:
            return 0.0
        best = misses.argmin()
        shift = stops[best] + OFF_CENTRE * (stops[best + 1] - stops[best])
        moved[row, 2:] += shift * lines[row, :2]
        return float(shift)

    _descend(xy, top, lines, place)
    return moved
