"""Rook contiguity: which polygons share a border, and how long it is, in imperfect layers.

Most edges of a good layer occur in two polygons, and are matched by their coordinates. The rest are
the *shore*. Pieces of shore that face each other across a thin gap or overlap are borders too.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.boruvka import complete_tree
from squarepants._geometry.kdtree import Cloud
from squarepants._geometry.polygons import Rings, oriented
from squarepants._runtime import threads
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Flags, Floats, Ints, Objects, offsets_of
from squarepants._structures.graphs import Edges, components
from squarepants._structures.groups import split_by
from squarepants._zones.geometry.areas import owners_of
from squarepants._zones.geometry.distances import in_space, lengths_between

THIN = 0.02
"""The widest gap or overlap that is a flaw, as a share of the smaller polygon's width."""

_PARALLEL = 0.8
"""The least cosine of the angle between two pieces of shore that face each other."""

_LONG = 10
"""A link is long if it is this many times the width of the larger polygon at its ends."""

_STEPS = 32
"""The points that stand for a shore as long as its polygon is wide."""


class Segments(NamedTuple):
    a: Floats
    b: Floats
    owner: Ints

    def part(self, chosen: Ints | Flags) -> "Segments":
        return Segments(self.a[chosen], self.b[chosen], self.owner[chosen])


class _Facing(NamedTuple):
    """Pairs of segments that face each other."""

    owners: Ints  # pairs
    drawn_lengths: Floats
    true_lengths: Floats
    gaps: Floats  # the widest between the two


