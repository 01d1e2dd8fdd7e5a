"""The axes that a picture is drawn on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from squarepants._runtime.messages import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAP_SIZE = (8.0, 8.0)
"""In inches."""


def new_axes(figsize: tuple[float, float], layout: str | None = None) -> Axes:
    """The axes of a new figure. Without Matplotlib, the error says how to install it."""
    pyplot = require("matplotlib.pyplot", extra="plot")
    _, ax = pyplot.subplots(figsize=figsize, layout=layout)
    return ax
