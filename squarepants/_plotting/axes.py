"""The axes that a picture is drawn on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import shapely

from squarepants._runtime.messages import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

MAP_SIZE = (8.0, 8.0)
"""In inches."""


def new_axes(figsize: tuple[float, float], layout: str | None = None) -> Axes:
    """The axes of a new figure. Without Matplotlib, the error says how to install it."""
    pyplot = require("matplotlib.pyplot", extra="plot")
    _, ax = pyplot.subplots(figsize=figsize, layout=layout)
    return ax


def path_of(shape: shapely.Geometry) -> Path:
    """A polygon with all its parts and holes."""
    from matplotlib.path import Path

    rings = shapely.get_rings(shapely.get_parts(shape))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return Path.make_compound_path(*paths)
