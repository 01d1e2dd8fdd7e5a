"""Keep connected zones within max_distance of their depots.

A zone's *fence* is the nodes that are out of its reach, but next to one that is in it. A connected
zone with a fixed node cannot leave its reach without taking a node of its fence. So it is enough to
start from a partition that is within reach, and to forbid those few pairs.
"""

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._zones.model.problem import BoundedProblem
from squarepants._zones.model.reach import not_in_reach
from squarepants._zones.solvers.multilevel.assignment_costs import (
    FORBIDDEN,
    AssignmentCosts,
    reward_matrix,
)
from squarepants._zones.solvers.multilevel.contiguity import main_pieces
from squarepants._zones.solvers.multilevel.graph import Graph, tails
from squarepants._zones.solvers.multilevel.objective import Objective

_ROUNDS = 40
"""How often corridors are laid to the nodes that are left over, from one start."""


def fenced_in(
    problem: BoundedProblem, graph: Graph, objectives: list[Objective], in_own_part: Flags
) -> list[Objective]:
    """The same objectives, under which no node leaves its zone's reach.

    `in_own_part`, nodes × zones, says whether the zone was apportioned to the node's component.
    """
    assert problem.too_far is not None
    wanted = objectives[0].initial
    assert wanted is not None
    allowed = ~problem.too_far & in_own_part
    if (unserved := ~allowed.any(axis=1)).any():
        raise not_in_reach(problem, np.flatnonzero(unserved))
    fence_nodes, fence_zones = _fences(graph, allowed)
    fixed = _with_anchors(problem, graph, allowed, wanted)
    anchored = graph._replace(costs=AssignmentCosts.of(len(fixed), fixed))
    initial = _partition_in_reach(problem, anchored, allowed, wanted)

    fence_costs = np.full(len(fence_nodes), -FORBIDDEN, np.float64)
    fences = reward_matrix(fence_costs, fence_nodes, fence_zones, allowed.shape)
    fenced = []
    for costs, _ in objectives:
        rewards = reward_matrix(costs.reward, costs.nodes(), costs.zone, allowed.shape)
        fenced.append(Objective(AssignmentCosts.of(len(fixed), fixed, rewards + fences), initial))
    return fenced


def _fences(graph: Graph, allowed: Flags) -> tuple[Ints, Ints]:
    """Pairs of a node and a zone."""
    tail, fences = tails(graph), []
    for in_reach in allowed.T:
        in_reach = np.ascontiguousarray(in_reach)
        fences.append(np.unique(graph.head[in_reach[tail] & ~in_reach[graph.head]]))
    zones = np.repeat(np.arange(len(fences), dtype=np.int64), [len(own) for own in fences])
    return np.concatenate(fences), zones


def _with_anchors(problem: BoundedProblem, graph: Graph, allowed: Flags, wanted: Ints) -> Ints:
    """The fixed nodes, and for each zone that has none, the nearest that it has or may have."""
    assert problem.distances is not None
    fixed = graph.costs.fixed.copy()
    is_allowed = allowed[np.arange(len(wanted), dtype=np.int64), wanted]
    cores = main_pieces(graph, np.where(is_allowed, wanted, -1))
    lacking = np.setdiff1d(np.arange(problem.zones, dtype=np.int64), fixed)
    for zone in lacking[np.argsort(allowed.sum(axis=0)[lacking], kind="stable")].tolist():
        free = np.flatnonzero(allowed[:, zone] & (fixed < 0))
        if len(free) == 0:
            raise InfeasibleError(
                f"No free row is within max_distance of the depot of {problem.names.zone(zone)}, "
                "and under these rules each zone needs one. Raise max_distance, or leave that "
                "depot out.",
                proven=False,
            )
        own = free[cores[free] == zone]
        nodes = own if len(own) else free
        fixed[nodes[problem.distances.between(nodes, zone).argmin()]] = zone
    return fixed


