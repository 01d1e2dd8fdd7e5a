"""Squarepants in a tree: a quadtree in each cell, and the cells clustered along a spanning tree."""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.boruvka import complete_tree
from squarepants._geometry.hyperbolic.halfplane import bearing, distance, klein
from squarepants._geometry.kdtree import Cloud
from squarepants._hierarchy.euclidean.quadtree import grow_quadtrees
from squarepants._hierarchy.hyperbolic.cells import Annuli, find_cells
from squarepants._hierarchy.metric.splitting import split_forest
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, offsets_of, pair_order
from squarepants._structures.graphs import Adjacency, Edges, adjacency_of
from squarepants._structures.rows import NUMBER, X, Y
from squarepants._structures.trees import Forest


class CellTree(NamedTuple):
    """A `SiteTree`, with the cells and the spanning tree that its curves follow."""

    order: Ints
    children: Ints
    annuli: Annuli
    cell_of: Ints
    edges: Edges
    arcs: Adjacency  # in radial order around each centre
    bearings: Floats  # of the arcs


def squarepants_in_a_tree(
    points: np.ndarray, r: Floats, angle: Floats, delta: float, least: float
) -> CellTree:
    annuli, cell_of = find_cells(points, r, angle, delta)
    centres = points[annuli.centres]
    sites, cells = len(points), len(centres)

    rows = np.empty((sites, 3))
    _place_in_cells(points, centres[cell_of], rows)
    rows = rows[np.lexsort((rows[:, X], cell_of))]
    forest = Forest.of(offsets_of(np.bincount(cell_of)))
    grow_quadtrees(rows, forest.children, forest.spans, least, 1.0)

    edges, arcs, bearings = _spanning_tree(centres)
    tree = forest.joined(split_forest(edges, cells, arcs).children)
    order = rows[tree.order, NUMBER].astype(np.int64)
    return CellTree(order, tree.children, annuli, cell_of, edges, arcs, bearings)


def _spanning_tree(centres: np.ndarray) -> tuple[Edges, Adjacency, Floats]:
    cloud = Cloud(np.column_stack([centres.real, centres.imag, np.zeros(len(centres))]), True)
    ends = complete_tree(cloud, np.empty((0, 2), np.int64))
    offsets, head, edge = adjacency_of(ends, len(centres))
    tail = np.repeat(np.arange(len(centres), dtype=np.int64), np.diff(offsets))
    lengths, bearings = np.empty(len(ends)), np.empty(len(head))
    _survey(centres, tail, head, edge, lengths, bearings)
    radial = pair_order(tail, bearings)
    return Edges(ends, lengths), Adjacency(offsets, head[radial], edge[radial]), bearings[radial]


@kernel
def _place_in_cells(points: np.ndarray, centres: np.ndarray, rows: Floats) -> None:
    for site in range(len(points)):
        rows[site, X], rows[site, Y] = klein(centres[site], points[site])
        rows[site, NUMBER] = site


@kernel
def _survey(
    centres: np.ndarray, tail: Ints, head: Ints, edge: Ints, lengths: Floats, bearings: Floats
) -> None:
    for arc in range(len(head)):
        lengths[edge[arc]] = distance(centres[tail[arc]], centres[head[arc]])
        bearings[arc] = bearing(centres[tail[arc]], centres[head[arc]])
