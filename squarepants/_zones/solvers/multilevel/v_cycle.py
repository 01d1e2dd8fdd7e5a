"""Divide a connected graph: search on a coarse copy, and refine on each finer one in turn."""

import contextlib
from typing import NamedTuple

import numpy as np

from squarepants._runtime import progress, threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import Bounds, blended, summed
from squarepants._zones.solvers.multilevel.exact_search import MOST_NODES, OutOfSteps, cover_exactly
from squarepants._zones.solvers.multilevel.fixed_vertices import completed, held_labels
from squarepants._zones.solvers.multilevel.graph import Graph, contracted, cost_of, induced, pair_up
from squarepants._zones.solvers.multilevel.initial_partition import first_districts
from squarepants._zones.solvers.multilevel.partition import misses_of, new_state
from squarepants._zones.solvers.multilevel.random_state import Dice, new_dice
from squarepants._zones.solvers.multilevel.refinement import Schedule, anneal
from squarepants._zones.solvers.multilevel.ruin_and_recreate import patch_around_a_miss


class Effort(NamedTuple):
    starts: int  # independent searches
    cycles: int  # how often the best is coarsened and refined again
    sweeps: int  # on the coarsest graph
    mending: int = 5  # the most work to spend on districts that miss their bounds, in searches


EFFORTS = {
    "low": Effort(2, 0, 240),
    "medium": Effort(6, 3, 600),
    "high": Effort(24, 12, 1500),
}

AMPLE = Effort(28, 4, 600, 2)
"""The default for a small graph."""

HOPELESS = Effort(2, 0, 60, 0)
"""For a large graph that is proved to have no balanced districts."""

_COARSEST, _SEARCHED = 16, 400
"""In nodes for each district: where coarsening ends, and where the independent searches begin."""

_HOT, _WARM, _MILD, _COLD = 1.5, 0.8, 0.5, 0.1
"""Temperatures: to begin a start, a cycle and a refinement, and to end each."""


_PATCHES = (3, 4, 6, 3, 5, 8)
"""How many districts are drawn anew around one that misses its bounds, in turn."""


class Found(NamedTuple):
    missed: float
    cost: float
    labels: Ints


class _Level(NamedTuple):
    graph: Graph
    group: Ints  # the node of the next coarser graph that holds each


