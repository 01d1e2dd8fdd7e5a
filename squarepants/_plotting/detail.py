"""Choose the clusters whose nested outlines a figure can tell apart.

Lengths here are in points, of which an inch has 72, so the resolution of a file does not matter.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from squarepants._plotting.axes import MAP_SIZE
from squarepants._runtime.messages import require
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.trees import Layout, greatest_below, spread_down

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_TO_OPEN = 55.0
"""The diagonal from which a cluster has room for outlines within it, however many its sites."""

_ROOMY_SPACING = 12.0
"""Sites that are so far apart have room for all their outlines."""

_LEAST_LANE = 1.5
"""The mean distance between lines below which they merge, as along a chain of clusters."""

_LEAST_LINE = 4000.0
"""So much line is never too much, even around sites that span no area."""

_FILLED_SHARE = 0.85
"""How much of the axes' width is left to the sites by their outlines and the margins."""


def on_paper(
    xy: Floats, aspect: float, ax: Axes | None, figsize: tuple[float, float] | None
) -> tuple[Floats, Floats]:
    """Where the sites will be, and the size of the view, whose lower left corner is the origin."""
    least, most = xy.min(axis=0), xy.max(axis=0)
    if ax is None:
        rc = require("matplotlib", extra="plot").rcParams
        left, right, bottom, top = (
            rc[f"figure.subplot.{side}"] for side in ("left", "right", "bottom", "top")
        )
        size = 72 * np.multiply(figsize or MAP_SIZE, (right - left, top - bottom))
    else:
        size = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size)
        size *= 72 / ax.figure.dpi
        if ax.has_data():
            least, most = np.fmin(least, ax.dataLim.min), np.fmax(most, ax.dataLim.max)
        if not ax.get_autoscalex_on():
            least[0], most[0] = sorted(ax.get_xlim())
        if not ax.get_autoscaley_on():
            least[1], most[1] = sorted(ax.get_ylim())
    stretch = np.array([1.0, aspect], np.float64)
    unit = ((most - least) * stretch / (_FILLED_SHARE * size)).max() or 1.0
    return (xy - least) * stretch / unit, (most - least) * stretch / unit


def legible_clusters(xy: Floats, view: Floats, children: Ints, layout: Layout) -> Flags:
    """For each node of a tree on sites that are `on_paper`, whether its parent has room for it."""
    reach = np.empty((len(layout.size), 4))
    reach[: len(xy)] = np.column_stack([xy, -xy])
    greatest_below(children, reach)
    least, most = -reach[:, 2:], reach[:, :2]
    diagonal = np.hypot(*(most - least).T)
    spacing = diagonal / np.sqrt(np.maximum(layout.size - 1, 1))
    is_out_of_view = ((most < 0) | (least > view)).any(axis=1)
    is_closed: Flags = is_out_of_view | ((diagonal < _LEAST_TO_OPEN) & (spacing < _ROOMY_SPACING))
    spread_down(children, is_closed)
    # The root's parent is −1, and counts as open.
    legible = np.append(~is_closed, True)[layout.parent]

    # An outline is about as long as the sides of its box, of which only some may be in view.
    seen = np.clip(most, 0, view) - np.clip(least, 0, view)
    sides_in_view = (least >= 0).astype(np.int64) + (most <= view)
    lengths = (seen[:, ::-1] * sides_in_view).sum(axis=1)
    line_by_depth = np.bincount(layout.depth, lengths * (legible & ~is_out_of_view))
    most_line = max(seen[-1].prod() / _LEAST_LANE, _LEAST_LINE)
    levels = np.searchsorted(np.cumsum(line_by_depth, dtype=np.float64), most_line, side="right")
    return legible & (layout.depth < max(int(levels), 2))
