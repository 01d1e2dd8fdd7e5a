"""Who holds what."""

from typing import Any, NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.names import Keys
from squarepants._zones.model.evaluation import deviations_of
from squarepants._zones.model.problem import summed


class Travel(NamedTuple):
    depots: Floats  # on the map
    lengths: Floats  # from each row to its depot
    lower_bound: float


class Assignment(NamedTuple):
    """`counts` holds the number of zones at each level. A zone's own are labelled in one run."""

    counts: tuple[int, ...]
    labels: Ints  # of the rows, or −1 for none
    row_loads: Floats  # rows × loads
    sizes: Ints
    loads: Floats  # zones × loads, like the next two
    targets: Floats
    deviations: Floats
    names: list[Any] | None = None
    load_names: list[Any] | None = None
    groups: Keys | None = None  # of the zones
    before: Keys | None = None  # of the rows
    travel: Travel | None = None

    @classmethod
    def of(
        cls, labels: Ints, row_loads: Floats, counts: tuple[int, ...], parts: Floats | None = None
    ) -> "Assignment":
        """`parts` is that of a `Problem`; by default, the zones' targets are equal."""
        sizes = np.bincount(labels + 1, minlength=counts[-1] + 1)[1:]
        loads = summed(labels + 1, row_loads, counts[-1] + 1)[1:]
        return cls(counts, labels, row_loads, sizes, loads, *_against_targets(loads, parts))

    def level(self, levels: int) -> "Assignment":
        """With only the coarsest few levels."""
        counts = self.counts[:levels]
        group = self.counts[-1] // counts[-1]
        loads = self.loads.reshape(counts[-1], group, -1).sum(axis=1)
        sizes = self.sizes.reshape(-1, group).sum(axis=1)
        totals = sizes, loads, *_against_targets(loads, None)
        return Assignment(
            counts, self.labels // group, self.row_loads, *totals, None, self.load_names
        )

    @property
    def travelled(self) -> float:
        """The sum of the first load × the distance to the depot."""
        assert self.travel is not None
        loaded = (self.row_loads[:, 0] > 0) & (self.labels >= 0)
        return float(self.row_loads[loaded, 0] @ self.travel.lengths[loaded])

    @property
    def ratio(self) -> float:
        assert self.travel is not None
        bound = self.travel.lower_bound
        return self.travelled / bound if bound > 0 else 1.0 if self.travelled == 0 else np.inf

    def moved(self) -> tuple[Ints, Ints]:
        """The rows that changed zone, and where each was: −1 if that zone is no more."""
        assert self.before is not None
        home = self.before.positions_in(self.names or [])
        rows = np.flatnonzero((self.before.codes >= 0) & (home != self.labels))
        return rows, home[rows]

    def columns(self, word: str, table: Floats) -> dict[str, Floats]:
        """A table with a column for each load, under names such as "load" or "load_sales"."""
        names = [word] if self.load_names is None else [f"{word}_{n}" for n in self.load_names]
        return dict(zip(names, table.T, strict=True))


def _against_targets(loads: Floats, parts: Floats | None) -> tuple[Floats, Floats]:
    parts = np.full(loads.shape, len(loads), np.float64) if parts is None else parts
    return loads.sum(axis=0) / parts, deviations_of(loads, parts)
