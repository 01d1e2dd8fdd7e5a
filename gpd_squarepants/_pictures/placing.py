"""Bring a scene into the coordinates of a web map."""

import numpy as np
import shapely

from squarepants._plotting.scene import Scene, in_one_piece
from squarepants._adapter_api import Floats, in_wgs84


def on_earth(scene: Scene, *, centred: bool) -> tuple[np.ndarray, Floats] | None:
    """The shapes and points in WGS 84, or None if they are not places on Earth.

    Unless `centred`, longitudes stay where GeoPandas would put them.
    """
    points = scene.points
    if points.space != "lonlat" and (points.space != "euclidean" or points.crs is None):
        return None
    placed = in_wgs84(scene.shapes, scene.marks, points.datum)
    return in_one_piece(*placed, 360.0) if placed and centred else placed


def on_blank_plane(scene: Scene) -> tuple[np.ndarray, Floats]:
    """Fit the sites to one tile, the unit in which Leaflet zooms a plain plane."""
    xy = scene.marks
    origin, extent = (xy.min(axis=0), np.ptp(xy, axis=0).max() or 1.0) if len(xy) else (0.0, 1.0)

    def fit(points: Floats) -> Floats:
        return (points - origin) / extent * 64

    return shapely.transform(scene.shapes, fit), fit(xy)
