"""Read an option that has an entry for each zone, such as shares or depots."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, TypeVar

from squarepants._runtime.messages import warn
from squarepants._validation.names import warn_of_respellings
from squarepants._validation.spellings import (
    first_alike,
    is_missing,
    listed,
    plain,
    printed,
    respellings,
)

_Entry = TypeVar("_Entry")


class ByZone(NamedTuple):
    """A value for each zone, and the zones' names if they came with any."""

    values: list[Any]  # as the caller gave them, and not yet checked
    names: list[Hashable] | None

    def name(self, zone: int) -> Hashable:
        return zone if self.names is None else self.names[zone]

    def in_order_of(self, names: list[Hashable] | None, option: str) -> "ByZone":
        """The entries of the zones that have those names."""
        if self.names is None or names is None:
            return ByZone(self.values, names)
        values = with_known_keys(dict(zip(self.names, self.values, strict=True)), names, option)
        if absent := [name for name in names if name not in values]:
            raise ValueError(
                f"{option} has no entry for the zone {absent[0]!r}, but for {listed(self.names)}. "
                "depots, shares and capacities must name the same zones."
            )
        return ByZone([values[name] for name in names], names)

    def for_some_of(self, names: list[Hashable], option: str) -> "ByZone":
        """An entry for each of those zones. A mapping may leave some out, which get None."""
        if self.names is None:
            if len(self.values) != len(names):
                raise ValueError(
                    f"{option} lists {len(self.values):,} zones, but there are {len(names):,}. "
                    "Give an entry for each, or a mapping by name for some."
                )
            return ByZone(self.values, names)
        values = with_known_keys(dict(zip(self.names, self.values, strict=True)), names, option)
        known = set(names)
        if unknown := [name for name in values if name not in known]:
            raise ValueError(
                f"{option} names {unknown[0]!r}, which is no zone. The zones are {listed(names)}."
            )
        return ByZone([values.get(name) for name in names], names)


def read_by_zone(given: Any, option: str) -> ByZone:
    """From a sequence, a mapping, a Series, or a table with a row for each zone."""
    if hasattr(given, "columns"):
        rows = [dict(zip(given.columns, row, strict=True)) for row in given.to_numpy(object)]
        pairs = list(zip(given.index, rows, strict=True))
    elif hasattr(given, "items"):
        pairs = list(given.items())
    elif isinstance(given, Iterable) and not isinstance(given, str | set | frozenset):
        pairs = list(enumerate(given))
    else:
        raise TypeError(
            f"{option} must have an entry for each zone: a list, or a mapping by the zones' names. "
            f"It is {given!r}."
        )
    if not pairs:
        raise ValueError(f"{option} is empty. Give an entry for each zone.")
    names, values = [plain(name) for name, _ in pairs], [value for _, value in pairs]
    for name, count in Counter(names).items():
        if count > 1 or is_missing(name):
            fault = f"the zone {name!r} more than once" if count > 1 else "a zone with no name"
            raise ValueError(f"{option} lists {fault}. Give each zone a name of its own.")
    if not hasattr(given, "items"):
        return ByZone(values, None)
    if any(printed(name) == "" for name in names):
        warn(f"{option} lists a zone whose name is blank. Name it, or leave it out.")
    elif twins := first_alike(names, printed):
        warn(
            f"{option} lists {listed(twins)}, which print alike but count as different zones. If "
            "they are one, merge their entries."
        )
    return ByZone(values, names)


def with_known_keys(
    entries: dict[Hashable, _Entry], known: list[Hashable], option: str
) -> dict[Hashable, _Entry]:
    """A known name that has no entry takes that of its only lookalike."""
    lacking = [name for name in known if name not in entries]
    exact = set(known)
    changes = respellings((key for key in entries if key not in exact), lacking)
    claims = Counter(changes.values())
    changes = {key: name for key, name in changes.items() if claims[name] == 1}
    warn_of_respellings(changes, option)
    return {changes.get(key, key): value for key, value in entries.items()}
