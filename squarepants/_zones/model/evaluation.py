"""Judge a problem before it is tried, and an answer after: every message about limits is here."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import amount, percent
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.bounds import ROUNDOFF, in_whole_steps
from squarepants._zones.model.limits import DEFAULT_TOLERANCE
from squarepants._zones.model.problem import Problem, Solution, summed


class Evaluation(NamedTuple):
    """The tables are zones × loads."""

    problem: Problem
    answer: Solution
    loads: Floats
    deviations: Floats
    misses: Floats  # how far each load is past its limit or aim, as a share of its target

    @property
    def miss(self) -> tuple[float, float]:
        """The worst of a limit, and the worst of all. Less is better."""
        firm = [limit.hard for limit in self.problem.limits]
        return float(self.misses[:, firm].max(initial=0)), float(self.misses.max())

    @property
    def met(self) -> bool:
        return not self.misses.any()


def deviations_of(loads: Floats, parts: Floats) -> Floats:
    """Each load's difference from its target, as a share of that. Above it is positive."""
    # Whole loads are exact up to the one division, so 102 against 100 is 0.02 and no more.
    totals = np.array([column.sum() for column in loads.T], np.float64)
    has_target = parts < np.inf
    deviations = (loads * np.where(has_target, parts, 1) - totals) / np.where(totals > 0, totals, 1)
    return np.where(has_target, deviations, np.where(loads > 0, np.inf, 0.0))


def evaluate(problem: Problem, answer: Solution) -> Evaluation:
    zones, labels = problem.zones, answer.labels
    loads = summed(labels, problem.loads, zones) if answer.loads is None else answer.loads
    deviations, misses = deviations_of(loads, problem.parts), np.zeros(loads.shape)
    has_target = problem.parts < np.inf
    parts = np.where(has_target, problem.parts, zones)  # without a target, a miss goes by the mean
    for j, limit in enumerate(problem.limits):
        off = np.where(has_target[:, j], abs(deviations[:, j]), 0.0)
        if limit.bounded and problem.totals[j] > 0:
            # What a unit has beyond max_load by itself is excused.
            excused = np.bincount(labels, np.maximum(problem.loads[:, j] - limit.most, 0), zones)
            over = loads[:, j] * (1 - ROUNDOFF * (excused > 0)) - excused - limit.most
            over = np.maximum(over, limit.least - loads[:, j])
            if limit.capacities is not None:
                over = np.maximum(over, loads[:, j] - limit.capacities)
            misses[:, j] = over * parts[:, j] / problem.totals[j]
        if limit.tolerance is not None:
            misses[:, j] = np.maximum(misses[:, j], off - limit.tolerance)
        elif not limit.bounded:
            aimed = np.maximum(DEFAULT_TOLERANCE, _whole_rows(problem, j).max(axis=0))
            misses[:, j] = off - aimed
    return Evaluation(problem, answer, loads, deviations, np.where(misses > ROUNDOFF, misses, 0.0))


def _whole_rows(problem: Problem, load: int) -> Floats:
    """Each zone's deviations if its rows, all of one load, are rounded down and up."""
    if problem.steps[load] == 0 or problem.totals[load] == 0:
        return np.zeros((2, problem.zones))
    rows = round(problem.totals[load] / problem.steps[load]) / problem.parts[:, load]
    return np.stack([rows - np.floor(rows), np.ceil(rows) - rows]) / np.where(rows > 0, rows, 1)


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
        loads, most = problem.loads[:, load] * (names.together.codes[names.rows] >= 0), limit.most
        if problem.counts and limit.hard:
            most = ceilings_of(problem, load).max()
        elif problem.counts:
            target = problem.totals[load] / problem.parts[:, load].min()
            most = target * (1 + max(DEFAULT_TOLERANCE, _whole_rows(problem, load).max()))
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
        if limit.tolerance is not None and problem.totals[load] > 0:
            _check_tolerance(problem, load, limit.tolerance)
        if problem.fixed is not None and limit.hard:
            _check_pinned(problem, load)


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


