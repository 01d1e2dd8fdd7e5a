"""Read names of any type: those of groups, given by row, and those of zones, given as keys."""

import contextlib
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from squarepants._structures.arrays import Ints


class Keys(NamedTuple):
    """Row i has the name ``names[codes[i]]``, or none if its code is −1."""

    codes: Ints
    names: list[Any]

    def sorted(self) -> "Keys":
        """With the names in order, if they have one."""
        with contextlib.suppress(TypeError):
            names = sorted(self.names)
            return Keys(self.positions_in(names), names)
        return self

    def positions_in(self, names: list[Any]) -> Ints:
        """Of each row's name, or −1."""
        place = {name: i for i, name in enumerate(names)}
        return np.array([*(place.get(name, -1) for name in self.names), -1], np.int64)[self.codes]


def read_keys(values: Any, rows: int, option: str) -> Keys:
    """The names are in order of appearance."""
    if isinstance(values, Keys):
        return values
    if isinstance(values, str) or not hasattr(values, "__len__"):
        raise TypeError(f"{option} must have a value for each row, not just {values!r}.")
    if len(values) != rows or getattr(values, "ndim", 1) != 1:
        raise ValueError(
            f"{option} must have one value for each of the {rows:,} rows, not {len(values):,} "
            f"{'' if getattr(values, 'ndim', 1) == 1 else 'rows of '}values."
        )
    try:
        if hasattr(values, "factorize"):
            codes, found = values.factorize()
        else:
            place: dict[Any, int] = {}
            if isinstance(values, np.ndarray) and values.dtype.kind not in "mM":
                values = values.tolist()
            codes = [-1 if _is_missing(v) else place.setdefault(v, len(place)) for v in values]
            found = place
    except TypeError as error:
        raise TypeError(f"The values of {option} must be names or numbers ({error}).") from None
    names = list(map(_plain, found))
    # Missing values turn a column of integers into one of floats.
    if all(isinstance(name, float) and name.is_integer() for name in names):
        names = [round(name) for name in names]
    return Keys(np.asarray(codes, np.int64), names)


def _is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA
        return True


def _plain(name: Any) -> Any:
    return name.item() if isinstance(name, np.number | np.bool_ | np.str_) else name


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
    names, values = [_plain(name) for name, _ in pairs], [value for _, value in pairs]
    for name, count in Counter(names).items():
        if count > 1 or _is_missing(name):
            fault = f"the zone {name!r} more than once" if count > 1 else "a zone with no name"
            raise ValueError(f"{option} lists {fault}. Give each zone a name of its own.")
    return ByZone(values, names if hasattr(given, "items") else None)
