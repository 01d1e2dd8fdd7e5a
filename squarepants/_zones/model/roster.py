"""Decide how many zones there are and what they are called, and find those that rows name."""

import itertools
import numbers
from collections.abc import Hashable, Iterator

from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Ints
from squarepants._validation.aliases import RowRule
from squarepants._validation.coordinates import refuse
from squarepants._validation.names import Keys, respelled
from squarepants._validation.spellings import first_alike, folded, listed, respellings
from squarepants._zones.model.zone_lists import ByZone


def naming_option(lists: dict[str, ByZone]) -> str | None:
    """The first of the lists that names the zones."""
    return next((option for option, given in lists.items() if given.names is not None), None)


def roster(
    counts: tuple[int, ...], lists: dict[str, ByZone], current: Keys | None, fixed: Keys | None
) -> tuple[tuple[int, ...], list[Hashable] | None]:
    """The number of zones, and their names if they have any."""
    source = "k"
    for option, given in lists.items():
        if counts and counts[-1] != len(given.values):
            raise ValueError(
                f"{option} lists {len(given.values):,} zones, but {source} gives {counts[-1]:,}. "
                + ("Leave k out." if source == "k" else "Make them agree.")
            )
        counts, source = (len(given.values),), option
    if naming := naming_option(lists):
        return counts, lists[naming].names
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
        remedy = "To drop zones, name those that stay, as in shares={'north': 1, 'south': 1}."
        if lookalikes := first_alike(known, folded):
            remedy = f"If {listed(lookalikes)} are one zone, write it in one way. {remedy}"
        raise ValueError(
            f"{option} has {len(known):,} zones, but {source} gives {counts[-1]:,}. {remedy}"
        )
    return counts, _with_new_names(known, max(counts, default=len(known)))


def _with_new_names(names: list[Hashable], count: int) -> list[Hashable]:
    fresh: Iterator[Hashable]
    numbered = [name for name in names if type(name) is int]
    if len(numbered) == len(names):
        fresh = itertools.count(max(numbered, default=-1) + 1)
    else:
        taken = set(names)
        fresh = (name for i in itertools.count(1) if (name := f"new {i}") not in taken)
    return [*names, *itertools.islice(fresh, count - len(names))]


def warn_if_plan_is_lost(current: Keys, names: list[Hashable], option: str) -> None:
    """Zones may be dropped and added, but to replace most of them suggests unmatched names."""
    kept = set(names).intersection(current.names)
    dropped = [name for name in current.names if name not in kept]
    added = [name for name in names if name not in kept]
    numbered = names == list(range(len(names)))
    mostly_replaced = len(kept) < min(len(dropped), len(added))
    if not (mostly_replaced or (numbered and dropped and added)):
        return
    moved = int(((current.positions_in(names) < 0) & (current.codes >= 0)).sum())
    remedy = f"To keep today's zones, give {option} their names"
    if numbered:
        remedy += ", as with set_index: a table's default index names the zones 0, 1 and so on"
    warn(
        f"The zones {listed(dropped)} of current match none of {option}, which has "
        f"{listed(added)} instead. So they are dropped, and their {moved:,} rows all move. "
        f"{remedy}."
    )


def read_fixed(values: RowRule | Keys, rows: int, names: list[Hashable]) -> Keys:
    """A number may be a zone's name or its position, so `fixed_zones` is left to match those."""
    words = [name for name in names if not str(folded(name)).isdigit()]
    return Keys.read(values, rows, "fixed", words)


def fixed_zones(fixed: Keys, names: list[Hashable] | None, counts: tuple[int, ...]) -> Ints:
    """Each row's zone, which it gives by name; or by position, unless the names are numbers."""
    if not counts:
        raise ValueError("fixed needs to know the zones. Give k, shares or capacities with it.")
    names = names or list(range(counts[-1]))
    if _goes_by_position(fixed, names):
        fixed = fixed.renamed(dict(enumerate(names)))
    fixed = respelled(fixed, names, "fixed")
    zones = fixed.positions_in(names)
    if (lost := (zones < 0) & (fixed.codes >= 0)).any():
        name = fixed.names[fixed.codes[lost.argmax()]]
        known = ", ".join(map(repr, names[:12]))
        if len(names) > 12:
            known += ", …"
        refuse(lost, f"is fixed to {name!r}, which is no zone", f"The zones are {known}.")
    return zones


def _goes_by_position(fixed: Keys, names: list[Hashable]) -> bool:
    """Where zones are called "1" and "2", the number 1 is a name, unless only positions fit."""
    if any(isinstance(name, numbers.Number) for name in names):
        return False
    given = [name for name in fixed.names if isinstance(name, numbers.Number)]
    as_names = respellings(given, names)
    if not as_names:
        return True
    positions = set(range(len(names)))
    if len(as_names) == len(given) or not positions.issuperset(given):
        return False
    stranger = next(number for number in given if number not in as_names)
    warn(
        f"fixed has {stranger!r}, which is no zone's name, so its numbers are read as positions "
        f"from 0 among the zones {listed(names)}. To go by name, give them as text."
    )
    return True
