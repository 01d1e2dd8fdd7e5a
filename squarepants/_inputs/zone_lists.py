"""Read an option that has an entry for each zone, such as shares or depots."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from squarepants._inputs.names import is_missing, plain


class ByZone(NamedTuple):
    """A value for each zone, and the zones' names if they came with any."""

    values: list[Any]
    names: list[Any] | None

    def name(self, zone: int) -> Any:
        return zone if self.names is None else self.names[zone]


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
    return ByZone(values, names if hasattr(given, "items") else None)
