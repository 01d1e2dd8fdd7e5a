"""Cut sites into zones from the top down, and cut again wherever the loads miss their bounds."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from squarepants._geometry.z_order import z_order
from squarepants._runtime import progress, threads
from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Ints
from squarepants._zones.model.evaluation import CONVEX
from squarepants._zones.model.problem import BoundedProblem, Bounds, Problem, Solution
from squarepants._zones.solvers.bisection.balance import excess, window_of
from squarepants._zones.solvers.bisection.bisect import EFFORTS, Job, halve
from squarepants._zones.solvers.bisection.cells import Cell

_CALL = 3000
"""The work of a cut however small, in the units of `halve`."""

_MENDING = 20_000_000
"""The work that mending may take beyond that of the first cuts: a few seconds."""

_RETRIES = (3, 10, 30)
"""How often a cell is cut again, in each pass. Cheap passes reach every cell before dear ones."""

_MOST_MENDED_WITHIN = 8


def default_effort(sites: int, zones: int) -> str:
    return "low" if zones > 300 else "high" if sites * zones <= 250_000 else "medium"


class Cuts(NamedTuple):
    """A tree in postorder, whose leaves from left to right are the `zones`."""

    top: Ints
    zones: Ints


class BisectionSolver:
    """Cuts one set of sites, under any number of bounds."""

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        xy, self._chart = problem.coordinates[:2]
        self._order = z_order(xy)
        self._xy, self._mending = xy.take(self._order, axis=0), _MENDING

    def __call__(self, problem: BoundedProblem) -> Solution:
        loads, count = problem.loads[self._order, 0], len(self._order)
        if not loads.any():  # a group with no load is still worth dividing evenly
            even = Bounds(*np.outer((0.9, 1.1, 1.0), count / problem.parts)[:, :, None])
            return self(replace(problem, loads=np.ones((count, 1)), bounds=even))
        # Zones of a like size fit best side by side.
        zones = np.argsort(problem.bounds.target[:, 0], kind="stable")
        job = Job(
            xy=self._xy,
            loads=loads,
            chart=self._chart,
            window=window_of(problem.bounds.of(zones)),
            groups=np.array([problem.zones // k for k in problem.counts], np.int64),
            effort=EFFORTS[problem.settings.effort or default_effort(*problem.size)],
            alike=problem.bounds.alike,
        )
        root = Cell(0, problem.zones, np.arange(count, dtype=np.int64), float(loads.sum()))
        with progress.stage("zones", problem.zones - 1) as advance:
            work = _divide(job, root, 0, advance)
        # Groups share the budget that the whole would have.
        mender = _Mender(job, work + self._mending * count // problem.size[0])
        for retries in _RETRIES:
            mender.mend(root, retries, root.zones)
        if mender.spent:  # a search for the number of zones can miss many times
            self._mending = max(self._mending // 2, _MENDING // 8)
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
        return Solution(labels, CONVEX, Cuts(root.children(), zones))


def _divide(job: Job, root: Cell, attempt: int, advance: Callable[[int], object] = int) -> int:
    """Cut a level at a time, and return the work done."""
    level, work = [root], 0
    while level := [cell for cell in level if cell.zones > 1]:
        work += sum(threads.run(partial(halve, job, attempt=attempt), level)) + _CALL * len(level)
        advance(len(level))
        level = [side for cell in level for side in cell.sides]
    return work


class _Mender:
    """Coarse loads can leave no good cut among a few directions, but seldom among many."""

    def __init__(self, job: Job, budget: int) -> None:
        self._job, self._budget, self._attempts = job, budget, itertools.count(1)

    @property
    def spent(self) -> bool:
        return self._budget <= 0

    def mend(self, root: Cell, retries: int, most_zones: int) -> None:
        """Cut again each cell that could do better, the lowest first."""
        if self._missed(root) == 0:
            return
        for cell in root.postorder():
            if not 1 < cell.zones <= most_zones:
                continue
            missed = self._missed(cell)
            least = excess(self._job.window, cell.load, cell.first, cell.zones)
            for _ in range(retries):
                if missed <= 1.2 * least or self.spent:
                    break
                other = cell.uncut()
                self._budget -= _divide(self._job, other, next(self._attempts))
                self.mend(other, 2, min(cell.zones - 1, _MOST_MENDED_WITHIN))
                if (fewer := self._missed(other)) < missed:
                    cell.sides, missed = other.sides, fewer

    def _missed(self, cell: Cell) -> float:
        window = self._job.window
        return sum(
            np.inf if z.zones > 1 else excess(window, z.load, z.first, 1) for z in cell.leaves()
        )
