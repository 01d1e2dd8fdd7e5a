"""Turn a caller's limits into bounds that a solver can aim for."""

import math
from dataclasses import replace

import numpy as np

from squarepants._structures.arrays import Floats
from squarepants._zones.model.limits import DEFAULT_TOLERANCE
from squarepants._zones.model.problem import BoundedProblem, Bounds, Problem

ROUNDOFF = 1e-12
"""The share by which a sum of loads may pass a limit, as sums of decimal fractions do."""

_FIRST_ROOM = (0.1, 0.25)
"""Under a single limit, the least and greatest tolerance that is tried before the limit alone."""

_EVEN = 0.01
"""The tolerance among zones that must all miss their bounds."""

Range = tuple[Floats, Floats]
"""The least and the most of one load, for each zone."""


def attempts(problem: Problem) -> list[BoundedProblem]:
    """The problem under each set of bounds that is worth a try, in order of preference.

    A unit above every upper bound is given just that load here, so that it fills a zone by itself.
    """
    ladders = [_ladder(problem, load) for load in range(len(problem.limits))]
    rungs = []
    for step in range(max(map(len, ladders))):
        rungs.append([ladder[min(step, len(ladder) - 1)] for ladder in ladders])
    is_hard = [limit.hard for limit in problem.limits]
    if any(is_hard) and not all(is_hard):  # a soft limit must not stand in the way of a hard one
        targets = problem.totals / problem.parts
        for tolerance in (_FIRST_ROOM[1], problem.widest_tolerance):
            relaxed = list(rungs[-1])
            for load, limit in enumerate(problem.limits):
                if not limit.hard:
                    relaxed[load] = _around(targets[:, load], tolerance)
            rungs.append(relaxed)
    found = [_under(problem, rung) for rung in rungs]

    limit = problem.limits[0]
    floor_only = len(problem.limits) == 1 and limit.max_load is None and limit.capacities is None
    if floor_only and problem.distances is None and 0 < limit.least < problem.loads.max():
        # A unit's load beyond min_load helps no other zone, and would only mislead the search.
        least, most, _ = found[-1].bounds
        found[-1] = _bounded(problem, np.minimum(problem.loads, limit.least), least, most)
    return found


def _under(problem: Problem, ranges: list[Range]) -> BoundedProblem:
    narrowed = [in_whole_steps(problem, load, *both) for load, both in enumerate(ranges)]
    least = np.column_stack([low for low, _ in narrowed])
    most = np.column_stack([high for _, high in narrowed])
    return _bounded(problem, np.minimum(problem.loads, most.max(axis=0)), least, most)


def _bounded(problem: Problem, loads: Floats, least: Floats, most: Floats) -> BoundedProblem:
    target = np.array([column.sum() for column in loads.T], np.float64) / problem.parts
    is_outside = ((target < least) | (target > most)).any(axis=0)
    for load in np.flatnonzero(is_outside & target.any(axis=0)):
        zones_differ = any(np.ptp(table[:, load]) > 0 for table in (target, least, most))
        if zones_differ:
            target[:, load] = clipped_targets(target[:, load], least[:, load], most[:, load])
    return replace(problem, loads=loads).within(Bounds(least, most, target))


def clipped_targets(target: Floats, least: Floats, most: Floats) -> Floats:
    """Targets with the same sum that are inside their bounds, and otherwise in proportion."""
    if not least.sum() <= target.sum() <= most.sum():
        return target
    low, high = 0.0, float((most[target > 0] / target[target > 0]).max(initial=0))
    for _ in range(60):
        middle = (low + high) / 2
        short = np.clip(target * middle, least, most).sum() < target.sum()
        low, high = (middle, high) if short else (low, middle)
    return np.clip(target * high, least, most)


