"""Tell whether a tree from anywhere can have convex curves."""

import numpy as np

from squarepants._curves.convex.plan import too_tight
from squarepants._curves.convex.separators import separators
from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._geometry.plane.perimeters import flat_hulls
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.trees import SiteTree, greatest_below, layout_of

_MOST_MEMBERS = 1 << 27
"""Of all clusters together. The hulls of a deeper tree might not fit in memory."""

_SPECK = 1024 * CLEARANCE
"""A cluster with a perimeter under this share of its coordinates may be drawn as one site."""


def hulls_are_apart(sites: ChartedSites, tree: SiteTree) -> bool:
    """Whether a line with room for the curves parts each pair of siblings."""
    n, children = len(sites), tree.children
    if n < 2:
        return True
    if layout_of(children, n).size.sum() > max(_MOST_MEMBERS, 64 * n):
        return False
    xy = sites.xy.take(tree.order, axis=0)
    hulls = flat_hulls(xy, children, keep=True)
    gaps = separators(xy, children, hulls, False)[1]
    magnitudes = np.empty((2 * n - 1, 1))
    magnitudes[:n, 0] = np.maximum(abs(xy).max(axis=1), sites.least)
    greatest_below(children, magnitudes)
    is_speck = hulls.perimeters[n:] < _SPECK * magnitudes[n:, 0]
    return not (too_tight(gaps, magnitudes[n:, 0]) & ~is_speck).any()
