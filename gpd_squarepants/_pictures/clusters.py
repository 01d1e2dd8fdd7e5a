"""Choose what a map of a hierarchy shows: a cut, the groups that it keeps, or its top levels."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from gpd_squarepants._attributes import Summary
from gpd_squarepants._given import FrameGroups, outline_table
from gpd_squarepants._pictures.content import CoarseLevel, MapContent
from gpd_squarepants._tables import Tables, cut_or_levels
from squarepants._adapter_api import Appearance, Cut, Grouping, GroupStyle, Levels, Style
from squarepants.typing import Ints


class Subject(NamedTuple):
    """The arguments of `plot` and `explore` that say which outlines are wanted."""

    cut: Cut | None
    min_size: int | None
    max_depth: int | None
    padding: float | None
    margin: float | None


def cluster_content(
    tables: Tables,
    subject: Subject,
    summary: Summary,
    most: int,
    legible: Callable[[], np.ndarray] | None = None,
) -> MapContent:
    """Unless a depth is given, nested outlines are cut down to `most` of the `legible` nodes."""
    cut, min_size, max_depth, padding, margin = subject
    which, style = (
        cut_or_levels(cut, min_size, max_depth),
        Appearance.outline_style(padding, margin),
    )
    if isinstance(which, Cut):
        return _cut_content(tables, which, style, summary)
    grouping = tables.points.grouping
    if grouping is not None and grouping.of_rows.any() and min_size is None and max_depth is None:
        return _group_content(tables, grouping, GroupStyle(None, padding, margin), summary)
    return _nested_content(tables, which, style, summary, most, legible)


def _cut_content(tables: Tables, cut: Cut, style: Style, summary: Summary) -> MapContent:
    table = tables.clusters(cut, style, summary)
    ids = table.index.to_numpy()
    labels, names = tables.tree.labels_of(ids), _group_names(tables, ids)
    are_groups = None not in names and len(set(names)) == len(names)
    return MapContent(
        table,
        tables.points,
        labels,
        tables.tree.format_cost,
        note="",
        names=names if are_groups else None,
        texts=_names_or_sizes(tables, ids),
    )


def _nested_content(
    tables: Tables,
    levels: Levels,
    style: Style,
    summary: Summary,
    most: int,
    legible: Callable[[], np.ndarray] | None,
) -> MapContent:
    tree = tables.tree
    outlines = tree.outlines(style)
    shown = wanted = outlines.select(levels)
    depth, note = tree.layout.depth, ""
    if levels.max_depth is None:
        if legible is not None:
            shown = shown[legible()[shown]]
        totals = np.cumsum(np.bincount(depth[shown]), dtype=np.int64)
        shown = shown[depth[shown] < np.searchsorted(totals, most, side="right")]
    if len(shown) < len(wanted):
        note = _note(depth[shown], depth[wanted])
    table = tables.summarised(tables.table(shown, outlines.filled(shown)), summary)
    texts = _names_or_sizes(tables, shown)
    return MapContent(
        table, tables.points, None, tree.format_cost, note, names=shown.tolist(), texts=texts
    )


def _note(shown: Ints, wanted: Ints) -> str:
    """From the depths of the outlines."""
    outlines = f"{len(shown):,} of {len(wanted):,} outlines"
    if shown.max() == wanted.max():
        return outlines
    return f"top {shown.max() + 1:,} of {wanted.max() + 1:,} levels, {outlines}"


def _group_names(tables: Tables, ids: Ints) -> list[Hashable]:
    """For each cluster, the name of the coarsest group that has just its rows, or None."""
    names: list[Hashable] = [None] * len(ids)
    grouping, layout = tables.points.grouping, tables.tree.layout
    if grouping is None:
        return names
    # Every group is a cluster, so one that shares a row and its size with a cluster is that one.
    first_rows, sizes, paths = layout.order[layout.start[ids]], grouping.sizes(), grouping.paths()
    for groups in grouping.of_rows[::-1, first_rows]:
        for i in np.flatnonzero(sizes[groups] == layout.size[ids]):
            names[i] = paths[groups[i]][-1]
    return names


def _names_or_sizes(tables: Tables, ids: Ints) -> list[str]:
    named = zip(_group_names(tables, ids), tables.tree.layout.size[ids], strict=True)
    return [f"{size:,}" if name is None else str(name) for name, size in named]


def _group_content(
    tables: Tables, grouping: Grouping, style: GroupStyle, summary: Summary
) -> MapContent:
    count = len(grouping.names)
    columns: list[Hashable] = (
        [f"level_{level}" for level in range(count)] if count > 1 else ["group"]
    )
    table = outline_table(
        tables.frame, tables.points, FrameGroups(grouping, columns), style, summary
    )
    paths, finest = grouping.paths(), int(grouping.depth.max())
    ancestors = np.flatnonzero(grouping.depth == finest)
    levels: list[CoarseLevel] = []
    for depth in range(finest, 0, -1):
        nodes = np.flatnonzero(grouping.depth == depth)
        own = table.iloc[nodes - 1].drop(columns=["depth", "parent", *columns[depth:]])
        names = [paths[node][-1] for node in nodes]
        labels = np.maximum(grouping.of_rows[depth - 1] - nodes[0], -1)
        levels.insert(
            0, CoarseLevel(f"level {depth - 1}", own, names, ancestors - nodes[0], labels)
        )
        ancestors = grouping.parent[ancestors]
    *coarser, own_level = levels
    return MapContent(
        own_level.table,
        tables.points,
        own_level.labels,
        str,
        note="",
        names=own_level.names,
        coarser=tuple(coarser),
    )
