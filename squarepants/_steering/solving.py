"""Choose the method for a problem, and run it: on the whole, or group by group."""

from typing import Any, NamedTuple

import numpy as np

from squarepants._dividing.connected.districts import Districter
from squarepants._dividing.depots.dispatching import dispatch
from squarepants._dividing.depots.transport import bound_for
from squarepants._dividing.fitting import fit
from squarepants._dividing.grouping import any_allotment_fails, groups_in
from squarepants._dividing.meshing import Mesher
from squarepants._dividing.problem import Method, Problem
from squarepants._dividing.straight.cutting import Cutter
from squarepants._dividing.verdict import PROVEN, Verdict, report
from squarepants._runtime import progress
from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Ints


def method_for(problem: Problem) -> Method:
    if problem.spots is None:
        return Districter(problem)
    unruly = (
        len(problem.limits) > 1 or problem.home is not None or problem.spots.barriers is not None
    )
    if problem.distances is not None and not unruly:
        return dispatch
    if unruly or problem.pinned is not None or problem.names.together is not None:
        return Mesher(problem)
    return Cutter(problem)


class Solution(NamedTuple):
    """Group g has the zones ``zones[g]``, in the order in which its verdict numbers them."""

    labels: Ints  # of the units
    verdicts: list[Verdict]
    zones: list[Ints]

    @property
    def counts(self) -> tuple[int, ...]:
        whole = len(self.verdicts) == 1
        return self.verdicts[0].problem.counts if whole else (sum(map(len, self.zones)),)

    def by_zone(self, tables: list[Any]) -> Any:
        """One table, from one for each group."""
        return np.concatenate(tables)[np.argsort(np.concatenate(self.zones))]

    def lower_bound(self) -> float:
        # Zones that miss their aim may travel less than any that meet it.
        return sum(
            v.answer.lower_bound if v.met else bound_for(v.problem, v.loads) for v in self.verdicts
        )


def solve(problem: Problem) -> Solution:
    if problem.groups is None:
        verdict, warnings = _solved(problem)
        for warning in warnings:
            warn(warning)
        zones = np.arange(verdict.problem.zones, dtype=np.int64)
        return Solution(verdict.answer.labels, [verdict], [zones])
    names, solution = problem.groups.names, Solution(np.empty(len(problem.loads), np.int64), [], [])
    warned, count = [], 0
    with progress.stage("groups", len(names)) as advance, progress.hidden():
        for name, group in zip(names, groups_in(problem), strict=True):
            try:
                verdict, warnings = _solved(group.problem)
            except InfeasibleError as error:
                proven = error.proven and any_allotment_fails(problem)
                words = str(error) if proven else str(error).replace(PROVEN, "")
                raise InfeasibleError(f"In the group {name!r} of by: {words}", proven) from None
            except ValueError as error:
                raise ValueError(f"In the group {name!r} of by: {error}") from None
            first, count = count, count + verdict.problem.zones
            zones = np.arange(first, count, dtype=np.int64) if group.zones is None else group.zones
            solution.labels[group.units] = zones[verdict.answer.labels]
            solution.verdicts.append(verdict)
            solution.zones.append(zones)
            warned += [(verdict.miss, name, " ".join(warnings))] if warnings else []
            advance(1)
    if warned:
        _, name, words = max(warned, key=lambda entry: entry[0])
        others = f", and likewise in {len(warned) - 1:,} more" * (len(warned) > 1)
        warn(f"In the group {name!r} of by{others}: {words}")
    return solution


def _solved(problem: Problem) -> tuple[Verdict, list[str]]:
    method = method_for(problem)
    fewest = method.fewest() if isinstance(method, Districter) and not problem.counts else 1
    verdict = fit(problem, method, fewest)
    return verdict, report(verdict, counted=not problem.counts)
