"""Bring each zone's rows together with Dask's own shuffle.

On a cluster that goes through Arrow, and adds columns of its own. So rows travel under plain column
names, with any Python objects pickled.
"""

import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

import dask_geopandas
import geopandas as gpd
import numpy as np
import pandas as pd
from dask.dataframe.utils import make_meta

from gpd_squarepants._frames import located_rows
from gpd_squarepants.dask._labels import PartLabeller
from gpd_squarepants.dask._passes import as_frame, geometries
from squarepants._adapter_api import ZoneMap

_ZONE, _ORDER = "zone", "order"


class _Partitioned:
    """Dask pickles only a frame's expression."""

    expr: Any
    spatial_partitions: Any

    def __reduce__(self) -> Any:
        return type(self), (self.expr, self.spatial_partitions)


class PartitionedFrame(_Partitioned, dask_geopandas.GeoDataFrame):
    pass


class PartitionedSeries(_Partitioned, dask_geopandas.GeoSeries):
    pass


def _by_zone(tagged: Any, zones: int) -> Any:
    """Planned at once, or else `cx` and `clip` could not find the partitions of the shuffle."""
    return tagged.set_index(_ZONE, divisions=[*range(zones), zones - 1]).optimize(fuse=False)


def _numbers(count: int) -> pd.Index:
    """Not a RangeIndex: a shard that keeps one gets another Arrow schema than its fellows."""
    return pd.Index(np.arange(count, dtype=np.int64))


def rows_by_zone(frame: Any, zone_map: ZoneMap, areas: gpd.GeoSeries) -> Any:
    """The frame with a partition for each zone. Rows keep their index, and their order."""
    table, meta = as_frame(frame), make_meta(frame).copy()
    meta.attrs.pop("spatial_partitions", None)  # read_parquet leaves those of the files there
    blank = make_meta(table)
    objects = [column.dtype == object for column in _columns(blank)]
    pack = partial(_pack, PartLabeller(zone_map), objects)
    shuffled = _by_zone(table.map_partitions(pack, meta=pack(blank)), len(areas))
    result = shuffled.map_partitions(partial(_unpack, meta, objects), meta=meta).clear_divisions()
    return (PartitionedSeries if isinstance(meta, pd.Series) else PartitionedFrame)(
        result.expr, areas
    )


def _columns(part: gpd.GeoDataFrame) -> list[Any]:
    """The index's levels, and then the columns."""
    levels = [part.index.get_level_values(level) for level in range(part.index.nlevels)]
    return [*levels, *(part.iloc[:, i] for i in range(part.shape[1]))]


def _each(function: Callable[[Any], Any], values: Any, index: pd.Index) -> pd.Series:
    return pd.Series(np.fromiter(map(function, values), object, len(values)), index, object)


def _pack(
    label: PartLabeller, objects: list[bool], part: gpd.GeoDataFrame, partition_info: Any = None
) -> gpd.GeoDataFrame:
    index, first = _numbers(len(part)), (partition_info or {}).get("number", 0) << 40
    columns = {
        str(i): _each(pickle.dumps, column, index) if objects[i] else column.array
        for i, column in enumerate(_columns(part))
    }
    tags = {_ZONE: label(part).to_numpy(np.int64, na_value=0), _ORDER: first + index.to_numpy()}
    active = part.index.nlevels + part.columns.get_loc(part.active_geometry_name)
    return gpd.GeoDataFrame(pd.DataFrame(columns | tags, index), geometry=str(active))


def _unpack(meta: Any, objects: list[bool], part: gpd.GeoDataFrame) -> Any:
    part, levels = part.sort_values(_ORDER).set_axis(_numbers(len(part))), meta.index.nlevels
    columns = [
        _each(pickle.loads, part[str(i)], part.index) if pickled else part[str(i)]
        for i, pickled in enumerate(objects)
    ]
    index = (
        pd.MultiIndex.from_arrays(columns[:levels])
        if levels > 1
        else pd.Index(columns[0], tupleize_cols=False)
    )
    index = index.set_names(meta.index.names)
    if isinstance(meta, pd.Series):
        return gpd.GeoSeries(columns[-1].array, index, crs=meta.crs, name=meta.name)
    rows = pd.DataFrame(dict(enumerate(columns[levels:]))).set_axis(meta.columns, axis=1)
    return gpd.GeoDataFrame(rows.set_axis(index), geometry=meta.active_geometry_name, crs=meta.crs)


def coordinates_by_zone(frame: Any, route: Any, zones: int, space: str) -> Any:
    """A partition for each zone, indexed by it, with the x and y of its rows in the chart."""
    shapes, place = geometries(frame), partial(_coordinates, route, space)
    return _by_zone(shapes.map_partitions(place, meta=place(make_meta(shapes))), zones)


def _coordinates(route: Any, space: str, part: gpd.GeoSeries) -> pd.DataFrame:
    zones, xy = route(located_rows(part, space).xy)
    return pd.DataFrame({_ZONE: zones, "x": xy[:, 0], "y": xy[:, 1]}, _numbers(len(xy)))
