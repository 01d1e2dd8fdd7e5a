"""Zones of rows that are scattered over many parts, and are never all in one place.

The cuts are made on a sketch of every part, and a second pass counts what each zone really holds.
If that misses the limits, further passes look closely along the cuts, and move them.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
import shapely

from squarepants._dividing.fitting import Answer, fit
from squarepants._dividing.straight.cutting import Cutter
from squarepants._dividing.straight.nudging import (
    OFF_CENTRE,
    band_widths,
    guessed_moves,
    likely_moves,
    nearest_shares,
    nudged,
)
from squarepants._dividing.straight.summaries import (
    Census,
    Sketch,
    merge_censuses,
    outermost,
    sketch,
    take_census,
)
from squarepants._dividing.targets import Target, units_of
from squarepants._drawing.plane.sheet import Sheet
from squarepants._drawing.territories.division import Division
from squarepants._geometry.datum import Datum
from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._geometry.plane.locating import locate
from squarepants._hierarchies.tree import Tree
from squarepants._inputs.balance import Balance, read_loads
from squarepants._inputs.options import Options
from squarepants._maps.straight import StraightZoning, site_loads
from squarepants._maps.zone_map import warn_if_outside
from squarepants._runtime.progress import showing
from squarepants._spaces.euclidean import EuclideanSites, read_flat
from squarepants._spaces.lonlat import LonLatSites, read_lonlat
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects, for_kernel
from squarepants._structures.groups import distinct

MOST_SKETCHED = 1_500_000
_SKETCHED_PER_ZONE, _LEAST_PER_ZONE, _LEAST_PER_PART = 20_000, 20, 16

_SPENT = 0.5
"""The share of the slack that cuts may use on a sketch. The rest is for its error."""

_AIMED = 0.6
"""The share of the slack within which moved cuts aim."""

_GUESSED = 0.03
"""The error of a zone's load, as a share of it, that the first bands are meant to mend."""

_IN_BANDS = 0.15
"""The share of the load that the first bands may hold with room to spare."""

_MOST_NUDGES = 12
_SHOWN = 5000
_COARSE = "Either some sites are heavy, or the sample behind the cuts is coarse for so many zones."


class Parts(Protocol):
    """Runs a function on the coordinates and the loads, or None, of each part's rows."""

    datum: Datum

    def __len__(self) -> int: ...

    def each(self, look: Callable[[Floats, Any], Any]) -> list[Any]: ...

    def folded(
        self, look: Callable[[Floats, Any], Any], merge: Callable[[list[Any]], Any]
    ) -> Any: ...


class _Glance(NamedTuple):
    sketch: Sketch
    outermost: Floats
    extremes: Floats  # the least load above 0, and the greatest


class _Quota(NamedTuple):
    """How many points a part may send."""

    least: int
    per_row: float = 0.0
    per_load: float = 0.0

    def of(self, rows: int, load: float) -> int:
        return max(self.least, math.ceil(rows * self.per_row + load * self.per_load))


def _glance(datum: Datum, quota: _Quota, xy: Floats, load: Any) -> _Glance:
    xy = for_kernel(read_lonlat(xy, datum.turn) if datum.lonlat else read_flat(xy))
    loads = read_loads(load, len(xy))
    few, some = sketch(xy, loads, quota.of(len(xy), loads.sum())), loads[loads > 0]
    ends = outermost(xy, datum.turn / 360) if datum.lonlat and not few.whole else xy[:0]
    return _Glance(few, ends, np.array([some.min(), some.max()], np.float64) if len(some) else some)


