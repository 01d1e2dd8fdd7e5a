"""Recursive bisection: cut sites into convex zones by straight lines, from the top down.

    minimise    Σ_z perimeter(z) + 2.5 × gyration(z)
    subject to  least[z] ≤ load(z) ≤ most[z], for each zone z

Here load(z) is the sum of the loads of the sites in z, and perimeter(z) that of their convex hull.
gyration(z) is their root mean square distance from their centroid, both weighted by load. A *cell*
is some sites that are to make some zones. Its `candidates` are cuts that keep the `balance`, and a
`rollout` ranks them. Cells whose zones violate their bounds are then cut again.

Arrays, for n sites and k zones:

    xy           (n, 2)      the sites in the chart, in Morton's order
    loads        (n,)        their loads, in the same order
    zones        (k,)        the zone of each leaf, from left to right: by rising target
    level_sizes  (levels,)   how many zones make one of each level, falling to 1
    labels       (n,)        the zone of each site, in the problem's order
    top          (k − 1, 2)  the two children of each cut; leaves are the nodes below k
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from squarepants._geometry.z_order import z_order
from squarepants._runtime import progress, threads
from squarepants._runtime.errors import InfeasibleError
from squarepants._zones.model.evaluation import CONVEX
from squarepants._zones.model.problem import BoundedProblem, Bounds, Cuts, Problem, Solution
from squarepants._zones.solvers.bisection.balance import run_bounds, violation
from squarepants._zones.solvers.bisection.bisect import EFFORTS, CutContext, bisect_cell
from squarepants._zones.solvers.bisection.cells import Cell

_WORK_PER_CUT = 3000
"""The work of a cut however small, in the units of `bisect_cell`."""

_REPAIR_BUDGET = 20_000_000
"""The work that repair may take beyond that of the first cuts: a few seconds."""

_RETRIES = (3, 10, 30)
"""How often a cell is cut again, in each pass. Cheap passes reach every cell before dear ones."""

_MOST_REPAIRED_WITHIN = 8


def default_effort(sites: int, zones: int) -> str:
    if zones > 300:
        return "low"
    return "high" if sites * zones <= 250_000 else "medium"


class BisectionSolver:
    """Cuts one set of sites, under any number of bounds."""

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        xy, self._chart = problem.coordinates.xy, problem.coordinates.chart
        self._order = z_order(xy)
        self._xy = xy.take(self._order, axis=0)
        self._repair_budget = _REPAIR_BUDGET

    def __call__(self, problem: BoundedProblem) -> Solution:
        loads, count = problem.loads[self._order, 0], len(self._order)
        if not loads.any():  # a group with no load is still worth dividing evenly
            targets = count / problem.parts
            even = Bounds(0.9 * targets, 1.1 * targets, targets)
            return self(replace(problem, loads=np.ones((count, 1)), bounds=even))
        # Zones of a like size fit best side by side.
        zones = np.argsort(problem.bounds.target[:, 0], kind="stable")
        context = CutContext(
            xy=self._xy,
            loads=loads,
            chart=self._chart,
            bounds=run_bounds(problem.bounds.of(zones)),
            level_sizes=np.array([problem.zones // k for k in problem.counts], np.int64),
            effort=EFFORTS[problem.settings.effort or default_effort(*problem.size)],
            alike=problem.bounds.alike,
        )
        root = Cell(0, problem.zones, np.arange(count, dtype=np.int64), float(loads.sum()))
        with progress.stage("zones", problem.zones - 1) as advance:
            work = _bisect_recursively(context, root, 0, advance)
        # Groups share the budget that the whole would have.
        all_sites, _ = problem.size
        repairer = _Repairer(context, work + self._repair_budget * count // all_sites)
        for retries in _RETRIES:
            repairer.repair(root, retries, root.zones)
        if repairer.spent:  # a search for the number of zones can fail many times
            self._repair_budget = max(self._repair_budget // 2, _REPAIR_BUDGET // 8)
        labels = np.empty(count, np.int64)
        for zone in root.leaves():
            if zone.zones > 1:
                raise InfeasibleError(
                    "Some sites are too close for float64 to pass a line between, so "
                    f"{problem.zones:,} zones cannot be made. Ask for fewer, or round the "
                    "coordinates.",
                    proven=False,
                )
            labels[self._order[zone.sites]] = zones[zone.first]
        return Solution(labels, CONVEX, (Cuts(root.children(), zones),))


def _bisect_recursively(
    context: CutContext, root: Cell, attempt: int, advance: Callable[[int], object] | None = None
) -> int:
    """Cut a level at a time, and return the work done."""
    cut = partial(bisect_cell, context, attempt=attempt)
    level = [root] if root.zones > 1 else []
    work = 0
    while level:
        work += sum(threads.run(cut, level)) + _WORK_PER_CUT * len(level)
        if advance is not None:
            advance(len(level))
        level = [side for cell in level for side in cell.sides if side.zones > 1]
    return work


class _Repairer:
    """Coarse loads can leave no good cut among a few directions, but seldom among many."""

    def __init__(self, context: CutContext, budget: int) -> None:
        self._context, self._budget = context, budget
        self._attempts = itertools.count(1)

    @property
    def spent(self) -> bool:
        return self._budget <= 0

    def repair(self, root: Cell, retries: int, most_zones: int) -> None:
        """Cut again each cell that could do better, the lowest first."""
        if self._violation_in(root) == 0:
            return
        for cell in root.postorder():
            if not 1 < cell.zones <= most_zones:
                continue
            current = self._violation_in(cell)
            unavoidable = violation(self._context.bounds, cell.load, cell.first, cell.zones)
            for _ in range(retries):
                if current <= 1.2 * unavoidable or self.spent:
                    break
                trial = cell.uncut()
                self._budget -= _bisect_recursively(self._context, trial, next(self._attempts))
                self.repair(trial, 2, min(cell.zones - 1, _MOST_REPAIRED_WITHIN))
                reached = self._violation_in(trial)
                if reached < current:
                    cell.sides, current = trial.sides, reached

    def _violation_in(self, cell: Cell) -> float:
        """That of all its zones; infinite if some could not be parted."""
        leaves = list(cell.leaves())
        if any(leaf.zones > 1 for leaf in leaves):
            return np.inf
        return sum(violation(self._context.bounds, leaf.load, leaf.first, 1) for leaf in leaves)
