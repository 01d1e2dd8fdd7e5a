"""Cut a sketch of distributed rows, and count what each zone really holds.

If that misses the limits, further passes look closely along the cuts, and move them.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from squarepants._distributed.nudging import (
    OFF_CENTRE,
    band_widths,
    guessed_moves,
    likely_moves,
    nearest_shares,
    nudged,
)
from squarepants._distributed.sampling import Overview, Quota, fair_quota
from squarepants._distributed.summaries import Census, merge_censuses, take_census
from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._runtime.threads import alone
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._validation.aliases import Loads
from squarepants._zones.geometry.division import Division
from squarepants._zones.geometry.point_location import locate
from squarepants._zones.model.loads import read_load
from squarepants._zones.model.problem import BoundedProblem, Bounds, Cuts, Problem, Solution
from squarepants._zones.solvers.bisection.solver import BisectionSolver

_LEAST_PER_ZONE = 20

_SPENT = 0.5
"""The share of the slack that cuts may use on a sketch. The rest is for its error."""

_AIMED = 0.6
"""The share of the slack within which moved cuts aim."""

_GUESSED = 0.03
"""The error of a zone's load, as a share of it, that the first bands are meant to mend."""

_IN_BANDS = 0.15
"""The share of the load that the first bands may hold with room to spare."""

_MOST_NUDGES = 12
_COARSE = "Either some sites are heavy, or the sample behind the cuts is coarse for so many zones."


class _Goal(NamedTuple):
    """For the zones from left to right. A giant's zone stays as planned, and the rest share."""

    least: Floats
    most: Floats
    even: Floats
    expected: Floats
    beyond: Floats  # what giants have beyond the upper bound

    def aims(self) -> list[Floats]:
        rooms = np.minimum(self.least - self.even, 0), np.maximum(self.most - self.even, 0)
        return [np.where(self.beyond > 0, self.expected, self.even + _AIMED * r) for r in rooms]

    def violation(self, census: Census) -> float:
        if not census.sizes.all():
            return np.inf
        gaps = np.maximum(self.least - census.loads, census.loads - self.beyond - self.most)
        return max(float(gaps.max()), 0.0)


