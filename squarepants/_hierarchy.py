"""The one result type."""

import html
from functools import cached_property
from typing import Any, NoReturn, Protocol

import numpy as np

from squarepants._core.arrays import Flags, Floats, Ints, read_only
from squarepants._core.trees import Layout, layout_of, renumber, split_order, spread_down
from squarepants._runtime.messages import check_integer, check_number, with_unit


class Solution(Protocol):
    """What an algorithm hands to `Hierarchy`: a tree, and the means to measure it later."""

    children: Ints
    objective: str
    unit: str
    sites: int
    joins: int  # how many of the last rows join pieces that are infinitely far apart

    def costs(self) -> Floats: ...

    def lower_bound(self) -> float: ...


class Hierarchy:
    """An immutable binary hierarchy of clusters, numbered as in SciPy.

    The leaves are 0..n−1 in input order. Cluster n + i is row i of `children`, children come
    before parents, and the root is last. Costs and bounds are computed when first read.

    Examples
    --------
    >>> import squarepants
    >>> tree = squarepants.cluster([(0, 0), (0, 1), (9, 0), (9, 2)])
    >>> sorted(tree.costs.tolist())[:2]
    [2.0, 4.0]
    >>> sorted(tree.members(cluster).tolist() for cluster in tree.children[-1])
    [[0, 1], [2, 3]]
    >>> len(set(tree.cut(3)))
    3
    """

    _solution: Solution
    _leaves: Any

    def __init__(self, solution: Solution, leaves: Any) -> None:
        self.__dict__.update(_solution=solution, _leaves=leaves)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Hierarchy is immutable; cluster again to get another.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    @property
    def children(self) -> Ints:
        """The two children of each cluster, as an (n − 1, 2) array."""
        return read_only(self._solution.children)

    @property
    def leaves(self) -> Any:
        """What each leaf stands for: row numbers, graph nodes or index labels."""
        leaves = self._leaves
        return read_only(leaves) if isinstance(leaves, np.ndarray) else leaves.view()

    @property
    def costs(self) -> Floats:
        """Each cluster's true hull perimeter or minimum spanning tree length."""
        return read_only(self._costs)

    @property
    def cost(self) -> float:
        """The objective: the sum of `costs`, root included."""
        return float(self._costs.sum())

    @cached_property
    def lower_bound(self) -> float:
        """A proven bound: no hierarchy on this input costs less."""
        # Where the bound is met, roundoff must not lift it above the cost.
        return self._solution.lower_bound() * (1 - 2.0**-45)

    @property
    def ratio(self) -> float:
        """``cost / lower_bound``, so at most this far from the optimum; 1 if both are zero."""
        return self.cost / self.lower_bound if self.lower_bound > 0 else 1.0

    def members(self, id: int) -> Any:
        """The `leaves` of one cluster, in input order."""
        node = check_integer("A cluster id", id, 0, 2 * len(self._leaves) - 2)
        start = self._layout.start[node]
        return self._leaves[np.sort(self._layout.order[start : start + self._layout.size[node]])]

    def cut(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> Ints:
        """A flat clustering, as a label from 0 for each leaf.

        Parameters
        ----------
        k : int, optional
            Make exactly this many clusters, always splitting the costliest next.
        max_size : int, optional
            Split until no cluster has more leaves than this.
        max_cost : float, optional
            Split until no cluster costs more than this. It may be given with `max_size`.

        Notes
        -----
        Labels run from left to right along the tree. Of equally costly clusters, the one with
        the greater id splits first, so coincident rows part last.
        """
        sizes = self._layout.size[self._cut_nodes(k, max_size, max_cost)]
        labels = np.empty(len(self._leaves), np.int64)
        labels[self._layout.order] = np.repeat(np.arange(len(sizes)), sizes)
        return labels

    def to_linkage(self) -> Floats:
        """A valid, monotonic SciPy linkage matrix, for `dendrogram`, `fcluster` and the like.

        Its rows are in the reverse of the order in which `cut` splits them, so its clusters have
        other ids than here. A height is the cluster's cost, but no more than any ancestor's: a
        part can have a longer spanning tree than the whole.
        """
        rows, heights = self._splits[0][::-1], self._splits[1]
        sizes = self._layout.size[len(self._leaves) + rows]
        return np.column_stack([renumber(self._solution.children, rows), heights[rows], sizes])

    @cached_property
    def _costs(self) -> Floats:
        return self._solution.costs()

    @cached_property
    def _layout(self) -> Layout:
        return layout_of(self._solution.children, len(self._leaves))

    @cached_property
    def _splits(self) -> tuple[Ints, Floats]:
        """The rows in the order in which they are split, and the height of each row."""
        priority = self._costs.copy()
        rows, heights = np.empty(len(priority), np.int64), np.empty(len(priority))
        if len(priority):
            priority[len(priority) - self._solution.joins :] = np.nextafter(priority.max(), np.inf)
            split_order(self._solution.children, priority, rows, heights)
        return rows, heights

    def _cut_nodes(self, k: int | None, max_size: int | None, max_cost: float | None) -> Ints:
        """The clusters of a cut, in the order of their labels."""
        n, layout = len(self._leaves), self._layout
        if (k is None) == (max_size is None and max_cost is None):
            raise ValueError("Give either k, or one or both of max_size and max_cost.")
        split: Flags = np.zeros(len(layout.size) + 1, np.bool_)
        split[-1] = True  # the root's parent
        if k is not None:
            count = check_integer("k", k, min(n, 1), n)
            split[n + self._splits[0][: count - 1]] = True
        else:
            if max_size is not None:
                split[:-1] |= layout.size > check_integer("max_size", max_size, 1)
            if max_cost is not None:
                split[n:-1] |= self._costs > check_number("max_cost", max_cost, 0)
            split[len(split) - 1 - self._solution.joins :] = True
            whole = ~split[:-1]
            spread_down(self._solution.children, whole)
            split[:-1] = ~whole
        nodes = np.flatnonzero(split[layout.parent] & ~split[:-1])
        return nodes[np.argsort(layout.start[nodes])]

    def _summary(self) -> dict[str, str]:
        solution = self._solution
        return {
            "leaves": f"{len(self._leaves):,}",
            "sites": f"{solution.sites:,}",
            "objective": solution.objective,
            "cost": with_unit(self.cost, solution.unit),
            "lower bound": with_unit(self.lower_bound, solution.unit),
            "ratio": f"{self.ratio:.3f}",
        }

    def __repr__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._summary().items())
        return f"<Hierarchy: {facts}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{name}</th><td>{html.escape(value)}</td></tr>"
            for name, value in self._summary().items()
        )
        return f"<table><caption>Hierarchy</caption>{rows}</table>"
