"""Read a name of any type for each row, as a spreadsheet may have it.

The rows are numbered by their values first, so that all else is done once for each distinct name.
A blank is a missing value. Twins become one name, and lookalikes stay two, each with a warning;
`spellings` defines both.
"""

import contextlib
from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Ints
from squarepants._validation.factorizing import factorize
from squarepants._validation.spellings import (
    alike,
    fold,
    listed,
    printed,
    respellings,
)

_PLACEHOLDERS = frozenset(["nan", "NaN", "<NA>", "NaT", "None", "NULL", "N/A", "n/a", "#N/A"])
"""What programs write into a cell that has no value."""


class Keys(NamedTuple):
    """Row i has the name ``names[codes[i]]``, or none if its code is −1."""

    codes: Ints
    names: list[Any]

    @classmethod
    def read(
        cls,
        values: Any,
        rows: int,
        option: str,
        known: Sequence[Hashable] = (),
        *,
        missing_is_group: bool = False,
    ) -> "Keys":
        """From a value for each row, or a mapping by position, with names in order of appearance.

        `known` are names that the caller has listed elsewhere. They stay as they are, and their
        lookalikes are read as them. If `missing_is_group`, blanks add a group, and get a warning.
        """
        if isinstance(values, Keys):
            return values
        if isinstance(values, Mapping):
            values = _by_position(values, rows, option)
        _check_shape(values, rows, option)
        try:
            keys = cls(*factorize(values))
        except TypeError as error:
            raise TypeError(f"The values of {option} must be names or numbers ({error}).") from None
        keys = respelled(_with_integers(keys), known, option)
        if any(issubclass(kind, str) for kind in set(map(type, keys.names))):
            keys = _with_integers(_tidied(keys, set(known), option, missing_is_group))
        return keys

    def sorted(self) -> "Keys":
        """With the names in order, if they have one."""
        with contextlib.suppress(TypeError):
            names = sorted(self.names)
            return Keys(self.positions_in(names), names)
        return self

    def positions_in(self, names: Sequence[Hashable]) -> Ints:
        """Of each row's name, or −1."""
        place = {name: i for i, name in enumerate(names)}
        return np.array([*(place.get(name, -1) for name in self.names), -1], np.int64)[self.codes]

    def sizes(self) -> Ints:
        """The number of rows with each name."""
        return np.bincount(self.codes + 1, minlength=len(self.names) + 1)[1:]

    def renamed(self, changes: Mapping[Hashable, Hashable]) -> "Keys":
        """Names that become equal merge, and one that becomes None is missing."""
        if not changes:
            return self
        after = [changes.get(name, name) for name in self.names]
        names = [name for name in dict.fromkeys(after) if name is not None]
        return Keys(Keys(self.codes, after).positions_in(names), names)


def respelled(keys: Keys, known: Sequence[Hashable], option: str) -> Keys:
    """With the known names in place of their lookalikes."""
    changes = respellings(keys.names, known)
    warn_of_respellings(changes, option)
    return keys.renamed(changes)


def warn_of_respellings(changes: Mapping[Hashable, Hashable], option: str) -> None:
    if changes:
        warn(
            f"In {option}, {listed(list(changes))} {'is' if len(changes) == 1 else 'are'} read as "
            f"{listed(list(changes.values()))}. They differ only in spaces, in letter case, or as "
            "numbers and text do. Write each name in one way."
        )


def warn_of_lost_labels(lost: list[Hashable], unmatched: list[Hashable], option: str) -> None:
    """`option` has entries for the `lost` labels, which no row has, and none for the `unmatched`.

    A plan or a grouping may cover more than the frame, but a rule for a row needs that row.
    """
    meant = respellings(lost, unmatched)
    if option in ("current", "by"):
        lost = list(meant)
    if lost:
        hint = f" The frame has {listed(list(meant.values()))}." if meant else ""
        warn(
            f"The frame's index lacks {len(lost):,} of the labels of {option}: {listed(lost)}. "
            f"Their entries are ignored.{hint} Mend the labels, or drop those entries."
        )


