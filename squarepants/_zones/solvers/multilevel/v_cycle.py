"""Partition a connected graph by V-cycles: coarsen, partition, and refine on each finer level.

The first levels of a large graph are made once. Below them run several independent starts, and
then further V-cycles of the best two. What is infeasible on the finest graph is then repaired.
"""

import contextlib
from functools import partial
from typing import NamedTuple

import numpy as np

from squarepants._runtime import progress, threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.problem import Bounds, blended, summed
from squarepants._zones.solvers.multilevel.coarsening import COARSEST, Contraction, coarsen
from squarepants._zones.solvers.multilevel.exact_search import (
    MAX_EXACT_NODES,
    OutOfSteps,
    cover_exactly,
)
from squarepants._zones.solvers.multilevel.fixed_vertices import connected_cores
from squarepants._zones.solvers.multilevel.graph import Graph, cost_of, total_loads
from squarepants._zones.solvers.multilevel.graph_growing import grow_partition
from squarepants._zones.solvers.multilevel.initial_partition import initial_partition
from squarepants._zones.solvers.multilevel.partition import (
    are_interchangeable,
    new_state,
    violations_of,
)
from squarepants._zones.solvers.multilevel.presets import Preset
from squarepants._zones.solvers.multilevel.random_state import RandomState, new_random_state
from squarepants._zones.solvers.multilevel.refinement import HOT, MILD, WARM, Schedule, refine
from squarepants._zones.solvers.multilevel.ruin_and_recreate import ruin_and_recreate

_SHARED_LEVELS_END = 400
"""The nodes for each zone at which the independent starts begin."""

_ELITE = 2
"""How many partitions are kept for further V-cycles."""


class ScoredPartition(NamedTuple):
    violation: float
    cost: float
    labels: Ints


def _rank(partition: ScoredPartition) -> tuple[float, float]:
    return partition.violation, partition.cost


