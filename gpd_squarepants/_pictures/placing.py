"""Bring a scene into the coordinates of a web map."""

import numpy as np
import pyproj
import shapely

from gpd_squarepants._pictures.scene import Scene, in_one_piece
from squarepants._bridge import Floats, Objects, areas_in, onto_map, transformed, unwrapped


def on_earth(scene: Scene, *, centred: bool) -> tuple[Objects, Floats] | None:
    """The shapes and points in WGS 84, or None if they are not places on Earth.

    Unless `centred`, longitudes stay where GeoPandas would put them.
    """
    points, shapes = scene.points, scene.shapes
    if points.space != "lonlat" and (points.space != "euclidean" or points.crs is None):
        return None
    crs = points.crs or "EPSG:4326"
    try:
        xy = transformed(scene.xy, crs, "EPSG:4326")
    except pyproj.exceptions.ProjError:  # the Moon, or a building's own grid
        return None
    if points.space == "euclidean" and not shapely.is_empty(shapes).all():
        extent = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
        shapes = shapely.segmentize(shapes, extent / 64)  # straight edges bend when reprojected
    shapes = shapely.transform(shapes, lambda xy: transformed(xy, crs, "EPSG:4326"))
    if points.crs is not None and not points.crs.equals("EPSG:4326", ignore_axis_order=True):
        shapes = _without_jumps(shapes)
    return in_one_piece(shapes, xy, 360.0) if centred else (shapes, xy)


def _without_jumps(shapes: Objects) -> Objects:
    for i in np.flatnonzero(np.ptp(shapely.bounds(shapes)[:, ::2], axis=1) > 180):
        parts = np.array([unwrapped(part, 360.0) for part in shapely.get_parts(shapes[i])], object)
        shapes[i] = shapely.union_all(onto_map(areas_in(parts), -180.0, 360.0))
    return shapes


def on_blank_plane(scene: Scene) -> tuple[Objects, Floats]:
    """Fit the sites to one tile, the unit in which Leaflet zooms a plain plane."""
    xy = scene.xy
    origin, extent = (xy.min(axis=0), np.ptp(xy, axis=0).max() or 1.0) if len(xy) else (0.0, 1.0)

    def fit(points: Floats) -> Floats:
        return (points - origin) / extent * 64

    return shapely.transform(scene.shapes, fit), fit(xy)
