"""What can be proven of a problem before it is tried: limits that no zones can meet."""

import math

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import amount, percent
from squarepants._structures.arrays import Floats
from squarepants._zones.model.bounds import ROUNDOFF, in_whole_steps
from squarepants._zones.model.evaluation import rounding_deviations
from squarepants._zones.model.limits import DEFAULT_TOLERANCE
from squarepants._zones.model.problem import Problem
from squarepants._zones.model.reach import check_reach


def check_loads(problem: Problem) -> None:
    with np.errstate(over="ignore"):
        totals = problem.totals
    for limit, total in zip(problem.limits, totals, strict=True):
        if total == 0:
            remedy = "Leave it out." if limit.of else "Leave load out to count."
            which = f"value{limit.of}" if limit.of else "load"
            raise ValueError(f"Every {which} is 0, so there is nothing to balance. {remedy}")
        if total > 1e150:
            raise ValueError(f"The loads{limit.of} sum to more than 1e150; rescale them.")


def check_together(problem: Problem) -> None:
    """Rows that must stay together must fit in a zone. A single heavy row is excused that."""
    names = problem.names
    if names.together is None or names.rows is None:
        return
    for load, limit in enumerate(problem.limits):
        loads = problem.loads[:, load] * (names.together.codes[names.rows] >= 0)
        most = limit.most
        if problem.counts and limit.hard:
            most = ceilings_of(problem, load).max()
        elif problem.counts:
            target = problem.totals[load] / problem.parts[:, load].min()
            most = target * (1 + max(DEFAULT_TOLERANCE, rounding_deviations(problem, load).max()))
        if loads.max() > most * (1 + ROUNDOFF):
            unit = int(loads.argmax())
            raise InfeasibleError(
                f"The rows of {names.kept_together(unit)}, such as {names.unit(unit)}, must stay "
                f"together and hold {amount(loads[unit])}{limit.of}, but no zone may hold more "
                f"than {amount(most)}. Let them part, use fewer zones, or widen the limits.",
                proven=True,
            )


def check_possible(problem: Problem) -> None:
    """Raise if it is plain that this many zones cannot meet the limits."""
    units, zones, kind = len(problem.loads), problem.zones, problem.names.kind
    if zones > units and (problem.distances is None or problem.neighbours is not None):
        raise InfeasibleError(
            f"k={zones:,} is more than the number of {kind}s, {units:,}, and a {kind} is "
            f"never parted. Use a k from 1 to {units:,}.",
            proven=True,
        )
    check_reach(problem)
    for load, limit in enumerate(problem.limits):
        fewest, most = _counts_for(problem, load) if limit.bounded else (1, zones)
        if zones < fewest or (zones > most and limit.least > 0):
            words = f"min_load={limit.least:g} allows at most {most:,}"
            if zones < fewest:
                words = f"max_load={limit.most:g} allows no fewer than {fewest:,}"
            raise InfeasibleError(
                f"{words} zones of these loads{limit.of}, which total "
                f"{amount(problem.totals[load])}, but k is {zones:,}. Change k or the limit.",
                proven=True,
            )
        if limit.capacities is not None:
            _check_capacities(problem, load)
        if limit.min_loads is not None:
            _check_min_loads(problem, load)
        if limit.tolerance is not None and problem.totals[load] > 0:
            _check_tolerance(problem, load, limit.tolerance)
        if problem.fixed is not None and limit.hard:
            _check_fixed(problem, load)


def _check_capacities(problem: Problem, load: int) -> None:
    limit, loads, names = problem.limits[load], problem.loads[:, load], problem.names
    ceilings, total = limit.ceilings(problem.zones), problem.totals[load]
    assert limit.capacities is not None
    if ceilings.sum() * (1 + ROUNDOFF) < np.minimum(loads, limit.most).sum():
        raise InfeasibleError(
            f"The capacities{limit.of} sum to {amount(ceilings.sum())}"
            f"{' within max_load' * (limit.max_load is not None)}, which is below the total load, "
            f"{amount(total)}. Raise them, or add a zone.",
            proven=True,
        )
    if loads.max() > limit.capacities.max() * (1 + ROUNDOFF):
        raise InfeasibleError(
            f"The {names.kind} of {names.unit(int(loads.argmax()))} holds {amount(loads.max())}"
            f"{limit.of} and cannot be parted, but the greatest of the capacities is "
            f"{amount(limit.capacities.max())}. Raise a capacity, or drop that row.",
            proven=True,
        )
    if ceilings.min() < limit.least:
        raise InfeasibleError(
            f"capacities gives {names.zone(int(ceilings.argmin()))} less than "
            f"min_load={limit.least:g}{limit.of}. Raise the one, or lower the other.",
            proven=True,
        )


