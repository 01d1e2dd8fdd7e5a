"""The last resort for a small graph: list every district that would do, and cover it with those.

Annealing fails only where balanced districts are rare, which is just when listing them is quick.
Sets of nodes are bit masks.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._zones.solvers.multilevel.graph import Graph

MOST_NODES = 40
_MOST_STEPS = 300_000


class OutOfSteps(Exception):
    """The listing was given up, and so proves nothing."""


def cover_exactly(graph: Graph, zones: int, least: float, most: float) -> Ints | None:
    """The labels of least border within the bounds; None if there are none."""
    n, loads, steps = len(graph.loads), graph.loads[:, 0].tolist(), iter(range(_MOST_STEPS))
    arcs = list(zip(graph.head.tolist(), graph.price.tolist(), strict=True))
    around = [arcs[graph.offsets[node] : graph.offsets[node + 1]] for node in range(n)]
    beside = [sum(1 << head for head, _ in own) for own in around]

    def step() -> None:
        if next(steps, None) is None:
            raise OutOfSteps

    def grow(
        members: int, load: float, border: float, edge: int, barred: int
    ) -> Iterator[tuple[int, float]]:
        """Each connected superset once, by taking a node on the edge or barring it."""
        if least <= load <= most:
            yield members, border
        while edge := edge & ~barred:
            step()
            node = edge.bit_length() - 1
            barred |= 1 << node
            if load + loads[node] <= most:
                more = sum(-price if members >> head & 1 else price for head, price in around[node])
                yield from grow(
                    members | 1 << node,
                    load + loads[node],
                    border + more,
                    edge | beside[node],
                    barred,
                )

    @functools.cache
    def districts_from(first: int) -> list[tuple[int, float]]:
        girth = sum(price for _, price in around[first])
        return list(grow(1 << first, loads[first], girth, beside[first], (2 << first) - 1))

    @functools.cache
    def cover(left: int, count: int) -> tuple[float, tuple[int, ...]]:
        if left == 0 or count == 0:
            return (0.0 if left == count else math.inf), ()
        best: tuple[float, tuple[int, ...]] = math.inf, ()
        for members, border in districts_from((left & -left).bit_length() - 1):
            step()
            if members & left == members:
                rest, others = cover(left ^ members, count - 1)
                best = min(best, (border + rest, (members, *others)))
        return best

    border, districts = cover((1 << n) - 1, zones)
    if border == math.inf:
        return None
    return (np.array(districts, np.int64)[:, None] >> np.arange(n, dtype=np.int64) & 1).argmax(
        axis=0
    )
