"""Read how many zones a caller wants, and how much of each load they may hold."""

import itertools
import math
import numbers
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.aliases import Capacities, Limit, ZoneCount
from squarepants._validation.checks import check_integer, check_number
from squarepants._zones.model.request import Request
from squarepants._zones.model.zone_lists import ByZone

DEFAULT_TOLERANCE = 0.02


class LoadLimit(NamedTuple):
    """What the caller gave for one load. `of` names that load in a sentence, if it has a name."""

    of: str = ""
    tolerance: float | None = None
    min_load: float | None = None
    max_load: float | None = None
    capacities: Floats | None = None  # of the zones
    min_loads: Floats | None = None  # of the zones, in place of one min_load for all

    @property
    def has_floor(self) -> bool:
        return self.min_load is not None or self.min_loads is not None

    @property
    def bounded(self) -> bool:
        return self.has_floor or self.max_load is not None or self.capacities is not None

    @property
    def hard(self) -> bool:
        """Whether a violation is an error. The default tolerance is only an aim."""
        return self.bounded or self.tolerance is not None

    @property
    def least(self) -> float:
        return self.min_load or 0.0

    @property
    def most(self) -> float:
        return math.inf if self.max_load is None else self.max_load

    def floors(self, zones: int) -> Floats:
        return np.full(zones, self.least, np.float64) if self.min_loads is None else self.min_loads

    def ceilings(self, zones: int) -> Floats:
        own = np.full(zones, np.inf) if self.capacities is None else self.capacities
        return np.minimum(own, self.most)

    def among(self, zones: Ints) -> "LoadLimit":
        return self._replace(
            capacities=None if self.capacities is None else self.capacities[zones],
            min_loads=None if self.min_loads is None else self.min_loads[zones],
        )


def read_counts(k: ZoneCount | None) -> tuple[int, ...]:
    """The number of zones at each level, coarsest first."""
    if k is None:
        return ()
    levels = k if isinstance(k, tuple | list) else [k]
    counts = tuple(check_integer("k", count, 1) for count in levels)
    nests = all(fine > coarse and fine % coarse == 0 for coarse, fine in itertools.pairwise(counts))
    if not counts or not nests:
        raise ValueError(
            f"k={k!r} does not nest. Give the total at each level, each a larger multiple of the "
            "one before: (3, 12) is 3 regions of 4 zones."
        )
    return counts


def read_limits(
    request: Request,
    names: list[Hashable] | None,
    capacities: ByZone | None,
    min_loads: ByZone | None,
) -> tuple[LoadLimit, ...]:
    """One for each load. `min_loads` is the request's min_load, if that goes by zone."""

    def by_load(option: str) -> list[float | None]:
        values = _by_load(getattr(request, option), names, option)
        return [None if value is None else check_number(option, value, 0) for value in values]

    words = [f" of load {name!r}" for name in names] if names else [""]
    columns = (
        words,
        by_load("tolerance"),
        by_load("min_load") if min_loads is None else [None] * len(words),
        by_load("max_load"),
        _capacities(capacities, names),
        _min_loads(min_loads, names),
    )
    limits = tuple(LoadLimit(*row) for row in zip(*columns, strict=True))
    for limit in limits:
        has_range = limit.has_floor or limit.max_load is not None
        if len(limits) == 1 and limit.tolerance is not None and has_range:
            raise ValueError("Give tolerance, or min_load and max_load in its place; not both.")
        if limit.least > limit.most:
            raise ValueError(
                f"min_load={limit.least:g} is above max_load={limit.most:g}{limit.of}; swap them."
            )
        if limit.most == 0:
            raise ValueError(f"max_load{limit.of} must be above 0.")
    return limits


