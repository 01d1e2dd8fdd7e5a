"""Short spanning trees below a given top, and a short top over given groups.

Groups are joined as the paper joins points: the tree of their shortest links is split at its most
balanced edges, with each group's own length hanging from it as one more edge.
"""

from functools import cached_property, partial

import numpy as np

from squarepants._hierarchy.copies import Copies, intersected
from squarepants._hierarchy.metric.clustering import SubtreeClustering, join_parts
from squarepants._hierarchy.metric.gaps import MOST_PIECES, Pieces
from squarepants._hierarchy.metric.measuring import gap_stages, spanning_bound, subtree_lengths
from squarepants._hierarchy.metric.space import Metric, Sets
from squarepants._hierarchy.metric.splitting import split_forest
from squarepants._hierarchy.top import Top, grafted, nested_top
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.graphs import Edges, components, forest_of
from squarepants._structures.groups import Groups, chained, groups_of, over_rows
from squarepants._structures.trees import induced, layout_of

_MOST_DISTANCES = 1 << 18
"""The most points times groups for which the gap between every two groups is measured."""


class CopyMetric(Metric):
    """Copies of a metric's points. A set that lies in several components has a tree in each."""

    def __init__(self, metric: Metric, site_of: Ints) -> None:
        self.metric, self.site_of = metric, site_of
        self._component_of_site = components(metric.spanning_forest().ends, len(metric))
        self.component_of = self._component_of_site[site_of]

    def __len__(self) -> int:
        return len(self.site_of)

    @cached_property
    def _forest(self) -> Edges:
        ends, weights = self.metric.spanning_forest()
        first_copy = np.unique(self.site_of, return_index=True)[1]
        return _with_free_links(Edges(first_copy[ends], weights), self.site_of)

    def spanning_forest(self) -> Edges:
        return self._forest

    def forest_within(self, part_of: Ints) -> Edges:
        """Trees that span each part, within each component."""
        if not part_of.any():
            return self._forest
        tree_of = intersected(part_of, self.component_of)
        place_of = intersected(tree_of, self.site_of)
        first_copy = np.unique(place_of, return_index=True)[1]
        trees = Groups(self.site_of[first_copy], offsets_of(np.bincount(tree_of[first_copy])))
        ends, weights = self.metric.spanning_trees(trees)
        return _with_free_links(Edges(first_copy[ends], weights), place_of)

    def between_groups(self, labels: Ints, count: int) -> Floats:
        """Only if no site has two copies."""
        return self.metric.between_groups(labels, count)

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        if len(self) == len(self.metric) and not self.component_of.any():
            return self.metric.tree_lengths(sets, patient=patient)
        return np.concatenate([self._measure(batch, patient) for batch in sets.batches(1 << 21)])

    def _measure(self, sets: Sets, patient: bool) -> Floats:
        members, owner = sets.listed()
        owner, sites = np.divmod(
            np.unique(owner * len(self) + self.site_of[members]), np.int64(len(self))
        )
        trees = groups_of(intersected(owner, self._component_of_site[sites]))
        several = np.diff(trees.offsets) > 1
        parts = Sets(sites[trees.rows], trees.offsets[:-1][several], trees.offsets[1:][several])
        lengths = np.zeros(len(sets.start))
        if several.any():
            measured = self.metric.tree_lengths(parts, patient=patient)
            np.add.at(lengths, owner[trees.first[several]], measured)
        return lengths


def _with_free_links(edges: Edges, place_of: Ints) -> Edges:
    free = chained(place_of)
    return Edges(np.concatenate([edges.ends, free]), np.append(edges.weights, np.zeros(len(free))))


class _Parted(Metric):
    """The copies, as if the pieces were infinitely far apart."""

    def __init__(self, copies: CopyMetric, piece_of: Ints) -> None:
        self._metric, self._site_of = copies.metric, copies.site_of
        self._forest = copies.forest_within(piece_of)
        length, usual = self._forest.weights.sum(), copies.spanning_forest().weights.sum()
        self.spacing = self._metric.spacing_at(length / usual if length > usual else 1.0)
        self.largest_treelet = self._metric.largest_treelet

    def __len__(self) -> int:
        return len(self._site_of)

    def spanning_forest(self) -> Edges:
        return self._forest

    def between_groups(self, labels: Ints, count: int) -> Floats:
        return self._metric.between_groups(labels, count)

    def pairs_within(self, distance: float) -> Ints | None:
        return self._metric.pairs_within(distance)

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        sets = sets._replace(members=self._site_of[sets.members])
        return self._metric.tree_lengths(sets, patient=patient)


def spanning_top(copies: CopyMetric, levels: list[Ints]) -> Top:
    """A group that lies in several components has a piece in each."""
    pieces = intersected(levels[-1], copies.component_of)
    return nested_top([*levels, pieces], partial(_join_groups, copies))


