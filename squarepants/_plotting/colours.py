"""Colours that tell zones apart, and that stay with a zone from one plan to the next.

Each zone *wishes* for a colour, which follows from its name alone. It gets that colour unless
another zone is in the way. A plan that was made from a former one works out the former colours in
the same way, and its zones wish for those.
"""

import re
import zlib
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from squarepants._curves.convex.corners import PictureStyle
from squarepants._plotting.given_colours import colours_by_name, colours_in_order
from squarepants._plotting.neighbours import neighbour_lists, pairs_of_rows, pairs_of_shapes
from squarepants._plotting.palettes import (
    contrasts_of,
    depth_colormap,
    is_list,
    own_colours,
    rgba,
    shade_shares,
    shaded,
    with_shades,
)
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import split_by
from squarepants._validation.aliases import ColormapLike, Colors
from squarepants._validation.names import Keys
from squarepants._validation.options import Style
from squarepants._validation.spellings import printed

MOST_IN_LEGEND = 20
"""Up to so many zones all differ in colour."""

_MOST_DISTINCT = 10
"""So many colours at the start of a palette differ most, and so are used up first."""

_ENOUGH_CONTRAST = 0.25
"""Neighbours whose colours differ by less are hard to tell apart."""

_AMPLE_CONTRAST = 0.45
"""Beyond this, neighbours gain nothing."""

_ANY_CONTRAST = 1e-9
_NO_WISH = -1

_ADDED_ZONE = re.compile(r"new \d+")


class Appearance(NamedTuple):
    """The options that static maps and web maps share."""

    cmap: ColormapLike | None = None
    color: Colors | None = None  # one for all shapes, one for each, or a mapping by name
    alpha: float | None = None  # of the fill
    legend: bool = False
    annotate: bool = False

    def by_size(self, sizes: Ints, largest: int) -> Floats:
        """A row of RGBA for each marker, by the logarithm of its number of rows."""
        if self.color is not None and colours_by_name(self.color) is not None:
            raise ValueError("Markers have no names. Give one color, or a cmap for their sizes.")
        if self.color is not None:
            return colours_in_order(self.color, 1).repeat(len(sizes), axis=0)
        return depth_colormap(self.cmap)(np.log(sizes) / np.log(max(largest, 2)))

    @property
    def lists_colours(self) -> bool:
        """Whether `color` has an entry for each shape in order, so that none may be left out."""
        if self.color is None or colours_by_name(self.color) is not None:
            return False
        return len(rgba(self.color)) > 1

    @staticmethod
    def outline_style(padding: float | None = None, margin: float | None = None) -> Style:
        """That of outlines which are made for a picture."""
        return PictureStyle(padding=padding, margin=margin)


class Plan(NamedTuple):
    """The zone of each point, now and in the plan that this one was made from."""

    xy: Floats
    zones: Keys
    before: Keys | None


def zone_colours(count: int, cmap: ColormapLike | None, shapes: Objects | None) -> Floats:
    """A row of RGBA for each shape. They take the colours in order, but neighbours differ."""
    are_many = shapes is not None and count > MOST_IN_LEGEND
    pairs = pairs_of_shapes(shapes) if shapes is not None and are_many else _no_pairs()
    colouring = _Colouring(own_colours(cmap), count, pairs)
    return colouring.completed(np.arange(count, dtype=np.int64) % colouring.usual)


def plan_colours(plan: Plan, cmap: ColormapLike | None, shapes: Objects) -> Floats:
    """A row of RGBA for each zone, by its name. A list of colours is dealt out in label order."""
    names = plan.zones.names
    if is_list(cmap):
        return zone_colours(len(names), cmap, shapes)
    base = own_colours(cmap)
    if plan.before is None:
        wishes = _choices_by_name(plan.xy, plan.zones, base)
    else:
        former = dict(
            zip(plan.before.names, _choices_by_name(plan.xy, plan.before, base), strict=True)
        )
        wishes = np.array([former.get(name, _NO_WISH) for name in names], np.int64)
    colouring = _Colouring(base, len(names), pairs_of_shapes(shapes), wishes.max(initial=0) + 1)
    colouring.grant(wishes, _ANY_CONTRAST)
    return colouring.completed(_wishes_of(names, len(base)))


def shades_within(colours: Floats, parents: Ints, shapes: Objects) -> Floats:
    """For each shape, a shade of its parent's colour. Neighbours in one parent differ."""
    pairs = pairs_of_shapes(shapes)
    neighbours = neighbour_lists(pairs[:, parents[pairs[0]] == parents[pairs[1]]], len(shapes))
    shares = np.zeros(len(shapes))
    for family in split_by(parents, len(colours)):
        most_neighbours = max((len(neighbours[shape]) for shape in family), default=0)
        shades = shade_shares(max(min(len(family), MOST_IN_LEGEND), most_neighbours + 1))
        uses = np.zeros(len(shades), np.int64)
        for shape in family:
            earlier = neighbours[shape][neighbours[shape] < shape]
            contrast = abs(shades - shares[earlier, None]).min(axis=0, initial=_ENOUGH_CONTRAST)
            if len(family) <= MOST_IN_LEGEND:
                contrast[uses > 0] = 0
            choice = np.lexsort((uses, -contrast))[0]
            shares[shape] = shades[choice]
            uses[choice] += 1
    return shaded(colours[parents], shares)


