"""Bring each zone's rows together with Dask's own shuffle."""

from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from dask.dataframe.utils import make_meta

from gpd_squarepants._frames import located_rows
from gpd_squarepants.dask._labels import Labeller
from gpd_squarepants.dask._passes import as_frame, geometries
from squarepants._bridge import Locator, alone

_ZONE, _INDEX, _ORDER = "_squarepants_zone", "_squarepants_index", "_squarepants_order"


def _by_zone(tagged: Any, zones: int) -> Any:
    """Planned at once, or else `cx` and `clip` could not find the partitions of the shuffle."""
    return tagged.set_index(_ZONE, divisions=[*range(zones), zones - 1]).optimize(fuse=False)


def rows_by_zone(frame: Any, locator: Locator) -> Any:
    """The frame with a partition for each zone. Rows keep their index, and their order."""
    table, meta = as_frame(frame), make_meta(frame).copy()
    meta.attrs.pop("spatial_partitions", None)  # read_parquet leaves those of the files there
    tag = partial(_tag, Labeller(locator))
    tagged = table.map_partitions(tag, meta=tag(make_meta(table)))
    shuffled = _by_zone(tagged, len(locator.top) + 1)
    return shuffled.map_partitions(partial(_untag, meta), meta=meta).clear_divisions()


def _levels(index: pd.Index) -> list[str]:
    return [f"{_INDEX}_{level}" for level in range(index.nlevels)]


def _tag(label: Labeller, part: gpd.GeoDataFrame, partition_info: Any = None) -> gpd.GeoDataFrame:
    first = (partition_info or {}).get("number", 0) << 40
    tags = {
        _ZONE: label(part).to_numpy(np.int64, na_value=0),
        _ORDER: first + np.arange(len(part), dtype=np.int64),
    }
    for level, name in enumerate(_levels(part.index)):
        tags[name] = part.index.get_level_values(level).array
    return part.reset_index(drop=True).assign(**tags)


def _untag(meta: Any, part: gpd.GeoDataFrame) -> Any:
    rows = part.sort_values(_ORDER).set_index(_levels(meta.index)).drop(columns=_ORDER)
    rows.index.names = meta.index.names
    if isinstance(meta, pd.Series):
        return gpd.GeoSeries(rows["geometry"], crs=meta.crs).rename(meta.name)
    return gpd.GeoDataFrame(rows, geometry=meta.active_geometry_name, crs=meta.crs)


def coordinates_by_zone(frame: Any, locator: Locator, space: str) -> Any:
    """A partition for each zone, indexed by it, with the x and y of its rows in the chart."""
    shapes, place = geometries(frame), partial(_coordinates, locator, space)
    return _by_zone(
        shapes.map_partitions(place, meta=place(make_meta(shapes))), len(locator.top) + 1
    )


def _coordinates(locator: Locator, space: str, part: gpd.GeoSeries) -> pd.DataFrame:
    xy = located_rows(part, space).xy
    with alone():
        x, y = locator.sheet.to_chart(xy).T
        return pd.DataFrame({_ZONE: locator.locate(xy), "x": x, "y": y})
