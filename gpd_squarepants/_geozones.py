"""Zones whose rows are those of a frame."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING, TypeVar, overload

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary, summarise
from gpd_squarepants._frames import Points, geometry_of, named, read_points
from gpd_squarepants._pictures.content import MapContent
from gpd_squarepants._pictures.regions import regions_of
from gpd_squarepants._tables import Tables
from gpd_squarepants.typing import AggFunc, Fields, Frame, PathStyle, Tiles
from squarepants import Zones
from squarepants._adapter_api import Appearance, Style, Tree, ZoneMap, plot_scene
from squarepants.typing import (
    ColormapLike,
    Colors,
    HasGeometry,
    LazyFrame,
    PointsLike,
    RegionLike,
    SupportsArray,
)

if TYPE_CHECKING:
    import dask.dataframe as dd
    from folium import Map
    from matplotlib.axes import Axes

HierarchyT_co = TypeVar("HierarchyT_co", covariant=True)

_MOST_ANNOTATED = 60

_OWN_COLUMNS = [
    "label",
    "size",
    "load",
    "target",
    "deviation",
    "pieces",
    "area",
    "perimeter",
    "gained",
    "lost",
    "geometry",
]


class GeoZones(Zones[HierarchyT_co]):
    """`Zones` that answer in GeoPandas objects.

    Their tables are in label order, with ``label``, ``size`` in rows, and ``load``. With a nested
    `k`, ``level_0`` and so on give the enclosing zone of each coarser level. `aggfunc` and
    `numeric_only` add summaries of the frame's columns, as for `clusters`.

    Examples
    --------
    >>> import geopandas as gpd
    >>> import gpd_squarepants
    >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
    >>> zones = shops.sqp.zones(2)
    >>> zones.labels.tolist()
    [0, 0, 1, 1]
    """

    _zone_map: ZoneMap
    _points: Points
    _frame: Frame
    _of_tables: Callable[[Tables], HierarchyT_co]
    _group_name: Hashable

    def __init__(
        self,
        zone_map: ZoneMap,
        points: Points,
        frame: Frame,
        of_tables: Callable[[Tables], HierarchyT_co],
        group_name: Hashable = "group",
    ) -> None:
        super().__init__(zone_map, partial(_hierarchy, of_tables, points, frame))
        self.__dict__.update(
            _zone_map=zone_map,
            _points=points,
            _frame=frame,
            _of_tables=of_tables,
            _group_name=group_name,
        )

    @property
    def labels(self) -> pd.Series:
        """Each row's zone, by name if it has one. A row without a location has none."""
        return self._points.aligned(
            self._zone_map.assignment.labels, self._zone_map.assignment.names
        )

    @property
    def moves(self) -> gpd.GeoDataFrame:
        """With `current`, the rows that changed zone, with ``before``, ``after`` and the load."""
        columns = self._moves()
        shapes = geometry_of(self._frame).iloc[self._points.rows[columns.pop("row")]]
        for when in ("before", "after"):
            columns[when] = named(np.arange(len(shapes), dtype=np.int64), list(columns[when]))
        return gpd.GeoDataFrame(pd.DataFrame(columns, shapes.index), geometry=shapes.array)

    def summary(self) -> pd.DataFrame:
        """A row for each zone, with the columns that `Zones.summary` describes.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> zones = shops.sqp.zones(2)
        >>> zones.summary()["load"].tolist()
        [2.0, 2.0]
        """
        columns = self._keys()
        return pd.DataFrame(columns | self._zone_map.measures(), pd.Index(columns["label"]))

    def level(self, i: int) -> "GeoZones[HierarchyT_co]":
        """The zones of one level of a nested `k`, from 0 for the coarsest.

        Returns
        -------
        GeoZones

        Raises
        ------
        ValueError
            If there is no such level.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> shops.sqp.zones((2, 4)).level(0).labels.tolist()
        [0, 0, 1, 1]
        """
        return GeoZones(
            self._zone_map.level(i), self._points, self._frame, self._of_tables, self._group_name
        )

    def territories(
        self,
        within: RegionLike | None = None,
        *,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
    ) -> gpd.GeoDataFrame:
        """Polygons that tile `within`: a geometry, or a frame in any CRS.

        By default they tile a padded hull of the points; connected polygons are dissolved.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If `within` has no area, or `aggfunc` names a column that the frame lacks.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> zones = shops.sqp.zones(2)
        >>> zones.territories().columns.tolist()
        ['label', 'size', 'load', 'geometry']
        """
        return self._table(super().territories(within), Summary(aggfunc, numeric_only))

    def outlines(
        self,
        *,
        padding: float | None = None,
        margin: float | None = None,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
    ) -> gpd.GeoDataFrame:
        """Padded hulls that never touch. The options are those of `squarepants.pants`.

        Returns
        -------
        geopandas.GeoDataFrame

        Raises
        ------
        ValueError
            If the zones were not made by straight cuts.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> zones = shops.sqp.zones(2)
        >>> zones.outlines().contains(shops[0]).tolist()
        [True, False]
        """
        polygons = self._zone_map.outlines(Style(None, padding, margin))
        return self._table(polygons, Summary(aggfunc, numeric_only))

    @overload  # type: ignore[override]  # a frame gets a Series, where the engine gives an array
    def assign(self, points: LazyFrame) -> "dd.Series": ...

    @overload
    def assign(self, points: HasGeometry) -> pd.Series: ...

    @overload
    def assign(self, points: PointsLike) -> np.ndarray: ...

    def assign(self, points: PointsLike | LazyFrame) -> np.ndarray | pd.Series:
        """The zone of each row of a frame in any CRS, as a Series; or of coordinates, as an array.

        A line or a polygon goes by its representative point. A Dask frame gives a lazy Series.

        Returns
        -------
        pandas.Series or numpy.ndarray

        Raises
        ------
        ValueError
            If a coordinate is infinite.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> zones = shops.sqp.zones(2)
        >>> zones.assign(shops.to_crs(4326)).tolist()
        [0, 0, 1, 1]
        """
        names = self._zone_map.assignment.names
        if not isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame):
            labels = super().assign(points)
            is_array = isinstance(labels, np.ndarray)
            return np.asarray(named(labels, names)) if is_array and names else labels
        located = read_points(points, None, any_shape=True)
        with located.naming_rows():
            return located.aligned(self._zone_map.assign(located.xy, located.crs), names)

    def plot(
        self,
        *,
        within: RegionLike | None = None,
        outlines: bool = False,
        annotate: bool | None = None,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: ColormapLike | None = None,
        color: Colors | None = None,
        alpha: float | None = None,
        linewidth: float | None = None,
        markersize: float | None = None,
        legend: bool = False,
    ) -> "Axes":
        """Draw the territories, or else the `outlines`, with the points.

        Each zone shows its load if `annotate` is true, as it is by default up to 60 zones. A zone
        keeps its colour in a plan that has this one as `current`, and `color` may be a mapping or
        a Series by name. The regions of a nested `k`, or of `by`, get bold borders.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If `outlines` is given with `within`, or for districts of polygons.
        ImportError
            Without the ``plot`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> zones = shops.sqp.zones(2)
        >>> ax = zones.plot(outlines=True)
        """
        content = self._content(within, outlines, Summary())
        appearance = Appearance(cmap, color, alpha, legend, self._is_annotated(annotate))
        return plot_scene(content.scene(), appearance, ax, figsize, linewidth, markersize)

    def explore(
        self,
        *,
        within: RegionLike | None = None,
        outlines: bool = False,
        annotate: bool | None = None,
        aggfunc: AggFunc | None = None,
        numeric_only: bool = False,
        tooltip: Fields = True,
        popup: Fields = False,
        m: "Map | None" = None,
        tiles: Tiles = "OpenStreetMap",
        attr: str | None = None,
        name: str | None = None,
        cmap: ColormapLike | None = None,
        color: Colors | None = None,
        alpha: float | None = None,
        legend: bool = False,
        style_kwds: PathStyle | None = None,
    ) -> "Map":
        """An interactive map of what `plot` shows. The options are those of a hierarchy's.

        Returns
        -------
        folium.Map

        Raises
        ------
        ValueError
            If `outlines` is given with `within`, or for districts of polygons.
        ImportError
            Without the ``maps`` extra.

        Examples
        --------
        >>> import geopandas as gpd
        >>> import gpd_squarepants
        >>> shops = gpd.GeoSeries.from_xy([0, 10, 900, 900], [0, 0, 0, 20], crs=27700)
        >>> zones = shops.sqp.zones(2)
        >>> web_map = zones.explore(legend=True)
        """
        from gpd_squarepants._pictures.webmap import Page, explore

        content = self._content(within, outlines, Summary(aggfunc, numeric_only))
        appearance = Appearance(cmap, color, alpha, legend, self._is_annotated(annotate))
        return explore(
            content, appearance, Page(m, tiles, attr, name, tooltip, popup, style_kwds), self._frame
        )

    def _is_annotated(self, annotate: bool | None) -> bool:
        return len(self) <= _MOST_ANNOTATED if annotate is None else annotate

    def _content(self, within: RegionLike | None, outlines: bool, summary: Summary) -> MapContent:
        if outlines and within is not None:
            raise ValueError("Outlines fill no region. Give within or outlines=True, not both.")
        style = Appearance.outline_style() if outlines else None
        polygons = self._zone_map.outlines(style) if style else self._zone_map.territories(within)
        table, labels = self._table(polygons, summary), self._zone_map.assignment.labels
        regions = regions_of(self._zone_map, table.geometry, style)
        return MapContent(table, self._points, labels, str, "", self._zone_map, coarser=regions)

    def _keys(self) -> dict[Hashable, SupportsArray]:
        """Each zone's label and group."""
        assignment, labels = self._zone_map.assignment, np.arange(len(self), dtype=np.int64)
        names = labels if assignment.names is None else named(labels, assignment.names)
        columns: dict[Hashable, SupportsArray] = {"label": names}
        if assignment.groups is not None:
            name = self._group_name
            own = [*_OWN_COLUMNS]
            if assignment.capacities is not None:
                for word in ("capacity", "spare"):
                    own += assignment.columns(word, assignment.capacities)
            taken = name in own or str(name).startswith(("load_", "target_", "deviation_"))
            columns[f"{name}_group" if taken else name] = named(*assignment.groups)
        return columns

    def _table(self, polygons: np.ndarray, summary: Summary) -> gpd.GeoDataFrame:
        assignment = self._zone_map.assignment
        columns = (
            self._keys() | {"size": assignment.sizes} | assignment.columns("load", assignment.loads)
        )
        columns.update(assignment.enclosing_zones().items())
        table = gpd.GeoDataFrame(pd.DataFrame(columns), geometry=polygons, crs=self._points.crs)
        self._summarise(table, summary)
        return table

    def _summarise(self, table: gpd.GeoDataFrame, summary: Summary) -> None:
        labels = self._zone_map.assignment.labels
        in_a_zone = labels >= 0
        batch = labels[in_a_zone], self._points.rows[in_a_zone]
        summarise(table, self._frame, [batch], summary, every=len(self))


def _hierarchy(
    of_tables: Callable[[Tables], HierarchyT_co], points: Points, frame: Frame, tree: Tree
) -> HierarchyT_co:
    return of_tables(Tables(tree, points, frame))
