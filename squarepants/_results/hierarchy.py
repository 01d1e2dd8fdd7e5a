"""The hierarchy that callers see."""

from functools import cached_property
from typing import NoReturn

import numpy as np

from squarepants._conversions import map_of_cut
from squarepants._hierarchy.given import linkage_of
from squarepants._hierarchy.tree import Tree
from squarepants._results.display import Summarised
from squarepants._results.zones import Zones
from squarepants._runtime.messages import with_unit
from squarepants._spaces.distortion import scale_facts
from squarepants._structures.arrays import Floats, Ints, read_only
from squarepants._structures.trees import renumber
from squarepants._validation.aliases import Geometries, Labels, Leaves, LinkageLike, OutlineShape
from squarepants._validation.checks import check_integer
from squarepants._validation.linkages import Linkage, read_linkage
from squarepants._validation.options import Cut, Levels, Style


class Hierarchy(Summarised):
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

    _title = "Hierarchy"
    _tree: Tree
    _leaves: Leaves

    def __init__(self, tree: Tree, leaves: Leaves | None = None) -> None:
        leaves = np.arange(tree.leaves, dtype=np.int64) if leaves is None else leaves
        self.__dict__.update(_tree=tree, _leaves=leaves)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Hierarchy is immutable; cluster again to get another.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    @property
    def children(self) -> Ints:
        """The two children of each cluster, as an (n − 1, 2) array."""
        return read_only(self._tree.children)

    @property
    def leaves(self) -> Leaves:
        """What each leaf stands for: row numbers, graph nodes or index labels."""
        leaves = self._leaves
        return read_only(leaves) if isinstance(leaves, np.ndarray) else leaves.view()

    @property
    def costs(self) -> Floats:
        """Each cluster's true hull perimeter or minimum spanning tree length."""
        return read_only(self._tree.costs)

    @property
    def cost(self) -> float:
        """The objective: the sum of `costs`, root included."""
        return float(self._tree.costs.sum())

    @cached_property
    def lower_bound(self) -> float:
        """A proven bound: no hierarchy on this input costs less."""
        # Where the bound is met, roundoff must not lift it above the cost.
        return self._tree.clustering.lower_bound() * (1 - 2.0**-45)

    @property
    def ratio(self) -> float:
        """``cost / lower_bound``, so at most this far from the optimum; 1 if both are zero."""
        return self.cost / self.lower_bound if self.lower_bound > 0 else 1.0

    def members(self, id: int) -> Leaves:
        """The `leaves` of one cluster, in input order.

        Returns
        -------
        numpy.ndarray
            Or an Index, for the hierarchy of a frame.

        Raises
        ------
        ValueError
            If `id` is not from 0 to 2n − 2.

        Examples
        --------
        >>> import squarepants
        >>> tree = squarepants.cluster([(0, 0), (0, 1), (9, 0), (9, 2)])
        >>> tree.members(6).tolist()
        [0, 1, 2, 3]
        """
        node = check_integer("A cluster id", id, 0, 2 * len(self._leaves) - 2)
        order, start, size = self._tree.layout[:3]
        positions = order[start[node] : start[node] + size[node]]
        return self._leaves[np.sort(positions)]

    def cut(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> Labels:
        """A flat clustering, as a label from 0 for each leaf.

        Parameters
        ----------
        k : int, optional
            Make exactly this many clusters, always splitting the costliest next.
        max_size : int, optional
            Split until no cluster has more leaves than this.
        max_cost : float, optional
            Split until no cluster costs more than this. It may be given with `max_size`.

        Returns
        -------
        numpy.ndarray of int64, shape (n,)

        Raises
        ------
        ValueError
            If the cut is not given in exactly one way, or `k` is out of range.

        Notes
        -----
        Labels run from left to right along the tree. Of equally costly clusters, the one with
        the greater id splits first, so coincident rows part last. Under ``"mst"``, plain gaps are
        parted first, whatever the costs: edges of the spanning tree that are more than twice as
        long as all shorter ones. Before all that come the splits among `groups`, level by level,
        and those of a natural top, in its own order.

        Examples
        --------
        >>> import squarepants
        >>> tree = squarepants.cluster([(0, 0), (0, 1), (9, 0), (9, 2)])
        >>> len(set(tree.cut(max_size=2)))
        2
        """
        return self._tree.labels(Cut(k, max_size, max_cost))

    def pants(
        self,
        *,
        min_size: int = Levels.min_size,
        max_depth: int | None = None,
        shape: OutlineShape | None = None,
        padding: float | None = None,
        margin: float | None = None,
        outer: bool = Levels.outer,
    ) -> Geometries:
        """Nested closed curves that never touch, as an array in the order of their cluster ids.

        Only those of at least `min_size` rows and at most `max_depth` are built. With
        ``min_size=1`` each site gets one too. The other options are those of `squarepants.pants`;
        boxes need a hierarchy built with ``shape="box"``.

        Returns
        -------
        numpy.ndarray of shapely.LineString

        Raises
        ------
        ValueError
            If an option is out of range, or hyperbolic clusters may overlap.

        Examples
        --------
        >>> import squarepants
        >>> len(squarepants.cluster([(0, 0), (0, 1), (9, 0), (9, 2)]).pants(outer=True))
        3
        """
        levels = Levels(min_size, max_depth, outer)
        outlines = self._tree.outlines(Style(shape, padding, margin))
        return outlines.curves(outlines.select(levels))

    def zones(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> "Zones[Hierarchy]":
        """The clusters of `cut` as `Zones`, which have territories and place new points.

        They are not balanced: for that, use `squarepants.zones`.

        Returns
        -------
        Zones
            Each row's load is 1.

        Raises
        ------
        ValueError
            If the cut is not valid, or the leaves are not points in the plane or lon/lat.

        Examples
        --------
        >>> import squarepants
        >>> tree = squarepants.cluster([(0, 0), (0, 1), (9, 0), (9, 2)])
        >>> tree.zones(2).loads.tolist()
        [2.0, 2.0]
        """
        return Zones(map_of_cut(self._tree, Cut(k, max_size, max_cost)), Hierarchy)

    def to_linkage(self) -> Floats:
        """A valid, monotonic SciPy linkage matrix, for `dendrogram`, `fcluster` and the like.

        Its rows are in the reverse of the order in which `cut` splits them, so its clusters have
        other ids than here. A height is the cluster's cost, but no more than any ancestor's: a
        part can have a longer spanning tree than the whole. Splits among groups, or in a natural
        top, are raised until each stands clear of all that come after it.

        Returns
        -------
        numpy.ndarray, shape (n − 1, 4)
            Each cluster's two children, height and size.

        Examples
        --------
        >>> import squarepants
        >>> tree = squarepants.cluster([(0, 0), (0, 1), (9, 0), (9, 2)])
        >>> tree.to_linkage()[:2, 2:].tolist()
        [[2.0, 2.0], [4.0, 2.0]]
        """
        split_order, heights = self._tree.splits
        rows = split_order[::-1]
        sizes = self._tree.layout.size[len(self._leaves) + rows]
        return np.column_stack([renumber(self._tree.children, rows), heights[rows], sizes])

    def _summary(self) -> dict[str, str]:
        clustering, sites = self._tree.clustering, self._tree.sites
        return {
            "leaves": f"{len(self._leaves):,}",
            "sites": f"{clustering.sites:,}",
            "objective": clustering.objective,
            "cost": with_unit(self.cost, clustering.unit),
            "lower bound": with_unit(self.lower_bound, clustering.unit),
            "ratio": f"{self.ratio:.3f}",
            **scale_facts(1.0 if sites is None else sites.distortion()),
        }


def as_linkage(tree: Hierarchy | LinkageLike) -> Linkage:
    """A tree from anywhere, checked."""
    if isinstance(tree, Hierarchy):
        return linkage_of(tree._tree)  # noqa: SLF001
    return read_linkage(tree)