class Partitioner:
    """Zones start from the `initial` labels, if there are any; −1 there stands for none.

    After a run, `proved_infeasible` says whether every partition was tried, and none was feasible.
    """

    def __init__(
        self, graph: Graph, bounds: Bounds, preset: Preset, initial: Ints | None = None
    ) -> None:
        self._graph = graph
        self._bounds = bounds
        self._preset = preset
        self._initial = initial
        self._zones = len(bounds.target)
        self._totals = total_loads(graph)
        self.proved_infeasible = False

    def run(self, seeds: tuple[int, ...]) -> Ints:
        graph, zones, preset = self._graph, self._zones, self._preset
        n = len(graph.loads)
        if zones == 1 or (zones == n and are_interchangeable(graph, self._bounds)):
            only_partition = np.arange(n, dtype=np.int64) % zones
            self.proved_infeasible = self._scored(graph, only_partition).violation > 0
            return only_partition
        if self._initial is None:
            cores = np.full(n, -1, np.int64)
        else:
            cores = connected_cores(graph, self._initial, zones)
        rng = new_random_state(*seeds)
        levels, coarse, cores = coarsen(graph, cores, self._totals, zones, _SHARED_LEVELS_END, rng)
        with progress.stage("districts", preset.starts + preset.v_cycles + 1) as advance:
            elite: list[ScoredPartition] = []
            first_cycle = partial(self._first_cycle, coarse, cores, seeds)
            for partition in threads.stream(first_cycle, list(range(preset.starts))):
                elite = sorted([*elite, partition], key=_rank)[:_ELITE]
                advance(1)
            for cycle in range(preset.v_cycles):
                tasks = [
                    (partition.labels, new_random_state(*seeds, cycle, i, 1))
                    for i, partition in enumerate(elite)
                ]
                elite += threads.run(lambda task: self._further_cycle(coarse, *task), tasks)
                elite = sorted(elite, key=_rank)[:_ELITE]
                advance(1)
            best = self._scored(graph, self._uncoarsen(levels, elite[0].labels, rng))
            if best.violation > 0 and preset.repair:
                best = self._solved_exactly() or self._repaired(best, seeds)
            advance(1)
        return best.labels

    def _first_cycle(
        self, graph: Graph, cores: Ints, seeds: tuple[int, ...], start: int
    ) -> ScoredPartition:
        rng = new_random_state(*seeds, 0, start + 1)
        # Without assignment costs, cores are a mere hint, which every third start ignores.
        if graph.costs.is_empty and (cores.max() < 0 or start % 3 == 1):
            one_zone = np.zeros_like(cores)
            levels, coarse, _ = coarsen(graph, one_zone, self._totals, self._zones, COARSEST, rng)
            labels = initial_partition(coarse, blended(self._bounds.target), rng)
        else:
            nodes_per_zone = COARSEST
            if graph.costs.has_rewards:
                # Coarse moves suit a large change to a plan, and fine ones a small change.
                nodes_per_zone *= 4 ** (start % 3)
            labels = grow_partition(graph, cores, self._bounds, rng)
            levels, coarse, labels = coarsen(
                graph, labels, self._totals, self._zones, nodes_per_zone, rng
            )
        labels = self._refine(coarse, labels, rng, temperature=HOT, sweep_share=1.0)
        return self._scored(graph, self._uncoarsen(levels, labels, rng))

    def _further_cycle(self, graph: Graph, labels: Ints, rng: RandomState) -> ScoredPartition:
        levels, coarse, labels = coarsen(graph, labels, self._totals, self._zones, COARSEST, rng)
        labels = self._refine(coarse, labels, rng, temperature=WARM, sweep_share=0.5)
        return self._scored(graph, self._uncoarsen(levels, labels, rng))

    def _uncoarsen(self, levels: list[Contraction], labels: Ints, rng: RandomState) -> Ints:
        for fine_graph, coarse_node in reversed(levels):
            projected = labels[coarse_node]
            labels = self._refine(fine_graph, projected, rng, temperature=MILD, sweep_share=0.4)
        return labels

    def _refine(
        self, graph: Graph, labels: Ints, rng: RandomState, temperature: float, sweep_share: float
    ) -> Ints:
        sweeps = int(sweep_share * self._preset.sweeps * min(len(labels) / 60, 1.0))
        nodes_per_zone = len(labels) / self._zones
        # A random tree of a large region has only ragged cuts, so there flips do all the work.
        recombinations = 0.0
        if nodes_per_zone < 6 * COARSEST:
            recombinations = min(COARSEST * 1.5 / nodes_per_zone, 1.0) ** 2
        bounds, scale = self._bounds_and_scale(graph)
        state = new_state(graph, labels, bounds, scale, rng)
        return refine(graph, state, Schedule(sweeps, recombinations, temperature))

    def _solved_exactly(self) -> ScoredPartition | None:
        """The optimum, if the problem is small and plain enough, and has one."""
        graph, bounds = self._graph, self._bounds
        is_small = len(graph.loads) <= MAX_EXACT_NODES
        if is_small and len(self._totals) == 1 and are_interchangeable(graph, bounds):
            with contextlib.suppress(OutOfSteps):
                labels = cover_exactly(graph, self._zones, bounds.least[0, 0], bounds.most[0, 0])
                if labels is not None:
                    return self._scored(graph, labels)
                self.proved_infeasible = True
        return None

    def _repaired(self, best: ScoredPartition, seeds: tuple[int, ...]) -> ScoredPartition:
        """Ruin and recreate, two attempts at a time, until all is feasible or the budget spent."""
        preset = self._preset
        budget = preset.repair * (preset.starts + preset.v_cycles) * self._zones
        attempt = 0
        while best.violation > 0 and budget > 0:
            recreate = partial(self._recreate, best.labels, seeds)
            for nodes, new_labels in threads.run(recreate, [attempt, attempt + 1]):
                budget -= len(np.unique(new_labels))
                # The other attempt may have changed some of the same zones.
                nodes_now = np.flatnonzero(np.isin(best.labels, new_labels))
                if np.array_equal(nodes_now, nodes):
                    labels = best.labels.copy()
                    labels[nodes] = new_labels
                    best = min(best, self._scored(self._graph, labels), key=_rank)
            attempt += 2
        return best

    def _recreate(self, labels: Ints, seeds: tuple[int, ...], attempt: int) -> tuple[Ints, Ints]:
        own_seeds, sweeps = (*seeds, attempt, 0, 2), self._preset.sweeps

        def partition_afresh(subgraph: Graph, bounds: Bounds) -> Ints:
            one_start = Preset(starts=1, v_cycles=0, sweeps=sweeps, repair=0)
            return Partitioner(subgraph, bounds, one_start).run(own_seeds)

        bounds, scale = self._bounds_and_scale(self._graph)
        return ruin_and_recreate(
            self._graph, labels, bounds, scale, attempt, sweeps, own_seeds, partition_afresh
        )

    def _bounds_and_scale(self, graph: Graph) -> tuple[Bounds, Floats]:
        """A coarse graph is allowed the error that finer ones can easily repair."""
        totals = self._totals / self._zones * self._zones  # rounded as the zones' targets are
        mean_load = totals / len(graph.loads)
        finest_mean_load = totals / len(self._graph.loads)
        slack = 0.2 * (mean_load - finest_mean_load)
        least, most, targets = self._bounds
        return Bounds(least - slack, most + slack, targets), np.where(mean_load > 0, mean_load, 1.0)

    def _scored(self, graph: Graph, labels: Ints) -> ScoredPartition:
        bounds, scale = self._bounds_and_scale(graph)
        violations = violations_of(summed(labels, graph.loads, self._zones), bounds, scale)
        # In single precision, so that the cost decides where only roundoff differs.
        violation = float(np.float32(violations.sum()))
        if graph.costs.forbids(labels):
            violation = np.inf
        return ScoredPartition(violation, cost_of(graph, labels), labels)