def _no_pairs() -> Ints:
    return np.empty((2, 0), np.int64)


def _wishes_of(names: Sequence[Hashable], colours: int) -> Ints:
    """A whole number counts through the colours, and any other name goes by its checksum."""
    for_numbers = colours if len(names) <= colours else max(colours, MOST_IN_LEGEND)
    for_words = min(colours, _MOST_DISTINCT) if len(names) <= MOST_IN_LEGEND else for_numbers
    wishes = np.empty(len(names), np.int64)
    for i, name in enumerate(names):
        text = str(printed(name))
        if text.isdecimal():
            wishes[i] = int(text) % for_numbers
        else:
            wishes[i] = zlib.crc32(text.encode(errors="replace")) % for_words
    return wishes


def _choices_by_name(xy: Floats, zones: Keys, base: Floats) -> Ints:
    """Each zone's place in the palette. Neither the zones' order nor their shapes matter."""
    in_order = sorted(zones.names, key=lambda name: (len(str(name)), str(name)))
    added = [name for name in in_order if _ADDED_ZONE.fullmatch(str(name))]
    original = [name for name in in_order if not _ADDED_ZONE.fullmatch(str(name))]
    names = original + added
    pairs = _no_pairs()
    if len(names) > MOST_IN_LEGEND:
        pairs = pairs_of_rows(xy, zones.positions_in(names))
    # Zones that were added choose after the others have, as they did when they were added.
    choices = np.empty(0, np.int64)
    stages = range(len(original), min(len(names), MOST_IN_LEGEND + 1))
    for count in sorted({len(original), *stages, len(names)}):
        own_pairs = pairs[:, pairs.max(axis=0) < count] if count > MOST_IN_LEGEND else _no_pairs()
        colouring = _Colouring(base, count, own_pairs)
        colouring.grant(
            np.pad(choices, (0, count - len(choices)), constant_values=_NO_WISH), _ANY_CONTRAST
        )
        colouring.completed(_wishes_of(names[:count], len(base)))
        choices = colouring.choice
    place = {name: i for i, name in enumerate(names)}
    return choices[[place[name] for name in zones.names]]


class _Colouring:
    """A greedy colouring of a graph, in which the zones choose in order."""

    def __init__(self, base: Floats, count: int, pairs: Ints, least: int = 0) -> None:
        self._neighbours = neighbour_lists(pairs, count)
        self.usual = max(len(base), MOST_IN_LEGEND)  # further shades are a last resort
        most_neighbours = max(map(len, self._neighbours), default=0)
        self._palette = with_shades(base, max(self.usual, most_neighbours + 1, least))
        self._given = len(base)
        self._contrasts = contrasts_of(self._palette)
        self._all_differ = count <= self.usual
        self._uses = np.zeros(len(self._palette), np.int64)
        self.choice = np.full(count, -1, np.int64)

    def grant(self, wishes: Ints, least_contrast: float) -> None:
        """Give zones the colours they wish for, if those differ enough from their neighbours'.

        The first to wish for a colour gets it in any case, however many zones there are.
        """
        waiting = np.flatnonzero((self.choice < 0) & (wishes != _NO_WISH)).tolist()
        for zone in waiting:
            if self._uses[wishes[zone]] == 0:
                self._give(zone, wishes[zone])
        for zone in waiting:
            if self.choice[zone] < 0 and self._contrast_for(zone)[wishes[zone]] >= least_contrast:
                self._give(zone, wishes[zone])

    def completed(self, wishes: Ints) -> Floats:
        """Give every other zone its wish, or else the next colour that stands out.

        Returns a row of RGBA for each zone.
        """
        self.grant(wishes, _ENOUGH_CONTRAST)
        if self._all_differ and len(self.choice) > _MOST_DISTINCT:
            # With a second wish of its own, a zone seldom depends on what others are left with.
            self.grant((wishes + _MOST_DISTINCT) % self.usual, _ENOUGH_CONTRAST)
        places = np.arange(len(self._palette), dtype=np.int64)
        is_last_resort = places >= self.usual
        is_added_shade = (places >= self._given) & self._all_differ
        is_less_distinct = (places >= _MOST_DISTINCT) & self._all_differ
        for zone in np.flatnonzero(self.choice < 0).tolist():
            contrast = self._contrast_for(zone)
            steps = (places - wishes[zone]) % self.usual
            faults = (
                contrast == 0,
                is_last_resort,
                is_added_shade,
                is_less_distinct,
                -contrast,
                steps,
            )
            self._give(zone, np.lexsort(faults[::-1])[0])
        return self._palette[self.choice]

    def _contrast_for(self, zone: int) -> Floats:
        """Of each colour with the zone's neighbours, up to ample; 0 if the zone may not have it."""
        if self._all_differ:
            return np.where(self._uses > 0, 0.0, _AMPLE_CONTRAST)
        adjacent = self.choice[self._neighbours[zone]]
        return self._contrasts[adjacent[adjacent >= 0]].min(axis=0, initial=_AMPLE_CONTRAST)

    def _give(self, zone: int, colour: int) -> None:
        self.choice[zone] = colour
        self._uses[colour] += 1