class DistributedSolver:
    """Its solutions have the loads of all the rows. A `rough` one wants no empty zone."""

    def __init__(self, problem: Problem, overview: Overview, rough: bool) -> None:
        assert problem.coordinates is not None
        self._overview, self._sites, self._rough = overview, overview.sites, rough
        self._loads, self._chart = problem.loads[:, 0], problem.coordinates.chart
        self._bisection = BisectionSolver(problem)
        self._censuses: list[tuple[Cuts, Census]] = []

    def census_of(self, cuts: Cuts) -> Census:
        """What the zones of one of its solutions really hold."""
        return next(census for own, census in self._censuses if own is cuts)

    def __call__(self, problem: BoundedProblem) -> Solution:
        whole, most = self._overview.whole, self._overview.most // _LEAST_PER_ZONE
        if not whole and problem.zones > most:
            raise ValueError(
                f"{problem.zones:,} zones are too many for Dask, which makes up to {most:,}. Use "
                "partition, and make zones in each."
            )
        planned = self._bisection(problem if whole else self._narrowed(problem))
        (cuts,) = planned.cuts
        top, zones = cuts
        leaf_of = np.argsort(zones)
        goal = self._goal(problem, zones, leaf_of[planned.labels])
        census = self._corrected(top, self._lines(top, leaf_of[planned.labels]), goal)
        coarse = not whole and self._loads.max() <= problem.bounds.target.max()
        self._censuses.append((cuts, census._replace(bands=[])))
        return planned._replace(
            loads=census.loads[leaf_of, None], obstacle=_COARSE if coarse else ""
        )

    def _narrowed(self, problem: BoundedProblem) -> BoundedProblem:
        least, most, target = problem.bounds
        if (problem.loads[:, 0] < self._loads).any():  # giants were cut down to the upper bound
            return replace(problem, bounds=Bounds(target + _SPENT * (least - target), most, target))
        # Not so narrow that the sketch's own coarseness would be mended in vain.
        grain = 2 * float(np.median(problem.loads))
        down, up = (np.maximum(_SPENT * room, grain) for room in (target - least, most - target))
        return replace(problem, bounds=Bounds(target - down, target + up, target))

    def _goal(self, problem: BoundedProblem, zones: Ints, labels: Ints) -> _Goal:
        least, most, target = (table[:, 0] for table in problem.bounds.of(zones))
        expected, beyond = (
            np.bincount(labels, loads, len(zones)).astype(np.float64)
            for loads in (self._loads, self._loads - problem.loads[:, 0])
        )
        sizes, light = target / target.max(), beyond == 0
        even = sizes * (expected[light].sum() / sizes[light].sum() if light.any() else 0.0)
        return _Goal(least, most, even, expected, beyond)

    def _lines(self, top: Ints, labels: Ints) -> Floats:
        sites, corners = self._sites, self._sites.corners(labels)
        division = Division(sites.xy[corners], labels[corners], top, self._chart, sites.domain)
        lines = division.lines.copy()
        lines[:, 2:] += ((OFF_CENTRE - 0.5) * division.gaps)[:, None] * lines[:, :2]
        return lines

    def _corrected(self, top: Ints, lines: Floats, goal: _Goal) -> Census:
        """The best count, of those made while the cuts are moved."""
        whole, no_bands = self._overview.whole, np.zeros(len(top))
        # The first count also looks along the cuts, which saves a pass if they must move.
        widths = no_bands
        if not (whole or self._rough):
            moves = guessed_moves(top, _GUESSED * float(goal.even.mean()))
            widths = self._widths(top, lines, moves, _IN_BANDS)
        best = census = self._census(top, lines, widths)
        affordable, previous = self._overview.most / self._overview.rows, np.inf
        for turn in range(0 if whole else _MOST_NUDGES):
            if goal.violation(best) == 0 or (self._rough and best.sizes.all()):
                break
            shares = nearest_shares(top, census.loads, *goal.aims())
            if turn > 0 or self._rough:
                errors = census.loads - shares
                if abs(errors).sum() >= 0.9 * previous:
                    break
                previous = abs(errors).sum()
                widths = self._widths(top, lines, likely_moves(top, errors), affordable)
                census = self._census(top, lines, widths)
            lines = self._nudged(census, shares, top, lines, widths)
            census = self._census(top, lines, no_bands)
            best = min(best, census, key=goal.violation)
        return best

    def _widths(self, top: Ints, lines: Floats, moves: Floats, affordable: float) -> Floats:
        return band_widths(self._sites.xy, self._loads, top, lines, moves, affordable)

    def _census(self, top: Ints, lines: Floats, widths: Floats) -> Census:
        overview, domain = self._overview, self._sites.domain
        quota = fair_quota(overview.most, overview.rows, float(self._loads.sum()))
        merge = partial(merge_censuses, globe=domain.datum.lonlat)
        return overview.parts.folded(partial(_count, domain, top, lines, widths, quota), merge)

    def _nudged(
        self, census: Census, shares: Floats, top: Ints, lines: Floats, widths: Floats
    ) -> Floats:
        xy, loads = (np.concatenate([band[column] for band in census.bands]) for column in range(2))
        gap = 4 * CLEARANCE * max(abs(census.corners).max(), self._chart.least)
        # The exact totals absorb the sample's error, which then counts only for the rows that move.
        inland = census.loads - np.bincount(locate(xy, top, lines), loads, len(shares))
        return nudged(xy, loads, inland, shares, top, lines, widths, gap)


def _count(
    domain: MapDomain,
    top: Ints,
    lines: Floats,
    widths: Floats,
    quota: Quota,
    xy: Floats,
    load: Loads | None,
    boxes: Floats | None,
) -> Census:
    chart, loads = for_kernel(domain.to_chart(xy)), read_load(load, len(xy))
    count = quota.of(len(xy), loads.sum())
    with alone():
        return take_census(chart, loads, boxes, top, lines, widths, count, domain.datum)
