"""What the subtree algorithms ask of a metric space."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from squarepants._core.arrays import Floats, Ints, offsets_of
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel


class Edges(NamedTuple):
    ends: Ints  # shape (edges, 2)
    weights: Floats


class Sets(NamedTuple):
    """Set i is ``members[start[i]:stop[i]]``. Sets may overlap; every member must be a point."""

    members: Ints
    start: Ints
    stop: Ints

    def part(self, first: int, last: int) -> "Sets":
        return Sets(self.members, self.start[first:last], self.stop[first:last])

    def batches(self, members: int) -> list["Sets"]:
        """Consecutive parts that each hold about this many members."""
        return [self.part(*span) for span in threads.spans_by_size(self.stop - self.start, members)]


class Metric(ABC):
    """A finite metric space whose points are numbered from 0."""

    largest_treelet = 96
    """The most points that `polish` may rearrange at once: what this space measures quickly."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def spanning_forest(self) -> Edges:
        """A minimum spanning tree of each part whose distances are finite."""

    @abstractmethod
    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        """The length of each set's minimum spanning tree. Unless `patient`, slow ones may be ∞."""

    def without_duplicates(self) -> tuple["Metric", Ints]:
        """The space of distinct locations, and each point's location."""
        return self, np.arange(len(self))


class Adjacency(NamedTuple):
    """The arcs out of v are ``offsets[v]:offsets[v + 1]``, in the order of the edges given."""

    offsets: Ints
    head: Ints
    edge: Ints


def adjacency_of(ends: Ints, n: int) -> Adjacency:
    offsets = offsets_of(np.bincount(ends.ravel(), minlength=n))
    adjacency = Adjacency(offsets, *np.empty((2, ends.size), np.int64))
    _fill_arcs(ends, offsets[:-1].copy(), adjacency)
    return adjacency


@kernel
def _fill_arcs(ends: Ints, cursor: Ints, adjacency: Adjacency) -> None:
    for edge in range(len(ends)):
        for side in range(2):
            arc = cursor[ends[edge, side]]
            adjacency.head[arc], adjacency.edge[arc] = ends[edge, 1 - side], edge
            cursor[ends[edge, side]] += 1


def root_forest(ends: Ints, n: int) -> tuple[Ints, Ints, Ints]:
    """A forest's vertices in depth-first order, and each one's parent and edge to it, or −1."""
    order, parent, edge = np.empty(n, np.int64), np.full(n, -1), np.full(n, -1)
    _descend(adjacency_of(ends, n), order, parent, edge)
    return order, parent, edge


@kernel
def _descend(adjacency: Adjacency, order: Ints, parent: Ints, edge: Ints) -> None:
    stack = np.empty(len(order), np.int64)
    count = 0
    for root in range(len(order)):
        stack[0], height = root, int(parent[root] < 0)
        while height > 0:
            height -= 1
            vertex = order[count] = stack[height]
            count += 1
            for arc in range(adjacency.offsets[vertex], adjacency.offsets[vertex + 1]):
                below = adjacency.head[arc]
                if below != parent[vertex]:
                    parent[below], edge[below], stack[height] = vertex, adjacency.edge[arc], below
                    height += 1
