"""Make the areas of some pieces exact, by bending each border between them at its middle.

A bend moves area in proportion to its depth, so the depths solve a linear system. They are the
ones that add least length. Pieces that are each valid afterwards still tile the whole, since their
winding numbers still sum to its own.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import Rings
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.areas import AreaMeasure, owners_of
from squarepants._zones.subdivision.parcel import Parcel

_EXACT = 1e-10
"""The share of its area by which a piece may be off, and be left as it is."""

_ACCEPTED = 2e-8
"""The share by which it may be off in the end."""

_DEEPEST = 9
"""A bend's depth is in lengths of its edge."""

_TRIES = 4
_ITERATIONS = 12


class Tiling(NamedTuple):
    pieces: Objects
    length: float  # of the borders between them, in the parcel's frame


class Borders(NamedTuple):
    """The edges that two anticlockwise pieces share, by their first vertex in each."""

    rings: Rings
    edges: Ints  # pairs
    owners: Ints  # pairs
    lengths: Floats  # in the parcel's frame


class _Bends(NamedTuple):
    """The shared edges, each from `a` to `b` in the first of its pieces."""

    a: Floats
    b: Floats
    outward: Floats  # where a depth of 1 moves the middle
    measure: AreaMeasure

    def middles(self, depths: Floats) -> Floats:
        return (self.a + self.b) / 2 + depths[:, None] * self.outward

    def gains(self, depths: Floats) -> Floats:
        """The area that each bend gives to the first of its pieces."""
        a, b, middle, swept = self.a, self.b, self.middles(depths), self.measure.swept
        return swept(a, middle, a[:, 0]) + swept(middle, b, a[:, 0]) - swept(a, b, a[:, 0])


def borders_of(pieces: Objects, parcel: Parcel) -> Borders:
    rings = Rings.of(pieces)
    first = rings.edges()
    points = rings.xy.view(np.complex128)[:, 0]
    a, b = points[first], points[first + 1]
    low, high = np.minimum(a, b), np.maximum(a, b)
    order = np.lexsort((high, low))
    low, high = low[order], high[order]
    same_as_next = np.flatnonzero((low[1:] == low[:-1]) & (high[1:] == high[:-1]))
    edges = first[order[same_as_next[:, None] + (0, 1)]]
    lengths = parcel.lengths(rings.xy[edges[:, 0] + 1] - rings.xy[edges[:, 0]])
    return Borders(rings, edges, owners_of(rings, edges), lengths)


def areas_within(borders: Borders, parcel: Parcel) -> Floats:
    rings = borders.rings
    first = rings.edges()
    swept = parcel.measure.swept(rings.xy[first], rings.xy[first + 1], rings.xy[0, 0])
    return np.bincount(owners_of(rings, first), swept, len(rings.source)).astype(np.float64)


def correct_areas(borders: Borders, areas: Floats, shares: Floats, parcel: Parcel) -> Tiling | None:
    """Pieces with these shares of the area; None if their borders would cross."""
    rings, edges, owners, lengths = borders
    targets = shares * areas.sum()
    if (abs(areas / targets - 1) <= _EXACT).all():
        return Tiling(rings.source, float(lengths.sum()))
    a, b = rings.xy[edges[:, 0]], rings.xy[edges[:, 0] + 1]
    along = (b - a) * parcel.scale
    outward = along[:, ::-1] * (1, -1) / parcel.scale
    bends = _Bends(a, b, outward, parcel.measure)
    incidence = np.zeros((len(targets), len(edges)))
    incidence[owners.T, np.arange(len(edges), dtype=np.int64)] = [[1.0], [-1.0]]
    compliance = (lengths / lengths.max(initial=0)) ** 3
    for _ in range(_TRIES):
        depths = _solve_depths(bends, incidence, compliance, areas, targets)
        if depths is None:
            return None
        middles = bends.middles(depths)
        pieces = rings.with_vertices(edges.ravel(), middles.repeat(2, axis=0)).polygons()
        if _are_valid(pieces):
            return Tiling(pieces, float((lengths * np.hypot(1, 2 * depths)).sum()))
        # Spare the borders whose bends leave the piece that gives way.
        giver = rings.source[np.where(depths > 0, owners[:, 1], owners[:, 0])]
        trimmed = np.stack([a + 1e-4 * (middles - a), middles, b + 1e-4 * (middles - b)], axis=1)
        stays_inside = shapely.covers(giver, shapely.linestrings(trimmed))
        compliance = np.where(stays_inside, compliance, compliance / 30)
    return None


def _solve_depths(
    bends: _Bends, incidence: Floats, compliance: Floats, areas: Floats, targets: Floats
) -> Floats | None:
    """Each edge yields by its `compliance` times the difference of its pieces' pressures.

    The `incidence` is pieces × edges. On the globe, areas are not quite linear, so this iterates.
    """
    pieces, edges = incidence.shape
    area_per_depth = bends.gains(np.full(edges, 1e-3)) * 1e3
    laplacian = (incidence * compliance) @ incidence.T
    regular = laplacian + 1 + 1e-14 * np.eye(pieces)
    depths, deficits = np.zeros(edges), targets - areas
    for _ in range(_ITERATIONS):
        pressures = np.linalg.solve(regular, deficits)
        moved = compliance * (pressures @ incidence)
        depths += np.divide(moved, area_per_depth, np.zeros(edges), where=area_per_depth > 0)
        deficits = targets - areas - incidence @ bends.gains(depths.clip(-_DEEPEST, _DEEPEST))
        if (abs(deficits / targets) <= _EXACT).all():
            break
    if not (abs(deficits / targets) <= _ACCEPTED).all() or abs(depths).max() > _DEEPEST:
        return None
    return depths


def _are_valid(pieces: Objects) -> bool:
    """Whether each is one valid polygon, and none is turned inside out."""
    is_polygon = shapely.get_type_id(pieces) == shapely.GeometryType.POLYGON
    if not (shapely.is_valid(pieces) & is_polygon).all():
        return False
    rings, owner = shapely.get_rings(pieces, return_index=True)
    is_shell = np.diff(owner, prepend=-1) > 0
    return np.array_equal(shapely.is_ccw(rings), is_shell)
