"""Hulls and their perimeters in the flat plane."""

import math

from squarepants._geometry.hulls import (
    Hulls,
    Workspace,
    can_merge,
    convex_hull,
    gather,
    merge_all,
    store,
)
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import X, Y, bounds

_TINY = 2.0**-400


def flat_hulls(xy: Floats, children: Ints, *, keep: bool) -> Hulls:
    """The hulls of a `SiteTree` whose leaves lie at `xy`."""
    return merge_all(lambda *state: _merge(xy, children, *state), len(xy), len(children), keep=keep)


@kernel
def _merge(xy: Floats, children: Ints, hulls: Hulls, workspace: Workspace, row: int) -> int:
    work = 0
    while can_merge(hulls, children, row, work):
        count = gather(hulls, children, row, xy, workspace.rows)
        size, hulls.perimeters[len(xy) + row] = flat_hull(workspace, count)
        store(hulls, children, row, workspace, size)
        row, work = row + 1, work + count
    return row


@routine
def flat_hull(workspace: Workspace, count: int) -> tuple[int, float]:
    """Find the hull of the workspace's rows; return its size and perimeter."""
    rows, chain = workspace.rows, workspace.chain
    left, right, bottom, top = bounds(rows, 0, count)
    unit = 1.0
    if max(right - left, top - bottom) < _TINY:  # products of differences would underflow
        unit = _TINY**2
        for i in range(count):
            rows[i, X], rows[i, Y] = (rows[i, X] - left) / unit, (rows[i, Y] - bottom) / unit
    size = convex_hull(workspace, count, False)
    perimeter = 0.0
    for i in range(size):
        dx = rows[chain[i + 1], X] - rows[chain[i], X]
        dy = rows[chain[i + 1], Y] - rows[chain[i], Y]
        perimeter += math.sqrt(dx * dx + dy * dy)
    return size, perimeter * unit
