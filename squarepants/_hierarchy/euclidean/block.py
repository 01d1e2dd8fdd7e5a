"""The working state for refining one block of sites: a small tree with a support at each node."""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.support import apart, perimeter, union
from squarepants._hierarchy.effort import BLOCK
from squarepants._runtime.jit import routine
from squarepants._runtime.vectors import aligned_table, load, save
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import copy_row
from squarepants._structures.trees import BASE, HI, LO, link_range

GAPS = 2 * BLOCK
"""The row of `Block.support` that holds the clearance needed in each direction."""


class Block(NamedTuple):
    """Nodes below `BLOCK` are leaves, and the rest are clusters in no particular order.

    A leaf is a site or a finished subtree. `size` counts leaves; `span` is the (lo, hi, base) of a
    node in the `SiteTree`, known for leaves from the start and for clusters once they are written.
    """

    support: Floats
    length: Floats
    size: Ints
    children: Ints
    anchor: Floats  # a point inside each node's hull
    span: Ints


class Canvas(NamedTuple):
    """The `SiteTree` under construction, and spare arrays of the same shapes."""

    rows: Floats
    children: Ints
    spare: Floats
    spare_children: Ints


def new_block() -> Block:
    return Block(
        support=aligned_table(2 * BLOCK + 1),
        length=np.zeros(2 * BLOCK),
        size=np.ones(2 * BLOCK, np.int64),
        children=np.empty((2 * BLOCK, 2), np.int64),
        anchor=np.empty((2 * BLOCK, 2)),
        span=np.empty((2 * BLOCK, 3), np.int64),
    )


@routine
def join(block: Block, node: int, left: int, right: int) -> None:
    both = union(load(block.support, left), load(block.support, right))
    save(block.support, node, both)
    block.length[node] = perimeter(both)
    block.size[node] = block.size[left] + block.size[right]
    block.children[node, 0], block.children[node, 1] = left, right
    for axis in range(2):
        block.anchor[node, axis] = (block.anchor[left, axis] + block.anchor[right, axis]) / 2


@routine
def splits_cleanly(block: Block, node: int) -> bool:
    left, right = block.children[node, 0], block.children[node, 1]
    return apart(load(block.support, left), load(block.support, right), load(block.support, GAPS))


@routine
def list_clusters(block: Block, root: int, clusters: Ints) -> int:
    """List the clusters from `root` down, parents first, and count them."""
    clusters[0] = root
    count = 1
    for i in range(block.size[root] - 1):
        for side in range(2):
            child = block.children[clusters[i], side]
            if child >= BLOCK:
                clusters[count] = child
                count += 1
    return count


@routine
def put_span(block: Block, node: int, lo: int, hi: int, base: int) -> None:
    block.span[node, LO], block.span[node, HI], block.span[node, BASE] = lo, hi, base


@routine
def write(
    block: Block, root: int, canvas: Canvas, lo: int, hi: int, base: int, listed: Ints
) -> None:
    """Lay the block's tree out over the sites lo..hi, moving each leaf to its new place."""
    for i in range(lo, hi):
        copy_row(canvas.rows, i, canvas.spare, i)
    if hi - lo > block.size[root]:
        for row in range(base, base + hi - lo - 1):
            for side in range(2):
                canvas.spare_children[row, side] = canvas.children[row, side]
    count = list_clusters(block, root, listed)
    for i in range(count - 1, -1, -1):
        left, right = block.children[listed[i], 0], block.children[listed[i], 1]
        put_span(block, listed[i], 0, _sites(block, left) + _sites(block, right), 0)
    put_span(block, root, lo, hi, base)
    for i in range(count):
        node = listed[i]
        lo, hi, base = block.span[node, LO], block.span[node, HI], block.span[node, BASE]
        middle = lo + _sites(block, block.children[node, 0])
        right_base = link_range(canvas.children, lo, middle, hi, base)
        _place(block, block.children[node, 0], canvas, lo, base)
        _place(block, block.children[node, 1], canvas, middle, right_base)


@routine
def _sites(block: Block, node: int) -> int:
    return block.span[node, HI] - block.span[node, LO]


@routine
def _place(block: Block, node: int, canvas: Canvas, lo: int, base: int) -> None:
    old_lo = block.span[node, LO]
    old_base = block.span[node, BASE]
    sites = _sites(block, node)
    put_span(block, node, lo, lo + sites, base)
    if node >= BLOCK:
        return
    for i in range(sites):
        copy_row(canvas.spare, old_lo + i, canvas.rows, lo + i)
    for i in range(sites - 1):
        for side in range(2):
            child = canvas.spare_children[old_base + i, side]
            shift = lo - old_lo if child < len(canvas.rows) else base - old_base
            canvas.children[base + i, side] = child + shift
