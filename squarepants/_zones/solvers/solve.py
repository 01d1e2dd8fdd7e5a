"""Choose the solver for a problem, and run it: on the whole, or group by group."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from squarepants._runtime import progress
from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.names import Keys
from squarepants._zones.geometry.barriers import meets_hull
from squarepants._zones.model.diagnostics import PROVEN, count_warnings, report
from squarepants._zones.model.evaluation import CONVEX, Evaluation, evaluate
from squarepants._zones.model.feasibility import ideal_count
from squarepants._zones.model.problem import Cuts, Problem, Solution, Solver
from squarepants._zones.model.reach import refuse_out_of_reach
from squarepants._zones.solvers.assignment.shortage import with_reach_as_obstacle
from squarepants._zones.solvers.assignment.solver import solve_assignment
from squarepants._zones.solvers.assignment.transport import lower_bound_for
from squarepants._zones.solvers.barrier_sides import BarrierSolver
from squarepants._zones.solvers.bisection.solver import BisectionSolver
from squarepants._zones.solvers.decomposition import any_apportionment_fails, subproblems
from squarepants._zones.solvers.delaunay.solver import DelaunaySolver
from squarepants._zones.solvers.multilevel.solver import MultilevelSolver
from squarepants._zones.solvers.retries import solve_with_retries


def solver_for(problem: Problem) -> Solver:
    if problem.coordinates is None:
        return MultilevelSolver(problem)
    has_barriers = problem.coordinates.barriers is not None
    has_depots = problem.distances is not None
    has_tied_rows = problem.fixed is not None or problem.names.together is not None
    if len(problem.limits) > 1 or problem.home is not None:
        return DelaunaySolver(problem)
    if has_barriers:
        is_plain = len(problem.counts) == 1 and not has_depots and not has_tied_rows
        return BarrierSolver(problem) if is_plain else DelaunaySolver(problem)
    if has_depots:
        return solve_assignment
    return DelaunaySolver(problem) if has_tied_rows else BisectionSolver(problem)


def solve(problem: Problem) -> Evaluation:
    """Raises if a hard limit is violated, and warns of a soft one."""
    with progress.showing(problem.settings.progress):
        if problem.groups is not None:
            return _solve_groups(problem, problem.groups.names)
        evaluation, warnings = _solve_whole(problem)
    for warning in warnings:
        warn(warning)
    return evaluation


def _solve_whole(problem: Problem) -> tuple[Evaluation, list[str]]:
    """And the warnings."""
    solver = solver_for(problem)
    if not problem.counts and isinstance(solver, DelaunaySolver | MultilevelSolver):
        side_of = solver.sides()
        if side_of.any():
            evaluation = _solve_sides(problem, side_of)
            return evaluation, report(evaluation)
    evaluation = _run(problem, solver)
    if problem.too_far is not None:
        refuse_out_of_reach(problem, evaluation.solution.labels)
        evaluation = with_reach_as_obstacle(evaluation)
    warnings = report(evaluation, counted=not problem.counts)
    if problem.distances is not None and not evaluation.feasible:
        # Zones that violate a soft limit may travel less than any that meet it.
        bound = lower_bound_for(evaluation.problem, evaluation.loads)
        evaluation = evaluation._replace(solution=evaluation.solution._replace(lower_bound=bound))
    return evaluation, warnings


def _run(problem: Problem, solver: Solver) -> Evaluation:
    if isinstance(solver, MultilevelSolver) and not problem.counts:
        return solve_with_retries(problem, solver, solver.fewest())
    return solve_with_retries(problem, solver)


def _solve_groups(problem: Problem, names: list[Hashable]) -> Evaluation:
    labels = np.empty(len(problem.loads), np.int64)
    evaluations, zones_of_groups, warned = [], [], []
    count = 0
    with progress.stage("groups", len(names)) as advance, progress.hidden():
        for name, group in zip(names, subproblems(problem), strict=True):
            try:
                evaluation, warnings = _solve_whole(group.problem)
            except InfeasibleError as error:
                proven = error.proven and any_apportionment_fails(problem)
                words = str(error) if proven else str(error).replace(PROVEN, "")
                raise InfeasibleError(f"In the group {name!r} of by: {words}", proven) from None
            except ValueError as error:
                raise ValueError(f"In the group {name!r} of by: {error}") from None
            zones = group.zones
            if zones is None:
                zones = count + np.arange(evaluation.problem.zones, dtype=np.int64)
            count += len(zones)
            labels[group.units] = zones[evaluation.solution.labels]
            evaluations.append(evaluation)
            zones_of_groups.append(zones)
            if warnings:
                warned.append((evaluation.rank(), name, " ".join(warnings)))
            advance(1)
    if warned:
        _, name, words = max(warned, key=lambda entry: entry[0])
        others = f", and likewise in {len(warned) - 1:,} more" if len(warned) > 1 else ""
        warn(f"In the group {name!r} of by{others}: {words}")
    return _merged(problem, labels, evaluations, zones_of_groups)


def _merged(
    problem: Problem, labels: Ints, evaluations: list[Evaluation], zones_of_groups: list[Ints]
) -> Evaluation:
    """One evaluation of all groups, in which each zone keeps its own group's target."""
    order = np.argsort(np.concatenate(zones_of_groups))
    sizes = [len(zones) for zones in zones_of_groups]
    group_of_zone = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)[order]
    solutions = [evaluation.solution for evaluation in evaluations]
    cuts = []
    if all(solution.cuts for solution in solutions):
        for solution, zones in zip(solutions, zones_of_groups, strict=True):
            cuts.append(Cuts(solution.cuts[0].top, zones[solution.cuts[0].zones]))
    constraint = _shared_constraint({solution.constraint for solution in solutions})
    lower_bound = sum(solution.lower_bound for solution in solutions)

    def by_zone(tables: list[Floats]) -> Floats:
        return np.concatenate(tables)[order]

    return Evaluation(
        problem=replace(problem, counts=(len(order),), zone_groups=group_of_zone),
        solution=Solution(labels, constraint, tuple(cuts), lower_bound=lower_bound),
        loads=by_zone([evaluation.loads for evaluation in evaluations]),
        targets=by_zone([evaluation.targets for evaluation in evaluations]),
        deviations=by_zone([evaluation.deviations for evaluation in evaluations]),
        violations=by_zone([evaluation.violations for evaluation in evaluations]),
    )


