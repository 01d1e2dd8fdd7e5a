"""Give each place that a barrier hides from its nearest row to a row that can reach it.

The barriers, and rays past their tips as each row sees them, cut the row's Voronoi cell into the
face that holds the row and some *hidden* ones. Hidden faces that no barrier parts make a *shadow*,
which is shared by nearness among the rows whose own faces border on it. A row that gets there only
around a tip counts as lying beyond that tip, as far again as the way to it.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._drawing.territories.nearest import voronoi_borders
from squarepants._drawing.territories.regions import Barriers
from squarepants._drawing.territories.tiling import faces_of
from squarepants._geometry.barriers import crossing
from squarepants._geometry.polygons import Rings, segments_in
from squarepants._maps.patches import Patches
from squarepants._maps.places import Places
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import components
from squarepants._structures.groups import distinct, split_by

_ROUNDOFF = 1e-12
"""An edge this near to a line lies on it, as a share of the frame's coordinates."""


class Shadows(NamedTuple):
    patches: Patches
    borders: Floats  # all segments that bound them, but for the sides of the rows' cells


class _Rays(NamedTuple):
    segments: Floats  # from a tip to just past the side of the cell that it is in
    rows: Ints  # whose cell that is
    mirrored: Floats  # that row's place, mirrored in the tip


class _Claims(NamedTuple):
    """Who may have part of which hidden face, and from where the way is measured."""

    faces: Ints
    rows: Ints
    xy: Floats


def shadows_of(places: Places, labels: Ints, barriers: Barriers) -> Shadows:
    frame = _frame(places, barriers)
    rays = _rays_past_tips(places, barriers, frame.length)
    lines = np.concatenate([barriers.segments, rays.segments, segments_in(frame)])
    cells = places.borders(labels, frame, barriers.charted)
    faces, inner = faces_of(frame, np.concatenate([cells, lines]))
    hidden = np.ones(len(faces), np.bool_)
    hidden[shapely.STRtree(shapely.points(places.xy)).query(faces, "intersects")[0]] = False

    near = _ROUNDOFF * np.abs(frame.bounds).max()
    sides, middles = _shared_edges(faces, hidden)
    is_open = _line_under(middles, barriers.segments, near) < 0
    sides, middles = sides[is_open], middles[is_open]
    shadow_of = components(sides[hidden[sides[:, 1]]], len(faces))
    rim = ~hidden[sides[:, 1]]
    claims = _claims(places, rays, sides[rim, 0], places.row_at(inner), middles[rim], near)

    polygons, owners, borders = [np.empty(0, object)], [np.empty(0, np.int64)], [lines]
    faces_in = split_by(shadow_of, int(shadow_of.max()) + 1)
    for shadow, own in enumerate(split_by(shadow_of[claims.faces], len(faces_in))):
        if len(own):
            area = faces[faces_in[shadow]]
            shared = _shared_out(area, claims.xy[own], labels[claims.rows[own]], places)
            polygons.append(shared.patches.polygons)
            owners.append(shared.patches.labels)
            borders.append(shared.borders)
    patches = Patches(np.concatenate(polygons), np.concatenate(owners))
    return Shadows(patches, np.concatenate(borders))


def _frame(places: Places, barriers: Barriers) -> shapely.Polygon:
    """The box within which barriers shape the territories."""
    xy = np.concatenate([places.xy, barriers.segments.reshape(-1, 2)])
    low, high, room = xy.min(axis=0), xy.max(axis=0), np.ptp(xy, axis=0).max() or 1.0
    low, high = low - room, high + room
    if places.datum.lonlat:
        turn, west = places.datum.turn, places.sheet.west
        low, high = np.maximum(low, (west, -turn / 4)), np.minimum(high, (west + turn, turn / 4))
    return shapely.box(*low, *high)


