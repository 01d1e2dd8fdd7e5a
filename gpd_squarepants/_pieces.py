"""Subdivide a frame's polygons, and lay the pieces out as `explode` would."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._columns import read_column
from gpd_squarepants._frames import geometry_of, located_rows
from squarepants._adapter_api import subdivide_rows


def subdivided(
    frame: Any, k: Any, max_area: Any, shares: Any, effort: str | None, progress: bool
) -> gpd.GeoDataFrame:
    geometry, rows = geometry_of(frame), np.arange(len(frame), dtype=np.int64)
    every = located_rows(geometry[:0], None)._replace(index=frame.index, rows=rows)
    if isinstance(k, str) or not (k is None or pd.api.types.is_scalar(k)):
        k = read_column(frame, k, rows, "k")
    with every.naming_rows():
        pieces, counts = subdivide_rows(
            np.asarray(geometry.array), every.datum, k, max_area, shares, effort, progress
        )
    table = frame if isinstance(frame, pd.DataFrame) else gpd.GeoDataFrame(geometry=frame)
    table, earlier = table.iloc[rows.repeat(counts)].copy(), "piece"
    while earlier in table.columns:  # pieces of pieces
        earlier = f"parent_{earlier}"
    table = table.rename(columns={"piece": earlier})
    name = table.active_geometry_name
    table[name] = gpd.array.from_shapely(pieces, geometry.crs)
    numbers = np.arange(len(table), dtype=np.int64) - (
        np.cumsum(counts, dtype=np.int64) - counts
    ).repeat(counts)
    table.insert(table.columns.get_loc(name), "piece", numbers)
    return table
