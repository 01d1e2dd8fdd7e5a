"""The clusters of a web map's zoom levels, as a table."""

import geopandas as gpd
import numpy as np

from gpd_squarepants._attributes import Summary, summarise
from gpd_squarepants._tables import Tables, curve_series
from squarepants._adapter_api import Style, Zooms

MARKER_RADIUS = 40  # pixels


def zoom_table(
    tables: Tables, zooms: Zooms, deepest: int, style: Style, summary: Summary
) -> gpd.GeoDataFrame:
    """The clusters that are shown by the `deepest` zoom."""
    chosen = np.flatnonzero(zooms.min_zoom <= deepest)
    outlines = zooms.outlines(chosen, style)
    geometry = curve_series(zooms.ids[chosen], outlines, tables.points.drawn_crs)
    columns = {
        "min_zoom": zooms.min_zoom[chosen],
        "max_zoom": zooms.max_zoom[chosen],
        "parent": zooms.parent[chosen],
        "size": zooms.size[chosen],
        "lon": zooms.lonlat[chosen, 0],
        "lat": zooms.lonlat[chosen, 1],
    }
    table = gpd.GeoDataFrame(columns, geometry.index, geometry=geometry.array)
    rows = ((owner, tables.points.rows[leaves]) for owner, leaves in zooms.members(chosen))
    summarise(table, tables.frame, rows, summary)
    return table
