"""The top of a hierarchy, given before the rest of it is built."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._structures.groups import split_by


class Top(NamedTuple):
    """A partition into pieces, each to be one cluster, and a binary tree over them.

    ``piece_of`` has, for each site or distinct point, its piece, from 0. No piece
    is empty. With ``m`` pieces, ``children`` has ``m - 1`` rows, and row ``i`` holds
    the two children of node ``m + i``. A cut splits the rows from the last, which is
    the root, to the first. But if each row has a ``stage``, from 0, a cut goes stage
    by stage, and within one splits the costliest cluster next.
    """

    piece_of: Ints
    children: Ints
    stage: Ints | None = None

    @property
    def pieces(self) -> int:
        return len(self.children) + 1

    def row_stages(self) -> Ints:
        if self.stage is None:
            return np.arange(len(self.children) - 1, -1, -1, dtype=np.int64)
        return self.stage

    def stages(self, ids: Ints) -> list[Ints]:
        """The `ids` of the rows, stage by stage."""
        stage = self.row_stages()
        return [ids[rows] for rows in split_by(stage, stage.max(initial=0) + 1) if len(rows)]


def grafted(forest: Ints, roots: Ints, top: Ints) -> Ints:
    """The tree in which the last rows, `top`, join the trees of a forest, by their roots."""
    first_id = 2 * len(forest) + len(roots)
    ids = np.append(roots, np.arange(first_id, first_id + len(top), dtype=np.int64))
    return np.concatenate([forest, ids[top]])


def nested_top(levels: Sequence[Ints], join: Callable[[Ints, Top], Ints]) -> Top:
    """A top with a stage for each level, which gives each site's group, from coarse to fine.

    `join` takes a level, and the top above it as one of that level's groups. It returns a tree
    on those groups, whose last rows are that top's.
    """
    top = Top(np.zeros(len(levels[0]), np.int64), np.empty((0, 2), np.int64))
    for stage, group_of in enumerate(levels):
        parent = np.empty(group_of.max() + 1, np.int64)
        parent[group_of] = top.piece_of
        if len(parent) > top.pieces:
            new_rows = np.full(len(parent) - top.pieces, stage, np.int64)
            children = join(group_of, Top(parent, top.children))
            top = Top(group_of, children, np.append(new_rows, top.row_stages()))
    return top
