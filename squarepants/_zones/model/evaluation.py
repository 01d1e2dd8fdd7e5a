"""Measure a solution against the caller's own limits, whatever bounds its solver was given."""

from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.bounds import ROUNDOFF
from squarepants._zones.model.limits import DEFAULT_TOLERANCE
from squarepants._zones.model.problem import Problem, Solution, summed

CONVEX = "a zone must be convex"


class Evaluation(NamedTuple):
    """The tables are zones × loads."""

    problem: Problem
    solution: Solution
    loads: Floats
    targets: Floats
    deviations: Floats
    violations: Floats  # how far each load is past its limit, as a share of its target

    @property
    def hard_violation(self) -> float:
        """The worst of those that are errors."""
        is_hard = [limit.hard for limit in self.problem.limits]
        return float(self.violations[:, is_hard].max(initial=0))

    @property
    def feasible(self) -> bool:
        """Whether it meets the soft limits too."""
        return not self.violations.any()

    def rank(self) -> tuple[float, float]:
        """Less is better."""
        return self.hard_violation, float(self.violations.max())

    def with_proof(self, proven: bool) -> "Evaluation":
        return self._replace(solution=self.solution._replace(proven=proven))


def deviations_of(loads: Floats, parts: Floats) -> Floats:
    """Each load's difference from its target, as a share of that. Above it is positive."""
    # Whole loads are exact up to the one division, so 102 against 100 is 0.02 and no more.
    totals = np.array([column.sum() for column in loads.T], np.float64)
    has_target = parts < np.inf
    deviations = (loads * np.where(has_target, parts, 1) - totals) / np.where(totals > 0, totals, 1)
    return np.where(has_target, deviations, np.where(loads > 0, np.inf, 0.0))


def evaluate(problem: Problem, solution: Solution) -> Evaluation:
    loads = solution.loads
    if loads is None:
        loads = summed(solution.labels, problem.loads, problem.zones)
    deviations = deviations_of(loads, problem.parts)
    violations = np.zeros(loads.shape)
    for load, limit in enumerate(problem.limits):
        has_target = problem.parts[:, load] < np.inf
        deviation = np.where(has_target, abs(deviations[:, load]), 0.0)
        if limit.bounded and problem.totals[load] > 0:
            excess = _excess(problem, load, solution.labels, loads[:, load])
            # Without a target, a violation goes by the mean.
            parts = np.where(has_target, problem.parts[:, load], problem.zones)
            violations[:, load] = excess * parts / problem.totals[load]
        if limit.tolerance is not None:
            violations[:, load] = np.maximum(violations[:, load], deviation - limit.tolerance)
        elif not limit.bounded:
            allowed = np.maximum(DEFAULT_TOLERANCE, rounding_deviations(problem, load).max(axis=0))
            violations[:, load] = deviation - allowed
    violations = np.where(violations > ROUNDOFF, violations, 0.0)
    targets = problem.totals / problem.parts
    return Evaluation(problem, solution, loads, targets, deviations, violations)


def _excess(problem: Problem, load: int, labels: Ints, held: Floats) -> Floats:
    """How far each zone is past min_load, max_load or its capacity. Negative within them."""
    limit = problem.limits[load]
    # What a unit has beyond max_load by itself is excused.
    excused = np.bincount(labels, np.maximum(problem.loads[:, load] - limit.most, 0), problem.zones)
    above = held * (1 - ROUNDOFF * (excused > 0)) - excused - limit.most
    excess = np.maximum(above, limit.floors(problem.zones) - held)
    return excess if limit.capacities is None else np.maximum(excess, held - limit.capacities)


def rounding_deviations(problem: Problem, load: int) -> Floats:
    """Each zone's deviations if its rows, all of one load, are rounded down and up."""
    if problem.steps[load] == 0 or problem.totals[load] == 0:
        return np.zeros((2, problem.zones))
    rows = round(problem.totals[load] / problem.steps[load]) / problem.parts[:, load]
    return np.stack([rows - np.floor(rows), np.ceil(rows) - rows]) / np.where(rows > 0, rows, 1)