def _join_groups(copies: CopyMetric, group_of: Ints, above: Top) -> Ints:
    count, parent_of = len(above.piece_of), above.piece_of
    forest = copies.forest_within(parent_of[group_of])
    ends, weights = group_of[forest.ends], forest.weights
    is_inner = ends[:, 0] == ends[:, 1]
    lengths = np.zeros(count)
    np.add.at(lengths, ends[is_inner, 0], weights[is_inner])
    between = np.flatnonzero(~is_inner)
    between = between[np.argsort(weights[between], kind="stable")]
    between = between[forest_of(ends[between], count)]
    children = _split_links(Edges(ends[between], weights[between]), lengths, above)
    is_one_tree = len(forest.weights) == len(copies) - 1 == len(copies.metric) - 1
    if is_one_tree and 2 < count <= min(MOST_PIECES, _MOST_DISTANCES // len(copies)):
        return Pieces(copies, forest, group_of).best_tree(children)
    return children


def _split_links(links: Edges, lengths: Floats, above: Top) -> Ints:
    """A tree on the groups. Vertex g is group g's own length, and hangs from ``count + g``."""
    count = len(lengths)
    groups = np.arange(count, dtype=np.int64)
    ends = np.concatenate([np.column_stack([groups, count + groups]), count + links.ends])
    forest = Edges(ends, np.append(lengths, links.weights))
    children, _, roots = split_forest(forest, 2 * count)

    # Trees with no link between them are joined last within their parent.
    tree_of = components(links.ends, count)
    tree_lengths = np.bincount(tree_of[ends[:, 0] % count], forest.weights).astype(np.float64)
    parent_of_tree = np.empty(len(roots), np.int64)
    parent_of_tree[tree_of] = above.piece_of
    trees, rows = groups_of(parent_of_tree), [children]
    tops, first_id = roots[trees.first], 2 * count + len(children)
    for parent in np.flatnonzero(np.diff(trees.offsets) > 1):
        own = trees.rows[trees.offsets[parent] : trees.offsets[parent + 1]]
        rows.append(join_parts(roots[own], tree_lengths[own], first_id))
        first_id += len(own) - 1
        tops[parent] = first_id - 1
    whole = grafted(np.concatenate(rows), tops, above.children)
    return induced(whole, np.append(groups, np.full(count, -1, np.int64)))[0]


class ToppedClustering:
    """A `Clustering` for the "mst" objective, whose last rows are those of a top of the copies."""

    objective = "mst"
    unit = ""

    def __init__(self, metric: CopyMetric, top: Top, copies: Copies | None = None) -> None:
        """With `copies`, the leaves are their rows."""
        self._metric, self.sites = metric, len(metric.metric)
        refined = SubtreeClustering(_Parted(metric, top.piece_of), "refined").children
        self._tree = self.children = _with_top(refined, top)
        if copies is not None:
            leaves = np.arange(len(metric), dtype=np.int64)
            self.children = over_rows(groups_of(copies.of_rows), leaves, self._tree)[0]
        self.joins = _joins(top, metric.component_of)

    def costs(self) -> Floats:
        costs = np.zeros(len(self.children))
        if self.sites > 1:
            forest = self._metric.spanning_forest()
            costs[-len(self._tree) :] = subtree_lengths(
                self._metric, forest, self._tree, self.joins
            )
        return costs

    def stages(self) -> list[Ints]:
        if self.sites < 2:
            return []
        duplicates = len(self.children) - len(self._tree)
        return [
            duplicates + rows for rows in gap_stages(self._metric.spanning_forest(), self._tree)
        ]

    def lower_bound(self) -> float:
        ends, weights = self._metric.spanning_forest()
        return spanning_bound(weights, self._metric.component_of[ends[:, 0]], self.joins > 0)


def _with_top(children: Ints, top: Top) -> Ints:
    """In place of the last rows, which join the pieces in some other way."""
    if top.pieces == 1:
        return children
    n = len(children) + 1
    forest, joins = np.split(children, [n - top.pieces])
    roots = joins[joins < n + len(forest)]
    layout = layout_of(children, n)
    piece_of_root = top.piece_of[layout.order[layout.start[roots]]]
    return grafted(forest, roots[np.argsort(piece_of_root)], top.children)


def _joins(top: Top, component_of: Ints) -> int:
    """How many of the last rows join the components; none if some cluster below mixes those."""
    joins = int(component_of.max())
    component_of_piece = np.empty(top.pieces, np.int64)
    component_of_piece[top.piece_of] = component_of
    layout = layout_of(top.children, top.pieces)
    changes = np.cumsum(np.diff(component_of_piece[layout.order], prepend=-1) != 0, dtype=np.int64)
    below = slice(0, len(layout.size) - joins)
    first, last = layout.start[below], layout.start[below] + layout.size[below] - 1
    return joins if (changes[first] == changes[last]).all() else 0
