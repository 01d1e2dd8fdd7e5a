"""Bring each zone's rows together with Dask's own shuffle.

On a cluster that goes through Arrow, and adds columns of its own. So rows travel under plain column
names, with any Python objects pickled.
"""

import pickle
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import dask.dataframe as dd
import dask_geopandas
import geopandas as gpd
import numpy as np
import pandas as pd
from dask.dataframe.utils import make_meta

from gpd_squarepants._frames import located_rows
from gpd_squarepants.dask._labels import PartLabeller
from gpd_squarepants.dask._passes import DaskFrame, as_frame, geometries
from gpd_squarepants.typing import Frame
from squarepants._adapter_api import ZoneMap
from squarepants.typing import Floats, Ints

_ZONE, _ORDER = "zone", "order"

Route: TypeAlias = Callable[[Floats], tuple[Ints, Floats]]
"""From points to their zones and their places in the chart."""


class _Partitioned:
    """Dask pickles only a frame's expression."""

    expr: Any
    spatial_partitions: gpd.GeoSeries | None

    def __reduce__(self) -> tuple[type, tuple[Any, gpd.GeoSeries | None]]:
        return type(self), (self.expr, self.spatial_partitions)


class PartitionedFrame(_Partitioned, dask_geopandas.GeoDataFrame):
    pass


class PartitionedSeries(_Partitioned, dask_geopandas.GeoSeries):
    pass


def _by_zone(tagged: dd.DataFrame, zones: int) -> dd.DataFrame:
    """Planned at once, or else `cx` and `clip` could not find the partitions of the shuffle."""
    return tagged.set_index(_ZONE, divisions=[*range(zones), zones - 1]).optimize(fuse=False)


def _numbers(count: int) -> pd.Index:
    """Not a RangeIndex: a shard that keeps one gets another Arrow schema than its fellows."""
    return pd.Index(np.arange(count, dtype=np.int64))


def rows_by_zone(frame: DaskFrame, zone_map: ZoneMap, areas: gpd.GeoSeries) -> DaskFrame:
    """The frame with a partition for each zone. Rows keep their index, and their order."""
    table, meta = as_frame(frame), make_meta(frame).copy()
    meta.attrs.pop("spatial_partitions", None)  # read_parquet leaves those of the files there
    blank = make_meta(table)
    objects = [column.dtype == object for column in _columns(blank)]
    pack = partial(_pack, PartLabeller(zone_map), objects)
    shuffled = _by_zone(table.map_partitions(pack, meta=pack(blank)), len(areas))
    result = shuffled.map_partitions(partial(_unpack, meta, objects), meta=meta).clear_divisions()
    kind = PartitionedSeries if isinstance(meta, pd.Series) else PartitionedFrame
    return kind(result.expr, areas)


def _columns(part: gpd.GeoDataFrame) -> list[pd.Index | pd.Series]:
    """The index's levels, and then the columns."""
    levels = [part.index.get_level_values(level) for level in range(part.index.nlevels)]
    return [*levels, *(part.iloc[:, i] for i in range(part.shape[1]))]


def _each(
    function: Callable[..., object], values: pd.Series | pd.Index, index: pd.Index
) -> pd.Series:
    return pd.Series(np.fromiter(map(function, values), object, len(values)), index, object)


def _pack(
    label: PartLabeller,
    objects: list[bool],
    part: gpd.GeoDataFrame,
    partition_info: dict[str, int] | None = None,
) -> gpd.GeoDataFrame:
    index = _numbers(len(part))
    first = (partition_info or {}).get("number", 0) << 40  # above every earlier partition's rows
    columns = {
        str(i): _each(pickle.dumps, column, index) if objects[i] else column.array
        for i, column in enumerate(_columns(part))
    }
    tags = {_ZONE: label(part).to_numpy(np.int64, na_value=0), _ORDER: first + index.to_numpy()}
    active = part.index.nlevels + part.columns.get_loc(part.active_geometry_name)
    return gpd.GeoDataFrame(pd.DataFrame(columns | tags, index), geometry=str(active))


def _unpack(meta: Frame, objects: list[bool], part: gpd.GeoDataFrame) -> Frame:
    part = part.sort_values(_ORDER).set_axis(_numbers(len(part)))
    levels = meta.index.nlevels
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


def coordinates_by_zone(frame: DaskFrame, route: Route, zones: int, space: str) -> dd.DataFrame:
    """A partition for each zone, indexed by it, with the x and y of its rows in the chart."""
    shapes, place = geometries(frame), partial(_coordinates, route, space)
    return _by_zone(shapes.map_partitions(place, meta=place(make_meta(shapes))), zones)


def _coordinates(route: Route, space: str, part: gpd.GeoSeries) -> pd.DataFrame:
    zones, xy = route(located_rows(part, space).xy)
    return pd.DataFrame({_ZONE: zones, "x": xy[:, 0], "y": xy[:, 1]}, _numbers(len(xy)))
