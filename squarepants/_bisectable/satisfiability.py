"""Decide exactly whether a graph has a bisectable cover, with the SAT solver CaDiCaL.

At every level each vertex points along exactly one edge. An edge of a lower level is pointed along
from one end, an edge of this level from both, and no other edge at all. A tree of lower edges has
one vertex more than it has edges, so exactly one edge of this level leaves it, for another tree.
A vertex that is booked at this level points out of its block instead.
"""

import contextlib
import itertools
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from squarepants._bisectable.blocks import BiconnectedComponent
from squarepants._runtime.messages import require
from squarepants._structures.arrays import Ints

_CONFLICTS_PER_CALL = 2000
_PAIRWISE = 6

_LARGE = 10_000
"""A formula of more edges times levels is solved in another process, which can be stopped."""

_CHILD = """
import json, os, pickle, sys
from squarepants._bisectable.satisfiability import solve
parent = os.getppid()
block, i = pickle.load(sys.stdin.buffer)
print(json.dumps(solve(block, i, lambda: os.getppid() == parent or sys.exit(1))))
"""

Clause = list[int]


def decide(block: BiconnectedComponent, i: int, tick: Callable[[], None]) -> list[int] | None:
    """The edges of a cover of a block, or None."""
    require("pysat.solvers", extra="solver")
    if len(block.ends) * i <= _LARGE or not sys.executable:
        return solve(block, i, tick)
    # The solver cannot be interrupted, and on a large formula even one short call takes seconds.
    path = os.pathsep.join(filter(None, sys.path))
    with tempfile.TemporaryFile() as question:
        pickle.dump((block, i), question)
        question.seek(0)
        command = [sys.executable, "-c", _CHILD]
        environment = os.environ | {"PYTHONPATH": path}
        with subprocess.Popen(
            command, stdin=question, stdout=subprocess.PIPE, env=environment
        ) as child:
            try:
                while True:
                    tick()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        answer = child.communicate(timeout=0.05)[0]
                        break
            finally:
                child.kill()
    if child.returncode:
        raise MemoryError(
            "The SAT solver's process ended without an answer, probably for lack of memory."
        )
    return json.loads(answer.splitlines()[-1])


def solve(block: BiconnectedComponent, i: int, tick: Callable[[], None]) -> list[int] | None:
    solvers = require("pysat.solvers", extra="solver")
    fresh = itertools.count(1)
    ends = block.ends
    lower = [next(fresh)] * len(ends)
    # On the main thread, the solver would meet Ctrl-C by jumping out of its own code.
    with solvers.Cadical195(bootstrap_with=[[-1]]) as solver, ThreadPoolExecutor(1) as pool:
        for level in range(i):  # a level that is impossible shows soonest without those above it
            used = [next(fresh) for _ in lower]
            away = [bool(mask >> level & 1) for mask in block.booked]
            for count, clause in enumerate(_level(away, ends, lower, used, fresh)):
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
    away: list[bool], ends: Ints, lower: list[int], used: list[int], fresh: Iterator[int]
) -> Iterator[Clause]:
    """`lower` says of each edge that its level is below this one; `used`, that it is not above."""
    pointers: list[list[int]] = [[] for _ in away]
    for (a, b), old, chosen in zip(ends.tolist(), lower, used, strict=True):
        there, back = next(fresh), next(fresh)
        pointers[a].append(there)
        pointers[b].append(back)
        yield from ([-there, chosen], [-back, chosen], [-chosen, there, back])
        yield from ([-old, chosen], [-old, -there, -back])
        yield from ([old, -chosen, there], [old, -chosen, back])
    for choices, is_away in zip(pointers, away, strict=True):
        if is_away:
            yield from ([-choice] for choice in choices)
            continue
        yield choices
        while len(choices) > _PAIRWISE:  # one new variable stands for a few of them
            few, summary = choices[-3:], next(fresh)
            yield from ([-x, -y] for x, y in itertools.combinations([*few, -summary], 2))
            choices = [summary, *choices[:-3]]
        yield from ([-x, -y] for x, y in itertools.combinations(choices, 2))
