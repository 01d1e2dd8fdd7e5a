"""Which points are neighbours, and which neighbours a barrier parts."""

import numpy as np
import shapely

from squarepants._structures.arrays import Flags, Floats, Ints, Objects, offsets_of
from squarepants._structures.graphs import Edges, attaching, components, forest_of, with_free_edges
from squarepants._structures.groups import distinct

_FLATTEST = -0.85
"""The cosine of the widest angle that may face an edge. Flatter triangles line the hull."""

_LEAP = 1.25
"""The longest that an edge may be, in sums of the usual lengths at its two ends."""

_NEARBY = 8


def mesh_of(xy: Floats) -> Edges:
    """A connected graph, in which the edges that a border cuts cost about as much as its length.

    It is Delaunay's, without the long edges that pass close by another point.
    """
    sites, (rows, offsets) = distinct(xy)
    ends, lengths = _triangulated(sites)
    # Points are about an edge's length apart, so a border crosses one edge in each such length.
    near = np.full(len(sites), np.inf)
    np.minimum.at(near, ends.ravel(), lengths.repeat(2))
    prices = np.sqrt(np.minimum(lengths, near[ends].sum(axis=1))) * np.minimum(
        near[ends].sum(axis=1) / lengths, 1.0
    )
    same = np.setdiff1d(np.arange(1, len(rows), dtype=np.int64), offsets)
    twins = np.column_stack([rows[same - 1], rows[same]])
    return Edges(
        np.concatenate([rows[offsets[ends]], twins]),
        np.append(prices, np.full(len(twins), prices.max(initial=1e-150), np.float64)),
    )


def _triangulated(xy: Floats) -> tuple[Ints, Floats]:
    from scipy.spatial import Delaunay

    if len(xy) < 2:
        return np.empty((0, 2), np.int64), np.empty(0)
    xy = (xy - xy.mean(axis=0)) / np.ptp(xy, axis=0).max()
    # Four far points make even points on a line a sound input.
    far = 4.0 * np.array([(1.0, 1.1), (1.2, -1.0), (-1.0, 1.3), (-1.4, -1.0)])
    every = np.concatenate([xy, far])
    mesh = Delaunay(every)
    corners, beyond = mesh.simplices.astype(np.int64), mesh.neighbors
    a, b = (every[np.roll(corners, turn, axis=1)] - every[corners] for turn in (1, 2))
    flat = (a * b).sum(axis=2) < _FLATTEST * np.sqrt((a * a).sum(axis=2) * (b * b).sum(axis=2))
    own, side = np.nonzero(beyond > np.arange(len(corners), dtype=np.int64)[:, None])
    other = beyond[own, side]
    kept = ~flat[own, side] & ~flat[other, (beyond[other] == own[:, None]).argmax(axis=1)]
    ends = np.column_stack([corners[own, side - 1], corners[own, side - 2]])[kept]
    # Qhull leaves out points that lie within its roundoff of another.
    ends = np.concatenate([ends[ends.max(axis=1) < len(xy)], mesh.coplanar[:, ::2]])
    return ends, np.maximum(np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T), 1e-150)


def without_leaps(xy: Floats, edges: Edges) -> Edges:
    """Drop edges far longer than those around their ends, as over a bay, unless nothing else joins.

    Along one, a zone could help itself to points on the far shore.
    """
    lengths = np.hypot(*(xy[edges.ends[:, 0]] - xy[edges.ends[:, 1]]).T)
    order = np.argsort(lengths, kind="stable")
    ends, lengths = edges.ends[order], lengths[order]
    arcs = np.argsort(ends.ravel(), kind="stable")
    offsets = offsets_of(np.bincount(ends.ravel(), minlength=len(xy)))
    third_shortest = arcs[np.minimum(offsets[ends] + 2, offsets[ends + 1] - 1)] // 2
    kept = lengths <= _LEAP * lengths[third_shortest].sum(axis=1)
    kept[forest_of(ends, len(xy))] = True
    return Edges(ends[kept], edges.weights[order][kept])


def crossing(segments: Floats, barriers: Objects) -> Flags:
    """Which of the segments meet the barriers."""
    crosses = np.zeros(len(segments), np.bool_)
    if len(segments):
        crosses[shapely.STRtree(shapely.linestrings(segments)).query(barriers, "intersects")[1]] = (
            True
        )
    return crosses


def detours(xy: Floats, edges: Edges, barriers: Objects) -> Edges:
    """More edges for the points that a barrier robs of some, to near points on their own side."""
    from scipy.spatial import KDTree

    cut = crossing(xy[edges.ends], barriers)
    shore = np.unique(edges.ends[cut])
    if len(shore) == 0:
        return edges
    near = KDTree(xy).query(xy[shore], list(range(1, min(_NEARBY + 1, len(xy)) + 1)))[1]
    ends = np.column_stack([shore.repeat(near.shape[1]), near.ravel()])
    part = components(edges.ends[~cut], len(xy))
    ends = ends[part[ends[:, 0]] != part[ends[:, 1]]]
    return with_free_edges(edges, ends[~crossing(xy[ends], barriers)])


def parted(xy: Floats, edges: Edges, barriers: Objects, ties: Ints, light: Floats) -> Edges:
    """The edges that cross no barrier. `ties` join points whatever lies between them.

    Points inside a barrier, as in a river or between a motorway's two lines, would have none. So a
    piece that lies all along barriers, and whose `light` loads sum to under 1, keeps its shortest
    edge out. That makes it a dead end, and no bridge.
    """
    cut = crossing(xy[edges.ends], barriers)
    kept, lost = Edges(edges.ends[~cut], edges.weights[~cut]), edges.ends[cut]
    part = components(np.concatenate([kept.ends, ties]), len(xy))
    inland = np.ones(len(xy), np.bool_)
    inland[lost] = False
    is_side = (np.bincount(part, inland) > 0) | (np.bincount(part, light) >= 1)
    is_side[np.bincount(part, light).argmax()] = True
    lost = lost[np.argsort(np.hypot(*(xy[lost[:, 0]] - xy[lost[:, 1]]).T), kind="stable")]
    return with_free_edges(kept, lost[attaching(part[lost], is_side)[0]])
