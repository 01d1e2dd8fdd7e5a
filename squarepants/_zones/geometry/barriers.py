"""Which neighbours a barrier parts.

Without the edges that cross barriers, a graph falls into components. Most are sides of the
barriers, but two kinds are not. A component is *stranded* if it lies inside a barrier, as in a
river, or between a motorway's two lines. And a few points in a bend can lose every edge to their
own bank. These are known by their *face*: the part of the points' hull that the barriers enclose
them in.
"""

import numpy as np
import shapely

from squarepants._geometry.polygons import segments_in
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.graphs import Edges, attaching, components, forest_of, with_free_edges
from squarepants._structures.groups import split_by
from squarepants._zones.geometry.mesh import mesh_of

_NEARBY = 8

_MOSTLY = 0.9
"""The share of a component that must lie in a barrier. A motorway widens here and there."""

_ASKEW = 0.25
"""The sine of the widest angle at which two lines still run side by side."""


def crossing(segments: Floats, barriers: Objects) -> Flags:
    """Which of the segments meet the barriers."""
    crosses = np.zeros(len(segments), np.bool_)
    if len(segments):
        _, met = shapely.STRtree(shapely.linestrings(segments)).query(barriers, "intersects")
        crosses[met] = True
    return crosses


def meets_hull(xy: Floats, barriers: Objects) -> bool:
    return bool(shapely.intersects(barriers, _hull_of(xy)).any())


def _hull_of(xy: Floats) -> shapely.Geometry:
    # One line is far quicker to make than many points, but it needs two vertices.
    return shapely.convex_hull(shapely.linestrings(np.concatenate([xy, xy[:1]])))


def narrow_gap(xy: Floats) -> float:
    """The distance below which two lines are one barrier, and not two with a side between them.

    It is a fiftieth of the points' extent, but from 1 to 10 times their spacing, and never more
    than a tenth of the extent.
    """
    from scipy.spatial import KDTree

    if len(xy) < 2:
        return 0.0
    sample = xy[:: len(xy) // 1000 + 1]
    to_fourth_nearest = KDTree(xy, balanced_tree=False).query(sample, [min(5, len(xy))])[0]
    spacing, extent = np.median(to_fourth_nearest), np.ptp(xy, axis=0).max()
    gap = min(np.clip(extent / 50, spacing, 10 * spacing), extent / 10)
    # Lines on both sides of one row of a lattice are just not narrow.
    return 0.99 * float(gap)


def detours(xy: Floats, edges: Edges, barriers: Objects) -> Edges:
    """More edges for the points that a barrier robs of some, to near points on their own side."""
    from scipy.spatial import KDTree

    cut = crossing(xy[edges.ends], barriers)
    shore = np.unique(edges.ends[cut])
    if len(shore) == 0:
        return edges
    ranks = list(range(1, min(_NEARBY + 1, len(xy)) + 1))
    _, near = KDTree(xy).query(xy[shore], ranks)
    ends = np.column_stack([shore.repeat(near.shape[1]), near.ravel()])
    component = components(edges.ends[~cut], len(xy))
    ends = ends[component[ends[:, 0]] != component[ends[:, 1]]]
    found = [ends[~crossing(xy[ends], barriers)]]
    if not _has_inland(component, shore).all():
        face = _faces(xy, shore, barriers)
        for own in split_by(face + 1, int(face.max()) + 2)[1:]:
            if len(own) and np.ptp(component[shore[own]]) > 0:
                ends = shore[own][mesh_of(xy[shore[own]]).ends]
                ends = ends[component[ends[:, 0]] != component[ends[:, 1]]]
                # Those that cross a bend are left for `parted`, which may have need of them.
                found.append(ends[crossing(xy[ends], barriers)])
    return with_free_edges(edges, np.concatenate(found))


def parted(
    xy: Floats, edges: Edges, barriers: Objects, narrow: float, ties: Ints, wanted: Ints | None
) -> Edges:
    """The edges that cross no barrier, and the few more that leave only true sides apart.

    `ties` join points whatever lies between them. A stranded point keeps one edge towards a bank,
    which makes it a dead end and no bridge. That is its shortest, or one within its `wanted` zone.
    """
    cut = crossing(xy[edges.ends], barriers)
    if not cut.any():
        return edges
    kept, lost = Edges(edges.ends[~cut], edges.weights[~cut]), edges.ends[cut]
    lost = _by_preference(xy, lost, wanted)
    rejoining = _around_bends(xy, lost, components(kept.ends, len(xy)), barriers)
    kept = with_free_edges(kept, rejoining)
    stranded = _stranded(xy, components(kept.ends, len(xy)), barriers, narrow)
    # Each stranded point finds a bank for itself, or a long strip would hang by one edge.
    ashore = ~stranded[kept.ends[:, 0]]
    lost = _by_preference(xy, np.concatenate([lost, kept.ends[~ashore]]), wanted)
    kept = Edges(kept.ends[ashore], kept.weights[ashore])
    component = components(np.concatenate([kept.ends, ties]), len(xy))
    is_bank = np.bincount(component, ~stranded) > 0
    if not is_bank.any():
        is_bank[0] = True
    towards_banks = attaching(component[lost], is_bank)[0]
    return with_free_edges(kept, lost[towards_banks])


def _by_preference(xy: Floats, ends: Ints, wanted: Ints | None) -> Ints:
    lengths = np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T)
    unwanted = np.zeros(len(ends), np.bool_) if wanted is None else np.ptp(wanted[ends], axis=1) > 0
    return ends[np.lexsort((lengths, unwanted))]


