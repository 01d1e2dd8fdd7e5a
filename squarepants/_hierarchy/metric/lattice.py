"""Where all edges of a spanning tree weigh the same, prefer compact clusters to strips.

A path through all points, halved again and again, is optimal, but so is any other such path, and
the easiest to find runs in strips. So each cell is offered straight cuts, and takes the shortest
one after which both sides still have a path. Without one, it is halved along the path that it has.

No coordinates are needed. In a lattice, the difference of the distances from two neighbouring
corners is constant along the lines that run between them.
"""

from typing import NamedTuple

import numpy as np

from squarepants._hierarchy.topdown import cell_range, divide, split_all
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Adjacency, adjacency_of

_CORNERS = 3
"""How many corners near the first are tried: enough for the axes of a cube."""

_SMALLEST = 6
"""Cells of fewer points are compact whichever way they are halved."""

_MOST_BREAKS = 0.05
"""A graph whose path needs more jumps than this, for each point, is no lattice."""


class _Cells(NamedTuple):
    """A cell is a range of `order`, which walks it. Cells share no point, and so no entry here."""

    arcs: Adjacency
    order: Ints
    place: Ints  # of each point in `order`
    trial: Ints
    walk: Ints
    free: Ints
    distance: Ints  # by point: from the first corner, and from each of the others
    children: Ints


def compact_tree(ends: Ints, n: int) -> Ints | None:
    """The children of a hierarchy on a connected graph, if it is much like a lattice."""
    arcs = adjacency_of(np.ascontiguousarray(ends), n)
    steps = np.arange(n, dtype=np.int64)
    trial = steps.copy()
    walk = steps.copy()
    free = np.zeros(n, np.int64)
    distance = np.empty((1 + _CORNERS, n), np.int64)
    children = np.empty((n - 1, 2), np.int64)
    cells = _Cells(arcs, steps.copy(), steps, trial, walk, free, distance, children)
    if len(ends) < n or _walk_all(cells) > _MOST_BREAKS * n:
        return None
    split_all(lambda *task: _split_cells(cells, *task), np.array([[0.0, n, 0.0]]), "splitting")
    return np.append(cells.order, np.arange(n, 2 * n - 1, dtype=np.int64))[children]


@kernel
def _walk_all(cells: _Cells) -> int:
    breaks = _walk(cells, 0, len(cells.order))
    _arrange(cells, cells.walk, cells.order, 0, len(cells.order))
    return breaks


@inlined
def _within(cells: _Cells, point: int, lo: int, hi: int) -> bool:
    return lo <= cells.place[point] < hi


@routine
def _arrange(cells: _Cells, source: Ints, target: Ints, lo: int, hi: int) -> None:
    for i in range(lo, hi):
        target[i], cells.place[source[i]] = source[i], i


@inlined
def _degree(cells: _Cells, point: int, lo: int, hi: int) -> int:
    degree = 0
    for arc in range(cells.arcs.offsets[point], cells.arcs.offsets[point + 1]):
        degree += _within(cells, cells.arcs.head[arc], lo, hi)
    return degree


@kernel
def _split_cells(cells: _Cells, stack: Floats, height: int, steps: int) -> int:
    while height > 0 and steps > 0:
        lo, hi, _ = cell_range(stack, height - 1)
        middle = (lo + hi) // 2
        if hi - lo >= _SMALLEST:
            middle = _cut(cells, lo, hi, np.empty((3, 2 * (hi - lo) + 2), np.int64))
        height = divide(stack, height - 1, middle, cells.children)[0]
        steps = steps - 1
    return height


