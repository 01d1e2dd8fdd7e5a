"""The dendrogram of a frame's hierarchy, with its index labels and the colours of its map."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gpd_squarepants._attributes import Summary
from gpd_squarepants._tables import Tables
from squarepants._adapter_api import Cut, Style, plot_dendrogram
from squarepants.typing import ColormapLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def dendrogram(
    tables: Tables,
    k: int | None,
    max_leaves: int,
    ax: Axes | None,
    figsize: tuple[float, float] | None,
    cmap: ColormapLike | None,
) -> Axes:
    index = tables.points.labels

    def leaf_name(leaf: int) -> str:
        # A list holds Python's own numbers, which print plainly within a MultiIndex's tuples.
        return str(index[leaf : leaf + 1].tolist()[0])

    def shapes_of(cut: Cut) -> np.ndarray | None:
        try:
            return tables.clusters(cut, Style(), Summary()).geometry.to_numpy()
        except ValueError:  # this cut has no outlines, and so no map
            return None

    return plot_dendrogram(tables.tree, leaf_name, k, max_leaves, ax, figsize, cmap, shapes_of)
