"""Cut one cell in two: choose the cut on a sample, and then place it among all the sites."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.chart import DEGREES, Chart
from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.solvers.bisection.balance import GIANT, RunBounds, place_cut, violation
from squarepants._zones.solvers.bisection.candidates import AXIS, LOW, Sample
from squarepants._zones.solvers.bisection.cells import Cell
from squarepants._zones.solvers.bisection.rollout import ranked_cuts
from squarepants._zones.solvers.bisection.sampling import weighted_sample


class BisectionEffort(NamedTuple):
    rollouts: int  # how many of a cell's cuts are finished greedily
    points: int  # in a cell's sample, for each zone
    least_points: int  # in any sample
    axes: int


EFFORTS = {
    "low": BisectionEffort(8, 32, 256, 12),
    "medium": BisectionEffort(24, 48, 1024, 16),
    "high": BisectionEffort(64, 128, 4096, 24),
}

_MOST_ROLLED_OUT = 128
"""A cell of more zones takes its most promising cut: its shape hardly limits those of its zones."""

_MOST_SAMPLED = 1 << 14

_PLACED = 6
"""How many of a cell's best cuts may be placed, until one keeps the loads within bounds."""

_GOLDEN = (math.sqrt(5) - 1) / 2


class CutContext(NamedTuple):
    """What all cells share. The sites are in `z_order`."""

    xy: Floats
    loads: Floats
    chart: Chart
    bounds: RunBounds
    level_sizes: Ints  # how many zones make one of each level
    effort: BisectionEffort
    alike: bool  # whether the zones are, so that it does not matter which side gets which


class _PlacedCut(NamedTuple):
    violation: float
    low_zones: int
    low_sites: int
    normal: Floats
    order: Ints  # of the sites, along the normal
    prefix: Floats  # the load before each in that order


def bisect_cell(context: CutContext, cell: Cell, attempt: int) -> int:
    """Give a cell its sides, unless no line parts it. Each attempt tries other directions.

    Returns roughly the work that this took, in points swept.
    """
    xy, loads = context.xy.take(cell.sites, axis=0), context.loads.take(cell.sites)
    least = np.array([column.min() for column in xy.T])
    most = np.array([column.max() for column in xy.T])
    centre = (least + most) / 2
    scale = np.array([_stretch(context.chart, cell, centre[1]), 1.0])
    width = max(((most - least) * scale).max(), 1e-290)
    for axis in range(2):
        xy[:, axis] = (xy[:, axis] - centre[axis]) * (scale[axis] / width)
    magnitude = max(-least.min(), most.max(), context.chart.least)
    bounds = context.bounds._replace(clearance=CLEARANCE * magnitude / width)
    normals = _normals(context, cell, scale, attempt)

    points = _sample_size(context.effort, cell)
    rollouts = context.effort.rollouts if cell.zones <= _MOST_ROLLED_OUT else 1
    best = _best_cut(context, cell, xy, loads, normals, bounds, points, rollouts)
    if best is None and points < len(xy):
        best = _best_cut(context, cell, xy, loads, normals, bounds, len(xy), 1)
    if best is not None:
        _give_sides(cell, best, scale, bounds)
    depth = (cell.zones - 1).bit_length()
    return points * rollouts * depth + len(xy) // 2


def _sample_size(effort: BisectionEffort, cell: Cell) -> int:
    wanted = min(effort.points * cell.zones, _MOST_SAMPLED)
    needed = max(effort.least_points, 4 * cell.zones)
    return min(max(wanted, needed), len(cell.sites))


def _stretch(chart: Chart, cell: Cell, latitude: float) -> float:
    """A cell keeps its parent's if it can, so that it sees the cuts that the parent foresaw."""
    own = max(math.cos(math.radians(latitude)), 0.01) if chart.kind == DEGREES else 1.0
    return cell.stretch if abs(cell.stretch / own - 1) < 0.05 else own


def _normals(context: CutContext, cell: Cell, scale: Floats, attempt: int) -> Floats:
    if context.chart.axes_only:
        return np.eye(2)
    steps = np.arange(context.effort.axes, dtype=np.float64) + attempt * _GOLDEN % 1
    angles = steps * (math.pi / context.effort.axes)
    if not context.alike:
        angles[1::2] += math.pi
    evenly_spread = np.column_stack([np.cos(angles), np.sin(angles)])
    beside_giants = [normal / scale for normal in cell.giant_normals]
    normals = np.vstack([evenly_spread, *beside_giants])
    return normals / np.hypot(*normals.T)[:, None]


def _best_cut(
    context: CutContext,
    cell: Cell,
    xy: Floats,
    loads: Floats,
    normals: Floats,
    bounds: RunBounds,
    points: int,
    rollouts: int,
) -> _PlacedCut | None:
    chosen, weights = weighted_sample(xy, loads, points)
    sampled = xy.take(chosen, axis=0)
    projections = normals[:, :1] * sampled[:, 0] + normals[:, 1:] * sampled[:, 1]
    orders = np.argsort(projections, axis=1).astype(np.int32)
    sample = Sample(sampled, weights, projections, orders, context.level_sizes)
    error = 0.0 if len(sampled) == len(xy) else 2 * weights.sum() / points
    loose_bounds = bounds._replace(sampling_error=error)
    cuts = ranked_cuts(sample, cell.first, cell.zones, loose_bounds, rollouts)
    best = None
    for cut in cuts[:_PLACED]:
        placed = _place(xy, loads, normals[int(cut[AXIS])], int(cut[LOW]), cell, bounds)
        if placed is not None and (best is None or placed.violation < best.violation):
            best = placed
        if best is not None and (best.violation == 0 or error == 0):
            break
    return best


def _place(
    xy: Floats, loads: Floats, normal: Floats, low: int, cell: Cell, bounds: RunBounds
) -> _PlacedCut | None:
    """The cut among all the cell's sites that has `low` zones behind it."""
    projections = normal[0] * xy[:, 0] + normal[1] * xy[:, 1]
    order = np.argsort(projections)
    prefix = np.zeros(len(xy) + 1)
    np.cumsum(loads.take(order), out=prefix[1:])
    first, zones = cell.first, cell.zones
    end = place_cut(projections.take(order), prefix, len(xy), first, low, zones, bounds)
    if end < 0:
        return None
    low_violation = violation(bounds, prefix[end], first, low)
    high_violation = violation(bounds, prefix[-1] - prefix[end], first + low, zones - low)
    return _PlacedCut(low_violation + high_violation, low, end, normal, order, prefix)


def _give_sides(cell: Cell, cut: _PlacedCut, scale: Floats, bounds: RunBounds) -> None:
    def side(first: int, zones: int, chosen: Flags, load: float, load_at_cut: float) -> Cell:
        normals = cell.giant_normals
        # A giant beside this cut is a corner of the hull, which a parallel cut can take off.
        if load_at_cut > GIANT * bounds.most:
            normals = (*normals, cut.normal * scale)
        return Cell(first, zones, cell.sites.compress(chosen), load, scale[0], normals)

    is_low = np.zeros(len(cell.sites), np.bool_)
    is_low[cut.order[: cut.low_sites]] = True
    one_less, low_load, one_more = cut.prefix[cut.low_sites - 1 : cut.low_sites + 2]
    high_load, high_zones = cut.prefix[-1] - low_load, cell.zones - cut.low_zones
    cell.sides = [
        side(cell.first, cut.low_zones, is_low, low_load, low_load - one_less),
        side(cell.first + cut.low_zones, high_zones, ~is_low, high_load, one_more - low_load),
    ]
    cell.sites = np.empty(0, np.int64)
