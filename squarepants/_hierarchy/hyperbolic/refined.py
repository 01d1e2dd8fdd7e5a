"""The default hyperbolic clustering: geodesic cuts, down to cells small enough to treat as flat.

Sorting by x sweeps the half-plane with geodesics that share one ideal point; turning the plane
first gives other sweeps. Far out this is the order by angle, and in a compact cell it is a sweep in
one direction, so the same search serves both. A cell of small radius goes to the planar algorithm,
in its own Klein disk. Of all the models, the half-plane loses least precision far out.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._geometry.hulls import Workspace, turn, workspace_for
from squarepants._geometry.hyperbolic.halfplane import distance, klein
from squarepants._geometry.plane.chart import KLEIN, Chart
from squarepants._hierarchy.effort import TreeletSearch
from squarepants._hierarchy.euclidean.block import Canvas
from squarepants._hierarchy.euclidean.refined import new_canvas, refine_spans
from squarepants._hierarchy.topdown import cell_range, divide, split_all
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import (
    NUMBER,
    X,
    Y,
    bounds,
    copy_row,
    numbered,
    put_row,
    sort_rows,
)
from squarepants._structures.trees import BASE, HI, LO, SiteTree

_COMPACT = 2.0
"""The radius up to which the planar algorithm's 32 directions measure a perimeter to about 1%."""

_TURNS = 8
_SAMPLE = 128
_GROWTH = 0.85


class _BearingSweep(NamedTuple):
    workspace: Workspace
    running: Floats  # the length of the chain up to each of its vertices
    perimeters: Floats  # of each prefix and each suffix
    reach: Floats


