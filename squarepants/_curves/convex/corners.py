"""The regular polygons that stand in for a circle at the corners of an outline.

Each has every second corner of the next finer one, and so lies within it. An outline's radius is
greater than its children's, so its polygon is at least as fine, and it still holds theirs exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.options import Style

FEWEST_CORNERS, MOST_CORNERS = 16, 256

_FACETS_ACROSS_A_PICTURE = 400


@dataclass(frozen=True)
class PictureStyle(Style):
    """Outlines that are to be looked at, whose corners show no facets."""


def _finest_polygon() -> Floats:
    """Anticlockwise from the leftmost corner, which comes again at the end. It is symmetric."""
    quarter = MOST_CORNERS // 4
    rising = [math.sin(math.tau * corner / MOST_CORNERS) for corner in range(quarter + 1)]
    half = np.array(rising + rising[-2:0:-1], np.float64)
    sines = np.append(half, -half)
    corners = -np.column_stack([np.roll(sines, -quarter), sines])
    return np.concatenate([corners, corners[:1]])


FINEST = _finest_polygon()
ROUND = FINEST[:: MOST_CORNERS // FEWEST_CORNERS]


def longest_facet(xy: Floats, style: Style) -> float:
    """How long a side of the polygon may be, around these sites."""
    if not isinstance(style, PictureStyle):
        return math.inf
    return float(np.ptp(xy, axis=0).max()) / _FACETS_ACROSS_A_PICTURE


def corner_counts(radii: Floats, facet: float) -> Ints:
    """For each radius, the corners of the coarsest polygon whose sides are short enough."""
    counts = np.full(len(radii), FEWEST_CORNERS, np.int64)
    corners = FEWEST_CORNERS
    while corners < MOST_CORNERS and facet < math.inf:
        counts[math.tau * radii > corners * facet] = 2 * corners
        corners *= 2
    return counts
