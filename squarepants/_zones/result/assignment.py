"""The zone of each row, and what each zone then holds."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.names import Keys
from squarepants._zones.model.constraints import Constraints
from squarepants._zones.model.depots import refuse_unserved
from squarepants._zones.model.diagnostics import new_zone_warnings
from squarepants._zones.model.evaluation import Evaluation, deviations_of
from squarepants._zones.model.instance import Instance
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
    names: list[Hashable] | None = None
    load_names: list[Hashable] | None = None
    groups: Keys | None = None  # of the zones
    before: Keys | None = None  # of the rows
    travel: Travel | None = None
    capacities: Floats | None = None  # zones × loads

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
        targets, deviations = _against_targets(loads, None)
        labels = self.labels // group
        coarse = Assignment(counts, labels, self.row_loads, sizes, loads, targets, deviations)
        return coarse._replace(load_names=self.load_names)

    def with_travel(self, depots: Floats, lengths: Floats, lower_bound: float) -> "Assignment":
        # Where the bound is met, roundoff must not lift it above the cost.
        return self._replace(travel=Travel(depots, lengths, lower_bound * (1 - 2.0**-30)))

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
        if bound > 0:
            return self.travelled / bound
        return 1.0 if self.travelled == 0 else np.inf

    def moved(self) -> tuple[Ints, Ints]:
        """The rows that changed zone, and where each was: −1 if that zone is no more."""
        assert self.before is not None
        home = self.before.positions_in(self.names or [])
        rows = np.flatnonzero((self.before.codes >= 0) & (home != self.labels))
        return rows, home[rows]

    def enclosing_zones(self) -> dict[str, Ints]:
        """With a nested k, a column for each coarser level, under names such as "level_0"."""
        zones = self.counts[-1]
        labels = np.arange(zones, dtype=np.int64)
        levels = enumerate(self.counts[:-1])
        return {f"level_{level}": labels // (zones // count) for level, count in levels}

    def columns(self, word: str, table: Floats) -> dict[str, Floats]:
        """A table with a column for each load, under names such as "load" or "load_sales"."""
        names = [word] if self.load_names is None else [f"{word}_{n}" for n in self.load_names]
        return dict(zip(names, table.T, strict=True))


def assign_rows(
    instance: Instance, constraints: Constraints, evaluation: Evaluation, unit_of: Ints
) -> Assignment:
    """Give each row the zone of its unit."""
    problem, solution = evaluation.problem, evaluation.solution
    labels = solution.labels[unit_of]
    groups = None
    if constraints.by is not None and problem.zone_groups is not None:
        groups = Keys(problem.zone_groups, constraints.by.names)
    assignment = Assignment(
        counts=problem.counts,
        labels=labels,
        row_loads=constraints.loads,
        sizes=np.bincount(labels, minlength=problem.zones),
        loads=evaluation.loads,
        targets=evaluation.targets,
        deviations=evaluation.deviations,
        names=constraints.zone_names,
        load_names=constraints.load_names,
        groups=groups,
        before=constraints.current,
        capacities=constraints.capacities,
    )
    if constraints.current is not None:
        for warning in new_zone_warnings(evaluation, constraints.current):
            warn(warning)
    if constraints.depots is None:
        return assignment
    lengths = constraints.depots.lengths(labels, instance.places)
    refuse_unserved(
        instance,
        (constraints.loads[:, 0] > 0) & (lengths == np.inf),
        "cannot be reached from any depot that has room for it",
        "Check the one-way edges, or widen the limits.",
        proven=False,
    )
    return assignment.with_travel(constraints.depots.xy, lengths, solution.lower_bound)


def _against_targets(loads: Floats, parts: Floats | None) -> tuple[Floats, Floats]:
    parts = np.full(loads.shape, len(loads), np.float64) if parts is None else parts
    return loads.sum(axis=0) / parts, deviations_of(loads, parts)
