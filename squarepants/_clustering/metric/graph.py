"""Shortest-path distances in a graph, never built as a matrix.

A minimum spanning tree of the graph is also one of its shortest-path metric.
"""

from functools import cached_property
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from squarepants._clustering.metric import kruskal, terminals
from squarepants._clustering.metric.space import Metric, Sets
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges, adjacency_of, components, root_forest


class GraphMetric(Metric):
    """An undirected graph with non-negative weights. Loops and parallel edges are allowed."""

    largest_treelet = 1024

    def __init__(self, n: int, edges: Edges) -> None:
        self._n = n
        order = np.argsort(edges.weights)
        weights = edges.weights[order]
        if (tied := weights[1:] == weights[:-1]).any():
            # Among equals, edges of low degree first: they have the fewest other chances.
            degree = np.bincount(edges.ends.ravel(), minlength=n)[edges.ends]
            rank = np.empty(len(order), np.int64)
            rank[order] = np.append(0, np.cumsum(~tied, dtype=np.int64))
            order = np.argsort(rank * 64 + np.minimum(degree.min(axis=1), 63), kind="stable")
        self._edges = Edges(edges.ends.take(order, axis=0), weights)
        self._searches: SimpleQueue[terminals.Search] = SimpleQueue()

    def __len__(self) -> int:
        return self._n

    def __reduce__(self) -> tuple[Any, ...]:
        return GraphMetric, (self._n, self._edges)

    @cached_property
    def _forest(self) -> Edges:
        return kruskal.spanning_forest(self._edges, self._n)

    def spanning_forest(self) -> Edges:
        return self._forest

    def without_duplicates(self) -> tuple[Metric, Ints]:
        ends, weights = self._edges
        zeros = int(np.searchsorted(weights, 0.0, side="right"))
        if zeros == 0:
            return super().without_duplicates()
        site_of = components(ends[:zeros], self._n)
        rest = Edges(site_of[ends[zeros:]], weights[zeros:])
        return GraphMetric(int(site_of.max()) + 1, rest), site_of

    @cached_property
    def _network(self) -> tuple[terminals.Network, Ints]:
        """The graph renumbered so that a cluster lies together in memory, and the new numbers."""
        order, parent, up = root_forest(self._forest.ends, self._n)
        number = np.full(self._n + 1, -1, np.int64)  # the last stands for a root's parent
        number[order] = np.arange(self._n, dtype=np.int64)
        offsets, head, edge = adjacency_of(number[self._edges.ends], self._n)
        tail, weight = (
            np.repeat(np.arange(self._n, dtype=np.int64), np.diff(offsets)),
            self._edges.weights[edge],
        )
        rise = np.append(self._forest.weights, 0.0)[up[order]]
        return terminals.Network(offsets, tail, head, weight, number[parent[order]], rise), number

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        network, number = self._network
        sets = sets._replace(members=number[sets.members])

        def measure(batch: Sets) -> Floats:
            try:
                search = self._searches.get_nowait()
            except Empty:
                search = terminals.new_search(network)
            lengths, done = np.zeros(len(batch.start)), 0
            while done < len(lengths):
                threads.checkpoint()
                done = terminals.measure(network, search, batch, patient, lengths, done)
            self._searches.put(search)
            return lengths

        return np.concatenate(threads.run(measure, sets.batches(4 * threads.GRAIN)))
