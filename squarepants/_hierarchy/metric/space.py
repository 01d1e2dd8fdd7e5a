"""What the subtree algorithms ask of a metric space."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.graphs import Edges
from squarepants._structures.groups import Groups

MOST_TIES = 64
"""Where points have more nearest neighbours than this, all their trees look alike."""


class Sets(NamedTuple):
    """Set i is ``members[start[i]:stop[i]]``. Sets may overlap; every member must be a point."""

    members: Ints
    start: Ints
    stop: Ints

    def part(self, first: int, last: int) -> "Sets":
        return Sets(self.members, self.start[first:last], self.stop[first:last])

    def listed(self) -> tuple[Ints, Ints]:
        """The members of one set after another, and the set of each."""
        sizes = self.stop - self.start
        owner = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        shift = self.start - offsets_of(sizes)[:-1]
        return self.members[np.arange(len(owner), dtype=np.int64) + shift[owner]], owner

    def batches(self, members: int) -> list["Sets"]:
        """Consecutive parts that each hold about this many members."""
        return [self.part(*span) for span in threads.spans_by_size(self.stop - self.start, members)]


class Measure(ABC):
    """Points numbered from 0, whose sets have lengths."""

    largest_treelet = 96
    """The most points that one treelet may hold: what this space measures quickly."""

    spacing = 1.0
    """The work of measuring a point, against that in a space with nothing between its points."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        """The length of each set's minimum spanning tree. Unless `patient`, slow ones may be ∞."""


class Metric(Measure):
    """A finite metric space."""

    @abstractmethod
    def spanning_forest(self) -> Edges:
        """A minimum spanning tree of each part whose distances are finite."""

    @abstractmethod
    def between_groups(self, labels: Ints, count: int) -> Floats:
        """For each two groups of points, the distance of a pair that is the nearest, or nearly."""

    def spanning_trees(self, groups: Groups) -> Edges:
        """A short tree on each group of distinct points, between their positions in `groups.rows`.

        Groups may overlap. Only the spaces that a caller gives need have this.
        """
        raise NotImplementedError

    def spacing_at(self, stretch: float) -> float:
        """The `spacing` in sets whose neighbours are so many times as far apart as usual."""
        return self.spacing

    def pairs_within(self, distance: float) -> Ints | None:
        """All pairs within the least distance of the space, as given; None if they are many."""
        return None

    def without_duplicates(self) -> tuple["Metric", Ints]:
        """The space of distinct locations, and each point's location."""
        return self, np.arange(len(self), dtype=np.int64)


def approach(groups: Groups, distances: Callable[[Ints, Ints], Floats]) -> Floats:
    """`Metric.between_groups` from blocks of distances: each side steps to its nearest in turn."""
    members = np.split(groups.rows, groups.offsets[1:-1])
    between = np.zeros((len(members), len(members)))
    scouts = np.tile(groups.first, (len(members), 1))  # the point of each group nearest each other
    for _ in range(2):
        for group, own in enumerate(members):
            threads.checkpoint()
            matrix = distances(scouts[group], own)
            scouts[:, group], between[:, group] = own[matrix.argmin(axis=1)], matrix.min(axis=1)
    return between