def _sketch_parts(parts: Parts, total: int) -> list[_Glance]:
    """Sizes are not known at first, so equal quotas are tried, and then fair ones if need be."""
    even = _Quota(max(total // len(parts), _LEAST_PER_PART))
    glances: list[_Glance] = parts.each(partial(_glance, parts.datum, even))
    sizes = [(glance.sketch.rows, float(glance.sketch.loads.sum())) for glance in glances]
    fair = _fair_quota(total, *map(sum, zip(*sizes, strict=True)))
    if all(min(fair.of(rows, load), rows) <= 2 * even.least for rows, load in sizes):
        return glances
    return parts.each(partial(_glance, parts.datum, fair))


def _fair_quota(total: int, rows: float, load: float) -> _Quota:
    """Half by rows and half by load; but all rows, if there is room."""
    if rows <= total:
        return _Quota(total)
    return _Quota(_LEAST_PER_PART, total / 2 / rows, total / 2 / load if 0 < load < np.inf else 0.0)


def _count(
    sheet: Sheet, top: Ints, lines: Floats, widths: Floats, quota: _Quota, xy: Floats, load: Any
) -> Census:
    chart, loads = for_kernel(sheet.to_chart(xy)), read_loads(load, len(xy))
    count = quota.of(len(xy), loads.sum())
    return take_census(chart, loads, top, lines, widths, count, sheet.datum.lonlat)


class Survey:
    """The first pass. `sites` are those of the sketch."""

    def __init__(self, parts: Parts, zones: int | None) -> None:
        total = (
            MOST_SKETCHED
            if zones is None
            else min(MOST_SKETCHED, _SKETCHED_PER_ZONE * max(zones, 10))
        )
        self.parts, glances = parts, _sketch_parts(parts, total)
        self.rows = sum(glance.sketch.rows for glance in glances)
        self.whole = all(glance.sketch.whole for glance in glances)
        xy = np.concatenate([*(g.sketch.xy for g in glances), *(g.outermost for g in glances)])
        loads = np.concatenate([glance.sketch.loads for glance in glances])
        datum = parts.datum
        self.sites: ChartedSites = (
            LonLatSites(xy, datum, len(loads) < self.rows)
            if datum.lonlat
            else EuclideanSites(xy, datum)
        )
        self._loads = np.append(loads, np.zeros(len(xy) - len(loads)))
        self._extremes = np.concatenate([glance.extremes for glance in glances])

    def zones(
        self, balance: Balance, options: Options, *, quiet: bool = False
    ) -> "ScatteredZoning":
        if self.rows == 0:
            raise ValueError("There are no rows with a location to make zones of.")
        units = units_of(site_loads(self.sites, self._loads), self._extremes, "site")
        with showing(balance.progress):
            found = fit(
                balance,
                units,
                _Corrector(self, units.loads, options, balance.effort, quiet),
                quiet=quiet,
            )
        top, census = found.answer.found
        return ScatteredZoning(self.sites, top, census, found.counts, options)


class _Corrector:
    """A method for `fit`, which answers with the loads of all the rows."""

    def __init__(
        self, survey: Survey, loads: Floats, options: Options, effort: str | None, rough: bool
    ) -> None:
        self._survey, self._sites, self._loads, self._rough = survey, survey.sites, loads, rough
        self._chart = survey.sites.chart(options.shape == "box")
        self._cutter = Cutter(survey.sites.xy, self._chart, effort)

    def __call__(self, target: Target) -> Answer:
        sites, whole = self._sites, self._survey.whole
        if not whole and target.zones * _LEAST_PER_ZONE > MOST_SKETCHED:
            raise ValueError(
                f"{target.zones:,} zones are too many for Dask, which makes up to "
                f"{MOST_SKETCHED // _LEAST_PER_ZONE:,}. Use partition, and make zones in each."
            )
        planned = self._cutter(target if whole else self._narrowed(target))
        top, corners = planned.found, sites.corners(planned.labels)
        division = Division(
            sites.xy[corners], planned.labels[corners], top, self._chart, sites.sheet
        )
        lines = division.lines.copy()
        lines[:, 2:] += ((OFF_CENTRE - 0.5) * division.gaps)[:, None] * lines[:, :2]
        expected = np.bincount(planned.labels, self._loads, target.zones).astype(np.float64)
        # A giant's zone stays as planned, and the others share the rest.
        beyond = np.bincount(planned.labels, self._loads - target.loads, target.zones)
        even = expected[beyond == 0].mean() if (beyond == 0).any() else 0.0
        aims = [
            np.where(beyond > 0, expected, even + _AIMED * room)
            for room in (min(target.least - even, 0), max(target.most - even, 0))
        ]

        def miss(census: Census) -> float:
            if not census.sizes.all():
                return np.inf
            return max(
                target.least - census.loads.min(), (census.loads - beyond).max() - target.most, 0.0
            )

        # The first count also looks along the cuts, which saves a pass if they must move.
        widths = np.zeros(len(top))
        if not (whole or self._rough):
            widths = self._widths(top, lines, guessed_moves(top, _GUESSED * even), _IN_BANDS)
        best = census = self._census(top, lines, widths)
        affordable, previous = MOST_SKETCHED / self._survey.rows, np.inf
        for turn in range(0 if whole else _MOST_NUDGES):
            shares = nearest_shares(top, census.loads, *aims)
            errors = census.loads - shares
            if miss(best) == 0 or (self._rough and best.sizes.all()):
                break
            if turn > 0 or self._rough:
                if abs(errors).sum() >= 0.9 * previous:
                    break
                previous = abs(errors).sum()
                widths = self._widths(top, lines, likely_moves(top, errors), affordable)
                census = self._census(top, lines, widths)
            lines = self._nudged(census, shares, top, lines, widths)
            census = self._census(top, lines, np.zeros(len(top)))
            best = min(best, census, key=miss)
        obstacle = "" if whole or self._loads.max() > target.mean else _COARSE
        return planned._replace(found=(top, best), loads=best.loads, obstacle=obstacle)

    def _narrowed(self, target: Target) -> Target:
        if (target.loads < self._loads).any():  # giants were cut down to the upper bound
            return target._replace(least=target.mean + _SPENT * (target.least - target.mean))
        # Not so narrow that the sketch's own coarseness would be mended in vain.
        mean, grain = target.mean, 2 * float(np.median(target.loads))
        down, up = (max(_SPENT * room, grain) for room in (mean - target.least, target.most - mean))
        return target._replace(least=mean - down, most=mean + up)

    def _widths(self, top: Ints, lines: Floats, moves: Floats, affordable: float) -> Floats:
        return band_widths(self._sites.xy, self._loads, top, lines, moves, affordable)

    def _census(self, top: Ints, lines: Floats, widths: Floats) -> Census:
        sheet = self._sites.sheet
        quota = _fair_quota(MOST_SKETCHED, self._survey.rows, float(self._loads.sum()))
        merge = partial(merge_censuses, globe=sheet.datum.lonlat)
        return self._survey.parts.folded(partial(_count, sheet, top, lines, widths, quota), merge)

    def _nudged(
        self, census: Census, shares: Floats, top: Ints, lines: Floats, widths: Floats
    ) -> Floats:
        xy, loads = (np.concatenate([band[column] for band in census.bands]) for column in range(2))
        gap = 4 * CLEARANCE * max(abs(census.corners).max(), self._chart.least)
        # The exact totals absorb the sample's error, which then counts only for the rows that move.
        inland = census.loads - np.bincount(locate(xy, top, lines), loads, len(shares))
        return nudged(xy, loads, inland, shares, top, lines, widths, gap)


class ScatteredZoning(StraightZoning):
    """Its `sites` are only the zones' corners and a few more, for pictures. Totals are exact."""

    def __init__(
        self,
        sketched: ChartedSites,
        top: Ints,
        census: Census,
        counts: tuple[int, ...],
        options: Options,
    ) -> None:
        sheet, chart = sketched.sheet, sketched.chart(options.shape == "box")
        lines = Division(census.corners, census.labels, top, chart, sheet).lines
        xy = distinct(
            np.concatenate([census.corners, sketched.xy[:: len(sketched) // _SHOWN + 1]])
        )[0]
        super().__init__(sketched.placed_at(xy), locate(xy, top, lines), top, counts, options)
        self.sizes, self.loads = census.sizes, census.loads

    def _site_counts(self) -> Ints:
        return np.where(self.perimeters > 0, self.sizes, 1)

    def _check_within(self, region: Any, xy: Floats, tiles: Objects) -> None:
        outside = int((~shapely.intersects_xy(region, *xy.T)).sum())
        warn_if_outside(outside, int(self.sizes.sum()), tiles, "At least ")

    def tree(self) -> Tree:
        raise ValueError(
            "These rows are not in memory, so they have no hierarchy. Use ddf.sqp.pants()."
        )
