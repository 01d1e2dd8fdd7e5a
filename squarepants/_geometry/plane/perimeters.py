"""Hulls and their perimeters in the flat plane."""

import math

from squarepants._geometry.hulls import (
    Hulls,
    Workspace,
    can_merge,
    convex_hull,
    gather,
    merge_all,
    new_hulls,
    store,
    workspace_for,
)
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import X, Y, bounds

_TINY = 2.0**-400


def flat_hulls(xy: Floats, children: Ints, *, keep: bool) -> Hulls:
    """The hulls of a `SiteTree` whose leaves lie at `xy`."""
    return merge_all(lambda *state: _merge(xy, children, *state), len(xy), len(children), keep=keep)


def hulls_in_parallel(xy: Floats, children: Ints, subtrees: list[tuple[int, int]]) -> Hulls:
    """`flat_hulls` that are kept. Each of the `subtrees` fills its own stretch of the vertices.

    A hull is stored after that of the row before, so the rows between them follow in those too.
    """
    if not subtrees:
        return flat_hulls(xy, children, keep=True)
    sites = len(xy)
    firsts = [0, *(start for start, _ in subtrees), len(children)]
    offsets = [sites * (i + 1) + 8 * first for i, first in enumerate(firsts)]
    hulls = new_hulls(sites, offsets[-1], True)

    def merged(stretch: int, row: int, stop: int) -> bool:
        own = hulls._replace(vertices=hulls.vertices[: offsets[stretch + 1]])
        workspace, before = workspace_for(sites), -1
        while before < row < stop:
            threads.checkpoint()
            before = row
            row = _merge(xy, children[:stop], own, workspace, row)
        return row >= stop

    def merged_rest(stretch: int) -> bool:
        start, stop = subtrees[stretch - 1]
        return merged(stretch, start + 1, stop)

    for i, (start, _) in enumerate(subtrees, 1):
        if start > 0:
            hulls.stop[sites + start - 1] = offsets[i]
        merged(i, start, start + 1)
    fitted = all(threads.run(merged_rest, range(1, len(subtrees) + 1)))
    stops = enumerate([0, *(stop for _, stop in subtrees)])
    if fitted and all(merged(i, stop, firsts[i + 1]) for i, stop in stops):
        return hulls
    return flat_hulls(xy, children, keep=True)  # they have too many corners for their stretches


@lean_kernel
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
