"""Give each place that a barrier hides from its nearest row to a row that can reach it.

The barriers, and rays past their tips as each row sees them, cut the row's Voronoi cell into faces
that it sees and *hidden* ones. Hidden faces that no barrier parts make a *shadow*, which is shared
by nearness among the rows whose faces border on it. A row that gets there only around a tip counts
as lying beyond the place where it enters, as far again as it has come. A shadow also ends at a
barrier's *sequel*, where that would run if it went on, or one bank's rows would claim the other.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import Rings, segments_in
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import components
from squarepants._structures.groups import distinct, split_by
from squarepants._zones.geometry.barriers import crossing
from squarepants._zones.geometry.places import Places
from squarepants._zones.geometry.regions import Barriers
from squarepants._zones.geometry.tiling import faces_of
from squarepants._zones.geometry.voronoi_borders import voronoi_borders
from squarepants._zones.result.patches import Patches

_ROUNDOFF = 1e-12
"""An edge this near to a line lies on it, as a share of the frame's coordinates."""


class Shadows(NamedTuple):
    patches: Patches
    borders: Floats  # all segments that bound them, but for the sides of the rows' cells


class _Rays(NamedTuple):
    segments: Floats  # from a tip to just past the side of the cell that it is in
    rows: Ints  # whose cell that is


def shadows_of(places: Places, labels: Ints, barriers: Barriers) -> Shadows:
    frame = _frame(places, barriers)
    rays = _rays_past_tips(places, barriers, frame.length)
    sequels = _sequels(barriers, frame.length)
    lines = np.concatenate([barriers.segments, rays.segments, sequels, segments_in(frame)])
    cells = places.borders(labels, frame, barriers.charted)
    faces, inner = faces_of(frame, np.concatenate([cells, lines]))

    row_of = places.row_at(inner)
    views = np.stack([places.xy[row_of], inner], axis=1)
    hidden = crossing(views, shapely.linestrings(barriers.segments))
    holds_a_row = shapely.STRtree(shapely.points(places.xy)).query(faces, "intersects")[0]
    hidden[holds_a_row] = False

    near = _ROUNDOFF * np.abs(frame.bounds).max()
    sides, edges = _shared_edges(faces)
    walls = np.concatenate([barriers.segments, sequels])
    on_a_wall = _line_under(edges.mean(axis=1), walls, near) >= 0
    is_open = hidden[sides].any(axis=1) & ~on_a_wall
    sides, edges = sides[is_open], edges[is_open]
    sides = np.where(hidden[sides[:, :1]], sides, sides[:, ::-1])  # a hidden face comes first
    shadow_of = components(sides[hidden[sides[:, 1]]], len(faces))
    rim = ~hidden[sides[:, 1]]
    claimed = sides[rim, 0]
    rows, xy = _claims(places, rays, sequels, row_of[claimed], edges[rim], near)

    polygons, owners, borders = [np.empty(0, object)], [np.empty(0, np.int64)], [lines]
    faces_in = split_by(shadow_of, int(shadow_of.max()) + 1)
    for shadow, own in enumerate(split_by(shadow_of[claimed], len(faces_in))):
        if len(own):
            area = faces[faces_in[shadow]]
            shared = _shared_out(area, xy[own], labels[rows[own]], places)
            polygons.append(shared.patches.polygons)
            owners.append(shared.patches.labels)
            borders.append(shared.borders)
    patches = Patches(np.concatenate(polygons), np.concatenate(owners))
    return Shadows(patches, np.concatenate(borders))


def _frame(places: Places, barriers: Barriers) -> shapely.Polygon:
    """The box within which barriers shape the territories."""
    xy = np.concatenate([places.xy, barriers.segments.reshape(-1, 2)])
    room = np.ptp(xy, axis=0).max() or 1.0
    low, high = xy.min(axis=0) - room, xy.max(axis=0) + room
    if places.datum.lonlat:
        turn, west = places.datum.turn, places.domain.west
        low = np.maximum(low, (west, -turn / 4))
        high = np.minimum(high, (west + turn, turn / 4))
    return shapely.box(*low, *high)


