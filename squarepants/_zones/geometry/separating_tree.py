"""A tree on sets of points whose siblings straight lines part, wherever that can be done."""

import numpy as np

from squarepants._structures.arrays import Floats, Ints

_DIRECTIONS = 720


def separating_tree(sets: list[Floats]) -> tuple[Ints, bool]:
    """Its children, and whether all siblings are apart."""
    angles = np.arange(_DIRECTIONS, dtype=np.float64) * (np.pi / _DIRECTIONS)
    axes, count = np.stack([np.cos(angles), np.sin(angles)]), len(sets)
    low, high = (np.array([end(xy @ axes, axis=0) for xy in sets]) for end in (np.min, np.max))
    children, apart = np.empty((count - 1, 2), np.int64), True
    waiting, row = [(np.arange(count, dtype=np.int64), np.empty(1, np.int64))], count - 1
    while waiting:
        members, slot = waiting.pop()
        if len(members) == 1:
            slot[0] = members[0]
            continue
        order = members[np.argsort(low[members], axis=0)]
        reached = np.maximum.accumulate(np.take_along_axis(high, order, 0))
        gaps = np.take_along_axis(low, order, 0)[1:] - reached[:-1]
        sizes = np.arange(1, len(members), dtype=np.int64)[:, None]
        even = np.minimum(sizes, len(members) - sizes)
        merit = np.where(gaps > 0, gaps * even, gaps / even**2)
        end, axis = np.unravel_index(merit.argmax(), merit.shape)
        row, apart = row - 1, apart and bool(gaps[end, axis] > 0)
        slot[0] = count + row
        waiting += [
            (order[: end + 1, axis], children[row, :1]),
            (order[end + 1 :, axis], children[row, 1:]),
        ]
    return children, apart
