"""Groups and hierarchies that the caller brings, on the rows of a frame."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._attributes import Summary, summarise
from gpd_squarepants._columns import read_column
from gpd_squarepants._frames import Points, named
from gpd_squarepants.typing import Frame, GroupColumns
from squarepants import Hierarchy
from squarepants._adapter_api import (
    Grouping,
    GroupStyle,
    Tree,
    as_linkage,
)
from squarepants.typing import Ints, LinkageLike

_OWN_COLUMNS = ("depth", "parent", "size", "geometry")


class FrameGroups(NamedTuple):
    """The groups of the rows that have a location, and a column's name for each level."""

    grouping: Grouping
    columns: list[Hashable]


def read_groups(
    frame: Frame, points: Points, groups: GroupColumns, noise: Hashable = None
) -> FrameGroups:
    levels = _levels(frame, groups)
    if any(level is None for level in levels):
        raise TypeError("groups must be a column's name or a value for each row, and not None.")
    values = [read_column(frame, level, points.rows, "groups") for level in levels]
    columns: list[Hashable] = []
    for depth, level in enumerate(values):
        name = getattr(level, "name", None)
        if name is None:
            name = "label" if "label" not in columns else f"label_{depth}"
        while name in (*columns, *_OWN_COLUMNS):
            name = f"{name}_group"
        columns.append(name)
    return FrameGroups(Grouping.read(values, len(points.rows), "groups", noise), columns)


def _levels(frame: Frame, groups: Any) -> list[Any]:
    """A list is one of levels if it names columns, or holds a value for each row several times."""
    if isinstance(groups, pd.DataFrame):
        return [column for _, column in groups.items()]
    if isinstance(groups, np.ndarray) and groups.ndim == 2:
        return list(groups.T)
    if not isinstance(groups, list | tuple) or not groups:
        return [groups]
    known = [*getattr(frame, "columns", ()), *filter(None, frame.index.names)]
    if isinstance(groups, tuple) and isinstance(groups[0], Hashable) and groups in known:
        return [groups]
    is_one_name = [isinstance(level, Hashable) for level in groups]
    if len(groups) == len(frame) and all(is_one_name):
        return list(groups) if all(level in known for level in groups) else [groups]
    names_a_column = any(
        is_name and level in known for level, is_name in zip(groups, is_one_name, strict=True)
    )
    is_too_short = len(groups) < 5 and all(isinstance(level, str) for level in groups)
    if names_a_column or is_too_short or not all(is_one_name):
        return list(groups)
    return [groups]


def outline_table(
    frame: Frame, points: Points, groups: FrameGroups, style: GroupStyle, summary: Summary
) -> gpd.GeoDataFrame:
    grouping, names = groups
    with points.naming_rows():
        polygons = points.point_set.outlines(grouping, style)
    columns: dict[Hashable, object] = {}
    for level, name in enumerate(names):
        columns[name] = named(grouping.codes_at(level)[1:], grouping.names[level])
    columns["depth"] = grouping.depth[1:] - 1
    columns["parent"] = grouping.parent[1:] - 1
    columns["size"] = grouping.sizes()[1:]
    table = gpd.GeoDataFrame(pd.DataFrame(columns), geometry=polygons, crs=points.crs)
    members = [(own[own > 0] - 1, points.rows[own > 0]) for own in grouping.of_rows]
    summarise(table, frame, members, summary)
    return table


def given_tree(tree: Hierarchy | LinkageLike, points: Points, objective: str) -> Tree:
    """Its leaves may be all the frame's rows, or only those that have a location."""
    linkage = as_linkage(tree)
    rows = _rows_of_leaves(tree, linkage.leaves, points)
    located = np.full(len(points.index), -1, np.int64)
    located[points.rows] = np.arange(len(points.rows), dtype=np.int64)
    with points.naming_rows():
        row_of_leaf = None if rows is None else located[rows]
        return points.point_set.tree_of(linkage, objective, row_of_leaf)


def _rows_of_leaves(tree: Hierarchy | LinkageLike, count: int, points: Points) -> Ints | None:
    """Each leaf's position in the frame, by name if it has one. None if the sizes do not fit."""
    if count == len(points.rows):
        rows = points.rows
    elif count == len(points.index):
        rows = np.arange(count, dtype=np.int64)
    else:
        return None
    if not isinstance(tree, Hierarchy):
        return rows
    leaves, labels = pd.Index(tree.leaves, tupleize_cols=False), points.index[rows].to_flat_index()
    has_no_names = type(tree) is Hierarchy and leaves.equals(pd.RangeIndex(len(leaves)))
    if has_no_names or leaves.equals(labels):
        return rows
    if labels.is_unique and leaves.is_unique and leaves.isin(labels).all():
        return rows[labels.get_indexer(leaves)]
    raise ValueError(
        "The tree's leaves are not the labels of the frame's index, so they cannot be aligned. "
        "Index the frame by them, or pass tree.to_linkage() to go by position."
    )
