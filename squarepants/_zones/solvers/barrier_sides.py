"""Zones of points by straight cuts on each side of barriers that cross no side's hull."""

from dataclasses import replace

import numpy as np

from squarepants._runtime import progress
from squarepants._structures.groups import split_by
from squarepants._validation.names import Keys
from squarepants._zones.geometry.barriers import meets_hull
from squarepants._zones.model.bounds import bounds_of_part
from squarepants._zones.model.evaluation import CONVEX
from squarepants._zones.model.problem import BoundedProblem, Problem, Solution, summed
from squarepants._zones.solvers.apportionment import no_apportionment_fits
from squarepants._zones.solvers.bisection.solver import BisectionSolver
from squarepants._zones.solvers.decomposition import subproblems
from squarepants._zones.solvers.delaunay.solver import DelaunaySolver


class BarrierSolver:
    """Takes straight cuts where they serve, and otherwise searches the Delaunay graph.

    It is for one load, one level of zones, and no other rule: it would ignore depots, today's plan,
    and rows that are fixed or kept together. `solver_for` gives those to `DelaunaySolver`.
    """

    def __init__(self, problem: Problem) -> None:
        points = problem.coordinates
        assert points is not None
        assert points.barriers is not None
        self._delaunay = DelaunaySolver(problem)
        self._side_of = self._delaunay.sides()
        self._sides = int(self._side_of.max()) + 1
        members = split_by(self._side_of, self._sides)
        self._crosses_a_hull = any(meets_hull(points.xy[own], points.barriers) for own in members)

    def __call__(self, problem: BoundedProblem) -> Solution:
        if self._crosses_a_hull or self._sides > problem.zones:
            return self._delaunay(problem)
        straight, is_balanced = self._bisect_sides(problem)
        if is_balanced:
            return straight
        searched = self._delaunay(problem)
        return min(straight, searched, key=lambda own: problem.excess(own.labels).sum())

    def _bisect_sides(self, problem: BoundedProblem) -> tuple[Solution, bool]:
        """And whether each side's zones are as good as its load allows."""
        labels = np.empty(len(self._side_of), np.int64)
        is_balanced = True
        by_side = replace(problem, groups=Keys(self._side_of, list(range(self._sides))))
        with progress.stage("sides", self._sides) as advance, progress.hidden():
            for side, units, zones in subproblems(by_side):
                assert zones is not None
                bounded = side.within(bounds_of_part(side, problem.bounds.of(zones)))
                solution = BisectionSolver(bounded)(bounded)
                labels[units] = zones[solution.labels]
                is_balanced = is_balanced and not bounded.excess(solution.labels).any()
                advance(1)
        side_of_zone = np.empty(problem.zones, np.int64)
        side_of_zone[labels] = self._side_of
        least, most, _ = problem.bounds
        held = summed(self._side_of, problem.loads, self._sides)
        floors = summed(side_of_zone, least, self._sides)
        ceilings = summed(side_of_zone, most, self._sides)
        if self._sides == 1 or ((floors <= held) & (held <= ceilings)).all():
            return Solution(labels, CONVEX), is_balanced
        proven = no_apportionment_fits(held, least, most, np.full(problem.zones, -1, np.int64))
        return Solution(labels, CONVEX, sides=side_of_zone, proven=proven), is_balanced
