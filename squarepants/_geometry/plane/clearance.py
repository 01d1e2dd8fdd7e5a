"""How wide a gap must be for float64 to pass nested curves through it.

Every split leaves at least this gap, unless the sites offer none along either axis. Such sites
count as one when curves are drawn.
"""

import numpy as np

from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import Box, sort_rows

LANE = 2.0**-48
"""The least distance between two curves, relative to their coordinates: 16 units of roundoff."""

CLEARANCE = 256 * LANE
"""The least gap between siblings, relative to their coordinates."""

LEAST_MAGNITUDE = 2.0**-440
"""Below this, the products in Shapely's predicates underflow."""


@routine
def magnitude(box: Box, least: float) -> float:
    """The size of the coordinates in a box, which sets their roundoff."""
    return max(-box.left, box.right, -box.bottom, box.top, least)


@routine
def clear_cut(
    rows: Floats, lo: int, hi: int, axis: int, target: float, gap: float, spare: Floats
) -> int:
    """Reorder the rows and return where to cut them, as near to `target` on `axis` as `gap` allows.

    With no such gap on that axis the other is tried, and with none there either the gap is waived.
    """
    for attempt in range(3):
        along = (axis + attempt) % 2
        sort_rows(rows, lo, hi, along, spare)
        aim = target if along == axis else rows[(lo + hi) // 2, along]
        least_gap = gap if attempt < 2 else 0.0
        best, nearest = -1, np.inf
        for i in range(lo + 1, hi):
            below, above = rows[i - 1, along], rows[i, along]
            miss = max(below - aim, aim - above)
            if above - below > least_gap and miss < nearest:
                best, nearest = i, miss
        if best >= 0:
            return best
    return (lo + hi) // 2


def clear_cuts(xy: Floats, least: float, axes_only: bool) -> Ints:
    """Every clear split of every subset of a few sites, as rows of two bit masks.

    Two hulls are farthest apart along the line of two sites, or across it. The gap that is needed
    depends on the subset's magnitude, so each magnitude has cuts of its own.
    """
    directions = np.eye(2)
    if not axes_only:
        first, second = np.triu_indices(len(xy), 1)
        along = xy[second] - xy[first]
        along /= np.hypot(*along.T)[:, None]
        directions = np.concatenate([directions, along, along[:, ::-1] * (1, -1)])
    ahead = np.einsum("dc,ijc->dij", directions, xy[None] - xy[:, None])
    bits = 1 << np.arange(len(xy), dtype=np.int64)
    magnitudes = np.maximum(abs(xy).max(axis=1), least)
    cuts = []
    for size in np.unique(magnitudes):
        gap = CLEARANCE * size
        present = bits * (magnitudes <= size)
        cuts.append(np.stack([(ahead <= gap / 64) @ present, (ahead > gap) @ present], axis=-1))
    pairs = np.unique(np.sort(np.reshape(cuts, (-1, 2)), axis=1), axis=0)
    pairs = pairs[pairs[:, 0] > 0]
    # Most are contained in the same cut of a larger magnitude, and would only cost time.
    return np.ascontiguousarray(pairs[[_is_maximal(pair, pairs) for pair in pairs]])


def _is_maximal(pair: Ints, pairs: Ints) -> bool:
    covers = (pairs & pair == pair).all(axis=1) | (pairs[:, ::-1] & pair == pair).all(axis=1)
    return bool(covers.sum() == 1)
