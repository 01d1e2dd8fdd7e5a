"""Binary trees as flat arrays.

A tree on n leaves is an (n − 1, 2) array `children`. Leaves are nodes 0..n−1, row i is node n + i,
and children come before parents, so every attribute is one sweep up or down the rows.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import kernel, lean_kernel, routine
from squarepants._runtime.threads import spans_by_size
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of
from squarepants._structures.heap import pop, push

LO, HI, BASE = 0, 1, 2
"""The columns of a *span*: a cluster's leaves lo..hi, and the first row of the clusters in it."""

_MEMBERS_PER_BATCH = 1 << 21


class SiteTree(NamedTuple):
    """A tree in postorder, whose leaves count from left to right.

    Leaf i stands for site ``order[i]``. Every cluster is a range of leaves, and the clusters
    inside it are the rows just before its own.
    """

    order: Ints
    children: Ints


def large_subtrees(children: Ints, least: int) -> list[tuple[int, int]]:
    """The rows of a few disjoint subtrees of a `SiteTree`, in order, for threads to take."""
    found = []
    pending = [(0, len(children))]
    sites = len(children) + 1
    for _ in range(32):
        if not pending:
            break
        start, stop = pending.pop(0)
        if stop - start > max(len(children) // 6, 2 * least):
            middle = max(int(children[stop - 1, 0]) - sites + 1, start)
            pending += [(start, middle), (middle, stop - 1)]
        elif stop - start >= least:
            found.append((start, stop))
    return sorted(found) if len(found) > 1 else []


def rows_above(subtrees: Sequence[tuple[int, int]], rows: int) -> list[tuple[int, int]]:
    """The runs of rows before, between and after the `large_subtrees`."""
    edges = [0, *itertools.chain(*subtrees), rows]
    return list(zip(edges[::2], edges[1::2], strict=True))


class Forest(NamedTuple):
    """Room for a subtree on each run of leaves, and after those for the rows that join them."""

    children: Ints
    spans: Ints  # of the runs with several leaves
    tops: Ints  # the top node of each run

    @classmethod
    def of(cls, offsets: Ints) -> "Forest":
        lo, hi, n = offsets[:-1], offsets[1:], offsets[-1]
        base = lo - np.arange(len(lo), dtype=np.int64)
        tops = np.where(hi - lo > 1, n + base + hi - lo - 2, lo)
        return cls(
            np.empty((n - 1, 2), np.int64), np.column_stack([lo, hi, base])[hi - lo > 1], tops
        )

    def joined(self, top: Ints) -> SiteTree:
        """The whole, once the spans are filled. The leaves of `top` are the runs."""
        n = len(self.children) + 1
        first = len(self.children) - len(top)
        ids = np.append(self.tops, np.arange(n + first, 2 * n - 1, dtype=np.int64))
        self.children[first:] = ids[top]
        return in_postorder(self.children)[0]


class Layout(NamedTuple):
    """Node v holds the leaves ``order[start[v] : start[v] + size[v]]``. The root's parent is −1."""

    order: Ints
    start: Ints
    size: Ints
    parent: Ints
    depth: Ints


def layout_of(children: Ints, leaves: int) -> Layout:
    nodes = leaves + len(children)
    layout = Layout(
        order=np.zeros(leaves, np.int64),
        start=np.zeros(nodes, np.int64),
        size=np.ones(nodes, np.int64),
        parent=np.full(nodes, -1, np.int64),
        depth=np.zeros(nodes, np.int64),
    )
    _fill_layout(children, layout)
    return layout


@lean_kernel
def _fill_layout(children: Ints, layout: Layout) -> None:
    order, start, size, parent, depth = layout
    n = len(order)
    for row in range(len(children)):
        size[n + row] = size[children[row, 0]] + size[children[row, 1]]
    for row in range(len(children) - 1, -1, -1):
        node = n + row
        left = children[row, 0]
        right = children[row, 1]
        parent[left] = parent[right] = node
        depth[left] = depth[right] = depth[node] + 1
        start[left], start[right] = start[node], start[node] + size[left]
    for leaf in range(n):
        order[start[leaf]] = leaf


def members_of(layout: Layout, nodes: Ints) -> tuple[Ints, Ints]:
    """The leaves of several nodes: each one's position in `nodes`, and the leaves in order."""
    sizes, n = layout.size[nodes], len(layout.order)
    owner = np.repeat(np.arange(len(nodes), dtype=np.int64), sizes)
    slots = (
        np.arange(len(owner), dtype=np.int64)
        + (layout.start[nodes] - offsets_of(sizes)[:-1])[owner]
    )
    return owner, np.sort(owner * n + layout.order[slots]) - owner * n


def members_in_batches(layout: Layout, ids: Ints) -> Iterator[tuple[Ints, Ints]]:
    """`members_of`, a few clusters at a time, since nested ones hold each leaf many times."""
    for start, stop in spans_by_size(layout.size[ids], _MEMBERS_PER_BATCH):
        yield members_of(layout, ids[start:stop])


def renumber(children: Ints, rows: Ints) -> Ints:
    """The same tree with its clusters listed in the order `rows`."""
    n = len(children) + 1
    new = np.arange(2 * n - 1, dtype=np.int64)
    new[n + rows] = np.arange(n, 2 * n - 1, dtype=np.int64)
    return new[children[rows]]


def pruned(children: Ints, nodes: Ints) -> Ints:
    """The tree above some nodes that hold every leaf once. Its leaf i is ``nodes[i]``."""
    n = len(children) + 1
    below = np.zeros(2 * n - 1, np.bool_)
    below[nodes] = True
    spread_down(children, below)
    rows = np.flatnonzero(~below[n:])
    new = np.empty(2 * n - 1, np.int64)
    new[np.append(nodes, n + rows)] = np.arange(2 * len(nodes) - 1, dtype=np.int64)
    return new[children[rows]]


def in_postorder(children: Ints) -> tuple[SiteTree, Ints]:
    """The tree as a `SiteTree`, and the old row of each new row."""
    n = len(children) + 1
    layout = layout_of(children, n)
    rows = np.lexsort((layout.size[n:], layout.start[n:] + layout.size[n:]))
    place = np.concatenate([layout.start[:n], np.arange(n, 2 * n - 1, dtype=np.int64)])
    return SiteTree(layout.order, place[renumber(children, rows)]), rows


@kernel
def split_order(children: Ints, priority: Floats, rows: Ints, heights: Floats) -> None:
    """List the rows as they fall when the cluster of highest priority is always split next.

    A row's height is the least priority met so far, so heights never rise along the list.
    """
    n = len(children) + 1
    keys, items = np.empty(n), np.empty(n, np.int64)
    size = push(keys, items, 0, -np.inf, 2 - n)
    height = np.inf
    for step in range(n - 1):
        row = -items[0]
        size = pop(keys, items, size)
        height = min(height, priority[row])
        rows[step], heights[row] = row, height
        for side in range(2):
            below = children[row, side] - n
            if below >= 0:
                size = push(keys, items, size, -priority[below], -below)


@lean_kernel
def spread_down(children: Ints, marked: Flags) -> None:
    """Mark every node below a marked node."""
    n = len(children) + 1
    for row in range(n - 2, -1, -1):
        if marked[n + row]:
            marked[children[row, 0]] = marked[children[row, 1]] = True


@lean_kernel
def greatest_below(children: Ints, values: Floats) -> None:
    """Give each cluster the greatest value of its leaves, in every column."""
    for row in range(len(children)):
        left, right = values[children[row, 0]], values[children[row, 1]]
        for column in range(len(left)):
            values[len(children) + 1 + row, column] = max(left[column], right[column])


@lean_kernel
def join_evenly(nodes: Ints, offsets: Ints, children: Ints, first_id: int, tops: Ints) -> None:
    """Join each run of `nodes` into a balanced tree, filling `children` and each run's top.

    New nodes are numbered from `first_id`. `nodes` is overwritten.
    """
    row = 0
    for run in range(len(tops)):
        lo = offsets[run]
        count = offsets[run + 1] - offsets[run]
        while count > 1:
            for pair in range(count // 2):
                children[row, 0], children[row, 1] = nodes[lo + 2 * pair], nodes[lo + 2 * pair + 1]
                nodes[lo + pair] = first_id + row
                row += 1
            if count % 2:
                nodes[lo + count // 2] = nodes[lo + count - 1]
            count = (count + 1) // 2
        tops[run] = nodes[lo]


@routine
def link_range(children: Ints, lo: int, middle: int, hi: int, base: int) -> int:
    """In a `SiteTree`, split the leaves lo..hi at `middle`. Their clusters start at row `base`.

    Returns the row at which the clusters of the right part start.
    """
    n = len(children) + 1
    row, right_base = base + hi - lo - 2, base + middle - lo - 1
    children[row, 0] = lo if middle - lo == 1 else n + right_base - 1
    children[row, 1] = middle if hi - middle == 1 else n + row - 1
    return right_base


def induced(children: Ints, new: Ints) -> tuple[Ints, Ints]:
    """The tree on the leaves whose `new` number is not −1, and the old id of each of its nodes."""
    kept = np.flatnonzero(new >= 0)
    kept_children = np.empty((max(len(kept) - 1, 0), 2), np.int64)
    old_ids = np.empty(len(kept) + len(kept_children), np.int64)
    old_ids[new[kept]] = kept
    _join_kept(children, np.append(new, np.empty(len(children), np.int64)), kept_children, old_ids)
    return kept_children, old_ids


@lean_kernel
def _join_kept(children: Ints, new_ids: Ints, induced: Ints, old_ids: Ints) -> None:
    """A cluster with only one side left goes by that side's id."""
    leaves, rows = len(children) + 1, 0
    for row in range(len(children)):
        left, right = new_ids[children[row, 0]], new_ids[children[row, 1]]
        new_ids[leaves + row] = max(left, right)
        if left >= 0 and right >= 0:
            induced[rows, 0], induced[rows, 1] = left, right
            new_ids[leaves + row] = len(induced) + 1 + rows
            old_ids[len(induced) + 1 + rows] = leaves + row
            rows += 1
