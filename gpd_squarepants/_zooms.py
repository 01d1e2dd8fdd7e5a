"""The clusters of a web map's zoom levels, as a table and as a map."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary, attributes_of, summarise
from gpd_squarepants._tables import Tables, curve_series
from squarepants._adapter_api import Appearance, Style, Zooms
from squarepants.typing import Ints

if TYPE_CHECKING:
    from folium import Map

    from gpd_squarepants._pictures.webmap import Page

MARKER_RADIUS = 40  # pixels
_MOST_EXPLORED = 20_000  # clusters
_DEEPEST_EXPLORED = 18  # the last zoom of the usual tiles


def zoom_table(
    tables: Tables, zooms: Zooms, chosen: Ints, style: Style, summary: Summary
) -> gpd.GeoDataFrame:
    """The clusters at some positions among those of the zooms."""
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


def explore_zooms(
    tables: Tables, style: Style, summary: Summary, appearance: Appearance, page: "Page"
) -> "Map":
    from gpd_squarepants._pictures.zoommap import ZoomContent, explore

    zooms = tables.tree.zooms(0, _DEEPEST_EXPLORED, MARKER_RADIUS)
    deepest = zooms.deepest_holding(_MOST_EXPLORED)
    chosen = np.flatnonzero(zooms.min_zoom <= deepest)
    table = zoom_table(tables, zooms, chosen, style, summary)
    shapes, marks = zooms.on_earth(chosen, table.geometry.to_numpy(), centred=page.m is None)
    columns = pd.DataFrame(table.drop(columns="geometry"))
    rows = attributes_of(tables.frame).iloc[tables.points.rows]
    left_out = len(zooms.ids) - len(chosen)
    return explore(ZoomContent(columns, shapes, marks, rows, deepest, left_out), appearance, page)
