"""True hulls on the globe, and their perimeters on its ellipsoid.

A hull is convex on the sphere of surface normals, and is found in a gnomonic chart, where great
circles are straight. A cluster that fits in no hemisphere has no hull; its perimeter is that of
the equator, which is what a hull's tends to as it grows to fill a hemisphere.
"""

import math
from collections.abc import Callable

import numpy as np

from squarepants._geometry.hulls import (
    Hulls,
    Workspace,
    can_merge,
    convex_hull,
    gather,
    merge_all,
    store,
)
from squarepants._geometry.plane.corners import hull_corners
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import NUMBER, X, Y

_SHORT = 0.05
"""In radians. Up to here a corrected chord gives a geodesic's length to a part in 10⁹."""

_HORIZON = 1e-5

Vector = tuple[float, float, float]


def normals_of(degrees: Floats) -> Floats:
    longitude, latitude = np.radians(degrees).T
    ring = np.where(abs(degrees[:, 1]) == 90, 0.0, np.cos(latitude))
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def positions_of(normals: Floats, radius: float, eccentricity2: float) -> Floats:
    positions = normals * (radius / np.sqrt(1 - eccentricity2 * normals[:, 2:] ** 2))
    positions[:, 2] *= 1 - eccentricity2
    return positions


def globe_corners(degrees: Floats, labels: Ints) -> Ints:
    """Rows that include every corner of each label's hull: those on each face of a cube."""
    normals = normals_of(degrees)
    axis = abs(normals).argmax(axis=1)
    axes = (axis[:, None] + np.arange(3, dtype=np.int64)) % 3
    depth, x, y = np.take_along_axis(normals, axes, axis=1).T
    face = 2 * axis + (depth > 0)
    on_face = np.column_stack([x / depth, y / depth])
    return hull_corners(on_face, 6 * labels + face)


def globe_perimeters(
    normals: Floats,
    positions: Floats,
    children: Ints,
    equator: float,
    geodesics: Callable[[Ints, Ints], Floats],
) -> Floats:
    """The perimeters of a `SiteTree`'s clusters. `geodesics` measures long edges between leaves."""
    long_edges = np.empty((2 * len(normals), 3), np.int64)

    def merger(hulls: Hulls, workspace: Workspace, row: int) -> int:
        row, count = _merge(
            normals, positions, children, equator, long_edges, hulls, workspace, row
        )
        nodes, first, second = long_edges[:count].T
        np.add.at(hulls.perimeters, nodes, geodesics(first, second))
        return row

    return merge_all(merger, len(normals), len(children), keep=False).perimeters[len(normals) :]


@lean_kernel
def _merge(
    normals: Floats,
    positions: Floats,
    children: Ints,
    equator: float,
    long_edges: Ints,
    hulls: Hulls,
    workspace: Workspace,
    row: int,
) -> tuple[int, int]:
    sites = len(normals)
    work = listed = 0
    while can_merge(hulls, children, row, work) and listed <= sites:
        node, size = sites + row, 0
        count = gather(hulls, children, row, normals, workspace.rows)
        left, right = children[row, 0], children[row, 1]
        bounded = hulls.stop[left] > hulls.start[left] and hulls.stop[right] > hulls.start[right]
        if bounded and _project(normals, workspace.rows, count):
            size = convex_hull(workspace, count, False)
        start = store(hulls, children, row, workspace, size)
        hulls.perimeters[node] = 0.0 if size else equator
        for i in range(size):
            a = hulls.vertices[start + i]
            following = i + 1 if i + 1 < size else 0
            b = hulls.vertices[start + following]
            length = _short_geodesic(normals, positions, a, b)
            if length >= 0:
                hulls.perimeters[node] += length
            else:
                long_edges[listed, 0], long_edges[listed, 1], long_edges[listed, 2] = node, a, b
                listed += 1
        row, work = row + 1, work + count
    return row, listed


@routine
def _short_geodesic(normals: Floats, positions: Floats, a: int, b: int) -> float:
    """The arc over the chord, at the surface's curvature along it; −1 if it is not short."""
    chord2 = bend = turn2 = 0.0
    for axis in range(3):
        step, turn = positions[a, axis] - positions[b, axis], normals[a, axis] - normals[b, axis]
        chord2 += step * step
        bend += step * turn
        turn2 += turn * turn
    if turn2 > _SHORT**2:
        return -1.0
    angle2 = bend * bend / chord2 if chord2 > 0 else 0.0
    return math.sqrt(chord2) * (1 + angle2 / 24 + 3 * angle2 * angle2 / 640)


@routine
def _project(normals: Floats, rows: Floats, count: int) -> bool:
    """Place the rows in a gnomonic chart, if some hemisphere holds them all."""
    x, y, z = centre = _hemisphere(normals, rows, count)
    if x == y == z == 0:
        return False
    east = (-y, x, 0.0) if abs(z) < max(abs(x), abs(y)) else (0.0, -z, y)
    north = _cross(centre, east)
    for i in range(count):
        normal = _normal(normals, rows, i)
        scale = 1 / _dot(normal, centre)
        rows[i, X], rows[i, Y] = _dot(normal, east) * scale, _dot(normal, north) * scale
    return True


@routine
def _hemisphere(normals: Floats, rows: Floats, count: int) -> Vector:
    """A direction within 90° of every row, or zero.

    Gilbert's iteration walks towards the point of the rows' hull in space nearest the origin.
    """
    centre = _normal(normals, rows, 0)
    for _ in range(20_000):
        worst = centre
        for i in range(count):
            if _dot(_normal(normals, rows, i), centre) < _dot(worst, centre):
                worst = _normal(normals, rows, i)
        size2 = _dot(centre, centre)
        if size2 < _HORIZON**2:
            break
        if _dot(worst, centre) > 0.01 * size2:
            return centre
        step = (worst[0] - centre[0], worst[1] - centre[1], worst[2] - centre[2])
        t = -_dot(centre, step) / _dot(step, step)
        centre = (centre[0] + t * step[0], centre[1] + t * step[1], centre[2] + t * step[2])
    return 0.0, 0.0, 0.0


@routine
def _normal(normals: Floats, rows: Floats, i: int) -> Vector:
    leaf = int(rows[i, NUMBER])
    return normals[leaf, 0], normals[leaf, 1], normals[leaf, 2]


@routine
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@routine
def _cross(a: Vector, b: Vector) -> Vector:
    x = a[1] * b[2] - a[2] * b[1]
    y = a[2] * b[0] - a[0] * b[2]
    z = a[0] * b[1] - a[1] * b[0]
    return x, y, z
