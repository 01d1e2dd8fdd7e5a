"""Stand a few weighted points in for many, evenly over the map."""

import numpy as np

from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints


def weighted_sample(xy: Floats, loads: Floats, count: int) -> tuple[Ints, Floats]:
    """About `count` of some points in `z_order`, each with the load of the run around it."""
    if len(xy) <= count:
        return np.arange(len(xy), dtype=np.int64), loads
    chosen, sums = np.empty(2 * count + 2, np.int64), np.empty(2 * count + 2)
    taken = _take_runs(xy, loads, count, chosen, sums)
    return chosen[:taken], sums[:taken]


@routine
def _remoteness(xy: Floats, i: int) -> float:
    """How far a point is from the nearer of those before and after it."""
    previous = abs(i - 1)
    following = i + 1 if i + 1 < len(xy) else i - 1
    to_previous = abs(xy[i, 0] - xy[previous, 0]) + abs(xy[i, 1] - xy[previous, 1])
    to_following = abs(xy[i, 0] - xy[following, 0]) + abs(xy[i, 1] - xy[following, 1])
    return min(to_previous, to_following)


@lean_kernel
def _take_runs(xy: Floats, loads: Floats, count: int, chosen: Ints, sums: Floats) -> int:
    """Runs are short where points are heavy, for balance, or remote, since those make the hulls."""
    load = space = 0.0
    for i in range(len(xy)):
        load += loads[i]
        space += _remoteness(xy, i)
    per_load = count / (2 * load + 1e-290)
    per_space = count / (2 * space + 1e-290)
    taken, filled = -1, np.inf
    for i in range(len(xy)):
        size = loads[i] * per_load + _remoteness(xy, i) * per_space
        if filled + size > 1:
            taken += 1
            filled = 0.0
            sums[taken] = 0.0
        if filled <= 0.5:  # the point at the middle of a run stands for it
            chosen[taken] = i
        sums[taken] += loads[i]
        filled += size
    return taken + 1
