"""Word the error or the warnings for a solution that violates its limits, with the cause."""

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._runtime.messages import amount, percent
from squarepants._structures.arrays import Ints
from squarepants._validation.names import Keys
from squarepants._zones.model.bounds import ROUNDOFF
from squarepants._zones.model.evaluation import CONVEX, Evaluation
from squarepants._zones.model.feasibility import heaviest_unit, ideal_count
from squarepants._zones.model.limits import DEFAULT_TOLERANCE

PROVEN = " No such zones exist."

_SIDES_NAMED, _ZONES_NAMED = 6, 4

_IDLE, _SUGGESTED = 0.5, 0.9
"""As shares of its target: a new zone with less gets a warning, and the min_load in that."""


def report(evaluation: Evaluation, *, counted: bool = False) -> list[str]:
    """Raise if a hard limit is violated, or else word the warnings. `counted` zones had no `k`."""
    problem = evaluation.problem
    warnings = list(evaluation.solution.notes)
    if not evaluation.feasible:
        warnings.append(_explain(evaluation))
    if counted:
        warnings += count_warnings(evaluation)
    for limit, loads in zip(problem.limits, problem.loads.T, strict=True):
        if over := int((loads > limit.most * (1 + ROUNDOFF)).sum()):
            kind = problem.names.kind
            warnings.append(
                f"{over:,} of the {kind}s exceed max_load={limit.most:g}{limit.of} by themselves, "
                f"with up to {amount(loads.max())}. A {kind} is never parted, so each is a zone of "
                f"its own{'' if loads.all() else ', with any neighbours that have no load'}."
            )
    return warnings


def count_warnings(evaluation: Evaluation) -> list[str]:
    """For zones that had no `k`, if they are far more or fewer than the loads suggest."""
    problem, ideal = evaluation.problem, ideal_count(evaluation.problem)
    if ideal / 2 <= problem.zones <= 2 * ideal:
        return []
    return [
        f"The limits were met with a count of {problem.zones:,}, where the loads alone suggest "
        f"{ideal:,} zones, because {evaluation.solution.constraint}. Widen the limits, or give k."
    ]


def new_zone_warnings(evaluation: Evaluation, current: Keys) -> list[str]:
    """For zones that today's plan lacks, if no limit makes them fill and they stay nearly empty."""
    problem, today = evaluation.problem, set(current.names)
    names = problem.names.zones or []
    is_new = np.array([name not in today for name in names], np.bool_)
    is_short = evaluation.loads < _IDLE * evaluation.targets
    for load, limit in enumerate(problem.limits):
        has_no_floor = limit.floors(problem.zones) == 0
        is_short[:, load] &= has_no_floor & (limit.bounded and limit.tolerance is None)
    is_idle = is_new & is_short.any(axis=1)
    if not is_idle.any():
        return []
    zone = int(is_idle.argmax())
    load = int(is_short[zone].argmax())
    limit = problem.limits[load]
    ceiling, target = limit.ceilings(problem.zones)[zone], evaluation.targets[zone, load]
    room = f", with room for {amount(ceiling)}" if ceiling < np.inf else ""
    others = f" ({is_idle.sum() - 1:,} more like it)" if is_idle.sum() > 1 else ""
    rounded = float(f"{_SUGGESTED * min(target, ceiling):.2g}")
    entries = ["None"] * len(problem.limits)
    entries[load] = f"{rounded:.15g}"
    entry = entries[0] if len(entries) == 1 else f"[{', '.join(entries)}]"
    return [
        f"The new {problem.names.zone(zone)} gets only {amount(evaluation.loads[zone, load])}"
        f"{limit.of}{room}{others}. With current, no more rows move than the limits require. To "
        f"fill it, give it a min_load, as in min_load={{{names[zone]!r}: {entry}}}."
    ]


