"""Hierarchies whose leaves are the rows of a frame."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from gpd_squarepants._attributes import Summary
from gpd_squarepants._geozones import GeoZones
from gpd_squarepants._pictures.colours import Looks
from gpd_squarepants._tables import Tables, cut_or_levels
from squarepants import Hierarchy
from squarepants._adapter_api import Cut, CutMap, Levels, Style

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class GeoHierarchy(Hierarchy):
    """A `Hierarchy` that answers in GeoPandas objects. Its leaves are index labels.

    A cluster's *size* is its number of rows, and its *depth* is 0 at the root. `padding`, `margin`
    and `shape` are as for `squarepants.pants`; boxes need a hierarchy built with ``shape="box"``.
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

    def zones(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> "GeoZones[GeoHierarchy]":
        """The clusters of `cut` as zones, which have territories and place new points."""
        tree, points, frame = self._tables
        return GeoZones(CutMap(tree, Cut(k, max_size, max_cost)), points, frame, GeoHierarchy)

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = False,
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        Only those of at least `min_size` rows and at most `max_depth` are built. With
        ``min_size=1`` each site gets one too, and with `outer` the root does.
        """
        return self._tables.pants(Levels(min_size, max_depth, outer), Style(shape, padding, margin))

    def clusters(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        aggfunc: Any = None,
        numeric_only: bool = False,
        min_size: int | None = None,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        margin: float | None = None,
    ) -> gpd.GeoDataFrame:
        """Filled outlines, indexed by cluster id, with parent (−1 at the root), depth, size, cost.

        Parameters
        ----------
        k, max_size, max_cost : optional
            Give only the clusters of this `cut`, which never overlap, each with its ``label``.
        aggfunc, numeric_only : optional
            Summarise the other columns, as for `GeoDataFrame.dissolve`, or by name, as in
            ``{"low": ("price", "min")}``. A name that is taken gets a suffix, as in ``size_sum``.
        min_size, max_depth : int, optional
            Without a cut, as for `pants`.
        """
        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        return self._tables.clusters(
            which, Style(shape, padding, margin), Summary(aggfunc, numeric_only)
        )

    def pairs_of_pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = True,
    ) -> gpd.GeoDataFrame:
        """Each cluster's outline less its children's, with the columns of `clusters`.

        A child that is one site is a puncture, and makes no hole. The root's region ends at the
        curve around all sites; ``outer=False`` leaves it out.
        """
        return self._tables.pairs_of_pants(
            Levels(min_size, max_depth, outer), Style(shape, padding, margin)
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
        margin: float | None = None,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: Any = None,
        linewidth: float | None = None,
        markersize: float | None = None,
        legend: bool = False,
        color: Any = None,
        alpha: float | None = None,
    ) -> "Axes":
        """Draw the sites and their outlines, coloured by depth or, given one, by the cut.

        Unless `max_depth` is given, only as many levels are drawn as hold 4,000 outlines.
        """
        from gpd_squarepants._pictures.static import plot

        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        scene = self._tables.scene(which, Style(None, padding, margin), Summary(), 4000)
        return plot(scene, Looks(cmap, color, alpha, legend), ax, figsize, linewidth, markersize)

    def explore(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        min_size: int | None = None,
        max_depth: int | None = None,
        padding: float | None = None,
        margin: float | None = None,
        aggfunc: Any = None,
        numeric_only: bool = False,
        tooltip: Any = True,
        m: "Map | None" = None,
        tiles: Any = "OpenStreetMap",
        cmap: Any = None,
        color: Any = None,
        alpha: float | None = None,
        legend: bool = False,
        popup: Any = False,
        attr: str | None = None,
        name: str | None = None,
        style_kwds: dict[str, Any] | None = None,
    ) -> "Map":
        """An interactive map with a layer for each level, or for the cut, added to `m` if given.

        Unless `max_depth` is given, only as many levels are drawn as hold 2,000 outlines. Up to
        5,000 rows are shown as points, and `tooltip` and `popup` choose their columns: by name, a
        number of the first, or True for all. The rest is as in `GeoDataFrame.explore`.
        """
        from gpd_squarepants._pictures.webmap import Page, explore

        which = cut_or_levels(Cut.if_any(k, max_size, max_cost), min_size, max_depth)
        scene = self._tables.scene(
            which, Style(None, padding, margin), Summary(aggfunc, numeric_only), 2000
        )
        page = Page(m, tiles, attr, name, tooltip, popup, style_kwds)
        return explore(scene, Looks(cmap, color, alpha, legend), page, self._tables.frame)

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
        from gpd_squarepants._dendrogram import dendrogram

        return dendrogram(self._tables, k, max_leaves, ax, figsize, cmap)
