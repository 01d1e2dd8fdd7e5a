"""Say which zone each set of nodes stands for, since a list of sets has no names."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import TypeGuard

from nx_squarepants._graphs import GraphError
from squarepants._adapter_api import Keys, Request


def is_sets(given: object) -> TypeGuard[Sequence[Collection[Hashable]]]:
    return isinstance(given, list | tuple) and all(
        isinstance(members, set | frozenset | list) for members in given
    )


def with_zone_names(
    request: Request,
    by_node: Mapping[str, Sequence[Hashable] | None],
    depots: dict[Hashable, int] | None,
) -> dict[str, Keys]:
    """`current` and `fixed` by the zones' names, where they or the depots came without any."""
    names, found = _zone_names(request, depots), {}
    if not names:
        return {}
    depots_unnamed = depots is not None and not hasattr(request.depots, "items")
    # Zones that the caller has named by number refer to the sets themselves.
    sets_unnamed = depots_unnamed or not any(isinstance(name, Number) for name in names)
    fixed, current = by_node["fixed"], by_node["current"]
    if fixed is not None and is_sets(request.fixed) and sets_unnamed:
        if len(request.fixed) > len(names):
            raise GraphError(
                f"fixed has {len(request.fixed):,} sets for {len(names):,} districts. Give one "
                "for each district, in their order."
            )
        found["fixed"] = Keys.read(fixed, len(fixed), "fixed").renamed(dict(enumerate(names)))
    if current is not None and is_sets(request.current) and sets_unnamed:
        plan = Keys.read(current, len(current), "current").sorted()
        in_order = [names[i] if i < len(names) else None for i in plan.names]
        found["current"] = _paired(plan, in_order, names, depots or {})
    elif current is not None and depots and depots_unnamed:
        plan = Keys.read(current, len(current), "current", names).sorted()
        named_by_depots = set(plan.names) <= set(names) or set(names) <= set(plan.names)
        found["current"] = plan if named_by_depots else _paired(plan, plan.names, names, depots)
    return found


def _zone_names(request: Request, depots: dict[Hashable, int] | None) -> list[Hashable]:
    if depots is not None:
        return list(depots)
    for given in (request.shares, request.capacities):
        if given is not None and hasattr(given, "keys"):
            is_table = hasattr(given, "columns")
            return list(getattr(given, "index", ()) if is_table else given.keys())
    return []


def _paired(
    plan: Keys, usual: list[Hashable], names: list[Hashable], depots: dict[Hashable, int]
) -> Keys:
    """Name each district after a depot that it holds, or else as `usual`, or by what is left."""
    held: dict[int, list[Hashable]] = {}
    for name, position in depots.items():
        held.setdefault(int(plan.codes[position]), []).append(name)
    chosen: dict[int, Hashable] = {}
    for district, name in enumerate(usual):
        if candidates := held.get(district):
            chosen[district] = name if name in candidates else candidates[0]
    free = set(names).difference(chosen.values())
    for district, name in enumerate(usual):
        if district not in chosen and name in free:
            chosen[district] = name
            free.remove(name)
    left = (name for name in names if name in free)
    for district in range(len(usual)):
        if district not in chosen:
            chosen[district] = next(left, _Dropped(district))
    return Keys(plan.codes, [chosen[district] for district in range(len(usual))])


@dataclass(frozen=True)
class _Dropped:
    """The name of a district that does not stay. No node or zone has it."""

    district: int
