"""An initial partition by greedy graph growing, from *cores*: a connected set for some zones.

Labels are partial here: a node that is in no core has −1.
"""

import numpy as np

from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.heap import pop, push
from squarepants._zones.model.problem import Bounds, blended
from squarepants._zones.solvers.multilevel.contiguity import keeps_fixed, main_pieces
from squarepants._zones.solvers.multilevel.graph import Graph, contracted, cut_arcs, tails
from squarepants._zones.solvers.multilevel.random_state import RandomState, numpy_generator

_SEEDS_TRIED = 30
"""Of each kind, for a zone that has no core."""

_BOUNDARY_SAMPLE = 2000


class ConflictingFixedVertices(Exception):
    """No paths were found that join a zone's fixed nodes, and leave other zones theirs."""

    def __init__(self, zone: int) -> None:
        super().__init__(zone)
        self.zone = zone


def grow_partition(graph: Graph, cores: Ints, bounds: Bounds, rng: RandomState) -> Ints:
    """Seed the zones that have no core, and let all grow."""
    targets = blended(bounds.target)
    core_sizes = np.bincount(cores + 1, minlength=len(targets) + 1)[1:]
    for zone in np.flatnonzero(core_sizes == 0).tolist():
        cores = _with_seed(graph, cores, zone, targets, rng)
    total = blended(graph.loads).sum() or 1.0
    return grown(graph, cores, targets * total / (targets.sum() or 1.0) + 1e-300)


def _with_seed(graph: Graph, cores: Ints, zone: int, targets: Floats, rng: RandomState) -> Ints:
    for node in _seed_candidates(graph, cores, zone, targets, rng):
        donor = cores[node]
        seeded = cores.copy()
        seeded[node] = zone
        if donor >= 0:  # which may have fallen apart
            seeded = main_pieces(graph, seeded)
        donor_survives = donor < 0 or (seeded == donor).any()
        if donor_survives and keeps_fixed(seeded, graph.costs.fixed):
            return seeded
    raise ConflictingFixedVertices(zone)


def _seed_candidates(
    graph: Graph, cores: Ints, zone: int, targets: Floats, rng: RandomState
) -> list[int]:
    """Where a new zone might begin, best first: at its depot, on free land, or amid the surplus."""
    costs, loads = graph.costs, blended(graph.loads)
    random = numpy_generator(rng)
    free = np.flatnonzero(cores < 0)
    free_fills_half = 2 * loads[free].sum() * targets.sum() >= targets[zone] * loads.sum()
    is_own_reward = costs.zone == zone
    if is_own_reward.any():
        rewarded = costs.nodes()[is_own_reward]
        reward_per_load = costs.reward[is_own_reward] / (loads[rewarded] + 1e-300)
        preferred = rewarded[np.argsort(-reward_per_load)]
    elif len(free) and free_fills_half:
        priority = random.random(len(free)) * (loads[free] + loads.mean())
        preferred = free[np.argsort(-priority)]
    else:
        labels = grown(graph, cores, np.ones(len(targets)))
        preferred = _amid_surplus(graph, labels, targets, random)
    preferred = preferred[costs.fixed[preferred] < 0]
    anywhere = random.permutation(np.flatnonzero(costs.fixed < 0))
    return np.concatenate([kind[:_SEEDS_TRIED] for kind in (preferred, free, anywhere)]).tolist()


def _amid_surplus(graph: Graph, labels: Ints, targets: Floats, random: np.random.Generator) -> Ints:
    """Boundary nodes, first those to which the zones' surplus has the fewest zones to cross."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    quotient = contracted(graph, labels)
    zones, loads = len(quotient.loads), blended(quotient.loads)
    indices, indptr = quotient.head.astype(np.int32), quotient.offsets.astype(np.int32)
    adjacency = csr_array((np.ones(len(indices)), indices, indptr), (zones, zones))
    hops = np.minimum(shortest_path(adjacency, unweighted=True), zones)
    shares = loads / (loads.sum() or 1.0)
    target_shares = targets[:zones] / (targets.sum() or 1.0)
    surplus = np.maximum(shares - target_shares, 0)

    arcs = random.permutation(np.flatnonzero(cut_arcs(graph, labels)))[:_BOUNDARY_SAMPLE]
    tail, head = tails(graph)[arcs], graph.head[arcs]
    hops_to_arc = np.minimum(hops[labels[tail]], hops[labels[head]])
    migration = (1 + hops_to_arc) @ surplus
    noise = 1 + random.random(len(arcs)) / 2
    return tail[np.argsort(migration * noise)]


def grown(graph: Graph, cores: Ints, targets: Floats) -> Ints:
    """The labels once the cores have grown over all that they can reach."""
    labels = cores.copy()
    if (cores < 0).any():
        loads = blended(graph.loads)
        loads = loads + (loads.mean() or 1.0) * 0.01  # so that empty land too is shared out
        fullness = np.bincount(cores + 1, loads, len(targets) + 1)[1:] / targets
        heap_keys = np.empty(len(graph.head) + 1)
        heap_items = np.empty(len(heap_keys), np.int64)
        _grow(graph, loads, targets, fullness, heap_keys, heap_items, labels)
    return labels


@kernel
def _grow(
    graph: Graph,
    loads: Floats,
    targets: Floats,
    fullness: Floats,
    keys: Floats,
    items: Ints,
    labels: Ints,
) -> None:
    """Breadth first. A zone waits for a node by how full it was when that came within reach.

    The heap's items are node × zones + zone.
    """
    size, zones = 0, len(targets)
    for node in range(len(labels)):
        zone = labels[node]
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            if zone >= 0 and labels[graph.head[arc]] < 0:
                size = push(keys, items, size, fullness[zone], graph.head[arc] * zones + zone)
    while size > 0:
        node, zone = items[0] // zones, items[0] % zones
        size = pop(keys, items, size)
        if labels[node] >= 0:
            continue
        labels[node] = zone
        fullness[zone] += loads[node] / targets[zone]
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            if labels[graph.head[arc]] < 0:
                size = push(keys, items, size, fullness[zone], graph.head[arc] * zones + zone)
