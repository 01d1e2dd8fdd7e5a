"""Summarise the rows of each cluster, as `dissolve` does."""

from typing import Any

import geopandas as gpd
import pandas as pd

from squarepants._bridge import Ints, Layout, members_of, spans_by_size

_MEMBERS_PER_BATCH = 1 << 21


def attributes_of(frame: Any) -> pd.DataFrame:
    """The columns that hold no geometry."""
    if isinstance(frame, pd.Series):
        return pd.DataFrame(index=frame.index)
    return pd.DataFrame(frame).loc[:, [dtype.name != "geometry" for dtype in frame.dtypes]]


def summarise(
    table: gpd.GeoDataFrame, frame: Any, rows: Ints, layout: Layout, aggfunc: Any
) -> None:
    """Add columns to a table of clusters, whose leaf i is row ``rows[i]`` of the frame."""
    data, ids = attributes_of(frame), table.index.to_numpy()
    if isinstance(aggfunc, dict):
        if unknown := [name for name in aggfunc if name not in data.columns]:
            raise ValueError(
                f"aggfunc names {unknown}, which the frame lacks. It has {data.columns.tolist()}."
            )
        data = data[list(aggfunc)]
    if len(data.columns) == 0:
        return
    # Nested clusters hold each row many times over, so a few are taken at a time.
    parts = []
    for start, stop in spans_by_size(layout.size[ids], _MEMBERS_PER_BATCH):
        owner, leaves = members_of(layout, ids[start:stop])
        parts.append(data.take(rows[leaves]).groupby(owner).agg(aggfunc))
    summary = pd.concat(parts)
    suffix = aggfunc if isinstance(aggfunc, str) else "agg"
    for i, name in enumerate(summary.columns.to_flat_index()):
        if name in (*table.columns, "cluster") and isinstance(aggfunc, dict):
            suffix = aggfunc[name] if isinstance(aggfunc.get(name), str) else "agg"
        while name in (*table.columns, "cluster"):
            name = f"{name}_{suffix}"
        table.insert(len(table.columns) - 1, name, summary.iloc[:, i].array)
