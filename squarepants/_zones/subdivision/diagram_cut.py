"""Cut a connected parcel along a power diagram. What a cell holds across a bay joins a neighbour."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Objects
from squarepants._zones.geometry.tiling import faces_of, merged
from squarepants._zones.subdivision.area_correction import Borders, areas_within, bent, borders_of
from squarepants._zones.subdivision.parcel import Parcel
from squarepants._zones.subdivision.power_diagram import Diagram, Land, new_diagram, relax, shorten


class DiagramEffort(NamedTuple):
    sites: int  # in all the diagrams that are tried
    most_starts: int
    moves: int
    jolts: int  # for each site, if there are few


EFFORTS = {
    "low": DiagramEffort(8, 2, 8, 0),
    "medium": DiagramEffort(100, 3, 10, 8),
    "high": DiagramEffort(1500, 60, 100, 200),
}

_JOLTED = 16
"""Among more sites than this, the shore matters little and round cells are best."""

_SETTLES = 6
_CARVED = 3
"""How many of the best diagrams are tried."""

_ROUGH = 0.04
"""The error in a piece's area above which the diagram is told of it, before borders are bent."""

_CLEAN = 1.03
"""Pieces whose borders are within this factor of their diagram's end the search."""


def diagrams(
    parcel: Parcel, land: Land, shares: Floats, anchors: Floats | None, effort: DiagramEffort
) -> list[tuple[float, Diagram]]:
    """With their scores, best first. Given `anchors`, the sites start near those."""
    k, random = len(shares), np.random.default_rng(0)
    starts = min(max(effort.sites // k, 1), effort.most_starts)
    seeds, found = parcel.scatter(starts * k, random).reshape(starts, k, 2), []
    for own in seeds if anchors is None else anchors + (seeds - anchors) * 0.05:
        threads.checkpoint()
        diagram = new_diagram(land, own)
        found.append((relax(land, diagram, shares, effort.moves + k // 4, _SETTLES), diagram))
    found = sorted((pair for pair in found if np.isfinite(pair[0])), key=lambda pair: pair[0])
    if found and effort.jolts and k <= _JOLTED and len(parcel.parts) == 1:
        diagram, count = new_diagram(land, found[0][1].sites), effort.jolts * k
        diagram.weights[:] = found[0][1].weights
        sizes = np.sqrt(found[0][1].areas.mean()) * np.linspace(0.3, 0.03, count)
        shorten(
            land, diagram, shares, random.normal(size=(count, 2)) * sizes[:, None], np.empty((k, 3))
        )
        if (score := relax(land, diagram, shares, 0, _SETTLES)) < 0.995 * found[0][0]:
            found.insert(0, (score, diagram))
    return found


def carved(
    parcel: Parcel, shares: Floats, anchors: Floats | None, effort: DiagramEffort
) -> tuple[Objects, float, bool] | None:
    """The pieces, the length of their borders, and whether the diagram suited the parcel."""
    land, best = parcel.land(len(shares)), None
    for score, diagram in diagrams(parcel, land, shares, anchors, effort)[:_CARVED]:
        if best is not None and best[1] <= _CLEAN * score:
            break
        if (found := _carve(parcel, land, diagram, shares)) and (
            best is None or found[1] < best[1]
        ):
            best = *found, found[1] <= 1.1 * score and _is_close(diagram, shares)
    return best


def _is_close(diagram: Diagram, shares: Floats) -> bool:
    return bool((abs(diagram.areas / diagram.areas.sum() / shares - 1) < 0.3).all())


def _carve(
    parcel: Parcel, land: Land, diagram: Diagram, shares: Floats
) -> tuple[Objects, float] | None:
    best: tuple[float, Borders, Floats] | None = None
    for turn in range(3):
        if (borders := _connected(parcel, diagram)) is None:
            break
        areas = areas_within(borders, parcel)
        error = float(abs(areas / areas.sum() / shares - 1).max())
        if best is None or error < best[0]:
            best = error, borders, areas
        if error < _ROUGH or turn == 2:
            break
        aims = np.maximum(
            diagram.areas / diagram.areas.sum() + shares - areas / areas.sum(), shares / 10
        )
        relax(land, diagram, aims / aims.sum(), 0, _SETTLES)
    return best and bent(*best[1:], shares, parcel)


def _connected(parcel: Parcel, diagram: Diagram) -> Borders | None:
    """One polygon for each cell, if all have land."""
    k = len(diagram.sites)
    if not (diagram.areas > 0).all():
        return None
    faces, inner = faces_of(parcel.whole, parcel.unframed(diagram.ridges()))
    faces, labels = oriented(faces), diagram.locate(parcel.framed(inner))
    order, main = np.argsort(shapely.area(faces)), np.full(k, -1, np.int64)
    main[labels[order]] = order
    if main.min() < 0:
        return None
    if len(faces) == k:
        return borders_of(faces[main], parcel)
    borders = borders_of(faces, parcel)
    pairs = borders.owners[np.argsort(borders.lengths)]
    pairs = np.stack([pairs, pairs[:, ::-1]], axis=1).reshape(-1, 2)
    labels[:] = -1
    labels[main] = np.arange(k, dtype=np.int64)
    while len(joining := pairs[(labels[pairs[:, 0]] < 0) & (labels[pairs[:, 1]] >= 0)]):
        labels[joining[:, 0]] = labels[joining[:, 1]]  # the longest border comes last, and wins
    pieces = merged(faces, labels, k)
    whole = labels.min() >= 0 and (shapely.get_num_geometries(pieces) == 1).all()
    return borders_of(pieces, parcel) if whole else None
