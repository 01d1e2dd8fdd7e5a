"""Draw the top of a tree. Only the branches shown are visited, so its depth does not matter."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary
from squarepants._plotting.colours import MOST_IN_LEGEND, zone_colours
from gpd_squarepants._tables import Tables
from squarepants._adapter_api import Cut, Floats, Style, Tree, require

pyplot = require("matplotlib.pyplot", extra="plot")
matplotlib = require("matplotlib", extra="plot")

_MOST_NAMED = 200
_LONGEST_NAME = 30
_GREY = (0.3, 0.3, 0.3, 1.0)


def dendrogram(
    tables: Tables,
    k: int | None,
    max_leaves: int,
    ax: Any,
    figsize: tuple[float, float] | None,
    cmap: Any,
) -> Any:
    tree, names = tables.tree, tables.points.labels
    n, layout = tree.leaves, tree.layout
    labels = None if k is None else tree.labels(Cut(k))
    if not pd.api.types.is_integer(max_leaves) or max_leaves < 2:
        fault = ValueError if pd.api.types.is_integer(max_leaves) else TypeError
        raise fault(f"max_leaves must be an integer of at least 2, not {max_leaves!r}.")
    count = min(max(max_leaves, k or 0), n)
    tips, (rows, heights) = tree.clusters(Cut(count)), tree.splits
    if ax is None:
        ax = pyplot.subplots(
            figsize=figsize or (7, 1.5 + 0.18 * min(count, _MOST_NAMED)), layout="constrained"
        )[1]
    palette, cost = _palette(tables, k or 0, cmap), np.append(np.zeros(n), heights)

    def colour(node: int) -> Any:
        first, last = layout.order[[layout.start[node], layout.start[node] + layout.size[node] - 1]]
        return _GREY if labels is None or labels[first] != labels[last] else palette[labels[first]]

    place = {int(tip): float(i) for i, tip in enumerate(tips)}
    lines, colours = [[(0, y), (cost[tip], y)] for tip, y in place.items()], list(map(colour, tips))
    for row in rows[: max(count - 1, 0)][::-1]:
        y = place[n + row] = sum(place[child] for child in tree.children[row]) / 2
        for child in tree.children[row]:
            lines.append(
                [(cost[child], place[child]), (heights[row], place[child]), (heights[row], y)]
            )
            colours.append(colour(child))
    ax.add_collection(matplotlib.collections.LineCollection(lines, colors=colours, linewidths=1.2))
    named = tips if count <= _MOST_NAMED else tips[:0]
    ax.set_yticks(
        range(len(named)),
        [_name(tree, names, tip) for tip in named],
        size="small",
        parse_math=False,
    )
    unit = tree.unit
    ax.set_xlabel(f"cost ({unit})" if unit else "cost", parse_math=False)
    ax.set(xlim=(0, 1.03 * cost.max(initial=0) or 1), ylim=(count, -1))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _palette(tables: Tables, k: int, cmap: Any) -> Floats:
    """The colours of `plot`, which for many zones depend on their neighbours."""
    shapes = None
    if k > MOST_IN_LEGEND:
        with contextlib.suppress(ValueError):  # this cut has no outlines, and so no such plot
            shapes = tables.clusters(Cut(k), Style(), Summary()).geometry.to_numpy()
    return zone_colours(k, cmap, shapes)


def _name(tree: Tree, names: Any, node: int) -> str:
    if node >= tree.leaves:
        return f"{tree.layout.size[node]:,} rows"
    name = str(names[node : node + 1].tolist()[0])
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
