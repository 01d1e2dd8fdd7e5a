"""The paper's clustering of a tree: expand it to degree 3, then split at the most balanced edge.

Each piece is rooted, and every vertex knows the load hanging from it: the length, and the number
of points, which breaks the ties that zero weights leave. The search walks from the root towards
the heavier side, taking the root along, so a cut leaves both pieces rooted at its ends with all
loads correct. Nothing is rescanned, and no load comes from a subtraction, which would lose light
edges beside heavy ones.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime import progress, threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Adjacency, Edges, adjacency_of

Load = tuple[float, int]

_WORTHWHILE = 0.19
"""An edge and a side that make less of the whole than this cannot beat a split of 1 to 2."""


class Expanded(NamedTuple):
    """T*: vertices below `points` are real and the rest are copies. An unused slot holds −1."""

    points: int
    neighbour: Ints
    weight: Floats
    length: Floats
    held: Ints


class Split(NamedTuple):
    children: Ints
    lengths: Floats  # of each cluster's subtree of T*, which is what the paper's lemma bounds
    roots: Ints  # the top node of each tree of the forest


def split_forest(
    forest: Edges, n: int, adjacency: Adjacency | None = None, *, gaps: bool = False
) -> Split:
    """Cluster each tree. A vertex's copies keep its edges in the order of `adjacency`.

    With `gaps`, a heavy edge is taken instead of the most balanced, where that promises less cost.
    """
    if adjacency is None:
        # Light edges together: a cluster that lacks the hub has to connect through its lightest.
        order = np.argsort(forest.weights, kind="stable")
        forest = Edges(forest.ends[order], forest.weights[order])
        adjacency = adjacency_of(forest.ends, n)
    size = n + int(np.maximum(np.diff(adjacency.offsets) - 3, 0).sum())
    tree = Expanded(
        n,
        np.full((size, 3), -1, np.int64),
        np.zeros((size, 3)),
        np.zeros(size),
        np.zeros(size, np.int64),
    )
    _expand(adjacency, forest.weights, tree)
    rows = len(forest.weights)
    # Rows beyond the last cluster receive the roots.
    children = np.empty((n, 2), np.int64)
    lengths = np.empty(rows)
    pieces = np.empty((n, 2), np.int64)
    trail = np.empty(size if gaps else 0, np.int64)
    waiting = _weigh(tree, pieces, rows)
    with progress.stage("splitting", rows) as advance:
        for start, stop in reversed(threads.spans(rows, 8 * threads.GRAIN) or [(0, 0)]):
            waiting = _split(tree, pieces, waiting, children.ravel(), lengths, trail, start, stop)
            advance(stop - start)
    return Split(children[:rows], lengths, children[rows:, 0].copy())


@kernel
def _expand(adjacency: Adjacency, weights: Floats, tree: Expanded) -> None:
    """Hang each vertex's first edge from it, and the rest from two balanced trees of copies."""
    holder = np.full(len(weights), -1, np.int64)
    stack = np.empty((64, 3), np.int64)
    copies = tree.points
    for vertex in range(tree.points):
        first = adjacency.offsets[vertex]
        last = adjacency.offsets[vertex + 1]
        if first == last:
            continue
        _put(stack, 0, vertex, first, first + 1)
        _put(stack, 1, vertex, first + 1, (first + last + 1) // 2)
        _put(stack, 2, vertex, (first + last + 1) // 2, last)
        height = 3
        while height > 0:
            height -= 1
            above, lo, hi = stack[height, 0], stack[height, 1], stack[height, 2]
            if hi - lo > 1:
                _link(tree, above, copies, 0.0)
                _put(stack, height, copies, lo, (lo + hi) // 2)
                _put(stack, height + 1, copies, (lo + hi) // 2, hi)
                height, copies = height + 2, copies + 1
            elif hi > lo:
                edge = adjacency.edge[lo]
                if holder[edge] >= 0:
                    _link(tree, holder[edge], above, weights[edge])
                holder[edge] = above


@routine
def _put(stack: Ints, slot: int, above: int, lo: int, hi: int) -> None:
    stack[slot, 0], stack[slot, 1], stack[slot, 2] = above, lo, hi


@routine
def _slot_of(tree: Expanded, vertex: int, neighbour: int) -> int:
    slot = 0
    while tree.neighbour[vertex, slot] != neighbour:
        slot += 1
    return slot


@routine
def _link(tree: Expanded, a: int, b: int, weight: float) -> None:
    for vertex, other in ((a, b), (b, a)):
        slot = _slot_of(tree, vertex, -1)
        tree.neighbour[vertex, slot], tree.weight[vertex, slot] = other, weight


@routine
def _unlink(tree: Expanded, a: int, b: int) -> None:
    tree.neighbour[a, _slot_of(tree, a, b)] = tree.neighbour[b, _slot_of(tree, b, a)] = -1


@routine
def _reload(tree: Expanded, vertex: int, parent: int) -> Load:
    """Recompute what hangs from a vertex, on all sides but its parent's."""
    length, count = 0.0, int(vertex < tree.points)
    for slot in range(3):
        below = tree.neighbour[vertex, slot]
        if below >= 0 and below != parent:
            length += tree.weight[vertex, slot] + tree.length[below]
            count += tree.held[below]
    tree.length[vertex], tree.held[vertex] = length, count
    return length, count


@kernel
def _weigh(tree: Expanded, pieces: Ints, rows: int) -> int:
    """Root and load every tree. A piece is its root, and where in `children` its id will go."""
    size = len(tree.held)
    order = np.empty(size, np.int64)
    parent = np.full(size, -1, np.int64)
    trees = 0
    for root in range(tree.points):
        if parent[root] >= 0:
            continue
        order[0], reached, done = root, 1, 0
        while done < reached:
            vertex, done = order[done], done + 1
            for slot in range(3):
                below = tree.neighbour[vertex, slot]
                if below >= 0 and below != parent[vertex]:
                    order[reached], parent[below] = below, vertex
                    reached += 1
        for i in range(reached - 1, -1, -1):
            _reload(tree, order[i], parent[order[i]])
        pieces[trees, 0], pieces[trees, 1] = root, 2 * (rows + trees)
        trees += 1
    return trees


@kernel
def _split(
    tree: Expanded,
    pieces: Ints,
    waiting: int,
    slots: Ints,
    lengths: Floats,
    trail: Ints,
    start: int,
    stop: int,
) -> int:
    """Fill the rows from `stop` down to `start`; return how many pieces still wait."""
    row = stop
    while waiting > 0:
        root, slot = pieces[waiting - 1, 0], pieces[waiting - 1, 1]
        if tree.held[root] == 1:
            slots[slot] = root
            waiting -= 1
        elif row == start:
            break
        else:
            row -= 1
            slots[slot], lengths[row] = tree.points + row, tree.length[root]
            near, far = _most_balanced_edge(tree, root)
            if len(trail):
                near, far = _most_telling_edge(tree, near, far, trail)
            _unlink(tree, near, far)
            pieces[waiting - 1, 0], pieces[waiting - 1, 1] = _prune(tree, near), 2 * row
            pieces[waiting, 0], pieces[waiting, 1] = _prune(tree, far), 2 * row + 1
            waiting += 1
    return waiting


@routine
def _most_balanced_edge(tree: Expanded, vertex: int) -> tuple[int, int]:
    previous = -1
    while True:
        heaviest, most = -1, (-1.0, 0)
        for slot in range(3):
            other = tree.neighbour[vertex, slot]
            if other >= 0:
                branch = (tree.weight[vertex, slot] + tree.length[other], tree.held[other])
                if branch > most:
                    heaviest, most = other, branch
        rest = _reload(tree, vertex, heaviest)
        if heaviest == previous or (tree.length[heaviest], tree.held[heaviest]) <= rest:
            return vertex, heaviest
        previous, vertex = vertex, heaviest


@routine
def _most_telling_edge(tree: Expanded, near: int, far: int, trail: Ints) -> tuple[int, int]:
    """The edge that leaves the least A log A + B log B + w log w, given the most balanced one.

    An edge is paid for once at each level that holds it, so a piece of length A costs about
    A log A, and an edge of weight w that is cut now costs no more. To beat the balanced edge, an
    edge and what hangs on it must be a good part of the whole, so only a few paths are searched.
    """
    weight = tree.weight[near, _slot_of(tree, near, far)]
    total = tree.length[near] + weight + tree.length[far]
    if total == 0:
        return near, far
    least = _unevenness(tree.length[far], weight, total) - 1e-9
    best = (far, near)
    for start, behind in ((near, far), (far, near)):
        trail[start] = behind  # each vertex's way back to the balanced edge
        vertex, slot = start, 0
        while vertex != behind:
            if slot == 3:
                vertex, slot = trail[vertex], _slot_of(tree, trail[vertex], vertex) + 1
                continue
            below, weight = tree.neighbour[vertex, slot], tree.weight[vertex, slot]
            if (
                below < 0
                or below == trail[vertex]
                or tree.length[below] + weight < _WORTHWHILE * total
            ):
                slot += 1
                continue
            score = _unevenness(tree.length[below], weight, total)
            if score < least:
                least, best = score, (below, vertex)
            trail[below], vertex, slot = vertex, below, 0
    # Carry the root there. The loads on the way depend on each other, so the trail is reversed.
    ahead, vertex = best
    while vertex != near and vertex != far:
        behind = trail[vertex]
        trail[vertex], ahead, vertex = ahead, vertex, behind
    trail[vertex] = ahead
    while vertex != best[0]:
        _reload(tree, vertex, trail[vertex])
        vertex = trail[vertex]
    return best[1], best[0]


@routine
def _unevenness(side: float, weight: float, total: float) -> float:
    score = 0.0
    for share in (side / total, weight / total, 1 - side / total - weight / total):
        score += share * math.log(share) if share > 0 else 0.0
    return score


@routine
def _prune(tree: Expanded, root: int) -> int:
    """Drop copies that a cut left dangling, so that every leaf is a real point."""
    while root >= tree.points:
        degree, only = 0, -1
        for slot in range(3):
            if tree.neighbour[root, slot] >= 0:
                degree, only = degree + 1, tree.neighbour[root, slot]
        if degree > 1:
            break
        _unlink(tree, root, only)
        root = only
    return root