@routine
def _cut(cells: _Cells, lo: int, hi: int, work: Ints) -> int:
    """Reorder a cell for its best cut, and return where that is."""
    breaks, corners = _breaks(cells, lo, hi), _find_corners(cells, lo, hi)
    best = (lo + hi) // 2
    shortest = _crossing(cells, cells.order, lo, (lo + hi) // 2, hi)
    for corner in range(1, corners + 1):
        for reverse in (1, -1):
            _sort_across(cells, corner, corner % corners + 1, reverse, lo, hi, work)
            middle = _between_lines(cells, corner, lo, hi)
            _arrange(cells, cells.trial, cells.trial, lo, hi)
            crossing = _crossing(cells, cells.trial, lo, middle, hi)
            if (
                crossing < shortest
                and _walk(cells, lo, middle) + _walk(cells, middle, hi) <= breaks
            ):
                best, shortest = middle, crossing
                _arrange(cells, cells.walk, cells.order, lo, hi)
            if crossing > shortest + 2 or (best == middle and shortest == crossing):
                break  # the other way along the lines could not do better
    _arrange(cells, cells.order, cells.order, lo, hi)
    return best


@routine
def _breaks(cells: _Cells, lo: int, hi: int) -> int:
    breaks = hi - lo - 1
    for i in range(lo, hi - 1):
        breaks -= _degree(cells, cells.order[i], i + 1, i + 2) > 0
    return breaks


@routine
def _crossing(cells: _Cells, order: Ints, lo: int, middle: int, hi: int) -> int:
    crossing = 0
    for i in range(lo, middle):
        crossing += _degree(cells, order[i], middle, hi)
    return crossing


@routine
def _find_corners(cells: _Cells, lo: int, hi: int) -> int:
    """Measure from a corner, and from the nearest few other points with as few neighbours."""
    first = cells.order[lo]
    _measure_from(cells, first, 0, lo, hi)
    least = len(cells.order)
    for i in range(lo, hi):
        point = cells.walk[i]
        cells.free[point] = max(_degree(cells, point, lo, hi), 2)
        if cells.free[point] <= least:
            first, least = point, cells.free[point]
    _measure_from(cells, first, 0, lo, hi)
    found = 0
    for i in range(lo + 1, hi):
        if found < _CORNERS and cells.free[cells.walk[i]] <= least:
            cells.trial[lo + found], found = cells.walk[i], found + 1
    if found == 0:
        cells.trial[lo], found = cells.walk[hi - 1], 1
    for corner in range(found):
        _measure_from(cells, cells.trial[lo + corner], corner + 1, lo, hi)
    return found


@routine
def _measure_from(cells: _Cells, start: int, row: int, lo: int, hi: int) -> None:
    """A breadth-first search, which it leaves in `walk`. What it cannot reach comes last."""
    distance, queue = cells.distance[row], cells.walk
    for i in range(lo, hi):
        distance[cells.order[i]] = -1
    queue[lo], distance[start], end, spare = start, 0, lo + 1, lo
    for done in range(lo, hi):
        if done == end:
            while distance[cells.order[spare]] >= 0:
                spare += 1
            queue[end] = cells.order[spare]
            distance[queue[end]] = distance[queue[end - 1]]
            end += 1
        for arc in range(cells.arcs.offsets[queue[done]], cells.arcs.offsets[queue[done] + 1]):
            head = cells.arcs.head[arc]
            if _within(cells, head, lo, hi) and distance[head] < 0:
                queue[end], distance[head], end = head, distance[queue[done]] + 1, end + 1


@inlined
def _line(cells: _Cells, corner: int, point: int) -> int:
    return cells.distance[0, point] - cells.distance[corner, point]


@routine
def _sort_across(
    cells: _Cells, corner: int, other: int, reverse: int, lo: int, hi: int, work: Ints
) -> None:
    """Fill `trial` line by line, and each line from one end, by two counting sorts."""
    size, counts = hi - lo, work[0]
    for last in range(2):
        source = work[1] if last else cells.order[lo:hi]
        target = cells.trial[lo:hi] if last else work[1]
        for key in range(2 * size + 2):
            counts[key] = 0
        for i in range(size):
            work[2, i] = size + (
                _line(cells, corner, source[i])
                if last
                else reverse * _line(cells, other, source[i])
            )
            counts[work[2, i] + 1] += 1
        for key in range(2 * size + 1):
            counts[key + 1] += counts[key]
        for i in range(size):
            target[counts[work[2, i]]] = source[i]
            counts[work[2, i]] += 1


@routine
def _between_lines(cells: _Cells, corner: int, lo: int, hi: int) -> int:
    """The cut between two lines that is nearest the middle, or else the middle itself.

    Both sides must lie between the same two powers of two, or the tree would be a level deeper.
    """
    size, power = hi - lo, 1
    while 4 * power <= size:
        power *= 2
    for shift in range(size // 6 + 1):
        for low in (size // 2 - shift, (size + 1) // 2 + shift):
            fits = power <= min(low, size - low) and max(low, size - low) <= 2 * power
            if fits and _line(cells, corner, cells.trial[lo + low - 1]) != _line(
                cells, corner, cells.trial[lo + low]
            ):
                return lo + low
    return lo + size // 2


@routine
def _walk(cells: _Cells, lo: int, hi: int) -> int:
    """Walk the points of `trial` into `walk`, and count the jumps. Either end of it may start."""
    breaks = _walk_from(cells, lo, hi, False)
    other = _walk_from(cells, lo, hi, True) if breaks else 0
    return other if other <= breaks else _walk_from(cells, lo, hi, False)


@routine
def _walk_from(cells: _Cells, lo: int, hi: int, backward: bool) -> int:
    """Warnsdorff's rule: step to where the fewest ways are left. A visit makes `free` < 0."""
    free, point = cells.free, cells.trial[lo]
    for i in range(lo, hi):
        other = cells.trial[i]
        free[other] = _degree(cells, other, lo, hi)
        if free[other] < free[point] + backward:
            point = other
    breaks, spare = 0, lo
    for i in range(lo, hi):
        if point < 0:
            while free[cells.trial[spare]] < 0:
                spare += 1
            point, breaks = cells.trial[spare], breaks + 1
        cells.walk[i], free[point], here, point = point, -1, point, -1
        for arc in range(cells.arcs.offsets[here], cells.arcs.offsets[here + 1]):
            other = cells.arcs.head[arc]
            if _within(cells, other, lo, hi):
                free[other] -= 1
                if free[other] >= 0 and (
                    point < 0
                    or free[other] < free[point]
                    or (
                        free[other] == free[point]
                        and (cells.place[other] > cells.place[point]) == backward
                    )
                ):
                    point = other
    return breaks
