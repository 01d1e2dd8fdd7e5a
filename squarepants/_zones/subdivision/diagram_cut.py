"""Cut a connected parcel along a power diagram.

What a cell holds across a bay joins a neighbour, and then the borders bend to make the areas exact.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.geometry.tiling import faces_of, merged
from squarepants._zones.subdivision.area_correction import (
    Borders,
    Tiling,
    areas_within,
    borders_of,
    correct_areas,
)
from squarepants._zones.subdivision.lloyd import relax
from squarepants._zones.subdivision.multistart import SETTLES, DiagramEffort, fit_diagrams
from squarepants._zones.subdivision.parcel import Parcel
from squarepants._zones.subdivision.power_diagram import Land, PowerDiagram

_TRIED = 3
"""How many of the best diagrams are tried."""

_ROUGH = 0.04
"""The error in a piece's area above which the diagram is fitted again, before borders are bent."""

_REFITS = 2

_CLEAN = 1.03
"""Pieces whose borders are within this factor of their diagram's end the search."""


class DiagramCut(NamedTuple):
    tiling: Tiling
    suits_parcel: bool  # whether the pieces are much like the cells


def cut_by_diagram(
    parcel: Parcel, shares: Floats, anchors: Floats | None, effort: DiagramEffort
) -> DiagramCut | None:
    """None if no diagram gives connected pieces of the right areas."""
    land = parcel.land(len(shares))
    best: DiagramCut | None = None
    for score, diagram in fit_diagrams(parcel, land, shares, anchors, effort)[:_TRIED]:
        if best is not None and best.tiling.length <= _CLEAN * score:
            break
        tiling = _cut_along(parcel, land, diagram, shares)
        if tiling is not None and (best is None or tiling.length < best.tiling.length):
            is_short = tiling.length <= 1.1 * score
            best = DiagramCut(tiling, is_short and _largest_error(diagram.areas, shares) < 0.3)
    return best


def _largest_error(areas: Floats, shares: Floats) -> float:
    return float(abs(areas / areas.sum() / shares - 1).max())


def _cut_along(parcel: Parcel, land: Land, diagram: PowerDiagram, shares: Floats) -> Tiling | None:
    best: tuple[Borders, Floats] | None = None
    least_error = np.inf
    for refits in range(_REFITS + 1):
        borders = _connected_pieces(parcel, diagram)
        if borders is None:
            break
        areas = areas_within(borders, parcel)
        error = _largest_error(areas, shares)
        if best is None or error < least_error:
            best, least_error = (borders, areas), error
        if error < _ROUGH or refits == _REFITS:
            break
        # Each cell is asked for as much more as its piece lacks.
        targets = diagram.areas / diagram.areas.sum() + shares - areas / areas.sum()
        targets = np.maximum(targets, shares / 10)
        relax(land, diagram, targets / targets.sum(), 0, SETTLES)
    return None if best is None else correct_areas(*best, shares, parcel)


def _connected_pieces(parcel: Parcel, diagram: PowerDiagram) -> Borders | None:
    """One polygon for each cell, if all have land."""
    k = len(diagram.sites)
    if not (diagram.areas > 0).all():
        return None
    faces, inner_points = faces_of(parcel.whole, parcel.unframed(diagram.ridges()))
    faces = oriented(faces)
    cell_of = diagram.locate(parcel.framed(inner_points))
    by_area = np.argsort(shapely.area(faces))
    largest_face = np.full(k, -1, np.int64)
    largest_face[cell_of[by_area]] = by_area
    if largest_face.min() < 0:
        return None
    if len(faces) == k:
        return borders_of(faces[largest_face], parcel)
    labels = _grow_regions(largest_face, borders_of(faces, parcel), len(faces))
    pieces = merged(faces, labels, k)
    if labels.min() < 0 or (shapely.get_num_geometries(pieces) != 1).any():
        return None
    return borders_of(pieces, parcel)


def _grow_regions(seeds: Ints, borders: Borders, faces: int) -> Ints:
    """For each face, which of the `seeds` reaches it first across the borders, or −1."""
    pairs = borders.owners[np.argsort(borders.lengths)]
    face, neighbour = np.stack([pairs, pairs[:, ::-1]], axis=1).reshape(-1, 2).T
    labels = np.full(faces, -1, np.int64)
    labels[seeds] = np.arange(len(seeds), dtype=np.int64)
    while (joins := (labels[face] < 0) & (labels[neighbour] >= 0)).any():
        labels[face[joins]] = labels[neighbour[joins]]  # the longest border comes last, and wins
    return labels
