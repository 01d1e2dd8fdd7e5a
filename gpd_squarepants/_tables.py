"""A tree's answers as GeoPandas objects, for requests that are already checked."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from gpd_squarepants._attributes import Summary, summarise
from gpd_squarepants._frames import Points
from gpd_squarepants.typing import Frame
from squarepants._adapter_api import Cut, Levels, Options, Style, Tree, map_of_cut
from squarepants.typing import Ints


def cut_or_levels(cut: Cut | None, min_size: int | None, max_depth: int | None) -> Cut | Levels:
    """Which clusters a table or a picture holds."""
    if cut is None:
        return Levels(Levels.min_size if min_size is None else min_size, max_depth, outer=True)
    if min_size is not None or max_depth is not None:
        raise ValueError("Give a cut (k, max_size, max_cost) or min_size and max_depth, not both.")
    return cut


def curve_series(ids: Ints, geometries: np.ndarray, crs: pyproj.CRS | None) -> gpd.GeoSeries:
    # The constructors would check the type of every geometry, which takes a while.
    array = gpd.array.GeometryArray(geometries, crs)
    return gpd.GeoSeries(array, pd.Index(ids, name="cluster"), name="geometry")


class Tables(NamedTuple):
    """Leaf i of the tree is row ``points.rows[i]`` of the frame."""

    tree: Tree
    points: Points
    frame: Frame

    def labels(self, cut: Cut) -> pd.Series:
        return self.points.aligned(self.tree.labels(cut))

    def pants(self, levels: Levels, style: Style) -> gpd.GeoSeries:
        outlines = self.tree.outlines(style)
        ids = outlines.select(levels)
        return curve_series(ids, outlines.curves(ids), self.points.drawn_crs)

    def clusters(self, which: Cut | Levels, style: Style, summary: Summary) -> gpd.GeoDataFrame:
        if isinstance(which, Levels):
            outlines = self.tree.outlines(style)
            ids = outlines.select(which)
            table = self.table(ids, outlines.filled(ids))
        else:
            table = self.table(*self._cut(which, style))
            table.insert(0, "label", np.arange(len(table), dtype=np.int64))
        return self.summarised(table, summary)

    def summarised(self, table: gpd.GeoDataFrame, summary: Summary) -> gpd.GeoDataFrame:
        """A table of clusters, with summaries of their rows added to it."""
        members = self.tree.members(table.index.to_numpy())
        rows = ((owner, self.points.rows[leaves]) for owner, leaves in members)
        summarise(table, self.frame, rows, summary)
        return table

    def _cut(self, cut: Cut, style: Style) -> tuple[Ints, np.ndarray]:
        is_hyperbolic = Options(space=self.points.space).hyperbolic
        if is_hyperbolic or self.tree.leaves == 0:  # neither has zones
            ids = self.tree.clusters(cut)
            return ids, self.tree.outlines(style).filled(ids)
        zone_map = map_of_cut(self.tree, cut, style)
        return zone_map.ids, zone_map.outlines(style)

    def pairs_of_pants(self, levels: Levels, style: Style) -> gpd.GeoDataFrame:
        outlines = self.tree.outlines(style)
        ids = outlines.splitting(outlines.select(levels))
        return self.table(ids, outlines.pairs_of_pants(ids))

    def table(self, ids: Ints, geometries: np.ndarray) -> gpd.GeoDataFrame:
        layout, geometry = self.tree.layout, curve_series(ids, geometries, self.points.drawn_crs)
        columns = {
            "parent": layout.parent[ids],
            "depth": layout.depth[ids],
            "size": layout.size[ids],
            "cost": np.append(np.zeros(self.tree.leaves), self.tree.costs)[ids],
        }
        return gpd.GeoDataFrame(columns, geometry.index, geometry=geometry.array)
