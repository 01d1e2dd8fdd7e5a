"""Put rings together as curves and polygons, and keep them on the map."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import areas_in, oriented
from squarepants._runtime.collector import collector_paused
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints, Objects

_WIDEST_INSET = 1e-5
"""In degrees: over what width nested outlines are spread, where the edge of the map cuts them."""


class NodeRings(NamedTuple):
    """Closed LineStrings, with their owners' insides on their left."""

    lines: Objects
    owner: Ints

    def curves(self, count: int) -> Objects:
        order, curves = (
            np.argsort(self.owner, kind="stable"),
            np.full(count, shapely.LineString(), object),
        )
        return _gathered(self.lines[order], self.owner[order], shapely.multilinestrings, curves)

    def polygons(self, count: int) -> Objects:
        """Each owner's anticlockwise rings, less its clockwise ones."""
        polygons = np.full(count, shapely.Polygon(), object)
        if len(self.lines) == 0:
            return polygons
        with collector_paused():
            xy, ring = shapely.get_coordinates(self.lines, return_index=True)
            rings = shapely.linearrings(xy, indices=ring)
            is_shell = shapely.is_ccw(rings)
            shells, holes = np.flatnonzero(is_shell), np.flatnonzero(~is_shell)
            shells = shells[np.argsort(self.owner[shells], kind="stable")]
            around = _shells_around(rings, self.owner, shells, holes)
            part = np.append(np.arange(len(shells), dtype=np.int64), around)
            order = np.argsort(part, kind="stable")
            parts = shapely.polygons(rings[np.append(shells, holes)[order]], indices=part[order])
            return _gathered(parts, self.owner[shells], shapely.multipolygons, polygons)


def _gathered(
    parts: Objects, owner: Ints, collect: Callable[..., Objects], out: Objects
) -> Objects:
    """Fill in each owner's only part, or a collection of several. The owners must be in order."""
    several = np.bincount(owner)[owner] > 1
    out[owner[~several]] = parts[~several]
    if several.any():
        collect(parts[several], indices=owner[several], out=out)
    return out


def _shells_around(rings: Objects, owner: Ints, shells: Ints, holes: Ints) -> Ints:
    """For each hole, the position among the `shells` of its owner's smallest one around it."""
    first = np.searchsorted(owner[shells], owner[holes])
    unclear = np.flatnonzero(np.searchsorted(owner[shells], owner[holes], "right") > first + 1)
    if len(unclear):
        rivals = np.flatnonzero(np.isin(owner[shells], owner[holes[unclear]]))
        insides = shapely.polygons(rings[shells[rivals]])
        probes = shapely.STRtree(shapely.get_point(rings[holes[unclear]], 0))
        rival, hole = probes.query(insides, "contains")
        own = np.flatnonzero(owner[shells[rivals[rival]]] == owner[holes[unclear[hole]]])
        own = own[np.argsort(-shapely.area(insides)[rival[own]], kind="stable")]
        first[unclear[hole[own]]] = rivals[rival[own]]
    return first


def kept_on_map(rings: NodeRings, depth: Ints, xy: Floats, domain: MapDomain) -> NodeRings:
    """Cut off what passes a pole or the seam, and split long edges. `xy` are the sites."""
    window = domain.window(xy)
    if window is None or len(rings.lines) == 0:
        return rings
    inward = np.array([1.0, 1.0, -1.0, -1.0])
    room = inward * (np.append(xy.min(axis=0), xy.max(axis=0)) - window)
    inset = inward * np.minimum(room, _WIDEST_INSET) / (depth.max() + 1)
    windows = window + inset * depth[:, None]
    passes = (inward * (shapely.bounds(rings.lines) - windows[rings.owner]) < 0).any(axis=1)
    if passes.any():
        rings = _clipped(rings, np.unique(rings.owner[passes]), windows)
    return rings._replace(lines=shapely.segmentize(rings.lines, domain.longest_edge))


def _clipped(rings: NodeRings, nodes: Ints, windows: Floats) -> NodeRings:
    chosen = np.isin(rings.owner, nodes)
    whole = NodeRings(rings.lines[chosen], np.searchsorted(nodes, rings.owner[chosen]))
    polygons = shapely.intersection(whole.polygons(len(nodes)), shapely.box(*windows[nodes].T))
    lines, owners = [rings.lines[~chosen]], [rings.owner[~chosen]]
    for node, polygon in zip(nodes, polygons, strict=True):
        loops = shapely.get_rings(oriented(areas_in(polygon)))
        xy, ring = shapely.get_coordinates(loops, return_index=True)
        lines.append(shapely.linestrings(xy, indices=ring))
        owners.append(np.full(len(loops), node, np.int64))
    return NodeRings(np.concatenate(lines), np.concatenate(owners))
