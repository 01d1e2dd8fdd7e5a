"""Hierarchies whose leaves are the rows of a frame."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from gpd_squarepants._tables import Tables, cut_or_levels
from squarepants import Hierarchy
from squarepants._bridge import Cut, Levels, Style

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class GeoHierarchy(Hierarchy):
    """A `Hierarchy` that answers in GeoPandas objects. Its leaves are index labels.

    A cluster's *size* is its number of rows, and its *depth* is 0 at the root. `padding` and
    `shape` are as for `squarepants.pants`; boxes need a hierarchy built with ``shape="box"``.
    """

    _tables: Tables

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables.tree, tables.points.labels)
        self.__dict__.update(_tables=tables)

    def labels(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> pd.Series:
        """The labels of `cut`, aligned with the frame. A row without a location has none."""
        return self._tables.labels(Cut(k, max_size, max_cost))

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        outer: bool = False,
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        Only those of at least `min_size` rows and at most `max_depth` are built. With
        ``min_size=1`` each site gets one too, and with `outer` the root does.
        """
        return self._tables.pants(Levels(min_size, max_depth, outer), Style(shape, padding))

    def clusters(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        aggfunc: Any = None,
        min_size: int | None = None,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
    ) -> gpd.GeoDataFrame:
        """Filled outlines, indexed by cluster id, with parent (−1 at the root), depth, size, cost.

        Parameters
        ----------
        k, max_size, max_cost : optional
            Give only the clusters of this `cut`, which never overlap, each with its ``label``.
        aggfunc : optional
            Summarise the other columns, as for `GeoDataFrame.dissolve`. A result whose name is
            taken gets a suffix, as in ``size_sum``.
        min_size, max_depth : int, optional
            Without a cut, as for `pants`.
        """
        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        return self._tables.clusters(which, Style(shape, padding), aggfunc)

    def pairs_of_pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        outer: bool = True,
    ) -> gpd.GeoDataFrame:
        """Each cluster's outline less its children's, with the columns of `clusters`.

        A child that is one site is a puncture, and makes no hole. The root's region ends at the
        curve around all sites; ``outer=False`` leaves it out.
        """
        return self._tables.pairs_of_pants(
            Levels(min_size, max_depth, outer), Style(shape, padding)
        )

    def plot(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        min_size: int | None = None,
        max_depth: int | None = None,
        padding: float | None = None,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: Any = None,
        linewidth: float | None = None,
        markersize: float | None = None,
        legend: bool = False,
    ) -> "Axes":
        """Draw the sites and their outlines, coloured by depth or, given one, by the cut.

        Unless `max_depth` is given, only as many levels are drawn as hold 4,000 outlines.
        """
        from gpd_squarepants._pictures.static import plot

        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        scene = self._tables.scene(which, Style(padding=padding), None, 4000)
        return plot(scene, ax, figsize, cmap, linewidth, markersize, legend)

    def explore(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        min_size: int | None = None,
        max_depth: int | None = None,
        padding: float | None = None,
        aggfunc: Any = None,
        tooltip: Any = True,
        m: "Map | None" = None,
        tiles: Any = "OpenStreetMap",
        cmap: Any = None,
    ) -> "Map":
        """An interactive map with a layer for each level, or for the cut, added to `m` if given.

        Unless `max_depth` is given, only as many levels are drawn as hold 2,000 outlines. Up to
        5,000 rows are shown as points, and `tooltip` names their columns to show: True for all.
        """
        from gpd_squarepants._pictures.webmap import explore

        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        scene = self._tables.scene(which, Style(padding=padding), aggfunc, 2000)
        return explore(scene, self._tables.frame, tooltip, m, tiles, cmap)

    def dendrogram(
        self,
        k: int | None = None,
        *,
        max_leaves: int = 30,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: Any = None,
    ) -> "Axes":
        """Draw the costliest splits, down to `max_leaves` branches, coloured by ``cut(k)``."""
        from gpd_squarepants._pictures.dendrogram import dendrogram

        return dendrogram(self._tables.tree, self.leaves, k, max_leaves, ax, figsize, cmap)
