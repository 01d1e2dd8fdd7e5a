"""The outlines of a hierarchy on points, by the cluster ids that callers see."""

import numpy as np

from squarepants._core.arrays import Flags, Ints, Objects
from squarepants._core.trees import layout_of
from squarepants._points import PointSolution
from squarepants._runtime.messages import check_integer


class Outlines:
    """Every site has an outline, and so has every cluster of whole sites."""

    def __init__(self, solution: PointSolution, shape: str | None, padding: float | None) -> None:
        self._solution, self._drawing = solution, solution.drawing(shape, padding)
        sites, fused = solution.sites, self._drawing.fused
        self._splits: Flags = ~fused
        self._splits[:sites] = False
        self._drawn: Flags = np.ones(len(fused), np.bool_)
        self._drawn[solution.tree.children[fused[sites:]]] = False

    def select(self, min_size: int = 2, max_depth: int | None = None, outer: bool = False) -> Ints:
        """The ids of the curves, in order. A `min_size` of 1 adds the single sites."""
        min_size, ids = check_integer("min_size", min_size, 1), self._solution.ids
        chosen = (self._splits if min_size > 1 else self._drawn).copy()
        chosen[-1:] = outer
        if min_size > 2 or max_depth is not None:
            layout = layout_of(self._solution.children, len(self._solution.geometry.groups.rows))
            if min_size > 2:
                chosen &= layout.size[ids] >= min_size
            if max_depth is not None:
                chosen &= layout.depth[ids] <= check_integer("max_depth", max_depth, 0)
        return np.sort(ids[chosen], kind="stable")

    def splitting(self, ids: Ints) -> Ints:
        """Those of the clusters that hold more than one site."""
        return ids[self._splits[self._nodes(ids)]]

    def curves(self, ids: Ints) -> Objects:
        return self._drawing.curves(self._nodes(ids))

    def filled(self, ids: Ints) -> Objects:
        return self._drawing.filled(self._nodes(ids))

    def pairs_of_pants(self, ids: Ints) -> Objects:
        return self._drawing.pairs_of_pants(self._nodes(ids))

    def _nodes(self, ids: Ints) -> Ints:
        solution, drawn = self._solution, np.flatnonzero(self._drawn)
        node_of = np.full(2 * len(solution.children) + 1, -1)
        node_of[solution.ids[drawn]] = drawn
        nodes = node_of[ids]
        if (nodes < 0).any():
            single = solution.ids[self._drawn & ~self._splits]
            sizes = layout_of(solution.children, len(solution.children) + 1).size[single]
            raise ValueError(
                "This cut parts rows at one location, and no outline can pass between those. Use a "
                f"k from 1 to {len(single)}, the number of sites, or a max_size of at least "
                f"{sizes.max()}, the most rows at one site."
            )
        return nodes
