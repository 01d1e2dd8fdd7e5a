"""The working side of a `Hierarchy`: its arrays and cuts by cluster id. Adapters build on this."""

from collections.abc import Iterator
from functools import cached_property
from typing import Protocol

import numpy as np

from squarepants._hierarchy.outlines import OutlineFactory, Outlines
from squarepants._runtime.messages import warn, with_unit
from squarepants._runtime.threads import spans_by_size
from squarepants._spaces.distortion import warn_of_scale
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.trees import Layout, layout_of, members_of, split_order, spread_down
from squarepants._validation.checks import check_integer
from squarepants._validation.options import MST_OVERLAPS, Cut, Style

_MEMBERS_PER_BATCH = 1 << 21


class Clustering(Protocol):
    """What an algorithm hands to `Tree`: a tree, and the means to measure it later."""

    children: Ints
    objective: str
    unit: str
    sites: int
    joins: int  # how many of the last rows join pieces that are infinitely far apart

    def costs(self) -> Floats: ...

    def stages(self) -> list[Ints]:
        """Runs of rows near the root that are to be split before any others, in order."""

    def lower_bound(self) -> float: ...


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
        self.clustering, self.children, self.unit = clustering, clustering.children, clustering.unit
        self.leaves = len(self.children) + (clustering.sites > 0)
        self.sites, self._outline_factory = sites, outline_factory
        self.stages: list[Ints] = []

    def renumber_leaves(self, new: Ints) -> None:
        """Let leaf i be known as ``new[i]``, before anything is measured."""
        self.children = np.append(new, np.arange(len(new), 2 * len(new), dtype=np.int64))[
            self.children
        ]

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
        rows, heights = np.empty(len(priority), np.int64), np.empty(len(priority))
        if len(priority):
            _lift(priority, [ids - self.leaves for ids in self.stages] + self.clustering.stages())
            priority[len(priority) - self.clustering.joins :] = np.nextafter(priority.max(), np.inf)
            split_order(self.children, priority, rows, heights)
        return rows, heights

    def clusters(self, cut: Cut) -> Ints:
        """The ids of a cut's clusters, in the order of their labels."""
        n, layout = self.leaves, self.layout
        split: Flags = np.zeros(len(layout.size) + 1, np.bool_)
        split[-1] = True  # the root's parent
        if cut.k is not None:
            count = check_integer("k", cut.k, min(n, 1), n)
            split[n + self.splits[0][: count - 1]] = True
        else:
            if cut.max_size is not None:
                split[:-1] |= layout.size > cut.max_size
            if cut.max_cost is not None:
                warn_of_scale(self.sites, max_cost=cut.max_cost)
                split[n:-1] |= self.costs > float(cut.max_cost)
            split[len(split) - 1 - self.clustering.joins :] = True
            whole = ~split[:-1]
            spread_down(self.children, whole)
            split[:-1] = ~whole
        nodes = np.flatnonzero(split[layout.parent] & ~split[:-1])
        return nodes[np.argsort(layout.start[nodes])]

    def labels(self, cut: Cut) -> Ints:
        """A label for each leaf, with a warning if that parts a site."""
        ids = self.clusters(cut)
        # Coincident rows are the first to merge.
        merges = self.layout.parent[ids] - self.leaves
        if (
            self.sites is not None
            and ((merges >= 0) & (merges < self.leaves - len(self.sites))).any()
        ):
            warn(
                "This cut gives different labels to rows at one location. To keep each location "
                "whole, use zones(max_load=...) or zones(k) on the points, or a coarser cut."
            )
        return self.labels_of(ids)

    def labels_of(self, ids: Ints) -> Ints:
        """A label for each leaf, from the ids of a cut."""
        sizes = self.layout.size[ids]
        labels = np.empty(self.leaves, np.int64)
        labels[self.layout.order] = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        return labels

    def members(self, ids: Ints) -> Iterator[tuple[Ints, Ints]]:
        """`members_of`, a few clusters at a time, since nested ones hold each leaf many times."""
        for start, stop in spans_by_size(self.layout.size[ids], _MEMBERS_PER_BATCH):
            yield members_of(self.layout, ids[start:stop])

    def worded(self, cost: float) -> str:
        return with_unit(cost, self.unit)

    @property
    def outline_factory(self) -> OutlineFactory:
        if self._outline_factory is None:
            raise ValueError(
                f"{MST_OVERLAPS.removesuffix('.')} on points; graphs and other metrics have none."
            )
        return self._outline_factory

    def outlines(self, style: Style) -> Outlines:
        warn_of_scale(self.sites, margin=style.margin)
        return self.outline_factory.outlines(style)


def _lift(priority: Floats, stages: list[Ints]) -> None:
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