def _partition_in_reach(
    problem: BoundedProblem, graph: Graph, allowed: Flags, wanted: Ints
) -> Ints:
    """Connected zones within their reach: near those `wanted`, or else by the nearest depots."""
    fixed = graph.costs.fixed
    pinned = np.flatnonzero(fixed >= 0)
    allowed = allowed.copy()
    allowed[pinned] = False
    allowed[pinned, fixed[pinned]] = True
    nearest = _nearest_depots(problem, allowed)
    for start in (wanted, nearest):
        is_allowed = allowed[np.arange(len(start), dtype=np.int64), start]
        labels = np.where(fixed >= 0, fixed, np.where(is_allowed, start, -1))
        labels = _completed(graph, allowed, labels, nearest)
        if labels.min() >= 0:
            return labels
    raise not_in_reach(problem, np.flatnonzero(labels < 0))


def _nearest_depots(problem: BoundedProblem, allowed: Flags) -> Ints:
    assert problem.distances is not None
    nearest, least = allowed.argmax(axis=1), np.full(len(allowed), np.inf)
    for zone in range(problem.zones):
        nodes = np.flatnonzero(allowed[:, zone])
        lengths = problem.distances.between(nodes, zone)
        is_nearer = lengths < least[nodes]
        nearest[nodes[is_nearer]], least[nodes[is_nearer]] = zone, lengths[is_nearer]
    return nearest


def _completed(graph: Graph, allowed: Flags, labels: Ints, nearest: Ints) -> Ints:
    """Grow the zones' main pieces, and lay corridors to what is left. Nodes not reached have −1.

    A corridor may cut another zone apart, so a node gets dearer each time that one takes it.
    """
    node_cost = np.ones(len(labels))
    for attempt in range(_ROUNDS):
        threads.checkpoint()
        labels = _grown_in_reach(graph, allowed, main_pieces(graph, labels))
        left = np.flatnonzero(labels < 0)
        if len(left) == 0:
            return labels
        # First the nearest depot, and then all others in reach by turns.
        turn = attempt // 2 % allowed[left].sum(axis=1)
        by_turns = (np.cumsum(allowed[left], axis=1, dtype=np.int64) > turn[:, None]).argmax(axis=1)
        chosen = by_turns if attempt % 2 else nearest[left]
        for zone in np.unique(chosen).tolist():
            costs = np.where(allowed[:, zone], node_cost, np.inf)
            corridors = _corridors(graph, costs, labels == zone, left[chosen == zone])
            labels[corridors] = zone
            node_cost[corridors] *= 2
    return _grown_in_reach(graph, allowed, main_pieces(graph, labels))


def _grown_in_reach(graph: Graph, allowed: Flags, cores: Ints) -> Ints:
    """Breadth first, with each zone taking only the nodes that it may."""
    labels = cores.copy()
    is_open = labels[graph.head] < 0
    tail, head = tails(graph)[is_open], graph.head[is_open]
    while True:
        arcs = np.flatnonzero(labels[tail] >= 0)
        taking = arcs[allowed[head[arcs], labels[tail[arcs]]]]
        if len(taking) == 0:
            return labels
        labels[head[taking]] = labels[tail[taking]]
        is_open = labels[head] < 0
        tail, head = tail[is_open], head[is_open]


def _corridors(graph: Graph, node_cost: Floats, in_zone: Flags, ends: Ints) -> Ints:
    """The nodes of the cheapest paths from a zone to those `ends` that have one."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n = len(node_cost)
    indices, indptr = graph.head.astype(np.int32), graph.offsets.astype(np.int32)
    lengths = csr_array((node_cost[graph.head], indices, indptr), (n, n))
    distance, predecessor, _ = dijkstra(
        lengths, indices=np.flatnonzero(in_zone), min_only=True, return_predecessors=True
    )
    on_path = np.zeros(n, np.bool_)
    nodes = ends[np.isfinite(distance[ends])]
    while len(nodes):
        on_path[nodes] = True
        nodes = predecessor[nodes]
        nodes = nodes[nodes >= 0]
        nodes = nodes[~on_path[nodes]]
    return np.flatnonzero(on_path & ~in_zone)
