"""A graph whose nodes are in groups, from which layouts and pictures are made."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from squarepants._curves.taut.groups import outline_points
from squarepants._layout.forces import layout_groups
from squarepants._plotting.graph_picture import GraphPicture
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges
from squarepants._structures.trees import layout_of
from squarepants._validation.checks import check_integer
from squarepants._validation.grouping import Grouping, grouping_of
from squarepants._validation.names import Keys
from squarepants._validation.options import GroupStyle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOP_LEVELS = 3

_PADDING, _CONCAVITY = 0.18, 0.3
"""Nodes are larger than a map's dots, and bays would only draw the eye from the edges."""


class GroupedGraph(NamedTuple):
    """Edge i joins the two nodes ``ends[i]``, which are rows of the `grouping`."""

    ends: Ints
    grouping: Grouping
    is_tree: bool = False  # whether the groups are the top of a binary hierarchy

    @classmethod
    def of_groups(cls, ends: Ints, grouping: Grouping, max_depth: int | None) -> GroupedGraph:
        """With only the coarsest levels."""
        if max_depth is None:
            return cls(ends, grouping)
        levels = range(min(check_integer("max_depth", max_depth, 1), len(grouping.names)))
        keys = [
            Keys(grouping.codes_at(level)[grouping.of_rows[level]], grouping.names[level])
            for level in levels
        ]
        return cls(ends, grouping_of(keys))

    @classmethod
    def of_cut(cls, ends: Ints, labels: Ints, leaf_of_node: Ints) -> GroupedGraph:
        """The `labels` are by leaf. A node whose leaf is −1 is in no group."""
        return cls(ends, grouping_of([_keys(labels, leaf_of_node)]))

    @classmethod
    def of_tree(
        cls, ends: Ints, children: Ints, leaf_of_node: Ints, max_depth: int | None
    ) -> GroupedGraph:
        """The clusters below the root, from left to right, down to a depth."""
        depth = check_integer("max_depth", _TOP_LEVELS if max_depth is None else max_depth, 1)
        layout = layout_of(children.copy(), len(children) + 1)  # a read-only one would compile anew
        levels = []
        for level in range(1, min(depth, max(layout.depth.max(), 1)) + 1):
            clusters = np.flatnonzero(layout.depth == level)
            labels = np.full(len(layout.order), -1, np.int64)
            for label, cluster in enumerate(clusters[np.argsort(layout.start[clusters])]):
                start = layout.start[cluster]
                labels[layout.order[start : start + layout.size[cluster]]] = label
            levels.append(_keys(labels, leaf_of_node))
        return cls(ends, grouping_of(levels), is_tree=True)

    def layout(self, weights: Floats, seed: int) -> Floats:
        return layout_groups(
            Edges(self.ends, weights), self.grouping, check_integer("seed", seed, 0)
        )

    def picture(
        self, xy: Floats, ax: Axes | None, padding: float | None, concavity: float | None
    ) -> GraphPicture:
        """The axes with the outlines on them, ready for the nodes and edges."""
        style = GroupStyle(
            padding=_PADDING if padding is None else padding,
            concavity=_CONCAVITY if concavity is None else concavity,
        )
        outlines = outline_points(xy, self.grouping, style, "euclidean")
        return GraphPicture(ax, xy, self.grouping, outlines, colour_finest=self.is_tree)


def _keys(labels: Ints, leaf_of_node: Ints) -> Keys:
    return Keys(np.append(labels, -1)[leaf_of_node], list(range(labels.max(initial=-1) + 1)))
