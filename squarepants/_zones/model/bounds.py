"""Turn a caller's limits into bounds that a method can aim for."""

import math
from dataclasses import replace
from typing import Any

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


def attempts(problem: Problem) -> list[BoundedProblem]:
    """The problem under each set of bounds that is worth a try, in order of preference.

    A unit above every upper bound is given just that load here, so that it fills a zone by itself.
    """
    ladders = [_ladder(problem, load) for load in range(len(problem.limits))]
    steps = max(map(len, ladders))
    rungs = [[ladder[min(step, len(ladder) - 1)] for ladder in ladders] for step in range(steps)]
    firm = [limit.hard for limit in problem.limits]
    if any(firm) and not all(firm):  # a mere aim must not stand in the way of a limit
        for share in (_FIRST_ROOM[1], problem.widest_tolerance):
            loose = (_around(aim, share) for aim in (problem.totals / problem.parts).T)
            rungs.append([a if f else b for f, a, b in zip(firm, rungs[-1], loose, strict=True)])
    found = [_under(problem, rung) for rung in rungs]
    (limit, *others), last = problem.limits, found[-1]
    floor_only = limit.max_load is None and limit.capacities is None and not others
    if floor_only and problem.distances is None and 0 < limit.least < problem.loads.max():
        # A unit's load beyond min_load helps no other zone, and would only mislead the search.
        found[-1] = _with(problem, np.minimum(problem.loads, limit.least), *last.bounds[:2])
    return found


def _under(problem: Problem, ranges: list[Range]) -> BoundedProblem:
    whole = [in_whole_steps(problem, load, *both) for load, both in enumerate(ranges)]
    least, most = (np.column_stack(columns) for columns in zip(*whole, strict=True))
    return _with(problem, np.minimum(problem.loads, most.max(axis=0)), least, most)


def _with(problem: Problem, loads: Floats, least: Floats, most: Floats) -> BoundedProblem:
    aim = np.array([column.sum() for column in loads.T], np.float64) / problem.parts
    for load in np.flatnonzero(((aim < least) | (aim > most)).any(axis=0) & aim.any(axis=0)):
        if np.ptp(aim[:, load]) > 0 or np.ptp(most[:, load]) > 0:
            aim[:, load] = within(aim[:, load], least[:, load], most[:, load])
    return replace(problem, loads=loads).within(Bounds(least, most, aim))


def within(aim: Floats, least: Floats, most: Floats) -> Floats:
    """Aims with the same sum that are inside their bounds, and otherwise in proportion."""
    if not least.sum() <= aim.sum() <= most.sum():
        return aim
    low, high = 0.0, float((most[aim > 0] / aim[aim > 0]).max(initial=0))
    for _ in range(60):
        middle = (low + high) / 2
        short = np.clip(aim * middle, least, most).sum() < aim.sum()
        low, high = (middle, high) if short else (low, middle)
    return np.clip(aim * high, least, most)


def bounds_of_part(part: Problem, given: Bounds) -> Bounds:
    """For one load. A part that cannot meet the `given` bounds shares its excess evenly."""
    (least, most, aim), total = (table[:, 0] for table in given), part.totals[0]
    aim = aim * (total / (aim.sum() or 1.0))
    if not least.sum() <= total <= most.sum():
        least, most = in_whole_steps(part, 0, *_by_default(aim, part.steps[0], _EVEN))
    return Bounds(least[:, None], most[:, None], within(aim, least, most)[:, None])


def _around(aim: Floats, share: float) -> Range:
    return np.maximum(aim * (1 - share), 0.0), aim * (1 + share)


def _ladder(problem: Problem, load: int) -> list[Range]:
    limit, total, parts = problem.limits[load], problem.totals[load], problem.parts[:, load]
    loads, aim = problem.loads[:, load], total / parts
    least = np.full(problem.zones, limit.least, np.float64)
    most = np.minimum(limit.ceilings(problem.zones), total if limit.bounded else np.inf)

    def limited(bounds: Range) -> Range:
        return np.maximum(bounds[0], least), np.minimum(bounds[1], most)

    if limit.tolerance is not None:
        return [limited(_around(aim, min(limit.tolerance, problem.widest_tolerance)))]
    if total > 0 and np.ptp(parts) == 0 and limit.capacities is None:
        aim[:] = _mean_of_the_light(loads, problem.zones, limit.max_load)
    if not limit.bounded:
        return [_by_default(aim, problem.steps[load])]
    if problem.home is not None or total == 0:  # a plan within the limits is to stay as it is
        return [(least, most)]
    ladder = [(least, most)]
    if problem.shares is not None or np.ptp(parts) > 0:
        aim = within(aim, least, most)
    if problem.distances is None and (limit.min_load is None or limit.max_load is None):
        # Short outlines alone would make some zones tiny, so first stay near the aim.
        room = np.clip(np.minimum(aim - least, most - aim), *np.outer(_FIRST_ROOM, aim))
        if loads.max() <= (aim + room).max():
            ladder.insert(0, limited((aim - room, aim + room)))
        elif limit.max_load is not None:
            ladder.insert(0, limited((aim - room, most)))
    if problem.shares is not None:
        ladder.insert(0, limited(_by_default(aim, problem.steps[load])))
    return ladder


def _by_default(aim: Floats, step: float, tolerance: float = DEFAULT_TOLERANCE) -> Range:
    """A tolerance, or what whole rows allow."""
    least, most = _around(aim, tolerance)
    if step:
        least = np.minimum(least, step * np.floor(aim / step * (1 + ROUNDOFF)))
        most = np.maximum(most, step * np.ceil(aim / step * (1 - ROUNDOFF)))
    return least, most


def _mean_of_the_light(loads: Floats, zones: int, most: float | None) -> float:
    """The mean load of the zones that are left when each unit too heavy for one has its own."""
    mean = loads.sum() / zones
    while True:
        light = loads <= (mean * (1 + DEFAULT_TOLERANCE) if most is None else most)
        rest, left = loads.sum(where=light), zones - (len(loads) - light.sum())
        if left < 1 or rest == 0 or rest / left >= mean:
            return float(mean)
        mean = rest / left


def in_whole_steps(problem: Problem, load: int, least: Any, most: Any) -> tuple[Any, Any]:
    """Narrow bounds to loads that a zone can have, and then leave room for roundoff."""
    loads = problem.loads[:, load]
    step = problem.steps[load] or float((loads == np.floor(loads)).all())
    if step and np.max(least) < math.inf:
        least = step * np.ceil(least / step * (1 - ROUNDOFF))
        most = np.where(most < step, most, step * np.floor(most / step * (1 + ROUNDOFF)))
    return least * (1 - ROUNDOFF / 2), most * (1 + ROUNDOFF / 2)


def steps_of(row_loads: Floats) -> Floats:
    """For `Problem.steps`."""
    heaviest = np.array([column.max(initial=0) for column in row_loads.T], np.float64)
    equal = [
        ((own == top) | (own == 0)).all() for own, top in zip(row_loads.T, heaviest, strict=True)
    ]
    return np.where(equal, heaviest, 0.0)
