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
from squarepants._zones.solvers.apportionment import no_allotment_fits
from squarepants._zones.solvers.bisection.solver import BisectionSolver
from squarepants._zones.solvers.decomposition import groups_in
from squarepants._zones.solvers.delaunay.solver import DelaunaySolver


class SideCutter:
    """Takes straight cuts where they serve, and otherwise searches the Delaunay graph."""

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        self._mesher, spots = DelaunaySolver(problem), problem.coordinates
        self._side = self._mesher.sides()
        self._count = int(self._side.max()) + 1
        self._are_clear = not any(
            meets_hull(spots.xy[own], spots.barriers) for own in split_by(self._side, self._count)
        )

    def __call__(self, problem: BoundedProblem) -> Solution:
        if not self._are_clear or self._count > problem.zones:
            return self._mesher(problem)
        answer, even = self._cut(problem)
        if even:
            return answer
        return min(answer, self._mesher(problem), key=lambda own: _excess(problem, own))

    def _cut(self, problem: BoundedProblem) -> tuple[Solution, bool]:
        """And whether each side's zones are as good as its load allows."""
        labels, even = np.empty(len(self._side), np.int64), True
        sides = replace(problem, groups=Keys(self._side, list(range(self._count))))
        with progress.stage("sides", self._count) as advance, progress.hidden():
            for own, units, zones in groups_in(sides):
                assert zones is not None
                own = own.within(bounds_of_part(own, problem.bounds.of(zones)))
                answer = BisectionSolver(own)(own)
                labels[units] = zones[answer.labels]
                even = even and _excess(own, answer) == 0
                advance(1)
        side_of_zone = np.empty(problem.zones, np.int64)
        side_of_zone[labels] = self._side
        held, (least, most, _) = summed(self._side, problem.loads, self._count), problem.bounds
        floors, ceilings = (summed(side_of_zone, bound, self._count) for bound in (least, most))
        if self._count == 1 or ((floors <= held) & (held <= ceilings)).all():
            return Solution(labels, CONVEX), even
        proved = no_allotment_fits(held, least, most, np.full(problem.zones, -1, np.int64))
        return Solution(labels, CONVEX, sides=side_of_zone, proved=proved), even


def _excess(problem: BoundedProblem, answer: Solution) -> float:
    return float(problem.bounds.excess(summed(answer.labels, problem.loads, problem.zones)).sum())
