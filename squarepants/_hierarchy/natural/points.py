"""The natural top of sites in the plane or on the globe."""

import numpy as np

from squarepants._geometry import kdtree
from squarepants._geometry.boruvka import complete_tree
from squarepants._geometry.kdtree import Cloud
from squarepants._hierarchy.natural.affinity import without_roundoff
from squarepants._hierarchy.natural.neighbours import Neighbours, neighbour_count, top_of_neighbours
from squarepants._hierarchy.top import Top
from squarepants._runtime import threads
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges

_SAMPLE = 1 << 17
"""Of more sites than this, about so many are divided, and the others follow the nearest."""


def top_of_sites(sites: Sites) -> Top:
    """Distances on the globe are chords, which are in the order of the true ones."""
    if len(sites) < 2:
        return Top(np.zeros(len(sites), np.int64), np.empty((0, 2), np.int64))
    cloud = sites.cloud()
    if cloud.curved:
        raise ValueError(
            "Natural clusters are not supported in the hyperbolic plane. Use method='refined', "
            "or cluster_metric with metric='poincare'."
        )
    points = _standardised(cloud.points)
    counts = np.diff(sites.groups.offsets).astype(np.float64)
    return _top_of_all(points, counts) if len(points) <= _SAMPLE else _top_of_sample(points, counts)


def _standardised(points: Floats) -> Floats:
    """The same coordinates, to the last bit, whatever their unit was."""
    few = points[:: len(points) // _SAMPLE + 1]
    centre = np.quantile(few, 0.5, axis=0, method="lower")
    offsets = points - centre
    reach = abs(offsets).max(axis=1)
    unit = max(np.median(reach), reach.max() * 1e-100)
    return without_roundoff(offsets / unit)


def _top_of_all(points: Floats, counts: Floats) -> Top:
    from scipy.spatial import KDTree

    index, wanted = KDTree(points), neighbour_count(len(points)) + 1
    found = threads.run(
        lambda span: index.query(points[slice(*span)], wanted), threads.spans(len(points))
    )
    distances, nearest = (np.concatenate(column)[:, 1:] for column in zip(*found, strict=True))
    ends = complete_tree(Cloud(points, False), np.empty((0, 2), np.int64))
    tree = Edges(ends, np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1))
    neighbours = Neighbours(nearest.astype(np.int64), distances)
    return top_of_neighbours(neighbours, tree, counts)


def _top_of_sample(points: Floats, counts: Floats) -> Top:
    from scipy.spatial import KDTree

    tree = kdtree.build(Cloud(points, False))
    sample, weights = _even_sample(counts[tree.order])
    top = _top_of_all(tree.points[sample], weights)
    index = KDTree(tree.points[sample])
    nearest = threads.run(
        lambda span: index.query(tree.points[slice(*span)])[1], threads.spans(len(points))
    )
    piece_in_order = top.piece_of[np.concatenate(nearest)]
    piece_in_order[sample] = top.piece_of
    piece_of = np.empty(len(points), np.int64)
    piece_of[tree.order] = piece_in_order
    return Top(piece_of, top.children)


def _even_sample(counts: Floats) -> tuple[Ints, Floats]:
    """A site for every so many rows, and the rows that each stands for.

    Along a k-d tree's order, such a sample has fewer chance holes than a random one. A crowded site
    is taken once, and leaves the rest of its share to the others.
    """
    step = counts.sum() / _SAMPLE
    while (shares := np.minimum(counts / step, 1.0)).sum() < 0.9 * _SAMPLE:
        step *= shares.sum() / _SAMPLE
    sample = np.flatnonzero(np.diff(np.floor(np.cumsum(shares, dtype=np.float64)), prepend=0.0))
    return sample, np.maximum(counts[sample], step)
