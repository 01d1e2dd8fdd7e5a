"""Delaunay's neighbours among any points, and the sides of their Voronoi cells."""

import numpy as np

from squarepants._geometry.plane.delaunay import Triangulation, triangulate
from squarepants._geometry.plane.predicates import exact_scale, scaled_for_predicates
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import Groups, distinct

_FRAME = 4.0 * np.array([(1.0, 1.1), (-1.0, 1.3), (-1.4, -1.0), (1.2, -1.0)])
"""In widths from the centre. No corner is the nearest vertex to any place within one width."""


def triangulate_rows(xy: Floats, width: float = 0.0) -> tuple[Triangulation, Groups, int]:
    """That of some points times a power of two; the rows at each vertex; and that power.

    The frame leaves room for a `width` around the points, or else for their own.
    """
    low, high = xy.min(axis=0), xy.max(axis=0)
    above_roundoff = 2.0**-40 * abs(xy).max()
    width = max(width, (high - low).max(), above_roundoff) or 1.0
    frame = (low + high) / 2 + width * _FRAME
    power = exact_scale(frame)
    sites, groups = distinct(scaled_for_predicates(xy, power))
    return triangulate(sites, scaled_for_predicates(frame, power)), groups, power


def voronoi_sides(xy: Floats, width: float) -> tuple[Ints, Floats]:
    """Pairs of rows whose cells meet, and the segment between each, true within `width` of them."""
    mesh, groups, power = triangulate_rows(xy, width)
    halves, ends = mesh.edges()
    inner = ends.max(axis=1) < len(groups.first)
    triangles = np.column_stack([halves[inner], mesh.twin[halves[inner]]]) // 3
    centres = np.ldexp(_circumcentres(mesh), -power)
    return groups.first[ends[inner]], centres[triangles]


def _circumcentres(mesh: Triangulation) -> Floats:
    """Each is measured from the corner that faces the longest side, which loses the least."""
    corners = mesh.xy.view(np.complex128)[mesh.origin.reshape(-1, 3), 0]
    facing = abs(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1))
    turned = (facing.argmax(axis=1)[:, None] + np.arange(3, dtype=np.int64)) % 3
    apex, first, second = np.take_along_axis(corners, turned, axis=1).T
    a, b = first - apex, second - apex
    # Roundoff may flatten a triangle, but its corners are known to run anticlockwise.
    cross = np.maximum((a.conj() * b).imag, 2.0**-60 * abs(a) * abs(b))
    a_squared, b_squared = (a * a.conj()).real, (b * b.conj()).real
    centres = apex + 1j * (a * b_squared - b * a_squared) / (2 * cross)
    return np.column_stack([centres.real, centres.imag])
