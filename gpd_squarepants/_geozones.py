"""Zones whose rows are those of a frame."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary, summarise
from gpd_squarepants._frames import Points, geometry_of, named, read_points
from gpd_squarepants._pictures.colours import Looks
from gpd_squarepants._pictures.scene import Scene
from gpd_squarepants._tables import Tables
from squarepants import Zones
from squarepants._adapter_api import Style, Tree, ZoneMap

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes

AnyHierarchy = TypeVar("AnyHierarchy", covariant=True)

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


class GeoZones(Zones[AnyHierarchy]):
    """`Zones` that answer in GeoPandas objects.

    Their tables are in label order, with ``label``, ``size`` in rows, and ``load``. With a nested
    `k`, ``level_0`` and so on give the enclosing zone of each coarser level. `aggfunc` and
    `numeric_only` add summaries of the frame's columns, as for `clusters`.
    """

    _engine: ZoneMap
    _points: Points
    _frame: Any
    _of_tables: Callable[[Tables], AnyHierarchy]
    _group_name: Any

    def __init__(
        self,
        zone_map: ZoneMap,
        points: Points,
        frame: Any,
        of_tables: Callable[[Tables], AnyHierarchy],
        group_name: Any = "group",
    ) -> None:
        super().__init__(zone_map, partial(_hierarchy, of_tables, points, frame))
        self.__dict__.update(
            _engine=zone_map,
            _points=points,
            _frame=frame,
            _of_tables=of_tables,
            _group_name=group_name,
        )

    @property
    def labels(self) -> pd.Series:
        """Each row's zone, by name if it has one. A row without a location has none."""
        return self._points.aligned(self._engine.assignment.labels, self._engine.assignment.names)

    @property
    def moves(self) -> gpd.GeoDataFrame:
        """With `current`, the rows that changed zone, with ``before``, ``after`` and the load."""
        columns = self._moves()
        shapes = geometry_of(self._frame).iloc[self._points.rows[columns.pop("row")]]
        for when in ("before", "after"):
            columns[when] = named(np.arange(len(shapes), dtype=np.int64), list(columns[when]))
        return gpd.GeoDataFrame(pd.DataFrame(columns, shapes.index), geometry=shapes.array)

    def summary(self) -> pd.DataFrame:
        """A row for each zone, with the columns that `Zones.summary` describes."""
        columns = self._keys()
        return pd.DataFrame(columns | self._engine.measures(), pd.Index(columns["label"]))

    def level(self, i: int) -> "GeoZones[AnyHierarchy]":
        """The zones of one level of a nested `k`, from 0 for the coarsest."""
        return GeoZones(
            self._engine.level(i), self._points, self._frame, self._of_tables, self._group_name
        )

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
        names = self._engine.assignment.names
        if not isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame):
            labels = super().assign(points)
            is_array = isinstance(labels, np.ndarray)
            return np.asarray(named(labels, names)) if is_array and names else labels
        located = read_points(points, None, any_shape=True)
        with located.naming_rows():
            return located.aligned(self._engine.assign(located.xy, located.crs), names)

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
        assignment = self._engine.assignment
        return Scene(
            self._table(polygons, summary), self._points, assignment.labels, str, "", assignment
        )

    def _keys(self) -> dict[Any, Any]:
        """Each zone's label and group."""
        assignment, labels = self._engine.assignment, np.arange(len(self), dtype=np.int64)
        columns = {"label": labels if assignment.names is None else named(labels, assignment.names)}
        if assignment.groups is not None:
            name = self._group_name
            taken = name in _OWN_COLUMNS or str(name).startswith(("load_", "target_", "deviation_"))
            columns[f"{name}_group" if taken else name] = named(*assignment.groups)
        return columns

    def _table(self, polygons: np.ndarray, summary: Summary) -> gpd.GeoDataFrame:
        assignment, labels = self._engine.assignment, np.arange(len(self), dtype=np.int64)
        columns = (
            self._keys() | {"size": assignment.sizes} | assignment.columns("load", assignment.loads)
        )
        for level, count in enumerate(assignment.counts[:-1]):
            columns[f"level_{level}"] = labels // (len(self) // count)
        table = gpd.GeoDataFrame(pd.DataFrame(columns), geometry=polygons, crs=self._points.crs)
        self._summarise(table, summary)
        return table

    def _summarise(self, table: gpd.GeoDataFrame, summary: Summary) -> None:
        labels = self._engine.assignment.labels
        summarise(
            table,
            self._frame,
            [(labels[labels >= 0], self._points.rows[labels >= 0])],
            summary,
            every=len(self),
        )


def _hierarchy(
    of_tables: Callable[[Tables], AnyHierarchy], points: Points, frame: Any, tree: Tree
) -> AnyHierarchy:
    return of_tables(Tables(tree, points, frame))
