"""Put *voids* in the bays: vertices that belong to no group, so that outlines must go around them.

Each site has a *reach*. Wherever a triangle's empty circle is wider than the reach of its sites, a
void goes into that circle, as a ball would roll along the sites of an alpha shape. A void that
would destroy a *bridge*, an edge that holds a group together, is left out.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.nesting import Nesting, ancestor_at, common_ancestor
from squarepants._geometry.plane.delaunay import (
    CORNERS,
    Cavity,
    Triangulation,
    dig,
    fill,
    half_edges_for,
    locate,
    new_cavity,
)
from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Adjacency, adjacency_of

_FARTHEST = 2.5
"""A void lies at most this many reaches from the site that it is placed for."""

_HOLE = 1.8
"""How many reaches wide a circle must be to open a hole, where no bay leads in."""


class Bays(NamedTuple):
    """Which bays to leave empty, for the groups of one depth."""

    depth: int
    reach: Floats  # of each site; it is 0 for one in no group of this depth
    bridges: Adjacency


def bays_of(depth: int, reach: Floats, bridges: Ints) -> Bays:
    return Bays(depth, reach, adjacency_of(bridges, len(reach)))


def with_voids(
    mesh: Triangulation, home: Ints, nesting: Nesting, bays: Bays
) -> tuple[Triangulation, Ints]:
    """The triangulation with more vertices, and each vertex's home."""
    vertices = len(mesh.xy)
    while True:
        room = vertices + len(bays.reach) // 8 + 4096
        mesh = Triangulation(
            _extended(mesh.xy, room),
            _extended(mesh.origin, half_edges_for(room)),
            _extended(mesh.twin, half_edges_for(room)),
        )
        home, cavity = _extended(home, room), new_cavity(room)
        vertices = _add_voids(mesh, home, nesting, bays, cavity, vertices)
        threads.checkpoint()
        if vertices < room:
            used = half_edges_for(vertices)
            mesh = Triangulation(mesh.xy[:vertices], mesh.origin[:used], mesh.twin[:used])
            return mesh, home[:vertices]


def _extended(array: np.ndarray, length: int) -> np.ndarray:
    longer = np.zeros((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer


@lean_kernel
def _add_voids(
    mesh: Triangulation, home: Ints, nesting: Nesting, bays: Bays, cavity: Cavity, vertices: int
) -> int:
    """Sweep the triangles until none takes a void, or room runs out. Returns the vertices."""
    before = 0
    while before < vertices < len(home):
        before, triangle = vertices, 0
        while triangle < 2 * vertices - CORNERS - 2 and vertices < len(home):
            if _place(mesh, home, nesting, bays, triangle, vertices) and _insert(
                mesh, home, nesting, bays, cavity, triangle, vertices
            ):
                vertices += 1
            else:
                triangle += 1
    return vertices


@routine
def _place(
    mesh: Triangulation, home: Ints, nesting: Nesting, bays: Bays, triangle: int, void: int
) -> bool:
    """Give a void the place and the home that suit a triangle, if that is wide enough for one."""
    xy, corners = mesh.xy, mesh.origin[3 * triangle :]
    reach, widest = 0.0, 0
    for corner in range(3):
        if corners[corner] < len(bays.reach) and bays.reach[corners[corner]] > reach:
            reach, widest = bays.reach[corners[corner]], corner
    if reach == 0:
        return False

    site, b, c = corners[widest], corners[(widest + 1) % 3], corners[(widest + 2) % 3]
    bx, by = xy[b, 0] - xy[site, 0], xy[b, 1] - xy[site, 1]
    cx, cy = xy[c, 0] - xy[site, 0], xy[c, 1] - xy[site, 1]
    # The centre of the circle is (x, y) ÷ (4 × the area) from the site.
    x = cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)
    y = bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)
    length = math.sqrt(x * x + y * y)
    radius = length / max(2 * (bx * cy - by * cx), 1e-300)
    if radius <= reach:
        return False

    around = common_ancestor(nesting, common_ancestor(nesting, home[site], home[b]), home[c])
    depth = nesting.depth[around]
    if depth < bays.depth - 1 or (depth >= bays.depth and radius <= _HOLE * reach):
        return False
    share = min(radius, _FARTHEST * reach) / length
    xy[void, 0], xy[void, 1] = xy[site, 0] + share * x, xy[site, 1] + share * y
    home[void] = ancestor_at(nesting, around, bays.depth - 1)
    return True


@routine
def _insert(
    mesh: Triangulation,
    home: Ints,
    nesting: Nesting,
    bays: Bays,
    cavity: Cavity,
    triangle: int,
    void: int,
) -> bool:
    """Unless it would break a bridge, or shape the outline of its own home."""
    edges = dig(mesh, cavity, void, locate(mesh, void, triangle, cavity.expansion))
    ends_triangle = False
    for i in range(edges - 2):
        ends_triangle = ends_triangle or cavity.triangles[i] == triangle
        for half_edge in range(3 * cavity.triangles[i], 3 * cavity.triangles[i] + 3):
            start, twin = mesh.origin[half_edge], mesh.twin[half_edge]
            if common_ancestor(nesting, home[start], home[void]) != home[void]:
                return False
            is_bridge = twin > half_edge and _is_bridge(bays, start, mesh.origin[twin])
            if is_bridge and _is_in_cavity(cavity, edges - 2, twin // 3):
                return False
    if ends_triangle:  # which only roundoff can prevent
        fill(mesh, cavity, edges, void, 2 * void - CORNERS - 2)
    return ends_triangle


@routine
def _is_bridge(bays: Bays, one: int, other: int) -> bool:
    if one >= len(bays.reach):
        return False
    for arc in range(bays.bridges.offsets[one], bays.bridges.offsets[one + 1]):
        if bays.bridges.head[arc] == other:
            return True
    return False


@routine
def _is_in_cavity(cavity: Cavity, triangles: int, triangle: int) -> bool:
    for i in range(triangles):  # noqa: SIM110
        if cavity.triangles[i] == triangle:
            return True
    return False
