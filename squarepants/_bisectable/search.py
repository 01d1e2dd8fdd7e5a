"""Cover a graph with disjoint i-bisectable subtrees, which is NP-complete from i = 2 on.

A cover is a perfect matching, then one in the graph with those edges contracted, and so on i times.
Any matching may lead to a dead end, so a few are tried at random before a SAT solver decides.
Each block of the graph is searched alone.
"""

import math
import time
from collections.abc import Callable
from random import Random

import numpy as np

from squarepants._bisectable.blocks import BiconnectedComponent, find_blocks
from squarepants._bisectable.matching import perfect_matching
from squarepants._bisectable.satisfiability import decide
from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import components
from squarepants._validation.checks import check_integer, check_number

_ATTEMPTS = 30
_EDGES_PER_TICK = 1 << 15


def find_trees(n: int, ends: Ints, i: int, time_limit: float | None) -> tuple[Ints, Ints] | None:
    """`find_cover`, with the tree of each vertex."""
    chosen = find_cover(n, ends, i, time_limit)
    return None if chosen is None else (chosen, components(ends[chosen], n))


def find_cover(n: int, ends: Ints, i: int, time_limit: float | None) -> Ints | None:
    """The edges of a cover, as indices into `ends`; or None if there is none."""
    i, tick = check_integer("i", i, 0), _timer(time_limit)
    if n == 0 or i == 0:
        return np.empty(0, np.int64)
    part = components(ends, n)
    if i >= n.bit_length() or (np.bincount(part) % 2**i).any():
        return None
    simple = np.unique(np.sort(ends, axis=1) @ (n, 1), return_index=True)[1]
    simple = simple[ends[simple, 0] != ends[simple, 1]]
    whole = BiconnectedComponent(simple, ends[simple], [0] * n)
    for attempt in range(min(_ATTEMPTS, 2)):  # an easy graph is not worth taking apart
        found, levels = _match_and_contract(whole, i, Random(attempt), tick)
        if levels in (0, i):
            return simple[found] if levels else None
    if (blocks := find_blocks(n, whole.ends, i, tick)) is None:
        return None
    cover = []
    for block in sorted(blocks, key=lambda block: len(block.edges)):  # the quickest may refute
        if (chosen := _cover_block(block, i, tick)) is None:
            return None
        cover.append(simple[block.edges[chosen]])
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


def _cover_block(block: BiconnectedComponent, i: int, tick: Callable[[], None]) -> list[int] | None:
    if len(block.edges) == 1:  # a bridge, whose sizes were checked
        return [] if block.booked[0] == (1 << i) - 1 else [0]
    random = Random(0)
    for _ in range(_ATTEMPTS):
        chosen, levels = _match_and_contract(block, i, random, tick)
        if levels == i:
            return chosen
        if levels == 0:  # no choice was made
            return None
    return decide(block, i, tick)


def _match_and_contract(
    block: BiconnectedComponent, i: int, random: Random, tick: Callable[[], None]
) -> tuple[list[int], int]:
    """The edges chosen, and how many levels they complete."""
    order = np.random.default_rng(random.getrandbits(64)).permutation(len(block.ends))
    edges = np.column_stack([block.ends[order], order])
    booked = np.array(block.booked, np.int64)
    chosen: list[int] = []
    for level in range(i):
        # A booked cluster is its own mate, and two that are booked at one later level stay apart.
        masks = booked[edges[:, :2]]
        free = np.flatnonzero(booked & 1 == 0)
        usable = edges[((masks[:, 0] | masks[:, 1]) & 1 == 0) & (masks[:, 0] & masks[:, 1] == 0)]
        if len(free) < len(booked):
            usable[:, :2] = np.searchsorted(free, usable[:, :2])
        joining: list[dict[int, int]] = [{} for _ in range(len(free))]
        for start in range(0, len(usable), _EDGES_PER_TICK):
            tick()
            for a, b, edge in zip(*usable[start : start + _EDGES_PER_TICK].T.tolist(), strict=True):
                joining[a][b] = joining[b][a] = edge
        mate = perfect_matching([list(others) for others in joining], tick)
        if mate is None:
            return chosen, level
        pairs = [(number, other) for number, other in enumerate(mate) if number < other]
        chosen += [joining[number][other] for number, other in pairs]
        away = np.flatnonzero(booked & 1)
        groups = np.concatenate(
            [free[np.array(pairs, np.int64).reshape(-1, 2)], np.column_stack([away, away])]
        )
        merged = np.empty(len(booked), np.int64)
        merged[groups] = np.arange(len(groups), dtype=np.int64)[:, None]
        booked = (booked[groups[:, 0]] | booked[groups[:, 1]]) >> 1
        edges[:, :2] = merged[edges[:, :2]]
        edges = edges[edges[:, 0] != edges[:, 1]]
    return chosen, i
