"""Subdivide a frame's polygons, and lay the pieces out as `explode` would."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._columns import read_column
from gpd_squarepants._frames import geometry_of, located_rows, named
from gpd_squarepants.typing import Column, Frame
from squarepants._adapter_api import subdivide_rows
from squarepants.typing import Integer, Ints, Numbers, Shares


def subdivided(
    frame: Frame,
    k: Column,
    max_area: float | None,
    shares: Shares | None,
    effort: str | None,
    progress: bool,
) -> gpd.GeoDataFrame:
    geometry, rows = geometry_of(frame), np.arange(len(frame), dtype=np.int64)
    all_rows = located_rows(geometry[:0], None)._replace(index=frame.index, rows=rows)
    wanted = _piece_counts(frame, k, rows)
    with all_rows.naming_rows():
        pieces, counts, names = subdivide_rows(
            np.asarray(geometry.array),
            all_rows.point_set.datum,
            wanted,
            max_area,
            shares,
            effort,
            progress,
        )
    table = frame if isinstance(frame, pd.DataFrame) else gpd.GeoDataFrame(geometry=frame)
    table = table.iloc[rows.repeat(counts)].copy()
    earlier = "piece"
    while earlier in table.columns:  # pieces of pieces
        earlier = f"parent_{earlier}"
    table = table.rename(columns={"piece": earlier})
    name = table.active_geometry_name
    table[name] = gpd.array.from_shapely(pieces, geometry.crs)
    first_pieces = np.cumsum(counts, dtype=np.int64) - counts
    numbers = np.arange(len(table), dtype=np.int64) - first_pieces.repeat(counts)
    labels = numbers if names is None else named(numbers, names)
    table.insert(table.columns.get_loc(name), "piece", labels)
    return table


def _piece_counts(frame: Frame, k: Any, rows: Ints) -> Integer | Numbers | None:
    """One for all rows, or one for each. The engine checks that they are whole numbers."""
    if k is None or (pd.api.types.is_scalar(k) and not isinstance(k, str)):
        return k
    return read_column(frame, k, rows, "k")
