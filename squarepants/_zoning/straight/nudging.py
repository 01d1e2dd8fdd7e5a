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


def band_widths(xy: Floats, loads: Floats, top: Ints, lines: Floats, error: float) -> Floats:
    """Wide enough to mend zones that are off by `error`, judging by a sample."""
    widths, zones = np.zeros(len(top)), layout_of(top, len(top) + 1).size[len(top) + 1 :]

    def measure(row: int, points: Ints, past: Floats) -> float:
        for side in (past > 0, past <= 0):
            order = np.argsort(abs(past[side]))
            held = np.cumsum(loads[points[side][order]], dtype=np.float64)
            last = int(np.searchsorted(held, 2 * error * np.sqrt(zones[row]))) + 3
            widths[row] = max(widths[row], abs(past[side])[order[: last + 1]].max(initial=0))
        return 0.0

    _descend(xy, top, lines, measure)
    return widths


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
