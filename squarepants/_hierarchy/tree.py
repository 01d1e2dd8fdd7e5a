"""The working side of a `Hierarchy`: its arrays and cuts by cluster id. Adapters build on this."""

from collections.abc import Iterator
from functools import cached_property
from typing import Protocol

import numpy as np

from squarepants._hierarchy.outlines import OutlineFactory, Outlines
from squarepants._hierarchy.zooms import Zooms
from squarepants._runtime.messages import warn, with_unit
from squarepants._spaces.distortion import warn_of_scale
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.trees import (
    Layout,
    layout_of,
    members_in_batches,
    split_order,
    spread_down,
)
from squarepants._validation.checks import check_integer
from squarepants._validation.options import Cut, Style


class Clustering(Protocol):
    """What an algorithm hands to `Tree`: a tree, and the means to measure it later."""

    children: Ints  # row i holds the two children of cluster ``leaves + i``
    objective: str
    unit: str  # of the costs
    sites: int  # how many distinct places the leaves have
    joins: int  # how many of the last rows join pieces that are infinitely far apart

    def costs(self) -> Floats:
        """The cost of each row's cluster."""

    def stages(self) -> list[Ints]:
        """Runs of rows near the root that are to be split before any others, in order."""

    def lower_bound(self) -> float:
        """No hierarchy of these leaves costs less."""


class Tree:
    """A `Clustering`, with what is measured of it kept. Only trees on points have `sites`.

    The clusters of each of the `stages` are split before those of the next, and before the rest.
    """

    def __init__(
        self,
        clustering: Clustering,
        sites: Sites | None = None,
        outline_factory: OutlineFactory | None = None,
    ) -> None:
        self.clustering = clustering
        self.children = clustering.children
        self.unit = clustering.unit
        self.leaves = len(self.children) + 1 if clustering.sites > 0 else 0
        self.sites = sites
        self.coincident = None if sites is None else sites.groups  # rows that cuts should not part
        self.stages: list[Ints] = []
        self._outline_factory = outline_factory

    def renumber_leaves(self, new: Ints) -> None:
        """Let leaf i be known as ``new[i]``, before anything is measured."""
        cluster_ids = np.arange(len(new), 2 * len(new), dtype=np.int64)
        new_ids = np.append(new, cluster_ids)
        self.children = new_ids[self.children]

    @cached_property
    def costs(self) -> Floats:
        return self.clustering.costs()

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.children, self.leaves)

    @cached_property
    def splits(self) -> tuple[Ints, Floats]:
        """The rows in the order in which they are split, and the height of each row."""
        priority = self.costs.copy()
        rows = np.empty(len(priority), np.int64)
        heights = np.empty(len(priority))
        if len(priority):
            own_stages = [ids - self.leaves for ids in self.stages]
            _prioritise_stages(priority, own_stages + self.clustering.stages())
            first_join = len(priority) - self.clustering.joins
            priority[first_join:] = np.nextafter(priority.max(), np.inf)
            split_order(self.children, priority, rows, heights)
            _spread_top(rows, heights, self.costs, sum(map(len, own_stages)))
        return rows, heights

    def clusters(self, cut: Cut) -> Ints:
        """The ids of a cut's clusters, in the order of their labels."""
        layout = self.layout
        is_split = self._split_by_limits(cut) if cut.k is None else self._split_into(cut.k)
        # The root's parent is −1, and counts as split.
        parent_is_split = np.append(is_split, True)[layout.parent]
        nodes = np.flatnonzero(parent_is_split & ~is_split)
        return nodes[np.argsort(layout.start[nodes])]

    def _split_into(self, k: int) -> Flags:
        """Which nodes lie above the cut into k clusters."""
        count = check_integer("k", k, min(self.leaves, 1), self.leaves)
        rows, _ = self.splits
        is_split = np.zeros(len(self.layout.size), np.bool_)
        is_split[self.leaves + rows[: count - 1]] = True
        return is_split

    def _split_by_limits(self, cut: Cut) -> Flags:
        """Which nodes lie above the largest clusters that keep the cut's limits."""
        nodes = len(self.layout.size)
        fits = np.ones(nodes, np.bool_)
        if cut.max_size is not None:
            fits[self.layout.size > cut.max_size] = False
        if cut.max_cost is not None:
            warn_of_scale(self.sites, max_cost=cut.max_cost)
            too_costly = self.costs > float(cut.max_cost)
            fits[self.leaves :] &= ~too_costly
        fits[nodes - self.clustering.joins :] = False
        spread_down(self.children, fits)
        return ~fits

    def labels(self, cut: Cut) -> Ints:
        """A label for each leaf, with a warning if that parts a site."""
        ids = self.clusters(cut)
        if self._parts_a_site(ids):
            warn(
                "This cut gives different labels to rows at one location. To keep each location "
                "whole, use zones(max_load=...) or zones(k) on the points, or a coarser cut."
            )
        return self.labels_of(ids)

    def _parts_a_site(self, ids: Ints) -> bool:
        groups = self.coincident
        if groups is None or len(groups.first) == self.leaves:
            return False
        labels = self.labels_of(ids)
        return bool((labels[groups.first][groups.labels()] != labels).any())

    def labels_of(self, ids: Ints) -> Ints:
        """A label for each leaf, from the ids of a cut."""
        sizes = self.layout.size[ids]
        labels = np.empty(self.leaves, np.int64)
        labels[self.layout.order] = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        return labels

    def members(self, ids: Ints) -> Iterator[tuple[Ints, Ints]]:
        return members_in_batches(self.layout, ids)

    def format_cost(self, cost: float) -> str:
        return with_unit(cost, self.unit)

    @property
    def outline_factory(self) -> OutlineFactory:
        if self._outline_factory is None:
            raise ValueError(
                "This hierarchy has no locations, so it has no outlines. Give it some with "
                "squarepants.as_hierarchy(tree, points), or gdf.sqp.as_hierarchy(tree)."
            )
        return self._outline_factory

    def outlines(self, style: Style) -> Outlines:
        warn_of_scale(self.sites, margin=style.margin)
        return self.outline_factory.outlines(style)

    def zooms(self, min_zoom: int, max_zoom: int, radius: float) -> Zooms:
        return Zooms(self.outline_factory, min_zoom, max_zoom, radius)