def _has_inland(component: Ints, shore: Ints) -> Flags:
    """Which components have a point that lost no edge."""
    inland = np.ones(len(component), np.bool_)
    inland[shore] = False
    return np.bincount(component, inland) > 0


def _around_bends(xy: Floats, lost: Ints, component: Ints, barriers: Objects) -> Ints:
    """The first `lost` edges that join each component with no inland to the rest of its face."""
    is_side = _has_inland(component, lost.ravel())
    if is_side[component[lost]].all():
        return np.empty((0, 2), np.int64)
    shore, face = np.unique(lost), np.full(len(xy), -1, np.int64)
    face[shore] = _faces(xy, shore, barriers)
    lost = lost[(face[lost[:, 0]] == face[lost[:, 1]]) & (face[lost[:, 0]] >= 0)]
    # With all sides as one vertex, no path of a forest leads from one to another.
    every_side = len(is_side)
    contracted = np.where(is_side[component[lost]], every_side, component[lost])
    return lost[forest_of(contracted, every_side + 1)]


def _faces(xy: Floats, chosen: Ints, barriers: Objects) -> Ints:
    """The face of each chosen point, or −1 if it lies on a barrier."""
    hull = _hull_of(xy)
    hull = hull.buffer(1e-6 * hull.length, cap_style="square", join_style="bevel")
    lines = shapely.linestrings(segments_in(barriers))
    lines = lines[shapely.STRtree(lines).query(hull, "intersects")]
    noded = shapely.get_parts(shapely.union_all(np.append(lines, hull.boundary)))
    faces = shapely.get_parts(shapely.polygonize(noded))
    face, point = shapely.STRtree(shapely.points(xy[chosen])).query(faces, "contains")
    found = np.full(len(chosen), -1, np.int64)
    found[point] = face
    return found


def _stranded(xy: Floats, component: Ints, barriers: Objects, narrow: float) -> Flags:
    """Which points are in a component that lies inside a barrier, or between close lines."""
    members = split_by(component, component.max() + 1)
    sample = np.concatenate([own[:: len(own) // 50 + 1] for own in members])
    points, inside = shapely.points(xy[sample]), np.zeros(len(sample), np.bool_)
    inside[shapely.STRtree(points).query(barriers, "intersects")[1]] = True
    outside = np.flatnonzero(~inside)
    if len(outside) and narrow > 0:
        inside[outside] = _between_lines(xy[sample[outside]], segments_in(barriers), narrow)
    is_stranded = np.bincount(component[sample], inside) >= _MOSTLY * np.bincount(component[sample])
    return is_stranded[component]


def _between_lines(xy: Floats, segments: Floats, narrow: float) -> Flags:
    """Look from each point's nearest segment on past the point, for another that runs alongside."""
    lines, points = shapely.STRtree(shapely.linestrings(segments)), shapely.points(xy)
    near, line = lines.query_nearest(points, narrow, all_matches=False)
    paths = shapely.shortest_line(lines.geometries[line], points[near])
    foot, start = shapely.get_coordinates(paths).reshape(-1, 2, 2).transpose(1, 0, 2)
    across = _directions(start - foot)
    between = np.zeros(len(xy), np.bool_)
    if len(near):
        rays = shapely.linestrings(np.stack([start, foot + across * narrow], axis=1))
        ray, met = lines.query(rays, "intersects")
        along = _directions(segments[met, 1] - segments[met, 0])
        runs_alongside = abs((along * across[ray]).sum(axis=1)) <= _ASKEW
        between[near[ray[runs_alongside]]] = True
    return between


def _directions(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.hypot(*vectors.T), 1e-300)[:, None]


def walls_among(xy: Floats, side: Ints, barriers: Objects) -> Objects:
    """The barriers that stand within a side, as one with a gap does, and not between two."""
    lines = shapely.get_dimensions(barriers) == 1
    merged = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(barriers[lines])))
    parts = np.append(barriers[~lines], shapely.get_parts(merged) if lines.any() else [])
    ends = mesh_of(xy).ends
    part, edge = shapely.STRtree(shapely.linestrings(xy[ends])).query(parts, "intersects")
    within = side[ends[edge, 0]] == side[ends[edge, 1]]
    edges_met = np.bincount(part, minlength=len(parts))
    edges_within_sides = np.bincount(part, within, len(parts))
    # A bank has some such edges too: over its bends, and to the points stranded in it.
    return parts[edges_within_sides > 0.9 * edges_met]
