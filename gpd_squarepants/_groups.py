"""Ask one question of each group of a frame's rows, and put the answers together."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from gpd_squarepants._columns import tidy_groups
from gpd_squarepants._frames import Points
from gpd_squarepants.typing import Frame, GroupBy
from squarepants._adapter_api import Cut, Levels, Tree, warn
from squarepants.typing import Ints

Answer: TypeAlias = pd.Series | pd.DataFrame
Which = TypeVar("Which", Cut, Cut | Levels)

_POSITION = "_squarepants_position"


class Answers(NamedTuple):
    """For each group that has a location: its key, its rows of the frame, and its answer."""

    keys: pd.Index
    rows: list[Ints]
    answers: list[Answer]

    def with_keys(self, table: Frame) -> Frame:
        """Put the key before the cluster id, in a table of all the answers."""
        keys = self.keys.repeat(np.array([len(answer) for answer in self.answers], np.int64))
        taken = {"cluster", "geometry", *getattr(table, "columns", ())}
        table.index = pd.MultiIndex.from_arrays(
            [*map(keys.get_level_values, range(keys.nlevels)), table.index],
            names=[*(f"{name}_group" if name in taken else name for name in keys.names), "cluster"],
        )
        return table


def ask_groups(
    frame: Frame, points: Points, by: GroupBy, ask: Callable[[Points, Frame], Answer]
) -> Answers:
    """Call `ask` with each group's points and rows."""
    groups = _positions(frame, by)
    answers = []
    place = np.full(len(frame), -1, np.int64)
    place[points.rows] = np.arange(len(points.rows), dtype=np.int64)
    groups = groups[np.array([(place[rows] >= 0).any() for rows in groups], np.bool_)]
    for key, rows in groups.items():
        known = np.flatnonzero(place[rows] >= 0)
        own = place[rows[known]]
        group = points._replace(index=points.index[rows], rows=known, xy=points.xy[own])
        if points.grouping is not None:
            group = group._replace(grouping=points.grouping.of_some(own))
        try:
            answers.append(ask(group, frame.iloc[rows]))
        except ValueError as error:
            raise ValueError(f"In group {key!r}, of size {len(known):,}: {error}") from None
    return Answers(groups.index, list(groups), answers)


def _positions(frame: Frame, by: GroupBy) -> pd.Series:
    """Each group's positions. They go along as a column, since some groupers sort the rows."""
    table = pd.DataFrame(frame if isinstance(frame, pd.DataFrame) else None, frame.index)
    try:
        grouped = table.assign(**{_POSITION: np.arange(len(frame), dtype=np.int64)}).groupby(
            by, dropna=False, observed=True
        )
    except KeyError as error:
        raise ValueError(
            f"Cannot group by {error}. Give a column or index level, or a key for each row. "
            f"The columns are: {', '.join(map(repr, table.columns)) or 'none'}."
        ) from None
    lists = grouped[_POSITION].agg(list)
    if lost := len(frame) - sum(map(len, lists)):
        raise ValueError(f"{lost:,} rows fall in no group, as missing times do. Drop them first.")
    lists = _with_tidy_keys(lists)
    return pd.Series([np.sort(np.array(rows, np.int64)) for rows in lists], lists.index, object)


def _with_tidy_keys(lists: pd.Series) -> pd.Series:
    """Merge the groups whose keys are one name. They are read for each row, as a rule's are."""
    keys = lists.index.repeat(np.array([len(rows) for rows in lists], np.int64))
    levels = [keys.get_level_values(level) for level in range(keys.nlevels)]
    tidy = [tidy_groups(level) for level in levels]
    if all(after is before for after, before in zip(tidy, levels, strict=True)):
        return lists
    positions = pd.Series(np.concatenate(lists.tolist()))
    return positions.groupby(tidy, dropna=False, observed=True).agg(list)


class ShortGroups:
    """Gives a group with fewer than k sites a zone for each, and then warns once."""

    def __init__(self, by: GroupBy) -> None:
        self._grouped = by is not None
        self._short_groups = 0
        self._k = 0

    def fit(self, which: Which, tree: Tree) -> Which:
        if not (self._grouped and isinstance(which, Cut) and which.k is not None):
            return which
        if (fitted := which.at_most(tree.clustering.sites)) != which:
            self._short_groups += tree.leaves > 0
            self._k = which.k
        return fitted

    def report(self) -> None:
        if self._short_groups:
            warn(
                f"{self._short_groups:,} of the groups have fewer than k={self._k} distinct "
                "locations. Each of those gets one zone for each location."
            )
