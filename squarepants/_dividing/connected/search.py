"""Divide a connected graph: search on a coarse copy, and refine on each finer one in turn."""

from functools import partial
from typing import NamedTuple

import numpy as np

from squarepants._dividing.connected.annealing import Schedule, anneal
from squarepants._dividing.connected.dice import Dice, new_dice
from squarepants._dividing.connected.graph import Graph, border, contracted, pair_up
from squarepants._dividing.connected.listing import MOST_NODES, cover_exactly
from squarepants._dividing.connected.plan import Bounds, misses_of, new_plan
from squarepants._dividing.connected.seeding import first_districts
from squarepants._runtime import progress, threads
from squarepants._structures.arrays import Ints


class Effort(NamedTuple):
    starts: int  # independent searches
    cycles: int  # how often the best is coarsened and refined again
    sweeps: int  # on the coarsest graph
    retries: int = 4  # how many further rounds are made while the bounds are missed


EFFORTS = {
    "low": Effort(2, 0, 240),
    "medium": Effort(6, 3, 600),
    "high": Effort(24, 12, 1500),
}

HOPELESS = Effort(2, 0, 60, 0)
"""For a large graph that is proved to have no balanced districts."""

_COARSEST, _SEARCHED = 16, 400
"""In nodes for each district: where coarsening ends, and where the independent searches begin."""

_HOT, _WARM, _MILD, _COLD = 1.5, 0.8, 0.5, 0.1
"""Temperatures: to begin a start, a cycle and a refinement, and to end each."""


class Found(NamedTuple):
    missed: float
    border: float
    labels: Ints


class _Level(NamedTuple):
    graph: Graph
    group: Ints  # the node of the next coarser graph that holds each


class Search:
    def __init__(self, graph: Graph, zones: int, least: float, most: float, effort: Effort) -> None:
        self._graph, self._zones, self._effort = graph, zones, effort
        self._least, self._most = least, most
        self._mean = float(graph.loads.sum()) / zones

    def run(self, seeds: tuple[int, ...]) -> Ints:
        n, effort = len(self._graph.loads), self._effort
        if self._zones in (1, n):
            return np.arange(n, dtype=np.int64) % self._zones
        dice = new_dice(*seeds)
        levels, graph, _ = self._coarsen(self._graph, np.zeros(n, np.int64), _SEARCHED, dice)
        found: list[Found] = []
        with progress.stage("districts", effort.starts + effort.cycles + 1) as advance:
            for attempt in range(1 + effort.retries):
                rolls = [new_dice(*seeds, attempt, start) for start in range(1, effort.starts + 1)]
                for result in threads.stream(partial(self._start, graph, attempt), rolls):
                    found.append(result)
                    advance(attempt == 0)
                found = sorted(found, key=_rank)[:2]
                if found[0].missed == 0:
                    break
            for cycle in range(effort.cycles):
                tasks = [(old, new_dice(*seeds, cycle, i, 1)) for i, old in enumerate(found)]
                found += threads.run(lambda task: self._cycle(graph, *task), tasks)
                found = sorted(found, key=_rank)[:2]
                advance(1)
            best = self._judged(self._graph, self._refine(levels, found[0].labels, dice))
            if best.missed > 0 and effort.retries and n <= MOST_NODES:
                exact = cover_exactly(self._graph, self._zones, self._least, self._most)
                best = best if exact is None else self._judged(self._graph, exact)
            for attempt in range(effort.retries):
                if best.missed > 0:
                    best = min(best, self._rebalance(best.labels, attempt, dice), key=_rank)
            advance(1)
        return best.labels

    def _coarsen(
        self, graph: Graph, labels: Ints, nodes: int, dice: Dice
    ) -> tuple[list[_Level], Graph, Ints]:
        """Down to about so many nodes for each district, keeping these labels apart."""
        levels = []
        while len(labels) > 1.5 * nodes * self._zones:
            group = pair_up(graph, labels, 3 * self._mean / nodes, dice)
            if not self._zones <= group.max() + 1 < 0.93 * len(group):
                break
            levels.append(_Level(graph, group))
            graph, finer = contracted(graph, group), labels
            labels = np.empty(len(graph.loads), np.int64)
            labels[group] = finer
        return levels, graph, labels

    def _start(self, graph: Graph, attempt: int, dice: Dice) -> Found:
        blank = np.zeros(len(graph.loads), np.int64)
        levels, coarse, _ = self._coarsen(graph, blank, _COARSEST * (1 + attempt), dice)
        labels = self._anneal(coarse, first_districts(coarse, self._zones, dice), _HOT, 1.0, dice)
        return self._judged(graph, self._refine(levels, labels, dice))

    def _cycle(self, graph: Graph, old: Found, dice: Dice) -> Found:
        levels, coarse, labels = self._coarsen(graph, old.labels, _COARSEST, dice)
        labels = self._anneal(coarse, labels, _WARM, 0.5, dice)
        return self._judged(graph, self._refine(levels, labels, dice))

    def _refine(self, levels: list[_Level], labels: Ints, dice: Dice) -> Ints:
        for graph, group in levels[::-1]:
            labels = self._anneal(graph, labels[group], _MILD, 0.4, dice)
        return labels

    def _anneal(self, graph: Graph, labels: Ints, hot: float, share: float, dice: Dice) -> Ints:
        nodes = len(labels) / self._zones
        sweeps = int(share * self._effort.sweeps * min(len(labels) / 60, 1.0))
        # A random tree of a large region has only ragged cuts, so there flips do all the work.
        recombinations = min(_COARSEST * 1.5 / nodes, 1.0) ** 2 if nodes < 6 * _COARSEST else 0.0
        plan = new_plan(graph, labels, self._zones, self._bounds(graph), dice)
        anneal(graph, plan, Schedule(sweeps, recombinations, hot, _COLD))
        return plan.best

    def _rebalance(self, labels: Ints, attempt: int, dice: Dice) -> Found:
        """Recombine on the graph itself, which can move what no flip can, such as a dead end."""
        graph = self._graph
        plan = new_plan(graph, labels, self._zones, self._bounds(graph), dice)
        sweeps = min(2 * self._effort.sweeps, max(4_000_000 // len(labels), 24))
        anneal(graph, plan, Schedule(sweeps, 1.0, _MILD * (1 + attempt), _COLD))
        return self._judged(graph, plan.best)

    def _bounds(self, graph: Graph) -> Bounds:
        """A coarse graph is allowed the error that finer ones can easily mend."""
        node, finest = (self._mean * self._zones / len(g.loads) for g in (graph, self._graph))
        slack = 0.2 * (node - finest)
        return Bounds(self._least - slack, self._most + slack, max(node, 1e-300))

    def _judged(self, graph: Graph, labels: Ints) -> Found:
        loads = np.bincount(labels, graph.loads, self._zones).astype(np.float64)
        missed = float(np.float32(misses_of(loads, self._bounds(graph)).sum()))
        return Found(missed, border(graph, labels), labels)


def _rank(found: Found) -> tuple[float, float]:
    return found.missed, found.border
