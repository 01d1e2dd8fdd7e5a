"""Decide which zones go to which part of a problem, where no zone may cross between parts."""

import heapq
import itertools

import numpy as np

from squarepants._dividing.problem import Problem, blended, summed
from squarepants._structures.arrays import Floats, Ints

_TRIED_IN_FULL = 50_000
"""Up to this many ways to allot unequal zones are all compared."""

_STARTS = 20


def anchors_of(problem: Problem, part: Ints, what: str) -> tuple[Ints, Ints]:
    """For each zone, the part that it must be in, and the one with most of it today; or −1."""
    bound, rooted = np.full((2, problem.counts[0]), -1, np.int64)
    if problem.pinned is not None:
        units = np.flatnonzero(problem.pinned >= 0)
        zones = problem.pinned[units]
        bound[zones] = part[units]
        for unit in units[bound[zones] != part[units]].tolist():
            zone, names = problem.pinned[unit], problem.names
            raise ValueError(
                f"The {names.zone(zone)} must hold both "
                f"{names.unit(unit)} and {names.unit(units[zones == zone][-1])}, which are fixed "
                f"to it{' or hold its depot' * (problem.distances is not None)}, but they are not "
                f"in one {what}. Free one of them."
            )
    if problem.home is not None:
        known, parts = problem.home >= 0, int(part.max()) + 1
        pairs, pair = np.unique(problem.home[known] * parts + part[known], return_inverse=True)
        order = np.argsort(np.bincount(pair, blended(problem.loads)[known] + 1e-300))
        rooted[pairs[order] // parts] = pairs[order] % parts
    return bound, rooted


def allot(
    problem: Problem,
    loads: Floats,
    room: Ints,
    anchors: tuple[Ints, Ints],
    quotas: Ints | None = None,
) -> Ints:
    """The part of each zone of the coarsest level.

    The parts have a table of `loads`, `room` for so many zones, and perhaps `quotas` of them.
    """
    bound, rooted = anchors
    kept = _rooted_within(bound, rooted, room if quotas is None else quotas)
    held = np.bincount(kept[kept >= 0], minlength=len(loads))
    if np.ptp(problem.parts) > 0:
        return _by_size(problem, loads, kept, room, quotas)
    if quotas is None:
        limit = problem.limits[0]
        # Adams's method suits a ceiling, Jefferson's a floor, and Webster's both or neither.
        ceiling = limit.max_load is not None or limit.capacities is not None
        offset = 0.5 + 0.5 * (limit.min_load is not None) - 0.5 * ceiling
        quotas = _apportion(blended(loads), np.maximum(held, 1), room, len(kept), offset)
    kept[kept < 0] = np.repeat(np.arange(len(loads), dtype=np.int64), quotas - held)
    return kept


def _rooted_within(bound: Ints, rooted: Ints, room: Ints) -> Ints:
    """Zones stay where they are today, while each part gets some and none too many."""
    kept = bound.copy()
    held = np.bincount(kept[kept >= 0], minlength=len(room))
    spare = len(kept) - np.maximum(held, 1).sum()
    for zone in np.flatnonzero((bound < 0) & (rooted >= 0)).tolist():
        part = rooted[zone]
        if held[part] < room[part] and (held[part] == 0 or spare > 0):
            kept[zone], spare = part, spare - (held[part] > 0)
            held[part] += 1
    return kept


def _apportion(loads: Floats, least: Ints, most: Ints, zones: int, offset: float) -> Ints:
    counts, weights, room = least.tolist(), loads.tolist(), most.tolist()

    def claim(part: int) -> tuple[bool, float, int]:
        return counts[part] >= room[part], -weights[part] / (counts[part] + offset), part

    claims = sorted(map(claim, range(len(loads))))
    for _ in range(zones - sum(counts)):
        counts[claims[0][2]] += 1
        heapq.heapreplace(claims, claim(claims[0][2]))
    return np.array(counts, np.int64)


def _by_size(problem: Problem, loads: Floats, kept: Ints, room: Ints, quotas: Ints | None) -> Ints:
    """Fit the zones' targets and limits to the parts' loads, as in packing bins."""
    parts, zones, m = len(loads), len(kept), loads.shape[1]
    least, most = (np.ones(parts), room) if quotas is None else (quotas, quotas)
    totals = np.maximum(loads.sum(axis=0), 1e-300)
    due = np.maximum(loads / totals, 1e-9)
    ceilings = np.column_stack([limit.ceilings(zones) for limit in problem.limits]) / totals
    sizes = np.column_stack([1 / problem.parts, np.minimum(ceilings, 2), np.ones(zones)])

    def badness(held: Floats, part: Ints | int) -> Floats:
        count, own = held[..., -1], due[part]
        strain = (held[..., :m] - own) ** 2 / own + 1e3 * np.maximum(1 - held[..., m:-1] / own, 0)
        wrong = np.maximum(least[part] - count, 0) + np.maximum(count - most[part], 0)
        return strain.sum(axis=-1) + 1e12 * wrong

    free, every = np.flatnonzero(kept < 0), np.arange(parts, dtype=np.int64)
    given = summed(kept + 1, sizes, parts + 1)[1:]
    if parts ** len(free) * parts <= _TRIED_IN_FULL * 4:
        ways = np.array(list(itertools.product(range(parts), repeat=len(free))), np.int64)
        held = given + (ways[:, None, :] == every[:, None]) @ sizes[free]
        kept[free] = ways[badness(held, every).sum(axis=1).argmin()]
        return kept

    def improved(order: Ints) -> tuple[float, list[int]]:
        own, held = kept.copy(), given.copy()
        for zone in order.tolist():
            own[zone] = (badness(held + sizes[zone], every) - badness(held, every)).argmin()
            held[own[zone]] += sizes[zone]
        for _ in range(20):
            before = own.copy()
            for zone in free.tolist():
                # Trade it for another zone, or for nothing.
                here, there = own[zone], np.append(own[free], every)
                gain = np.vstack([sizes[free], 0 * held]) - sizes[zone]
                change = badness(held[here] + gain, here) + badness(held[there] - gain, there)
                change -= badness(held[here], here) + badness(held[there], there)
                best = np.where(there == here, 0.0, change).argmin()
                if there[best] != here and change[best] < -1e-12:
                    held[here] += gain[best]
                    held[there[best]] -= gain[best]
                    own[zone], own[free[best : best + 1]] = there[best], here
            if np.array_equal(before, own):
                break
        return float(badness(held, every).sum()), own.tolist()

    random = np.random.default_rng(0)
    orders = [free[np.argsort(-sizes[free, 0], kind="stable")]]
    orders += [random.permutation(free) for _ in range(min(_STARTS, 500 // len(free)))]
    return np.array(min(map(improved, orders))[1], np.int64)
