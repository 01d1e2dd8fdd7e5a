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
from squarepants._zones.subdivision.parcel import Parcel

_EXACT = 1e-10
"""The share of its area by which a piece may be off, and be left as it is."""

_ACCEPTED = 2e-8
_TRIES = 4


class Borders(NamedTuple):
    """The edges that two anticlockwise pieces share, by their first vertex in each."""

    rings: Rings
    edges: Ints  # pairs
    owners: Ints  # pairs
    lengths: Floats  # in the parcel's frame


def borders_of(pieces: Objects, parcel: Parcel) -> Borders:
    rings = Rings.of(pieces)
    first = rings.edges()
    points = rings.xy.view(np.complex128)[:, 0]
    a, b = points[first], points[first + 1]
    low, high = np.minimum(a, b), np.maximum(a, b)
    order = np.lexsort((high, low))
    same = np.flatnonzero(
        (low[order[1:]] == low[order[:-1]]) & (high[order[1:]] == high[order[:-1]])
    )
    edges = first[order[same[:, None] + (0, 1)]]
    lengths = np.hypot(*((rings.xy[edges[:, 0] + 1] - rings.xy[edges[:, 0]]) * parcel.scale).T)
    return Borders(rings, edges, rings.owner[rings.part[rings.ring[edges]]], lengths)


def areas_within(borders: Borders, parcel: Parcel) -> Floats:
    rings = borders.rings
    first = rings.edges()
    swept = parcel.measure.swept(rings.xy[first], rings.xy[first + 1], rings.xy[0, 0])
    owner = rings.owner[rings.part[rings.ring[first]]]
    return np.bincount(owner, swept, len(rings.source)).astype(np.float64)


def bent(
    borders: Borders, areas: Floats, shares: Floats, parcel: Parcel
) -> tuple[Objects, float] | None:
    """Pieces with these shares of the area, and their borders' length; None if they would cross."""
    (rings, edges, owners, lengths), due = borders, shares * areas.sum()
    if (abs(areas / due - 1) <= _EXACT).all():
        return rings.source, float(lengths.sum())
    a, b = rings.xy[edges[:, 0]], rings.xy[edges[:, 0] + 1]
    outward = ((b - a) * parcel.scale)[:, ::-1] * (1, -1) / parcel.scale
    ease, shared = (lengths / lengths.max(initial=0)) ** 3, np.zeros((len(due), len(edges)))
    shared[owners.T, np.arange(len(edges), dtype=np.int64)] = [[1.0], [-1.0]]

    def gained(depths: Floats) -> Floats:
        middle, swept = (a + b) / 2 + depths[:, None] * outward, parcel.measure.swept
        return swept(a, middle, a[:, 0]) + swept(middle, b, a[:, 0]) - swept(a, b, a[:, 0])

    rates = gained(np.full(len(edges), 1e-3)) * 1e3
    for _ in range(_TRIES):
        depths, lack, stiffness = np.zeros(len(edges)), due - areas, (shared * ease) @ shared.T
        for _ in range(12):
            pressures = np.linalg.solve(stiffness + 1 + 1e-14 * np.eye(len(due)), lack)
            depths += np.divide(
                ease * (pressures @ shared), rates, np.zeros(len(rates)), where=rates > 0
            )
            lack = due - areas - shared @ gained(depths.clip(-9, 9))
            if (abs(lack / due) <= _EXACT).all():
                break
        if not (abs(lack / due) <= _ACCEPTED).all() or abs(depths).max() > 9:
            return None
        middles = (a + b) / 2 + depths[:, None] * outward
        pieces = rings.with_vertices(edges.ravel(), middles.repeat(2, axis=0)).polygons()
        if _are_sound(pieces):
            return pieces, float((lengths * np.hypot(1, 2 * depths)).sum())
        # Spare the borders whose bends leave the piece that gives way.
        giver = rings.source[np.where(depths > 0, owners[:, 1], owners[:, 0])]
        trimmed = np.stack([a + 1e-4 * (middles - a), middles, b + 1e-4 * (middles - b)], axis=1)
        ease = np.where(shapely.covers(giver, shapely.linestrings(trimmed)), ease, ease / 30)
    return None


def _are_sound(pieces: Objects) -> bool:
    if not (
        shapely.is_valid(pieces) & (shapely.get_type_id(pieces) == shapely.GeometryType.POLYGON)
    ).all():
        return False
    rings, owner = shapely.get_rings(pieces, return_index=True)
    return np.array_equal(shapely.is_ccw(rings), np.diff(owner, prepend=-1) > 0)
