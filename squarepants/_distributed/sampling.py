"""The first pass over distributed rows, which brings back a sketch of every part."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from squarepants._distributed.summaries import Sketch, outermost, sketch
from squarepants._runtime.threads import alone
from squarepants._spaces.datum import Datum
from squarepants._spaces.euclidean import EuclideanSites, read_flat
from squarepants._spaces.lonlat import LonLatSites, read_lonlat
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, for_kernel
from squarepants._validation.aliases import Loads
from squarepants._zones.model.loads import read_load

MOST_SKETCHED = 1_500_000
_SKETCHED_PER_ZONE, _LEAST_PER_PART = 20_000, 16

_Seen = TypeVar("_Seen")

Look = Callable[[Floats, Loads | None, Floats | None], _Seen]
"""Takes a part's points, their loads or None, and the boxes of the shapes that they stand for."""


class PartitionedRows(Protocol):
    """Runs a function on each part's rows."""

    datum: Datum

    def __len__(self) -> int: ...

    def each(self, look: Look[_Seen]) -> list[_Seen]: ...

    def folded(self, look: Look[_Seen], merge: Callable[[list[_Seen]], _Seen]) -> _Seen: ...


class _Glance(NamedTuple):
    sketch: Sketch
    outermost: Floats
    extremes: Floats  # the least load above 0, and the greatest


class Quota(NamedTuple):
    """How many points a part may send."""

    least: int
    per_row: float = 0.0
    per_load: float = 0.0

    def of(self, rows: int, load: float) -> int:
        return max(self.least, math.ceil(rows * self.per_row + load * self.per_load))


def fair_quota(total: int, rows: float, load: float) -> Quota:
    """Half by rows and half by load; but all rows, if there is room."""
    if rows <= total:
        return Quota(total)
    return Quota(_LEAST_PER_PART, total / 2 / rows, total / 2 / load if 0 < load < np.inf else 0.0)


def _glance(
    datum: Datum, quota: Quota, xy: Floats, load: Loads | None, boxes: Floats | None
) -> _Glance:
    xy = for_kernel(read_lonlat(xy, datum.turn) if datum.lonlat else read_flat(xy))
    loads = read_load(load, len(xy))
    with alone():
        sketched = sketch(xy, loads, quota.of(len(xy), loads.sum()))
    ends = outermost(xy, datum.turn / 360) if datum.lonlat and not sketched.whole else xy[:0]
    positive = loads[loads > 0]
    extremes = [positive.min(), positive.max()] if len(positive) else []
    return _Glance(sketched, ends, np.array(extremes, np.float64))


def _sketch_parts(parts: PartitionedRows, total: int) -> list[_Glance]:
    """Sizes are not known at first, so equal quotas are tried, and then fair ones if need be."""
    even = Quota(max(total // len(parts), _LEAST_PER_PART))
    glances: list[_Glance] = parts.each(partial(_glance, parts.datum, even))
    sizes = [(glance.sketch.rows, float(glance.sketch.loads.sum())) for glance in glances]
    fair = fair_quota(total, sum(rows for rows, _ in sizes), sum(load for _, load in sizes))
    if all(min(fair.of(rows, load), rows) <= 2 * even.least for rows, load in sizes):
        return glances
    return parts.each(partial(_glance, parts.datum, fair))


class Overview:
    """`sites` are those of the sketch, whose points have the `loads`."""

    def __init__(self, parts: PartitionedRows, zones: int | None) -> None:
        self.most = MOST_SKETCHED
        total = self.most if zones is None else min(self.most, _SKETCHED_PER_ZONE * max(zones, 10))
        self.parts, glances = parts, _sketch_parts(parts, total)
        self.rows = sum(glance.sketch.rows for glance in glances)
        self.whole = all(glance.sketch.whole for glance in glances)
        xy = np.concatenate([*(g.sketch.xy for g in glances), *(g.outermost for g in glances)])
        loads = np.concatenate([glance.sketch.loads for glance in glances])
        datum = parts.datum
        self.sites: ChartedSites = (
            LonLatSites.of(xy, datum, len(loads) < self.rows)
            if datum.lonlat
            else EuclideanSites.of(xy, datum)
        )
        self.loads = np.append(loads, np.zeros(len(xy) - len(loads)))
        self.extremes = np.concatenate([glance.extremes for glance in glances])
