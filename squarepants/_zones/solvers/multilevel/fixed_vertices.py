"""First districts that keep to what is given: pinned nodes, and labels that nodes would like.

Each zone's pins are joined by paths. Of the rest, each zone keeps only its main piece, and the
zones then grow over whatever is left.
"""

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import components, forest_of
from squarepants._structures.heap import pop, push
from squarepants._zones.model.problem import Bounds, blended
from squarepants._zones.solvers.multilevel.graph import Graph, contracted, tails
from squarepants._zones.solvers.multilevel.random_state import Dice, generator

_ROUNDS = 60
"""How often the paths between pins are laid anew, while those of different zones meet."""

_SEEDS_TRIED = 30


class Entangled(Exception):
    """No paths were found that join the pins of zone ``args[0]``, and leave others theirs."""


def held_labels(graph: Graph, wanted: Ints, zones: int) -> Ints:
    """Labels under which each zone is connected and has its pins. Other nodes have −1."""
    pinned = graph.ties.pinned
    labels = np.where(pinned >= 0, pinned, wanted)
    if not _holds_pins(graph, held := main_pieces(graph, labels)):
        paths = _paths(graph, _grown(graph, labels, np.ones(zones)))
        held = main_pieces(graph, np.where(paths >= 0, paths, labels))
    return held


def _holds_pins(graph: Graph, labels: Ints) -> bool:
    return bool(((graph.ties.pinned < 0) | (graph.ties.pinned == labels)).all())


def pieces_of(graph: Graph, labels: Ints) -> Ints:
    tail = tails(graph)
    inner = (labels[tail] == labels[graph.head]) & (tail < graph.head)
    return components(np.column_stack([tail[inner], graph.head[inner]]), len(labels))


def main_pieces(graph: Graph, labels: Ints) -> Ints:
    """Each zone keeps a piece with pins, or else its heaviest."""
    piece = pieces_of(graph, labels)
    zone = np.empty(piece.max() + 1, np.int64)
    zone[piece] = labels
    merits = None, blended(graph.loads), graph.ties.pinned >= 0
    order = np.lexsort([np.bincount(piece, merit) for merit in merits])
    main = np.empty(labels.max() + 2, np.int64)
    main[zone[order]] = order
    return np.where(main[labels] == piece, labels, -1)


def _paths(graph: Graph, guide: Ints) -> Ints:
    """Disjoint trees on each zone's pins, by negotiation: a node gets dearer while in dispute.

    That is PathFinder (McMurchie and Ebeling). A path prefers its zone's nodes in `guide`.
    """
    pinned, n = graph.ties.pinned, len(guide)
    zones = np.flatnonzero(np.bincount(pinned[pinned >= 0]) > 1).tolist()
    trees = dict.fromkeys(zones, np.empty(0, np.int64))
    users, history = np.zeros(n, np.int64), np.zeros(n)
    for turn in range(_ROUNDS):
        for zone in zones:
            if turn == 0 or turn % 5 == 4 or (users[trees[zone]] > 1).any():
                users[trees[zone]] -= 1
                tolls = (np.where(guide == zone, 1.0, 3.0) + history) * (1 + (turn + 1) * users)
                tolls[(pinned >= 0) & (pinned != zone)] = np.inf
                trees[zone] = _steiner_tree(graph, zone, tolls)
                users[trees[zone]] += 1
        if users.max() <= 1:
            labels = pinned.copy()
            for zone, tree in trees.items():
                labels[tree] = zone
            return labels
        history += 2 * (users > 1)
    raise Entangled(next(zone for zone in zones if (users[trees[zone]] > 1).any()))


