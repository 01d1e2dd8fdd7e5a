"""Draw a tree on rows, in which the rows of one site need not be one cluster."""

import numpy as np

from squarepants._hierarchy.methods import SiteHierarchy
from squarepants._hierarchy.outlines import OutlineFactory
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Flags, Ints
from squarepants._structures.trees import greatest_below, in_postorder, induced, layout_of
from squarepants._validation.options import Options


def outlines_of_rows(sites: ChartedSites, children: Ints, options: Options) -> OutlineFactory:
    """A site goes by its middle row in the tree, which any cluster with most of its rows holds."""
    n, (rows, offsets) = len(children) + 1, sites.groups
    site_of, layout = sites.groups.labels(), layout_of(children, n)
    by_place = rows[np.lexsort((layout.start[rows], site_of[rows]))] if len(sites) < n else rows
    standing = by_place[(offsets[:-1] + offsets[1:] - 1) // 2]
    new = np.full(n, -1, np.int64)
    new[standing] = np.arange(len(sites), dtype=np.int64)
    on_sites, ids = induced(children, new)

    tops, scattered = _coincident_clusters(children, site_of, standing)
    ids[: len(sites)] = tops
    tree, old_rows = in_postorder(on_sites)
    ids = np.append(ids[tree.order], ids[len(sites) + old_rows])
    return OutlineFactory(sites, SiteHierarchy(tree, None, True), options, children, ids, scattered)


def _coincident_clusters(children: Ints, site_of: Ints, standing: Ints) -> tuple[Ints, int]:
    """Each standing row's largest cluster that is all at its site; and the rows in no such."""
    n = len(site_of)
    if len(standing) == n:
        return standing, 0
    extremes = np.empty((2 * n - 1, 2))
    extremes[:n] = np.column_stack([site_of, -site_of])
    greatest_below(children, extremes)
    is_one_site: Flags = extremes.sum(axis=1) == 0
    layout = layout_of(children, n)
    tops = np.flatnonzero(is_one_site & ~np.append(is_one_site, False)[layout.parent])
    tops = tops[np.argsort(layout.start[tops])]
    tops = tops[np.searchsorted(layout.start[tops], layout.start[standing], "right") - 1]
    return tops, n - int(layout.size[tops].sum())
