"""Bisect any connected parcel into two connected sides, however it winds.

Of the stretches of its Euler tour that have the right area, the one with the shortest border is
taken, and that border is straightened.
"""

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented, segments_in
from squarepants._structures.arrays import Floats, Objects
from squarepants._zones.geometry.tiling import faces_of
from squarepants._zones.subdivision.area_correction import (
    Tiling,
    areas_within,
    borders_of,
    correct_areas,
)
from squarepants._zones.subdivision.euler_tour import SliceTour, tour_of
from squarepants._zones.subdivision.parcel import Parcel

_SECTIONS = 24
"""Each of so many sections of the tour offers its best start, so that the candidates differ."""

_TRIED = 4


def cut_by_tour(parcel: Parcel, fractions: Floats, anchors: Floats | None) -> tuple[int, Objects]:
    """Which of the `fractions` of the area the first side has, and both sides.

    That side lies near the fraction's own of the `anchors`, if there are any.
    """
    tour = tour_of(parcel)
    slices = np.arange(len(tour.pivot), dtype=np.int64)
    sections = np.array_split(slices, min(len(slices), _SECTIONS))
    candidates = []
    for which, fraction in enumerate(fractions.tolist()):
        costs = _costs(parcel, tour, fraction, None if anchors is None else anchors[which])
        for section in sections:
            first = int(section[costs[section].argmin()])
            candidates.append((costs[first], which, first))
    cuts = []
    for estimate, which, first in sorted(candidates):
        sides = _straightest_cut(parcel, tour, first, float(fractions[which]))
        if sides is not None:
            cost = sides.length if anchors is None else sides.length + estimate
            cuts.append((cost, which, sides.pieces))
        if len(cuts) == _TRIED:
            break
    if not cuts:
        raise FloatingPointError
    _, which, pieces = min(cuts, key=lambda cut: cut[0])
    return which, pieces


def _costs(parcel: Parcel, tour: SliceTour, fraction: float, anchor: Floats | None) -> Floats:
    """For the stretch from each slice on: about its border, plus its distance from the anchor."""
    starts = tour.before[:-1]
    last = np.searchsorted(starts, (starts + fraction) % 1, "right") - 1
    entrances = parcel.lengths(tour.start - tour.pivot)
    costs = _wall_lengths(parcel, tour, fraction) + entrances + entrances[last]
    if anchor is not None:
        moments = parcel.framed(tour.pivot) * np.diff(tour.before)[:, None]
        earlier = np.cumsum(moments, axis=0, dtype=np.float64) - moments
        wraps_around = starts + fraction >= 1
        within = earlier[last] - earlier + wraps_around[:, None] * moments.sum(axis=0)
        centroids = within / fraction
        costs += np.hypot(*(centroids - anchor).T)
    return costs


def _wall_lengths(parcel: Parcel, tour: SliceTour, fraction: float) -> Floats:
    """The length of the walls on the border of the stretch from each slice on.

    A wall is on it while the stretch holds just one of its sides, which changes at four starts.
    """
    starts = tour.before[:-1]
    middles = (tour.before[1:] + starts) / 2
    walls = np.flatnonzero(tour.facing > np.arange(len(starts), dtype=np.int64))
    lengths = parcel.lengths((tour.end - tour.start)[walls])
    sides = np.column_stack([middles[walls], middles[tour.facing[walls]]])
    on_first_border = (sides[:, 0] < fraction) != (sides[:, 1] < fraction)
    events = np.sort(np.column_stack([sides, (sides - fraction) % 1]), axis=1).ravel()
    changes = np.outer(np.where(on_first_border, -lengths, lengths), (1, -1, 1, -1)).ravel()
    steps = np.bincount(np.searchsorted(starts, events, "right"), changes, len(starts) + 1)
    return lengths[on_first_border].sum() + np.cumsum(steps[:-1], dtype=np.float64)


def _straightest_cut(parcel: Parcel, tour: SliceTour, first: int, fraction: float) -> Tiling | None:
    """Simplify a stretch's border less and less, until it leaves two valid sides."""
    border = _border(tour, first, fraction)
    probes = _points_within(tour, first, fraction)
    shares = np.array([fraction, 1 - fraction])
    tolerances = shapely.length(border).max() / 3.0 ** np.arange(7, dtype=np.int64)
    last_vertices = 0
    for tolerance in [*tolerances, 0.0]:
        lines = shapely.simplify(border, tolerance, preserve_topology=False)
        vertices = shapely.get_num_coordinates(lines).sum()
        if vertices == last_vertices:
            continue
        last_vertices = vertices
        segments = np.concatenate([_reaching_shore(line, parcel) for line in lines])
        faces = oriented(faces_of(parcel.whole, segments)[0])
        if len(faces) != 2:
            continue
        probes_held = shapely.intersects_xy(faces[:, None], *probes.T).sum(axis=1)
        borders = borders_of(faces[np.argsort(-probes_held)], parcel)
        sides = correct_areas(borders, areas_within(borders, parcel), shares, parcel)
        if sides is not None:
            return sides
    return None


def _reaching_shore(line: shapely.LineString, parcel: Parcel) -> Floats:
    """A line's segments. An end between two vertices of the shore may lie a hair short of it."""
    xy, shore = shapely.get_coordinates(line), shapely.get_coordinates(parcel.whole)
    for end, inner in ((0, 1), (-1, -2)):
        is_vertex = (shore == xy[end]).all(axis=1).any()
        if not is_vertex and not line.is_closed:
            xy[end] += (xy[end] - xy[inner]) * 1e-6
    return segments_in(shapely.linestrings(xy))


def _border(tour: SliceTour, first: int, fraction: float) -> Objects:
    """That of the stretch from the `first` slice on, as lines."""
    count, facing = len(tour.pivot), tour.facing
    stop = (tour.before[first] + fraction) % 1
    last = int(np.searchsorted(tour.before, stop, "right")) - 1
    along = (stop - tour.before[last]) / (tour.before[last + 1] - tour.before[last])
    along = min(max(along, 1e-6), 1 - 1e-6)
    exit_point = tour.start[last] + along * (tour.end[last] - tour.start[last])
    inside = (np.arange(count, dtype=np.int64) - first) % count < (last - first) % count
    walls = np.flatnonzero(inside & (facing >= 0) & (facing != last) & ~inside[facing])
    ends = [(tour.pivot[first], tour.start[first]), (tour.pivot[last], exit_point)]
    if facing[last] >= 0:
        ends.append((exit_point, tour.end[last] if inside[facing[last]] else tour.start[last]))
    segments = np.concatenate([np.stack([tour.start[walls], tour.end[walls]], axis=1), ends])
    chains = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(segments)))
    return shapely.get_parts(chains)


def _points_within(tour: SliceTour, first: int, fraction: float) -> Floats:
    positions = (tour.before[first] + fraction * np.linspace(0.1, 0.9, 9)) % 1
    slices = np.searchsorted(tour.before, positions, "right") - 1
    return (tour.pivot + tour.start + tour.end)[slices] / 3
