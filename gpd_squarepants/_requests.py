"""Hand a frame and a request for zones to the engine, with all that goes by row in row order."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gpd_squarepants._columns import read_column, read_loads, tidy_groups
from gpd_squarepants._frames import Points, geometry_of, read_points
from gpd_squarepants._geohierarchy import GeoHierarchy
from gpd_squarepants._geozones import GeoZones
from squarepants._adapter_api import (
    BadRows,
    Request,
    RowGraph,
)

if TYPE_CHECKING:
    from nx_squarepants._networks import Graph, Weight


class Streets(NamedTuple):
    """A graph on the frame's index, and which of its attributes count."""

    graph: "Graph | None"
    edge_load: "Weight" = None
    cut_weight: "Weight" = None
    weight: "Weight" = "auto"


def make_zones(
    frame: gpd.GeoDataFrame | gpd.GeoSeries, request: Request, space: str | None, streets: Streets
) -> GeoZones[GeoHierarchy]:
    names_attributes = streets.edge_load or streets.cut_weight or streets.weight != "auto"
    if names_attributes and streets.graph is None:
        raise ValueError(
            "edge_load, cut_weight and weight name attributes of a graph's edges, so they need "
            "graph=. To balance a column of the frame, pass it as load=."
        )
    points, geometry = read_points(frame, space, any_shape=True), geometry_of(frame)
    shapes = np.asarray(geometry.array)[points.rows] if points.extended else None
    by, group_name = _groups(frame, request.by, points)
    by_row = {
        option: read_column(frame, getattr(request, option), points.rows, option)
        for option in ("current", "fixed", "together")
    }
    loads = read_loads(frame, request.load, points.rows)
    request = replace(request, load=loads, by=by, **by_row)
    with points.naming_rows():
        network = None
        if streets.graph is not None:
            network, depots = _network(points, streets, request.depots)
            request = replace(request, depots=depots)
        zone_map = points.point_set.zones(
            request, shapes=shapes, labels=points.labels, graph=network
        )
    return GeoZones(zone_map, points, frame.copy(), GeoHierarchy, group_name)


def _groups(
    frame: gpd.GeoDataFrame | gpd.GeoSeries, by: Any, points: Points
) -> tuple[Any, Hashable]:
    """Polygons as they are, or a key for each row; and what to call the groups in a table."""
    if isinstance(by, gpd.GeoDataFrame | gpd.GeoSeries):
        return by, by.index.name or "group"
    if isinstance(by, list) and by and all(isinstance(own, shapely.Geometry) for own in by):
        return gpd.GeoSeries(by), "group"
    if isinstance(by, shapely.Geometry):
        return gpd.GeoSeries(shapely.get_parts(by)), "group"
    columns = getattr(frame, "columns", ())
    if isinstance(by, list) and by and all(isinstance(n, str) and n in columns for n in by):
        by = by[0] if len(by) == 1 else _combined(frame, by)
    name = by if isinstance(by, str) else getattr(by, "name", None)
    return read_column(frame, by, points.rows, "by"), "group" if name is None else name


def _combined(frame: gpd.GeoDataFrame | gpd.GeoSeries, columns: list[str]) -> pd.Index:
    """A tuple for each row."""
    levels = [tidy_groups(pd.Index(frame[name], tupleize_cols=False)) for name in columns]
    return pd.MultiIndex.from_arrays(levels).to_flat_index()


def _network(points: Points, streets: Streets, depots: Any) -> tuple[RowGraph, Any]:
    """The graph on the rows that have a location; and the depots, as rows if they are nodes."""
    from nx_squarepants._networks import depot_positions, read_network

    G, labels = streets.graph, points.labels
    assert G is not None
    if not labels.is_unique:
        remedy = "With a graph, each row must be one node."
        raise BadRows(np.flatnonzero(labels.duplicated()), "has a repeated index label", remedy)
    network = read_network(G, labels.tolist(), *streets[1:], lengths=depots is not None)
    if depots is None or isinstance(depots, gpd.GeoDataFrame | gpd.GeoSeries):
        return network, depots
    places = depots.values() if isinstance(depots, Mapping) else depots
    if any(isinstance(place, Hashable) and place in G for place in places):
        return network, depot_positions(depots, labels.tolist())
    if scalars := [place for place in places if pd.api.types.is_scalar(place)]:
        raise ValueError(f"The depot {scalars[0]!r} is neither a node of the graph nor a point.")
    return network, depots
