"""Read a hierarchy from elsewhere: a linkage matrix, or an array of children."""

from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Floats, Ints
from squarepants._validation.aliases import LinkageLike

_FORMS = (
    "Give a SciPy linkage matrix, which has four columns; an array of children, which has two, as "
    "scikit-learn's children_ does; or a Hierarchy."
)


class Linkage(NamedTuple):
    """Row i joins two nodes into cluster n + i."""

    children: Ints
    heights: Floats | None = None
    priority: Floats | None = None  # by which rows are split, if the heights do not say

    @property
    def leaves(self) -> int:
        return len(self.children) + 1


def read_linkage(tree: LinkageLike) -> Linkage:
    """The arrays are private copies."""
    try:
        table = np.array(tree, np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            f"tree is a {type(tree).__name__}, and no table of numbers. {_FORMS}"
        ) from None
    if table.shape == (0,):
        table = table.reshape(0, 2)
    if table.ndim != 2 or table.shape[1] not in (2, 4):
        raise ValueError(f"tree has the shape {table.shape}. {_FORMS}")
    children = _read_children(table[:, :2])
    if table.shape[1] == 2:
        return Linkage(children)
    heights = table[:, 2].copy()
    if np.isnan(heights).any():
        raise ValueError(
            f"Row {np.isnan(heights).argmax()} of tree has a height that is NaN. Mend it, or pass "
            "tree[:, :2] to cut by cost."
        )
    return Linkage(children, heights)


def _read_children(ids: Floats) -> Ints:
    leaves = len(ids) + 1
    is_id = (ids == np.floor(ids)) & (ids >= 0) & (ids < 2 * leaves - 1)
    if not is_id.all():
        row, side = np.argwhere(~is_id)[0]
        raise ValueError(
            f"Row {row} of tree has the child {ids[row, side]:g}, but in a tree of {leaves:,} "
            f"leaves an id is a whole number from 0 to {2 * leaves - 2:,}. Number the leaves from "
            f"0, and the cluster of row i as {leaves:,} + i."
        )
    children = np.ascontiguousarray(ids, np.int64)
    uses = np.bincount(children.ravel(), minlength=1)
    if uses.max() > 1:
        rows = np.argwhere(children == uses.argmax())[:2, 0]
        raise ValueError(
            f"tree uses the child {uses.argmax()} more than once, in rows {rows[0]} and {rows[1]}. "
            "Each leaf and each cluster but the last must have exactly one parent."
        )
    too_early = children >= leaves + np.arange(len(children), dtype=np.int64)[:, None]
    if too_early.any():
        row, side = np.argwhere(too_early)[0]
        raise ValueError(
            f"Row {row} of tree joins cluster {children[row, side]}, which only row "
            f"{children[row, side] - leaves} makes. So the tree has a cycle, its rows are out of "
            "order, or its ids count from 1. Children must come before their parents."
        )
    return children