def _steiner_tree(graph: Graph, zone: int, tolls: Floats) -> Ints:
    """Mehlhorn's: a spanning tree of the pins, by paths between neighbouring cells."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    pins, n = np.flatnonzero(graph.ties.pinned == zone), len(tolls)
    arcs = tolls[graph.head], graph.head.astype(np.int32), graph.offsets.astype(np.int32)
    far, before, pin = dijkstra(
        csr_array(arcs, (n, n)), indices=pins, min_only=True, return_predecessors=True
    )
    ends = np.column_stack([tails(graph), graph.head])
    ends = ends[(pin[ends[:, 0]] < pin[ends[:, 1]]) & np.isfinite(far[ends]).all(axis=1)]
    ends = ends[np.argsort(far[ends].sum(axis=1), kind="stable")]
    nodes = ends[forest_of(pin[ends].astype(np.int64), n)].ravel()
    if len(nodes) < 2 * (len(pins) - 1):
        raise Entangled(zone)
    found = [pins]
    while len(nodes := nodes[nodes >= 0]):
        found.append(nodes)
        nodes = before[nodes]
    return np.unique(np.concatenate(found))


def completed(graph: Graph, held: Ints, bounds: Bounds, dice: Dice) -> Ints:
    """Seed the zones that hold nothing yet, and let all grow."""
    aims, loads = blended(bounds.target), blended(graph.loads)
    for zone in np.flatnonzero(np.bincount(held + 1, minlength=len(aims) + 1)[1:] == 0).tolist():
        for node in _seeds(graph, held, zone, aims, dice):
            seeded = held.copy()
            seeded[node] = zone
            if held[node] >= 0:  # its zone may have fallen apart
                seeded = main_pieces(graph, seeded)
            if _holds_pins(graph, seeded) and (held[node] < 0 or (seeded == held[node]).any()):
                held = seeded
                break
        else:
            raise Entangled(zone)
    return _grown(graph, held, aims * (loads.sum() or 1.0) / (aims.sum() or 1.0) + 1e-300)


def _seeds(graph: Graph, held: Ints, zone: int, aims: Floats, dice: Dice) -> list[int]:
    """Where a new zone might begin, best first: at its depot, on free land, or amid the surplus."""
    ties, loads, free = graph.ties, blended(graph.loads), np.flatnonzero(held < 0)
    random, own = generator(dice), ties.zone == zone
    if own.any():
        nodes = ties.nodes()[own]
        nodes = nodes[np.argsort(-ties.reward[own] / (loads[nodes] + 1e-300))]
    elif len(free) and 2 * loads[free].sum() * aims.sum() >= aims[zone] * loads.sum():
        nodes = free[np.argsort(-random.random(len(free)) * (loads[free] + loads.mean()))]
    else:
        nodes = _central(graph, _grown(graph, held, np.ones(len(aims))), aims, random)
    others = random.permutation(np.flatnonzero(ties.pinned < 0))
    chosen = nodes[ties.pinned[nodes] < 0], free, others
    return np.concatenate([some[:_SEEDS_TRIED] for some in chosen]).tolist()


def _central(graph: Graph, labels: Ints, aims: Floats, random: np.random.Generator) -> Ints:
    """Nodes on those borders to which the zones' surplus has the fewest zones to cross."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    zones, tail = contracted(graph, labels), tails(graph)
    count, loads = len(zones.loads), blended(zones.loads)
    arcs = np.ones(len(zones.head)), zones.head.astype(np.int32), zones.offsets.astype(np.int32)
    hops = np.minimum(shortest_path(csr_array(arcs, (count, count)), unweighted=True), count)
    surplus = np.maximum(loads / (loads.sum() or 1.0) - aims[:count] / (aims.sum() or 1.0), 0)
    crossing = random.permutation(np.flatnonzero(labels[tail] != labels[graph.head]))[:2000]
    nearer = np.minimum(hops[labels[tail[crossing]]], hops[labels[graph.head[crossing]]])
    return tail[crossing[np.argsort((1 + nearer) @ surplus * (1 + random.random(len(nearer)) / 2))]]


def _grown(graph: Graph, held: Ints, aims: Floats) -> Ints:
    labels, loads, size = held.copy(), blended(graph.loads), len(graph.head) + 1
    if (held < 0).any():
        loads = loads + (loads.mean() or 1.0) * 0.01  # so that empty land too is shared out
        filled = np.bincount(held + 1, loads, len(aims) + 1)[1:] / aims
        _grow(graph, loads, aims, filled, np.empty(size), np.empty(size, np.int64), labels)
    return labels


@kernel
def _grow(
    graph: Graph,
    loads: Floats,
    aims: Floats,
    filled: Floats,
    keys: Floats,
    items: Ints,
    labels: Ints,
) -> None:
    """Breadth first. A zone waits its turn by how full it was when it came within reach."""
    size, zones = 0, len(aims)
    for node in range(len(labels)):
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            zone = labels[node]
            if zone >= 0 and labels[graph.head[arc]] < 0:
                size = push(keys, items, size, filled[zone], graph.head[arc] * zones + zone)
    while size > 0:
        node, zone = items[0] // zones, items[0] % zones
        size = pop(keys, items, size)
        if labels[node] < 0:
            labels[node] = zone
            filled[zone] += loads[node] / aims[zone]
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                if labels[graph.head[arc]] < 0:
                    size = push(keys, items, size, filled[zone], graph.head[arc] * zones + zone)