def _shared_constraint(constraints: set[str]) -> str:
    """Zones count as convex only if all are."""
    return min(constraints - {CONVEX}, default=CONVEX)


def _solve_sides(problem: Problem, side_of: Ints) -> Evaluation:
    """Sides that are cut off from each other are groups, and the limits decide each one's count."""
    sides = Keys(side_of, list(range(int(side_of.max()) + 1)))
    size = problem.settings.whole_size
    if size is None:
        size = len(side_of), max(ideal_count(problem), len(sides.names))
    by_side = replace(problem, groups=sides, settings=problem.settings._replace(whole_size=size))
    labels, count = np.empty(len(side_of), np.int64), 0
    notes: list[str] = []
    constraints = set()
    with progress.stage("sides", len(sides.names)) as advance, progress.hidden():
        for side in subproblems(by_side):
            own = _without_remote_barriers(side.problem)
            where = f"In the {own.names.part} that holds {own.names.unit(0)}"
            try:
                evaluation = _run(own, solver_for(own))
                report(evaluation)  # raises if a hard limit is violated
            except InfeasibleError as error:
                raise InfeasibleError(f"{where}: {error}", error.proven) from None
            notes += evaluation.solution.notes
            notes += [f"{where}: {words}" for words in count_warnings(evaluation)]
            constraints.add(evaluation.solution.constraint)
            labels[side.units] = count + evaluation.solution.labels
            count += evaluation.problem.zones
            advance(1)
    solution = Solution(labels, _shared_constraint(constraints), notes=tuple(notes))
    return evaluate(replace(problem, counts=(count,)), solution)


def _without_remote_barriers(problem: Problem) -> Problem:
    """Barriers that stay clear of the points' hull part none, and so allow straight cuts."""
    points = problem.coordinates
    if points is None or points.barriers is None or meets_hull(points.xy, points.barriers):
        return problem
    return replace(problem, coordinates=points._replace(barriers=None))
