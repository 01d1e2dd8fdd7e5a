"""Keep groups that lie far apart in clusters of their own.

The paper splits at the most balanced edge, whatever that edge weighs, and so cuts through groups
rather than between them. Here heavy edges are preferred. Then the top of the tree is rearranged as
a small space of its own, whose points are its pieces, because light groups are best joined to each
other first even where the spanning tree does not link them.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from squarepants._hierarchy.metric import prim
from squarepants._hierarchy.metric.space import Measure, Metric, Sets
from squarepants._hierarchy.metric.splitting import split_forest
from squarepants._hierarchy.metric.treelets import optimise_treelets
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.graphs import Edges, components
from squarepants._structures.trees import layout_of, pruned, spread_down

MOST_PIECES = 64

_DROP = 0.8
"""Where the next heaviest edge weighs less than this share of one, the gaps may have ended."""

_PLAIN = 2.0
"""Edges are plain gaps if they are more than this many times as long as all that are shorter."""


def plain_gaps(weights: Floats) -> Floats:
    """The least weight of each size of plain gap, widest first. Most edges are no gaps."""
    heavy = np.sort(weights)[::-1][: len(weights) // 2 + 1]
    return heavy[:-1][heavy[:-1] > _PLAIN * heavy[1:]]


def find_gaps(forest: Edges, n: int) -> Flags | None:
    """The edges that are long beside their neighbours and the rest, if they matter to the cost."""
    ends, weights = forest
    if len(weights) < 3:
        return None
    total, typical = weights.sum(), np.median(weights)
    long = np.flatnonzero(
        (weights > 16 * typical) | ((weights > 3 * typical) & (weights > total / 500))
    )
    if weights[long].sum() < total / 100:
        return None
    lightest = np.full(n, np.inf)
    np.minimum.at(lightest, ends.ravel(), weights.repeat(2))
    gaps = np.zeros(len(weights), np.bool_)
    gaps[long] = weights[long] > 3 * lightest[ends[long]].min(axis=1)
    return gaps if weights[gaps].sum() >= total / 100 else None


def starts_at_gaps(metric: Metric, forest: Edges, gaps: Flags) -> Iterator[Ints]:
    """Hierarchies on a connected space: by heavy edges throughout, and by plain groups first."""
    yield _rearranged(metric, forest, gaps)
    heaviest = np.argsort(-forest.weights, kind="stable")[:MOST_PIECES]
    weights = forest.weights[heaviest]
    drops = np.where(gaps[heaviest[:-1]], weights[1:] / np.maximum(weights[:-1], 1e-300), 1.0)
    for last in np.argsort(drops, kind="stable")[:2]:
        if drops[last] < _DROP:
            yield _groups_first(metric, forest, heaviest[: last + 1])


def _groups_first(metric: Metric, forest: Edges, cut: Ints) -> Ints:
    n = len(metric)
    within = Edges(np.delete(forest.ends, cut, axis=0), np.delete(forest.weights, cut))
    children, _, roots = split_forest(within, n, gaps=True)
    pieces = Pieces(metric, forest, components(within.ends, n))
    ids = np.append(roots, np.arange(n + len(children), 2 * n - 1, dtype=np.int64))
    return np.concatenate([children, ids[pieces.best_tree()]])


def _rearranged(metric: Metric, forest: Edges, gaps: Flags) -> Ints:
    """The pieces are what is left when the clusters that hold the widest gaps are opened."""
    n = len(metric)
    children = split_forest(forest, n, gaps=True).children
    layout = layout_of(children, n)
    places = layout.start[forest.ends[gaps]]
    heavy = forest.weights[gaps]

    def claim(node: int) -> tuple[float, int]:
        inside = (places >= layout.start[node]) & (places < layout.start[node] + layout.size[node])
        return -heavy[inside.all(axis=1)].max(initial=0), node

    waiting = [claim(2 * n - 2)]
    while len(waiting) < MOST_PIECES and waiting[0][0] < 0:
        for child in children[heapq.heappop(waiting)[1] - n].tolist():
            heapq.heappush(waiting, claim(child))
    pieces = np.array([node for _, node in waiting], np.int64)
    pieces = pieces[np.argsort(layout.start[pieces])]
    if len(pieces) < 3:
        return children
    labels = np.repeat(np.arange(len(pieces), dtype=np.int64), layout.size[pieces])[
        layout.start[:n]
    ]
    top = Pieces(metric, forest, labels).best_tree(pruned(children, pieces))

    below = np.zeros(2 * n - 1, np.bool_)
    below[pieces] = True
    spread_down(children, below)
    new = np.cumsum(below, dtype=np.int64) - 1
    ids = np.append(new[pieces], np.arange(2 * n - len(pieces), 2 * n - 1, dtype=np.int64))
    return np.concatenate([new[children[below[n:]]], ids[top]])


class Pieces(Measure):
    """A set of pieces is as long as their own trees, and a spanning tree of the gaps between."""

    def __init__(self, metric: Metric, forest: Edges, labels: Ints) -> None:
        count, (one, other) = int(labels.max()) + 1, labels[forest.ends].T
        self._lengths = np.bincount(one, forest.weights * (one == other), count).astype(np.float64)
        self._between = metric.between_groups(labels, count)
        np.minimum.at(self._between, (one, other), forest.weights)
        self._between = np.minimum(self._between, self._between.T)

    def __len__(self) -> int:
        return len(self._lengths)

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        ends, owner = prim.small_trees(self._between, prim.MATRIX, sets)
        own = np.append(0.0, np.cumsum(self._lengths[sets.members], dtype=np.float64))
        gaps = np.bincount(owner, self._between[ends[:, 0], ends[:, 1]], len(sets.start))
        return own[sets.stop] - own[sets.start] + gaps

    def best_tree(self, *starts: Ints) -> Ints:
        """The best that treelets make of these trees, a top-down one and a bottom-up one."""
        trees = [
            optimise_treelets(self, start, 0) for start in (*starts, self._split(), self._merge())
        ]
        return min(trees, key=self._cost)

    def _cost(self, children: Ints) -> float:
        order, start, size = layout_of(children, len(self))[:3]
        return float(self.tree_lengths(Sets(order, start, start + size)).sum())

    def _split(self) -> Ints:
        steps = np.arange(len(self) + 1, dtype=np.int64)
        ends = prim.small_trees(
            self._between, prim.MATRIX, Sets(steps[:-1], steps[:1], steps[-1:])
        )[0]
        links = Edges(ends, self._between[ends[:, 0], ends[:, 1]])
        return split_forest(links, len(self), gaps=True).children

    def _merge(self) -> Ints:
        """Always the two whose union is shortest."""
        lengths = self._lengths.copy()
        between = self._between + np.diag(np.full(len(self), np.inf))
        ids, children = list(range(len(self))), []
        for new in range(len(self), 2 * len(self) - 1):
            a, b = np.unravel_index((between + lengths + lengths[:, None]).argmin(), between.shape)
            children.append((ids[a], ids[b]))
            ids[a], lengths[a] = new, lengths[a] + lengths[b] + between[a, b]
            between[a] = between[:, a] = np.minimum(between[a], between[b])
            between[a, a] = between[b] = between[:, b] = np.inf
        return np.array(children, np.int64)
