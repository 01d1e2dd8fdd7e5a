"""The optimal hierarchy, by dynamic programming over subsets in O(3^n) time.

Subsets are bit masks. The best cost of a set is its own length plus the best costs of the two
parts of its best split.
"""

import numpy as np

from squarepants._runtime import progress, threads
from squarepants._runtime.jit import kernel, routine
from squarepants._runtime.vectors import lowest_bit
from squarepants._structures.arrays import Floats, Ints

EXACT_LIMIT = 20

SUBSETS_PER_CALL = 1 << 11


def check_exact_size(count: int, things: str) -> None:
    if count > EXACT_LIMIT:
        raise ValueError(
            f"method='exact' takes time 3^n and is limited to {EXACT_LIMIT} {things}, "
            f"but there are {count}. Use method='refined'."
        )


def optimal_tree(lengths: Floats, cuts: Ints | None = None) -> tuple[Ints, float]:
    """The children and cost of the best hierarchy, given the length of every subset.

    With `cuts`, rows of two disjoint masks, a set is split only by a row that covers it, unless no
    row does.
    """
    n = len(lengths).bit_length() - 1
    cost = lengths.copy()
    part = np.zeros(len(lengths), np.int64)
    allowed = np.empty((0, 2), np.int64) if cuts is None else cuts
    with progress.stage("subsets", len(cost)) as advance:
        for start, stop in threads.spans(len(cost), SUBSETS_PER_CALL):
            solve_subsets(cost, part, allowed, start, stop)
            advance(stop - start)
    children: list[tuple[int, int]] = []

    def build(subset: int) -> int:
        if subset.bit_count() == 1:
            return subset.bit_length() - 1
        children.append((build(int(part[subset])), build(subset ^ int(part[subset]))))
        return n + len(children) - 1

    build(len(cost) - 1)
    return np.array(children, np.int64).reshape(-1, 2), float(cost[-1])


@kernel
def solve_subsets(cost: Floats, part: Ints, cuts: Ints, start: int, stop: int) -> None:
    """Turn the lengths in ``cost[start:stop]`` into best costs, recording a part of each split."""
    for subset in range(start, stop):
        rest = subset & (subset - 1)
        if rest == 0:
            continue
        least, chosen = np.inf, 0
        for cut in range(len(cuts)):
            low, high = subset & cuts[cut, 0], subset & cuts[cut, 1]
            if low and high and low | high == subset and cost[low] + cost[high] < least:
                least, chosen = cost[low] + cost[high], low
        if chosen == 0:
            least, chosen = cheapest_split(cost, subset, rest)
        cost[subset] += least
        part[subset] = chosen


@routine
def cheapest_split(cost: Floats, subset: int, rest: int) -> tuple[float, int]:
    """The cost and the part of the best way to take a part of `rest` out of `subset`."""
    least, chosen, part = np.inf, rest, rest
    while part > 0:
        # Unsigned indices spare the innermost loop a test for negative ones.
        both = cost[np.uint64(part)] + cost[np.uint64(subset ^ part)]
        chosen = part if both < least else chosen
        least = both if both < least else least
        part = (part - 1) & rest
    return least, chosen


@routine
def reshape_treelet(
    children: Ints, first: int, leaves: Ints, clusters: Ints, count: int, part: Ints, masks: Ints
) -> None:
    """Give `count` leaves the tree in `part`, reusing the nodes `clusters`, root first.

    Node v has its children in row ``v − first``.
    """
    masks[0] = (1 << count) - 1
    taken = 1
    for i in range(count - 1):
        for side in range(2):
            mask = part[masks[i]] if side == 0 else masks[i] ^ part[masks[i]]
            if mask & (mask - 1):
                child, masks[taken] = clusters[taken], mask
                taken += 1
            else:
                child = leaves[lowest_bit(mask)]
            children[clusters[i] - first, side] = child
