"""Check a request for zones once, and turn its names into numbers."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.checks import check_choice, check_integer
from squarepants._validation.names import Keys, read_keys
from squarepants._validation.options import EFFORTS
from squarepants._zones.model.limits import Limit, read_amounts, read_counts, read_limits
from squarepants._zones.model.loads import read_loads
from squarepants._zones.model.request import Request
from squarepants._zones.model.roster import (
    fixed_zones,
    naming_option,
    read_fixed,
    roster,
    warn_if_plan_is_lost,
)
from squarepants._zones.model.zone_lists import ByZone, read_by_zone, with_known_keys

_NOT_NESTED = ("shares", "capacities", "depots", "current", "fixed", "by")

_FEW_ZONES = 1000
"""Up to this, too large a k is cheap to carry to the solver, which knows the largest that works."""


class Constraints(NamedTuple):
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


def read_rules(request: Request, rows: int) -> Constraints:
    _check_options(request)
    loads, load_names = read_loads(request.load, rows)
    lists = _zone_lists(request)
    naming = naming_option(lists)
    known = (lists[naming].names if naming else None) or []
    current = _current(request, rows, known)
    if current and not known:
        known = current.names
    fixed = None if request.fixed is None else read_fixed(request.fixed, rows, known)
    together = None if request.together is None else read_keys(request.together, rows, "together")
    by = _groups(request, rows)
    quotas = _quotas(request.k, by) if hasattr(request.k, "items") else None
    counts = read_counts(request.k if quotas is None else sum(quotas))
    # With no rows, only the options are being checked.
    if counts and not lists and rows:
        _check_count(counts[-1], rows)
    for option in _NOT_NESTED:
        if len(counts) > 1 and getattr(request, option) is not None:
            raise ValueError(f"A nested k cannot be combined with {option}. Give a single level.")
    counts, names = roster(counts, lists, current, fixed)
    lists = {option: given.in_order_of(names, option) for option, given in lists.items()}
    if current and naming and names and not request.audit:
        warn_if_plan_is_lost(current, names, naming)
    limits = read_limits(request, load_names, lists.get("capacities"))
    if not counts and all(limit.least == 0 and limit.most == math.inf for limit in limits):
        raise ValueError("Give k, or a min_load above 0, or a max_load.")
    return Constraints(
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
        fixed=fixed and fixed_zones(fixed, names, counts),
        together=together,
        by=by,
        quotas=None if quotas is None else np.array(quotas, np.int64),
    )


def _check_options(request: Request) -> None:
    check_integer("seed", request.seed, 0)
    if request.effort is not None:
        check_choice("effort", request.effort, EFFORTS)
    if request.contiguous not in (None, True, False):
        raise ValueError(f"contiguous must be True, False or None, not {request.contiguous!r}.")


def _check_count(zones: int, rows: int) -> None:
    if zones > max(rows, _FEW_ZONES):
        raise ValueError(
            f"k={zones:,} is more than the number of rows or nodes, {rows:,}, and each zone needs "
            "one of its own. Use a smaller k."
        )


def _current(request: Request, rows: int, known: list[Hashable]) -> Keys | None:
    if request.current is None:
        return None
    current = read_keys(request.current, rows, "labels" if request.audit else "current", known)
    if request.audit and not current.names:
        raise ValueError("labels gives no row a zone. Name the column that holds the plan.")
    return current.sorted()


def _groups(request: Request, rows: int) -> Keys | None:
    """Rows with a missing value are a group of their own."""
    if request.by is None:
        return None
    known = list(dict(request.k.items())) if hasattr(request.k, "items") else []
    by = read_keys(request.by, rows, "by", known, missing_is_group=True).sorted()
    if (by.codes >= 0).all():
        return by
    return Keys(np.where(by.codes < 0, len(by.names), by.codes), [*by.names, None])


def _quotas(k: Any, by: Keys | None) -> list[int]:
    if by is None:
        raise TypeError("k can be a mapping only with by, whose groups are then its keys.")
    given = with_known_keys(dict(k.items()), by.names, "k")
    if absent := [name for name in by.names if name not in given]:
        raise ValueError(f"k gives no count for the group {absent[0]!r} of by. Add it.")
    groups = set(by.names)
    if empty := [name for name in given if name not in groups]:
        raise ValueError(f"k gives a count for {empty[0]!r}, but no row is in that group of by.")
    return [check_integer(f"k[{name!r}]", given[name], 1) for name in by.names]


def _zone_lists(request: Request) -> dict[str, ByZone]:
    """The options that have an entry for each zone."""
    given = {option: getattr(request, option) for option in ("depots", "shares", "capacities")}
    given["depots"] = getattr(request.depots, "geometry", request.depots)
    return {option: read_by_zone(v, option) for option, v in given.items() if v is not None}
