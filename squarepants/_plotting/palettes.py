"""Lists of colours. A longer one starts with the shorter, so no colour depends on the count."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from squarepants._runtime.messages import require
from squarepants._structures.arrays import Floats
from squarepants._validation.aliases import ColormapLike, Colors

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

_MOST_QUALITATIVE = 32
"""A colormap of more colours than this is a continuous scale."""

_SAMPLES_OF_A_SCALE = 20

_GOLDEN_SHARE = 0.618034
"""Multiples of this, modulo 1, spread evenly however many are taken."""

_DARKEST, _LIGHTEST = 0.35, 0.5
"""Darker shades lose their hue as pale fills, and lighter ones vanish as lines."""

_MORE_COLOURS = "#ee0088 #770099 #224400 #00dd99 #aacc88 #2255dd #880044 #ffaa77 #007755 #997711"
"""They follow Matplotlib's ten. As a pale fill, each lies far from all before it in CIELAB."""


def rgba(colours: Colors) -> Floats:
    to_rgba_array = require("matplotlib.colors", extra="plot").to_rgba_array
    return to_rgba_array(colours)


def is_list(cmap: ColormapLike | None) -> bool:
    return not (cmap is None or isinstance(cmap, str) or callable(cmap))


def depth_colormap(cmap: ColormapLike | None) -> Colormap:
    if cmap is None:
        # The palest end would vanish on white.
        cmap = _colormap("plasma")(np.linspace(0, 0.78, 256))
    return _colormap(cmap)


def _colormap(cmap: ColormapLike) -> Colormap:
    colors = require("matplotlib.colors", extra="plot")
    if isinstance(cmap, str | colors.Colormap):
        return require("matplotlib", extra="plot").colormaps.get_cmap(cmap)
    if callable(cmap) or not np.iterable(cmap):
        raise TypeError(f"cmap must be a colormap, its name, or a list of colours, not {cmap!r}.")
    return colors.ListedColormap(rgba(cmap))


def own_colours(cmap: ColormapLike | None) -> Floats:
    """Those that a colormap offers for telling shapes apart."""
    if cmap is None:
        tab10 = _colormap("tab10")(np.arange(10, dtype=np.int64))
        return np.concatenate([tab10, rgba(_MORE_COLOURS.split())])
    colormap = _colormap(cmap)
    if is_list(cmap) or colormap.N <= _MOST_QUALITATIVE:
        return _distinct(colormap(np.arange(colormap.N, dtype=np.int64)))
    return _distinct(colormap(_halving(_SAMPLES_OF_A_SCALE)))


def _halving(count: int) -> Floats:
    """0, 1, and then van der Corput's sequence, in which each number halves a widest gap."""
    mirrored = [f"{i:b}"[::-1] for i in range(1, count - 1)]
    return np.array([0, 1, *(int(bits, 2) / 2 ** len(bits) for bits in mirrored)], np.float64)


def with_shades(base: Floats, least: int) -> Floats:
    """The colours, and lighter and darker ones by turns until there are enough."""
    colours, shades = base, 0
    while len(colours) < least:
        shades += 1
        share = 0.1 + 0.7 * (shades * _GOLDEN_SHARE % 1)
        colours = _distinct(
            np.concatenate([colours, shaded(base, share if shades % 2 else -share)])
        )
    return colours[: max(least, len(base))]


def shade_shares(count: int) -> Floats:
    """For `shaded`, so that shades stay like their colour and each is far from the one before."""
    steps = _GOLDEN_SHARE * np.arange(count, dtype=np.float64)
    span = _DARKEST + _LIGHTEST
    return (span * steps + _DARKEST) % span - _DARKEST


def shaded(colours: Floats, share: Floats | float) -> Floats:
    """Each colour moved by a share of the way to white, or to black if that share is negative."""
    shares = np.reshape(share, (-1, 1))
    moved = colours.copy()
    moved[:, :3] += abs(shares) * ((shares > 0) - colours[:, :3])
    return moved


def _distinct(colours: Floats) -> Floats:
    _, first = np.unique(np.round(colours[:, :3] * 255), axis=0, return_index=True)
    return colours[np.sort(first)]


def contrasts_of(palette: Floats) -> Floats:
    """Between each two colours as pale fills, which keep a hue better than its lightness."""
    red, green, blue = palette[:, :3].T
    red_to_green = red - green
    yellow_to_blue = (red + green) / 2 - blue
    lightness = (red + green + blue) / 6
    seen = np.column_stack([red_to_green, yellow_to_blue, lightness])
    return np.linalg.norm(seen[:, None] - seen, axis=2)
