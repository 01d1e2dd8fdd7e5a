"""Write the names of a graph's nodes, so that none covers another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from squarepants._structures.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE, _SMALLEST = 8.0, 6.0
"""Of the font, in points."""

_DIGIT_WIDTH = 0.64
"""As a share of the font's size."""

_FOREMOST = 3
"""So many of the first names may cover nodes, since a hub is hemmed in by its neighbours."""

_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_ALIGNED_ACROSS = {-1: "right", 0: "center", 1: "left"}
_ALIGNED_UP = {-1: "top", 0: "center", 1: "bottom"}


def name_nodes(
    ax: Axes, xy: Floats, names: Sequence[str], widths: Floats, colours: Floats | None
) -> None:
    """Within the nodes if all names fit there, or else beside them, where there is room.

    Earlier names choose first. `widths` are the nodes', in points, and `colours` theirs if known.
    """
    longest = max(map(len, names), default=0)
    size = min(widths.min(initial=np.inf) / (_DIGIT_WIDTH * longest + 0.5), _SIZE + 1)
    if size >= _SMALLEST and colours is not None:
        is_dark = colours[:, :3] @ (0.3, 0.59, 0.11) < 0.6
        for (x, y), name, dark in zip(xy, names, is_dark, strict=True):
            colour = "white" if dark else "black"
            ax.text(
                x, y, name, size=size, c=colour, ha="center", va="center_baseline", parse_math=False
            )
    else:
        _name_beside(ax, xy, names, widths)


def _name_beside(ax: Axes, xy: Floats, names: Sequence[str], widths: Floats) -> None:
    """A name takes the first side where it is within the axes, and covers no node or name."""
    from matplotlib.patheffects import withStroke

    if engine := ax.figure.figure.get_layout_engine():
        engine.execute(ax.figure.figure)
    ax.apply_aspect()
    low, high = ax.get_window_extent().get_points()
    pixels_per_point = ax.figure.dpi / 72
    centres, radii = ax.transData.transform(xy), pixels_per_point * widths[:, None] / 2
    # Boxes, as centres and half sizes. The corners of a node's box are empty, so it is shrunk.
    taken = np.hstack([centres, 0.75 * radii, 0.75 * radii])
    directions = _SIDES / np.hypot(*_SIDES.T)[:, None]
    halo = withStroke(linewidth=1.8, foreground="white", alpha=0.85)
    for rank, (place, centre, name, width) in enumerate(
        zip(xy, centres, names, widths, strict=True)
    ):
        text = ax.annotate(name, place, (0, 0), textcoords="offset points", size=_SIZE)
        text.set(parse_math=False, path_effects=[halo], in_layout=False)
        half = np.array(text.get_window_extent().size) / 2
        offsets = directions * (width / 2 + 1)
        middles = centre + pixels_per_point * offsets + _SIDES * half
        covers = (np.abs(middles[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2)
        is_inside = ((low < middles - half) & (middles + half < high)).all(axis=1)
        free = np.flatnonzero(is_inside & ~covers.any(axis=1))
        if len(free) == 0 and rank < _FOREMOST:
            free = np.flatnonzero(is_inside & ~covers[:, len(xy) :].any(axis=1))
            free = free[np.argsort(covers[free].sum(axis=1), kind="stable")]
        if len(free) == 0:
            text.remove()
            continue
        side = free[0]
        across, up = _SIDES[side]
        text.set(position=offsets[side], ha=_ALIGNED_ACROSS[across], va=_ALIGNED_UP[up])
        taken = np.vstack([taken, np.append(middles[side], half + pixels_per_point)])
