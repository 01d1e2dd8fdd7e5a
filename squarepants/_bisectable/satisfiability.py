"""Decide exactly whether a graph has a bisectable cover, with the SAT solver CaDiCaL.

At every level each vertex points along exactly one edge. An edge of a lower level is pointed along
from one end, an edge of this level from both, and no other edge at all. A tree of lower edges has
one vertex more than it has edges, so exactly one edge of this level leaves it, for another tree.
"""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from squarepants._runtime.messages import require
from squarepants._structures.arrays import Ints

_CONFLICTS_PER_CALL = 2000
_PAIRWISE = 6

Clause = list[int]


def decide(n: int, ends: Ints, i: int, tick: Callable[[], None]) -> list[int] | None:
    """The edges of a cover of a simple graph, or None."""
    solvers, fresh = require("pysat.solvers", extra="solver"), itertools.count(1)
    lower = [next(fresh)] * len(ends)
    # On the main thread, the solver would meet Ctrl-C by jumping out of its own code.
    with solvers.Cadical195(bootstrap_with=[[-1]]) as solver, ThreadPoolExecutor(1) as pool:
        for _ in range(i):  # a level that is impossible shows soonest without those above it
            used = [next(fresh) for _ in lower]
            for count, clause in enumerate(_level(n, ends, lower, used, fresh)):
                solver.add_clause(clause)
                if count % 4096 == 0:
                    tick()
            possible = None
            while possible is None:
                tick()
                solver.conf_budget(_CONFLICTS_PER_CALL)
                possible = pool.submit(solver.solve_limited).result()
            if not possible:
                return None
            lower = used
        model = solver.get_model()
    return [edge for edge, variable in enumerate(lower) if model[variable - 1] > 0]


def _level(
    n: int, ends: Ints, lower: list[int], used: list[int], fresh: Iterator[int]
) -> Iterator[Clause]:
    """`lower` says of each edge that its level is below this one; `used`, that it is not above."""
    pointers: list[list[int]] = [[] for _ in range(n)]
    for (a, b), old, chosen in zip(ends.tolist(), lower, used, strict=True):
        there, back = next(fresh), next(fresh)
        pointers[a].append(there)
        pointers[b].append(back)
        yield from ([-there, chosen], [-back, chosen], [-chosen, there, back])
        yield from ([-old, chosen], [-old, -there, -back])
        yield from ([old, -chosen, there], [old, -chosen, back])
    for choices in pointers:
        yield choices
        while len(choices) > _PAIRWISE:  # one new variable stands for a few of them
            few, summary = choices[-3:], next(fresh)
            yield from ([-x, -y] for x, y in itertools.combinations([*few, -summary], 2))
            choices = [summary, *choices[:-3]]
        yield from ([-x, -y] for x, y in itertools.combinations(choices, 2))
