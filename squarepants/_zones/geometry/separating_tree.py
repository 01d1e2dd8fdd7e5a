"""A tree on sets of points whose siblings straight lines part, wherever that can be done."""

import numpy as np

from squarepants._structures.arrays import Floats, Ints

_DIRECTIONS = 720


def separating_tree(sets: list[Floats]) -> tuple[Ints, bool]:
    """Its children, and whether all siblings are apart."""
    angles = np.arange(_DIRECTIONS, dtype=np.float64) * (np.pi / _DIRECTIONS)
    axes, count = np.stack([np.cos(angles), np.sin(angles)]), len(sets)
    low = np.array([np.min(xy @ axes, axis=0) for xy in sets])
    high = np.array([np.max(xy @ axes, axis=0) for xy in sets])
    children = np.empty((count - 1, 2), np.int64)
    row, all_apart = count - 1, True
    # Some sets, and the slot in `children` that is to name their node.
    stack = [(np.arange(count, dtype=np.int64), np.empty(1, np.int64))]
    while stack:
        members, slot = stack.pop()
        if len(members) == 1:
            slot[0] = members[0]
            continue
        left, right, gap = _best_split(members, low, high)
        all_apart = all_apart and gap > 0
        row -= 1
        slot[0] = count + row
        stack.append((left, children[row, :1]))
        stack.append((right, children[row, 1:]))
    return children, all_apart


def _best_split(members: Ints, low: Floats, high: Floats) -> tuple[Ints, Ints, float]:
    """Two sides and the gap between them. Set s spans low[s, a] to high[s, a] along axis a.

    A wide gap and even sides are best. An overlap is a negative gap.
    """
    order = members[np.argsort(low[members], axis=0)]
    reached = np.maximum.accumulate(np.take_along_axis(high, order, 0))
    gaps = np.take_along_axis(low, order, 0)[1:] - reached[:-1]
    left_sizes = np.arange(1, len(members), dtype=np.int64)[:, None]
    smaller_sizes = np.minimum(left_sizes, len(members) - left_sizes)
    merit = np.where(gaps > 0, gaps * smaller_sizes, gaps / smaller_sizes**2)
    last, axis = np.unravel_index(merit.argmax(), merit.shape)
    return order[: last + 1, axis], order[last + 1 :, axis], float(gaps[last, axis])
