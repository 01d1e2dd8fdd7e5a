"""The exact Delaunay triangulation of distinct points, within a frame of four corners.

Points are inserted one by one, as Bowyer and Watson do: the triangles whose circles hold the new
point are its *cavity*, and a fan around the point replaces them. They come in random rounds that
grow fourfold, each in Morton's order, so that cavities are small and the walk to each is short.
Every test is exact, so no point is left out, however near it is to another.

Triangle t has the *half-edges* 3t, 3t + 1 and 3t + 2, which run anticlockwise around it.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.predicates import in_circle, new_expansion, turn
from squarepants._geometry.z_order import z_keys
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints

CORNERS = 4
"""The frame's corners are the vertices that follow the given points."""


class Triangulation(NamedTuple):
    xy: Floats
    origin: Ints  # the vertex that each half-edge starts from
    twin: Ints  # the half-edge that runs the other way, or −1 along the frame

    def edges(self) -> tuple[Ints, Ints]:
        """One half-edge of each inner edge, and its two ends."""
        halves = np.flatnonzero(self.twin > np.arange(len(self.twin), dtype=np.int64))
        return halves, np.column_stack([self.origin[halves], self.origin[self.twin[halves]]])


class Cavity(NamedTuple):
    """Scratch space for one insertion."""

    triangles: Ints
    rim: Ints  # for each edge around it, anticlockwise: its origin, and its twin outside
    pending: Ints
    expansion: Floats


def new_cavity(vertices: int) -> Cavity:
    triangles, pending = np.empty(vertices, np.int64), np.empty(vertices, np.int64)
    return Cavity(triangles, np.empty((vertices, 2), np.int64), pending, new_expansion())


def half_edges_for(vertices: int) -> int:
    """How many a triangulation has, if these include the corners."""
    return 3 * (2 * vertices - CORNERS - 2)


def triangulate(xy: Floats, frame: Floats) -> Triangulation:
    """The points must be distinct, and lie strictly inside the anticlockwise, convex `frame`.

    Both must have come from `scaled_for_predicates`.
    """
    n = len(xy)
    order = np.append(_insertion_order(xy), n + np.arange(CORNERS, dtype=np.int64))
    vertices = np.concatenate([xy, frame])
    size = half_edges_for(n + CORNERS)
    origin, twin = np.empty(size, np.int64), np.empty(size, np.int64)
    mesh = Triangulation(vertices[order], origin, twin)
    cavity = new_cavity(n + CORNERS)
    _split_frame(mesh, n, cavity.expansion)
    for start, stop in threads.spans(n, 4 * threads.GRAIN):
        threads.checkpoint()
        _insert_all(mesh, cavity, start, stop)
    return Triangulation(vertices, order[origin], twin)


def _insertion_order(xy: Floats) -> Ints:
    """Round r, counted from the last, takes three in four of the points that are left."""
    chances = np.random.default_rng(0).random(len(xy))
    rounds = np.minimum(-np.frexp(chances)[1] // 2, 15).astype(np.int64)
    return np.argsort((15 - rounds) << 58 | z_keys(xy) >> 4, kind="stable")


@lean_kernel
def _split_frame(mesh: Triangulation, first: int, expansion: Floats) -> None:
    """Start with two triangles, whose shared edge is the frame's Delaunay diagonal."""
    shift = int(in_circle(mesh.xy, first, first + 1, first + 2, first + 3, expansion) > 0)
    for triangle in range(2):
        for corner in range(3):
            mesh.origin[3 * triangle + corner] = first + (shift + 2 * triangle + corner) % CORNERS
            mesh.twin[3 * triangle + corner] = -1
    link(mesh, 2, 5)


@lean_kernel
def _insert_all(mesh: Triangulation, cavity: Cavity, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        triangles = 2 * vertex + 2
        holder = locate(mesh, vertex, triangles - 1, cavity.expansion)
        fill(mesh, cavity, dig(mesh, cavity, vertex, holder), vertex, triangles)


@inlined
def following(half_edge: int) -> int:
    return half_edge - 2 if half_edge % 3 == 2 else half_edge + 1


@inlined
def preceding(half_edge: int) -> int:
    return half_edge + 2 if half_edge % 3 == 0 else half_edge - 1


@inlined
def link(mesh: Triangulation, half_edge: int, twin: int) -> None:
    mesh.twin[half_edge] = twin
    if twin >= 0:
        mesh.twin[twin] = half_edge


@routine
def locate(mesh: Triangulation, vertex: int, triangle: int, expansion: Floats) -> int:
    """Walk from a triangle to one that holds a new vertex. Among Delaunay's, no walk is a loop."""
    half_edge, passed = 3 * triangle, 0
    while passed < 3:
        after = following(half_edge)
        if turn(mesh.xy, mesh.origin[half_edge], mesh.origin[after], vertex, expansion) < 0:
            half_edge, passed = following(mesh.twin[half_edge]), 1
        else:
            half_edge, passed = after, passed + 1
    return half_edge // 3


@routine
def dig(mesh: Triangulation, cavity: Cavity, vertex: int, holder: int) -> int:
    """Find a vertex's cavity, and return the number of edges around it. It has two triangles less.

    No vertex lies inside a cavity, so its triangles form a tree, and none is reached twice.
    """
    cavity.triangles[0], triangles, edges, height = holder, 1, 0, 3
    for side in range(3):
        cavity.pending[side] = 3 * holder + 2 - side
    while height > 0:
        height -= 1
        half_edge = cavity.pending[height]
        beyond = mesh.twin[half_edge]
        if beyond >= 0 and _circle_holds(mesh, beyond // 3, vertex, cavity.expansion):
            cavity.triangles[triangles] = beyond // 3
            cavity.pending[height] = preceding(beyond)
            cavity.pending[height + 1] = following(beyond)
            triangles, height = triangles + 1, height + 2
        else:
            cavity.rim[edges, 0], cavity.rim[edges, 1] = mesh.origin[half_edge], beyond
            edges += 1
    return edges


@inlined
def _circle_holds(mesh: Triangulation, triangle: int, vertex: int, expansion: Floats) -> bool:
    corners = mesh.origin[3 * triangle :]
    return in_circle(mesh.xy, corners[0], corners[1], corners[2], vertex, expansion) > 0


@routine
def fill(mesh: Triangulation, cavity: Cavity, edges: int, vertex: int, triangles: int) -> None:
    """Replace a cavity by a fan, which reuses its triangles and takes two after all the others."""
    cavity.triangles[edges - 2], cavity.triangles[edges - 1] = triangles, triangles + 1
    for i in range(edges):
        after = i + 1 if i + 1 < edges else 0
        first = 3 * cavity.triangles[i]
        mesh.origin[first] = cavity.rim[i, 0]
        mesh.origin[first + 1] = cavity.rim[after, 0]
        mesh.origin[first + 2] = vertex
        link(mesh, first, cavity.rim[i, 1])
        link(mesh, first + 1, 3 * cavity.triangles[after] + 2)
