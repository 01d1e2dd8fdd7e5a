"""Cut one cell in two: choose the cut on a sample, and then place it among all the sites."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.chart import DEGREES, Chart
from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.solvers.bisection.balance import GIANT, Window, excess, place_cut
from squarepants._zones.solvers.bisection.candidates import AXIS, LOW, Sample
from squarepants._zones.solvers.bisection.cells import Cell
from squarepants._zones.solvers.bisection.rollout import ranked_cuts
from squarepants._zones.solvers.bisection.sampling import weighted_sample


class BisectionEffort(NamedTuple):
    tries: int  # how many of a cell's cuts are finished greedily
    points: int  # in a cell's sample, for each zone
    least_points: int  # in any sample
    axes: int


EFFORTS = {
    "low": BisectionEffort(8, 32, 256, 12),
    "medium": BisectionEffort(24, 48, 1024, 16),
    "high": BisectionEffort(64, 128, 4096, 24),
}

_MOST_FORESEEN = 128
"""A cell of more zones takes its most promising cut: its shape hardly limits those of its zones."""

_MOST_SAMPLED = 1 << 14

_PLACED = 6
"""How many of a cell's best cuts may be placed, until one keeps the loads within bounds."""

_GOLDEN = (math.sqrt(5) - 1) / 2


class Job(NamedTuple):
    """What all cells share. The sites are in `z_order`."""

    xy: Floats
    loads: Floats
    chart: Chart
    window: Window
    groups: Ints  # how many zones make one of each level
    effort: BisectionEffort
    alike: bool  # whether the zones are, so that it is all one which side gets which


class _Placed(NamedTuple):
    excess: float
    low: int
    normal: Floats
    order: Ints
    before: Floats
    end: int


def halve(job: Job, cell: Cell, attempt: int) -> int:
    """Give a cell its sides, unless no line parts it. Each attempt tries other directions.

    Returns roughly the work that this took, in points swept.
    """
    xy, loads = job.xy.take(cell.sites, axis=0), job.loads.take(cell.sites)
    least, most = np.array([(axis.min(), axis.max()) for axis in xy.T], float).T
    scale = np.array([_stretch(job.chart, cell, (least[1] + most[1]) / 2), 1.0])
    width = max(((most - least) * scale).max(), 1e-290)
    gap = CLEARANCE * max(-least.min(), most.max(), job.chart.least) / width
    window, normals = job.window._replace(gap=gap), _normals(job, cell, scale, attempt)
    for axis in range(2):
        xy[:, axis] = (xy[:, axis] - (least[axis] + most[axis]) / 2) * (scale[axis] / width)

    points = min(job.effort.points * cell.zones, _MOST_SAMPLED)
    points = min(max(points, job.effort.least_points, 4 * cell.zones), len(xy))
    tries = job.effort.tries if cell.zones <= _MOST_FORESEEN else 1
    best = _best_cut(job, cell, xy, loads, normals, window, points, tries)
    if best is None and points < len(xy):
        best = _best_cut(job, cell, xy, loads, normals, window, len(xy), 1)
    if best is not None:
        _give_sides(cell, best, scale, window)
    return points * tries * (cell.zones - 1).bit_length() + len(xy) // 2


def _stretch(chart: Chart, cell: Cell, latitude: float) -> float:
    """A cell keeps its parent's if it can, so that it sees the cuts that the parent foresaw."""
    own = max(math.cos(math.radians(latitude)), 0.01) if chart.kind == DEGREES else 1.0
    return cell.stretch if abs(cell.stretch / own - 1) < 0.05 else own


def _normals(job: Job, cell: Cell, scale: Floats, attempt: int) -> Floats:
    if job.chart.axes_only:
        return np.eye(2)
    steps = np.arange(job.effort.axes, dtype=np.float64) + attempt * _GOLDEN % 1
    angles = steps * (math.pi / job.effort.axes)
    if not job.alike:
        angles[1::2] += math.pi
    normals = np.vstack(
        [np.column_stack([np.cos(angles), np.sin(angles)]), *(e / scale for e in cell.edges)]
    )
    return normals / np.hypot(*normals.T)[:, None]


def _best_cut(
    job: Job,
    cell: Cell,
    xy: Floats,
    loads: Floats,
    normals: Floats,
    window: Window,
    points: int,
    tries: int,
) -> _Placed | None:
    chosen, weights = weighted_sample(xy, loads, points)
    few = xy.take(chosen, axis=0)
    reach = normals[:, :1] * few[:, 0] + normals[:, 1:] * few[:, 1]
    sample = Sample(few, weights, reach, np.argsort(reach, axis=1).astype(np.int32), job.groups)
    blur = 0.0 if len(few) == len(xy) else 2 * weights.sum() / points
    best = None
    for cut in ranked_cuts(sample, cell.first, cell.zones, window._replace(blur=blur), tries)[
        :_PLACED
    ]:
        placed = _place(xy, loads, normals[int(cut[AXIS])], int(cut[LOW]), cell, window)
        if placed is not None and (best is None or placed.excess < best.excess):
            best = placed
        if best is not None and (best.excess == 0 or blur == 0):
            break
    return best


def _place(
    xy: Floats, loads: Floats, normal: Floats, low: int, cell: Cell, window: Window
) -> _Placed | None:
    reach = normal[0] * xy[:, 0] + normal[1] * xy[:, 1]
    order, before = np.argsort(reach), np.zeros(len(xy) + 1)
    np.cumsum(loads.take(order), out=before[1:])
    first, zones = cell.first, cell.zones
    end = place_cut(reach.take(order), before, len(xy), first, low, zones, window)
    if end < 0:
        return None
    missed = excess(window, before[end], first, low)
    missed += excess(window, before[-1] - before[end], first + low, zones - low)
    return _Placed(missed, low, normal, order, before, end)


def _give_sides(cell: Cell, cut: _Placed, scale: Floats, window: Window) -> None:
    is_low = np.zeros(len(cell.sites), np.bool_)
    is_low[cut.order[: cut.end]] = True
    below, at, above = cut.before[cut.end - 1 : cut.end + 2]
    sides = (
        (cell.first, cut.low, is_low, at, at - below),
        (cell.first + cut.low, cell.zones - cut.low, ~is_low, cut.before[-1] - at, above - at),
    )
    for first, zones, chosen, load, nearest in sides:
        # A giant beside this cut is a corner of the hull, which a parallel cut can take off.
        edges = (*cell.edges, cut.normal * scale) if nearest > GIANT * window.most else cell.edges
        cell.sides.append(Cell(first, zones, cell.sites.compress(chosen), load, scale[0], edges))
    cell.sites = np.empty(0, np.int64)
