"""Colors by depth, and colours that tell zones apart."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from squarepants._runtime.messages import require
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import split_by
from squarepants._validation.aliases import ColormapLike, Colors

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

MOST_IN_LEGEND = 20

_MOST_IN_ORDER = 10
"""Up to so many zones take the default colours in order."""

_MOST_QUALITATIVE = 32
"""A colormap of more colours than this is a continuous scale."""

_ENOUGH_CONTRAST = 0.6
"""The difference between two colours beyond which neighbours gain nothing."""

_COLOURING_PASSES = 3

_NEARBY_LABELS = 500
"""A colour's uses are counted among so many labels on each side."""

_GOLDEN_SHARE, _GOLDEN_REST = 0.618034, 0.381966
"""Multiples of these, modulo 1, spread evenly however many are taken."""

_MORE_COLOURS = [
    "navy",
    "gold",
    "lime",
    "magenta",
    "teal",
    "maroon",
    "dodgerblue",
    "darkolivegreen",
    "deeppink",
    "indigo",
]


class Appearance(NamedTuple):
    """The options that static maps and web maps share."""

    cmap: ColormapLike | None = None
    color: Colors | None = None  # one for all shapes, or one for each
    alpha: float | None = None  # of the fill
    legend: bool = False
    annotate: bool = False

    def by_size(self, sizes: Ints, largest: int) -> Floats:
        """A row of RGBA for each marker, by the logarithm of its number of rows."""
        if self.color is not None:
            return given_colours(self.color, 1).repeat(len(sizes), axis=0)
        return depth_colormap(self.cmap)(np.log(sizes) / np.log(max(largest, 2)))


def given_colours(color: Colors, count: int) -> Floats:
    """A row of RGBA for each of `count` shapes."""
    colours = _rgba(color)
    if len(colours) not in (1, count):
        raise ValueError(f"color must be one colour or {count}, not {len(colours)}. Or use cmap.")
    return np.broadcast_to(colours, (count, 4)).copy()


def depth_colormap(cmap: ColormapLike | None) -> Colormap:
    if cmap is None:
        # The palest end would vanish on white.
        cmap = _colormap("plasma")(np.linspace(0, 0.85, 256))
    return _colormap(cmap)


def zone_colours(count: int, cmap: ColormapLike | None, shapes: Objects | None) -> Floats:
    """A row of RGBA for each zone. Those in a legend all differ, and so do neighbours."""
    palette = _palette(cmap, min(count, MOST_IN_LEGEND))
    most_in_order = _MOST_IN_ORDER if cmap is None else len(palette)
    if shapes is None or count <= most_in_order:
        return palette[np.arange(count, dtype=np.int64) % len(palette)]
    return _colour_greedily(_neighbours(shapes), palette)


def _colour_greedily(neighbours: list[Ints], palette: Floats) -> Floats:
    """Welsh and Powell's graph colouring: the zones with most neighbours choose first.

    In later passes each may think again. The palette grows if a zone finds no colour free.
    """
    count = len(neighbours)
    in_legend = min(count, MOST_IN_LEGEND)
    contrasts = _contrasts(palette)
    choice = np.full(count, -1, np.int64)
    by_degree = np.argsort([-len(own) for own in neighbours], kind="stable")
    for zone in np.tile(by_degree, _COLOURING_PASSES):
        choice[zone] = -1
        adjacent = choice[neighbours[zone]]
        adjacent = adjacent[adjacent >= 0]
        listed = choice[:in_legend]
        while True:
            contrast = contrasts[adjacent].min(axis=0, initial=_ENOUGH_CONTRAST)
            if zone < in_legend:
                contrast[listed[listed >= 0]] = 0
            if contrast.any():
                break
            palette = _palette(palette, 2 * len(palette))
            contrasts = _contrasts(palette)
        # Of the colours that differ enough, take the rarest, so that all get used.
        nearby = choice[max(zone - _NEARBY_LABELS, 0) : zone + _NEARBY_LABELS]
        uses = np.bincount(nearby[nearby >= 0], minlength=len(palette))
        choice[zone] = np.lexsort((uses, -contrast))[0]
    return palette[choice]