class Layer:
    """Valid polygons, with a point in each. One that has no area is only its point."""

    def __init__(self, polygons: Objects, points: Floats, datum: Datum) -> None:
        self.polygons, self._points, self._datum = polygons, points, datum
        self._widths = np.sqrt(shapely.area(polygons))
        shared, self._shore = self._match(self._segments())
        near = self._facing()
        known = _summed(len(polygons), shared, near)
        self.borders = _summed(len(polygons), known, self._overlapping(known))

    def _segments(self) -> Segments:
        rings = Rings.of(oriented(self.polygons))
        first = rings.edges()
        a, b = rings.xy[first] + 0.0, rings.xy[first + 1] + 0.0  # with no negative zeros
        if self._datum.lonlat and len(a) and np.ptp(a[:, 0]) >= self._datum.turn * (1 - 1e-9):
            edge = np.minimum(a[:, 0], b[:, 0]) == a[:, 0].max()  # the map's two edges are one
            a[edge, 0] = b[edge, 0] = a[:, 0].min()
        return Segments(a, b, owners_of(rings, first)).part((a != b).any(axis=1))

    def _match(self, segments: Segments) -> tuple[Edges, Segments]:
        """The borders along equal segments, and the shore that is left."""
        a, b = segments.a.view(np.complex128)[:, 0], segments.b.view(np.complex128)[:, 0]
        low, high = np.where(a < b, a, b), np.where(a < b, b, a)
        order = np.lexsort((high, low))
        low, high = low[order], high[order]
        pairs = [np.empty((2, 0), np.int64)]
        for apart in range(1, 4):  # a polygon may be there twice
            same = np.flatnonzero((low[apart:] == low[:-apart]) & (high[apart:] == high[:-apart]))
            pairs.append(order[[same, same + apart]])
        one, other = np.concatenate(pairs, axis=1)
        opposed = a[one] != a[other]
        alone = np.ones(len(a), np.bool_)
        alone[one[opposed]] = alone[other[opposed]] = False
        ends = np.column_stack([segments.owner[one], segments.owner[other]])
        lengths = lengths_between(segments.a[one], segments.b[one], self._datum)
        return Edges(ends, lengths), segments.part(alone)

    def _facing(self) -> Edges:
        """The borders along thin gaps and overlaps."""
        a, b, owner = self._shore
        tolerance = THIN * self._widths[owner, None]
        low, high = np.minimum(a, b) - tolerance, np.maximum(a, b) + tolerance
        boxes = shapely.box(*low.T, *high.T)
        tree = shapely.STRtree(boxes)
        batches = [_Facing(np.empty((0, 2), np.int64), np.empty(0), np.empty(0), np.empty(0))]
        for start, stop in threads.spans(len(boxes)):
            one, other = tree.query(boxes[start:stop])
            one = one + start
            chosen = owner[one] < owner[other]
            one, other = self._shore.part(one[chosen]), self._shore.part(other[chosen])
            batches.append(self._measure(one, other))
        facing = _Facing(*map(np.concatenate, zip(*batches, strict=True)))
        ends, pair = np.unique(facing.owners, axis=0, return_inverse=True)
        pair = pair.ravel()
        widest = np.zeros(len(ends))
        np.maximum.at(widest, pair, facing.gaps)
        # Around a corner, shores face each other for about as long as the flaws there are wide.
        width = self._widths[ends].min(axis=1)
        shortest = np.maximum(np.clip(1000 * widest, 1e-7 * width, THIN * width), 4 * widest)
        is_border = np.bincount(pair, facing.drawn_lengths, len(ends)) > shortest
        lengths = np.bincount(pair, facing.true_lengths, len(ends)).astype(np.float64)
        return Edges(ends[is_border], lengths[is_border])

    def _measure(self, one: Segments, other: Segments) -> _Facing:
        """The ends of the `other` lie at s along the `one`, and at h beside it."""
        length = np.hypot(*(one.b - one.a).T)
        ux, uy = (one.b - one.a).T / length
        x0, y0 = (other.b - one.a).T
        x1, y1 = (other.a - one.a).T
        s0, h0 = x0 * ux + y0 * uy, y0 * ux - x0 * uy
        s1, h1 = x1 * ux + y1 * uy, y1 * ux - x1 * uy
        tolerance = THIN * np.minimum(self._widths[one.owner], self._widths[other.owner])
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (h1 - h0) / (s1 - s0)
            within = s0 + (np.array([-tolerance, tolerance]) - h0) / slope
            start = np.maximum(np.maximum(s0, 0), within.min(axis=0))
            stop = np.minimum(np.minimum(s1, length), within.max(axis=0))
            gap = np.maximum(abs(h0 + slope * (start - s0)), abs(h0 + slope * (stop - s0)))
        is_parallel = s1 - s0 > _PARALLEL * np.hypot(s1 - s0, h1 - h0)
        faces = is_parallel & (stop > start)
        drawn = (stop - start)[faces]
        true = lengths_between(one.a[faces], one.b[faces], self._datum) * drawn / length[faces]
        owners = np.column_stack([one.owner[faces], other.owner[faces]])
        return _Facing(owners, drawn, true, gap[faces])

    def _overlapping(self, known: Edges) -> Edges:
        """Overlaps that are not thin, but are more than a corner: long ones, and enclaves."""
        n, ashore = len(self.polygons), np.unique(self._shore.owner)
        one, other = shapely.STRtree(self.polygons).query(self.polygons[ashore], "intersects")
        ends = np.unique(np.sort(np.column_stack([ashore[one], other]), axis=1), axis=0)
        is_known = np.isin(ends @ (n, 1), known.ends @ (n, 1))
        ends = ends[(ends[:, 0] < ends[:, 1]) & ~is_known]
        overlaps = shapely.intersection(*self.polygons[ends.T])
        area, length = shapely.area(overlaps), shapely.length(overlaps) / 2
        width = self._widths[ends].min(axis=1)
        is_more_than_corner = (area > 0) & (length > 4 * THIN * width)
        is_long = length**2 > 8 * area
        is_enclave = area > width**2 / 4
        is_border = is_more_than_corner & (is_long | is_enclave)
        outlines = shapely.boundary(shapely.convex_hull(overlaps[is_border]))
        xy, overlap = shapely.get_coordinates(outlines, return_index=True)
        first = np.flatnonzero(overlap[1:] == overlap[:-1])
        lengths = lengths_between(xy[first], xy[first + 1], self._datum) / 2
        return Edges(ends[is_border][overlap[first]], lengths)

    def shore_points(self) -> tuple[Floats, Ints]:
        """Points along the shore and one in each polygon, and their polygons."""
        a, b, owner = self._shore
        wanted = np.ceil(_STEPS * np.hypot(*(b - a).T) / self._widths[owner])
        counts = np.clip(wanted, 1, 1000).astype(np.int64)
        segment = np.repeat(np.arange(len(a), dtype=np.int64), counts)
        rank = np.arange(len(segment), dtype=np.int64) - offsets_of(counts)[segment]
        along = (rank + 0.5) / counts[segment]
        xy = a[segment] + along[:, None] * (b - a)[segment]
        everyone = np.arange(len(self._points), dtype=np.int64)
        return np.concatenate([xy, self._points]), np.concatenate([owner[segment], everyone])

    def island_links(self, group: Ints) -> tuple[Edges, Flags]:
        """The shortest links that join all polygons of each group, with their lengths.

        Also whether each is long: far more so than the polygons at its ends are wide.
        """
        ends = self.borders.ends
        within_group = group[ends[:, 0]] == group[ends[:, 1]]
        component = components(ends[within_group], len(self.polygons))
        if component.max() == group.max():
            return Edges(np.empty((0, 2), np.int64), np.empty(0)), np.empty(0, np.bool_)
        xy, owner = self.shore_points()
        space, found = in_space(xy, self._datum), []
        for own in split_by(group[owner], int(group.max()) + 1):
            islands = component[owner[own]]
            if np.ptp(islands) > 0:
                order = np.argsort(islands, kind="stable")
                chains = np.column_stack([order[:-1], order[1:]])[np.diff(islands[order]) == 0]
                found.append(own[complete_tree(Cloud(space[own], False), chains)])
        pairs = np.concatenate(found)
        lengths = lengths_between(xy[pairs[:, 0]], xy[pairs[:, 1]], self._datum)
        widths = self._widths[owner[pairs]].max(axis=1)
        if self._datum.lonlat:
            widths *= self._datum.metres
        return Edges(owner[pairs], lengths), lengths > _LONG * widths


def _summed(n: int, *lists: Edges) -> Edges:
    """One edge for each pair of polygons, as long as all of theirs."""
    ends = np.concatenate([edges.ends for edges in lists])
    lengths = np.concatenate([edges.weights for edges in lists])
    apart = ends[:, 0] != ends[:, 1]
    pairs, pair = np.unique(np.sort(ends[apart], axis=1) @ (n, 1), return_inverse=True)
    return Edges(
        np.column_stack(np.divmod(pairs, n)),
        np.bincount(pair, lengths[apart], len(pairs)).astype(np.float64),
    )


def mostly_apart(polygons: Objects) -> bool:
    """A quick look at a sample of a large layer, which spares buildings the search for borders."""
    if len(polygons) < 2000:
        return False
    sample = polygons[:: len(polygons) // 300]
    tolerances = THIN * np.sqrt(shapely.area(sample))
    near = shapely.STRtree(polygons).query(sample, "dwithin", tolerances)
    return near.shape[1] < 2.5 * len(sample)
