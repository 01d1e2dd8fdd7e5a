"""Sites triangulated on a plane of their own, whose greatest coordinate is about 1.

Sites too close for curves to pass between them are one vertex there, a *spot*.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.triangles import flip_slivers
from squarepants._geometry.plane.delaunay import CORNERS, Triangulation
from squarepants._geometry.plane.voronoi import triangulate_rows
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, components

BLUR = 2.0**-48
"""The least distance between curves: 32 units of roundoff."""

CLOSEST = 1024 * BLUR
"""The least distance between spots, and from a spot to an edge where a flip can help."""


class Spots(NamedTuple):
    mesh: Triangulation
    edges: Edges  # between spots, with their lengths
    of_sites: Ints
    sites: Ints  # the one that stands for each spot
    scale: Floats  # the plane's units in one of the chart, along x and y
    width: float  # of the sites' bounding box, unless that is next to nothing
    spread: float  # the farthest that a site lies from its spot

    @property
    def size(self) -> int:
        return len(self.mesh.xy) - CORNERS

    @property
    def least_lane(self) -> float:
        return max(CLOSEST / 8, 4 * self.spread)


def spots_of(xy: Floats, stretch: float, least: float) -> Spots:
    """A unit of x is `stretch` units of y long. No coordinate counts as smaller than `least`."""
    points = xy * (stretch, 1.0)
    magnitude = max(abs(xy).max(), least)
    width = np.ptp(points, axis=0).max() or 1e-4 * max(magnitude, 1.0)
    width = max(width, 2.0**-20 * magnitude)
    chosen = of_sites = np.arange(len(xy), dtype=np.int64)
    while True:
        mesh, groups, power = triangulate_rows(points[chosen], width)
        of_sites, chosen = groups.labels()[of_sites], chosen[groups.first]
        edges = _edges_between(mesh)
        # The plane's own roundoff is finer than the chart's, unless a stretch or a shift adds some.
        close = edges.weights < CLOSEST * max(1.0, math.ldexp(magnitude, power))
        if not close.any():
            break
        fused = components(edges.ends[close], len(chosen))
        of_sites, chosen = fused[of_sites], chosen[np.unique(fused, return_index=True)[1]]
    spread = abs(points - points[chosen[of_sites]]).sum(axis=1).max()
    scale = np.ldexp((stretch, 1.0), power)
    return Spots(
        mesh, edges, of_sites, chosen, scale, math.ldexp(width, power), math.ldexp(spread, power)
    )


def margin_on(spots: Spots, sites: ChartedSites, margin: float | None) -> float:
    """The greatest length on the spots' plane that is nowhere longer than a margin."""
    if margin is None:
        return np.inf
    south, north = sites.xy[:, 1].min(keepdims=True), sites.xy[:, 1].max(keepdims=True)
    return float((margin * spots.scale / sites.domain.units(south, north)[0]).min())


def _edges_between(mesh: Triangulation) -> Edges:
    ends = mesh.edges()[1]
    ends = ends[np.maximum(ends[:, 0], ends[:, 1]) < len(mesh.xy) - CORNERS]
    places = mesh.xy.view(np.complex128)[:, 0]
    return Edges(ends, np.abs(places[ends[:, 0]] - places[ends[:, 1]]))


def without_slivers(mesh: Triangulation) -> Triangulation:
    mesh = Triangulation(mesh.xy, mesh.origin.copy(), mesh.twin.copy())
    flip_slivers(mesh, CLOSEST)
    return mesh
