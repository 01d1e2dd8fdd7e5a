"""Subdivide land into pieces of given areas, with short borders.

    minimise    Σᵢ perimeter(Pᵢ)
    subject to  area(Pᵢ) = sᵢ × area(P), for each piece i

The pieces Pᵢ tile the parcel P, and sᵢ is the share of piece i. Each piece is connected within each
part of P. A power diagram gives the pieces where it suits the parcel. Elsewhere recursive bisection
along an Euler tour competes with it.

Arrays, for k pieces:

    shares   (k,)     sᵢ, up to a common factor
    anchors  (k, 2)   a point of the map near which each piece should lie, if that matters
    pieces   (k,)     the polygons or multipolygons Pᵢ
"""

from collections.abc import Sequence

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.areas import AreaMeasure
from squarepants._zones.subdivision.corner_cut import cut_corner
from squarepants._zones.subdivision.diagram_cut import cut_by_diagram
from squarepants._zones.subdivision.islands import allocate_parts
from squarepants._zones.subdivision.multistart import DiagramEffort, fit_diagrams
from squarepants._zones.subdivision.parcel import Parcel
from squarepants._zones.subdivision.tour_cut import cut_by_tour

_MOST_CELLS = 128
"""More pieces than this are made in groups, of about the next number."""

_GROUP = 100

_SPECK = 1e-5
"""A smaller share of a parcel is cut off at a corner."""


