"""Improve a block by rebuilding small parts of its tree optimally.

A *treelet* is a node and its longest descendants, down to a fixed number of leaves. The subset
recurrence finds the best tree on those leaves among the trees with disjoint siblings. What lies
above and below is untouched, so the whole stays valid and only gets shorter.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.support import apart, perimeter, union
from squarepants._hierarchy.euclidean.block import BLOCK, GAPS, Block, join, list_clusters
from squarepants._hierarchy.subsets import cheapest_split, reshape_treelet
from squarepants._runtime.jit import routine
from squarepants._runtime.vectors import aligned_table, load, save
from squarepants._structures.arrays import Floats, Ints


class Treelet(NamedTuple):
    """`support`, `cost` and `part` are indexed by subsets of the leaves, as bit masks."""

    leaves: Ints
    clusters: Ints
    masks: Ints
    support: Floats
    cost: Floats
    part: Ints
    listed: Ints
    settled: Floats  # for each node, the length of the last treelet that was solved there


def new_treelet(leaves: int) -> Treelet:
    return Treelet(
        leaves=np.empty(leaves, np.int64),
        clusters=np.empty(leaves, np.int64),
        masks=np.empty(leaves, np.int64),
        support=aligned_table(1 << leaves),
        cost=np.empty(1 << leaves),
        part=np.empty(1 << leaves, np.int64),
        listed=np.empty(BLOCK, np.int64),
        settled=np.empty(2 * BLOCK),
    )


@routine
def restructure(block: Block, root: int, treelet: Treelet, passes: int) -> None:
    """Rebuild every treelet, from the bottom up, up to `passes` times."""
    width = len(treelet.leaves)
    for node in range(2 * BLOCK):
        treelet.settled[node] = 0
    for _ in range(passes):
        for i in range(list_clusters(block, root, treelet.listed) - 1, -1, -1):
            node = treelet.listed[i]
            if block.size[node] < width and node != root:
                continue
            count, current = _grow(block, node, treelet)
            if current != treelet.settled[node]:
                treelet.settled[node] = current
                if _improves(block, treelet, count, current):
                    _rebuild(block, treelet, count)


@routine
def _grow(block: Block, node: int, treelet: Treelet) -> tuple[int, float]:
    """Choose the treelet at `node`; return its number of leaves and the length of its clusters."""
    leaves = treelet.leaves
    leaves[0] = node
    count, length = 1, 0.0
    while count < min(len(leaves), block.size[node]):
        longest, most = 0, -np.inf
        for i in range(count):
            if leaves[i] >= BLOCK and block.length[leaves[i]] > most:
                longest, most = i, block.length[leaves[i]]
        opened = treelet.clusters[count - 1] = leaves[longest]
        leaves[longest], leaves[count] = block.children[opened, 0], block.children[opened, 1]
        count, length = count + 1, length + most
    return count, length


@routine
def _improves(block: Block, treelet: Treelet, count: int, current: float) -> bool:
    """Solve the treelet, at first with no care for overlaps, which is faster and mostly enough."""
    for careful in range(2):
        if _solve(block, treelet, count, careful > 0) >= current * (1 - 1e-12):
            return False
        if _is_disjoint(block, treelet, count):
            break
    return True


@routine
def _solve(block: Block, treelet: Treelet, count: int, careful: bool) -> float:
    table, cost = treelet.support, treelet.cost
    for i in range(count):
        top = 1 << i
        leaf = load(block.support, treelet.leaves[i])
        save(table, top, leaf)
        cost[top] = 0.0
        for rest in range(1, top):
            subset = top + rest
            whole = union(leaf, load(table, rest))
            save(table, subset, whole)
            least, chosen = cheapest_split(cost, subset, rest)
            if careful and not _are_apart(block, table, subset, chosen):
                least, part = np.inf, rest
                while part > 0:
                    both = cost[part] + cost[subset ^ part]
                    if both < least and _are_apart(block, table, subset, part):
                        least, chosen = both, part
                    part = (part - 1) & rest
            cost[subset], treelet.part[subset] = least + perimeter(whole), chosen
    return cost[(1 << count) - 1]


@routine
def _is_disjoint(block: Block, treelet: Treelet, count: int) -> bool:
    """Whether all siblings are apart in the tree that was found."""
    masks, taken = treelet.masks, 1
    masks[0] = (1 << count) - 1
    for i in range(count - 1):
        part = treelet.part[masks[i]]
        if not _are_apart(block, treelet.support, masks[i], part):
            return False
        for _ in range(2):
            masks[taken] = part = masks[i] ^ part
            taken += part & (part - 1) > 0
    return True


@routine
def _are_apart(block: Block, table: Floats, subset: int, part: int) -> bool:
    return apart(load(table, part), load(table, subset ^ part), load(block.support, GAPS))


@routine
def _rebuild(block: Block, treelet: Treelet, count: int) -> None:
    clusters = treelet.clusters
    reshape_treelet(block.children, 0, treelet.leaves, clusters, count, treelet.part, treelet.masks)
    for i in range(count - 2, -1, -1):
        node = clusters[i]
        join(block, node, block.children[node, 0], block.children[node, 1])
