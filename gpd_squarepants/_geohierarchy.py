"""Hierarchies whose leaves are the rows of a frame."""

from functools import partial
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary
from gpd_squarepants._dendrogram import dendrogram
from gpd_squarepants._geozones import GeoZones
from gpd_squarepants._pictures.clusters import Subject, cluster_content
from gpd_squarepants._pictures.content import scene_of
from gpd_squarepants._tables import Tables, cut_or_levels
from gpd_squarepants._zooms import MARKER_RADIUS, explore_zooms, zoom_table
from gpd_squarepants.typing import AggFunc, Fields, PathStyle, Tiles
from squarepants import Hierarchy
from squarepants._adapter_api import Appearance, Cut, Levels, Style, map_of_cut, plot_scene
from squarepants.typing import ColormapLike, Colors, OutlineShape

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes

_MOST_PLOTTED, _MOST_EXPLORED = 4000, 2000  # outlines, unless max_depth is given


class GeoHierarchy(Hierarchy):
    """A `Hierarchy` that answers in GeoPandas objects. Its leaves are index labels.

    A cluster's *size* is its number of rows, and its *depth* is 0 at the root. `padding`, `margin`
    and `shape` are as for `squarepants.pants`; boxes need a hierarchy built with ``shape="box"``.

    Examples
    --------
    >>> import geopandas as gpd
    >>> import gpd_squarepants
    >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
    >>> tree = shops.sqp.hierarchy()
    >>> tree.members(6).tolist()
    [0, 1, 2, 3]
    """

    _tables: Tables

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables.tree, tables.points.labels)
        self.__dict__.update(_tables=tables)

    @property
    def leaves(self) -> pd.Index:
        """The index label of each row that has a location."""
        return self._tables.points.labels.view()

    if TYPE_CHECKING:

        def members(self, id: int) -> pd.Index: ...

    def labels(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> pd.Series:
        """The labels of `cut`, aligned with the frame. A row without a location has none.

        Returns
        -------
        pandas.Series of Int64

        Raises
        ------
        ValueError
            If the cut is not given in exactly one way, or `k` is out of range.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> tree.labels(2).value_counts().tolist()
        [2, 2]
        """
        return self._tables.labels(Cut(k, max_size, max_cost))

    def zones(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> "GeoZones[GeoHierarchy]":
        """The clusters of `cut` as zones, which have territories and place new points.

        Returns
        -------
        GeoZones

        Raises
        ------
        ValueError
            If the cut is not valid, or the space is hyperbolic.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> tree.zones(2).territories()["size"].tolist()
        [2, 2]
        """
        tree, points, frame = self._tables
        return GeoZones(map_of_cut(tree, Cut(k, max_size, max_cost)), points, frame, GeoHierarchy)

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        shape: OutlineShape | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = False,
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        Only those of at least `min_size` rows and at most `max_depth` are built. With
        ``min_size=1`` each site gets one too, and with `outer` the root does.

        Returns
        -------
        geopandas.GeoSeries

        Raises
        ------
        ValueError
            If an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> tree.pants().is_closed.tolist()
        [True, True]
        """
        return self._tables.pants(Levels(min_size, max_depth, outer), Style(shape, padding, margin))

    def clusters(
        self,
        k: int | None = None,
        *,
        max_size: int | None = None,
        max_cost: float | None = None,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
        min_size: int | None = None,
        max_depth: int | None = None,
        shape: OutlineShape | None = None,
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

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If the cut or an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> sorted(tree.clusters(2)["cost"])
        [20.0, 40.0]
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
        shape: OutlineShape | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = True,
    ) -> gpd.GeoDataFrame:
        """Each cluster's outline less its children's, with the columns of `clusters`.

        A child that is one site is a puncture, and makes no hole. The root's region ends at the
        curve around all sites; ``outer=False`` leaves it out.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> tree.pairs_of_pants().count_interior_rings().tolist()
        [0, 0, 2]
        """
        return self._tables.pairs_of_pants(
            Levels(min_size, max_depth, outer), Style(shape, padding, margin)
        )

    def zooms(
        self,
        min_zoom: int = 0,
        max_zoom: int = 16,
        *,
        radius: float = MARKER_RADIUS,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
    ) -> gpd.GeoDataFrame:
        """Each cluster that a web map shows at any zoom, once, indexed by cluster id.

        The columns are ``min_zoom`` and ``max_zoom``, between which it is shown, ``parent`` (the
        cluster shown one zoom earlier, or −1), ``size``, its marker's ``lon`` and ``lat``, and its
        outline. The outlines of one zoom do not overlap, and lie within their parents'.

        Parameters
        ----------
        min_zoom, max_zoom : int
            From 0, at which the world is 256 pixels wide, to 24.
        radius : float
            In pixels. No row is farther than 2.5 radii from its marker.
        aggfunc, numeric_only : optional
            As for `clusters`.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If the points are not places on Earth, or an option is out of range.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shown = shops.sqp.hierarchy().zooms().query("min_zoom <= 14 <= max_zoom")
        >>> shown["size"].tolist()
        [2, 2]
        """
        zooms = self._tables.tree.zooms(min_zoom, max_zoom, radius)
        summary = Summary(aggfunc, numeric_only)
        every = np.arange(len(zooms.ids), dtype=np.int64)
        return zoom_table(self._tables, zooms, every, Style(), summary)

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
        cmap: ColormapLike | None = None,
        linewidth: float | None = None,
        markersize: float | None = None,
        legend: bool = False,
        color: Colors | None = None,
        alpha: float | None = None,
        annotate: bool | None = None,
    ) -> "Axes":
        """Draw the sites and their outlines, coloured by depth or, given one, by the cut.

        A hierarchy that was built with `groups` shows those, unless a cut, `min_size` or
        `max_depth` is given. Without `max_depth`, nested outlines are drawn only as far down as
        the figure's size can tell them apart, and a note says so.

        `annotate` writes each outline's name or size where there is room, by default for groups.
        `color` is one colour, a list of them, or a mapping or Series by name, label or cluster id.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If the cut or an option is out of range, or hyperbolic clusters may overlap.
        ImportError
            Without the ``plot`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> ax = tree.plot(2, legend=True)
        """
        tree, points, _ = self._tables
        subject = Subject(Cut.if_any(k, max_size, max_cost), min_size, max_depth, padding, margin)
        appearance = Appearance(cmap, color, alpha, legend)
        legible = None
        if not appearance.lists_colours:
            legible = partial(scene_of(points).legible, tree.children, tree.layout, ax, figsize)
        content = cluster_content(self._tables, subject, Summary(), _MOST_PLOTTED, legible)
        appearance = content.fitted(appearance, annotate)
        return plot_scene(content.scene(), appearance, ax, figsize, linewidth, markersize)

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
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
        tooltip: Fields = True,
        m: "Map | None" = None,
        tiles: Tiles = "OpenStreetMap",
        cmap: ColormapLike | None = None,
        color: Colors | None = None,
        alpha: float | None = None,
        legend: bool = False,
        popup: Fields = False,
        attr: str | None = None,
        name: str | None = None,
        style_kwds: PathStyle | None = None,
        zooms: bool = False,
        annotate: bool | None = None,
    ) -> "Map":
        """An interactive map with a layer for each level, or for the cut, added to `m` if given.

        Unless `max_depth` is given, only as many levels are drawn as hold 2,000 outlines. Up to
        5,000 rows are shown as points, and `tooltip` and `popup` choose their columns: by name, a
        number of the first, or True for all. Groups, `annotate` and `color` are as for `plot`, and
        the rest is as in `GeoDataFrame.explore`.

        With `zooms`, the map shows the clusters that suit its zoom, with counts on their markers.
        It holds as many zoom levels as have 20,000 clusters, and says if that is not all.

        Returns
        -------
        folium.Map

        Raises
        ------
        ValueError
            If the cut or an option is out of range, or hyperbolic clusters may overlap.
        ImportError
            Without the ``maps`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> web_map = tree.explore(2)
        """
        from gpd_squarepants._pictures.webmap import Page, explore

        style, summary = Style(None, padding, margin), Summary(aggfunc, numeric_only)
        page = Page(m, tiles, attr, name, tooltip, popup, style_kwds)
        appearance = Appearance(cmap, color, alpha, legend)
        if zooms:
            if any(choice is not None for choice in (k, max_size, max_cost, min_size, max_depth)):
                raise ValueError(
                    "With zooms=True the zoom chooses the clusters. Leave out k, max_size, "
                    "max_cost, min_size and max_depth, or leave out zooms."
                )
            return explore_zooms(self._tables, style, summary, appearance, page)
        subject = Subject(Cut.if_any(k, max_size, max_cost), min_size, max_depth, padding, margin)
        content = cluster_content(self._tables, subject, summary, _MOST_EXPLORED)
        appearance = content.fitted(appearance, annotate)
        return explore(content, appearance, page, self._tables.frame)

    def dendrogram(
        self,
        k: int | None = None,
        *,
        max_leaves: int = 30,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: ColormapLike | None = None,
    ) -> "Axes":
        """Draw the costliest splits, down to `max_leaves` branches, coloured by ``cut(k)``.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If `k` or `max_leaves` is out of range.
        ImportError
            Without the ``plot`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> tree = shops.sqp.hierarchy()
        >>> ax = tree.dendrogram(2)
        """
        return dendrogram(self._tables, k, max_leaves, ax, figsize, cmap)
