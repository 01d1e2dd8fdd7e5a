"""Cluster a block from the bottom up, then repair the few siblings that overlap.

Always making the merge with the shortest hull gives better small clusters than any top-down rule.
Where two siblings overlap, their parent is cut by the line that best spares the clusters already
found, and the pieces on each side are merged again.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.support import perimeter, union
from squarepants._hierarchy.euclidean.block import (
    BLOCK,
    GAPS,
    Block,
    join,
    list_clusters,
    splits_cleanly,
)
from squarepants._hierarchy.euclidean.sweep import AXES, Sweep, best_cut, put
from squarepants._runtime.jit import routine
from squarepants._runtime.vectors import WIDTH, Singles, load, lowest_bit, within
from squarepants._structures.arrays import Ints

_DAMAGE = 0.3
"""The weight of the clusters that a cut breaks, against the perimeters of its two sides."""

_BALANCE = 0.6
"""A cut's smaller side keeps this share of the smaller sibling, or peeling would always win."""

_BLUR = 2.0**-21
"""More than single precision can add to a distance in a frame, whose coordinates are within ±1."""


class Merging(NamedTuple):
    pieces: Ints  # a row of nodes to merge for each side of a cut
    unused: Ints
    chain: Ints
    listed: Ints
    unchecked: Ints
    x: Singles  # the pieces' anchors, roughly, which halves the time to search them
    y: Singles


def new_merging() -> Merging:
    unused, chain, listed, unchecked = np.empty((4, BLOCK), np.int64)
    x, y = np.zeros((2, BLOCK), np.float32)
    return Merging(np.empty((2, BLOCK), np.int64), unused, chain, listed, unchecked, x, y)


@routine
def agglomerate(block: Block, sites: int, work: Merging, sweep: Sweep, stride: int) -> int:
    """Return the root of a tree on the block's sites with disjoint siblings, or −1."""
    for site in range(sites):
        work.pieces[0, site], work.unused[site] = site, BLOCK + site
    root = _merge_pieces(block, work, 0, sites, 0)
    work.unchecked[0] = root
    waiting = 1
    while waiting > 0:
        waiting -= 1
        node = work.unchecked[waiting]
        if not splits_cleanly(block, node):
            axis, below, _ = _gentlest_cut(block, node, work.listed, sweep, stride)
            if axis < 0:
                return -1
            _cut_and_merge(block, node, axis, below, work)
        for side in range(2):
            if block.children[node, side] >= BLOCK:
                work.unchecked[waiting] = block.children[node, side]
                waiting += 1
    return root


@routine
def _merge_pieces(block: Block, work: Merging, side: int, count: int, used: int) -> int:
    """Merge one row of pieces into a tree, taking nodes from ``unused[used:]``; return its root.

    A merge never brings a cluster nearer to a third, so two mutual nearest neighbours can merge at
    once, and a chain of nearest neighbours finds them.
    """
    pieces, chain = work.pieces[side], work.chain
    for i in range(count):
        work.x[i], work.y[i] = block.anchor[pieces[i], 0], block.anchor[pieces[i], 1]
    chained = 0
    while count > 1:
        if chained == 0:
            chain[0], chained = 0, 1
        tip = chain[chained - 1]
        previous = chain[chained - 2] if chained > 1 else -1
        nearest = _nearest(block, work, pieces, count, tip, previous)
        if nearest != previous and chained < count:
            chain[chained] = nearest
            chained += 1
            continue
        node = work.unused[used]
        join(block, node, pieces[tip], pieces[previous])
        used, count, chained = used + 1, count - 1, chained - 2
        kept, dropped = min(tip, previous), max(tip, previous)
        pieces[kept] = node
        work.x[kept], work.y[kept] = block.anchor[node, 0], block.anchor[node, 1]
        pieces[dropped] = pieces[count]
        work.x[dropped], work.y[dropped] = work.x[count], work.y[count]
        for link in range(chained):
            if chain[link] == count:
                chain[link] = dropped
            elif chain[link] in (kept, dropped):  # roundoff let the chain cross itself
                chained = 0
    return pieces[0]


@routine
def _nearest(block: Block, work: Merging, pieces: Ints, count: int, tip: int, previous: int) -> int:
    """The piece whose hull with `tip` is shortest. Ties go to `previous`."""
    own = load(block.support, pieces[tip])
    best = previous if previous >= 0 else (tip + 1) % count
    shortest = perimeter(union(own, load(block.support, pieces[best])))
    for batch in range((count + WIDTH - 1) // WIDTH):
        # A hull is at least twice as long as the distance between two points inside it.
        near = within(work.x, work.y, batch, work.x[tip], work.y[tip], 0.51 * shortest + _BLUR)
        near &= (1 << min(count - batch * WIDTH, WIDTH)) - 1
        for known in (tip, best):
            near &= ~((known // WIDTH == batch) << known % WIDTH)
        while near:
            i = batch * WIDTH + lowest_bit(near)
            near = near & (near - 1)
            length = perimeter(union(own, load(block.support, pieces[i])))
            best = i if length < shortest else best
            shortest = length if length < shortest else shortest
    return best


@routine
def _gentlest_cut(
    block: Block, node: int, listed: Ints, sweep: Sweep, stride: int
) -> tuple[int, float, float]:
    """Sweep the node, charging for each cluster that a cut would break.

    The charge is how much shorter the cluster is than its parent, over its size: a large cluster
    that is cut forms again in another shape, but a close pair is lost.
    """
    table, sites, clusters = block.support, 0, 0
    for i in range(list_clusters(block, node, listed)):
        for side in range(2):
            child = block.children[listed[i], side]
            if child < BLOCK:
                put(sweep.sites, sites, load(table, child), 1.0)
                sites += 1
                continue
            damage = _DAMAGE * (block.length[listed[i]] - block.length[child]) / block.size[child]
            put(sweep.clusters, clusters, load(table, child), damage)
            clusters += 1
    smaller = min(block.size[block.children[node, 0]], block.size[block.children[node, 1]])
    fewest = float(int(smaller * _BALANCE))
    return best_cut(sweep, sites, clusters, fewest, stride, table[GAPS, 0])


@routine
def _cut_and_merge(block: Block, node: int, axis: int, below: float, work: Merging) -> None:
    """Dissolve the clusters under `node` that straddle the cut, and rebuild each side."""
    low = high = dissolved = 0
    parent, reached = node, 0
    while True:
        for side in range(2):
            child = block.children[parent, side]
            if block.support[child, axis] <= below:
                work.pieces[0, low] = child
                low += 1
            elif -block.support[child, axis + AXES] > below:
                work.pieces[1, high] = child
                high += 1
            else:
                work.unused[dissolved] = child
                dissolved += 1
        if reached == dissolved:
            break
        parent, reached = work.unused[reached], reached + 1
    left = _merge_pieces(block, work, 0, low, 0)
    join(block, node, left, _merge_pieces(block, work, 1, high, low - 1))
