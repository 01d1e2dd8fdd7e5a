"""The *pieces* of a labelling: the connected components of its zones."""

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import components
from squarepants._zones.model.problem import blended
from squarepants._zones.solvers.multilevel.graph import Graph, tails


def pieces_of(graph: Graph, labels: Ints) -> Ints:
    """The piece of each node."""
    tail = tails(graph)
    is_internal = (labels[tail] == labels[graph.head]) & (tail < graph.head)
    return components(np.column_stack([tail[is_internal], graph.head[is_internal]]), len(labels))


def main_pieces(graph: Graph, labels: Ints) -> Ints:
    """Each zone keeps a piece with fixed nodes, or else its heaviest. Other nodes get −1."""
    piece = pieces_of(graph, labels)
    zone_of_piece = np.empty(piece.max() + 1, np.int64)
    zone_of_piece[piece] = labels
    sizes = np.bincount(piece)
    loads = np.bincount(piece, blended(graph.loads))
    fixed_nodes = np.bincount(piece, graph.costs.fixed >= 0)
    best_last = np.lexsort([sizes, loads, fixed_nodes])
    main_piece = np.empty(labels.max() + 2, np.int64)  # with a spare entry for the label −1
    main_piece[zone_of_piece[best_last]] = best_last
    return np.where(main_piece[labels] == piece, labels, -1)


def keeps_fixed(labels: Ints, fixed: Ints) -> bool:
    """Whether each fixed node is in its zone."""
    return bool(((fixed < 0) | (fixed == labels)).all())
