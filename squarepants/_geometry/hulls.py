"""The convex hull of every cluster, each from the hulls of its two children.

A geometry supplies a kernel that places the children's vertices in a chart and measures the hull.
The rest is here: Andrew's monotone chain, and where the hulls are kept.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints, doubled
from squarepants._structures.rows import NUMBER, X, Y, sort_rows

_WORK_PER_CALL = 1 << 20


class Hulls(NamedTuple):
    """Node v's hull is the leaves ``vertices[start[v]:stop[v]]``, anticlockwise from the leftmost.

    Unless `keep` is set, a hull overwrites its children's and only the perimeters last.
    """

    start: Ints
    stop: Ints
    vertices: Ints
    perimeters: Floats
    keep: bool


class Workspace(NamedTuple):
    rows: Floats
    spare: Floats
    chain: Ints


Merger = Callable[[Hulls, Workspace, int], int]
"""Merges hulls from a given row on, for as long as `can_merge`; returns the next row to do."""


def workspace_for(sites: int) -> Workspace:
    return Workspace(np.empty((sites, 3)), np.empty((sites, 3)), np.empty(2 * sites + 1, np.int64))


def merge_all(merger: Merger, sites: int, rows: int, *, keep: bool) -> Hulls:
    """Run `merger` over the rows of a `SiteTree`; with `keep`, of any tree or forest."""
    hulls = new_hulls(sites, (8 if keep else 3) * sites, keep)
    workspace, row = workspace_for(sites), 0
    while row < rows:
        threads.checkpoint()
        if hulls.stop[sites + row - 1] + sites > len(hulls.vertices):
            hulls = hulls._replace(vertices=doubled(hulls.vertices))
        row = merger(hulls, workspace, row)
    return hulls


def new_hulls(sites: int, room: int, keep: bool) -> Hulls:
    start = np.arange(2 * sites - 1, dtype=np.int64)
    stop = np.arange(1, 2 * sites, dtype=np.int64)
    vertices = np.empty(room, np.int64)
    vertices[:sites] = start[:sites]
    return Hulls(start, stop, vertices, np.zeros(2 * sites - 1), keep)


@routine
def can_merge(hulls: Hulls, children: Ints, row: int, work: int) -> bool:
    """Whether there is a row left, room for its hull, and time after `work` vertices."""
    sites = (len(hulls.start) + 1) // 2
    if row >= len(children) or work > _WORK_PER_CALL:
        return False
    return hulls.stop[sites + row - 1] + sites <= len(hulls.vertices)


@routine
def gather(hulls: Hulls, children: Ints, row: int, xy: Floats, rows: Floats) -> int:
    """List the vertices of both children as rows (x, y, leaf), and count them."""
    count = 0
    for side in range(2):
        child = children[row, side]
        for slot in range(hulls.start[child], hulls.stop[child]):
            leaf = hulls.vertices[slot]
            rows[count, X], rows[count, Y], rows[count, NUMBER] = xy[leaf, 0], xy[leaf, 1], leaf
            count += 1
    return count


@routine
def store(hulls: Hulls, children: Ints, row: int, workspace: Workspace, size: int) -> int:
    """Save the chain in the workspace as the hull of `row`, and return where it starts."""
    sites = (len(hulls.start) + 1) // 2
    start = hulls.stop[sites + row - 1]
    if not hulls.keep:
        for side in range(2):
            if children[row, side] >= sites:
                start = min(start, hulls.start[children[row, side]])
    for i in range(size):
        hulls.vertices[start + i] = int(workspace.rows[workspace.chain[i], NUMBER])
    hulls.start[sites + row], hulls.stop[sites + row] = start, start + size
    return start


@routine
def turn(rows: Floats, a: int, b: int, c: int, half_plane: bool) -> float:
    """Positive if a, b, c turn left, in the flat plane or the hyperbolic upper half-plane."""
    ab, ac = rows[b, X] - rows[a, X], rows[c, X] - rows[a, X]
    ya, yb, yc = rows[a, Y], rows[b, Y], rows[c, Y]
    if not half_plane:
        return ab * (yc - ya) - ac * (yb - ya)
    # The map (x, y) -> (x, x² + y²) makes geodesics straight. Expanded, nothing large cancels.
    bc = rows[c, X] - rows[b, X]
    return ab * bc * ac + ab * (yc - yb) * (yc + yb) - bc * (yb - ya) * (yb + ya)


@routine
def convex_hull(workspace: Workspace, count: int, half_plane: bool) -> int:
    """Sort the first `count` rows, list the hull's in `chain`, and return how many there are.

    The first vertex is repeated after the last.
    """
    rows, spare, chain = workspace
    sort_rows(rows, 0, count, 0, spare)
    size = floor = 0
    for step in range(2 * count - 1):
        i = step if step < count else 2 * count - 2 - step
        if step == count:
            floor = size - 1
        while (
            size >= floor + 2 and turn(rows, chain[size - 2], chain[size - 1], i, half_plane) <= 0
        ):
            size -= 1
        chain[size] = i
        size += 1
    return size - 1
