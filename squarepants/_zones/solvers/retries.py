"""Run a solver until its zones meet the caller's limits, or come as near as they can."""

import math
from dataclasses import replace

import numpy as np

from squarepants._zones.model.bounds import attempts
from squarepants._zones.model.evaluation import Evaluation, evaluate
from squarepants._zones.model.feasibility import check_possible, check_together, count_range
from squarepants._zones.model.limits import DEFAULT_TOLERANCE, LoadLimit
from squarepants._zones.model.problem import Problem, Solver

_SMALL_GRAPH = 100

_NEARLY_BALANCED = (0.03, 0.08)
"""The deviations at which a small graph is worth another try."""


def solve_with_retries(problem: Problem, solver: Solver, fewest: int = 1) -> Evaluation:
    """The solver may know that max_load takes no less than the `fewest` zones."""
    check_together(problem)
    if not problem.counts:
        return _search_counts(problem, solver, fewest)
    check_possible(problem)
    best = _with_relaxed_retry(problem, problem, solver)
    is_loose = all((limit.tolerance or 0.0) > DEFAULT_TOLERANCE for limit in problem.limits)
    if best.hard_violation > 0 and not best.solution.proven and is_loose:
        # Searches are not monotonic, and what the default call meets must not be refused.
        default = replace(problem, limits=tuple(LoadLimit(limit.of) for limit in problem.limits))
        best = min(best, _with_relaxed_retry(problem, default, solver), key=Evaluation.rank)
    return best


def _with_relaxed_retry(problem: Problem, posed: Problem, solver: Solver) -> Evaluation:
    """A small graph that misses the default tolerance is tried again, with one within its reach."""
    best = _best_attempt(problem, posed, solver)
    if best.feasible or best.solution.obstacle or any(limit.hard for limit in posed.limits):
        return best
    is_small_graph = problem.neighbours is not None and problem.size[0] <= _SMALL_GRAPH
    reached = float(abs(best.deviations).max())
    is_near = _NEARLY_BALANCED[0] < reached < _NEARLY_BALANCED[1]
    if not is_small_graph or not is_near or problem.settings.effort == "low":
        return best
    limits = tuple(LoadLimit(limit.of, tolerance=0.9 * reached) for limit in posed.limits)
    relaxed = _best_attempt(problem, replace(posed, limits=limits), solver)
    return min(best, relaxed, key=Evaluation.rank)


def _best_attempt(problem: Problem, posed: Problem, solver: Solver) -> Evaluation:
    """Solve the `posed` problem under ever wider bounds, and evaluate for the true one."""
    evaluations = []
    for attempt in attempts(posed):
        evaluations.append(evaluate(problem, solver(attempt)))
        if evaluations[-1].hard_violation == 0:
            break
    # Only a proof for the widest bounds, and those the caller's own, holds for the problem.
    proven = evaluations[-1].solution.proven and posed is problem
    return min(evaluations, key=Evaluation.rank).with_proof(proven)


def _search_counts(problem: Problem, solver: Solver, fewest: int) -> Evaluation:
    """Galloping search from the best number of zones conceivable, and then binary search."""
    first, last = count_range(problem)
    first = min(max(first, fewest), last)
    has_floor = any(limit.least > 0 for limit in problem.limits)
    has_ceiling = any(limit.most < math.inf for limit in problem.limits)
    if not has_ceiling:
        first, last = last, first
    direction, span = int(np.sign(last - first)), abs(last - first)
    precision = max(first // 100, 1)
    refuted = set[int]()

    def attempt(steps: int) -> Evaluation:
        counted = replace(problem, counts=(first + direction * steps,))
        evaluation = _best_attempt(counted, counted, solver)
        if evaluation.solution.proven:
            refuted.add(steps)
        return evaluation

    failed, steps = -1, 0
    best = attempt(0)
    while best.hard_violation > 0 and steps < span:
        # Between two limits the counts that work lie in the middle, where a long step might miss.
        stride = max(steps, precision)
        if has_floor and has_ceiling:
            stride = min(stride, max(span // 8, 1))
        failed, steps = steps, min(steps + stride, span)
        best = min(best, attempt(steps), key=Evaluation.rank)
    while best.hard_violation == 0 and steps - failed > precision:
        middle = (failed + steps) // 2
        other = attempt(middle)
        if other.hard_violation == 0:
            best, steps = other, middle
        else:
            failed = middle
    # A proof for one count says nothing of the others.
    return best.with_proof(len(refuted) > span)
