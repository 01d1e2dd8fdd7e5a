"""Which points are neighbours: a weighted graph, from their Delaunay triangulation."""

import numpy as np

from squarepants._geometry.plane.delaunay import CORNERS, Triangulation
from squarepants._geometry.plane.voronoi import triangulate_rows
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.graphs import Edges, forest_of

_FLATTEST = -0.85
"""The cosine of the widest angle that may face an edge. Flatter triangles line the hull."""

_LEAP = 1.25
"""The longest that an edge may be, in sums of the usual lengths at its two ends."""


def mesh_of(xy: Floats) -> Edges:
    """A connected graph, in which the edges that a border cuts cost about as much as its length.

    It is Delaunay's, without the long edges that pass close by another point.
    """
    mesh, (rows, offsets), power = triangulate_rows(xy)
    ends = _unobstructed_edges(mesh)
    lengths = np.hypot(*(mesh.xy[ends[:, 0]] - mesh.xy[ends[:, 1]]).T)
    lengths /= np.ldexp(np.ptp(xy, axis=0).max(), power)
    # Points are about an edge's length apart, so a border crosses one edge in each such length.
    shortest = np.full(len(offsets) - 1, np.inf)
    np.minimum.at(shortest, ends.ravel(), lengths.repeat(2))
    spacing = shortest[ends].sum(axis=1)
    discount = np.minimum(spacing / lengths, 1.0)
    weights = np.sqrt(np.minimum(lengths, spacing)) * discount
    # Rows at one point are chained by the heaviest edges.
    repeats = np.setdiff1d(np.arange(1, len(rows), dtype=np.int64), offsets)
    chains = np.column_stack([rows[repeats - 1], rows[repeats]])
    chain_weights = np.full(len(chains), weights.max(initial=1e-150), np.float64)
    return Edges(np.concatenate([rows[offsets[ends]], chains]), np.append(weights, chain_weights))


def _unobstructed_edges(mesh: Triangulation) -> Ints:
    """Those between the given points that no nearly flat angle faces."""
    corners = mesh.xy[mesh.origin.reshape(-1, 3)]
    apex = np.roll(corners, 1, axis=1)  # the corner that faces each half-edge
    a, b = corners - apex, np.roll(corners, 2, axis=1) - apex
    lengths = np.hypot(a[..., 0], a[..., 1]) * np.hypot(b[..., 0], b[..., 1])
    flat = ((a * b).sum(axis=2) < _FLATTEST * lengths).ravel()
    halves, ends = mesh.edges()
    given = ends.max(axis=1) < len(mesh.xy) - CORNERS
    return ends[given & ~flat[halves] & ~flat[mesh.twin[halves]]]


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