class Search:
    """Nodes that have ties start from the labels that they have `wanted`.

    After a run, `exhausted` says whether every division was tried, and none met the bounds.
    """

    def __init__(
        self, graph: Graph, bounds: Bounds, effort: Effort, wanted: Ints | None = None
    ) -> None:
        self._graph, self._bounds, self._effort, self._wanted = graph, bounds, effort, wanted
        self._zones, self._aims = len(bounds.target), blended(bounds.target)
        self._totals = np.array([column.sum() for column in graph.loads.T], np.float64)
        self.exhausted = False

    def run(self, seeds: tuple[int, ...]) -> Ints:
        n, effort = len(self._graph.loads), self._effort
        if self._zones == 1 or (self._zones == n and self._is_plain):
            only = np.arange(n, dtype=np.int64) % self._zones
            self.exhausted = self._judged(self._graph, only).missed > 0
            return only
        dice, held = new_dice(*seeds), np.full(n, -1, np.int64)
        if self._wanted is not None:
            held = held_labels(self._graph, self._wanted, self._zones)
        levels, graph, held = self._coarsen(self._graph, held, _SEARCHED, dice)
        found: list[Found] = []
        with progress.stage("districts", effort.starts + effort.cycles + 1) as advance:
            rolls = [(i, new_dice(*seeds, 0, i + 1)) for i in range(effort.starts)]
            for result in threads.stream(lambda roll: self._start(graph, held, *roll), rolls):
                found = sorted([*found, result], key=_rank)[:2]
                advance(1)
            for cycle in range(effort.cycles):
                tasks = [(old, new_dice(*seeds, cycle, i, 1)) for i, old in enumerate(found)]
                found += threads.run(lambda task: self._cycle(graph, *task), tasks)
                found = sorted(found, key=_rank)[:2]
                advance(1)
            best = self._judged(self._graph, self._refine(levels, found[0].labels, dice))
            if best.missed > 0 and effort.mending:
                best = self._mended(best, seeds)
            advance(1)
        return best.labels

    @property
    def _is_plain(self) -> bool:
        return self._bounds.alike and not self._graph.ties.bind

    def _coarsen(
        self, graph: Graph, labels: Ints, nodes: int, dice: Dice
    ) -> tuple[list[_Level], Graph, Ints]:
        """Down to about so many nodes for each district, keeping these labels apart."""
        levels, several = [], len(self._totals) > 1
        mean = (1.0 if several else self._totals[0]) / self._zones
        while len(labels) > 1.5 * nodes * self._zones:
            loads = graph.loads[:, 0]
            if several:
                loads = (graph.loads / np.maximum(self._totals, 1e-300)).max(axis=1)
            group = pair_up(graph, labels, loads, 3 * mean / nodes, dice)
            if not self._zones <= group.max() + 1 < 0.93 * len(group):
                break
            levels.append(_Level(graph, group))
            graph, finer = contracted(graph, group), labels
            labels = np.empty(len(graph.loads), np.int64)
            labels[group] = finer
        return levels, graph, labels

    def _start(self, graph: Graph, held: Ints, turn: int, dice: Dice) -> Found:
        if not graph.ties.bind and (held.max() < 0 or turn % 3 == 1):  # labels are a mere hint
            levels, coarse, _ = self._coarsen(graph, np.zeros_like(held), _COARSEST, dice)
            labels = first_districts(coarse, self._aims, dice)
        else:
            # Coarse moves suit a large change to a plan, and fine ones a small change.
            nodes = _COARSEST * 4 ** (turn % 3 if len(graph.ties.zone) else 0)
            labels = completed(graph, held, self._bounds, dice)
            levels, coarse, labels = self._coarsen(graph, labels, nodes, dice)
        labels = self._anneal(coarse, labels, _HOT, 1.0, dice)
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
        state = new_state(graph, labels, *self._bounds_on(graph), dice)
        anneal(graph, state, Schedule(sweeps, recombinations, hot, _COLD))
        return state.best

    def _mended(self, best: Found, seeds: tuple[int, ...]) -> Found:
        """Draw a few districts anew around one that misses, again and again."""
        graph, bounds, effort = self._graph, self._bounds, self._effort
        if len(graph.loads) <= MOST_NODES and self._is_plain and len(self._totals) == 1:
            with contextlib.suppress(OutOfSteps):
                exact = cover_exactly(graph, self._zones, bounds.least[0, 0], bounds.most[0, 0])
                if exact is not None:
                    return self._judged(graph, exact)
                self.exhausted = True
        budget, turn = effort.mending * (effort.starts + effort.cycles) * self._zones, 0
        while best.missed > 0 and budget > 0:
            tasks = [(best.labels, t, (*seeds, t, 0, 2)) for t in (turn, turn + 1)]
            for nodes, labels in threads.run(lambda task: self._patch(*task), tasks):
                budget -= len(np.unique(labels))
                if np.array_equal(np.isin(best.labels, labels).nonzero()[0], nodes):
                    patched = best.labels.copy()
                    patched[nodes] = labels
                    best = min(best, self._judged(graph, patched), key=_rank)
            turn += 2
        return best

    def _patch(self, labels: Ints, turn: int, seeds: tuple[int, ...]) -> tuple[Ints, Ints]:
        """Some nodes, and new labels for them."""
        random, (bounds, grain) = np.random.default_rng(seeds), self._bounds_on(self._graph)
        zones = patch_around_a_miss(
            self._graph, labels, bounds, grain, _PATCHES[turn % len(_PATCHES)], random
        )
        nodes = np.flatnonzero(np.isin(labels, zones))
        graph, own = induced(self._graph, nodes, zones), np.searchsorted(zones, labels[nodes])
        effort = Effort(1, 0, self._effort.sweeps, 0)
        search = Search(graph, bounds.of(zones), effort)
        if random.random() < 0.5 and not graph.ties.bind:
            own = search.run(seeds)
            if not bounds.of(zones).excess(summed(own, graph.loads, len(zones))).any():
                return nodes, zones[own]
        # Recombining on the graph itself can move what no flip can, such as a dead end.
        state = new_state(graph, own, bounds.of(zones), grain, new_dice(*seeds))
        sweeps = min(effort.sweeps, max(150_000 * len(zones) // len(nodes) // 8, 24))
        anneal(graph, state, Schedule(sweeps, 1.0, _MILD * (1 + 3 * random.random()), _COLD))
        return nodes, zones[state.best]

    def _bounds_on(self, graph: Graph) -> tuple[Bounds, Floats]:
        """With the grain. A coarse graph is allowed the error that finer ones can easily mend."""
        whole = self._totals / self._zones * self._zones
        node, finest = whole / len(graph.loads), whole / len(self._graph.loads)
        (least, most, aim), slack = self._bounds, 0.2 * (node - finest)
        return Bounds(least - slack, most + slack, aim), np.where(node > 0, node, 1.0)

    def _judged(self, graph: Graph, labels: Ints) -> Found:
        misses = misses_of(summed(labels, graph.loads, self._zones), *self._bounds_on(graph))
        return Found(float(np.float32(misses.sum())), cost_of(graph, labels), labels)


def _rank(found: Found) -> tuple[float, float]:
    return found.missed, found.cost
