"""Shortest-path distances in a graph, never built as a matrix.

A minimum spanning tree of the graph is also one of its shortest-path metric.
"""

from functools import cached_property
from queue import Empty, SimpleQueue

import numpy as np

from squarepants._hierarchy.metric import kruskal, mehlhorn_closure
from squarepants._hierarchy.metric.space import MOST_TIES, Metric, Sets
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import (
    Edges,
    adjacency_of,
    components,
    graph_voronoi,
    root_forest,
)
from squarepants._structures.groups import Groups

_MOST_FLOODED = 2_000_000
"""The most edges that may be searched, to find the distances between groups."""

_FEWEST_SEARCHES = 16
"""So many groups that lie in fragments get a search of the whole graph, however large it is."""

_SEARCH_WORK = 8.0
"""The work of searching a vertex, against that of measuring one which its tree connects."""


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
        self.edges = Edges(edges.ends.take(order, axis=0), weights)
        self._searches: SimpleQueue[mehlhorn_closure.VoronoiSearch] = SimpleQueue()

    def __len__(self) -> int:
        return self._n

    def __reduce__(self) -> tuple[type["GraphMetric"], tuple[int, Edges]]:
        return GraphMetric, (self._n, self.edges)

    @cached_property
    def _forest(self) -> Edges:
        return kruskal.spanning_forest(self.edges, self._n)

    def spanning_forest(self) -> Edges:
        return self._forest

    def without_duplicates(self) -> tuple[Metric, Ints]:
        ends, weights = self.edges
        zeros = int(np.searchsorted(weights, 0.0, side="right"))
        if zeros == 0:
            return super().without_duplicates()
        site_of = components(ends[:zeros], self._n)
        rest = Edges(site_of[ends[zeros:]], weights[zeros:])
        return GraphMetric(int(site_of.max()) + 1, rest), site_of

    @cached_property
    def _spanned(self) -> tuple[mehlhorn_closure.SpannedGraph, Ints]:
        """The graph renumbered so that a cluster lies together in memory, and the new numbers."""
        order, parent, up = root_forest(self._forest.ends, self._n)
        number = np.full(self._n + 1, -1, np.int64)  # the last stands for a root's parent
        number[order] = np.arange(self._n, dtype=np.int64)
        offsets, head, edge = adjacency_of(number[self.edges.ends], self._n)
        spanned = mehlhorn_closure.SpannedGraph(
            offsets=offsets,
            tail=np.repeat(np.arange(self._n, dtype=np.int64), np.diff(offsets)),
            head=head,
            weight=self.edges.weights[edge],
            parent=number[parent[order]],
            parent_weight=np.append(self._forest.weights, 0.0)[up[order]],
        )
        return spanned, number

    def nearest_sources(self, sources: Ints) -> tuple[Floats, Ints]:
        """Each vertex's distance from the nearest source, and that one's position, or −1."""
        spanned, number = self._spanned
        distance, owner = graph_voronoi(
            spanned.offsets, spanned.head, spanned.weight, number[sources]
        )
        return distance[number[:-1]], owner[number[:-1]]

    def spanning_trees(self, groups: Groups) -> Edges:
        """From each group's own edges, and paths between the fragments that those leave."""
        vertices, sizes = groups.rows, np.diff(groups.offsets)
        group_of = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        position = np.full(self._n, -1, np.int64)
        position[vertices] = np.arange(len(vertices), dtype=np.int64)
        ends = position[self.edges.ends]
        is_own = (ends.min(axis=1) >= 0) & (group_of[ends[:, 0]] == group_of[ends[:, 1]])
        links = [Edges(ends[is_own], self.edges.weights[is_own])]

        fragment_of = components(links[0].ends, len(vertices))
        detours = self._along_forest(vertices, group_of)
        is_needed = fragment_of[detours.ends[:, 0]] != fragment_of[detours.ends[:, 1]]
        gaps = np.bincount(group_of[detours.ends[is_needed, 0]], minlength=len(sizes))
        searches = max(_MOST_FLOODED // max(len(ends), 1), _FEWEST_SEARCHES)
        searched = np.argsort(-gaps, kind="stable")[: min(searches, np.count_nonzero(gaps))]
        for group in searched:
            lo, hi = groups.offsets[group : group + 2]
            paths = GraphMetric(hi - lo, self.meetings(vertices[lo:hi])).spanning_forest()
            links.append(Edges(lo + paths.ends, paths.weights))
        is_needed &= ~np.isin(group_of[detours.ends[:, 0]], searched)
        links.append(Edges(detours.ends[is_needed], detours.weights[is_needed]))
        all_links = Edges(*map(np.concatenate, zip(*links, strict=True)))
        return GraphMetric(len(vertices), all_links).spanning_forest()

    def _along_forest(self, vertices: Ints, group_of: Ints) -> Edges:
        """Chain each group's positions in the forest's depth-first order, with rough lengths."""
        spanned, number = self._spanned
        order = np.lexsort((number[vertices], group_of))
        ends = np.column_stack([order[:-1], order[1:]])[np.diff(group_of[order]) == 0]
        walked = np.cumsum(spanned.parent_weight, dtype=np.float64)[number[vertices]]
        return Edges(ends, walked[ends[:, 1]] - walked[ends[:, 0]])

    def between_groups(self, labels: Ints, count: int) -> Floats:
        """Vertices with the label −1 are in no group."""
        weights = self.edges.weights
        sources = np.flatnonzero(labels >= 0)
        if count * len(weights) <= _MOST_FLOODED:
            between = np.full((count, count), np.inf)
            for group in range(count):
                distance = self.nearest_sources(np.flatnonzero(labels == group))[0]
                np.minimum.at(between[group], labels[sources], distance[sources])
            return between
        # One search finds the groups that adjoin. Others count as far apart as the whole is long.
        ends, lengths = self.meetings(sources)
        between = np.full((count, count), weights.sum(), np.float64)
        np.minimum.at(between, tuple(labels[sources[ends.T]]), lengths)
        return between

    def meetings(self, sources: Ints) -> Edges:
        """The paths on which the regions of two sources meet, between their positions.

        As Mehlhorn showed, they include a minimum spanning tree of the sources.
        """
        (distance, owner), (ends, weights) = self.nearest_sources(sources), self.edges
        met = np.flatnonzero(owner[ends[:, 0]] != owner[ends[:, 1]])
        return Edges(owner[ends[met]], distance[ends[met]].sum(axis=1) + weights[met])

    def spacing_at(self, stretch: float) -> float:
        return max(_SEARCH_WORK * (stretch**2 - 1), 1.0)

    def pairs_within(self, distance: float) -> Ints | None:
        ends = self.edges.ends[: np.searchsorted(self.edges.weights, distance, side="right")]
        return ends if np.bincount(ends.ravel()).max() <= 2 * MOST_TIES else None

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        return self.measure(sets, np.inf if patient else 1.0)

    def measure(self, sets: Sets, patience: float) -> Floats:
        spanned, number = self._spanned
        sets = sets._replace(members=number[sets.members])

        def measure_batch(batch: Sets) -> Floats:
            try:
                search = self._searches.get_nowait()
            except Empty:
                search = mehlhorn_closure.new_search(spanned)
            lengths, done = np.zeros(len(batch.start)), 0
            while done < len(lengths):
                threads.checkpoint()
                done = mehlhorn_closure.measure(spanned, search, batch, patience, lengths, done)
            self._searches.put(search)
            return lengths

        return np.concatenate(threads.run(measure_batch, sets.batches(4 * threads.GRAIN)))


class TerminalMetric(Metric):
    """Some vertices of a graph, at their distances in the whole of it. They may repeat."""

    largest_treelet = 96

    def __init__(self, graph: GraphMetric, vertices: Ints, forest: Edges | None = None) -> None:
        self._graph, self._vertices = graph, vertices
        self._sparsity = max(len(graph) / len(vertices), 1.0)
        self.spacing = _SEARCH_WORK * self._sparsity
        if forest is None:
            distinct, first, place = np.unique(vertices, return_index=True, return_inverse=True)
            ends, lengths = GraphMetric(len(distinct), graph.meetings(distinct)).spanning_forest()
            again = np.flatnonzero(first[place] != np.arange(len(vertices), dtype=np.int64))
            ends = np.concatenate([first[ends], np.column_stack([first[place[again]], again])])
            forest = Edges(ends, np.append(lengths, np.zeros(len(again))))
        self._forest = forest

    def __len__(self) -> int:
        return len(self._vertices)

    def spanning_forest(self) -> Edges:
        return self._forest

    def without_duplicates(self) -> tuple[Metric, Ints]:
        ends, weights = self._forest
        site_of = components(ends[weights == 0], len(self))
        sites = self._vertices[np.unique(site_of, return_index=True)[1]]
        forest = Edges(site_of[ends[weights > 0]], weights[weights > 0])
        return TerminalMetric(self._graph, sites, forest), site_of

    def spacing_at(self, stretch: float) -> float:
        return self.spacing * stretch**2

    def closure(self) -> GraphMetric:
        """A graph on these vertices alone, which must be distinct, with nearly their distances."""
        return GraphMetric(len(self), self._graph.meetings(self._vertices))

    def spanning_trees(self, groups: Groups) -> Edges:
        return self.closure().spanning_trees(groups)

    def between_groups(self, labels: Ints, count: int) -> Floats:
        spread = np.full(len(self._graph), -1, np.int64)
        spread[self._vertices] = labels
        return self._graph.between_groups(spread, count)

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        sets = sets._replace(members=self._vertices[sets.members])
        return self._graph.measure(sets, np.inf if patient else self._sparsity)
