"""What a map of a hierarchy or of zones shows."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from squarepants._plotting.captions import Caption, caption_within, format_loads, nested_captions
from squarepants._plotting.colours import (
    MOST_IN_LEGEND,
    Appearance,
    Plan,
    plan_colours,
    shades_within,
    zone_colours,
)
from squarepants._plotting.detail import legible_clusters, on_paper
from squarepants._plotting.given_colours import (
    NO_COLOUR,
    ColoursByName,
    colours_by_name,
    colours_in_order,
    colours_of_names,
)
from squarepants._plotting.palettes import depth_colormap
from squarepants._spaces.antimeridian import in_wgs84
from squarepants._spaces.datum import Datum
from squarepants._spaces.map_edge import in_one_piece
from squarepants._spaces.registry import as_drawn
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.groups import split_by
from squarepants._structures.trees import Layout
from squarepants._validation.names import Keys
from squarepants._validation.options import Options

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_NAME = 30
_DARK = (0.15, 0.15, 0.15, 1.0)


class Tier(NamedTuple):
    """A coarser level of a map, such as the regions that its zones make up."""

    shapes: Objects
    names: Sequence[Hashable]
    holders: Ints  # for each of the scene's own shapes, the one that holds it
    labels: Ints  # each point's shape, or −1
    lends_colour: bool  # whether the shapes within one of these take shades of its colour


class Colouring(NamedTuple):
    """Rows of RGBA."""

    shapes: Floats
    coarsest: Floats | None = None  # of the first tier, if the shapes have shades of those


class LegendEntry(NamedTuple):
    colour: Floats
    text: str


class Scene(NamedTuple):
    """Points, and polygons around them: either nested clusters, or one for each label."""

    shapes: Objects
    depths: Ints  # of the shapes; all 0 unless they are nested
    points: Floats  # in the coordinates of `space`
    labels: Ints | None = None  # each point's shape, or −1; None if the shapes are nested
    space: str = "euclidean"
    curvature: float = Options.curvature
    datum: Datum = Datum()
    note: str = ""  # says what is left out
    names: Sequence[Hashable] | None = None  # of the shapes
    loads: Floats | None = None  # labels × loads
    depots: Floats = np.empty((0, 2))  # one for each label, or none
    moved: Ints = np.empty(0, np.int64)  # the points that changed zone
    before: Keys | None = None  # each point's zone in the plan that this one was made from
    texts: Sequence[str] | None = None  # the captions, if they are not the names and loads
    tiers: tuple[Tier, ...] = ()  # the coarsest first

    @property
    def nested(self) -> bool:
        return self.labels is None

    @property
    def deepest(self) -> int:
        return int(self.depths.max(initial=1))

    @property
    def turn(self) -> float:
        """The width after which the map repeats."""
        return self.datum.turn if self.space == "lonlat" else math.inf

    @property
    def aspect(self) -> float:
        """In lon/lat, that which keeps shapes true at the middle latitude."""
        if self.space != "lonlat" or len(self.points) == 0:
            return 1.0
        latitudes = self.points[:, 1]
        middle = math.tau / self.turn * (latitudes.min() + latitudes.max()) / 2
        return 1 / max(math.cos(middle), 0.1)

    def within(
        self,
        shapes: Objects,
        names: Sequence[Hashable],
        holders: Ints,
        labels: Ints,
        *,
        lends_colour: bool,
    ) -> Scene:
        """With one more tier, which is finer than those that it has."""
        return self._replace(
            tiers=(*self.tiers, Tier(shapes, names, holders, labels, lends_colour))
        )

    def all_shapes(self) -> Objects:
        """The scene's own, and then those of each tier."""
        return np.concatenate([self.shapes, *(tier.shapes for tier in self.tiers)])

    def with_shapes(self, all_shapes: Objects) -> Scene:
        """With `all_shapes` as they are drawn."""
        sizes = [len(self.shapes), *(len(tier.shapes) for tier in self.tiers)]
        own, *coarser = np.split(all_shapes, np.cumsum(sizes[:-1], dtype=np.int64))
        tiers = (
            tier._replace(shapes=shapes) for tier, shapes in zip(self.tiers, coarser, strict=True)
        )
        return self._replace(shapes=own, tiers=tuple(tiers))

    def legible(
        self, children: Ints, layout: Layout, ax: Axes | None, figsize: tuple[float, float] | None
    ) -> Flags:
        """Which nodes of a tree on the points can be told apart on `ax`, or on a new figure."""
        xy = self.marks()[: len(self.points)]
        if len(xy) == 0:
            return np.empty(0, np.bool_)
        if self.space == "lonlat" and (ax is None or not ax.has_data()):
            _, xy = in_one_piece(np.empty(0, object), xy, self.turn)
        return legible_clusters(*on_paper(xy, self.aspect, ax, figsize), children, layout)

    def marks(self) -> Floats:
        """The points, and then the depots, in the coordinates of the shapes."""
        xy, _ = as_drawn(self.points, Options(space=self.space, curvature=self.curvature))
        return np.concatenate([xy, self.depots])

    def on_earth(self, *, centred: bool) -> tuple[Objects, Floats] | None:
        """`all_shapes` and the marks in WGS 84, or None if they are not places on Earth.

        If `centred`, a region across the antimeridian is moved to one side of it.
        """
        is_projected = self.space == "euclidean" and self.datum.crs is not None
        if self.space != "lonlat" and not is_projected:
            return None
        placed = in_wgs84(self.all_shapes(), self.marks(), self.datum)
        if placed is None or not centred:
            return placed
        return in_one_piece(*placed, 360.0)

    def colours(self, appearance: Appearance) -> Floats:
        """A row of RGBA for each shape."""
        return self.colouring(appearance).shapes

    def colouring(self, appearance: Appearance) -> Colouring:
        color, cmap = appearance.color, appearance.cmap
        if color is not None:
            by_name = colours_by_name(color)
            if by_name is None:
                return Colouring(colours_in_order(color, len(self.shapes)))
            if self._names_the_coarsest(by_name):
                return self._in_shades(colours_of_names(by_name, self.tiers[0].names))
            return Colouring(colours_of_names(by_name, self._keys_for(by_name)))
        if self.labels is None:
            return Colouring(depth_colormap(cmap)(self.depths / self.deepest))
        if self.tiers and self.tiers[0].lends_colour:
            coarsest = self.tiers[0].shapes
            return self._in_shades(zone_colours(len(coarsest), cmap, coarsest))
        if self.loads is None:
            return Colouring(zone_colours(len(self.shapes), cmap, self.shapes))
        plan = Plan(self.marks(), Keys(self.labels, self._own_names()), self.before)
        return Colouring(plan_colours(plan, cmap, self.shapes))

    def _in_shades(self, coarsest: Floats) -> Colouring:
        return Colouring(shades_within(coarsest, self.tiers[0].holders, self.shapes), coarsest)

    def _names_the_coarsest(self, by_name: ColoursByName) -> bool:
        """Whether the colours are for the first tier, and not for the scene's own shapes."""
        if not self.tiers:
            return False
        coarse = len(by_name.keys() & set(self.tiers[0].names))
        fine = len(by_name.keys() & set(self._own_names()))
        are_zones = self.loads is not None
        return coarse > fine if are_zones else coarse >= max(fine, 1)

    def _keys_for(self, by_name: ColoursByName) -> list[Hashable]:
        """The shapes' names, or their tuples of names from every tier if the colours have those."""
        names = self._own_names()
        coarser = [[tier.names[holder] for holder in tier.holders] for tier in self.tiers]
        paths: list[Hashable] = list(zip(*coarser, names, strict=True))
        return paths if self.tiers and by_name.keys() & set(paths) else names

    def point_colours(self, colouring: Colouring) -> tuple[Floats, Ints]:
        """Some colours, and the position of each point's among them."""
        if self.labels is None:
            return np.array([_DARK], np.float64), np.zeros(len(self.points), np.int64)
        if colouring.coarsest is None:
            return np.vstack([colouring.shapes, NO_COLOUR]), self.labels
        coarse = self.tiers[0].labels
        positions = np.where(
            (self.labels < 0) & (coarse >= 0), len(self.shapes) + coarse, self.labels
        )
        return np.vstack([colouring.shapes, colouring.coarsest, NO_COLOUR]), positions

    def borders(self, level: int, colouring: Colouring) -> tuple[Floats, float]:
        """The colour of each outline of a tier, and how many times wider than others they are."""
        tier = self.tiers[level]
        colours = np.tile(_DARK, (len(tier.shapes), 1))
        are_apart = self.loads is None  # or else each border is shared by two colours
        if are_apart and colouring.coarsest is not None:
            colours = colouring.coarsest.copy()
            if level > 0:
                colours = np.tile(NO_COLOUR, (len(tier.shapes), 1))
                held = tier.labels >= 0
                colours[tier.labels[held]] = colouring.coarsest[self.tiers[0].labels[held]]
            colours[:, :3] *= 0.75
        return colours, 1 + 1.2 * (len(self.tiers) - level) / len(self.tiers)

    def _own_names(self) -> list[Hashable]:
        return list(self.names or range(len(self.shapes)))

    def name(self, label: int) -> str:
        return str(self.names[label] if self.names else label)

    def legend(self, colouring: Colouring) -> tuple[str, list[LegendEntry]]:
        """Its title and lines. Of many shapes, it lists the first of each colour."""
        if self.nested:
            depths, shapes = np.unique(self.depths, return_index=True)
            return "depth", list(map(LegendEntry, colouring.shapes[shapes], map(str, depths)))
        title = "label" if self.loads is None else "label: load"
        if colouring.coarsest is None:
            labels = _listed(colouring.shapes)
            entries = [self._entry(label, colouring) for label in labels]
            return _with_share(title, len(labels), len(self.shapes)), entries
        tier, entries = self.tiers[0], []
        families, listed = split_by(tier.holders, len(tier.shapes)), _listed(colouring.coarsest)
        for holder in listed:
            text = str(tier.names[holder])
            if self.loads is not None:
                text += f": {format_loads(self.loads[families[holder]].sum(axis=0))}"
            entries.append(LegendEntry(colouring.coarsest[holder], text))
            if len(self.shapes) <= MOST_IN_LEGEND:
                entries += [self._entry(label, colouring, "    ") for label in families[holder]]
        return _with_share(title, len(listed), len(tier.shapes)), entries

    def _entry(self, label: int, colouring: Colouring, indent: str = "") -> LegendEntry:
        loads = "" if self.loads is None else f": {format_loads(self.loads[label])}"
        return LegendEntry(colouring.shapes[label], indent + self.name(label) + loads)

    def captions(self) -> list[Caption]:
        """For the shapes that are not empty: the first tier's, and then the largest first."""
        texts = [self._text(label) for label in range(len(self.shapes))]
        if self.nested:
            captions = nested_captions(self.shapes, self.depths, texts)
        else:
            captions = _captions_within(self.shapes, texts)
        are_groups = self.loads is None and self.texts is None and not self.nested
        if not self.tiers:
            return _largest_first([own._replace(may_stand_beside=are_groups) for own in captions])
        coarsest = self.tiers[0]
        headings = [
            heading._replace(is_heading=True, may_stand_beside=are_groups)
            for heading in _captions_within(coarsest.shapes, list(map(_short, coarsest.names)))
        ]
        return _largest_first(headings) + _largest_first(captions)

    def _text(self, label: int) -> str:
        if self.texts is not None:
            return _short(self.texts[label])
        lines = [_short(self.names[label])] if self.names else []
        if self.loads is not None:
            lines.append(format_loads(self.loads[label]))
        return "\n".join(lines)


def _short(name: Hashable) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def _captions_within(shapes: Objects, texts: list[str]) -> list[Caption]:
    shown = np.flatnonzero(~shapely.is_empty(shapes)).tolist()
    return [caption_within(shapes[i], i, texts[i]) for i in shown]


def _largest_first(captions: list[Caption]) -> list[Caption]:
    return sorted(captions, key=lambda caption: -caption.shape.area)


def _listed(colours: Floats) -> list[int]:
    if len(colours) <= MOST_IN_LEGEND:
        return list(range(len(colours)))
    _, first_of_each = np.unique(colours, axis=0, return_index=True)
    return sorted(first_of_each.tolist())[:MOST_IN_LEGEND]


def _with_share(title: str, listed: int, count: int) -> str:
    return title if listed == count else f"{title} ({listed} of {count:,})"