def goes_by_zone(min_load: Limit | Capacities | None, names: list[Hashable] | None) -> bool:
    """Whether it has an entry for each zone, and not one for all or for each of these loads."""
    if hasattr(min_load, "columns"):
        return True
    if min_load is None or not hasattr(min_load, "items"):
        return _has_entries(min_load)
    entries = dict(min_load.items())
    if names is None or any(map(_has_entries, entries.values())):
        return True
    # One number for a zone could not say which of several loads it means.
    return len(names) == 1 and bool(entries) and names[0] not in entries


def _has_entries(value: object) -> bool:
    is_scalar = isinstance(value, str) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_scalar


def _by_load(given: Limit | None, names: list[Hashable] | None, option: str) -> list[Limit | None]:
    if given is None or not hasattr(given, "items"):
        return [given] * (len(names) if names else 1)
    if names is None:
        raise TypeError(
            f"{option} can go by the load's name only if load is a list. Give a number."
        )
    values = dict(given.items())
    if unknown := [name for name in values if name not in names]:
        raise ValueError(f"{option} names {unknown[0]!r}, which is not among the loads, {names}.")
    return [values.get(name) for name in names]


def _capacities(given: ByZone | None, names: list[Hashable] | None) -> list[Floats | None]:
    count = len(names) if names else 1
    if given is None:
        return [None] * count
    rows = _table(given, names, "capacities")
    for zone, row in enumerate(rows):
        holds_nothing = all(_is_number(amount) and amount == 0 for amount in row)
        if count > 1 and holds_nothing:
            raise ValueError(
                f"capacities gives zone {given.name(zone)!r} 0 for every load, so it could hold "
                "nothing. Raise one, or leave that zone out."
            )
    several = count > 1
    capacities: list[Floats | None] = []
    for column in zip(*rows, strict=True):
        if several and all(value is None for value in column):
            capacities.append(None)
        else:
            by_zone = ByZone(list(column), given.names)
            capacities.append(read_amounts(by_zone, "capacities", math.inf, allow_zero=several))
    return capacities


def _min_loads(given: ByZone | None, names: list[Hashable] | None) -> list[Floats | None]:
    count = len(names) if names else 1
    if given is None:
        return [None] * count
    entries = [[None] * count if value is None else value for value in given.values]
    min_loads: list[Floats | None] = []
    for column in zip(*_table(ByZone(entries, given.names), names, "min_load"), strict=True):
        if all(value is None for value in column):
            min_loads.append(None)
        else:
            by_zone = ByZone([0 if value is None else value for value in column], given.names)
            min_loads.append(read_amounts(by_zone, "min_load", allow_zero=True))
    return min_loads


def _table(given: ByZone, names: list[Hashable] | None, option: str) -> list[list[Limit | None]]:
    """Zones × loads, with entries that are not yet checked."""
    count, rows = len(names) if names else 1, []
    for zone, value in enumerate(given.values):
        if hasattr(value, "items") and names is not None:
            row = _by_load(value, names, option)
        else:
            amounts = list(value.values()) if isinstance(value, dict) else value
            row = list(np.ravel(np.array(amounts, object)))
        if len(row) != count:
            raise ValueError(
                f"{option} gives zone {given.name(zone)!r} {len(row)} numbers for {count} loads. "
                "Give a table with a row for each zone, and a column for each load."
            )
        rows.append(row)
    return rows


def read_amounts(
    given: ByZone, option: str, most: float = 1e300, each: str = "zone", *, allow_zero: bool = False
) -> Floats:
    for zone, value in enumerate(given.values):
        if isinstance(value, str):
            raise ValueError(
                f"{option} gives {each} {given.name(zone)!r} the text {str(value)!r}, but each "
                "must be a number. Convert them first, as with pandas.to_numeric."
            )
        in_range = _is_number(value) and 0 <= float(value) <= most
        if not in_range or (value == 0 and not allow_zero):
            raise ValueError(
                f"{option} gives {each} {given.name(zone)!r} {value}, but each must be a number "
                f"{'of 0 or more' if allow_zero else 'above 0'}. Mend it, or leave that {each} out."
            )
    return np.array(given.values, np.float64)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Number) and not isinstance(value, bool | complex)
