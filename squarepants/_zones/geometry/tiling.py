"""Tile a region with zones.

The borders and the region's boundary are noded together once, and each face that results goes to
the zone that holds it. So neighbours share every vertex, also where one border ends on another.
"""

from collections.abc import Callable

import numpy as np
import shapely

from squarepants._geometry.plane.clearance import LANE
from squarepants._geometry.polygons import oriented
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import split_by
from squarepants._structures.trees import layout_of
from squarepants._zones.geometry.division import Division


def tile(
    region: shapely.Geometry, borders: Floats, locate: Callable[[Floats], Ints], zones: int
) -> Objects:
    """Each zone's part of the region. The `borders` are segments that part all different zones."""
    faces, inner = faces_of(region, borders)
    return merged(faces, locate(inner), zones)


def faces_of(region: shapely.Geometry, borders: Floats) -> tuple[Objects, Floats]:
    """Those into which some segments part a region, and a point in each."""
    noded = shapely.union_all(np.append(shapely.linestrings(borders), region.boundary))
    faces = shapely.get_parts(shapely.polygonize([noded]))
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    shapely.prepare(region)
    kept = shapely.contains_xy(region, *inner.T)
    return faces[kept], inner[kept]


def merged(faces: Objects, labels: Ints, zones: int) -> Objects:
    """The union of each zone's faces; empty if it has none. Those of label −1 are left out."""
    territories = np.full(zones, shapely.Polygon(), object)
    for zone, own in enumerate(split_by(labels + 1, zones + 1)[1:]):
        if len(own):
            territories[zone] = faces[own[0]] if len(own) == 1 else shapely.union_all(faces[own])
    return oriented(territories)


def cut_segments(division: Division, region: shapely.Geometry) -> Floats:
    """The part of each cut that lies within its cell and near the region, on the map.

    Each runs a little past the cuts on which it ends, so that it surely meets them.
    """
    lines, zones = division.lines, division.zones
    box = division.domain.chart_bounds(region)
    normal, origin = lines[:, :2], lines[:, 2:]
    along = normal[:, ::-1] * (-1, 1)
    overshoot = 16 * LANE * abs(np.vstack([box, origin])).max()
    ends = np.tile([-np.inf, np.inf], (len(lines), 1))

    def clip_to_half_plane(rows: Ints, outward: Floats, point: Floats) -> None:
        slope = (along[rows] * outward).sum(axis=1)
        distance = ((point - origin[rows]) * outward).sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = (distance + overshoot) / slope
        ends[rows, 0] = np.where(slope < 0, np.maximum(ends[rows, 0], reach), ends[rows, 0])
        ends[rows, 1] = np.where(slope > 0, np.minimum(ends[rows, 1], reach), ends[rows, 1])

    rows = np.arange(len(lines), dtype=np.int64)
    for axis in np.eye(2):
        clip_to_half_plane(rows, -axis, box[0])
        clip_to_half_plane(rows, axis, box[1])
    parent, below = layout_of(division.top, zones).parent, rows + zones
    while (climbing := parent[below] >= 0).any():
        rows, below = rows[climbing], below[climbing]
        above = parent[below] - zones
        sign = np.where(division.top[above, 0] == below, 1.0, -1.0)
        clip_to_half_plane(rows, sign[:, None] * normal[above], origin[above])
        below = above + zones
    segments = origin[:, None] + ends[:, :, None] * along[:, None]
    return division.domain.lay_out(segments[ends[:, 0] < ends[:, 1]])
