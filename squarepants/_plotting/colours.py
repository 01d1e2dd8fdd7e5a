"""Colours by depth, and colours that tell zones apart."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from squarepants._adapter_api import Floats, Ints, require

MOST_IN_LEGEND = 20

_MOST_IN_ORDER = 10
"""Up to so many zones take the default colours in order."""

_UNLIKE = 0.6
"""The difference between two colours beyond which neighbours gain nothing."""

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


class Looks(NamedTuple):
    cmap: Any = None  # a Matplotlib colormap, its name, or a list of colours
    color: Any = None  # one for all, or one for each
    alpha: float | None = None  # of the fill
    legend: bool = False
    annotate: bool = False


def _matplotlib() -> Any:
    return require("matplotlib", extra="plot")


def _colormap(cmap: Any) -> Any:
    if isinstance(cmap, list | tuple | np.ndarray):
        return _matplotlib().colors.ListedColormap(_matplotlib().colors.to_rgba_array(cmap))
    return _matplotlib().colormaps.get_cmap(cmap)


def given_colours(color: Any, count: int) -> Floats:
    colours = _matplotlib().colors.to_rgba_array(color)
    if len(colours) not in (1, count):
        raise ValueError(f"color must be one colour or {count}, not {len(colours)}. Or use cmap.")
    return np.broadcast_to(colours, (count, 4)).copy()


def depth_colours(cmap: Any) -> Any:
    # By default without its palest end, which would vanish on white.
    return _colormap(_colormap("plasma")(np.linspace(0, 0.85, 256)) if cmap is None else cmap)


def zone_colours(count: int, cmap: Any, shapes: np.ndarray | None) -> Floats:
    """A row of RGBA for each zone. Those in a legend all differ, and so do neighbours."""
    palette = _palette(cmap, min(count, MOST_IN_LEGEND))
    choice = np.arange(count, dtype=np.int64) % len(palette)
    if shapes is None or count <= (_MOST_IN_ORDER if cmap is None else len(palette)):
        return palette[choice]
    pairs = _neighbours(shapes)
    zone, other = np.concatenate([pairs, pairs[::-1]], axis=1)
    around = np.split(
        other[np.argsort(zone)], np.cumsum(np.bincount(zone, minlength=count), dtype=np.int64)[:-1]
    )
    unlike, listed = _differences(palette), min(count, MOST_IN_LEGEND)
    choice[:] = -1
    # Those with most neighbours choose first, and then each may think again.
    for i in np.tile(np.argsort([-len(own) for own in around], kind="stable"), 3):
        choice[i] = -1
        while True:
            used = choice[around[i]]
            room = unlike[used[used >= 0]].min(axis=0, initial=_UNLIKE)
            if i < listed:
                room[choice[:listed][choice[:listed] >= 0]] = 0
            if room.any():
                break
            palette = _palette(palette, 2 * len(palette))
            unlike = _differences(palette)
        # Of the colours that differ enough, take the rarest, so that all get used.
        uses = np.bincount(choice[max(i - 500, 0) : i + 500] + 1, minlength=len(palette) + 1)[1:]
        choice[i] = np.lexsort((uses, -room))[0]
    return palette[choice]


def _differences(palette: Floats) -> Floats:
    """As pale fills show them, which keep a colour's hue better than its lightness."""
    red, green, blue = palette[:, :3].T
    seen = np.column_stack([red - green, (red + green) / 2 - blue, (red + green + blue) / 6])
    return np.linalg.norm(seen[:, None] - seen, axis=2)


def _palette(cmap: Any, least: int) -> Floats:
    """At least so many different colours. If a list is too short, shades of it are added."""
    if cmap is None:
        cmap = [*_colormap("tab10").colors, *_MORE_COLOURS]
    colormap, steps = _colormap(cmap), np.arange(least, dtype=np.int64)
    if colormap.N > 32 and not isinstance(cmap, list | tuple | np.ndarray):
        # Successive labels lie side by side, so they get colours that are far apart.
        colours = colormap(np.argsort(np.argsort(steps * 0.381966 % 1)) / max(least - 1, 1))
    else:
        colours = colormap(np.arange(colormap.N, dtype=np.int64))
    base, shade = colours, 0
    while True:
        first = np.unique(np.round(colours[:, :3] * 255), axis=0, return_index=True)[1]
        if len(first) >= least:
            return colours[np.sort(first)]
        shade += 1
        share, towards = 0.1 + 0.7 * (shade * 0.618034 % 1), shade % 2
        colours = np.concatenate([colours, base + share * ((towards,) * 3 + (1,) - base)])


def _neighbours(shapes: np.ndarray) -> Ints:
    """Pairs of zones that touch, are near for their size, or face each other."""
    shown = np.flatnonzero(~shapely.is_empty(shapes))
    shapes = shapes[shown]
    reach = 0.25 * np.sqrt(shapely.area(shapes))
    near = shapely.STRtree(shapes).query(shapes, "dwithin", reach)
    centres = shapely.point_on_surface(shapes)
    links = shapely.delaunay_triangles(shapely.multipoints(centres), only_edges=True)
    ends = shapely.points(shapely.get_coordinates(links))
    facing = shapely.STRtree(centres).query_nearest(ends, all_matches=False)[1].reshape(-1, 2).T
    pairs = shown[np.sort(np.concatenate([near, facing], axis=1), axis=0)[::-1]]
    return pairs[:, pairs[0] != pairs[1]]
