"""Borders that give every place to the zone of its nearest point."""

from typing import Any

import numpy as np
import shapely

from squarepants._drawing.plane.sheet import Sheet
from squarepants._structures.arrays import Floats, Ints


def voronoi_borders(xy: Floats, labels: Ints, stretch: float, sheet: Sheet, region: Any) -> Floats:
    """The segments, on the map, between the cells of chart points that differ in label."""
    from scipy.spatial import Voronoi

    scale, outline = np.array([stretch, 1.0]), region.boundary
    if sheet.datum.lonlat:  # its far side in the chart may lie between two vertices
        outline = shapely.segmentize(outline, 10.0)
    everything = np.concatenate([xy, sheet.to_chart(shapely.get_coordinates(outline))]) * scale
    centre, width = (xy * scale).mean(axis=0), np.ptp(everything, axis=0).max()
    # Four far points close every cell, and are nearest to no place in the region.
    far = 4.0 * np.array([(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)])
    diagram = Voronoi(np.concatenate([(xy * scale - centre) / width, far]))
    sides = np.append(labels, np.full(4, -1, np.int64))[diagram.ridge_points]
    chosen = (sides[:, 0] != sides[:, 1]) & (sides.min(axis=1) >= 0)
    ends = np.array(diagram.ridge_vertices, np.int64)[chosen]
    return sheet.lay_out((diagram.vertices[ends] * width + centre) / scale)
