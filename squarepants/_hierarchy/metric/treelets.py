"""Improve a hierarchy in its true metric, by rebuilding small parts of it optimally.

A round takes the largest clusters within some size, opens each into a *treelet* of a few subtrees,
measures every union of those, and keeps the best tree on them. With subtrees that are single
points this solves small clusters exactly; around a hub it chooses how the branches divide. A
treelet changes only if its true cost falls, so the result is never costlier than its start.
"""

import math

import numpy as np

from squarepants._hierarchy.metric.space import Measure, Sets
from squarepants._hierarchy.subsets import reshape_treelet, solve_subsets
from squarepants._runtime import progress, threads
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import Layout, layout_of, renumber

_BUDGET = 1 << 21
"""About how many points may be measured in all. Inputs too large for that get one narrow round."""

_NARROWEST, _WIDEST = 4, 9
_MEMBERS_PER_CALL = 1 << 18


def optimise_treelets(metric: Measure, children: Ints, joins: int) -> Ints:
    """A hierarchy that is no costlier. Its last `joins` rows stay as they are."""
    width, sizes = _schedule(len(metric), metric.largest_treelet, _BUDGET / metric.spacing)
    children = children.copy()
    with progress.stage("refining", len(sizes)) as advance:
        for size in sizes:
            children = _round(metric, children, joins, width, size)
            advance(1)
    return children


def _schedule(n: int, largest: int, budget: float) -> tuple[int, list[int]]:
    """The number of subtrees in a treelet, and the cluster size for each round."""
    for width in range(_WIDEST, _NARROWEST, -1):
        sizes = [width]
        while sizes[-1] < min(n, largest):
            sizes.append(math.ceil(1.4 * sizes[-1]))
        sizes += sizes[-2::-1]
        # In a round, each point is measured in half of its treelet's 2^width unions.
        repeats = min(int(budget) // (n * len(sizes) * 2 ** (width - 1)), 2)
        if repeats:
            return width, sizes + sizes[1:] * (repeats - 1)
    return _NARROWEST, [_NARROWEST]


def _round(metric: Measure, children: Ints, joins: int, width: int, size: int) -> Ints:
    n = len(metric)
    layout = layout_of(children, n)
    small = np.append(layout.size <= size, False)
    small[len(layout.size) - joins :] = False
    roots = np.flatnonzero(small[:-1] & ~small[layout.parent] & (layout.size > 2))
    roots = roots[np.argsort(layout.start[roots])]

    def improve(span: tuple[int, int]) -> None:
        batch = roots[span[0] : span[1]]
        leaves, clusters = np.full((2, len(batch), width), -1, np.int64)
        members = np.empty(layout.size[batch].sum() << (width - 1), np.int64)
        offsets = np.zeros((len(batch) << width) + 1, np.int64)
        _open_treelets(children, layout, batch, leaves, clusters, members, offsets)
        unions = Sets(members[: offsets[-1]], offsets[:-1], offsets[1:])
        lengths = metric.tree_lengths(unions, patient=False)
        _rebuild(children, leaves, clusters, lengths.reshape(len(batch), -1))

    treelets_per_call = max(_MEMBERS_PER_CALL // (size * 2**width), 1)
    threads.run(improve, threads.spans(len(roots), treelets_per_call))
    return _children_first(children, joins)


def _children_first(children: Ints, joins: int) -> Ints:
    rows = np.arange(len(children), dtype=np.int64)
    _order_rows(children, rows, len(children) - joins)
    return renumber(children, rows)


@kernel
def _order_rows(children: Ints, rows: Ints, count: int) -> None:
    """List the first `count` rows with each after its children, moving as few as need be."""
    n = len(children) + 1
    listed = np.zeros(2 * n - 1, np.int64)
    stack = np.empty(n, np.int64)
    done = 0
    for first in range(count):
        stack[0], height = n + first, 1 - listed[n + first]
        while height > 0:
            node = stack[height - 1]
            left, right = children[node - n, 0], children[node - n, 1]
            if left >= n and not listed[left]:
                stack[height], height = left, height + 1
            elif right >= n and not listed[right]:
                stack[height], height = right, height + 1
            else:
                rows[done], listed[node] = node - n, 1
                done, height = done + 1, height - 1


@kernel
def _open_treelets(
    children: Ints,
    layout: Layout,
    roots: Ints,
    leaves: Ints,
    clusters: Ints,
    members: Ints,
    offsets: Ints,
) -> None:
    """Open each root's largest subtrees, and list the points in each union of two or more."""
    n, width = len(children) + 1, leaves.shape[1]
    used = 0
    for t in range(len(roots)):
        count = min(width, layout.size[roots[t]])
        leaves[t, 0] = roots[t]
        for new in range(1, count):
            largest = 0
            for i in range(new):
                if layout.size[leaves[t, i]] > layout.size[leaves[t, largest]]:
                    largest = i
            opened = clusters[t, new - 1] = leaves[t, largest]
            leaves[t, largest], leaves[t, new] = children[opened - n, 0], children[opened - n, 1]
        for subset in range(1 << width):
            # The whole is left out too: it is the same in every arrangement.
            if subset < (1 << count) - 1 and subset & (subset - 1):
                for i in range(count):
                    if subset >> i & 1:
                        start = layout.start[leaves[t, i]]
                        for slot in range(start, start + layout.size[leaves[t, i]]):
                            members[used] = layout.order[slot]
                            used += 1
            offsets[(t << width) + subset + 1] = used


@kernel
def _rebuild(children: Ints, leaves: Ints, clusters: Ints, lengths: Floats) -> None:
    n, width = len(children) + 1, leaves.shape[1]
    part = np.empty(1 << width, np.int64)
    masks = np.empty(width, np.int64)
    no_cuts = np.empty((0, 2), np.int64)
    for t in range(len(leaves)):
        count = 0
        while count < width and leaves[t, count] >= 0:
            count += 1
        current = 0.0
        for i in range(count - 2, -1, -1):
            masks[i] = 0
            for side in range(2):
                child = children[clusters[t, i] - n, side]
                for j in range(count):
                    if leaves[t, j] == child:
                        masks[i] |= 1 << j
                    elif clusters[t, j] == child:
                        masks[i] |= masks[j]
            current += lengths[t, masks[i]]
        solve_subsets(lengths[t], part, no_cuts, 0, 1 << count)
        if lengths[t, (1 << count) - 1] < current * (1 - 1e-12) < np.inf:
            reshape_treelet(children, n, leaves[t], clusters[t], count, part, masks)
