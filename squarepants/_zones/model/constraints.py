"""Check a request for zones once, and turn its names into numbers."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import chained
from squarepants._validation.checks import check_choice, check_integer, check_number
from squarepants._validation.names import Keys
from squarepants._validation.options import EFFORTS
from squarepants._zones.model.depots import Depots, locate_depots
from squarepants._zones.model.instance import Instance
from squarepants._zones.model.limits import (
    LoadLimit,
    goes_by_zone,
    read_amounts,
    read_counts,
    read_limits,
)
from squarepants._zones.model.loads import read_loads, with_edge_loads
from squarepants._zones.model.neighbours import find_neighbours
from squarepants._zones.model.problem import Names, Neighbours, Settings, wanted_zones
from squarepants._zones.model.reach import within_reach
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
    """A `Request` in arrays, row by row. Zones count from 0, and −1 stands for none."""

    loads: Floats  # rows × loads
    load_names: list[Hashable] | None
    limits: tuple[LoadLimit, ...]
    counts: tuple[int, ...]  # of the zones at each level; none if the limits decide it
    zone_names: list[Hashable] | None
    shares: Floats | None
    current: Keys | None
    home: Ints | None  # each row's current zone, unless that is dropped
    fixed: Ints | None
    together: Keys | None
    pairs_together: Ints  # of rows, which chain those that must stay together
    by: Keys | None
    quotas: Ints | None  # each group's number of zones
    neighbours: Neighbours | None  # if zones must be connected
    depots: Depots | None
    settings: Settings

    @property
    def capacities(self) -> Floats | None:
        """Zones × loads, if any were given. Those of a load that has none are infinite."""
        if all(limit.capacities is None for limit in self.limits):
            return None
        unlimited = np.full(self.counts[-1], np.inf)
        columns = [unlimited if own.capacities is None else own.capacities for own in self.limits]
        return np.column_stack(columns)


def read_constraints(instance: Instance, request: Request) -> Constraints:
    """With an instance of no rows, this only checks the options."""
    _check_options(instance, request)
    rows = instance.rows
    loads, load_names = _loads(instance, request)

    # The zones are named by shares, capacities or depots, or else by the rules for rows.
    lists = _zone_lists(request)
    naming = naming_option(lists)
    known = (lists[naming].names if naming else None) or []
    current = _current(request, rows, known)
    if current and not known:
        known = current.names
    fixed_names = None if request.fixed is None else read_fixed(request.fixed, rows, known)
    together = None if request.together is None else Keys.read(request.together, rows, "together")
    by, quotas = _groups(instance, request)
    counts = read_counts(request.k if quotas is None else sum(quotas))
    if counts and not lists and rows:
        _check_count(counts[-1], rows)
    if len(counts) > 1:
        _check_nested(request, counts, load_names)
    counts, zone_names = roster(counts, lists, current, fixed_names)
    lists = {option: given.in_order_of(zone_names, option) for option, given in lists.items()}
    if current and naming and zone_names and not request.audit:
        warn_if_plan_is_lost(current, zone_names, naming)

    min_loads = _min_loads(request, load_names, counts, zone_names)
    limits = read_limits(request, load_names, lists.get("capacities"), min_loads)
    if not counts and all(limit.least == 0 and limit.most == math.inf for limit in limits):
        raise ValueError("Give k, or a min_load above 0, or a max_load.")
    shares = read_amounts(lists["shares"], "shares") if "shares" in lists else None
    home = None if current is None else current.positions_in(zone_names or [])
    fixed = None if fixed_names is None else fixed_zones(fixed_names, zone_names, counts)
    pairs_together = chained(np.empty(0, np.int64) if together is None else together.codes)
    if together is not None and by is not None:
        _check_together_within_groups(instance, together, pairs_together, by)

    neighbours = depots = None
    if instance.needs_connected_zones:
        neighbours = find_neighbours(
            instance,
            by,
            pairs_together,
            wanted_zones(home, fixed),
            allow_disconnected=request.allow_disconnected,
            audit=request.audit,
        )
    if "depots" in lists:
        depots = locate_depots(instance, request, lists["depots"], loads[:, 0])
        if request.max_distance is not None:
            depots = within_reach(instance, depots, float(request.max_distance))
    return Constraints(
        loads=loads,
        load_names=load_names,
        limits=limits,
        counts=counts,
        zone_names=zone_names,
        shares=shares,
        current=current,
        home=home,
        fixed=fixed,
        together=together,
        pairs_together=pairs_together,
        by=by,
        quotas=None if quotas is None else np.array(quotas, np.int64),
        neighbours=neighbours,
        depots=depots,
        settings=Settings(request.effort, request.seed, request.progress),
    )


def _loads(instance: Instance, request: Request) -> tuple[Floats, list[Hashable] | None]:
    load, graph = request.load, instance.graph
    if graph is not None and graph.loads is not None:
        ends, amounts = graph.undirected(graph.loads, instance.rows)
        load = with_edge_loads(load, ends, amounts, instance.rows)
    return read_loads(load, instance.rows)


def _check_options(instance: Instance, request: Request) -> None:
    has_shapes = instance.places is not None and instance.places.shapes is not None
    if request.allow_disconnected and not instance.needs_connected_zones and not has_shapes:
        raise ValueError("allow_disconnected needs polygons or a graph; leave it out for points.")
    if request.max_distance is not None:
        check_number("max_distance", request.max_distance, 0)
        if request.depots is None:
            raise ValueError("max_distance counts from the depots. Give depots, or leave it out.")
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


def _check_nested(
    request: Request, counts: tuple[int, ...], load_names: list[Hashable] | None
) -> None:
    options = [option for option in _NOT_NESTED if getattr(request, option) is not None]
    if goes_by_zone(request.min_load, load_names):
        options.append("a min_load for each zone")
    if not options:
        return
    regions, zones = counts[0], counts[-1]
    first = f"k={regions}" + (" and this by" if request.by is not None else "")
    raise ValueError(
        f"A nested k cannot be combined with {options[0]}. Go level by level: make the regions "
        f"first, with {first}, and then the zones, with k={zones}, by=regions.labels and the other "
        "rules. For a graph, by is the regions' list of sets."
    )


def _min_loads(
    request: Request,
    load_names: list[Hashable] | None,
    counts: tuple[int, ...],
    zone_names: list[Hashable] | None,
) -> ByZone | None:
    """If min_load goes by zone."""
    if not goes_by_zone(request.min_load, load_names):
        return None
    if not counts:
        raise ValueError(
            "A min_load for each zone needs to know the zones. Give k, shares, capacities, depots "
            "or current with it, or one number for all."
        )
    given = read_by_zone(request.min_load, "min_load")
    return given.for_some_of(zone_names or list(range(counts[-1])), "min_load")


def _current(request: Request, rows: int, known: list[Hashable]) -> Keys | None:
    if request.current is None:
        return None
    current = Keys.read(request.current, rows, "labels" if request.audit else "current", known)
    if request.audit and not current.names:
        raise ValueError("labels gives no row a zone. Name the column that holds the plan.")
    return current.sorted()


def _groups(instance: Instance, request: Request) -> tuple[Keys | None, list[int] | None]:
    """Each row's group; and each group's number of zones, if `k` is a mapping."""
    k = request.k
    counts = None
    if k is not None and hasattr(k, "items"):
        counts = dict(k.items())
    if request.by is None:
        if counts is not None:
            raise TypeError("k can be a mapping only with by, whose groups are then its keys.")
        return None, None
    given = request.by if instance.group_areas is None else instance.group_areas.row_groups
    by = Keys.read(given, instance.rows, "by", list(counts or ()), missing_is_group=True).sorted()
    if (by.codes < 0).any():  # rows with a missing value are a group of their own
        by = Keys(np.where(by.codes < 0, len(by.names), by.codes), [*by.names, None])
    return by, None if counts is None else _quotas(counts, by)


def _quotas(counts: dict[Hashable, int], by: Keys) -> list[int]:
    given = with_known_keys(counts, by.names, "k")
    if absent := [name for name in by.names if name not in given]:
        raise ValueError(f"k gives no count for the group {absent[0]!r} of by. Add it.")
    groups = set(by.names)
    if empty := [name for name in given if name not in groups]:
        raise ValueError(f"k gives a count for {empty[0]!r}, but no row is in that group of by.")
    return [check_integer(f"k[{name!r}]", given[name], 1) for name in by.names]


def _check_together_within_groups(
    instance: Instance, together: Keys, pairs: Ints, by: Keys
) -> None:
    torn = pairs[by.codes[pairs[:, 0]] != by.codes[pairs[:, 1]]]
    if len(torn) == 0:
        return
    names = Names(instance.kind, None, instance.labels)
    one, other = torn[0].tolist()
    raise InfeasibleError(
        f"The rows of {together.names[together.codes[one]]!r} must stay together, but "
        f"{names.unit(one)} is in the group {by.names[by.codes[one]]!r} of by and "
        f"{names.unit(other)} is in {by.names[by.codes[other]]!r}. Move one of them, or let them "
        "part.",
        proven=True,
    )


def _zone_lists(request: Request) -> dict[str, ByZone]:
    """The options that have an entry for each zone."""
    given = {option: getattr(request, option) for option in ("depots", "shares", "capacities")}
    given["depots"] = getattr(request.depots, "geometry", request.depots)
    return {option: read_by_zone(v, option) for option, v in given.items() if v is not None}
