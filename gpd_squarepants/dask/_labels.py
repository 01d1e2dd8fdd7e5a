"""Zones whose rows are those of a Dask frame."""

from typing import Any

import geopandas as gpd
import pandas as pd
from dask.dataframe.utils import make_meta

from gpd_squarepants._attributes import Summary
from gpd_squarepants._frames import located_rows
from gpd_squarepants._geozones import GeoZones
from gpd_squarepants.dask._passes import geometries
from squarepants._bridge import Locator, Zoning, alone


class DaskZones(GeoZones):
    """Their loads and sizes are those of all rows, and their pictures show a sample."""

    _rows: Any

    def __init__(self, zoning: Any, rows: Any, space: str) -> None:
        xy = zoning.sites.sheet.from_chart(zoning.sites.xy)
        shown = gpd.GeoSeries.from_xy(*xy.T, crs=zoning.datum.crs)
        super().__init__(zoning, located_rows(shown, space), shown)
        self.__dict__.update(_rows=rows)

    @property
    def labels(self) -> Any:
        """Each row's zone, as a lazy Series."""
        return lazy_labels(self._rows, self._engine)

    def level(self, i: int) -> "DaskZones":
        return DaskZones(self._engine.level(i), self._rows, self._points.space)

    def _summarise(self, table: gpd.GeoDataFrame, summary: Summary) -> None:
        if summary.aggfunc is not None:
            raise ValueError(
                "aggfunc needs rows in memory. Use ddf.groupby(zones.labels).agg(...)."
            )


def lazy_labels(frame: Any, zoning: Zoning) -> Any:
    locator, shapes = zoning.locator(), geometries(frame)
    return shapes.map_partitions(Labeller(locator), meta=Labeller(locator)(make_meta(shapes)))


class Labeller:
    """A callable, because Dask would look inside a tuple that is passed as an argument."""

    def __init__(self, locator: Locator) -> None:
        self._locator = locator

    def __call__(self, part: Any) -> pd.Series:
        points = located_rows(part, None, any_shape=True)
        with alone(), points.naming_rows():
            return points.aligned(self._locator.assign(points.xy, points.crs))
