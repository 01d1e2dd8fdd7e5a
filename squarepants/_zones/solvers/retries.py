"""Run a method until its zones meet the caller's limits, or come as near as they can."""

import math
from dataclasses import replace

import numpy as np

from squarepants._zones.model.bounds import attempts
from squarepants._zones.model.evaluation import (
    Evaluation,
    check_possible,
    check_together,
    count_range,
    evaluate,
)
from squarepants._zones.model.limits import DEFAULT_TOLERANCE, Limit
from squarepants._zones.model.problem import Problem, Solver


def fit(problem: Problem, method: Solver, fewest: int = 1) -> Evaluation:
    """The method may know that max_load takes no less than the `fewest` zones."""
    check_together(problem)
    if not problem.counts:
        return _search_counts(problem, method, fewest)
    check_possible(problem)
    best = _settled(problem, problem, method)
    tolerances = [limit.tolerance or 0.0 for limit in problem.limits]
    if best.miss[0] > 0 and not best.answer.proved and min(tolerances) > DEFAULT_TOLERANCE:
        # Searches are not monotonic, and what the default call meets must not be refused.
        default = replace(problem, limits=tuple(Limit(limit.of) for limit in problem.limits))
        best = min(best, _settled(problem, default, method), key=_miss)
    return best


def _miss(verdict: Evaluation) -> tuple[float, float]:
    return verdict.miss


def _settled(problem: Problem, aimed: Problem, method: Solver) -> Evaluation:
    """A small graph that misses the default aim is tried again, for an aim within its reach."""
    best = _attempt(problem, aimed, method)
    reached, firm = float(abs(best.deviations).max()), any(limit.hard for limit in aimed.limits)
    small = (
        problem.neighbours is not None
        and problem.size[0] <= 100
        and problem.settings.effort != "low"
    )
    if best.met or firm or not small or best.answer.obstacle or not 0.03 < reached < 0.08:
        return best
    nearer = replace(aimed, limits=tuple(Limit(own.of, 0.9 * reached) for own in aimed.limits))
    return min(best, _attempt(problem, nearer, method), key=_miss)


def _attempt(problem: Problem, aimed: Problem, method: Solver) -> Evaluation:
    verdicts = []
    for attempt in attempts(aimed):
        verdicts.append(evaluate(problem, method(attempt)))
        if verdicts[-1].miss[0] == 0:
            break
    # Only a proof for the widest bounds, and those the caller's own, holds for the problem.
    best, proved = min(verdicts, key=_miss), verdicts[-1].answer.proved and aimed is problem
    return best._replace(answer=best.answer._replace(proved=proved))


def _search_counts(problem: Problem, method: Solver, fewest: int) -> Evaluation:
    """From the best number of zones conceivable, take growing steps, and then close in."""
    first, last = count_range(problem)
    first = min(max(first, fewest), last)
    has_floor = any(limit.least > 0 for limit in problem.limits)
    has_ceiling = any(limit.most < math.inf for limit in problem.limits)
    if not has_ceiling:
        first, last = last, first
    sign, span = int(np.sign(last - first)), abs(last - first)
    precision, refuted = max(first // 100, 1), set[int]()

    def attempt(steps: int) -> Evaluation:
        counted = replace(problem, counts=(first + sign * steps,))
        verdict = _attempt(counted, counted, method)
        if verdict.answer.proved:
            refuted.add(steps)
        return verdict

    failed, steps, best = -1, 0, attempt(0)
    while best.miss[0] > 0 and steps < span:
        # Between two limits the counts that work lie in the middle, where a long step might miss.
        stride = max(steps, precision)
        if has_floor and has_ceiling:
            stride = min(stride, max(span // 8, 1))
        failed, steps = steps, min(steps + stride, span)
        best = min(best, attempt(steps), key=_miss)
    while best.miss[0] == 0 and steps - failed > precision:
        middle = (failed + steps) // 2
        if (other := attempt(middle)).miss[0] == 0:
            best, steps = other, middle
        else:
            failed = middle
    # A proof for one count says nothing of the others.
    return best._replace(answer=best.answer._replace(proved=len(refuted) > span))
