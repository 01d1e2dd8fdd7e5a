"""Small areas that belong to another zone than the borders alone would say."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely

from squarepants._drawing.territories.regions import Barriers
from squarepants._drawing.territories.tiling import faces_of
from squarepants._geometry.barriers import crossing
from squarepants._geometry.polygons import segments_in
from squarepants._maps.places import Places
from squarepants._structures.arrays import Floats, Ints, Objects

_COLLAR = 0.05
"""The most room that is kept around a footprint, as a share of its width."""

_LOOKED_AT = 24
"""How many of the nearest rows are tried for one that no barrier hides."""


class Patches(NamedTuple):
    polygons: Objects
    labels: Ints

    def applied(self, xy: Floats, labels: Ints) -> Ints:
        """The labels of some points, but a patch's for those that lie in one."""
        if len(self.polygons) and len(xy):
            point, patch = shapely.STRtree(self.polygons).query(shapely.points(xy), "intersects")
            order = np.argsort(-shapely.area(self.polygons)[patch], kind="stable")
            labels[point[order]] = self.labels[patch[order]]
        return labels


def whole_footprints(
    places: Places, labels: Ints, borders: Floats, locate: Callable[[Floats], Ints]
) -> Patches:
    """The footprints that a border would cut, each with a little room, unless they overlap."""
    polygons, index = places.polygons, shapely.STRtree(places.polygons)
    room = _COLLAR * np.sqrt(shapely.area(polygons))
    near = shapely.STRtree(shapely.linestrings(borders)).query(polygons, "dwithin", room)[0]
    parts, owner = shapely.get_parts(polygons, return_index=True)
    apart = np.flatnonzero(np.bincount(owner)[owner] > 1)
    inner = shapely.get_coordinates(shapely.point_on_surface(parts[apart]))
    rows = np.union1d(near, owner[apart][locate(inner) != labels[owner[apart]]])
    own, other = index.query(polygons[rows], "dwithin", 3 * room[rows])
    foreign = labels[rows[own]] != labels[other]
    own, other = rows[own[foreign]], other[foreign]
    np.minimum.at(room, own, shapely.distance(polygons[own], polygons[other]) / 3)
    rows = np.setdiff1d(rows, own[shapely.intersects_xy(polygons[own], *places.xy[other].T)])
    padded = shapely.buffer(polygons[rows], room[rows], join_style="mitre", mitre_limit=1.4)
    roomy = room[rows] > 1e-9 * abs(places.xy[rows]).max(axis=1, initial=0)
    return Patches(np.where(roomy, padded, polygons[rows]), labels[rows])


def barrier_frame(places: Places, barriers: Barriers) -> Any:
    """The box within which barriers shape the territories."""
    xy = np.concatenate([places.xy, barriers.segments.reshape(-1, 2)])
    low, high, room = xy.min(axis=0), xy.max(axis=0), np.ptp(xy, axis=0).max() or 1.0
    low, high = low - room, high + room
    if places.datum.lonlat:
        low[1], high[1] = max(low[1], -places.datum.turn / 4), min(high[1], places.datum.turn / 4)
    return shapely.box(*low, *high)


def barrier_borders(places: Places, labels: Ints, barriers: Barriers, region: Any) -> Floats:
    frame = segments_in(barrier_frame(places, barriers))
    return np.concatenate(
        [places.borders(labels, region, barriers.charted), barriers.segments, frame]
    )


def beyond_barriers(places: Places, labels: Ints, barriers: Barriers) -> Patches:
    """What a barrier cuts off from its nearest row goes to the nearest one that is in sight."""
    frame = barrier_frame(places, barriers)
    faces, inner = faces_of(frame, barrier_borders(places, labels, barriers, frame))
    rows, chart = places.nearest_rows(inner, _LOOKED_AT), places.sheet.to_chart
    lines = shapely.linestrings(barriers.segments)
    empty = np.zeros(len(faces), np.bool_)
    empty[shapely.STRtree(lines).query(faces, "dwithin", 1e-9 * frame.length)[0]] = True
    empty[shapely.STRtree(shapely.points(places.xy)).query(faces, "intersects")[0]] = False
    faces, inner, rows = faces[empty], inner[empty], rows[empty]
    edges = shapely.linestrings(segments_in(barriers.charted))
    starts = chart(inner).repeat(rows.shape[1], axis=0)
    hidden = crossing(np.stack([starts, chart(places.xy[rows.ravel()])], axis=1), edges).reshape(
        rows.shape
    )
    seen = labels[np.take_along_axis(rows, hidden.argmin(axis=1)[:, None], 1)[:, 0]]
    return Patches(faces[seen != labels[rows[:, 0]]], seen[seen != labels[rows[:, 0]]])