def _rays_past_tips(places: Places, barriers: Barriers, longest: float) -> _Rays:
    """A *tip* is a vertex in its nearest row's sight, with all its edges to one side of the ray."""
    ends, others = barriers.segments.reshape(-1, 2), barriers.segments[:, ::-1].reshape(-1, 2)
    tips, groups = distinct(ends)
    vertex, rows = groups.labels(), places.row_at(tips)
    sight, edge = tips - places.xy[rows], others - ends
    turns = sight[vertex, 0] * edge[:, 1] - sight[vertex, 1] * edge[:, 0]
    has_left, has_right = (np.bincount(vertex, side) > 0 for side in (turns > 0, turns < 0))
    chosen = np.flatnonzero(has_left != has_right)

    views = np.stack([places.xy[rows[chosen]], tips[chosen] - 1e-9 * sight[chosen]], axis=1)
    chosen = chosen[~crossing(views, shapely.linestrings(barriers.segments))]
    tips, rows, sight = tips[chosen], rows[chosen], sight[chosen]

    step = sight / np.hypot(*sight.T)[:, None]
    inside, outside = np.zeros((len(tips), 1)), np.full((len(tips), 1), longest)
    for _ in range(40):
        middle = (inside + outside) / 2
        in_cell = (places.row_at(tips + middle * step) == rows)[:, None]
        inside, outside = np.where(in_cell, middle, inside), np.where(in_cell, outside, middle)
    stops = tips + (outside + _ROUNDOFF * longest) * step
    return _Rays(np.stack([tips, stops], axis=1), rows, tips + sight)


def _shared_edges(faces: np.ndarray, hidden: Flags) -> tuple[Ints, Floats]:
    """The two faces at each edge of a hidden face, a hidden one first; and the edge's middle."""
    rings = Rings.of(faces)
    first = rings.edges()
    face = rings.owner[rings.part[rings.ring[first]]]
    middles, (edges, offsets) = distinct((rings.xy[first] + rings.xy[first + 1]) / 2)
    shared = np.flatnonzero(np.diff(offsets) == 2)
    sides = face[edges[offsets[shared, None] + (0, 1)]]
    sides = np.where(hidden[sides[:, :1]], sides, sides[:, ::-1])
    return sides[hidden[sides[:, 0]]], middles[shared][hidden[sides[:, 0]]]


def _line_under(xy: Floats, segments: Floats, near: float) -> Ints:
    """A segment that each point lies on, or −1."""
    found, index = np.full(len(xy), -1, np.int64), shapely.STRtree(shapely.linestrings(segments))
    point, segment = index.query(shapely.points(xy), "dwithin", near)
    found[point] = segment
    return found


def _claims(
    places: Places, rays: _Rays, faces: Ints, row_of: Ints, middles: Floats, near: float
) -> _Claims:
    """For edges between a hidden face and a row's own. Each is a ray, or the side of a cell."""
    nearest = places.nearest_rows(middles, 2)
    rows = np.where(nearest[:, 0] == row_of[faces], nearest[:, -1], nearest[:, 0])
    xy, ray = places.xy[rows], _line_under(middles, rays.segments, near)
    rows[ray >= 0], xy[ray >= 0] = rays.rows[ray[ray >= 0]], rays.mirrored[ray[ray >= 0]]
    return _Claims(faces, rows, xy)


def _shared_out(faces: np.ndarray, xy: Floats, labels: Ints, places: Places) -> Shadows:
    """One shadow, by the nearest of some labelled points."""
    from scipy.spatial import KDTree

    if np.ptp(labels) == 0:
        return Shadows(Patches(faces, labels[:1].repeat(len(faces))), np.empty((0, 2, 2)))
    sheet, stretch, area = places.sheet, places.sites.stretch, shapely.union_all(faces)
    sides = voronoi_borders(sheet.to_chart(xy), labels, stretch, sheet, area)
    sides = sides[crossing(sides, np.array([area], object))]
    parts, inner = faces_of(area, sides)
    index = KDTree(sheet.to_chart(xy) * (stretch, 1))
    nearest = index.query(sheet.to_chart(inner) * (stretch, 1))[1]
    return Shadows(Patches(parts, labels[nearest]), sides)
