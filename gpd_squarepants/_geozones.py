"""Zones whose rows are those of a frame."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary, summarise
from gpd_squarepants._frames import Points, read_points
from gpd_squarepants._geohierarchy import GeoHierarchy
from gpd_squarepants._pictures.colours import Looks
from gpd_squarepants._pictures.scene import Scene
from gpd_squarepants._tables import Tables
from squarepants import Zones
from squarepants._bridge import Objects, Style, Zoning

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class GeoZones(Zones):
    """`Zones` that answer in GeoPandas objects.

    Their tables are in label order, with ``label``, ``size`` in rows, and ``load``. With a nested
    `k`, ``level_0`` and so on give the enclosing zone of each coarser level. `aggfunc` and
    `numeric_only` add summaries of the frame's columns, as for `clusters`.
    """

    _engine: Zoning
    _points: Points
    _frame: Any

    def __init__(self, zoning: Zoning, points: Points, frame: Any) -> None:
        super().__init__(zoning)
        self.__dict__.update(_engine=zoning, _points=points, _frame=frame)

    @property
    def labels(self) -> pd.Series:
        """Each row's zone, aligned with the frame. A row without a location has none."""
        return self._points.aligned(self._engine.labels)

    def level(self, i: int) -> "GeoZones":
        """The zones of one level of a nested `k`, from 0 for the coarsest."""
        return type(self)(self._engine.level(i), self._points, self._frame)

    def territories(
        self, within: Any = None, *, aggfunc: Any = None, numeric_only: bool = False
    ) -> gpd.GeoDataFrame:
        """Polygons that tile `within`: a geometry, or a frame in any CRS.

        By default they tile a padded hull of the points; connected polygons are dissolved.
        """
        return self._table(super().territories(within), Summary(aggfunc, numeric_only))

    def outlines(
        self,
        *,
        padding: float | None = None,
        margin: float | None = None,
        aggfunc: Any = None,
        numeric_only: bool = False,
    ) -> gpd.GeoDataFrame:
        """Padded hulls that never touch. The options are those of `squarepants.pants`."""
        polygons = self._engine.outlines(Style(None, padding, margin))
        return self._table(polygons, Summary(aggfunc, numeric_only))

    def assign(self, points: Any) -> Any:
        """The zone of each row of a frame in any CRS, as a Series; or of coordinates, as an array.

        A line or a polygon goes by its representative point. A Dask frame gives a lazy Series.
        """
        if not isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame):
            return super().assign(points)
        located = read_points(points, None, any_shape=True)
        with located.naming_rows():
            return located.aligned(self._engine.assign(located.xy, located.crs))

    def hierarchy(self) -> GeoHierarchy:
        """A hierarchy whose top clusters are these zones, refined within each."""
        return GeoHierarchy(Tables(self._engine.tree(), self._points, self._frame))

    def plot(
        self,
        *,
        within: Any = None,
        outlines: bool = False,
        annotate: bool | None = None,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: Any = None,
        color: Any = None,
        alpha: float | None = None,
        linewidth: float | None = None,
        markersize: float | None = None,
        legend: bool = False,
    ) -> "Axes":
        """Draw the territories, or else the `outlines`, with the points.

        Each zone shows its load if `annotate` is true, as it is by default up to 60 zones.
        """
        from gpd_squarepants._pictures.static import plot

        scene = self._scene(within, outlines, Summary())
        looks = Looks(cmap, color, alpha, legend, len(self) <= 60 if annotate is None else annotate)
        return plot(scene, looks, ax, figsize, linewidth, markersize)

    def explore(
        self,
        *,
        within: Any = None,
        outlines: bool = False,
        annotate: bool | None = None,
        aggfunc: Any = None,
        numeric_only: bool = False,
        tooltip: Any = True,
        popup: Any = False,
        m: "Map | None" = None,
        tiles: Any = "OpenStreetMap",
        attr: str | None = None,
        name: str | None = None,
        cmap: Any = None,
        color: Any = None,
        alpha: float | None = None,
        legend: bool = False,
        style_kwds: dict[str, Any] | None = None,
    ) -> "Map":
        """An interactive map of what `plot` shows. The options are those of a hierarchy's."""
        from gpd_squarepants._pictures.webmap import Page, explore

        scene = self._scene(within, outlines, Summary(aggfunc, numeric_only))
        looks = Looks(cmap, color, alpha, legend, len(self) <= 60 if annotate is None else annotate)
        return explore(
            scene, looks, Page(m, tiles, attr, name, tooltip, popup, style_kwds), self._frame
        )

    def _scene(self, within: Any, outlines: bool, summary: Summary) -> Scene:
        if outlines and within is not None:
            raise ValueError("Outlines fill no region. Give within or outlines=True, not both.")
        polygons = self._engine.outlines(Style()) if outlines else self._engine.territories(within)
        table, unit = self._table(polygons, summary), self._points.datum.unit
        return Scene(table, self._points, self._engine.labels, unit, "", self._engine.loads)

    def _table(self, polygons: Objects, summary: Summary) -> gpd.GeoDataFrame:
        zoning, labels = self._engine, np.arange(len(self), dtype=np.int64)
        columns = {"label": labels, "size": zoning.sizes, "load": zoning.loads}
        for level, count in enumerate(zoning.counts[:-1]):
            columns[f"level_{level}"] = labels // (len(self) // count)
        table = gpd.GeoDataFrame(pd.DataFrame(columns), geometry=polygons, crs=self._points.crs)
        self._summarise(table, summary)
        return table

    def _summarise(self, table: gpd.GeoDataFrame, summary: Summary) -> None:
        summarise(table, self._frame, [(self._engine.labels, self._points.rows)], summary)
