"""Halve any connected parcel into two connected sides, however it winds.

As in the paper, an Euler tour does it. The parcel is triangulated, and each triangle cut into six
slices. A walk around a spanning tree of the triangles meets every slice once, each beside the
last. So any stretch of the tour is connected, and so is the rest. The stretch of the right area
with the shortest border is taken, and that border is straightened.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented, segments_in
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import forest_of
from squarepants._zones.geometry.tiling import faces_of
from squarepants._zones.subdivision.area_correction import areas_within, bent, borders_of
from squarepants._zones.subdivision.parcel import Parcel

_FINENESS = 300
"""The outline is cut into at least about this many edges, which gives cuts places to end."""

_TRIED = 4


class _Tour(NamedTuple):
    """The slices in order. Each is entered across (pivot, start), and left across (pivot, end)."""

    pivot: Floats
    start: Floats
    end: Floats
    before: Floats  # the share of the area
    facing: Ints  # the slice across (start, end), or −1 at the shore


def halved(parcel: Parcel, fractions: Floats, anchors: Floats | None) -> tuple[int, Objects]:
    """Which of the `fractions` of the area the first side has, and both sides.

    That side lies near the fraction's own of the `anchors`, if there are any.
    """
    tour, options = _tour(parcel), []
    for which, fraction in enumerate(fractions.tolist()):
        costs = _costs(parcel, tour, fraction, None if anchors is None else anchors[which])
        spans = np.array_split(np.arange(len(costs), dtype=np.int64), min(len(costs), 24))
        options += [(costs[own].min(), which, int(own[costs[own].argmin()])) for own in spans]
    found = []
    for cost, which, first in sorted(options):
        if halves := next(_cuts(parcel, tour, first, float(fractions[which])), None):
            found.append((halves[1] + (anchors is not None) * cost, which, halves[0]))
        if len(found) == _TRIED:
            break
    if not found:
        raise FloatingPointError
    return min(found, key=lambda option: option[0])[1:]


def _tour(parcel: Parcel) -> _Tour:
    polygon = shapely.segmentize(parcel.whole, parcel.whole.length / _FINENESS)
    triangles = oriented(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    tail, head = corners[:, :3].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)
    centre, middle, edges = (
        corners[:, :3].mean(axis=1).repeat(3, axis=0),
        (tail + head) / 2,
        len(tail),
    )
    a, b = tail @ (1, 1j), head @ (1, 1j)
    order = np.lexsort((np.maximum(a, b), np.minimum(a, b)))
    pairs = order[
        np.flatnonzero((a[order[1:]] == b[order[:-1]]) & (b[order[1:]] == a[order[:-1]]))[:, None]
        + (0, 1)
    ]
    pairs = pairs[np.argsort(-abs(a - b)[pairs[:, 0]], kind="stable")]
    twin, crossed = np.full(edges, -1, np.int64), np.zeros(edges, np.bool_)
    twin[pairs] = pairs[:, ::-1]
    crossed[pairs[forest_of(pairs // 3, len(corners))]] = True

    # Slice 2e lies along the first half of edge e, and slice 2e + 1 along the second.
    e = np.arange(edges, dtype=np.int64)
    after = (
        np.column_stack([2 * np.where(crossed, twin, e) + 1, 2 * (e - e % 3 + (e + 1) % 3)])
        .ravel()
        .tolist()
    )
    walk = [0]
    while (step := after[walk[-1]]) != 0:
        walk.append(step)
    on = crossed[:, None]
    first = np.where(on, tail, centre), np.where(on, centre, tail), middle
    second = np.where(on, head, centre), middle, np.where(on, centre, head)
    pivot, start, end = (
        np.stack(both, axis=1).reshape(-1, 2)[walk] for both in zip(first, second, strict=True)
    )
    across = np.where(crossed, e, twin)
    facing = np.where(across[:, None] < 0, -1, 2 * across[:, None] + (1, 0)).ravel()[walk]
    place = np.full(2 * edges + 1, -1, np.int64)
    place[walk] = np.arange(len(walk), dtype=np.int64)
    (ux, uy), (vx, vy) = (start - pivot).T, (end - pivot).T
    areas = abs(ux * vy - uy * vx) * parcel.measure.density((pivot + start + end)[:, 1] / 3)
    before = np.append(0.0, np.cumsum(areas, dtype=np.float64))
    return _Tour(pivot, start, end, before / before[-1], place[facing])


def _costs(parcel: Parcel, tour: _Tour, fraction: float, anchor: Floats | None) -> Floats:
    """About the border of the stretch that begins at each slice."""
    starts, middles = tour.before[:-1], (tour.before[1:] + tour.before[:-1]) / 2
    walls = np.flatnonzero(tour.facing > np.arange(len(starts), dtype=np.int64))
    lengths = np.hypot(*((tour.end - tour.start)[walls] * parcel.scale).T)
    sides = np.column_stack([middles[walls], middles[tour.facing[walls]]])
    # A wall is on the border while the stretch holds just one side, which changes at four starts.
    is_border = (sides[:, 0] < fraction) != (sides[:, 1] < fraction)
    changes = np.sort(np.column_stack([sides, (sides - fraction) % 1]), axis=1).ravel()
    amounts = np.outer(np.where(is_border, -lengths, lengths), (1, -1, 1, -1)).ravel()
    steps = np.bincount(np.searchsorted(starts, changes, "right"), amounts, len(starts) + 1)
    doors = np.hypot(*((tour.start - tour.pivot) * parcel.scale).T)
    last = np.searchsorted(starts, (starts + fraction) % 1, "right") - 1
    costs = lengths[is_border].sum() + np.cumsum(steps[:-1], dtype=np.float64) + doors + doors[last]
    if anchor is not None:
        moments = parcel.framed(tour.pivot) * np.diff(tour.before)[:, None]
        sums = np.cumsum(moments, axis=0, dtype=np.float64) - moments
        held = sums[last] - sums + (starts + fraction >= 1)[:, None] * moments.sum(axis=0)
        costs += np.hypot(*(held / fraction - anchor).T)
    return costs


def _cuts(
    parcel: Parcel, tour: _Tour, first: int, fraction: float
) -> Iterator[tuple[Objects, float]]:
    """Sound halves with their border's length, from the straightest on."""
    chains, inner = _border(tour, first, fraction)
    shares, seen = np.array([fraction, 1 - fraction]), 0
    for blur in [*(shapely.length(chains).max() / 3.0 ** np.arange(7, dtype=np.int64)), 0.0]:
        lines = shapely.simplify(chains, blur, preserve_topology=False)
        if shapely.get_num_coordinates(lines).sum() == seen:
            continue
        seen, segments = shapely.get_num_coordinates(lines).sum(), []
        for line in lines:
            # An end may lie a hair short of the shore, between two of its vertices.
            xy = shapely.get_coordinates(line)
            for end, next_in in ((0, 1), (-1, -2)):
                if (
                    not (shapely.get_coordinates(parcel.whole) == xy[end]).all(axis=1).any()
                    and not line.is_closed
                ):
                    xy[end] += (xy[end] - xy[next_in]) * 1e-6
            segments.append(segments_in(shapely.linestrings(xy)))
        faces = oriented(faces_of(parcel.whole, np.concatenate(segments))[0])
        if len(faces) == 2:
            faces = faces[np.argsort(-shapely.intersects_xy(faces[:, None], *inner.T).sum(axis=1))]
            borders = borders_of(faces, parcel)
            if halves := bent(borders, areas_within(borders, parcel), shares, parcel):
                yield halves


