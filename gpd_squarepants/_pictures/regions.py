"""The regions around the zones of a map: the levels of a nested `k`, or the groups of `by`."""

from collections.abc import Hashable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gpd_squarepants._pictures.content import CoarseLevel
from squarepants._adapter_api import Style, ZoneMap
from squarepants.typing import Ints


def regions_of(
    zone_map: ZoneMap, zones: gpd.GeoSeries, style: Style | None
) -> tuple[CoarseLevel, ...]:
    """`zones` are the territories, or else the outlines that have this `style`."""
    assignment = zone_map.assignment
    labels = np.arange(len(zones), dtype=np.int64)
    levels = []
    for level, count in enumerate(assignment.counts[:-1]):
        holders = labels // (len(zones) // count)
        shapes = _merged(zones, holders, count)
        if style is not None:
            shapes = _widened(zone_map.level(level).outlines(style), shapes)
        word = "region" if level == 0 else f"level {level} region"
        names: list[Hashable] = [f"{word} {label}" for label in range(count)]
        levels.append(
            _level(f"{word}s", zone_map, gpd.GeoSeries(shapes, crs=zones.crs), names, holders)
        )
    if assignment.groups is not None and style is None and not levels:
        holders, names = assignment.groups
        if 1 < len(names) < len(zones):
            merged = gpd.GeoSeries(_merged(zones, holders, len(names)), crs=zones.crs)
            # These zones go by their names, to keep their colours in a successor.
            levels.append(
                _level("regions", zone_map, merged, names, holders)._replace(lends_colour=False)
            )
    return tuple(levels)


def _widened(outlines: np.ndarray, held: np.ndarray) -> np.ndarray:
    """Sparse zones take more room than their region does. A convex outline stays convex."""
    widened = shapely.union(outlines, held)
    is_convex = np.isclose(
        shapely.area(outlines), shapely.area(shapely.convex_hull(outlines)), atol=0
    )
    return np.where(is_convex, shapely.convex_hull(widened), widened)


def _merged(zones: gpd.GeoSeries, holders: Ints, count: int) -> np.ndarray:
    shapes, merged = zones.to_numpy(), np.full(count, shapely.Polygon(), object)
    for holder, own in pd.Series(holders).groupby(holders).indices.items():
        merged[holder] = shapely.union_all(shapes[own])
    return merged


def _level(
    title: str, zone_map: ZoneMap, shapes: gpd.GeoSeries, names: list[Hashable], holders: Ints
) -> CoarseLevel:
    assignment = zone_map.assignment
    loads = np.zeros((len(names), assignment.loads.shape[1]))
    np.add.at(loads, holders, assignment.loads)
    columns = {"label": pd.Series(names, dtype=object), **assignment.columns("load", loads)}
    table = gpd.GeoDataFrame(columns, geometry=shapes)
    return CoarseLevel(title, table, names, holders, np.append(holders, -1)[assignment.labels])
