"""Slow, plain answers that share no code with the package."""

import functools
import itertools

import mpmath
import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree


def clusters_of(children):
    """The leaves of each cluster, in row order."""
    members = [[leaf] for leaf in range(len(children) + 1)]
    for left, right in children:
        members.append(sorted(members[left] + members[right]))
    return members[len(children) + 1 :]


def assert_hierarchy(tree, n):
    assert tree.children.shape == (max(n - 1, 0), 2)
    assert sorted(tree.children.ravel()) == list(range(max(2 * n - 2, 0)))
    assert (tree.children < n + np.arange(n - 1)[:, None]).all()


def partition(labels):
    return {frozenset(np.flatnonzero(np.asarray(labels) == label)) for label in set(labels)}


def perimeter(points):
    hull = shapely.multipoints(points).convex_hull
    diagonal = np.hypot(*np.ptp(points, axis=0))
    # Shapely's hull of points that are collinear up to roundoff can double back on itself.
    return hull.length if hull.area > 1e-12 * diagonal**2 else 2 * diagonal


def spanning_length(distances, members):
    # SciPy reads zero as no edge, so every distance is raised by the same amount.
    block = distances[np.ix_(members, members)]
    lift = block.max() or 1.0
    edges = minimum_spanning_tree((block + lift) / lift).nonzero()
    return block[edges].sum()


def optimum(n, length, allowed=lambda part, rest: True):
    """The least cost of a hierarchy, trying every split of every subset."""

    @functools.cache
    def best(members):
        if len(members) == 1:
            return 0.0
        splits = (
            (part, tuple(i for i in members if i not in part))
            for size in range(1, len(members))
            for part in itertools.combinations(members[1:], size)
        )
        return length(list(members)) + min(best(a) + best(b) for a, b in splits if allowed(a, b))

    return best(tuple(range(n)))


def hulls_meet(points, part, rest):
    hulls = (shapely.multipoints(points[list(side)]).convex_hull for side in (part, rest))
    return shapely.intersects(*hulls)


def assert_pants(curves, points, children):
    """Simple, closed, apart from each other and the sites, and each around its own cluster."""
    points = np.asarray(points, float).reshape(-1, 2)
    sites = len(np.unique(points + 0.0, axis=0))
    assert len(curves) == max(sites - 2, 0)
    wanted = clusters_of(children)[len(points) - sites : -1]
    assert shapely.multilinestrings(curves).is_simple if len(curves) else True
    for curve, members in zip(curves, wanted, strict=True):
        assert curve.geom_type == "LineString"
        assert curve.is_closed
        inside = shapely.Polygon(curve.coords)
        shapely.prepare(inside)
        assert np.flatnonzero(shapely.contains_xy(inside, *points.T)).tolist() == members
        assert shapely.intersects_xy(inside, *points.T).sum() == len(members)


def geodesic_perimeter(lonlat, geod=None):
    """The hull is taken in a gnomonic chart around the first point."""
    geod = geod or pyproj.Geod(ellps="WGS84")
    chart = pyproj.Proj(proj="gnom", lon_0=lonlat[0, 0], lat_0=lonlat[0, 1], R=1)
    xy = np.column_stack(chart(*lonlat.T))
    corners = shapely.get_coordinates(shapely.multipoints(xy).convex_hull)
    ring = [np.flatnonzero((xy == corner).all(axis=1))[0] for corner in [*corners, corners[0]]]
    return geod.line_length(*lonlat[ring].T)


class Hyperbolic:
    """Points (r, θ) in 160-digit arithmetic, where the Klein model is precise enough."""

    def __init__(self, polar):
        self.mp = mp = mpmath.mp.clone()
        mp.dps = 160
        self.klein = [
            (mp.tanh(r) * mp.cos(angle), mp.tanh(r) * mp.sin(angle)) for r, angle in polar.tolist()
        ]

    def distance(self, a, b):
        depths = (1 - a[0] ** 2 - a[1] ** 2) * (1 - b[0] ** 2 - b[1] ** 2)
        return float(self.mp.acosh(max((1 - a[0] * b[0] - a[1] * b[1]) / self.mp.sqrt(depths), 1)))

    def distances(self):
        return np.array([[self.distance(a, b) * (a != b) for a in self.klein] for b in self.klein])

    def perimeter(self, members):
        points, total = sorted({self.klein[i] for i in members}), 0.0
        for sweep in (points, points[::-1]):
            chain = []
            for c in sweep:
                while len(chain) > 1 and not _turns_left(*chain[-2:], c):
                    chain.pop()
                chain.append(c)
            total += sum(itertools.starmap(self.distance, itertools.pairwise(chain)))
        return total


def _turns_left(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])


def graph_distances(G, weight="weight"):
    simple = nx.empty_graph(G)
    for u, v, data in G.edges(data=True):
        length = float(data.get(weight, 1))
        simple.add_edge(u, v, weight=min(length, simple[u].get(v, {}).get("weight", np.inf)))
    lengths = dict(nx.all_pairs_dijkstra_path_length(simple))
    return np.array([[lengths[u].get(v, np.inf) for v in G] for u in G], float)


def spans_bisectably(G, nodes):
    """Whether a bisectable tree of G's edges spans these nodes, from the definition."""

    @functools.cache
    def spans(nodes):
        if len(nodes) % 2:
            return len(nodes) == 1
        halves = (
            (half, tuple(v for v in nodes if v not in half))
            for half in itertools.combinations(nodes[1:], len(nodes) // 2)
        )
        return any(
            spans(a) and spans(b) and any(G.has_edge(u, v) for u in a for v in b) for a, b in halves
        )

    return len(nodes) > 0 and spans(tuple(nodes))


def has_cover(G, size, nodes=None):
    nodes = list(G) if nodes is None else nodes
    return not nodes or any(
        spans_bisectably(G, (nodes[0], *rest))
        and has_cover(G, size, [v for v in nodes[1:] if v not in rest])
        for rest in itertools.combinations(nodes[1:], size - 1)
    )


def assert_tiling(tiles, region=None):
    """Valid polygons without overlap, gap or unshared vertex, wound as RFC 7946 asks."""
    tiles = np.asarray(tiles)
    assert shapely.is_valid(tiles).all()
    assert_wound(tiles)
    whole = shapely.union_all(tiles)
    assert shapely.area(tiles).sum() == pytest.approx(whole.area, rel=1e-9)
    if hasattr(shapely, "coverage_is_valid") and shapely.geos_version >= (3, 12):
        assert shapely.coverage_is_valid(tiles)
    if region is not None:
        assert shapely.symmetric_difference(whole, region).area < 1e-8 * region.area
        rings = [len(shapely.get_rings(shapely.get_parts(shape))) for shape in (whole, region)]
        assert rings[0] == rings[1]


def assert_wound(polygons):
    rings, owner = shapely.get_rings(shapely.get_parts(np.asarray(polygons)), return_index=True)
    assert np.array_equal(shapely.is_ccw(rings), np.diff(owner, prepend=-1) > 0)


def assert_apart(polygons):
    polygons = np.asarray(polygons)
    assert shapely.is_valid(polygons).all()
    assert shapely.STRtree(polygons).query(polygons, "intersects").shape[1] == len(polygons)


def assert_hold(polygons, points, labels):
    """Each point lies in the polygon of its label."""
    polygons, points = np.asarray(polygons), np.asarray(points)
    xy = shapely.get_coordinates(points) if points.dtype == object else points
    shapely.prepare(polygons)
    assert shapely.intersects_xy(polygons[np.asarray(labels, int)], *xy.T).all()