def _contrasts(palette: Floats) -> Floats:
    """Between each two colours as pale fills, which keep a hue better than its lightness."""
    red, green, blue = palette[:, :3].T
    red_to_green = red - green
    yellow_to_blue = (red + green) / 2 - blue
    lightness = (red + green + blue) / 6
    seen = np.column_stack([red_to_green, yellow_to_blue, lightness])
    return np.linalg.norm(seen[:, None] - seen, axis=2)


def _colormap(cmap: ColormapLike) -> Colormap:
    from matplotlib import colormaps
    from matplotlib.colors import Colormap, ListedColormap

    if isinstance(cmap, str | Colormap):
        return colormaps.get_cmap(cmap)
    if callable(cmap) or not np.iterable(cmap):
        raise TypeError(f"cmap must be a colormap, its name, or a list of colours, not {cmap!r}.")
    return ListedColormap(_rgba(cmap))


def _rgba(colours: Colors) -> Floats:
    to_rgba_array = require("matplotlib.colors", extra="plot").to_rgba_array
    return to_rgba_array(colours)


def _palette(cmap: ColormapLike | None, least: int) -> Floats:
    """At least so many different colours. If a list is too short, shades of it are added."""
    if cmap is None:
        tab10 = _colormap("tab10")(np.arange(10, dtype=np.int64))
        cmap = [*map(tuple, tab10), *_MORE_COLOURS]
    colormap = _colormap(cmap)
    is_list = not (isinstance(cmap, str) or callable(cmap))
    if is_list or colormap.N <= _MOST_QUALITATIVE:
        colours = colormap(np.arange(colormap.N, dtype=np.int64))
    else:
        # Successive labels lie side by side, so they get colours that are far apart.
        scattered = np.arange(least, dtype=np.int64) * _GOLDEN_REST % 1
        ranks = np.argsort(np.argsort(scattered))
        colours = colormap(ranks / max(least - 1, 1))
    return _with_shades(colours, least)


def _with_shades(base: Floats, least: int) -> Floats:
    """The distinct colours, and lighter and darker ones by turns until there are enough."""
    colours = base
    shades = 0
    while True:
        as_bytes = np.round(colours[:, :3] * 255)
        _, distinct = np.unique(as_bytes, axis=0, return_index=True)
        if len(distinct) >= least:
            return colours[np.sort(distinct)]
        shades += 1
        share = 0.1 + 0.7 * (shades * _GOLDEN_SHARE % 1)
        white_or_black = np.array([1, 1, 1, 1] if shades % 2 else [0, 0, 0, 1], np.float64)
        colours = np.concatenate([colours, base + share * (white_or_black - base)])


def _neighbours(shapes: Objects) -> list[Ints]:
    """For each zone, those that touch it, are near for their size, or face it."""
    shown = np.flatnonzero(~shapely.is_empty(shapes))
    pairs = np.concatenate([_near_pairs(shapes[shown]), _facing_pairs(shapes[shown])], axis=1)
    pairs = shown[pairs[:, pairs[0] != pairs[1]]]
    zone, other = np.concatenate([pairs, pairs[::-1]], axis=1)
    return [other[own] for own in split_by(zone, len(shapes))]


def _near_pairs(shapes: Objects) -> Ints:
    reach = 0.25 * np.sqrt(shapely.area(shapes))
    return shapely.STRtree(shapes).query(shapes, "dwithin", reach)


def _facing_pairs(shapes: Objects) -> Ints:
    """The edges of the Delaunay triangulation of a point in each shape."""
    centres = shapely.point_on_surface(shapes)
    edges = shapely.delaunay_triangles(shapely.multipoints(centres), only_edges=True)
    ends = shapely.points(shapely.get_coordinates(edges))
    _, owners = shapely.STRtree(centres).query_nearest(ends, all_matches=False)
    return owners.reshape(-1, 2).T