def _spread_top(rows: Ints, heights: Floats, costs: Floats, count: int) -> None:
    """Give the first `count` splits their costs as heights, raised until each stands clear.

    The height of the k-th split falls at least as fast as k to the power of −¼. Costs mostly
    fall faster, so it is those splits that are made before costlier ones that get raised.
    """
    top, below = rows[:count], rows[count : count + 1]
    least = np.finfo(np.float64).eps * (costs.max() or 1.0)
    wanted = np.maximum(np.append(costs[top], heights[below]), least)
    decay = np.arange(1, len(wanted) + 1, dtype=np.float64) ** -0.25
    needed = np.maximum.accumulate((wanted / decay)[::-1])[::-1]
    is_raised = needed > wanted / decay
    heights[top] = np.where(is_raised, needed * decay, wanted)[:count]


def _prioritise_stages(priority: Floats, stages: list[Ints]) -> None:
    """Raise each stage just above all that is split later, and keep the order within it."""
    ordinary = np.ones(len(priority), np.bool_)
    for rows in stages:
        ordinary[rows] = False
    floor = priority[ordinary].max(initial=0)
    for rows in stages[::-1]:
        rows = rows[np.argsort(priority[rows], kind="stable")]
        steps = 2 * np.spacing(floor) * np.arange(1, len(rows) + 1, dtype=np.int64)
        priority[rows] = np.maximum(priority[rows], floor + steps)
        floor = priority[rows].max(initial=floor)
