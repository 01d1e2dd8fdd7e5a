"""Run a method until its zones meet the caller's limits, or say how near they came and why."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from squarepants._dividing.targets import (
    ROUNDOFF,
    Target,
    Units,
    amount,
    check_possible,
    count_range,
    percent,
    targets,
    whole_rows_deviation,
)
from squarepants._inputs.balance import DEFAULT_TOLERANCE, Balance
from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Floats, Ints


class Answer(NamedTuple):
    labels: Ints  # of the units
    found: Any  # whatever else the method has to tell its caller
    obstacle: str  # a sentence on why the loads cannot be balanced, if it knows
    constraint: str  # what keeps it from any balance that it likes
    loads: Floats | None = None  # of the zones, if the units were only a sample


Method = Callable[[Target], Answer]


class Fit(NamedTuple):
    counts: tuple[int, ...]
    answer: Answer
    loads: Floats  # of the zones
    miss: float  # how far the worst zone is past the limits, as a share of the mean


def deviation_of(loads: Floats) -> float:
    # Whole loads are exact up to the one division, so 102 against 100 is 0.02 and no more.
    return float(abs(loads * len(loads) - loads.sum()).max() / loads.sum())


def fit(
    balance: Balance, units: Units, method: Method, *, quiet: bool = False, fewest: int = 1
) -> Fit:
    """If `quiet`, the balance is only a means to another end, and a miss is not reported.

    The method may know that max_load takes no less than the `fewest` zones.
    """
    if balance.counts:
        check_possible(balance, units, balance.counts[-1])
        best = _attempt(balance, units, method, balance.counts)
    else:
        best = _search_counts(balance, units, method, fewest)
    if best.miss > 0 and not quiet:
        _report(balance, units, best)
    if not balance.counts:
        _warn_of_odd_count(balance, units, best)
    if over := int((units.loads > balance.most * (1 + ROUNDOFF)).sum()):
        warn(
            f"{over:,} of the {units.name}s exceed max_load={balance.most:g} by themselves, with "
            f"up to {amount(units.loads.max())}. A {units.name} is never parted, so each is a zone "
            f"of its own{'' if units.loads.all() else ', with any neighbours that have no load'}."
        )
    return best


def _attempt(balance: Balance, units: Units, method: Method, counts: tuple[int, ...]) -> Fit:
    fits = []
    for target in targets(balance, units, counts):
        answer = method(target)
        loads = np.bincount(answer.labels, units.loads, target.zones).astype(np.float64)
        # What a unit has beyond max_load by itself is excused.
        excused = np.bincount(
            answer.labels, np.maximum(units.loads - balance.most, 0), target.zones
        )
        loads = loads if answer.loads is None else answer.loads
        fits.append(Fit(counts, answer, loads, _miss(balance, units, loads, excused)))
        if fits[-1].miss == 0:
            break
    return min(fits, key=lambda fit: fit.miss)


def _miss(balance: Balance, units: Units, loads: Floats, excused: Any) -> float:
    if balance.bounded:
        capped = loads * (1 - ROUNDOFF * (excused > 0)) - excused
        miss = max(balance.least - loads.min(), capped.max() - balance.most) / loads.mean()
    elif balance.tolerance is not None:
        miss = deviation_of(loads) - balance.tolerance
    else:
        miss = deviation_of(loads) - max(DEFAULT_TOLERANCE, whole_rows_deviation(units, len(loads)))
    return float(miss) if miss > ROUNDOFF else 0.0


def _search_counts(balance: Balance, units: Units, method: Method, fewest: int) -> Fit:
    """From the best number of zones conceivable, take growing steps, and then close in."""
    first, last = count_range(balance, units)
    first = min(max(first, fewest), last)
    if balance.most == math.inf:
        first, last = last, first
    sign, span = (1 if last >= first else -1), abs(last - first)
    precision = max(first // 100, 1)

    def attempt(steps: int) -> Fit:
        return _attempt(balance, units, method, (first + sign * steps,))

    failed, steps, best = -1, 0, attempt(0)
    while best.miss > 0 and steps < span:
        # Between two limits the counts that work lie in the middle, where a long step might miss.
        stride = max(steps, precision)
        if balance.least > 0 and balance.most < math.inf:
            stride = min(stride, max(span // 8, 1))
        failed, steps = steps, min(steps + stride, span)
        best = min(best, attempt(steps), key=lambda fit: fit.miss)
    while best.miss == 0 and steps - failed > precision:
        middle = (failed + steps) // 2
        if (other := attempt(middle)).miss == 0:
            best, steps = other, middle
        else:
            failed = middle
    return best


def _warn_of_odd_count(balance: Balance, units: Units, best: Fit) -> None:
    fewest, most = count_range(balance, units)
    count, ideal = len(best.loads), most if balance.most == math.inf else fewest
    if not ideal / 2 <= count <= 2 * ideal:
        warn(
            f"The limits were met with a count of {count:,}, where the loads alone suggest "
            f"{ideal:,} zones, because {best.answer.constraint}. Widen the limits, or give k."
        )


def _report(balance: Balance, units: Units, best: Fit) -> None:
    share, deviation = units.loads.max() / best.loads.mean(), percent(deviation_of(best.loads))
    cause = f"One {units.name} holds {percent(share)} of the mean load and cannot be parted"
    cause += "." if share > 1 + DEFAULT_TOLERANCE else f", and {best.answer.constraint}."
    cause = best.answer.obstacle or cause
    if balance.bounded:
        raise ValueError(
            f"No zones were found with loads from {balance.least:g} to {balance.most:g}. The best "
            f"{len(best.loads):,} run from {amount(best.loads.min())} to "
            f"{amount(best.loads.max())}. {cause} Widen the limits."
        )
    if balance.tolerance is not None:
        raise ValueError(
            f"No zones were found within tolerance={balance.tolerance:g}; the best deviation "
            f"reached is {deviation}. {cause} Raise the tolerance, leave it out, or use fewer "
            "zones."
        )
    warn(
        f"The zones' loads differ from their mean by up to {deviation}, where "
        f"{percent(DEFAULT_TOLERANCE)} was the aim. {cause} Use fewer zones, or finer data."
    )
