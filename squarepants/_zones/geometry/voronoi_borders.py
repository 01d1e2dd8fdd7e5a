"""Borders that give every place to the zone of its nearest point."""

import numpy as np
import shapely

from squarepants._geometry.plane.voronoi import voronoi_sides
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.barriers import crossing


def voronoi_borders(
    xy: Floats,
    labels: Ints,
    stretch: float,
    domain: MapDomain,
    region: shapely.Geometry,
    barriers: Objects | None = None,
) -> Floats:
    """The segments, on the map, between the cells of chart points that differ in label.

    Cells that meet one of the `barriers`, which are in the chart too, get all their sides.
    """
    scale, outline = np.array([stretch, 1.0]), region.boundary
    if domain.datum.lonlat:  # its far side in the chart may lie between two vertices
        outline = shapely.segmentize(outline, 10.0)
    outline_xy = domain.to_chart(shapely.get_coordinates(outline))
    extent = np.ptp(np.concatenate([xy, outline_xy]) * scale, axis=0).max()
    sides, segments = voronoi_sides(xy * scale, extent)
    segments /= scale
    chosen = labels[sides[:, 0]] != labels[sides[:, 1]]
    if barriers is not None:
        crossed_cells = sides[crossing(segments, barriers)]
        chosen |= np.isin(sides, crossed_cells).any(axis=1)
    return domain.lay_out(segments[chosen])
