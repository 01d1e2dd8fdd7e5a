"""The lengths that suit some groups: how much padding, which bays to open, and which links to keep.

All follow from the sites' local *spacing*, so that sparse parts get wide bays and stay whole, and
from each group's *span*, the root of the area that its sites take up.
"""

from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.nesting import OUTSIDE
from squarepants._curves.taut.spots import Spots
from squarepants._runtime.jit import lean_kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, adjacency_of, forest_of

_PAD_OF_SPACING, _PAD_OF_MAP = 0.4, (1 / 100, 1 / 25)
"""A group's padding is a share of the usual spacing, within these shares of the map's width."""

_PAD_OF_SPAN = 1 / 14
"""On a map of many groups, one gets no more than this share of its span, or that of its spacing."""

_OUTER_LANE = 0.7
"""What each coarser level adds, as a share of the padding."""

_SWING = 4.0
"""How many lanes an outline may swing out from a taut one, to be round."""

_REACH_OF_SPACING, _REACH_OF_SPAN, _REACH_OF_PAD = 1.6, 0.08, 2.5
"""The radius of the narrowest bay that is opened by default is the greatest of these."""

_STEEPEST = 2.5
"""A site's reach is at most this many times that of a neighbour in its group."""

_LONGEST_LINK = 3.0
"""In reaches. Parts of a group that lie farther apart are separate pieces."""

_THINNEST_LINK = 0.1
"""Nor is a link kept if at both ends a foreign site is nearer than this share of its length."""


class Shapes(NamedTuple):
    lanes: Floats  # for each node, like the next
    swings: Floats
    reaches: list[Floats]  # for each level, and each spot
    bridges: Ints
    bridge_depths: Ints  # of the deepest group that each holds together


def shapes_for(
    spots: Spots, depth: Ints, homes: Ints, padding: float, margin: float, concavity: float
) -> Shapes:
    """``homes[d]`` is each spot's group of depth d + 1. By default, `padding` is 1."""
    spacing, levels = _spacings(spots), len(homes)
    spans = np.sqrt(np.bincount(homes.ravel(), np.tile(spacing**2, levels), len(depth)))
    least, most = (share * spots.width for share in _PAD_OF_MAP)
    pad = min(max(_PAD_OF_SPACING * np.median(spacing), least), most)
    counts = np.maximum(np.bincount(homes.ravel(), minlength=len(depth)), 1)
    widest = spans * np.maximum(_PAD_OF_SPAN, _PAD_OF_SPACING / np.sqrt(counts))
    lanes = padding * np.minimum(pad, widest) * np.where(depth < levels, _OUTER_LANE, 1.0)
    lanes = np.maximum(np.minimum(lanes, margin / levels), spots.least_lane)
    swings = np.minimum(_SWING * lanes, max(margin - levels * lanes.max(), 0.0))

    reaches = []
    coarseness = (1 - concavity) / concavity if concavity > 0 else np.inf  # 1 by default
    for home in homes:
        reach = _REACH_OF_SPACING * (1 + coarseness) / 2 * spacing
        reach = np.maximum(reach, _REACH_OF_SPAN * coarseness * spans[home])
        reach = np.maximum(reach, _REACH_OF_PAD * levels * lanes[home] * min(0.5 + coarseness, 1))
        reach = np.minimum(_levelled(reach, home, spots.edges), spots.width)
        reaches.append(np.where(home == OUTSIDE, 0.0, reach))
    return Shapes(lanes, swings, reaches, *_bridges(spots.edges, homes, reaches))


def _spacings(spots: Spots) -> Floats:
    """The median length of each spot's edges, averaged with its neighbours'."""
    (ends, lengths), count = spots.edges, spots.size
    medians = np.full(count, spots.width, np.float64)
    adjacency = adjacency_of(ends, count)
    _find_medians(adjacency.offsets, lengths[adjacency.edge], medians)
    logs = np.log(medians)
    sums = logs + np.bincount(ends.ravel(), logs[ends[:, ::-1]].ravel(), count)
    return np.exp(sums / (np.diff(adjacency.offsets) + 1))


@lean_kernel
def _find_medians(offsets: Ints, values: Floats, medians: Floats) -> None:
    """The lower median of each run, which is sorted in place. Of a long run, some values serve."""
    for run in range(len(medians)):
        first, count = offsets[run], min(offsets[run + 1] - offsets[run], 32)
        for i in range(first + 1, first + count):
            while i > first and values[i] < values[i - 1]:
                values[i], values[i - 1] = values[i - 1], values[i]
                i -= 1
        if count > 0:
            medians[run] = values[first + (count - 1) // 2]


def _levelled(reach: Floats, home: Ints, edges: Edges) -> Floats:
    """Or else a far outlier would draw a cone from its group."""
    ends = edges.ends[home[edges.ends[:, 0]] == home[edges.ends[:, 1]]]
    levelled = reach.copy()
    np.minimum.at(levelled, ends.ravel(), _STEEPEST * reach[ends[:, ::-1]].ravel())
    return levelled


def _bridges(edges: Edges, homes: Ints, reaches: list[Floats]) -> tuple[Ints, Ints]:
    """A spanning forest of short links, that of the finest groups first."""
    (one, other), lengths = edges.ends.T, edges.weights
    depths = np.zeros(len(lengths), np.int64)
    for depth, (home, reach) in enumerate(zip(homes, reaches, strict=True), 1):
        is_short = lengths <= _LONGEST_LINK * np.maximum(reach[one], reach[other])
        is_own, room = home[one] == home[other], np.full(len(home), np.inf)
        np.minimum.at(room, edges.ends[~is_own].ravel(), lengths[~is_own].repeat(2))
        is_thin = _THINNEST_LINK * lengths > np.maximum(room[one], room[other])
        depths[is_own & is_short & ~is_thin] = depth
    order = np.flatnonzero(depths)
    order = order[np.argsort(lengths[order] / lengths.max(initial=1) - 2 * depths[order])]
    kept = order[forest_of(edges.ends[order], homes.shape[1])]
    return edges.ends[kept], depths[kept]
