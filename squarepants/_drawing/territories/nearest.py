"""Borders that give every place to the zone of its nearest point."""

from typing import Any

import numpy as np
import shapely

from squarepants._drawing.plane.sheet import Sheet
from squarepants._geometry.barriers import crossing
from squarepants._structures.arrays import Floats, Ints, Objects


def voronoi_borders(
    xy: Floats,
    labels: Ints,
    stretch: float,
    sheet: Sheet,
    region: Any,
    barriers: Objects | None = None,
) -> Floats:
    """The segments, on the map, between the cells of chart points that differ in label.

    Cells that meet one of the `barriers`, which are in the chart too, get all their sides.
    """
    from scipy.spatial import Voronoi

    scale, outline = np.array([stretch, 1.0]), region.boundary
    if sheet.datum.lonlat:  # its far side in the chart may lie between two vertices
        outline = shapely.segmentize(outline, 10.0)
    everything = np.concatenate([xy, sheet.to_chart(shapely.get_coordinates(outline))]) * scale
    centre, width = (xy * scale).mean(axis=0), np.ptp(everything, axis=0).max()
    # Four far points close every cell, and are nearest to no place in the region.
    far = 4.0 * np.array([(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)])
    diagram = Voronoi(np.concatenate([(xy * scale - centre) / width, far]))
    inner = diagram.ridge_points.max(axis=1) < len(xy)
    sides, ends = diagram.ridge_points[inner], np.array(diagram.ridge_vertices, np.int64)[inner]
    segments = (diagram.vertices[ends] * width + centre) / scale
    chosen = labels[sides[:, 0]] != labels[sides[:, 1]]
    if barriers is not None:
        chosen |= np.isin(sides, sides[crossing(segments, barriers)]).any(axis=1)
    return sheet.lay_out(segments[chosen])
