"""Write captions on shapes, so that none covers another."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np
import shapely

from squarepants._plotting.scene import Caption
from squarepants._structures.arrays import Floats, Objects

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

_GRID = itertools.product(np.linspace(-1, 1, 9), np.linspace(-1.2, 1.2, 5))
_NUDGES = np.array(sorted(_GRID, key=np.linalg.norm))
"""Where a caption may go, nearest first, in its own widths and heights."""

_OBSTACLE_RADIUS = 5
"""In pixels."""


def add_captions(ax: Axes, captions: list[Caption], shapes: Objects, obstacles: Floats) -> None:
    """Write a caption on each shape that is not empty, clear of the points `obstacles`.

    A caption that would cover a larger shape's moves within its own shape. It is hidden if that
    does not help, or if it is larger than its shape.
    """
    from matplotlib.transforms import Bbox

    size = "small" if len(shapes) <= 20 else "x-small"
    texts = [_write(ax, caption, size) for caption in captions]
    shapes = shapes[~shapely.is_empty(shapes)]
    ax.apply_aspect()
    taken = [
        Bbox([pixel - _OBSTACLE_RADIUS, pixel + _OBSTACLE_RADIUS])
        for pixel in ax.transData.transform(obstacles)
    ]
    for i in np.argsort(-shapely.area(shapes)):
        box = _place(ax, texts[i], shapes[i], taken)
        if box is None:
            texts[i].set_visible(False)
        else:
            taken.append(box)


def _write(ax: Axes, caption: Caption, size: str) -> Text:
    from matplotlib.patheffects import withStroke

    halo = withStroke(linewidth=2.5, foreground="white")
    return ax.text(
        caption.x,
        caption.y,
        caption.text,
        ha="center",
        va="center",
        size=size,
        path_effects=[halo],
        zorder=4,
        parse_math=False,
    )


def _place(ax: Axes, text: Text, shape: shapely.Geometry, taken: list[Bbox]) -> Bbox | None:
    """Move a text to the nearest free place in its shape, and return the pixels that it covers."""
    box = text.get_window_extent().padded(1)
    unit_square = ax.transData.transform([(0, 0), (1, 1)])
    pixels_per_area = abs(np.diff(unit_square, axis=0).prod())
    if shape.area * pixels_per_area < box.width * box.height:
        return None
    moves = _NUDGES * box.size
    centre = box.get_points().mean(axis=0)
    places = ax.transData.inverted().transform(centre + moves)
    inside = shapely.intersects_xy(shape, *places.T)
    inside[0] = True  # where it is now
    for move, place in zip(moves[inside], places[inside], strict=True):
        moved_box = box.translated(*move)
        if not moved_box.count_overlaps(taken):
            if move.any():
                text.set_position(place)
            return moved_box
    return None
