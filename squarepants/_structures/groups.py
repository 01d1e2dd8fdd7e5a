"""Rows that share a location: finding them, and merging them before anything else."""

from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of
from squarepants._structures.trees import join_evenly


class Groups(NamedTuple):
    """Group g is ``rows[offsets[g]:offsets[g + 1]]``."""

    rows: Ints
    offsets: Ints

    @property
    def first(self) -> Ints:
        return self.rows[self.offsets[:-1]]

    def labels(self) -> Ints:
        """The group of each row."""
        labels = np.empty(len(self.rows), np.int64)
        sizes = np.diff(self.offsets)
        labels[self.rows] = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        return labels


def groups_of(labels: Ints) -> Groups:
    """Group rows by labels that count from 0."""
    return Groups(np.argsort(labels, kind="stable"), offsets_of(np.bincount(labels)))


def split_by(labels: Ints, count: int) -> list[Ints]:
    """The rows that have each of so many labels, in order."""
    ends = np.cumsum(np.bincount(labels, minlength=count), dtype=np.int64)
    return np.split(np.argsort(labels, kind="stable"), ends[:-1])


def chained(labels: Ints) -> Ints:
    """Pairs of rows that join all those with one label, unless that is −1."""
    rows = np.flatnonzero(labels >= 0)
    rows = rows[np.argsort(labels[rows], kind="stable")]
    return np.column_stack([rows[:-1], rows[1:]])[np.diff(labels[rows]) == 0]


def distinct(xy: Floats) -> tuple[Floats, Groups]:
    """The distinct points, sorted by x and then y, and the rows at each.

    Everything downstream sees only this order, so no result depends on the order of the rows.
    """
    order = _argsort(xy[:, 0].copy())
    ordered = xy.take(order, axis=0)
    new = _changes(ordered[:, 0])
    if not new.all():
        # Three plain sorts take a fraction of the time of one np.lexsort.
        tied = np.flatnonzero(~(new & np.append(new[1:], True)))
        rank = np.empty(len(tied), np.int64)
        rank[np.argsort(ordered[tied, 1])] = np.arange(len(tied), dtype=np.int64)
        moved = tied[np.argsort(np.cumsum(new[tied], dtype=np.int64) * len(tied) + rank)]
        order[tied], ordered[tied] = order[moved], ordered[moved]
        new |= _changes(ordered[:, 1])
    if new.all():
        return ordered, Groups(order, np.arange(len(xy) + 1, dtype=np.int64))
    order = np.sort(np.cumsum(new, dtype=np.int64) * len(xy) + order) % len(xy)
    return ordered[new], Groups(order, np.append(np.flatnonzero(new), len(xy)))


def _argsort(values: Floats) -> Ints:
    """`np.argsort`, with a thread each for the low and the high values if there are many."""
    if len(values) < 4 * threads.GRAIN:
        return np.argsort(values)

    def in_order(chosen: Flags) -> Ints:
        rows = np.flatnonzero(chosen)
        return rows[np.argsort(values[rows])]

    low = values < np.median(values[:: len(values) // 1000])
    return np.concatenate(threads.run(in_order, [low, ~low]))


def _changes(values: Floats) -> Flags:
    changes = np.ones(len(values), np.bool_)
    changes[1:] = values[1:] != values[:-1]
    return changes


def join_groups(groups: Groups, first_id: int) -> tuple[Ints, Ints]:
    """Join each group into a balanced tree; return the new rows and each group's top node."""
    count = len(groups.offsets) - 1
    children = np.empty((len(groups.rows) - count, 2), np.int64)
    if len(children) == 0:
        return children, groups.rows
    tops = np.empty(count, np.int64)
    join_evenly(groups.rows.copy(), groups.offsets, children, first_id, tops)
    return children, tops


def over_rows(groups: Groups, order: Ints, children: Ints) -> tuple[Ints, Ints]:
    """Extend a tree whose leaf i is group ``order[i]`` to a tree on the rows.

    Returns its children, and the new id of each old node.
    """
    n = len(groups.rows)
    merges, tops = join_groups(groups, n)
    ids = np.concatenate([tops[order], n + len(merges) + np.arange(len(children), dtype=np.int64)])
    return np.concatenate([merges, ids[children]]), ids


@routine
def find(parent: Ints, item: int) -> int:
    """The representative of an item in a union-find forest, halving the path to it."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@routine
def unite(parent: Ints, first: int, second: int) -> bool:
    """Join two items' sets, and tell whether they were apart."""
    first, second = find(parent, first), find(parent, second)
    parent[max(first, second)] = min(first, second)
    return first != second