def _explain(evaluation: Evaluation) -> str:
    """The warning for the worst violation; or if its limit is hard, raise the error."""
    problem, violations = evaluation.problem, evaluation.violations
    if evaluation.hard_violation > 0:
        violations = violations * [limit.hard for limit in problem.limits]
    zone, load = map(int, np.unravel_index(violations.argmax(), violations.shape))
    limit, loads, deviations = (
        problem.limits[load],
        evaluation.loads[:, load],
        evaluation.deviations,
    )
    deviation = abs(deviations[problem.parts[:, load] < np.inf, load]).max()
    name = problem.names.zone(zone)
    cause, proven = _cause(evaluation, zone, load)
    worst = f"{name} holds {amount(loads[zone])}{limit.of}"
    if not limit.hard:
        centre = "mean" if np.ptp(problem.parts) == 0 else "targets"
        return (
            f"The zones' loads differ from their {centre} by up to {percent(deviation)}, where "
            f"{percent(DEFAULT_TOLERANCE)} was the aim: {worst}. {cause} Use fewer zones, finer "
            "data or fewer rules, or give a tolerance."
        )
    if not proven:
        seed = "" if evaluation.solution.constraint == CONVEX else " or another seed"
        cause += f" The search gave up with no proof that there are none; effort='high'{seed} may"
        cause += " find some."
    else:
        cause += PROVEN
    if limit.tolerance is not None and deviation > limit.tolerance + ROUNDOFF:
        raise InfeasibleError(
            f"No zones were found within tolerance={limit.tolerance:g}; the best deviation "
            f"reached is {percent(deviation)}, where {worst}. {cause} Raise the tolerance, leave "
            "it out, or use fewer zones.",
            proven=proven,
        )
    if limit.capacities is not None and loads[zone] > limit.capacities[zone]:
        raise InfeasibleError(
            f"No zones were found within the capacities. At best, {worst}, where it may hold "
            f"{amount(limit.capacities[zone])}. {cause} Raise the capacities.",
            proven=proven,
        )
    if limit.min_loads is not None and loads[zone] < limit.min_loads[zone]:
        raise InfeasibleError(
            f"No zones were found that each reach their min_load. At best, {worst}, where it must "
            f"hold {amount(limit.min_loads[zone])}. {cause} Lower min_load.",
            proven=proven,
        )
    raise InfeasibleError(
        f"No zones were found with loads from {limit.least:g} to {limit.most:g}. The best "
        f"{len(loads):,} run from {amount(loads.min())} to {amount(loads.max())}, and {worst}. "
        f"{cause} Widen the limits.",
        proven=proven,
    )


def _cause(evaluation: Evaluation, zone: int, load: int) -> tuple[str, bool]:
    """A sentence that is true of this solution, and whether it proves that none is feasible."""
    problem, solution = evaluation.problem, evaluation.solution
    kind = problem.names.kind
    loads, parts = problem.loads[:, load], problem.parts[:, load]
    share = loads.max() * parts.min() / problem.totals[load]
    of = "the mean load" if np.ptp(parts) == 0 else "the greatest target"
    which = heaviest_unit(problem, loads)
    heavy = f"One {kind} holds {percent(share)} of {of}{which} and cannot be parted"
    if share > 1 + DEFAULT_TOLERANCE and solution.labels[loads.argmax()] == zone:
        return f"{heavy}.", solution.proven
    if solution.sides is not None:
        return _loads_of_sides(evaluation, solution.sides, zone, load), solution.proven
    if solution.obstacle:
        return solution.obstacle, solution.proven
    if problem.fixed is not None:
        held = loads[problem.fixed == zone].sum()
        if held * parts[zone] > problem.totals[load] * (1 + DEFAULT_TOLERANCE):
            return f"Of that, {amount(held)} is fixed to it.", solution.proven
    others = ", while every load is balanced" * (len(problem.limits) > 1)
    return f"{heavy}, and {solution.constraint}{others}.", solution.proven


def _loads_of_sides(evaluation: Evaluation, sides: Ints, worst: int, load: int) -> str:
    """What each side holds, and its zones. That of the `worst` zone comes first."""
    problem = evaluation.problem
    names, limit = problem.names, problem.limits[load]
    count, clauses = int(sides.max()) + 1, []
    order = sorted(range(count), key=lambda side: side != sides[worst])
    for side in order[:_SIDES_NAMED]:
        zones = np.flatnonzero(sides == side)
        unit = names.unit(int((sides[evaluation.solution.labels] == side).argmax()))
        held = amount(evaluation.loads[zones, load].sum())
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
