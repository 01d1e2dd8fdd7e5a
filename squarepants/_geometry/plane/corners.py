"""The corners of the hulls of labelled points, found without sorting them all."""

import numpy as np

from squarepants._geometry.plane.perimeters import flat_hulls
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of
from squarepants._structures.groups import groups_of, join_groups

_COMPASS = (
    (1.0, 0.0),
    (1.0, 1.0),
    (0.0, 1.0),
    (-1.0, 1.0),
    (-1.0, 0.0),
    (-1.0, -1.0),
    (0.0, -1.0),
    (1.0, -1.0),
)


def hull_corners(xy: Floats, labels: Ints) -> Ints:
    """The rows that are corners of their label's hull, in order. Labels need not all occur."""
    if len(xy) == 0:
        return np.empty(0, np.int64)
    extremes = np.full((labels.max() + 1, 8), -1, np.int64)
    outer = np.empty(len(xy), np.bool_)
    _mark_outer(xy, labels, extremes, np.full(extremes.shape, -np.inf), outer)
    rows = np.flatnonzero(outer)
    children, tops = join_groups(
        groups_of(np.unique(labels[rows], return_inverse=True)[1]), len(rows)
    )
    hulls = flat_hulls(xy.take(rows, axis=0), children, keep=True)
    sizes = hulls.stop[tops] - hulls.start[tops]
    slots = np.arange(sizes.sum(), dtype=np.int64)
    slots += np.repeat(hulls.start[tops] - offsets_of(sizes)[:-1], sizes)
    return rows[np.unique(hulls.vertices[slots])]


@lean_kernel
def _mark_outer(xy: Floats, labels: Ints, extremes: Ints, reach: Floats, outer: Flags) -> None:
    """As Akl and Toussaint do, drop what lies inside the octagon of a label's extreme points."""
    for i in range(len(xy)):
        for way in range(8):
            along = xy[i, 0] * _COMPASS[way][0] + xy[i, 1] * _COMPASS[way][1]
            if along > reach[labels[i], way]:
                reach[labels[i], way], extremes[labels[i], way] = along, i
    for i in range(len(xy)):
        outer[i] = not _is_inside(xy, extremes[labels[i]], i)


@routine
def _is_inside(xy: Floats, octagon: Ints, i: int) -> bool:
    inside, a = False, octagon[7]
    for way in range(8):
        b = octagon[way]
        if a != b:
            ax, ay = xy[a, 0] - xy[i, 0], xy[a, 1] - xy[i, 1]
            if ax * (xy[b, 1] - xy[i, 1]) <= ay * (xy[b, 0] - xy[i, 0]):
                return False
            inside = True
        a = b
    return inside
