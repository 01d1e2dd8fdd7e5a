"""Choose the method for a problem, and run it: on the whole, or group by group."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from squarepants._runtime import progress
from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Ints
from squarepants._validation.names import Keys
from squarepants._zones.geometry.barriers import meets_hull
from squarepants._zones.model.evaluation import (
    CONVEX,
    PROVEN,
    Evaluation,
    count_warnings,
    evaluate,
    ideal_count,
    report,
)
from squarepants._zones.model.problem import Problem, Solution, Solver
from squarepants._zones.solvers.assignment.solver import solve_assignment
from squarepants._zones.solvers.assignment.transport import lower_bound_for
from squarepants._zones.solvers.barrier_sides import SideCutter
from squarepants._zones.solvers.bisection.solver import BisectionSolver
from squarepants._zones.solvers.decomposition import any_allotment_fails, groups_in
from squarepants._zones.solvers.delaunay.solver import DelaunaySolver
from squarepants._zones.solvers.multilevel.solver import MultilevelSolver
from squarepants._zones.solvers.retries import fit


def method_for(problem: Problem) -> Solver:
    if problem.coordinates is None:
        return MultilevelSolver(problem)
    ties = problem.home, problem.fixed, problem.distances, problem.names.together
    is_plain = len(problem.limits) == len(problem.counts) == 1 and all(tie is None for tie in ties)
    if is_plain and problem.coordinates.barriers is not None:
        return SideCutter(problem)
    unruly = (
        len(problem.limits) > 1
        or problem.home is not None
        or problem.coordinates.barriers is not None
    )
    if problem.distances is not None and not unruly:
        return solve_assignment
    if unruly or problem.fixed is not None or problem.names.together is not None:
        return DelaunaySolver(problem)
    return BisectionSolver(problem)


class GroupSolutions(NamedTuple):
    """Group g has the zones ``zones[g]``, in the order in which its verdict numbers them."""

    labels: Ints  # of the units
    verdicts: list[Evaluation]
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
            v.answer.lower_bound if v.met else lower_bound_for(v.problem, v.loads)
            for v in self.verdicts
        )


def solve(problem: Problem) -> GroupSolutions:
    if problem.groups is None:
        verdict, warnings = _solved(problem)
        for warning in warnings:
            warn(warning)
        zones = np.arange(verdict.problem.zones, dtype=np.int64)
        return GroupSolutions(verdict.answer.labels, [verdict], [zones])
    names, solution = (
        problem.groups.names,
        GroupSolutions(np.empty(len(problem.loads), np.int64), [], []),
    )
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


def _solved(problem: Problem) -> tuple[Evaluation, list[str]]:
    method = method_for(problem)
    if not problem.counts and isinstance(method, DelaunaySolver | MultilevelSolver):
        side = method.sides()
        if side.any():
            verdict = _side_by_side(problem, side)
            return verdict, report(verdict)
    verdict = _fitted(problem, method)
    return verdict, report(verdict, counted=not problem.counts)


def _fitted(problem: Problem, method: Solver) -> Evaluation:
    fewest = method.fewest() if isinstance(method, MultilevelSolver) and not problem.counts else 1
    return fit(problem, method, fewest)


def _side_by_side(problem: Problem, side: Ints) -> Evaluation:
    """Sides that are cut off from each other are groups, and the limits decide each one's count."""
    sides = Keys(side, list(range(int(side.max()) + 1)))
    labels, count = np.empty(len(side), np.int64), 0
    whole = problem.settings.whole_size or (len(side), max(ideal_count(problem), len(sides.names)))
    notes: list[str] = []
    constraints = set()
    with progress.stage("sides", len(sides.names)) as advance, progress.hidden():
        settings = problem.settings._replace(whole_size=whole)
        for group in groups_in(replace(problem, groups=sides, settings=settings)):
            own = _without_remote_barriers(group.problem)
            where = f"In the {own.names.part} that holds {own.names.unit(0)}"
            try:
                verdict = _fitted(own, method_for(own))
                report(verdict)  # raises if a limit is missed
            except InfeasibleError as error:
                raise InfeasibleError(f"{where}: {error}", error.proven) from None
            notes += verdict.answer.notes
            notes += [f"{where}: {words}" for words in count_warnings(verdict)]
            constraints.add(verdict.answer.constraint)
            labels[group.units] = count + verdict.answer.labels
            count += verdict.problem.zones
            advance(1)
    constraint = min(constraints - {CONVEX}, default=CONVEX)
    return evaluate(
        replace(problem, counts=(count,)), Solution(labels, constraint, notes=tuple(notes))
    )


def _without_remote_barriers(problem: Problem) -> Problem:
    """Barriers that stay clear of the points' hull part none, and so allow straight cuts."""
    if (spots := problem.coordinates) is None or meets_hull(spots.xy, spots.barriers):
        return problem
    return replace(problem, coordinates=spots._replace(barriers=None))
