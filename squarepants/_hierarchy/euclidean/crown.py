"""Improve the top of a finished tree, which the coarse cuts made without looking ahead.

The longest clusters are opened until a block is full of subtrees, and treelets rearrange those.
This is what lifts outliers out of the clusters that they were cut off with.
"""

from functools import partial

import numpy as np

from squarepants._geometry.plane.chart import Chart
from squarepants._geometry.plane.support import Support, perimeter, union
from squarepants._hierarchy.euclidean.block import (
    BLOCK,
    Block,
    Canvas,
    join,
    new_block,
    put_span,
    write,
)
from squarepants._hierarchy.euclidean.frame import (
    Frame,
    evenly_scaled,
    frame_of,
    set_gaps,
    support_of,
)
from squarepants._hierarchy.euclidean.treelets import Treelet, new_treelet, restructure
from squarepants._hierarchy.topdown import batches_of
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._runtime.vectors import aligned_table, constant, load, save
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import bounds
from squarepants._structures.trees import BASE, HI, LO

_PASSES = 4
_SITES_PER_LEAF = 24
"""The least mean size of a crown's subtrees. Smaller ones were searched within their blocks."""

_RUN = 16
"""Runs of so many sites are measured once, and not again for each cluster that holds them."""


def improve_crowns(canvas: Canvas, chart: Chart, spans: Ints, width: int, grain: int) -> None:
    """Improve the subtree at each (lo, hi, base), then those under it, down to single blocks."""

    def improve(wider: int, batch: Ints) -> Ints:
        sizes = batch[:, HI] - batch[:, LO]
        below = np.empty((sizes.sum() // _SITES_PER_LEAF, 3), np.int64)
        treelet = new_treelet(width + wider)
        runs = aligned_table(sizes.max() // _RUN + 1)
        return below[: _improve_batch(canvas, chart, new_block(), treelet, runs, batch, below)]

    wider = 3 if len(spans) == 1 else 1  # with heavy tails, the very top is most of the cost
    while len(spans := spans[spans[:, HI] - spans[:, LO] > BLOCK]):
        spans = np.concatenate(threads.run(partial(improve, wider), batches_of(spans, grain)))
        wider = 1


@lean_kernel
def _improve_batch(
    canvas: Canvas,
    chart: Chart,
    block: Block,
    treelet: Treelet,
    runs: Floats,
    spans: Ints,
    below: Ints,
) -> int:
    """Improve each span's crown, list the subtrees under them in `below`, and count those."""
    count = 0
    for i in range(len(spans)):
        for leaf in range(_improve(canvas, chart, block, treelet, runs, spans[i])):
            for column in range(3):
                below[count, column] = block.span[leaf, column]
            count += 1
    return count


@routine
def _improve(
    canvas: Canvas, chart: Chart, block: Block, treelet: Treelet, runs: Floats, span: Ints
) -> int:
    """Rearrange the subtree at `span` as some subtrees, left first in `block.span`; count them."""
    lo, hi, base = span[LO], span[HI], span[BASE]
    box = bounds(canvas.rows, lo, hi)
    frame = frame_of(box, chart)
    leaves = min(BLOCK, (hi - lo) // _SITES_PER_LEAF) if evenly_scaled(box, chart) else 2
    for run in range((hi - lo) // _RUN):
        save(runs, run, _support(canvas.rows, lo + run * _RUN, lo + (run + 1) * _RUN, frame))
    put_span(block, 0, lo, hi, base)
    holder = treelet.listed  # for each leaf, twice its parent plus its side
    for new in range(1, leaves):
        opened, longest = 0, -np.inf
        for leaf in range(new):
            if block.span[leaf, HI] - block.span[leaf, LO] > 1 and block.length[leaf] > longest:
                opened, longest = leaf, block.length[leaf]
        node = BLOCK + new - 1
        if new > 1:
            block.children[holder[opened] // 2, holder[opened] % 2] = node
        block.children[node, 0], block.children[node, 1] = opened, new
        holder[opened], holder[new] = 2 * node, 2 * node + 1
        _open(canvas, block, opened, new)
        _measure(canvas.rows, block, frame, runs, lo, opened)
        _measure(canvas.rows, block, frame, runs, lo, new)
    for node in range(BLOCK + leaves - 2, BLOCK - 1, -1):
        join(block, node, block.children[node, 0], block.children[node, 1])
    set_gaps(block, frame)
    restructure(block, BLOCK, treelet, _PASSES)
    write(block, BLOCK, canvas, lo, hi, base, treelet.listed)
    return leaves


@routine
def _open(canvas: Canvas, block: Block, leaf: int, new: int) -> None:
    """Make `leaf` stand for its left child, and `new` for its right."""
    lo, hi, base = block.span[leaf, LO], block.span[leaf, HI], block.span[leaf, BASE]
    left = canvas.children[base + hi - lo - 2, 0]
    size = 1 if left < len(canvas.rows) else left - len(canvas.rows) - base + 2
    put_span(block, leaf, lo, lo + size, base)
    put_span(block, new, lo + size, hi, base + size - 1)


@routine
def _measure(rows: Floats, block: Block, frame: Frame, runs: Floats, first: int, leaf: int) -> None:
    """Find a leaf's support and length. The runs start at the site `first`."""
    support = constant(-np.inf)
    lo = block.span[leaf, LO]
    hi = block.span[leaf, HI]
    while lo < hi:
        run, within = (lo - first) // _RUN, (lo - first) % _RUN
        stop = min(lo + _RUN - within, hi)
        part = load(runs, run) if stop - lo == _RUN else _support(rows, lo, stop, frame)
        support, lo = union(support, part), stop
    save(block.support, leaf, support)
    block.length[leaf] = perimeter(support)


@routine
def _support(rows: Floats, lo: int, hi: int, frame: Frame) -> Support:
    support = constant(-np.inf)
    for i in range(lo, hi):
        support = union(support, support_of(rows, i, frame))
    return support