def _check_min_loads(problem: Problem, load: int) -> None:
    limit, total = problem.limits[load], problem.totals[load]
    floors, ceilings = limit.floors(problem.zones), ceilings_of(problem, load)
    if floors.sum() > total * (1 + ROUNDOFF):
        raise InfeasibleError(
            f"The zones' min_load{limit.of} sums to {amount(floors.sum())}, which is above the "
            f"total load, {amount(total)}. Lower it.",
            proven=True,
        )
    if (floors > ceilings).any():
        zone = int((floors > ceilings).argmax())
        raise InfeasibleError(
            f"min_load gives {problem.names.zone(zone)} {amount(floors[zone])}{limit.of}, but the "
            f"other limits let it hold only {amount(ceilings[zone])}. Lower the one, or widen the "
            "others.",
            proven=True,
        )


def _check_tolerance(problem: Problem, load: int, tolerance: float) -> None:
    loads, total, parts = problem.loads[:, load], problem.totals[load], problem.parts[:, load]
    rounded = rounding_deviations(problem, load)
    has_equal_targets = np.ptp(parts) == 0
    # Two causes each force some deviation: the heaviest unit, and that loads come in whole rows.
    by_heaviest = loads.max() * parts.min() / total - 1
    by_rounding = rounded.max() if has_equal_targets else rounded.min(axis=0).max()
    deviation = max(by_heaviest, by_rounding)
    if deviation > tolerance + ROUNDOFF:
        if by_heaviest > by_rounding:
            zone = int(parts.argmin())
            unit = heaviest_unit(problem, loads)
            cause = f"one {problem.names.kind} holds {amount(loads.max())}{unit}"
        else:
            zone = int(rounded.min(axis=0).argmax())
            cause = "rows are whole"
        target = f"the target of {problem.names.zone(zone)}"
        if has_equal_targets:
            target = "the mean load"
        raise InfeasibleError(
            f"tolerance={tolerance:g}{problem.limits[load].of} cannot be met: {target} is "
            f"{amount(total / parts[zone])} and {cause}, so the deviation is at least "
            f"{percent(deviation)}. Raise the tolerance, leave it out, or change k.",
            proven=True,
        )


def heaviest_unit(problem: Problem, loads: Floats) -> str:
    """The heaviest unit, unless the units are only a sample."""
    return "" if problem.names.rows is None else f" ({problem.names.unit(int(loads.argmax()))})"


def ceilings_of(problem: Problem, load: int) -> Floats:
    """The most that the limits let each zone hold."""
    limit = problem.limits[load]
    most = limit.ceilings(problem.zones)
    if limit.tolerance is not None:
        aim = problem.totals[load] / problem.parts[:, load]
        most = np.minimum(most, aim * (1 + min(limit.tolerance, problem.widest_tolerance)))
    return most * (1 + ROUNDOFF)


def _check_fixed(problem: Problem, load: int) -> None:
    assert problem.fixed is not None
    limit, most = problem.limits[load], ceilings_of(problem, load)
    loads = np.minimum(problem.loads[:, load], limit.most)
    held = np.bincount(problem.fixed + 1, loads, problem.zones + 1)[1:]
    if (held > most).any():
        zone = int((held > most).argmax())
        unit = problem.names.unit(int((loads * (problem.fixed == zone)).argmax()))
        raise InfeasibleError(
            f"What is fixed to {problem.names.zone(zone)}"
            f"{', or holds its depot,' * (problem.distances is not None)} comes to "
            f"{amount(held[zone])}{limit.of}, with {unit}, but it may hold only "
            f"{amount(most[zone])}. Fix less to it, or widen the limits.",
            proven=True,
        )


def count_range(problem: Problem) -> tuple[int, int]:
    """No number of zones outside this range can meet min_load and max_load."""
    ranges = [_counts_for(problem, load) for load in range(len(problem.limits))]
    fewest, most = max(low for low, _ in ranges), min(high for _, high in ranges)
    if fewest > most:
        raise InfeasibleError(
            f"No number of zones fits all the loads: max_load needs {fewest:,} or more, and "
            f"min_load allows at most {most:,}. Widen the limits.",
            proven=True,
        )
    return fewest, most


def ideal_count(problem: Problem) -> int:
    """The fewest zones that max_load allows, or else the most that min_load does."""
    fewest, most = count_range(problem)
    return most if all(limit.most == math.inf for limit in problem.limits) else fewest


def _counts_for(problem: Problem, load: int) -> tuple[int, int]:
    limit, loads = problem.limits[load], problem.loads[:, load]
    least, most = map(
        float, in_whole_steps(problem, load, np.array(limit.least), np.array(limit.most))
    )
    fewest, greatest = 1, len(loads)
    if most < math.inf:
        over = loads > most
        rest = math.ceil(loads[~over].sum() / max(most, 1e-300))
        cannot_pair = int((loads > most / 2).sum())
        fewest = max(int(over.sum()) + rest, cannot_pair, 1)
    if least > 0:
        greatest = min(greatest, math.floor(np.minimum(loads, least).sum() / least))
    if fewest > greatest:
        raise InfeasibleError(
            f"No number of zones fits these loads{limit.of}, which total "
            f"{amount(problem.totals[load])}: "
            + (f"max_load={limit.most:g} needs {fewest:,} or more, and " if fewest > 1 else "")
            + f"min_load={limit.least:g} allows at most {greatest:,}. Widen the limits.",
            proven=True,
        )
    return fewest, greatest
