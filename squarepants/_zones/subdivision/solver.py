"""Divide land by a power diagram where that leaves the pieces connected, or else by halves."""

from typing import Any

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.areas import AreaMeasure
from squarepants._zones.subdivision.corner_cut import nipped
from squarepants._zones.subdivision.diagram_cut import DiagramEffort, carved, diagrams
from squarepants._zones.subdivision.islands import claims
from squarepants._zones.subdivision.parcel import Parcel
from squarepants._zones.subdivision.tour_cut import halved

_MOST_CELLS = 128
"""More pieces than this are made in groups, of about the next number."""

_GROUP = 100

_SPECK = 1e-5
"""A smaller share of a parcel is cut off at a corner."""


class SubdivisionSolver:
    """Divides one polygon or multipolygon."""

    def __init__(self, measure: AreaMeasure, effort: DiagramEffort) -> None:
        self._measure, self._effort, self._nested = measure, effort, False

    def __call__(self, shape: Any, shares: Floats) -> Objects:
        pieces = self._pieces(shape, shares, None)
        return _with_shared_vertices(pieces) if self._nested else pieces

    def _pieces(self, shape: Any, shares: Floats, anchors: Floats | None) -> Objects:
        """Each piece lies near its own of the `anchors`, which are on the map."""
        threads.checkpoint()
        if len(shares) == 1:
            return np.array([shape], object)
        parcel, shares = Parcel(shapely.get_parts(shape), self._measure), shares / shares.sum()
        if len(shares) > _MOST_CELLS:
            groups = np.array_split(shares, min(-(-len(shares) // _GROUP), _GROUP))
            areas = self._pieces(shape, np.array([own.sum() for own in groups]), None)
            return self._within(areas, groups, [None] * len(groups))
        if len(parcel.parts) > 1:
            return self._of_parts(parcel, shares)
        framed = None if anchors is None else parcel.framed(anchors)
        if shares.min() < _SPECK:
            least = int(shares.argmin())
            cut = nipped(parcel, shares[least], None if framed is None else framed[least])
            if cut is not None:
                sides = [
                    np.full(1, least, np.int64),
                    np.flatnonzero(np.arange(len(shares), dtype=np.int64) != least),
                ]
                return self._in_sides(cut, sides, shares, anchors)
        found = carved(parcel, shares, framed, self._effort)
        if found is not None and found[2]:
            return found[0]
        try:
            other = self._by_halves(parcel, shares, anchors)
        except FloatingPointError:
            if found is None:
                raise
            return found[0]
        if found is not None and shapely.length(found[0]).sum() < shapely.length(other).sum():
            return found[0]
        return other

    def _within(self, areas: Objects, shares: list[Floats], anchors: list[Any]) -> Objects:
        self._nested = True
        return np.concatenate(list(map(self._pieces, areas, shares, anchors)))

    def _by_halves(self, parcel: Parcel, shares: Floats, anchors: Floats | None) -> Objects:
        k, order, centres = len(shares), np.arange(len(shares), dtype=np.int64), None
        counts = np.unique(np.linspace(max(k // 4, 1), k - max(k // 4, 1), 9).round()).astype(
            np.int64
        )
        if anchors is not None:
            framed = parcel.framed(anchors)
            order = np.argsort(framed @ np.linalg.svd(framed - framed.mean(axis=0))[2][0])
            centres = np.array([framed[order[:count]].mean(axis=0) for count in counts])
        which, halves = halved(
            parcel, np.cumsum(shares[order], dtype=np.float64)[counts - 1], centres
        )
        return self._in_sides(halves, np.split(order, [counts[which]]), shares, anchors)

    def _in_sides(
        self, areas: Objects, sides: list[Ints], shares: Floats, anchors: Floats | None
    ) -> Objects:
        """Divide each area among the pieces that its side lists."""
        own = [None if anchors is None else anchors[side] for side in sides]
        pieces = self._within(areas, [shares[side] for side in sides], own)
        return pieces[np.argsort(np.concatenate(sides))]

    def _of_parts(self, parcel: Parcel, shares: Floats) -> Objects:
        """A diagram of the whole says where the pieces lie, and then each part is divided alone."""
        parts, areas = parcel.parts, self._measure.areas(parcel.parts)
        sites = diagrams(parcel, parcel.land(len(shares)), shares, None, self._effort)[0][1].sites
        anchors = np.array([parcel.unframed(sites, part) for part in range(len(parts))])
        far = shapely.distance(shapely.envelope(parts)[:, None], shapely.points(anchors))
        middles = parcel.framed(
            shapely.get_coordinates(shapely.centroid(parts)), np.arange(len(parts), dtype=np.int64)
        )
        far = far * parcel.scale[1] + np.hypot(*(middles[:, None] - sites).T).T
        held: list[list[Any]] = [[] for _ in shares]
        for part, row, near in zip(
            parts, claims(areas, shares * areas.sum(), far), anchors, strict=True
        ):
            own = np.flatnonzero(row)
            for piece, polygon in zip(own, self._pieces(part, row[own], near[own]), strict=True):
                held[piece].append(polygon)
        return np.array(
            [own[0] if len(own) == 1 else shapely.multipolygons(own) for own in held], object
        )


def _with_shared_vertices(pieces: Objects) -> Objects:
    """Where a later cut ends on an earlier one, the piece beyond gets that vertex too."""
    xy = (
        np.unique(shapely.get_coordinates(pieces).view(np.complex128))
        .view(np.float64)
        .reshape(-1, 2)
    )
    blur, snapped = 16 * np.spacing(abs(xy).max()), pieces.copy()
    piece, point = shapely.STRtree(shapely.points(xy)).query(
        shapely.boundary(pieces), "dwithin", blur
    )
    for i, near in enumerate(np.split(point, np.searchsorted(piece, range(1, len(pieces))))):
        own = shapely.get_coordinates(pieces[i]).view(np.complex128)[:, 0]
        if len(near := near[~np.isin(xy[near] @ (1, 1j), own)]):
            snapped[i] = shapely.snap(pieces[i], shapely.multipoints(xy[near]), blur)
    return oriented(snapped)
