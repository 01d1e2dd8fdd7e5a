"""Which points are neighbours."""

import numpy as np

from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.graphs import Edges, forest_of
from squarepants._structures.groups import distinct

_FLATTEST = -0.85
"""The cosine of the widest angle that may face an edge. Flatter triangles line the hull."""

_LEAP = 1.25
"""The longest that an edge may be, in sums of the usual lengths at its two ends."""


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
