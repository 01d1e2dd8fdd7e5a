"""Read the groups that a caller gives, at one level or at several, as a tree."""

from collections.abc import Hashable, Mapping, Sequence, Sized
from typing import Any, NamedTuple

import numpy as np

from squarepants._runtime.messages import warn
from squarepants._structures.arrays import Ints
from squarepants._validation.aliases import GroupLevels, RowRule
from squarepants._validation.coordinates import check_same_index
from squarepants._validation.names import Keys
from squarepants._validation.spellings import listed, respellings

NO_GROUP = 0


class Grouping(NamedTuple):
    """Node 0 is the root. The groups follow, level by level, by their parents and then their names.

    A fine name counts within its coarse group, and a row with no name has none at finer levels.
    """

    of_rows: Ints  # levels × rows: each row's group, or `NO_GROUP`
    parent: Ints
    depth: Ints  # 1 at the coarsest level
    code: Ints  # each node's position among the names of its level
    names: list[list[Hashable]]

    @classmethod
    def read(
        cls, levels: Sequence[RowRule], rows: int, option: str, noise: Hashable = None
    ) -> "Grouping":
        """Each level has a name for each row, or is a mapping by position. `noise` is no name."""
        if not isinstance(noise, Hashable):
            raise TypeError(f"noise must be one value, such as -1, not {noise!r}.")
        if not levels:
            raise ValueError(f"{option} has no level. Give a name for each row.")
        read = [Keys.read(level, rows, option) for level in levels]
        return grouping_of([_without(keys, noise, option).sorted() for keys in read])

    def of_some(self, rows: Ints) -> "Grouping":
        """The same groups, some of which may then be empty."""
        return self._replace(of_rows=self.of_rows[:, rows])

    @classmethod
    def of_labels(cls, labels: Ints, count: int) -> "Grouping":
        """One level, in which label i is node i + 1 even if no row has it, and −1 is no group."""
        nodes = np.arange(count + 1, dtype=np.int64)
        depth = np.minimum(nodes, 1)
        return cls(
            labels[None] + 1, np.zeros_like(nodes), depth, nodes - depth, [list(range(count))]
        )

    def sizes(self) -> Ints:
        """The rows of each node. Those of the root are not counted."""
        return np.bincount(self.of_rows[self.of_rows != NO_GROUP], minlength=len(self.parent))

    def codes_at(self, level: int) -> Ints:
        """The position of each node's name at a level, counted from 0; −1 above that level."""
        nodes = np.arange(len(self.parent), dtype=np.int64)
        for _ in range(len(self.names) - level - 1):
            nodes = np.where(self.depth[nodes] > level + 1, self.parent[nodes], nodes)
        return np.where(self.depth > level, self.code[nodes], -1)

    def paths(self) -> list[tuple[Hashable, ...]]:
        """Each node's names, from the coarsest down to its own."""
        paths: list[tuple[Hashable, ...]] = [()]
        for parent, code in zip(self.parent[1:].tolist(), self.code[1:].tolist(), strict=True):
            paths.append((*paths[parent], self.names[len(paths[parent])][code]))
        return paths


def grouping_of(levels: Sequence[Keys]) -> Grouping:
    """From the coarsest level to the finest."""
    rows = len(levels[0].codes)
    of_rows = np.zeros((len(levels), rows), np.int64)
    parents, codes = [np.zeros(1, np.int64)], [np.zeros(1, np.int64)]
    above, is_named, nodes = np.zeros(rows, np.int64), np.ones(rows, np.bool_), 1
    for own, keys in zip(of_rows, levels, strict=True):
        is_named &= keys.codes >= 0
        width = max(len(keys.names), 1)
        pairs, group = np.unique((above * width + keys.codes)[is_named], return_inverse=True)
        own[is_named] = nodes + group
        parents.append(pairs // width)
        codes.append(pairs % width)
        above, nodes = own, nodes + len(pairs)
    depth = np.repeat(np.arange(len(parents), dtype=np.int64), list(map(len, parents)))
    names = [keys.names for keys in levels]
    return Grouping(of_rows, np.concatenate(parents), depth, np.concatenate(codes), names)


def grouping_by_position(given: GroupLevels, points: object, rows: int) -> Grouping:
    """The option `groups` of the functions on arrays."""
    levels, _ = levels_in(given, rows)
    for level in levels:
        check_same_index("groups", level, points)
    return Grouping.read(levels, rows, "groups")


def levels_in(given: Any, rows: int) -> tuple[list[RowRule], bool]:
    """The levels, and whether they were given as several: in a list, or as a table's columns."""
    if hasattr(given, "columns"):
        return [column for _, column in given.items()], True
    if isinstance(given, np.ndarray) and given.ndim == 2:
        return list(given.T if len(given) == rows else given), True
    if isinstance(given, list | tuple) and given:
        are_names = len(given) == rows and all(isinstance(name, Hashable) for name in given)
        if not are_names and all(isinstance(v, Sized) and not isinstance(v, str) for v in given):
            return list(given), True
    return [given], False


def _without(keys: Keys, noise: Hashable, option: str) -> Keys:
    if noise is None:
        return keys
    lookalikes = respellings(keys.names, [noise])
    if lookalikes:
        warn(f"In {option}, {listed(list(lookalikes))} is read as noise={noise!r}.")
    changes: Mapping[Hashable, None] = dict.fromkeys([noise, *lookalikes])
    return keys.renamed(changes)
