"""Read the shapes that come with zones: regions to fill or to keep within, and barriers."""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from squarepants._geometry.polygons import areas_in, repaired, segments_in
from squarepants._spaces.antimeridian import unwrapped
from squarepants._spaces.datum import Datum, transformed
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Objects
from squarepants._validation.aliases import RegionLike
from squarepants._zones.geometry.slivers import gaps_among

_LONGEST_EDGE = 2000.0
"""In metres. Such an edge strays by under 0.1 m when it is reprojected."""


def read_region(within: RegionLike, domain: MapDomain) -> shapely.Geometry:
    """One valid geometry on the domain, from polygons in any CRS, or else in the domain's own.

    The slivers between the polygons are part of it.
    """
    polygons = repaired(_geometries(within, "within", "a polygon"))
    if shapely.is_empty(polygons).all():
        raise ValueError("within has no area. Give polygons; buffer or convex_hull makes them.")
    areas = areas_in(gaps_among(polygons).closed())
    return shapely.union_all(_on_domain(areas, within, domain, "within"))


def read_areas(given: RegionLike, domain: MapDomain, option: str) -> Objects:
    """A valid polygon on the domain for each one given, which is empty if that has no area."""
    polygons = repaired(_geometries(given, option, "a polygon"))
    if shapely.is_empty(polygons).all():
        raise ValueError(f"{option} has no area. Give polygons, or the name of a column.")
    for i in np.flatnonzero(~shapely.is_empty(polygons)):
        polygons[i] = shapely.union_all(_on_domain(areas_in(polygons[i]), given, domain, option))
    return polygons


class Barriers(NamedTuple):
    segments: Floats  # on the map
    charted: Objects  # lines and polygons


def read_barriers(given: RegionLike, domain: MapDomain) -> Barriers:
    shapes = _geometries(given, "barriers", "a line or polygon")
    lines = shapely.linestrings(segments_in(shapes[shapely.area(shapes) == 0]))
    areas = areas_in(shapes)
    if len(lines) + len(areas) == 0:
        raise ValueError("barriers holds no line or polygon. Give some, or leave it out.")
    lines = _reprojected(lines, given, domain.datum, "barriers")
    areas = _on_domain(areas, given, domain, "barriers")
    return barriers_of(np.append(lines, areas), domain)


def barriers_of(shapes: Objects, domain: MapDomain) -> Barriers:
    """From lines and polygons on the map. What would jump across its edge or seam is left out."""
    segments = segments_in(shapes)
    limit = domain.datum.turn / 2 if domain.datum.lonlat else np.inf
    segments = segments[abs(segments[:, 0, 0] - segments[:, 1, 0]) <= limit]
    ends = domain.to_chart(segments.reshape(-1, 2)).reshape(-1, 2, 2)
    areas = shapely.transform(shapes[shapely.area(shapes) > 0], domain.to_chart)
    if domain.datum.lonlat:
        ends = ends[abs(ends[:, 0, 0] - ends[:, 1, 0]) <= 180]
        areas = areas[_widths(areas) <= 180]
    lines = shapely.multilinestrings(shapely.linestrings(ends)) if len(ends) else []
    charted = np.append(areas, lines)
    shapely.prepare(charted)
    return Barriers(segments, charted)


def _widths(shapes: Objects) -> Floats:
    return np.ptp(shapely.bounds(shapes)[:, ::2], axis=1)


def _geometries(given: RegionLike, option: str, wanted: str) -> Objects:
    shapes = np.array(getattr(given, "geometry", given), object).ravel()
    if not shapely.is_valid_input(shapes).all():
        hint = " For bounds, use shapely.box(*bounds)." if option == "within" else ""
        raise TypeError(
            f"{option} must be {wanted}, or a frame or series of them, not {type(given).__name__}."
            f"{hint}"
        )
    shapes[shapely.is_missing(shapes)] = shapely.Polygon()
    return shapely.force_2d(shapes)


def _foreign_crs(given: RegionLike, datum: Datum) -> pyproj.CRS | None:
    """The CRS of some shapes, if they must be brought from it."""
    source = getattr(given, "crs", None)
    target = datum.crs or ("EPSG:4326" if datum.lonlat else None)
    if source is None or target is None or source == target:
        return None
    return source


def _reprojected(shapes: Objects, given: RegionLike, datum: Datum, option: str) -> Objects:
    if (source := _foreign_crs(given, datum)) is not None:
        own, target = Datum(source, source.is_geographic), datum.crs or "EPSG:4326"
        if own.lonlat or own.projected:
            shapes = shapely.segmentize(shapes, _LONGEST_EDGE / own.metres)
        shapes = shapely.transform(shapes, lambda xy: transformed(xy, source, target))
    xy = shapely.get_coordinates(shapes)
    if not np.isfinite(xy).all():
        raise ValueError(f"{option} reaches beyond what the zones' CRS can show. Clip it first.")
    if datum.lonlat and (abs(xy) > np.array([2, 0.2501]) * datum.turn).any():
        raise ValueError(
            f"{option} is not in lon/lat, as the zones are. Pass a frame with its CRS."
        )
    return shapes


def _on_domain(areas: Objects, given: RegionLike, domain: MapDomain, option: str) -> Objects:
    datum = domain.datum
    areas = _reprojected(areas, given, datum, option)
    if _foreign_crs(given, datum) is not None and datum.lonlat:
        for i in np.flatnonzero(_widths(areas) > datum.turn / 2):
            areas[i] = unwrapped(areas[i], datum.turn)
    return areas_in(domain.wrap(areas_in(areas)))
