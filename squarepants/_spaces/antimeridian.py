"""Geometry that crosses the edge of a map, which runs for one `turn` east from `west`."""

import numpy as np
import pyproj
import shapely

from squarepants._geometry.polygons import Rings, areas_in, made_valid, oriented
from squarepants._spaces.datum import Datum, transformed
from squarepants._structures.arrays import Floats, Objects

LONGEST_EDGE = 0.5
"""In degrees: short enough to bend smoothly when the curves are projected."""

HAIRLINE = 1e-9
"""In degrees, or 0.1 mm: the gap between the halves of a zone that is cut at the edge."""


def edges_taken(x: Floats, west: float) -> tuple[bool, bool]:
    """Whether any of these degrees lie on the map's west edge, and on its east edge."""
    return bool(abs(x - west).min() <= HAIRLINE), bool(abs(x - (west + 360)).min() <= HAIRLINE)


def onto_map(geometries: Objects, west: float, turn: float) -> Objects:
    """Move geometries by whole turns, and split those that cross the edge, as RFC 7946 asks."""
    geometries, boxes = geometries.copy(), shapely.bounds(geometries)
    turns = np.nan_to_num(np.floor((boxes[:, 0] - west) / turn))
    for count in np.unique(turns[turns != 0]):
        geometries[turns == count] = moved(geometries[turns == count], -turn * count)
    for i in np.flatnonzero(boxes[:, 2] - turn * turns > west + turn):
        geometries[i] = _split(geometries[i], west + turn, turn)
    return geometries


def _split(geometry: shapely.Geometry, edge: float, turn: float) -> shapely.Geometry:
    dimension = shapely.get_dimensions(geometry)
    pieces = []
    for turns in (0, 1):
        window = shapely.box(edge + turn * (turns - 1), -turn, edge + turn * turns, turn)
        side = shapely.intersection(geometry, window)
        side = shapely.line_merge(side) if dimension == 1 else side
        parts = shapely.segmentize(shapely.get_parts(side), 1.001 * LONGEST_EDGE)
        parts = parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]
        pieces += list(moved(parts, -turn * turns))
    if dimension == 1:
        return shapely.multilinestrings(pieces)
    return shapely.multipolygons(oriented(np.array(pieces, object)))


def moved(geometries: Objects, east: float) -> Objects:
    return shapely.transform(geometries, lambda xy: xy + np.array([east, 0.0]))


def seal(polygons: Objects, taken: tuple[bool, bool], west: float, turn: float) -> Objects:
    """Keep polygons valid and apart in a map where the two edges of this one are the same line.

    Both edges get the same vertices, so that they bend alike. Two parts of one polygon may not
    share an edge, so one side then steps back by a hairline, unless both are `taken` by rows.
    """
    boxes, east = shapely.bounds(polygons), west + turn
    near = np.flatnonzero((boxes[:, 0] <= west) | (boxes[:, 2] >= east))
    if not ((boxes[:, 0] <= west).any() and (boxes[:, 2] >= east).any()):
        return polygons
    rings = Rings.of(polygons[near])
    x, y = rings.xy.T
    for edge in (west, east):
        x[abs(x - edge) < HAIRLINE / 100] = edge
    on_edge = (x == west) | (x == east)
    stops = np.unique(y[on_edge])
    stops = stops[np.diff(stops, prepend=-np.inf) > HAIRLINE / 100]  # the same but for roundoff
    stop_of = np.searchsorted(stops, y, side="right") - 1
    y[on_edge] = stops[stop_of[on_edge]]
    after, added = [], []
    for i in rings.edges()[on_edge[rings.edges()] & (np.diff(x)[rings.edges()] == 0)]:
        step = 1 if stop_of[i + 1] > stop_of[i] else -1
        for stop in range(stop_of[i] + step, stop_of[i + 1], step):
            after.append(i)
            added.append((x[i], stops[stop]))
    rings = rings.with_vertices(np.array(after, np.int64), np.reshape(added, (-1, 2)))
    if ((boxes[:, 0] <= west) & (boxes[:, 2] >= east)).any() and not all(taken):
        x = rings.xy[:, 0]
        x[x == (east if taken[0] else west)] += -HAIRLINE if taken[0] else HAIRLINE
    polygons = polygons.copy()
    polygons[near] = rings.polygons()
    return polygons


def unwrapped(polygon: shapely.Polygon, turn: float) -> shapely.Geometry:
    """Mend a polygon whose longitudes jump, because it was projected across the edge or a pole."""
    areas = []
    for ring in shapely.get_rings(polygon):
        xy = shapely.get_coordinates(ring)
        xy[:, 0] = np.unwrap(xy[:, 0], period=turn)
        if abs(xy[-1, 0] - xy[0, 0]) > turn / 2:
            pole = np.copysign(turn / 4, xy[:, 1].mean())
            xy = np.concatenate([xy, [(xy[-1, 0], pole), (xy[0, 0], pole)]])
        areas.append(made_valid(shapely.polygons(xy))[0])
    holes = np.array(areas[1:], object)
    return areas[0] - shapely.union_all([moved(holes, turns * turn) for turns in (-1, 0, 1)])


def in_wgs84(shapes: Objects, xy: Floats, datum: Datum) -> tuple[Objects, Floats] | None:
    """Polygons and points for a web map, or None if they are not places on Earth."""
    crs = datum.crs or "EPSG:4326"
    try:
        xy = transformed(xy, crs, "EPSG:4326")
    except pyproj.exceptions.ProjError:  # the Moon, or a building's own grid
        return None
    if not datum.lonlat and not shapely.is_empty(shapes).all():
        extent = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
        shapes = shapely.segmentize(shapes, extent / 64)  # straight edges bend when reprojected
    shapes = shapely.transform(shapes, lambda xy: transformed(xy, crs, "EPSG:4326"))
    if datum.crs is not None and not datum.crs.equals("EPSG:4326", ignore_axis_order=True):
        for i in np.flatnonzero(np.ptp(shapely.bounds(shapes)[:, ::2], axis=1) > 180):
            parts = np.array([unwrapped(p, 360.0) for p in shapely.get_parts(shapes[i])], object)
            shapes[i] = shapely.union_all(onto_map(areas_in(parts), -180.0, 360.0))
    return shapes, xy
