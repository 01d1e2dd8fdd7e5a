"""Share districts among the components of a graph, and attach those too small for one."""

import heapq
from typing import NamedTuple

import numpy as np

from squarepants._dividing.targets import Target
from squarepants._inputs.balance import Balance
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import groups_of


class Shares(NamedTuple):
    part: Ints  # of each node
    counts: Ints  # of each part's districts
    links: Ints  # edges that attach the small components


def share_out(component: Ints, target: Target, balance: Balance) -> Shares:
    """For the coarsest level of the target."""
    zones, group = target.counts[0], target.zones // target.counts[0]
    loads, sizes = np.bincount(component, target.loads).astype(np.float64), np.bincount(component)
    order, mean = np.argsort(-loads, kind="stable"), target.mean * group
    is_firm = balance.tolerance is not None or balance.min_load is not None
    enough = max(mean / 2, target.least * group if is_firm else 0.0)
    room = np.cumsum(sizes[order] // group, dtype=np.int64)
    count = max(int((loads >= enough).sum()), int(np.searchsorted(room, zones)) + 1)
    hosts = order[: min(count, zones)]
    # Adams's method suits a ceiling on loads, Jefferson's a floor, and Webster's both or neither.
    offset = 0.5 + 0.5 * (balance.min_load is not None) - 0.5 * (balance.max_load is not None)
    counts = _apportion(loads[hosts], sizes[hosts] // group, zones, offset)

    part_of = np.empty(len(loads), np.int64)
    part_of[hosts] = np.arange(len(hosts), dtype=np.int64)
    nodes, taken, links = groups_of(component), [0] * len(hosts), []
    needs = sorted(zip((loads[hosts] - counts * mean).tolist(), range(len(hosts)), strict=True))
    for small in order[len(hosts) :].tolist():
        surplus, part = needs[0]
        heapq.heapreplace(needs, (surplus + loads[small], part))
        # The golden ratio spreads them over the host, so that no one district must take them all.
        place = nodes.offsets[hosts[part]] + int(taken[part] * 0.618034 % 1 * sizes[hosts[part]])
        links.append((nodes.rows[nodes.offsets[small]], nodes.rows[place]))
        part_of[small], taken[part] = part, taken[part] + 1
    return Shares(part_of[component], counts, np.array(links, np.int64).reshape(-1, 2))


def _apportion(loads: Floats, most: Ints, zones: int, offset: float) -> Ints:
    counts = np.ones(len(loads), np.int64)

    def claim(part: int) -> tuple[bool, float, int]:
        return counts[part] >= most[part], -loads[part] / (counts[part] + offset), part

    claims = sorted(map(claim, range(len(loads))))
    for _ in range(zones - len(loads)):
        counts[claims[0][2]] += 1
        heapq.heapreplace(claims, claim(claims[0][2]))
    return counts
