"""Cut sites into zones from the top down, and cut again wherever the loads miss their bounds."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from squarepants._dividing.fitting import Answer
from squarepants._dividing.straight.cells import Cell
from squarepants._dividing.straight.halving import EFFORTS, Job, halve
from squarepants._dividing.straight.sampling import z_order
from squarepants._dividing.straight.window import Rules, excess
from squarepants._dividing.targets import Target
from squarepants._geometry.plane.chart import Chart
from squarepants._runtime import progress, threads
from squarepants._structures.arrays import Floats

_CALL = 3000
"""The work of a cut however small, in the units of `halve`."""

_MENDING = 20_000_000
"""The work that mending may take beyond that of the first cuts: a few seconds."""

_RETRIES = (3, 10, 30)
"""How often a cell is cut again, in each pass. Cheap passes reach every cell before dear ones."""

_MOST_MENDED_WITHIN = 8


def default_effort(sites: int, zones: int) -> str:
    return "low" if zones > 300 else "high" if sites * zones <= 250_000 else "medium"


class Cutter:
    """Cuts one set of sites, for any number of targets."""

    def __init__(self, xy: Floats, chart: Chart, effort: str | None) -> None:
        self._order = z_order(xy)
        self._xy, self._chart, self._effort = xy.take(self._order, axis=0), chart, effort
        self._mending = _MENDING

    def __call__(self, target: Target) -> Answer:
        """Each site's zone, and the tree on the zones, in postorder."""
        loads, count = target.loads[self._order], len(self._order)
        job = Job(
            xy=self._xy,
            loads=loads,
            chart=self._chart,
            rules=Rules(target.least, target.most, target.mean, 0.0, 0.0),
            groups=np.array([target.zones // k for k in target.counts], np.int64),
            effort=EFFORTS[self._effort or default_effort(count, target.zones)],
        )
        root = Cell(target.zones, np.arange(count, dtype=np.int64), float(loads.sum()))
        with progress.stage("zones", target.zones - 1) as advance:
            work = _divide(job, root, 0, advance)
        mender = _Mender(job, work + self._mending)
        for retries in _RETRIES:
            mender.mend(root, retries, root.zones)
        if mender.spent:  # a search for the number of zones can miss many times
            self._mending = max(self._mending // 2, _MENDING // 8)
        labels = np.empty(count, np.int64)
        for label, zone in enumerate(root.leaves()):
            if zone.zones > 1:
                raise ValueError(
                    "Some sites are too close for float64 to pass a line between, so "
                    f"{target.zones:,} zones cannot be made. Ask for fewer, or round the "
                    "coordinates."
                )
            labels[self._order[zone.sites]] = label
        return Answer(labels, root.children(), "", "a zone must be convex")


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
            least = excess(self._job.rules, cell.load, cell.zones)
            for _ in range(retries):
                if missed <= 1.2 * least or self.spent:
                    break
                other = cell.uncut()
                self._budget -= _divide(self._job, other, next(self._attempts))
                self.mend(other, 2, min(cell.zones - 1, _MOST_MENDED_WITHIN))
                if (fewer := self._missed(other)) < missed:
                    cell.sides, missed = other.sides, fewer

    def _missed(self, cell: Cell) -> float:
        rules = self._job.rules
        return sum(np.inf if z.zones > 1 else excess(rules, z.load, 1) for z in cell.leaves())
