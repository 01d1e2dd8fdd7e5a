"""Turn a caller's limits into bounds that a method can aim for, or say why none can be met.

A *unit* is what a method cannot part: a site, a polygon or a node.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._inputs.balance import DEFAULT_TOLERANCE, Balance
from squarepants._structures.arrays import Floats

ROUNDOFF = 1e-12
"""The share by which a sum of loads may pass a limit, as sums of decimal fractions do."""

_FIRST_ROOM = (0.1, 0.25)
"""Under a single limit, the least and greatest tolerance that is tried before the limit alone."""


class Target(NamedTuple):
    """A unit above `most` is given just that load here, so that it fills a zone by itself."""

    counts: tuple[int, ...]
    least: float
    most: float
    loads: Floats

    @property
    def zones(self) -> int:
        return self.counts[-1]

    @property
    def mean(self) -> float:
        return float(self.loads.sum()) / self.zones


class Units(NamedTuple):
    loads: Floats
    step: float  # the load of every row that has any, if those are all equal; or else 0
    name: str  # "site", for instance

    @property
    def total(self) -> float:
        return float(self.loads.sum())


def units_of(loads: Floats, row_loads: Floats, name: str) -> Units:
    with np.errstate(over="ignore"):
        total = loads.sum()
    if total == 0:
        raise ValueError(
            "Every load is 0, so there is nothing to balance. Leave load out to count."
        )
    if total > 1e150:
        raise ValueError("The loads sum to more than 1e150; rescale them.")
    heaviest = float(row_loads.max())
    equal = ((row_loads == heaviest) | (row_loads == 0)).all()
    return Units(loads, heaviest if equal else 0.0, name)


def amount(load: float) -> str:
    return f"{load:,.0f}" if 1e3 <= load < 1e15 else f"{load:,.6g}"


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if share >= 1 else f"{100 * share:.3g}%"


def whole_rows_deviation(units: Units, zones: int) -> float:
    """The least deviation that rows of equal load allow."""
    if units.step == 0:
        return 0.0
    rows = round(units.total / units.step) / zones
    return max(math.ceil(rows) - rows, rows - math.floor(rows)) / rows


def check_possible(balance: Balance, units: Units, zones: int) -> None:
    """Raise if it is plain that this many zones cannot meet the limits."""
    loads, name = units.loads, units.name
    if zones > len(loads):
        raise ValueError(
            f"k={zones:,} is more than the number of {name}s, {len(loads):,}, and a {name} is "
            f"never parted. Use a k from 1 to {len(loads):,}."
        )
    fewest, most = count_range(balance, units)
    if not fewest <= zones <= most:
        limit = f"min_load={balance.least:g} allows at most {most:,}"
        if zones < fewest:
            limit = f"max_load={balance.most:g} allows no fewer than {fewest:,}"
        raise ValueError(
            f"{limit} zones of these loads, which total {amount(units.total)}, but k is {zones:,}. "
            "Change k or the limit."
        )
    if balance.tolerance is not None:
        heavy, whole = loads.max() * zones / units.total - 1, whole_rows_deviation(units, zones)
        if max(heavy, whole) > balance.tolerance + ROUNDOFF:
            cause = f"one {name} holds {amount(loads.max())}" if heavy > whole else "rows are whole"
            raise ValueError(
                f"tolerance={balance.tolerance:g} cannot be met: the mean load is "
                f"{amount(units.total / zones)} and {cause}, so the deviation is at least "
                f"{percent(max(heavy, whole))}. Raise the tolerance, leave it out, or change k."
            )


def count_range(balance: Balance, units: Units) -> tuple[int, int]:
    """No number of zones outside this range can meet min_load and max_load."""
    least, most = _in_whole_steps(units, balance.least, balance.most)
    loads, fewest, greatest = units.loads, 1, len(units.loads)
    if most < math.inf:
        over = loads > most
        rest = math.ceil(loads[~over].sum() / max(most, 1e-300))
        fewest = max(int(over.sum()) + rest, int((loads > most / 2).sum()))
    if least > 0:
        greatest = min(greatest, math.floor(np.minimum(loads, least).sum() / least))
    if fewest > greatest:
        raise ValueError(
            f"No number of zones fits these loads, which total {amount(units.total)}: "
            + (f"max_load={balance.most:g} needs {fewest:,} or more, and " if fewest > 1 else "")
            + f"min_load={balance.least:g} allows at most {greatest:,}. Widen the limits."
        )
    return fewest, greatest


def _in_whole_steps(units: Units, least: float, most: float) -> tuple[float, float]:
    """Narrow bounds to loads that a zone can have, and then leave room for roundoff."""
    step = units.step or float((units.loads == np.floor(units.loads)).all())
    if step and least < math.inf:
        least = step * math.ceil(least / step * (1 - ROUNDOFF))
        if step <= most < math.inf:
            most = step * math.floor(most / step * (1 + ROUNDOFF))
    return least * (1 - ROUNDOFF / 2), most * (1 + ROUNDOFF / 2)


def targets(balance: Balance, units: Units, counts: tuple[int, ...]) -> list[Target]:
    """What to aim for, in order of preference."""
    zones, loads = counts[-1], units.loads
    if balance.tolerance is not None:
        mean, share = units.total / zones, min(balance.tolerance, zones)
        bounds = [(mean * (1 - share), mean * (1 + share))]
    elif not balance.bounded:
        mean = _mean_of_the_light(loads, zones, None)
        least, most = mean * (1 - DEFAULT_TOLERANCE), mean * (1 + DEFAULT_TOLERANCE)
        if units.step:
            rows = mean / units.step
            least = min(least, units.step * math.floor(rows * (1 + ROUNDOFF)))
            most = max(most, units.step * math.ceil(rows * (1 - ROUNDOFF)))
        bounds = [(least, most)]
    else:
        least, most = balance.least, min(balance.most, units.total)
        bounds = [(least, most)]
        if balance.min_load is None or balance.max_load is None:
            # Short outlines alone would make some zones tiny, so first stay near the mean.
            mean = _mean_of_the_light(loads, zones, balance.max_load)
            room = np.clip(min(mean - least, most - mean), *np.multiply(_FIRST_ROOM, mean))
            if loads.max() <= mean + room:
                bounds.insert(0, (max(least, mean - room), min(most, mean + room)))
            elif balance.max_load is not None:
                bounds.insert(0, (max(least, mean - room), most))
    whole = (_in_whole_steps(units, max(least, 0.0), most) for least, most in bounds)
    found = [Target(counts, least, most, np.minimum(loads, most)) for least, most in whole]
    if balance.max_load is None and 0 < balance.least < loads.max():
        # A unit's load beyond min_load helps no other zone, and would only mislead the search.
        found[-1] = found[-1]._replace(loads=np.minimum(loads, balance.least))
    return found


def _mean_of_the_light(loads: Floats, zones: int, most: float | None) -> float:
    """The mean load of the zones that are left when each unit too heavy for one has its own."""
    mean = loads.sum() / zones
    while True:
        light = loads <= (mean * (1 + DEFAULT_TOLERANCE) if most is None else most)
        rest, left = loads.sum(where=light), zones - (len(loads) - light.sum())
        if left < 1 or rest == 0 or rest / left >= mean:
            return float(mean)
        mean = rest / left
