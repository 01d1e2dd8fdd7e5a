"""Borders that give every place to the zone of its nearest point."""

from typing import Any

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
    region: Any,
    barriers: Objects | None = None,
) -> Floats:
    """The segments, on the map, between the cells of chart points that differ in label.

    Cells that meet one of the `barriers`, which are in the chart too, get all their sides.
    """
    scale, outline = np.array([stretch, 1.0]), region.boundary
    if domain.datum.lonlat:  # its far side in the chart may lie between two vertices
        outline = shapely.segmentize(outline, 10.0)
    everything = np.concatenate([xy, domain.to_chart(shapely.get_coordinates(outline))]) * scale
    sides, segments = voronoi_sides(xy * scale, np.ptp(everything, axis=0).max())
    segments /= scale
    chosen = labels[sides[:, 0]] != labels[sides[:, 1]]
    if barriers is not None:
        chosen |= np.isin(sides, sides[crossing(segments, barriers)]).any(axis=1)
    return domain.lay_out(segments[chosen])
