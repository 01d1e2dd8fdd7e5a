"""Read the `color` that a caller gives: one for all, a list, or a mapping by name."""

from collections.abc import Hashable, Sequence

import numpy as np

from squarepants._plotting.palettes import rgba
from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Floats
from squarepants._validation.aliases import Color, Colors
from squarepants._validation.spellings import is_missing, listed, plain, respellings

NO_COLOUR = (0.7, 0.7, 0.7, 1.0)

ColoursByName = dict[Hashable, Color]


def colours_by_name(color: Colors) -> ColoursByName | None:
    """Those of a mapping or a Series; None for anything else."""
    if not hasattr(color, "items"):
        return None
    by_name: ColoursByName = {}
    for name, colour in color.items():
        if not np.array_equal(by_name.setdefault(plain(name), colour), colour):
            raise ValueError(f"color gives {name!r} two colours. Give each name once.")
    return by_name


def colours_in_order(color: Colors, count: int) -> Floats:
    """A row of RGBA for each of `count` shapes."""
    colours = rgba(color)
    if len(colours) not in (1, count):
        raise ValueError(f"color must be one colour or {count}, not {len(colours)}. Or use cmap.")
    return np.broadcast_to(colours, (count, 4)).copy()


def colours_of_names(by_name: ColoursByName, names: Sequence[Hashable]) -> Floats:
    """A row of RGBA for each name. One that is left out is grey.

    Spare colours are no fault, since one mapping may serve several plans.
    """
    respelled = respellings(by_name, names)
    by_name = {respelled.get(name, name): colour for name, colour in by_name.items()} | {
        name: colour for name, colour in by_name.items() if name not in respelled
    }
    known = set(names)
    spare = [name for name in by_name if name not in known]
    left_out = [name for name in names if name not in by_name]
    if spare and left_out:
        fault = f"color goes by name. It has {listed(spare)}, and none for {listed(left_out)}"
        remedy = "Use those names, or give a list to go by position."
        if len(spare) == len(by_name):
            raise ValueError(f"{fault}. {remedy}")
        warn(f"{fault}, which are grey. {remedy}")
    colours = np.tile(NO_COLOUR, (len(names), 1))
    for i, name in enumerate(names):
        if name in by_name:
            colours[i] = _one_colour(name, by_name[name])
    return colours


def _one_colour(name: Hashable, colour: Color) -> Floats:
    if not np.iterable(colour) and is_missing(colour):
        return np.array(NO_COLOUR, np.float64)
    try:
        return rgba([colour])[0]
    except (ValueError, TypeError):
        raise ValueError(
            f"color gives {name!r} the value {colour!r}, which is no colour. Use one that "
            "Matplotlib knows, such as 'red' or '#1f77b4'."
        ) from None