def _check_tolerance(problem: Problem, load: int, tolerance: float) -> None:
    loads, total, parts = problem.loads[:, load], problem.totals[load], problem.parts[:, load]
    rounded, alike = _whole_rows(problem, load), np.ptp(parts) == 0
    heavy = loads.max() * parts.min() / total - 1
    whole = rounded.max() if alike else rounded.min(axis=0).max()
    if max(heavy, whole) > tolerance + ROUNDOFF:
        zone = int(parts.argmin() if heavy > whole else rounded.min(axis=0).argmax())
        target = "the mean load" if alike else f"the target of {problem.names.zone(zone)}"
        cause = f"one {problem.names.kind} holds {amount(loads.max())}{_which(problem, loads)}"
        raise InfeasibleError(
            f"tolerance={tolerance:g}{problem.limits[load].of} cannot be met: {target} is "
            f"{amount(total / parts[zone])} and {cause if heavy > whole else 'rows are whole'}, so "
            f"the deviation is at least {percent(max(heavy, whole))}. Raise the tolerance, leave "
            "it out, or change k.",
            proven=True,
        )


def _which(problem: Problem, loads: Floats) -> str:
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


def _check_pinned(problem: Problem, load: int) -> None:
    assert problem.fixed is not None
    limit, most = problem.limits[load], ceilings_of(problem, load)
    loads = np.minimum(problem.loads[:, load], limit.most)
    held = np.bincount(problem.fixed + 1, loads, problem.zones + 1)[1:]
    for zone in np.flatnonzero(held > most).tolist():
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
    least, most = map(float, in_whole_steps(problem, load, limit.least, limit.most))
    fewest, greatest = 1, len(loads)
    if most < math.inf:
        over = loads > most
        rest = math.ceil(loads[~over].sum() / max(most, 1e-300))
        fewest = max(int(over.sum()) + rest, int((loads > most / 2).sum()), 1)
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


def report(verdict: Evaluation, *, counted: bool = False) -> list[str]:
    """Raise if a limit is missed, or else word the warnings. `counted` zones had no `k`."""
    problem = verdict.problem
    warnings = [*verdict.answer.notes, *([] if verdict.met else [_missed(verdict)])]
    if counted:
        warnings += count_warnings(verdict)
    for limit, loads in zip(problem.limits, problem.loads.T, strict=True):
        if over := int((loads > limit.most * (1 + ROUNDOFF)).sum()):
            kind = problem.names.kind
            warnings.append(
                f"{over:,} of the {kind}s exceed max_load={limit.most:g}{limit.of} by themselves, "
                f"with up to {amount(loads.max())}. A {kind} is never parted, so each is a zone of "
                f"its own{'' if loads.all() else ', with any neighbours that have no load'}."
            )
    return warnings


def count_warnings(verdict: Evaluation) -> list[str]:
    """For zones that had no `k`, if they are far more or fewer than the loads suggest."""
    problem, ideal = verdict.problem, ideal_count(verdict.problem)
    if ideal / 2 <= problem.zones <= 2 * ideal:
        return []
    return [
        f"The limits were met with a count of {problem.zones:,}, where the loads alone suggest "
        f"{ideal:,} zones, because {verdict.answer.constraint}. Widen the limits, or give k."
    ]


