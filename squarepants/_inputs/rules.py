"""Check a request for zones once, and turn its names into numbers."""

import itertools
import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from squarepants._inputs.checks import check_choice, check_integer
from squarepants._inputs.coordinates import refuse
from squarepants._inputs.limits import Limit, read_amounts, read_counts, read_limits
from squarepants._inputs.loads import read_loads
from squarepants._inputs.names import Keys, read_keys
from squarepants._inputs.options import EFFORTS
from squarepants._inputs.request import Request
from squarepants._inputs.zone_lists import ByZone, read_by_zone
from squarepants._structures.arrays import Floats, Ints

_NOT_NESTED = ("shares", "capacities", "depots", "current", "fixed", "by")


class Rules(NamedTuple):
    """A `Request` in arrays. Zones count from 0, and −1 stands for none."""

    request: Request
    loads: Floats  # rows × loads
    load_names: list[Any] | None
    limits: tuple[Limit, ...]
    counts: tuple[int, ...]  # of the zones at each level; none if the limits decide it
    names: list[Any] | None  # of the zones
    shares: Floats | None
    depots: ByZone | None
    current: Keys | None
    home: Ints | None  # each row's current zone, unless that is dropped
    fixed: Ints | None
    together: Keys | None
    by: Keys | None
    quotas: Ints | None  # each group's number of zones


def read_rules(request: Request, rows: int) -> Rules:
    _check_options(request)
    loads, load_names = read_loads(request.load, rows)
    current, fixed, together, by = (
        None if (given := getattr(request, option)) is None else read_keys(given, rows, option)
        for option in ("current", "fixed", "together", "by")
    )
    current, by = current and current.sorted(), by and _every_row_grouped(by.sorted())
    quotas = _quotas(request.k, by) if hasattr(request.k, "items") else None
    counts = read_counts(request.k if quotas is None else int(quotas.sum()))
    for option in _NOT_NESTED:
        if len(counts) > 1 and getattr(request, option) is not None:
            raise ValueError(f"A nested k cannot be combined with {option}. Give a single level.")
    lists = _zone_lists(request)
    counts, names = _roster(counts, lists, current, fixed)
    lists = {option: _in_order(given, names, option) for option, given in lists.items()}
    limits = read_limits(request, load_names, lists.get("capacities"))
    if not counts and all(limit.least == 0 and limit.most == math.inf for limit in limits):
        raise ValueError("Give k, or a min_load above 0, or a max_load.")
    return Rules(
        request=request,
        loads=loads,
        load_names=load_names,
        limits=limits,
        counts=counts,
        names=names,
        shares=read_amounts(lists["shares"], "shares") if "shares" in lists else None,
        depots=lists.get("depots"),
        current=current,
        home=current and current.positions_in(names or []),
        fixed=fixed and _fixed_zones(fixed, names, counts),
        together=together,
        by=by,
        quotas=quotas,
    )


def _check_options(request: Request) -> None:
    check_integer("seed", request.seed, 0)
    if request.effort is not None:
        check_choice("effort", request.effort, EFFORTS)
    if request.contiguous not in (None, True, False):
        raise ValueError(f"contiguous must be True, False or None, not {request.contiguous!r}.")


def _every_row_grouped(by: Keys) -> Keys:
    """Rows with a missing value are a group of their own."""
    if (by.codes >= 0).all():
        return by
    return Keys(np.where(by.codes < 0, len(by.names), by.codes), [*by.names, None])


def _quotas(k: Any, by: Keys | None) -> Ints:
    if by is None:
        raise TypeError("k can be a mapping only with by, whose groups are then its keys.")
    given = dict(k.items())
    for name in (name for name in by.names if name not in given):
        raise ValueError(f"k gives no count for the group {name!r} of by. Add it.")
    for name in set(given).difference(by.names):
        raise ValueError(f"k gives a count for {name!r}, but no row is in that group of by.")
    return np.array([check_integer(f"k[{n!r}]", given[n], 1) for n in by.names], np.int64)


def _zone_lists(request: Request) -> dict[str, ByZone]:
    """The options that have an entry for each zone."""
    given = {option: getattr(request, option) for option in ("depots", "shares", "capacities")}
    given["depots"] = getattr(request.depots, "geometry", request.depots)
    return {option: read_by_zone(v, option) for option, v in given.items() if v is not None}


def _roster(
    counts: tuple[int, ...], lists: dict[str, ByZone], current: Keys | None, fixed: Keys | None
) -> tuple[tuple[int, ...], list[Any] | None]:
    """The number of zones, and their names if they have any."""
    source = "k"
    for option, given in lists.items():
        if counts and counts[-1] != len(given.values):
            raise ValueError(
                f"{option} lists {len(given.values):,} zones, but {source} gives {counts[-1]:,}. "
                + ("Leave k out." if source == "k" else "Make them agree.")
            )
        counts, source = (len(given.values),), option
    for given in lists.values():
        if given.names is not None:
            return counts, given.names
    if current is not None:
        known, option = current.names, "current"
    elif fixed is not None and not all(isinstance(n, numbers.Integral) for n in fixed.names):
        known, option = fixed.sorted().names, "fixed"
    else:
        return counts, None
    if not counts and option == "current":
        if not known:
            raise ValueError("current gives no row a zone. Give k, or leave current out.")
        counts = (len(known),)
    if counts and counts[-1] < len(known):
        raise ValueError(
            f"{option} has {len(known):,} zones, but {source} gives {counts[-1]:,}. To drop zones, "
            "name those that stay, as in shares={'north': 1, 'south': 1}."
        )
    return counts, _with_new_names(known, max(counts, default=len(known)))


def _with_new_names(names: list[Any], count: int) -> list[Any]:
    if all(type(name) is int for name in names):
        fresh: Any = itertools.count(max(names, default=-1) + 1)
    else:
        fresh = (name for i in itertools.count(1) if (name := f"new {i}") not in names)
    return [*names, *itertools.islice(fresh, count - len(names))]


def _in_order(given: ByZone, names: list[Any] | None, option: str) -> ByZone:
    if given.names is None or names is None:
        return ByZone(given.values, names)
    values = dict(zip(given.names, given.values, strict=True))
    for name in (name for name in names if name not in values):
        raise ValueError(
            f"{option} has no entry for the zone {name!r}. depots, shares and capacities must "
            "name the same zones."
        )
    return ByZone([values[name] for name in names], names)


def _fixed_zones(fixed: Keys, names: list[Any] | None, counts: tuple[int, ...]) -> Ints:
    if not counts:
        raise ValueError("fixed needs to know the zones. Give k, shares or capacities with it.")
    zones, numbered = fixed.positions_in(names or []), list(range(counts[-1]))
    if not any(isinstance(name, numbers.Number) for name in names or []):
        zones = np.where(zones < 0, fixed.positions_in(numbered), zones)
    if (lost := (zones < 0) & (fixed.codes >= 0)).any():
        known = ", ".join(map(repr, (names or numbered)[:12])) + ", …" * (counts[-1] > 12)
        name = fixed.names[fixed.codes[lost.argmax()]]
        refuse(lost, f"is fixed to {name!r}, which is no zone", f"The zones are {known}.")
    return zones
