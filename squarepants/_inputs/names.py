"""Read a name of any type for each row."""

import contextlib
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
            codes = [-1 if is_missing(v) else place.setdefault(v, len(place)) for v in values]
            found = place
    except TypeError as error:
        raise TypeError(f"The values of {option} must be names or numbers ({error}).") from None
    names = list(map(plain, found))
    # Missing values turn a column of integers into one of floats.
    if all(isinstance(name, float) and name.is_integer() for name in names):
        names = [round(name) for name in names]
    return Keys(np.asarray(codes, np.int64), names)


def is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA
        return True


def plain(name: Any) -> Any:
    return name.item() if isinstance(name, np.number | np.bool_ | np.str_) else name
