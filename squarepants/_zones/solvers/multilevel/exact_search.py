"""The last resort for a small graph: list every feasible zone, and find the best exact cover.

Annealing fails only where feasible zones are rare, which is just when listing them is quick.
Sets of nodes are bit masks.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._zones.solvers.multilevel.graph import Graph

MAX_EXACT_NODES = 40
_MAX_STEPS = 300_000


class OutOfSteps(Exception):
    """The search was given up, and so proves nothing."""


def cover_exactly(graph: Graph, zones: int, least: float, most: float) -> Ints | None:
    """The labels of least edge cut within the bounds; None if there are none."""
    n, loads = len(graph.loads), graph.loads[:, 0].tolist()
    arcs = list(zip(graph.head.tolist(), graph.edge_weight.tolist(), strict=True))
    arcs_from = [arcs[graph.offsets[node] : graph.offsets[node + 1]] for node in range(n)]
    neighbours = [sum(1 << head for head, _ in own) for own in arcs_from]
    steps = 0

    def count_step() -> None:
        nonlocal steps
        steps += 1
        if steps > _MAX_STEPS:
            raise OutOfSteps

    def supersets(
        members: int, load: float, cut: float, frontier: int, barred: int
    ) -> Iterator[tuple[int, float]]:
        """Each feasible connected one with its cut, once: a frontier node is taken or barred."""
        if least <= load <= most:
            yield members, cut
        while frontier := frontier & ~barred:
            count_step()
            node = frontier.bit_length() - 1
            barred |= 1 << node
            if load + loads[node] <= most:
                cut_delta = sum(
                    -weight if members & (1 << head) else weight for head, weight in arcs_from[node]
                )
                yield from supersets(
                    members | (1 << node),
                    load + loads[node],
                    cut + cut_delta,
                    frontier | neighbours[node],
                    barred,
                )

    @functools.cache
    def zones_from(lowest: int) -> list[tuple[int, float]]:
        """The feasible zones whose lowest node is this."""
        weighted_degree = sum(weight for _, weight in arcs_from[lowest])
        barred = (1 << (lowest + 1)) - 1
        return list(
            supersets(1 << lowest, loads[lowest], weighted_degree, neighbours[lowest], barred)
        )

    @functools.cache
    def cover(uncovered: int, count: int) -> tuple[float, tuple[int, ...]]:
        """The least sum of cuts of so many zones, and those zones."""
        if uncovered == 0 and count == 0:
            return 0.0, ()
        best: tuple[float, tuple[int, ...]] = math.inf, ()
        if uncovered == 0 or count == 0:
            return best
        lowest = (uncovered & -uncovered).bit_length() - 1
        for members, cut in zones_from(lowest):
            count_step()
            if members & uncovered == members:
                other_cuts, other_zones = cover(uncovered ^ members, count - 1)
                best = min(best, (cut + other_cuts, (members, *other_zones)))
        return best

    total_cut, masks = cover((1 << n) - 1, zones)
    if total_cut == math.inf:
        return None
    is_member = (np.array(masks, np.int64)[:, None] >> np.arange(n, dtype=np.int64)) & 1
    return is_member.argmax(axis=0)
