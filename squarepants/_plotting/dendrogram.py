"""Draw the top of a tree. Only the branches shown are visited, so its depth does not matter."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

import numpy as np

from squarepants._plotting.axes import new_axes
from squarepants._plotting.colours import MOST_IN_LEGEND, zone_colours
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.trees import Layout
from squarepants._validation.aliases import ColormapLike
from squarepants._validation.checks import check_integer
from squarepants._validation.options import Cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 200
_LONGEST_NAME = 30
_GREY = (0.3, 0.3, 0.3, 1.0)

_Polyline = list[tuple[float, float]]


class CuttableTree(Protocol):
    """What a dendrogram reads of a hierarchy."""

    children: Ints
    leaves: int
    unit: str  # of the heights

    @property
    def layout(self) -> Layout: ...

    @property
    def splits(self) -> tuple[Ints, Floats]:
        """The rows in the order in which they are split, and the height of each row."""

    def clusters(self, cut: Cut) -> Ints:
        """The ids of a cut's clusters, in the order of their labels."""

    def labels(self, cut: Cut) -> Ints:
        """A label for each leaf."""


def plot_dendrogram(
    tree: CuttableTree,
    leaf_name: Callable[[int], str],
    k: int | None,
    max_leaves: int,
    ax: Axes | None = None,
    figsize: tuple[float, float] | None = None,
    cmap: ColormapLike | None = None,
    shapes_of: Callable[[Cut], Objects | None] | None = None,
    noun: str = "rows",
) -> Axes:
    """Draw the first splits, down to `max_leaves` tips, coloured by the cut into k clusters.

    `shapes_of` gives a cut's polygons, if it has any. The colours then match those of its map.
    A tip of several leaves counts them with the `noun`.
    """
    labels = None if k is None else tree.labels(Cut(k))
    max_leaves = check_integer("max_leaves", max_leaves, 2)
    count = min(max(max_leaves, k or 0), tree.leaves)
    tips = tree.clusters(Cut(count))
    if ax is None:
        height = 1.5 + 0.18 * min(count, _MOST_NAMED)
        ax = new_axes(figsize or (7, height), layout="constrained")

    nodes, lines = _branches(tree, tips)
    colours = np.tile(_GREY, (len(nodes), 1))
    if k is not None and labels is not None:
        # The colours of many zones depend on their neighbours.
        shapes = shapes_of(Cut(k)) if shapes_of and k > MOST_IN_LEGEND else None
        node_labels = _common_labels(tree.layout, nodes, labels)
        below_cut = node_labels >= 0
        colours[below_cut] = zone_colours(k, cmap, shapes)[node_labels[below_cut]]
    _add_lines(ax, lines, colours)

    named = tips.tolist() if count <= _MOST_NAMED else []
    names = [_tip_name(tree, tip, leaf_name, noun) for tip in named]
    ax.set_yticks(range(len(names)), names, size="small", parse_math=False)
    ax.set_xlabel(f"cost ({tree.unit})" if tree.unit else "cost", parse_math=False)
    _, heights = tree.splits
    right = 1.03 * heights.max(initial=0)
    ax.set(xlim=(0, right or 1), ylim=(count, -1))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _branches(tree: CuttableTree, tips: Ints) -> tuple[Ints, list[_Polyline]]:
    """The lines, and the node that each belongs to: a stem for each tip, then elbows upwards."""
    rows, heights = tree.splits
    x = np.append(np.zeros(tree.leaves), heights)
    nodes = tips.tolist()
    y = {tip: float(position) for position, tip in enumerate(nodes)}
    lines: list[_Polyline] = [[(0, y[tip]), (x[tip], y[tip])] for tip in nodes]
    shown_rows = rows[: max(len(tips) - 1, 0)]
    for row in shown_rows[::-1].tolist():
        parent = tree.leaves + row
        left, right = tree.children[row].tolist()
        y[parent] = (y[left] + y[right]) / 2
        for child in (left, right):
            nodes.append(child)
            lines.append([(x[child], y[child]), (x[parent], y[child]), (x[parent], y[parent])])
    return np.array(nodes, np.int64), lines


def _common_labels(layout: Layout, nodes: Ints, labels: Ints) -> Ints:
    """The label that all of a node's leaves share, or −1. Each label is one run of the layout."""
    start = layout.start[nodes]
    first = labels[layout.order[start]]
    last = labels[layout.order[start + layout.size[nodes] - 1]]
    return np.where(first == last, first, -1)


def _add_lines(ax: Axes, lines: list[_Polyline], colours: Floats) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(lines, colors=colours, linewidths=1.2))


def _tip_name(tree: CuttableTree, node: int, leaf_name: Callable[[int], str], noun: str) -> str:
    if node >= tree.leaves:
        return f"{tree.layout.size[node]:,} {noun}"
    name = leaf_name(node)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