def _by_position(values: Mapping[Hashable, Hashable], rows: int, option: str) -> list[Hashable]:
    by_row: list[Hashable] = [None] * rows
    for row, name in values.items():
        if not isinstance(row, int | np.integer) or not 0 <= row < rows:
            raise ValueError(
                f"{option} has the key {row!r}, which is not the position of a row. "
                f"Those are 0 to {rows - 1:,}."
            )
        by_row[row] = name
    return by_row


def _check_shape(values: Any, rows: int, option: str) -> None:
    if isinstance(values, Set):
        raise TypeError(f"{option} must have a value for each row, and a set has no order.")
    if isinstance(values, str) or not hasattr(values, "__len__"):
        raise TypeError(f"{option} must have a value for each row, not just {values!r}.")
    flat = getattr(values, "ndim", 1) == 1
    if len(values) != rows or not flat:
        raise ValueError(
            f"{option} must have one value for each of the {rows:,} rows, not {len(values):,} "
            f"{'' if flat else 'rows of '}values."
        )


def _with_integers(keys: Keys) -> Keys:
    """Missing values turn a column of integers into one of floats."""
    if all(isinstance(name, float) and name.is_integer() for name in keys.names):
        return Keys(keys.codes, [round(name) for name in keys.names])
    return keys


def _tidied(keys: Keys, known: Collection[Hashable], option: str, missing_is_group: bool) -> Keys:
    """Without blanks and twins."""
    forms = [printed(name) for name in keys.names]
    blanks = [
        name
        for name, form in zip(keys.names, forms, strict=True)
        if form == "" and name not in known
    ]
    twins = _twins(keys, forms, known)
    warn_of_respellings(twins, option)
    tidy = keys.renamed({**twins, **dict.fromkeys(blanks)})
    if blanks and missing_is_group:
        count = int((tidy.codes < 0).sum() - (keys.codes < 0).sum())
        warn(
            f"{option} is blank in {count:,} of {len(keys.codes):,} rows. A blank is a missing "
            "value, and rows with those are one more group. Fill them in if they belong to another."
        )
    if tidy is not keys:
        forms = [printed(name) for name in tidy.names]
    _warn_of_doubtful_names(tidy, forms, known, option)
    return tidy


def _twins(
    keys: Keys, forms: list[Hashable], known: Collection[Hashable]
) -> dict[Hashable, Hashable]:
    """The spelling that each twin gives way to."""
    sets = [codes for codes in alike(forms) if forms[codes[0]] != ""]
    if not sets:
        return {}
    sizes = keys.sizes()
    is_text = np.array([isinstance(name, str) for name in keys.names])
    mostly_text = 2 * sizes[is_text].sum() > sizes.sum()

    def merit(code: int) -> tuple[bool, bool, int]:
        is_trim = not is_text[code] or keys.names[code] == forms[code]
        return is_trim, is_text[code] == mostly_text, sizes[code]

    changes = {}
    for codes in sets:
        best = max(codes, key=merit)
        for code in codes:
            if code != best and keys.names[code] not in known:
                changes[keys.names[code]] = keys.names[best]
    return changes


def _warn_of_doubtful_names(
    keys: Keys, forms: list[Hashable], known: Collection[Hashable], option: str
) -> None:
    """Lookalikes and placeholders. They may be meant, so they stay."""
    lookalikes = [
        codes
        for codes in alike([fold(form) for form in forms])
        if not all(keys.names[code] in known for code in codes)
    ]
    if lookalikes:
        one, other = lookalikes[0][:2]
        sizes = keys.sizes()
        more = f" ({len(lookalikes) - 1:,} more like it)" if len(lookalikes) > 1 else ""
        warn(
            f"{option} has {keys.names[one]!r} in {sizes[one]:,} of its rows and "
            f"{keys.names[other]!r} in {sizes[other]:,}{more}. They differ only in letter case or "
            "zeros, and count as two names. If they are one, write it in one way."
        )
    if placeholders := sorted(_PLACEHOLDERS.intersection(forms).difference(known)):
        warn(
            f"{option} has the text {listed(placeholders)}, which counts as a name. If it stands "
            "for a missing value, put None or a blank in its place."
        )