class SubdivisionSolver:
    """Divides one polygon or multipolygon."""

    def __init__(self, measure: AreaMeasure, effort: DiagramEffort) -> None:
        self._measure, self._effort = measure, effort
        self._has_recursed = False

    def __call__(self, shape: shapely.Geometry, shares: Floats) -> Objects:
        pieces = self._divide(shape, shares, None)
        return _with_shared_vertices(pieces) if self._has_recursed else pieces

    def _divide(self, shape: shapely.Geometry, shares: Floats, anchors: Floats | None) -> Objects:
        threads.checkpoint()
        if len(shares) == 1:
            return np.array([shape], object)
        shares = shares / shares.sum()
        if len(shares) > _MOST_CELLS:
            return self._in_groups(shape, shares)
        parcel = Parcel(shapely.get_parts(shape), self._measure)
        if len(parcel.parts) > 1:
            return self._part_by_part(parcel, shares)
        if shares.min() < _SPECK:
            pieces = self._speck_first(parcel, shares, anchors)
            if pieces is not None:
                return pieces
        return self._by_diagram_or_bisection(parcel, shares, anchors)

    def _by_diagram_or_bisection(
        self, parcel: Parcel, shares: Floats, anchors: Floats | None
    ) -> Objects:
        framed = None if anchors is None else parcel.framed(anchors)
        cut = cut_by_diagram(parcel, shares, framed, self._effort)
        if cut is None:
            return self._by_bisection(parcel, shares, anchors)
        cells = cut.tiling.pieces
        if cut.suits_parcel:
            return cells
        try:
            bisected = self._by_bisection(parcel, shares, anchors)
        except FloatingPointError:
            return cells
        return cells if shapely.length(cells).sum() < shapely.length(bisected).sum() else bisected

    def _in_groups(self, shape: shapely.Geometry, shares: Floats) -> Objects:
        needed = (len(shares) + _GROUP - 1) // _GROUP
        groups = np.array_split(np.arange(len(shares), dtype=np.int64), min(needed, _GROUP))
        group_shares = np.array([shares[group].sum() for group in groups])
        return self._recurse(self._divide(shape, group_shares, None), groups, shares, None)

    def _speck_first(
        self, parcel: Parcel, shares: Floats, anchors: Floats | None
    ) -> Objects | None:
        speck = int(shares.argmin())
        anchor = None if anchors is None else parcel.framed(anchors)[speck]
        sides = cut_corner(parcel, shares[speck], anchor)
        if sides is None:
            return None
        is_speck = np.arange(len(shares), dtype=np.int64) == speck
        groups = [np.flatnonzero(is_speck), np.flatnonzero(~is_speck)]
        return self._recurse(sides, groups, shares, anchors)

    def _by_bisection(self, parcel: Parcel, shares: Floats, anchors: Floats | None) -> Objects:
        """The first side gets from a quarter to three quarters of the pieces."""
        k = len(shares)
        fewest = max(k // 4, 1)
        counts = np.unique(np.linspace(fewest, k - fewest, 9).round()).astype(np.int64)
        order, centres = np.arange(k, dtype=np.int64), None
        if anchors is not None:
            framed = parcel.framed(anchors)
            principal_axis = np.linalg.svd(framed - framed.mean(axis=0))[2][0]
            order = np.argsort(framed @ principal_axis)
            centres = np.array([framed[order[:count]].mean(axis=0) for count in counts])
        fractions = np.cumsum(shares[order], dtype=np.float64)[counts - 1]
        which, sides = cut_by_tour(parcel, fractions, centres)
        return self._recurse(sides, np.split(order, [counts[which]]), shares, anchors)

    def _recurse(
        self, regions: Objects, groups: Sequence[Ints], shares: Floats, anchors: Floats | None
    ) -> Objects:
        """Divide each region among the pieces that its group lists."""
        self._has_recursed = True
        pieces = np.empty(len(shares), object)
        for region, group in zip(regions, groups, strict=True):
            own_anchors = None if anchors is None else anchors[group]
            pieces[group] = self._divide(region, shares[group], own_anchors)
        return pieces

    def _part_by_part(self, parcel: Parcel, shares: Floats) -> Objects:
        """A diagram of the whole says where the pieces lie, and then each part is divided alone."""
        parts, areas = parcel.parts, self._measure.areas(parcel.parts)
        fitted = fit_diagrams(parcel, parcel.land(len(shares)), shares, None, self._effort)
        sites = fitted[0].diagram.sites
        anchors = np.array([parcel.unframed(sites, part) for part in range(len(parts))])
        to_boxes = shapely.distance(shapely.envelope(parts)[:, None], shapely.points(anchors))
        centroids = shapely.get_coordinates(shapely.centroid(parts))
        every = np.arange(len(parts), dtype=np.int64)
        centroids = parcel.framed(centroids, every)
        to_centroids = np.hypot(*(centroids[:, None] - sites).T).T
        corners = shapely.bounds(parts).reshape(-1, 2, 2)
        boxes = parcel.framed(corners, every[:, None]).reshape(-1, 4)
        allocation = allocate_parts(
            areas, boxes, shares * areas.sum(), to_boxes * parcel.scale[1], to_centroids
        )
        polygons_of: list[list[shapely.Geometry]] = [[] for _ in shares]
        for part, allotted, own_anchors in zip(parts, allocation, anchors, strict=True):
            takers = np.flatnonzero(allotted)
            # From far out at sea, a site would have an empty cell, and start anywhere.
            crossings = shapely.shortest_line(part, shapely.points(own_anchors[takers]))
            landings = shapely.get_coordinates(crossings)[::2]
            polygons = self._divide(part, allotted[takers], landings)
            for piece, polygon in zip(takers, polygons, strict=True):
                polygons_of[piece].append(polygon)
        pieces = [own[0] if len(own) == 1 else shapely.multipolygons(own) for own in polygons_of]
        return np.array(pieces, object)


def _with_shared_vertices(pieces: Objects) -> Objects:
    """Where a later cut ends on an earlier one, the piece beyond gets that vertex too."""
    vertices = np.unique(shapely.get_coordinates(pieces).view(np.complex128))
    xy = vertices.view(np.float64).reshape(-1, 2)
    tolerance = 16 * np.spacing(abs(xy).max())
    index = shapely.STRtree(shapely.points(xy))
    piece, vertex = index.query(shapely.boundary(pieces), "dwithin", tolerance)
    on_boundaries = np.split(vertex, np.searchsorted(piece, range(1, len(pieces))))
    snapped = pieces.copy()
    for i, on_boundary in enumerate(on_boundaries):
        own = shapely.get_coordinates(pieces[i]).view(np.complex128)[:, 0]
        missing = on_boundary[~np.isin(vertices[on_boundary], own)]
        if len(missing):
            snapped[i] = shapely.snap(pieces[i], shapely.multipoints(xy[missing]), tolerance)
    return oriented(snapped)
