"""Tell when two names may be one, as cells of a spreadsheet often are.

Names are *twins* if they print alike: they differ only in spaces, in the encoding of an accent, or
as a number does from its text. Nobody means two things by those. They are *lookalikes* if they also
differ in letter case or in zeros that leave a whole number the same. Those can be two real codes.
"""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:\.0+)?")
_MOST_LISTED = 6


def plain(name: Hashable) -> Hashable:
    """Python's own scalar in place of NumPy's."""
    return name.item() if isinstance(name, np.number | np.bool_ | np.str_) else name


def is_missing(name: object) -> bool:
    try:
        return name is None or bool(name != name)
    except TypeError:  # pandas.NA
        return True


def printed(name: Hashable) -> Hashable:
    """What twins have in common. For a blank, it is the empty text."""
    if isinstance(name, str):
        if not name.isascii():
            name = unicodedata.normalize("NFC", name.translate(_INVISIBLE))
        return " ".join(name.split())
    if isinstance(name, float) and name.is_integer():
        return str(int(name))
    return str(name) if isinstance(name, int | float) else name


def folded(name: Hashable) -> Hashable:
    """What lookalikes have in common."""
    return fold(printed(name))


def fold(text: Hashable) -> Hashable:
    """The folded form of a name that is in its printed form already."""
    if not isinstance(text, str):
        return text
    number = text[:1].isdigit() and _WHOLE_NUMBER.fullmatch(text)
    return number[1] if number else text.casefold()


def alike(forms: Sequence[Hashable]) -> list[list[int]]:
    """The positions of each form that occurs more than once."""
    if len(set(forms)) == len(forms):
        return []
    positions: dict[Hashable, list[int]] = {}
    for position, form in enumerate(forms):
        positions.setdefault(form, []).append(position)
    return [own for own in positions.values() if len(own) > 1]


def first_alike(names: Sequence[Hashable], form: Callable[[Hashable], Hashable]) -> list[Hashable]:
    """The first names that have one form, or none."""
    sets = alike([form(name) for name in names])
    return [names[position] for position in sets[0]] if sets else []


def respellings(names: Iterable[Hashable], known: Sequence[Hashable]) -> dict[Hashable, Hashable]:
    """For each name that is not known, its only twin that is, or else its only lookalike."""
    found: dict[Hashable, Hashable] = {}
    exact = set(known)
    strangers = [name for name in names if name not in exact] if known else []
    for form in (folded, printed) if strangers else ():
        candidates: dict[Hashable, list[Hashable]] = {}
        for name in known:
            candidates.setdefault(form(name), []).append(name)
        for name in strangers:
            matches = candidates.get(form(name), [])
            if len(matches) == 1:
                found[name] = matches[0]
    return found


def listed(names: Sequence[Hashable]) -> str:
    """The first few, for a message."""
    more = ", …" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(repr, names[:_MOST_LISTED])) + more