def _missed(verdict: Evaluation) -> str:
    problem, misses = verdict.problem, verdict.misses
    if verdict.miss[0] > 0:
        misses = misses * [limit.hard for limit in problem.limits]
    zone, load = map(int, np.unravel_index(misses.argmax(), misses.shape))
    limit, loads, deviations = problem.limits[load], verdict.loads[:, load], verdict.deviations
    deviation = abs(deviations[problem.parts[:, load] < np.inf, load]).max()
    name = problem.names.zone(zone)
    cause, proved = _cause(verdict, zone, load)
    worst = f"{name} holds {amount(loads[zone])}{limit.of}"
    if not limit.hard:
        centre = "mean" if np.ptp(problem.parts) == 0 else "targets"
        return (
            f"The zones' loads differ from their {centre} by up to {percent(deviation)}, where "
            f"{percent(DEFAULT_TOLERANCE)} was the aim: {worst}. {cause} Use fewer zones, finer "
            "data or fewer rules, or give a tolerance."
        )
    if not proved:
        seed = "" if verdict.answer.constraint == CONVEX else " or another seed"
        cause += f" The search gave up with no proof that there are none; effort='high'{seed} may"
        cause += " find some."
    else:
        cause += PROVEN
    if limit.tolerance is not None and deviation > limit.tolerance + ROUNDOFF:
        raise InfeasibleError(
            f"No zones were found within tolerance={limit.tolerance:g}; the best deviation "
            f"reached is {percent(deviation)}, where {worst}. {cause} Raise the tolerance, leave "
            "it out, or use fewer zones.",
            proven=proved,
        )
    if limit.capacities is not None and loads[zone] > limit.capacities[zone]:
        raise InfeasibleError(
            f"No zones were found within the capacities. At best, {worst}, where it may hold "
            f"{amount(limit.capacities[zone])}. {cause} Raise the capacities.",
            proven=proved,
        )
    raise InfeasibleError(
        f"No zones were found with loads from {limit.least:g} to {limit.most:g}. The best "
        f"{len(loads):,} run from {amount(loads.min())} to {amount(loads.max())}, and {worst}. "
        f"{cause} Widen the limits.",
        proven=proved,
    )


CONVEX = "a zone must be convex"
PROVEN = " No such zones exist."


def _cause(verdict: Evaluation, zone: int, load: int) -> tuple[str, bool]:
    """A sentence that is true of this answer, and whether it proves that all others miss too."""
    problem, answer, kind = verdict.problem, verdict.answer, verdict.problem.names.kind
    loads, parts = problem.loads[:, load], problem.parts[:, load]
    share = loads.max() * parts.min() / problem.totals[load]
    of = "the mean load" if np.ptp(parts) == 0 else "the greatest target"
    heavy = (
        f"One {kind} holds {percent(share)} of {of}{_which(problem, loads)} and cannot be parted"
    )
    if share > 1 + DEFAULT_TOLERANCE and answer.labels[loads.argmax()] == zone:
        return f"{heavy}.", answer.proved
    if answer.sides is not None:
        return _loads_of_sides(verdict, answer.sides, zone, load), answer.proved
    if answer.obstacle:
        return answer.obstacle, answer.proved
    if problem.fixed is not None:
        held = loads[problem.fixed == zone].sum()
        if held * parts[zone] > problem.totals[load] * (1 + DEFAULT_TOLERANCE):
            return f"Of that, {amount(held)} is fixed to it.", answer.proved
    others = ", while every load is balanced" * (len(problem.limits) > 1)
    return f"{heavy}, and {answer.constraint}{others}.", answer.proved


_SIDES_NAMED, _ZONES_NAMED = 6, 4


def _loads_of_sides(verdict: Evaluation, sides: Ints, worst: int, load: int) -> str:
    """What each side holds, and its zones. That of the `worst` zone comes first."""
    problem, names, limit = verdict.problem, verdict.problem.names, verdict.problem.limits[load]
    count, clauses = int(sides.max()) + 1, []
    order = sorted(range(count), key=lambda side: side != sides[worst])
    for side in order[:_SIDES_NAMED]:
        zones = np.flatnonzero(sides == side)
        unit = names.unit(int((sides[verdict.answer.labels] == side).argmax()))
        held = amount(verdict.loads[zones, load].sum())
        clause = f"that of {unit} has {held}{limit.of} in "
        if len(zones) <= _ZONES_NAMED:
            clause += " and ".join(names.zone(zone) for zone in zones.tolist())
        else:
            clause += f"{len(zones):,} zones"
        room = limit.ceilings(problem.zones)[zones].sum()
        clauses.append(clause + (f", with room for {amount(room)}" if room < np.inf else ""))
    if count > _SIDES_NAMED:
        clauses.append(f"there are {count - _SIDES_NAMED:,} more")
    return f"Each {names.part} gets a whole number of zones: {'; '.join(clauses)}."