def _border(tour: _Tour, first: int, fraction: float) -> tuple[Objects, Floats]:
    """That of the stretch from the `first` slice on, as lines; and some points within it."""
    n, stop = len(tour.pivot), (tour.before[first] + fraction) % 1
    last = int(np.searchsorted(tour.before, stop, "right")) - 1
    along = min(
        max((stop - tour.before[last]) / (tour.before[last + 1] - tour.before[last]), 1e-6),
        1 - 1e-6,
    )
    cut = tour.start[last] + along * (tour.end[last] - tour.start[last])
    held = (np.arange(n, dtype=np.int64) - first) % n < (last - first) % n
    facing = tour.facing
    walls = np.flatnonzero(held & (facing >= 0) & (facing != last) & ~held[facing])
    more = [(tour.pivot[first], tour.start[first]), (tour.pivot[last], cut)]
    if facing[last] >= 0:
        more.append((cut, tour.end[last] if held[facing[last]] else tour.start[last]))
    segments = np.concatenate([np.stack([tour.start[walls], tour.end[walls]], axis=1), more])
    chains = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(shapely.linestrings(segments)))
    )
    probes = (
        np.searchsorted(
            tour.before, (tour.before[first] + fraction * np.linspace(0.1, 0.9, 9)) % 1, "right"
        )
        - 1
    )
    return chains, (tour.pivot + tour.start + tour.end)[probes] / 3
