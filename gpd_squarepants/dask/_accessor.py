"""``ddf.sqp``: zones, partitions and pants of more rows than one machine holds."""

import dask
import dask.dataframe as dd
import geopandas as gpd
import pandas as pd
import pyproj
from dask.dataframe.utils import make_meta

from gpd_squarepants._frames import geometry_of
from gpd_squarepants._tables import curve_series
from gpd_squarepants.dask._labels import DaskZones
from gpd_squarepants.dask._passes import DaskFrame, DaskLoad, Partitions
from gpd_squarepants.dask._shuffling import coordinates_by_zone, rows_by_zone
from squarepants._adapter_api import (
    DistributedPants,
    Levels,
    Options,
    Request,
    Style,
    require,
)
from squarepants.typing import Capacities, EffortLevel, Method, OutlineShape, Shares, ZoneSpace


class DaskAccessor:
    """Each method reads the rows at once, twice or more. What it returns for each row is lazy.

    Examples
    --------
    >>> import dask_geopandas, geopandas, numpy
    >>> import gpd_squarepants.dask
    >>> points = geopandas.GeoSeries.from_xy(*numpy.random.default_rng(0).random((2, 900)))
    >>> ddf = dask_geopandas.from_geopandas(points, npartitions=4)
    >>> ddf.sqp.zones(3, tolerance=0).loads.tolist()
    [300.0, 300.0, 300.0]
    """

    def __init__(self, frame: DaskFrame) -> None:
        geometry_of(make_meta(frame))
        self._frame = frame

    def zones(
        self,
        k: int | tuple[int, ...] | None = None,
        *,
        load: DaskLoad = None,
        tolerance: float | None = None,
        min_load: float | Capacities | None = None,
        max_load: float | None = None,
        shares: Shares | None = None,
        capacities: Capacities | None = None,
        space: ZoneSpace | None = None,
        effort: EffortLevel | None = None,
        progress: bool = Request.progress,
    ) -> DaskZones:
        """Straight zones, as for a frame in memory. `load` is a column's name, or a Dask Series.

        Lines and polygons go by their representative points. A limit so tight that the sample
        misses it takes further passes.

        Returns
        -------
        DaskZones

        Raises
        ------
        squarepants.InfeasibleError
            If a limit was not met.
        ValueError
            If `load` is no column, or options are unknown or do not go together.

        Examples
        --------
        >>> import dask_geopandas, geopandas, numpy
        >>> import gpd_squarepants.dask
        >>> points = geopandas.GeoSeries.from_xy(*numpy.random.default_rng(0).random((2, 900)))
        >>> ddf = dask_geopandas.from_geopandas(points, npartitions=4)
        >>> len(ddf.sqp.zones(max_load=500))
        2
        """
        request = Request.from_arguments(locals() | {"load": None})  # the partitions read the load
        parts = Partitions(self._frame, load, space, any_shape=True)
        return DaskZones(parts.zones(request), self._frame, parts.space)

    def partition(
        self,
        npartitions: int,
        *,
        shape: OutlineShape = "hull",
        load: DaskLoad = None,
        tolerance: float | None = None,
    ) -> DaskFrame:
        """The same rows in equal, compact partitions, with `spatial_partitions`.

        Those of points never overlap, and those of lines and polygons by a row's size at most.
        With ``shape="box"`` their bounding boxes are disjoint too, which is all that GeoParquet
        keeps. Rows keep their index. Those without a location go to the first partition.

        Returns
        -------
        dask_geopandas.GeoDataFrame or dask_geopandas.GeoSeries

        Raises
        ------
        squarepants.InfeasibleError
            If a limit was not met.
        ValueError
            If `load` is no column, or options are unknown or do not go together.

        Examples
        --------
        >>> import dask_geopandas, geopandas, numpy
        >>> import gpd_squarepants.dask
        >>> points = geopandas.GeoSeries.from_xy(*numpy.random.default_rng(0).random((2, 900)))
        >>> ddf = dask_geopandas.from_geopandas(points, npartitions=4)
        >>> ddf.sqp.partition(3, tolerance=0).map_partitions(len).compute().tolist()
        [300, 300, 300]
        """
        # A bounding box cannot cross the antimeridian, so boxes are cut in the flat map.
        space = "euclidean" if shape == "box" else None
        fate = "They go to the first partition."
        parts = Partitions(self._frame, load, space, fate, any_shape=True)
        zone_map, areas = parts.partition(npartitions, tolerance, shape)
        return rows_by_zone(self._frame, zone_map, gpd.GeoSeries(areas, crs=parts.blank.crs))

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = Levels.outer,
        space: ZoneSpace | None = None,
        method: Method = "refined",
        shape: OutlineShape = "hull",
        effort: EffortLevel | None = None,
        partition_size: int = 150_000,
    ) -> dd.Series:
        """One pants decomposition of all rows, as a lazy GeoSeries with unique cluster ids.

        Each partition has the curves of one zone of at most about `partition_size` rows, and the
        last also has those above the zones. The other options are those for a frame in memory.

        Returns
        -------
        dask_geopandas.GeoSeries

        Raises
        ------
        ValueError
            If a row is not a point, `method` is ``"exact"`` or ``"natural"``, or an option is
            out of range.

        Examples
        --------
        >>> import dask_geopandas, geopandas, numpy
        >>> import gpd_squarepants.dask
        >>> points = geopandas.GeoSeries.from_xy(*numpy.random.default_rng(0).random((2, 900)))
        >>> ddf = dask_geopandas.from_geopandas(points, npartitions=4)
        >>> len(ddf.sqp.pants().compute())
        898
        """
        levels, style = Levels(min_size, max_depth, outer), Style(None, padding, margin)
        parts = Partitions(self._frame, None, space)
        options = Options(space=parts.space, method=method, shape=shape, effort=effort)
        plan = DistributedPants(parts, partition_size, options, levels, style)
        crs = parts.blank.crs
        meta = curve_series(parts.blank.rows, geometry_of(make_meta(self._frame)).to_numpy(), crs)
        if not plan.commissions:
            return dd.from_delayed([dask.delayed(meta)], meta=meta)
        zones = coordinates_by_zone(self._frame, plan.router, len(plan.commissions), options.space)
        # With from_delayed, workers would draw far ahead of what is written, and run out of memory.
        shared = dask.delayed(plan, traverse=False)
        return zones.map_partitions(_draw, shared, crs, meta=meta).clear_divisions()


def _draw(rows: pd.DataFrame, plan: DistributedPants, crs: pyproj.CRS | None) -> gpd.GeoSeries:
    zone = int(rows.index[0])  # Dask renumbers the partitions if some are selected
    send = require("distributed", extra="dask").warn
    ids, drawn = plan.commissions[zone].draw(rows[["x", "y"]].to_numpy(), send)
    curves = curve_series(ids, drawn, crs)
    is_last = zone == len(plan.commissions) - 1
    return pd.concat([curves, curve_series(plan.ids, plan.curves, crs)]) if is_last else curves