def bounds_of_part(part: Problem, given: Bounds) -> Bounds:
    """For one load. A part that cannot meet the `given` bounds shares its excess evenly."""
    least, most, target = (table[:, 0] for table in given)
    total = part.totals[0]
    target = target * (total / (target.sum() or 1.0))
    if not least.sum() <= total <= most.sum():
        least, most = in_whole_steps(part, 0, *_by_default(target, part.steps[0], _EVEN))
    return Bounds(least[:, None], most[:, None], clipped_targets(target, least, most)[:, None])


def _around(target: Floats, share: float) -> Range:
    return np.maximum(target * (1 - share), 0.0), target * (1 + share)


def _ladder(problem: Problem, load: int) -> list[Range]:
    """The ranges to try for one load, the narrowest first."""
    limit, total, parts = problem.limits[load], problem.totals[load], problem.parts[:, load]
    loads, target = problem.loads[:, load], total / parts
    least = limit.floors(problem.zones)
    most = np.minimum(limit.ceilings(problem.zones), total if limit.bounded else np.inf)

    def limited(bounds: Range) -> Range:
        return np.maximum(bounds[0], least), np.minimum(bounds[1], most)

    if limit.tolerance is not None:
        return [limited(_around(target, min(limit.tolerance, problem.widest_tolerance)))]
    if total > 0 and np.ptp(parts) == 0 and limit.capacities is None:
        target[:] = _mean_of_the_light(loads, problem.zones, limit.max_load)
    if not limit.bounded:
        return [_by_default(target, problem.steps[load])]
    if problem.home is not None or total == 0:  # a plan within the limits is to stay as it is
        return [(least, most)]
    ladder = [(least, most)]
    if problem.shares is not None or np.ptp(parts) > 0 or np.ptp(least) > 0:
        target = clipped_targets(target, least, most)
    if problem.distances is None and (limit.min_load is None or limit.max_load is None):
        # Short outlines alone would make some zones tiny, so first stay near the target.
        room = np.clip(np.minimum(target - least, most - target), *np.outer(_FIRST_ROOM, target))
        if loads.max() <= (target + room).max():
            ladder.insert(0, limited((target - room, target + room)))
        elif limit.max_load is not None:
            ladder.insert(0, limited((target - room, most)))
    if problem.shares is not None:
        ladder.insert(0, limited(_by_default(target, problem.steps[load])))
    return ladder


def _by_default(target: Floats, step: float, tolerance: float = DEFAULT_TOLERANCE) -> Range:
    """A tolerance, or what whole rows allow."""
    least, most = _around(target, tolerance)
    if step:
        least = np.minimum(least, step * np.floor(target / step * (1 + ROUNDOFF)))
        most = np.maximum(most, step * np.ceil(target / step * (1 - ROUNDOFF)))
    return least, most


def _mean_of_the_light(loads: Floats, zones: int, most: float | None) -> float:
    """The mean load of the zones that are left when each unit too heavy for one has its own."""
    mean = loads.sum() / zones
    while True:
        light = loads <= (mean * (1 + DEFAULT_TOLERANCE) if most is None else most)
        rest = loads.sum(where=light)
        left = zones - (len(loads) - light.sum())
        if left < 1 or rest == 0 or rest / left >= mean:
            return float(mean)
        mean = rest / left


def in_whole_steps(problem: Problem, load: int, least: Floats, most: Floats) -> Range:
    """Narrow bounds to loads that a zone can have, and then leave room for roundoff."""
    loads = problem.loads[:, load]
    step = problem.steps[load] or float((loads == np.floor(loads)).all())
    if step and np.max(least) < math.inf:
        least = step * np.ceil(least / step * (1 - ROUNDOFF))
        most = np.where(most < step, most, step * np.floor(most / step * (1 + ROUNDOFF)))
    return least * (1 - ROUNDOFF / 2), most * (1 + ROUNDOFF / 2)


def steps_of(row_loads: Floats) -> Floats:
    """For `Problem.steps`."""
    steps = []
    for column in row_loads.T:
        heaviest = column.max(initial=0)
        all_equal = ((column == heaviest) | (column == 0)).all()
        steps.append(heaviest if all_equal else 0.0)
    return np.array(steps, np.float64)
