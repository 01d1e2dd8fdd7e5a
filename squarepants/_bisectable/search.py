"""Cover a graph with disjoint i-bisectable subtrees, which is NP-complete from i = 2 on.

A cover is a perfect matching, then one in the graph with those edges contracted, and so on i times.
Any matching may lead to a dead end, so a few are tried at random before a SAT solver decides.
"""

import math
import time
from collections.abc import Callable
from random import Random

import numpy as np

from squarepants._bisectable.matching import perfect_matching
from squarepants._bisectable.satisfiability import decide
from squarepants._inputs.checks import check_integer, check_number
from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import components
from squarepants._structures.groups import groups_of

_ATTEMPTS = 30


def find_cover(n: int, ends: Ints, i: int, time_limit: float | None) -> Ints | None:
    """The edges of a cover, as indices into `ends`; or None if there is none."""
    i, tick = check_integer("i", i, 0), _timer(time_limit)
    if n == 0 or i == 0:
        return np.empty(0, np.int64)
    part = components(ends, n)
    if i >= n.bit_length() or (np.bincount(part) % 2**i).any():
        return None
    simple = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)[1]
    simple = simple[ends[simple, 0] != ends[simple, 1]]
    rows, offsets = groups_of(part[ends[simple, 0]])
    cover = []
    for edges in np.split(simple[rows], offsets[1:-1]):
        vertices, local = np.unique(ends[edges].ravel(), return_inverse=True)
        chosen = _cover_connected(len(vertices), local.reshape(-1, 2), i, tick)
        if chosen is None:
            return None
        cover.append(edges[chosen])
    return np.concatenate(cover)


def _timer(time_limit: float | None) -> Callable[[], None]:
    limit = math.inf if time_limit is None else check_number("time_limit", time_limit, 0)
    start = time.monotonic()

    def tick() -> None:
        if time.monotonic() - start >= limit:
            raise TimeoutError(
                f"The search was undecided after time_limit={limit:g} seconds: there may or may "
                "not be a solution. Allow more time."
            )

    return tick


def _cover_connected(n: int, ends: Ints, i: int, tick: Callable[[], None]) -> list[int] | None:
    random = Random(0)
    for _ in range(_ATTEMPTS):
        chosen, levels = _match_and_contract(n, ends, i, random, tick)
        if levels == i:
            return chosen
        if levels == 0 or len(ends) == n - 1:  # no choice was made: a tree has one matching at most
            return None
    return decide(n, ends, i, tick)


def _match_and_contract(
    n: int, ends: Ints, i: int, random: Random, tick: Callable[[], None]
) -> tuple[list[int], int]:
    """The edges chosen, and how many levels they complete."""
    edges = [(a, b, edge) for edge, (a, b) in enumerate(ends.tolist())]
    chosen: list[int] = []
    random.shuffle(edges)
    for level in range(i):
        tick()
        joining: list[dict[int, int]] = [{} for _ in range(n >> level)]
        for a, b, edge in edges:
            joining[a][b] = joining[b][a] = edge
        mate = perfect_matching([list(others) for others in joining], tick)
        if mate is None:
            return chosen, level
        merged = [0] * len(mate)
        for pair, vertex in enumerate(v for v in range(len(mate)) if v < mate[v]):
            merged[vertex] = merged[mate[vertex]] = pair
            chosen.append(joining[vertex][mate[vertex]])
        edges = [(merged[a], merged[b], edge) for a, b, edge in edges if mate[a] != b]
    return chosen, i
