"""Read the region that territories are to fill."""

from typing import Any

import numpy as np
import shapely

from squarepants._drawing.globe.edges import unwrapped
from squarepants._drawing.plane.sheet import Sheet
from squarepants._geometry.datum import Datum, transformed
from squarepants._geometry.polygons import areas_in
from squarepants._structures.arrays import Objects

_LONGEST_EDGE = 2000.0
"""In metres. Such an edge strays by under 0.1 m when it is reprojected."""


def read_region(within: Any, sheet: Sheet) -> Any:
    """One valid geometry on the sheet, from polygons in any CRS, or else in the sheet's own."""
    shapes = np.asarray(getattr(within, "geometry", within), object).ravel()
    if not shapely.is_valid_input(shapes).all():
        raise TypeError(
            f"within must be a polygon, or a frame or series of them, not {type(within).__name__}. "
            "For bounds, use shapely.box(*bounds)."
        )
    areas = shapely.force_2d(areas_in(shapes[~shapely.is_missing(shapes)]))
    if len(areas) == 0:
        raise ValueError("within has no area. Give polygons; buffer or convex_hull makes them.")
    source, datum = getattr(within, "crs", None), sheet.datum
    target = datum.crs or ("EPSG:4326" if datum.lonlat else None)
    if source is not None and target is not None and source != target:
        areas = _reprojected(areas_in(shapely.union_all(areas)), source, target, datum)
    if (
        datum.lonlat
        and (abs(shapely.total_bounds(areas)) > np.tile([2, 0.2501], 2) * datum.turn).any()
    ):
        raise ValueError("within is not in lon/lat, as the zones are. Pass a frame with its CRS.")
    return shapely.union_all(areas_in(sheet.wrap(areas)))


def _reprojected(areas: Objects, source: Any, target: Any, datum: Datum) -> Objects:
    given = Datum(source, source.is_geographic)
    if given.lonlat or given.projected:
        areas = shapely.segmentize(areas, _LONGEST_EDGE / given.metres)
    areas = shapely.transform(areas, lambda xy: transformed(xy, source, target))
    if not np.isfinite(shapely.get_coordinates(areas)).all():
        raise ValueError("within reaches beyond what the zones' CRS can show. Clip it first.")
    if datum.lonlat:
        for i in np.flatnonzero(np.ptp(shapely.bounds(areas)[:, ::2], axis=1) > datum.turn / 2):
            areas[i] = unwrapped(areas[i], datum.turn)
    return areas_in(areas)
