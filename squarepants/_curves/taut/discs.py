"""How far each outline keeps from each vertex that it passes: the radius of a *disc* around it.

Each outline around a site adds a *lane* to the one within it, and outlines of other groups add
lanes beyond those. A lane is as wide as its node would like, but no wider than its even share of
any edge that it crosses, so the discs at the two ends of an edge leave room for every curve.
"""

from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.nesting import Nesting
from squarepants._curves.taut.normal import Crossings, arcs_at_corner
from squarepants._curves.taut.triangles import corner_depth, distance
from squarepants._geometry.plane.delaunay import CORNERS, Triangulation, following, preceding
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints, offsets_of

_TAKEN = 0.7
"""The share of an edge that lanes may take. The slack lets curves run straight."""

_GAP = 0.7
"""A foreign outline would like a lane of this share of the outermost own one."""

_VOID = 0.75
"""The share of the room around a void that its disc takes."""


class Discs(NamedTuple):
    """Entry ``first[v] + p`` is for the edges of vertex v that p of its own outlines cross."""

    first: Ints
    radius: Floats  # of the outermost of those
    gap: Floats  # what each foreign outline adds to that
    spare: Floats  # how much wider the outermost lane could have been
    sites: int  # the vertices after these are the frame's corners and the voids


def discs_of(
    mesh: Triangulation, home: Ints, nesting: Nesting, crossings: Crossings, sites: int
) -> Discs:
    most = np.zeros(len(mesh.xy), np.int64)
    np.maximum.at(most, mesh.origin, crossings.own)
    first = offsets_of(most + 1)
    radius, gap, spare = np.full((3, first[-1]), np.inf)
    discs = Discs(first, radius, gap, spare, sites)
    _share_edges(mesh, crossings, discs)
    _add_up_lanes(home, nesting, discs)
    _size_voids(mesh, home, nesting, crossings, discs)
    return discs


@inlined
def radius_of(discs: Discs, vertex: int, own: int, curves: int) -> float:
    """For the last of so many curves along an edge, which `own` of the vertex's own cross."""
    entry = discs.first[vertex] + min(own, curves)
    return discs.radius[entry] + max(curves - own, 0) * discs.gap[entry]


@inlined
def spare_of(discs: Discs, vertex: int, own: int, curves: int) -> float:
    """How far that curve may swing away from the vertex. An outer own one may not make way."""
    entry = discs.first[vertex] + min(own, curves)
    if curves < own:
        return (discs.radius[entry + 1] - discs.radius[entry]) / 2
    return discs.spare[entry]


@lean_kernel
def _share_edges(mesh: Triangulation, crossings: Crossings, discs: Discs) -> None:
    """Leave in `radius` the narrowest share of an edge, or of a corner, with so many own curves."""
    for half_edge in range(len(mesh.origin)):
        count, own = crossings.total[half_edge], crossings.own[half_edge]
        if count == 0:
            continue
        vertex = mesh.origin[half_edge]
        length = distance(mesh.xy, vertex, mesh.origin[following(half_edge)])
        _narrow(discs, vertex, own, count, length)
        arcs = arcs_at_corner(crossings, half_edge)
        if arcs > 0:
            own_arcs = min(own, crossings.own[mesh.twin[preceding(half_edge)]])
            _narrow(discs, vertex, own_arcs, arcs, corner_depth(mesh, half_edge))


@routine
def _narrow(discs: Discs, vertex: int, own: int, curves: int, length: float) -> None:
    entry, share = discs.first[vertex] + own, _TAKEN * length / (curves + 1)
    discs.radius[entry] = min(discs.radius[entry], share)
    if curves > own:
        discs.gap[entry] = min(discs.gap[entry], share)


@lean_kernel
def _add_up_lanes(home: Ints, nesting: Nesting, discs: Discs) -> None:
    radius, gap = discs.radius, discs.gap
    for site in range(discs.sites):
        first, stop = discs.first[site], discs.first[site + 1]
        narrowest = np.inf
        for entry in range(stop - 1, first, -1):
            narrowest = radius[entry] = min(narrowest, radius[entry])
        node = home[site]
        radius[first], gap[first] = 0.0, min(gap[first], _GAP * nesting.lane[node])
        discs.spare[first] = 0.0
        for entry in range(first + 1, stop):
            discs.spare[entry] = max(radius[entry] - nesting.lane[node], 0.0)
            radius[entry] = radius[entry - 1] + min(radius[entry], nesting.lane[node])
            gap[entry] = min(gap[entry], _GAP * nesting.lane[node])
            node = nesting.parent[node]


@lean_kernel
def _size_voids(
    mesh: Triangulation, home: Ints, nesting: Nesting, crossings: Crossings, discs: Discs
) -> None:
    """A void has no outline of its own, but a wide disc that stops short of the sites' discs."""
    for vertex in range(discs.sites, len(mesh.xy)):
        discs.radius[discs.first[vertex]] = 0.0 if vertex < discs.sites + CORNERS else np.inf
    for half_edge in range(len(mesh.origin)):
        void = mesh.origin[half_edge]
        if void < discs.sites:
            continue
        entry, depth = discs.first[void], corner_depth(mesh, half_edge)
        for beside in (half_edge, mesh.twin[preceding(half_edge)]):
            if beside < 0 or crossings.total[beside] == 0:
                continue
            site, count = mesh.origin[following(beside)], crossings.total[beside]
            free = max(depth - discs.radius[discs.first[site] + count], 0.0)
            discs.radius[entry] = min(discs.radius[entry], _VOID * free)
            discs.spare[entry] = min(discs.spare[entry], (1 - _VOID) * free)
            widest = (1 - _VOID) * depth / (2 * count + 2)
            discs.gap[entry] = min(discs.gap[entry], widest, _GAP * nesting.lane[home[site]])
