"""Find the groups whose outlines would fall into pieces."""

import math

import numpy as np

from squarepants._curves.taut.spacing import shapes_for
from squarepants._curves.taut.spots import spots_of
from squarepants._spaces.registry import charted, read_sites
from squarepants._structures.arrays import Flags, Floats
from squarepants._structures.graphs import components
from squarepants._validation.grouping import NO_GROUP, Grouping
from squarepants._validation.options import GroupStyle, Options


def broken_groups(xy: Floats, grouping: Grouping) -> Flags:
    """Those that the outlines' own bridges do not hold together. The places must be distinct."""
    is_broken = np.zeros(len(grouping.parent), np.bool_)
    rows = np.flatnonzero(grouping.of_rows[0] != NO_GROUP)
    if len(rows) < 3:
        return is_broken
    sites = charted(read_sites(xy[rows], Options()))
    spots = spots_of(sites.xy, sites.stretch, sites.least)
    homes = grouping.of_rows[:, rows[sites.groups.first[spots.sites]]]
    shapes = shapes_for(spots, grouping.depth, homes, 1.0, math.inf, GroupStyle().bays)
    for depth, home in enumerate(homes, 1):
        piece = components(shapes.bridges[shapes.bridge_depths >= depth], len(home))
        _, one_of_each = np.unique(piece, return_index=True)
        is_broken |= np.bincount(home[one_of_each], minlength=len(is_broken)) > 1
    is_broken[NO_GROUP] = False
    return is_broken
