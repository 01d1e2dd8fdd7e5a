"""What ties nodes to particular zones: pins, which are absolute, and rewards, which are prices.

A reward is what a node earns in a zone, in the units of the border: for staying at home, or for
being near a depot.
"""

from typing import Any, NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined
from squarepants._structures.arrays import Floats, Ints, offsets_of


class Ties(NamedTuple):
    """Node v earns ``reward[i]`` in ``zone[i]``, for i in ``offsets[v]:offsets[v + 1]``."""

    pinned: Ints  # the zone that each node must be in, or −1
    offsets: Ints
    zone: Ints
    reward: Floats

    @classmethod
    def of(cls, nodes: int, pinned: Ints | None = None, rewards: Any = None) -> "Ties":
        """`rewards` is a sparse matrix of nodes × zones."""
        pinned = np.full(nodes, -1, np.int64) if pinned is None else pinned
        if rewards is None:
            return cls(pinned, np.zeros(nodes + 1, np.int64), np.empty(0, np.int64), np.empty(0))
        rows = rewards.tocsr()
        return cls(pinned, rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data)

    @property
    def bind(self) -> bool:
        return len(self.zone) > 0 or bool((self.pinned >= 0).any())

    def nodes(self) -> Ints:
        """Of each reward."""
        return np.repeat(np.arange(len(self.pinned), dtype=np.int64), np.diff(self.offsets))

    def earned(self, labels: Ints) -> float:
        if len(self.zone) == 0:
            return 0.0
        return float(self.reward[labels[self.nodes()] == self.zone].sum())

    def contracted(self, group: Ints, count: int) -> "Ties":
        """Nodes in group −1 are left out."""
        pinned, held = np.full(count + 1, -1, np.int64), self.pinned >= 0
        pinned[group[held]] = self.pinned[held]
        if len(self.zone) == 0 or not (kept := (rows := group[self.nodes()]) >= 0).any():
            return Ties.of(count, pinned[:-1])
        from scipy.sparse import coo_array

        entries = self.reward[kept], (rows[kept], self.zone[kept])
        return Ties.of(count, pinned[:-1], coo_array(entries, (count, self.zone.max() + 1)))

    def among(self, zones: Ints) -> "Ties":
        """With these zones numbered from 0, and no others."""
        if not self.bind:
            return self
        most = max(zones.max(), self.zone.max(initial=0), self.pinned.max())
        number = np.full(most + 2, -1, np.int64)
        number[zones] = np.arange(len(zones), dtype=np.int64)
        kept = number[self.zone] >= 0
        offsets = offsets_of(np.bincount(self.nodes()[kept], minlength=len(self.pinned)))
        return Ties(number[self.pinned], offsets, number[self.zone[kept]], self.reward[kept])


@inlined
def gain(ties: Ties, node: int, leaves: int, joins: int) -> float:
    """What a node earns more in one zone than in another."""
    more = 0.0
    for i in range(ties.offsets[node], ties.offsets[node + 1]):
        more += ties.reward[i] * (int(ties.zone[i] == joins) - int(ties.zone[i] == leaves))
    return more