def _rays_past_tips(places: Places, barriers: Barriers, longest: float) -> _Rays:
    """A *tip* is a vertex in its nearest row's sight, with all its edges to one side of the ray."""
    ends = barriers.segments.reshape(-1, 2)
    others = barriers.segments[:, ::-1].reshape(-1, 2)
    tips, groups = distinct(ends)
    vertex, rows = groups.labels(), places.row_at(tips)
    sight, edge = tips - places.xy[rows], others - ends
    turns = sight[vertex, 0] * edge[:, 1] - sight[vertex, 1] * edge[:, 0]
    has_left, has_right = (np.bincount(vertex, side) > 0 for side in (turns > 0, turns < 0))
    chosen = np.flatnonzero(has_left != has_right)

    views = np.stack([places.xy[rows[chosen]], tips[chosen] - 1e-9 * sight[chosen]], axis=1)
    chosen = chosen[~crossing(views, shapely.linestrings(barriers.segments))]
    tips, rows, sight = tips[chosen], rows[chosen], sight[chosen]

    # Binary search for where each ray leaves its cell.
    step = sight / np.hypot(*sight.T)[:, None]
    inside, outside = np.zeros((len(tips), 1)), np.full((len(tips), 1), longest, np.float64)
    for _ in range(40):
        middle = (inside + outside) / 2
        in_cell = (places.row_at(tips + middle * step) == rows)[:, None]
        inside, outside = np.where(in_cell, middle, inside), np.where(in_cell, outside, middle)
    stops = tips + (outside + _ROUNDOFF * longest) * step
    return _Rays(np.stack([tips, stops], axis=1), rows)


def _sequels(barriers: Barriers, length: float) -> Floats:
    """Each connected barrier, continued straight on from the two ends of its longest reach."""
    xy, groups = distinct(barriers.segments.reshape(-1, 2))
    part = components(groups.labels().reshape(-1, 2), len(xy))

    def farthest_from(starts: Floats) -> Floats:
        order = np.lexsort((np.hypot(*(xy - starts[part]).T), part))
        return xy[order[np.cumsum(np.bincount(part), dtype=np.int64) - 1]]

    one = farthest_from(xy[np.unique(part, return_index=True)[1]])
    other = farthest_from(one)
    reach = np.hypot(*(other - one).T)
    # Short barriers have no banks to speak of, and may be very many.
    long = reach > length / 100
    tips = np.concatenate([one[long], other[long]])
    backs = np.concatenate([other[long], one[long]])
    steps = (tips - backs) / np.tile(reach[long], 2)[:, None]
    return np.stack([tips, tips + length * steps], axis=1)


def _shared_edges(faces: Objects) -> tuple[Ints, Floats]:
    """The two faces at each inner edge, and its two ends."""
    rings = Rings.of(faces)
    first = rings.edges()
    face = rings.owner[rings.part[rings.ring[first]]]
    ends = np.stack([rings.xy[first], rings.xy[first + 1]], axis=1)
    edges, offsets = distinct(ends.mean(axis=1))[1]
    shared = np.flatnonzero(np.diff(offsets) == 2)
    both = edges[offsets[shared, None] + (0, 1)]
    return face[both], ends[both[:, 0]]


def _line_under(xy: Floats, segments: Floats, near: float) -> Ints:
    """A segment that each point lies on, or −1."""
    found = np.full(len(xy), -1, np.int64)
    index = shapely.STRtree(shapely.linestrings(segments))
    point, segment = index.query(shapely.points(xy), "dwithin", near)
    found[point] = segment
    return found


def _claims(
    places: Places, rays: _Rays, sequels: Floats, hidden_from: Ints, edges: Floats, near: float
) -> tuple[Ints, Floats]:
    """The row that reaches a hidden face across each edge, and the place from which it counts."""
    middles = edges.mean(axis=1)
    nearest = places.nearest_rows(middles, 2)
    rows = np.where(nearest[:, 0] == hidden_from, nearest[:, -1], nearest[:, 0])
    ray = _line_under(middles, rays.segments, near)
    rows[ray >= 0] = rays.rows[ray[ray >= 0]]

    xy = places.xy[rows]
    crosses_a_sequel = crossing(np.stack([xy, middles], axis=1), shapely.linestrings(sequels))
    goes_around = (ray >= 0) | crosses_a_sequel
    lengths = np.linalg.norm(edges - xy[:, None], axis=2)
    entries = np.where(lengths[:, :1] <= lengths[:, 1:], edges[:, 0], edges[:, 1])
    return rows, np.where(goes_around[:, None], 2 * entries - xy, xy)


def _shared_out(faces: Objects, xy: Floats, labels: Ints, places: Places) -> Shadows:
    """One shadow, by the nearest of some labelled points."""
    from scipy.spatial import KDTree

    if np.ptp(labels) == 0:
        return Shadows(Patches(faces, labels[:1].repeat(len(faces))), np.empty((0, 2, 2)))
    domain, stretch, area = places.domain, places.sites.stretch, shapely.union_all(faces)
    sides = voronoi_borders(domain.to_chart(xy), labels, stretch, domain, area)
    sides = sides[crossing(sides, np.array([area], object))]
    parts, inner = faces_of(area, sides)
    index = KDTree(domain.to_chart(xy) * (stretch, 1))
    nearest = index.query(domain.to_chart(inner) * (stretch, 1))[1]
    return Shadows(Patches(parts, labels[nearest]), sides)
