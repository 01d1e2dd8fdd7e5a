"""What it costs to put a node in a particular zone.

A *fixed* node may be in only one zone. A *reward* is a negative cost, in units of edge weight: for
staying in today's zone, or for being near a depot. Most pairs have none, so the table is sparse.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from squarepants._runtime.jit import inlined
from squarepants._structures.arrays import Floats, Ints, offsets_of

FORBIDDEN = 1e12
"""A cost that no gain in balance makes up for, so that the search never pays it."""


class RewardMatrix(Protocol):
    """Nodes × zones, in SciPy's compressed sparse rows."""

    indptr: NDArray[np.integer]
    indices: NDArray[np.integer]
    data: Floats

    def __add__(self, other: "RewardMatrix") -> "RewardMatrix": ...

    def __mul__(self, factor: float) -> "RewardMatrix": ...


def reward_matrix(
    rewards: Floats, nodes: Ints, zones: Ints, shape: tuple[int, int]
) -> RewardMatrix:
    """Rewards for the same node and zone are added up."""
    from scipy.sparse import coo_array

    return coo_array((rewards, (nodes, zones)), shape).tocsr()


class AssignmentCosts(NamedTuple):
    """Node v earns ``reward[i]`` in ``zone[i]``, for i in ``offsets[v]:offsets[v + 1]``."""

    fixed: Ints  # the zone that each node must be in, or −1
    offsets: Ints
    zone: Ints
    reward: Floats

    @classmethod
    def of(
        cls, nodes: int, fixed: Ints | None = None, rewards: RewardMatrix | None = None
    ) -> "AssignmentCosts":
        if fixed is None:
            fixed = np.full(nodes, -1, np.int64)
        if rewards is None:
            return cls(fixed, np.zeros(nodes + 1, np.int64), np.empty(0, np.int64), np.empty(0))
        offsets = rewards.indptr.astype(np.int64)
        return cls(fixed, offsets, rewards.indices.astype(np.int64), rewards.data)

    @property
    def has_rewards(self) -> bool:
        return len(self.zone) > 0

    @property
    def is_empty(self) -> bool:
        """Whether no node cares which zone it is in."""
        return not self.has_rewards and not (self.fixed >= 0).any()

    def nodes(self) -> Ints:
        """The node of each reward."""
        return np.repeat(np.arange(len(self.fixed), dtype=np.int64), np.diff(self.offsets))

    def total_reward(self, labels: Ints) -> float:
        if not self.has_rewards:
            return 0.0
        is_earned = labels[self.nodes()] == self.zone
        return float(self.reward[is_earned].sum())

    def forbids(self, labels: Ints) -> bool:
        """Whether these labels put some node where it must not be."""
        forbidden = np.flatnonzero(self.reward < -FORBIDDEN / 2)
        nodes = np.searchsorted(self.offsets, forbidden, "right") - 1
        return bool((labels[nodes] == self.zone[forbidden]).any())

    def contracted(self, coarse_node: Ints, count: int) -> "AssignmentCosts":
        """Those of `count` coarse nodes. A node whose coarse node is −1 is left out."""
        is_fixed = (self.fixed >= 0) & (coarse_node >= 0)
        fixed = np.full(count, -1, np.int64)
        fixed[coarse_node[is_fixed]] = self.fixed[is_fixed]
        if not self.has_rewards:
            return AssignmentCosts.of(count, fixed)
        rows = coarse_node[self.nodes()]
        kept = rows >= 0
        if not kept.any():
            return AssignmentCosts.of(count, fixed)
        shape = count, int(self.zone.max()) + 1
        rewards = reward_matrix(self.reward[kept], rows[kept], self.zone[kept], shape)
        return AssignmentCosts.of(count, fixed, rewards)

    def among(self, zones: Ints) -> "AssignmentCosts":
        """With these zones numbered from 0, and no others."""
        if self.is_empty:
            return self
        last_zone = max(zones.max(), self.zone.max(initial=0), self.fixed.max())
        number = renumbering(zones, last_zone + 1)
        kept = number[self.zone] >= 0
        rewards_per_node = np.bincount(self.nodes()[kept], minlength=len(self.fixed))
        return AssignmentCosts(
            fixed=number[self.fixed],
            offsets=offsets_of(rewards_per_node),
            zone=number[self.zone[kept]],
            reward=self.reward[kept],
        )


def renumbering(chosen: Ints, count: int) -> Ints:
    """For each of `count` items, its position among the `chosen`, or −1. It maps −1 to itself."""
    number = np.full(count + 1, -1, np.int64)
    number[chosen] = np.arange(len(chosen), dtype=np.int64)
    return number


@inlined
def reward_gain(costs: AssignmentCosts, node: int, source: int, target: int) -> float:
    """What a node earns more in the `target` zone than in the `source`."""
    gain = 0.0
    for i in range(costs.offsets[node], costs.offsets[node + 1]):
        sign = int(costs.zone[i] == target) - int(costs.zone[i] == source)
        gain += costs.reward[i] * sign
    return gain
