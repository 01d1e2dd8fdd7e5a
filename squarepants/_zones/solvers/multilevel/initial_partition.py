"""First districts: part the graph along spanning trees again and again, as the paper does."""

import math

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.solvers.multilevel.graph import Graph
from squarepants._zones.solvers.multilevel.random_state import Dice, generator
from squarepants._zones.solvers.multilevel.spanning_tree import (
    Region,
    draw_tree,
    gather,
    new_region,
)

_TREES, _DRAWN = 24, 100_000
"""The most trees that are drawn for a split, and about the most nodes in all of them."""

_IMBALANCE = 30.0
"""A split whose sides miss their shares by a district in this many counts as twice as long."""

_PATIENCE = 60
"""How many times over the graph may be gathered, before splits count as hopelessly lopsided."""


def first_districts(graph: Graph, aims: Floats, dice: Dice) -> Ints:
    """A region that is to make districts a..b has the label a until it is split."""
    zones = len(aims)
    order, sums = np.arange(zones, dtype=np.int64), np.arange(zones + 1, dtype=np.float64)
    if np.ptp(aims) > 0:
        order = generator(dice).permutation(zones)
        np.cumsum(aims[order] / aims.max(), out=sums[1:])
    labels, region = np.zeros(len(graph.loads), np.int64), new_region(graph)
    side = np.empty_like(labels)
    waiting, patience = [(0, zones)], _PATIENCE * len(labels)
    while waiting:
        threads.checkpoint()
        node, count = waiting.pop()
        if count > 1:
            stays, goes, share, size = _split(
                graph, labels, node, count, sums, patience > 0, region, side, dice
            )
            patience -= size
            waiting += [(stays, count - share), (goes, share)] if share else []
    return order[labels]


@kernel
def _split(
    graph: Graph,
    labels: Ints,
    start: int,
    zones: int,
    sums: Floats,
    patient: bool,
    region: Region,
    side: Ints,
    dice: Dice,
) -> tuple[int, int, int, int]:
    """Return a node of each side, the districts that the second gets, and the region's size."""
    own = labels[start]
    count, edges = gather(graph, labels, start, own, region)
    if not patient:  # nothing hangs on the nodes that the search reached last
        for i in range(1, zones):
            labels[region.nodes[count - i]] = own + i
        return start, start, 0, count
    least, share, size = np.inf, 0, 0
    for _ in range(max(min(_TREES, _DRAWN // count), 2)):
        draw_tree(graph, labels, region, count, edges, 1.0, dice)
        score, step, districts = _best_edge(region, count, sums[own : own + zones + 1])
        if score < least:
            least, share, size = score, districts, region.size[step]
            for i in range(size):
                side[i] = region.nodes[region.walk[step + i]]
    for i in range(size):
        labels[side[i]] = own + zones - share
    return start, side[0], share, count


@routine
def _best_edge(region: Region, count: int, sums: Floats) -> tuple[float, int, int]:
    """`sums` holds the running total of the districts' aims. A subtree gets the last few."""
    best, zones, loads = (np.inf, 1, 1), len(sums) - 1, region.load.shape[1]
    whole = sums[zones] - sums[0]
    for step in range(1, count):
        size, low, high = region.size[step], 1.0, 0.0
        for j in range(loads):
            part = (
                region.load[step, j] / region.load[0, j] if region.load[0, j] > 0 else size / count
            )
            low, high = min(low, part), max(high, part)
        due = whole * ((low + high) / 2)
        share = int(due * (zones / whole) + 0.5)
        while share < zones and sums[zones] - (sums[-1 - share] + sums[-2 - share]) / 2 < due:
            share += 1
        while share > 0 and sums[zones] - (sums[-1 - share] + sums[-share]) / 2 > due:
            share -= 1
        share = max(min(share, zones - 1, size), 1, zones - (count - size))
        smaller = min(share, zones - share)
        error = abs(due - (sums[zones] - sums[zones - share])) * (zones / whole)
        error = (error + zones * (high - low) / 2) / math.sqrt(smaller)
        score = (region.border[step] + 1e-3) / math.sqrt(smaller) * (1 + (_IMBALANCE * error) ** 2)
        if score + error < best[0]:
            best = (score + error, step, share)
    return best