def refine_curved(xy: Floats, least: float, search: TreeletSearch) -> SiteTree:
    canvas = new_canvas(numbered(xy), np.empty((len(xy) - 1, 2), np.int64))
    compact = np.zeros((len(xy), 3), np.int64)

    def split(stack: Floats, height: int, steps: int) -> int:
        size = int((stack[:height, HI] - stack[:height, LO]).max())
        sweep = _BearingSweep(
            workspace_for(size), np.empty(size), np.empty((2, size)), np.empty(size)
        )
        return _split_cells(canvas, compact, sweep, stack, height, steps)

    split_all(split, np.array([[0.0, len(xy), 0.0]]), "sweeping", threads.GRAIN // 16)
    refine_spans(canvas, Chart(KLEIN, least, False), compact[compact[:, HI] > 0], search)
    return SiteTree(canvas.rows[:, NUMBER].astype(np.int64), canvas.children)


@lean_kernel
def _split_cells(
    canvas: Canvas, compact: Ints, sweep: _BearingSweep, stack: Floats, height: int, steps: int
) -> int:
    """A `Splitter` that leaves compact cells in Klein coordinates, and lists them."""
    rows = canvas.rows
    while height > 0 and steps > 0:
        steps -= 1
        lo, hi, base = cell_range(stack, height - 1)
        if hi - lo > 2 and _flatten(rows, lo, hi):
            compact[lo, LO], compact[lo, HI], compact[lo, BASE] = lo, hi, base
            height -= 1
        else:
            middle = lo + 1 if hi - lo == 2 else _cut(canvas, lo, hi, sweep)
            height = divide(stack, height - 1, middle, canvas.children)[0]
    return height


@routine
def _point(rows: Floats, i: int) -> complex:
    return complex(rows[i, X], rows[i, Y])


@routine
def _flatten(rows: Floats, lo: int, hi: int) -> bool:
    left, right, bottom, top = bounds(rows, lo, hi)
    centre = complex((left + right) / 2, math.sqrt(bottom * top + (right - left) ** 2 / 8))
    for i in range(lo, hi):
        if distance(centre, _point(rows, i)) > _COMPACT:
            return False
    for i in range(lo, hi):
        rows[i, X], rows[i, Y] = klein(centre, _point(rows, i))
    return True


@routine
def _cut(canvas: Canvas, lo: int, hi: int, sweep: _BearingSweep) -> int:
    """Order the rows by the sweep that is best on a sample, and return its best cut."""
    rows, turned = canvas.rows, sweep.workspace.rows
    stride = (hi - lo + _SAMPLE - 1) // _SAMPLE
    count = _turn_rows(rows, lo, hi, stride, np.inf, sweep)
    spread = (turned[3 * count // 4, X] - turned[count // 4, X]) / 2
    centre = complex(turned[count // 2, X], max(spread, _mean_height(turned, count)))
    best_pole, least = np.inf, _best_cut(sweep, count)[0]
    for step in range(1, _TURNS):
        pole = centre.real + centre.imag / math.tan(math.pi * step / _TURNS)
        score = _best_cut(sweep, _turn_rows(rows, lo, hi, stride, pole, sweep))[0]
        if score < least * (1 - 1e-6):
            best_pole, least = pole, score
    _turn_rows(rows, lo, hi, 1, best_pole, sweep)
    for i in range(lo, hi):
        copy_row(rows, i, canvas.spare, i)
    for i in range(hi - lo):
        copy_row(canvas.spare, int(turned[i, NUMBER]), rows, lo + i)
    return lo + _best_cut(sweep, hi - lo)[1]


@routine
def _mean_height(rows: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += math.log(rows[i, Y])
    return math.exp(total / count)


@routine
def _turn_rows(
    rows: Floats, lo: int, hi: int, stride: int, pole: float, sweep: _BearingSweep
) -> int:
    """Copy rows to the workspace, with the ideal point `pole` sent to infinity, sorted by x."""
    count = 0
    for i in range(lo, hi, stride):
        x, y = rows[i, X], rows[i, Y]
        if pole < np.inf:
            square = (x - pole) ** 2 + y * y
            x, y = (pole - x) / square, y / square
        put_row(sweep.workspace.rows, count, x, y, i)
        count += 1
    sort_rows(sweep.workspace.rows, 0, count, 0, sweep.workspace.spare)
    return count


@routine
def _best_cut(sweep: _BearingSweep, count: int) -> tuple[float, int]:
    """The score and position of the best cut, preferring those that pass clear of every site."""
    rows = sweep.workspace.rows
    _measure_prefixes(sweep, count, 0)
    _measure_prefixes(sweep, count, 1)
    slope = min(1e-3, 0.01 / count)  # the hyperbolic distance to keep from the cut
    nearest = np.inf
    for i in range(count - 1, 0, -1):
        nearest = sweep.reach[i] = min(nearest, rows[i, X] - slope * rows[i, Y])
    best, farthest = (True, np.inf, count // 2), -np.inf
    for i in range(1, count):
        farthest = max(farthest, rows[i - 1, X] + slope * rows[i - 1, Y])
        score = sweep.perimeters[0, i - 1] * (i - 1.0) ** _GROWTH
        score += sweep.perimeters[1, count - 1 - i] * (count - i - 1.0) ** _GROWTH
        tight = farthest >= sweep.reach[i]
        if (tight, score) < (best[0], best[1]):
            best = (tight, score, i)
    return np.inf if best[0] else best[1], best[2]


@routine
def _measure_prefixes(sweep: _BearingSweep, count: int, backward: int) -> None:
    """Andrew's chains, with their lengths: the perimeter of the first 1, 2, … rows from one end."""
    rows = sweep.workspace.rows
    chain = sweep.workspace.chain
    running = sweep.running
    for side in (1, -1):
        size = 0
        for step in range(count):
            i = count - 1 - step if backward else step
            while size > 1 and side * turn(rows, chain[size - 2], chain[size - 1], i, True) <= 0:
                size -= 1
            running[size] = 0.0
            if size > 0:
                running[size] = running[size - 1] + distance(
                    _point(rows, chain[size - 1]), _point(rows, i)
                )
            other = sweep.perimeters[backward, step] if side < 0 else 0.0
            sweep.perimeters[backward, step] = other + running[size]
            chain[size], size = i, size + 1
