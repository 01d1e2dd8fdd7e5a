"""What the subtree algorithms ask of a metric space."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges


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
        return self, np.arange(len(self), dtype=np.int64)
