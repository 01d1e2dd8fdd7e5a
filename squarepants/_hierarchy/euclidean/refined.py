"""The default clustering: straight cuts down to small blocks, and a bottom-up search in each.

Most of the cost lies in the lowest levels, so that is where the time goes. Every split is a
straight line with clearance, so sibling hulls never meet.

Treelets have 6 to 13 subtrees, more at a higher effort. Each is first solved as if siblings could
overlap, which mostly settles it. During the search a hull is its reach in 32 directions, so a
union, a perimeter or a test of disjointness is a few vector instructions; reported costs use true
hulls. In lon/lat, each cell is measured at its own latitude's scale. The first cuts are chosen on a
grid's sample. An unlucky one can cost 1% on heavy-tailed data, so high effort keeps the best of
three runs, each with its own grid.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.chart import Chart
from squarepants._geometry.plane.clearance import CLEARANCE, clear_cut, magnitude
from squarepants._hierarchy.effort import TreeletSearch
from squarepants._hierarchy.euclidean.agglomerate import Merging, agglomerate, new_merging
from squarepants._hierarchy.euclidean.block import BLOCK, Block, Canvas, new_block, put_span, write
from squarepants._hierarchy.euclidean.coarse import Grid, coarse_cut, new_grid
from squarepants._hierarchy.euclidean.crown import improve_crowns
from squarepants._hierarchy.euclidean.frame import (
    Frame,
    evenly_scaled,
    frame_of,
    locate,
    set_gaps,
    support_of,
)
from squarepants._hierarchy.euclidean.sweep import Sweep, new_sweep
from squarepants._hierarchy.euclidean.treelets import Treelet, new_treelet, restructure
from squarepants._hierarchy.top import Top, grafted
from squarepants._hierarchy.topdown import cell_range, divide, split_all
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._runtime.vectors import save
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import groups_of
from squarepants._structures.rows import NUMBER, bounds, numbered
from squarepants._structures.trees import Forest, SiteTree

_PASSES = 2


class CellBuffers(NamedTuple):
    block: Block
    merging: Merging
    sweep: Sweep
    grid: Grid
    treelet: Treelet


def new_scratch(search: TreeletSearch) -> CellBuffers:
    grid, treelet = new_grid(search.grid), new_treelet(search.width)
    sweep = new_sweep(max(len(grid.sample), BLOCK), BLOCK)
    return CellBuffers(new_block(), new_merging(), sweep, grid, treelet)


def new_canvas(rows: Floats, children: Ints) -> Canvas:
    return Canvas(rows, children, np.empty_like(rows), np.empty_like(children))


def refine(xy: Floats, chart: Chart, search: TreeletSearch) -> SiteTree:
    canvas = new_canvas(numbered(xy), np.empty((len(xy) - 1, 2), np.int64))
    refine_spans(canvas, chart, np.array([[0, len(xy), 0]], dtype=np.int64), search)
    return SiteTree(canvas.rows[:, NUMBER].astype(np.int64), canvas.children)


def refine_below(xy: Floats, top: Top, chart: Chart, search: TreeletSearch) -> Ints:
    """The children of a tree on the sites that is refined in each piece, with the top's last."""
    n, pieces = len(xy), groups_of(top.piece_of)
    forest = Forest.of(pieces.offsets)
    canvas = new_canvas(numbered(xy)[pieces.rows], forest.children)
    refine_spans(canvas, chart, forest.spans, search)
    ids = np.append(canvas.rows[:, NUMBER].astype(np.int64), np.arange(n, 2 * n, dtype=np.int64))
    return ids[grafted(forest.children[: n - top.pieces], forest.tops, top.children)]


def refine_spans(canvas: Canvas, chart: Chart, spans: Ints, search: TreeletSearch) -> None:
    """Cluster each (lo, hi, base) range of the canvas."""

    def split(stack: Floats, height: int, steps: int) -> int:
        return _split_cells(canvas, chart, new_scratch(search), stack, height, steps)

    # Each leaf that a treelet has beyond six at least doubles the work, so it halves the batch.
    grain = threads.GRAIN // 2 ** (search.width - 6)
    split_all(split, spans.astype(np.float64), "clustering", grain)
    improve_crowns(canvas, chart, spans, search.width, grain)


@lean_kernel
def _split_cells(
    canvas: Canvas, chart: Chart, scratch: CellBuffers, stack: Floats, height: int, steps: int
) -> int:
    rows = canvas.rows
    while height > 0 and steps > 0:
        steps -= 1
        lo, hi, base = cell_range(stack, height - 1)
        box = bounds(rows, lo, hi)
        frame = frame_of(box, chart)
        small = hi - lo <= BLOCK and evenly_scaled(box, chart)
        if small and _solve_block(canvas, lo, hi, base, frame, scratch):
            height -= 1
            continue
        middle = coarse_cut(rows, lo, hi, box, frame, scratch.grid, scratch.sweep)
        if middle < 0:
            axis = int(box.top - box.bottom > box.right - box.left)
            target = (box[2 * axis] + box[2 * axis + 1]) / 2
            gap = CLEARANCE * magnitude(box, chart.least)
            middle = clear_cut(rows, lo, hi, axis, target, gap, canvas.spare)
        height = divide(stack, height - 1, middle, canvas.children)[0]
    return height


@routine
def _solve_block(
    canvas: Canvas, lo: int, hi: int, base: int, frame: Frame, scratch: CellBuffers
) -> bool:
    """Cluster the sites lo..hi; false if some of them are too close to part at this scale."""
    block = scratch.block
    for i in range(lo, hi):
        block.anchor[i - lo, 0], block.anchor[i - lo, 1] = locate(canvas.rows, i, frame)
        save(block.support, i - lo, support_of(canvas.rows, i, frame))
        put_span(block, i - lo, i, i + 1, base)
    set_gaps(block, frame)
    root = agglomerate(block, hi - lo, scratch.merging, scratch.sweep, frame.stride)
    if root >= 0:
        restructure(block, root, scratch.treelet, _PASSES)
        write(block, root, canvas, lo, hi, base, scratch.treelet.listed)
    return root >= 0
