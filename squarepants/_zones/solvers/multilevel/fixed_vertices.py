"""Fixed vertices: join those of each zone by paths, into a core from which the zone can grow."""

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import forest_of
from squarepants._zones.solvers.multilevel.contiguity import keeps_fixed, main_pieces
from squarepants._zones.solvers.multilevel.graph import Graph, tails
from squarepants._zones.solvers.multilevel.graph_growing import ConflictingFixedVertices, grown

_ROUNDS = 60
"""How often the paths are routed anew, while those of different zones meet."""

_REROUTE_ALL = 5
"""Once in so many rounds, even the trees that meet no other are routed anew."""


def connected_cores(graph: Graph, initial: Ints, zones: int) -> Ints:
    """Labels near the `initial` ones, under which each zone is connected and has its fixed nodes.

    Other nodes have −1.
    """
    fixed = graph.costs.fixed
    labels = np.where(fixed >= 0, fixed, initial)
    cores = main_pieces(graph, labels)
    if keeps_fixed(cores, fixed):
        return cores
    trees = _disjoint_trees(graph, grown(graph, labels, np.ones(zones)))
    return main_pieces(graph, np.where(trees >= 0, trees, labels))


def _disjoint_trees(graph: Graph, guide: Ints) -> Ints:
    """Label a tree on each zone's fixed nodes. A node gets dearer while trees compete for it.

    That is PathFinder (McMurchie and Ebeling). A path prefers its zone's nodes in `guide`.
    """
    fixed = graph.costs.fixed
    zones = np.flatnonzero(np.bincount(fixed[fixed >= 0]) > 1).tolist()
    trees = dict.fromkeys(zones, np.empty(0, np.int64))
    occupancy = np.zeros(len(guide), np.int64)
    history = np.zeros(len(guide))

    def is_congested(zone: int) -> bool:
        return bool((occupancy[trees[zone]] > 1).any())

    for iteration in range(1, _ROUNDS + 1):
        reroute_all = iteration == 1 or iteration % _REROUTE_ALL == 0
        for zone in zones:
            if reroute_all or is_congested(zone):
                occupancy[trees[zone]] -= 1
                base_cost = np.where(guide == zone, 1.0, 3.0)
                node_cost = (base_cost + history) * (1 + iteration * occupancy)
                node_cost[(fixed >= 0) & (fixed != zone)] = np.inf
                trees[zone] = _steiner_tree(graph, zone, node_cost)
                occupancy[trees[zone]] += 1
        if occupancy.max() <= 1:
            labels = fixed.copy()
            for zone, tree in trees.items():
                labels[tree] = zone
            return labels
        history += 2 * (occupancy > 1)
    raise ConflictingFixedVertices(next(zone for zone in zones if is_congested(zone)))


def _steiner_tree(graph: Graph, zone: int, node_cost: Floats) -> Ints:
    """Mehlhorn's: a spanning tree of the terminals, by paths between adjacent Voronoi cells."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n = len(node_cost)
    terminals = np.flatnonzero(graph.costs.fixed == zone)
    indices, indptr = graph.head.astype(np.int32), graph.offsets.astype(np.int32)
    lengths = csr_array((node_cost[graph.head], indices, indptr), (n, n))
    distance, predecessor, cell = dijkstra(
        lengths, indices=terminals, min_only=True, return_predecessors=True
    )
    arcs = np.column_stack([tails(graph), graph.head])
    joins_cells = cell[arcs[:, 0]] < cell[arcs[:, 1]]
    is_reached = np.isfinite(distance[arcs]).all(axis=1)
    bridges = arcs[joins_cells & is_reached]
    bridges = bridges[np.argsort(distance[bridges].sum(axis=1), kind="stable")]
    bridges = bridges[forest_of(cell[bridges].astype(np.int64), n)]
    if len(bridges) < len(terminals) - 1:
        raise ConflictingFixedVertices(zone)
    tree = [terminals]
    nodes = bridges.ravel()
    while len(nodes):
        tree.append(nodes)
        nodes = predecessor[nodes]
        nodes = nodes[nodes >= 0]
    return np.unique(np.concatenate(tree))
