"""Add the vertices that polygons need to survive a change of CRS, and no others.

Reprojecting moves only vertices, so an edge becomes what was a shallow arc. All such arcs lie in a
lens around the edge. Polygons can cross, or lose a site, only if an edge sweeps over a vertex or a
site on the way. So each edge is halved until its lens holds neither, or is too thin to matter.
An edge that two polygons share is halved alike in both.
"""

import math

import numpy as np

from squarepants._geometry import kdtree
from squarepants._geometry.kdtree import Cloud, KDTree, is_leaf
from squarepants._geometry.polygons import Rings
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel, routine
from squarepants._spaces.datum import Datum
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Flags, Floats, Ints, Objects

_THINNEST = 1e-4
"""In metres: the half-width of a lens that is left alone, whatever it holds."""

_LONGEST = 50_000.0
"""In metres. Edges within this keep their shape to the eye, and their lenses are parabolic."""

_UNEARTHLY = 5e8
"""In metres. Polygons of this extent cannot be projected at all."""


def ready_to_project(
    polygons: Objects, sites: Floats, domain: MapDomain, layers: Ints | None = None
) -> Objects:
    """`polygons` and `sites` are on the map. Polygons of different `layers` ignore each other."""
    datum = domain.datum
    if not (datum.lonlat or datum.projected):
        return polygons
    rings = Rings.of(polygons)
    if len(rings.xy) == 0 or np.ptp(rings.xy, axis=0).max() * datum.metres > _UNEARTHLY:
        return polygons
    if layers is None:
        layers = np.zeros(len(polygons), np.int64)
    # A layer is a height, which travels with each vertex as its third coordinate.
    heights = layers[rings.owner[rings.part[rings.ring]]] * _UNEARTHLY
    rings = rings._replace(xy=np.column_stack([rings.xy, heights]))
    obstacles = _index(np.concatenate([np.column_stack([sites, np.zeros(len(sites))]), rings.xy]))
    pending = rings.edges()
    settled = np.empty(0, np.int64)
    added = np.empty((0, 3))
    while len(pending):
        pending, bends = _worth_testing(rings.xy, pending, datum)
        halved = _holds_any(rings.xy, pending, bends, obstacles)
        halved |= np.hypot(*(rings.xy[pending + 1] - rings.xy[pending]).T[:2]) > _longest(datum)
        edges = np.concatenate([pending[~halved], settled])
        crowded = np.zeros(len(edges), np.bool_)
        if len(added):  # a new vertex may lie in a lens that was empty
            crowded = _holds_any(rings.xy, edges, _bends(rings.xy, edges, datum), _index(added))
        split = np.sort(np.concatenate([pending[halved], edges[crowded]]))
        settled = edges[~crowded]
        middles = (rings.xy[split] + rings.xy[split + 1]) / 2
        rings = rings.with_vertices(split, middles)
        added = np.concatenate([added, middles])
        settled += np.searchsorted(split, settled)
        first = split + np.arange(len(split), dtype=np.int64)
        pending = np.concatenate([first, first + 1])
    return domain.seal(rings._replace(xy=rings.xy[:, :2]).polygons() if len(added) else polygons)


def _longest(datum: Datum) -> float:
    return 0.501 if datum.lonlat else _LONGEST / datum.metres


def _index(xyz: Floats) -> KDTree:
    return kdtree.build(Cloud(xyz, False))


def _bends(xy: Floats, edges: Ints, datum: Datum) -> Floats:
    return datum.bend_at((xy[edges, :2] + xy[edges + 1, :2]) / 2)


def _worth_testing(xy: Floats, edges: Ints, datum: Datum) -> tuple[Ints, Floats]:
    bends = _bends(xy, edges, datum)
    widths = bends * ((xy[edges + 1] - xy[edges]) ** 2).sum(axis=1) / 8
    wide = widths * datum.metres > _THINNEST
    return edges[wide], bends[wide]


def _holds_any(xy: Floats, edges: Ints, bends: Floats, tree: KDTree) -> Flags:
    held = np.zeros(len(edges), np.bool_)
    threads.run(
        lambda span: _test_lenses(xy, edges, bends, tree, held, *span), threads.spans(len(edges))
    )
    return held


@kernel
def _test_lenses(
    xy: Floats, edges: Ints, bends: Floats, tree: KDTree, held: Flags, start: int, stop: int
) -> None:
    stack = np.empty(kdtree.SEARCH_DEPTH, np.int64)
    for i in range(start, stop):
        a, b = edges[i], edges[i] + 1
        if xy[b, 0] < xy[a, 0] or (xy[b, 0] == xy[a, 0] and xy[b, 1] < xy[a, 1]):
            a, b = b, a  # so that both directions round alike
        held[i] = _lens_holds_any(xy, a, b, bends[i], tree, stack)


@routine
def _lens_holds_any(xy: Floats, a: int, b: int, bend: float, tree: KDTree, stack: Ints) -> bool:
    ax, ay, bx, by, layer = xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1], xy[a, 2]
    length = math.hypot(bx - ax, by - ay)
    ux = (bx - ax) / length
    uy = (by - ay) / length
    width = bend * length * length / 8
    stack[0], height = 0, 1
    while height > 0:
        height -= 1
        node = stack[height]
        least, most = tree.least[node], tree.most[node]
        x, y = (least[0] + most[0] - ax - bx) / 2, (least[1] + most[1] - ay - by) / 2
        rx, ry = (most[0] - least[0]) / 2, (most[1] - least[1]) / 2
        if layer < least[2] or layer > most[2]:
            continue
        if abs(x * uy - y * ux) > rx * abs(uy) + ry * abs(ux) + width:
            continue
        if abs(x * ux + y * uy) > rx * abs(ux) + ry * abs(uy) + length / 2:
            continue
        if not is_leaf(tree, node):
            stack[height], stack[height + 1], height = 2 * node + 1, 2 * node + 2, height + 2
            continue
        for i in range(tree.lo[node], tree.hi[node]):
            x, y = tree.points[i, 0], tree.points[i, 1]
            gone, left = (x - ax) * ux + (y - ay) * uy, (bx - x) * ux + (by - y) * uy
            inside = abs((x - ax) * uy - (y - ay) * ux) < bend * gone * left / 2
            if inside and tree.points[i, 2] == layer:
                return True
    return False
