"""Hierarchies whose leaves are the rows of a frame."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import summarise
from gpd_squarepants._frames import Points
from gpd_squarepants._pictures.scene import Scene
from squarepants import Hierarchy
from squarepants._core.arrays import Ints, Objects
from squarepants._outlines import Outlines
from squarepants._points import PointSolution

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class GeoHierarchy(Hierarchy):
    """A `Hierarchy` that answers in GeoPandas objects. Its leaves are index labels.

    A cluster's *size* is its number of rows, and its *depth* is 0 at the root. `padding` and
    `shape` are as for `squarepants.pants`; boxes need a hierarchy built with ``shape="box"``.
    """

    _solution: PointSolution
    _points: Points
    _frame: Any

    def __init__(self, solution: PointSolution, points: Points, frame: Any) -> None:
        super().__init__(solution, points.labels)
        self.__dict__.update(_points=points, _frame=frame)

    def labels(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> pd.Series:
        """The labels of `cut`, aligned with the frame. A row without a location has none."""
        labels = np.full(len(self._points.index), -1)
        labels[self._points.rows] = self.cut(k, max_size=max_size, max_cost=max_cost)
        return pd.Series(
            pd.arrays.IntegerArray(labels, labels < 0), self._points.index, name="label"
        )

    def pants(
        self,
        *,
        min_size: int = 2,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        outer: bool = False,
    ) -> gpd.GeoSeries:
        """Nested closed curves that never touch, indexed by cluster id.

        Only those of at least `min_size` rows and at most `max_depth` are built. With
        ``min_size=1`` each site gets one too, and with `outer` the root does.
        """
        outlines = Outlines(self._solution, shape, padding)
        ids = outlines.select(min_size, max_depth, outer)
        return self._series(ids, outlines.curves(ids))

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
        outlines, cut = Outlines(self._solution, shape, padding), (k, max_size, max_cost)
        if cut == (None, None, None):
            ids = outlines.select(2 if min_size is None else min_size, max_depth, True)
            table = self._table(ids, outlines.filled(ids))
        elif min_size is None and max_depth is None:
            ids = self._cut_nodes(*cut)
            table = self._table(ids, self._points.ready_to_project(outlines.filled(ids)))
            table.insert(0, "label", np.arange(len(ids)))
        else:
            raise ValueError(
                "Give a cut (k, max_size, max_cost) or min_size and max_depth, not both."
            )
        if aggfunc is not None:
            summarise(table, self._frame, self._points.rows, self._layout, aggfunc)
        return table

    def pairs_of_pants(
        self,
        *,
        min_size: int = 2,
        max_depth: int | None = None,
        shape: str | None = None,
        padding: float | None = None,
        outer: bool = True,
    ) -> gpd.GeoDataFrame:
        """Each cluster's outline less its children's, with the columns of `clusters`.

        A child that is one site is a puncture, and makes no hole. The root's region ends at the
        curve around all sites; ``outer=False`` leaves it out.
        """
        outlines = Outlines(self._solution, shape, padding)
        ids = outlines.splitting(outlines.select(min_size, max_depth, outer))
        return self._table(ids, outlines.pairs_of_pants(ids))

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

        cut = {"k": k, "max_size": max_size, "max_cost": max_cost}
        scene = self._scene(cut, min_size, max_depth, padding, None, 4000)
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

        cut = {"k": k, "max_size": max_size, "max_cost": max_cost}
        scene = self._scene(cut, min_size, max_depth, padding, aggfunc, 2000)
        return explore(scene, self._frame, tooltip, m, tiles, cmap)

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

        return dendrogram(self, k, max_leaves, ax, figsize, cmap)

    def _scene(
        self,
        cut: dict[str, Any],
        min_size: int | None,
        max_depth: int | None,
        padding: float | None,
        aggfunc: Any,
        most: int,
    ) -> Scene:
        """What a picture shows: the cut if there is one, or else the top levels."""
        labels, note = None, ""
        if any(value is not None for value in cut.values()):
            labels = self.cut(**cut)
        elif max_depth is None:
            ids = Outlines(self._solution, None, padding).select(min_size or 2, None, True)
            totals = np.cumsum(np.bincount(self._layout.depth[ids]))
            if len(ids) > most:
                max_depth = int(np.searchsorted(totals, most, side="right")) - 1
                note = f"top {max_depth + 1} of {len(totals)} levels"
        table = self.clusters(
            **cut, aggfunc=aggfunc, min_size=min_size, max_depth=max_depth, padding=padding
        )
        return Scene(table, self._points, labels, self._solution.unit, note)

    def _series(self, ids: Ints, geometries: Objects) -> gpd.GeoSeries:
        # The constructors would check the type of every geometry, which takes a while.
        array = gpd.array.GeometryArray(geometries, self._points.drawn_crs)
        return gpd.GeoSeries(array, pd.Index(ids, name="cluster"), name="geometry")

    def _table(self, ids: Ints, geometries: Objects) -> gpd.GeoDataFrame:
        layout, geometry = self._layout, self._series(ids, geometries)
        columns = {
            "parent": layout.parent[ids],
            "depth": layout.depth[ids],
            "size": layout.size[ids],
            "cost": np.append(np.zeros(len(self._leaves)), self.costs)[ids],
        }
        return gpd.GeoDataFrame(columns, geometry.index, geometry=geometry.array)
