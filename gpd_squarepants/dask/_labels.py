"""Zones whose rows are those of a Dask frame."""

import dask.dataframe as dd
import geopandas as gpd
import pandas as pd
from dask.dataframe.utils import make_meta

from gpd_squarepants._attributes import Summary
from gpd_squarepants._frames import located_rows
from gpd_squarepants._geohierarchy import GeoHierarchy
from gpd_squarepants._geozones import GeoZones
from gpd_squarepants.dask._passes import DaskFrame, geometries
from gpd_squarepants.typing import Frame
from squarepants._adapter_api import ZoneMap


class DaskZones(GeoZones[GeoHierarchy]):
    """Their loads and sizes are those of all rows, and their pictures show a sample.

    Examples
    --------
    >>> import dask_geopandas, geopandas, numpy
    >>> import gpd_squarepants.dask
    >>> points = geopandas.GeoSeries.from_xy(*numpy.random.default_rng(0).random((2, 900)))
    >>> ddf = dask_geopandas.from_geopandas(points, npartitions=4)
    >>> ddf.sqp.zones(3, tolerance=0).labels.compute().value_counts().tolist()
    [300, 300, 300]
    """

    _rows: DaskFrame

    def __init__(self, zone_map: ZoneMap, rows: DaskFrame, space: str) -> None:
        shown = gpd.GeoSeries.from_xy(*zone_map.places.xy.T, crs=zone_map.datum.crs)
        super().__init__(zone_map, located_rows(shown, space), shown, GeoHierarchy)
        self.__dict__.update(_rows=rows)

    @property
    def labels(self) -> dd.Series:
        """Each row's zone, as a lazy Series."""
        return lazy_labels(self._rows, self._zone_map)

    def level(self, i: int) -> "DaskZones":
        return DaskZones(self._zone_map.level(i), self._rows, self._points.space)

    def _summarise(self, table: gpd.GeoDataFrame, summary: Summary) -> None:
        if summary.aggfunc is not None:
            raise ValueError(
                "aggfunc needs rows in memory. Use ddf.groupby(zones.labels).agg(...)."
            )


def lazy_labels(frame: DaskFrame, zone_map: ZoneMap) -> dd.Series:
    shapes, label = geometries(frame), PartLabeller(zone_map)
    return shapes.map_partitions(label, meta=label(make_meta(shapes)))


class PartLabeller:
    """A callable, because Dask would look inside a tuple that is passed as an argument."""

    def __init__(self, zone_map: ZoneMap) -> None:
        self._assign, self._names = zone_map.labeller(), zone_map.assignment.names

    def __call__(self, part: Frame) -> pd.Series:
        points = located_rows(part, None, any_shape=True)
        with points.naming_rows():
            labels = self._assign(points.xy, points.crs) if len(points.rows) else points.rows
        return points.aligned(labels, self._names)
