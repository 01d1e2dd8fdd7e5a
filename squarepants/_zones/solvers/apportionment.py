"""Decide which zones go to which part of a problem, where no zone may cross between parts.

The parts' loads decide how many zones each gets: equal zones by a divisor method, as parties get
seats, and unequal ones as in bin packing. A matching then gives each part those of today's zones
that leave most load at home.
"""

import heapq
import itertools

import numpy as np

from squarepants._runtime.errors import InfeasibleError
from squarepants._structures.arrays import Floats, Ints
from squarepants._zones.model.bounds import ROUNDOFF
from squarepants._zones.model.limits import DEFAULT_TOLERANCE
from squarepants._zones.model.problem import Problem, blended, summed
from squarepants._zones.solvers.overlaps import Overlaps

_TRIED_IN_FULL = 50_000
"""Up to this many ways to apportion unequal zones are all compared."""

_STARTS = 20
_MOST_PASSES = 20

_STAYING = 0.05
"""Among unequal zones, the worth of leaving all the load at home, in units of the strain."""


def tied_parts(problem: Problem, part: Ints, what: str) -> Ints:
    """For each zone, the part that it must be in, or −1."""
    tied = np.full(problem.zones, -1, np.int64)
    if problem.fixed is None:
        return tied
    units = np.flatnonzero(problem.fixed >= 0)
    zones = problem.fixed[units]
    tied[zones] = part[units]
    torn = units[tied[zones] != part[units]]
    if len(torn):
        zone, names = problem.fixed[torn[0]], problem.names
        raise InfeasibleError(
            f"The {names.zone(zone)} must hold both "
            f"{names.unit(torn[0])} and {names.unit(units[zones == zone][-1])}, which are fixed "
            f"to it{' or hold its depot' * (problem.distances is not None)}, but they are not "
            f"in one {what}. Free one of them.",
            proven=True,
        )
    return tied


def apportion(
    problem: Problem, part: Ints, loads: Floats, room: Ints, tied: Ints, quotas: Ints | None = None
) -> Ints:
    """The part of each zone of the coarsest level.

    Each unit is in a `part`, or in −1. The parts have a table of `loads`, `room` for so many zones,
    and perhaps `quotas` of them.
    """
    tied = tied[: problem.counts[0]]
    alike = problem.zones_are_alike
    if alike:
        seats = _quotas(problem, loads, room, tied) if quotas is None else quotas
        by_load = _in_turn(tied, seats)
    else:
        no_rewards = np.zeros((len(tied), len(loads)))
        by_load = _pack(problem, loads, tied, room, quotas, no_rewards)
    if problem.home is None:
        return by_load
    today = Overlaps(problem, part, len(loads))
    if alike:
        by_load = today.matched(by_load, tied < 0)
    else:
        gentler = _pack(problem, loads, tied, room, quotas, _STAYING * today.shares)
        if _will_do(problem, loads, gentler, by_load):
            by_load = gentler
    # Counts that differ from the loads' own must spare most of the moves, and keep the limits.
    kept = np.where(tied >= 0, tied, today.likeliest(by_load))
    counts = np.bincount(kept, minlength=len(loads))
    allowed = (counts > 0) & (counts <= room) if quotas is None else counts == quotas
    spares_moves = today.moved(kept) < today.moved(by_load) / 2
    if allowed.all() and spares_moves and _will_do(problem, loads, kept, by_load):
        return kept
    return by_load


def _quotas(problem: Problem, loads: Floats, room: Ints, tied: Ints) -> Ints:
    limit = problem.limits[0]
    held = np.bincount(tied[tied >= 0], minlength=len(loads))
    # Adams's method suits a ceiling, Jefferson's a floor, and Webster's both or neither.
    ceiling = limit.max_load is not None or limit.capacities is not None
    offset = 0.5 + 0.5 * limit.has_floor - 0.5 * ceiling
    return _divisor_method(blended(loads), np.maximum(held, 1), room, len(tied), offset)


def _in_turn(tied: Ints, quotas: Ints) -> Ints:
    """The zones that are not tied fill the quotas in order."""
    held = np.bincount(tied[tied >= 0], minlength=len(quotas))
    part_of = tied.copy()
    part_of[tied < 0] = np.repeat(np.arange(len(quotas), dtype=np.int64), quotas - held)
    return part_of


def _will_do(problem: Problem, loads: Floats, part_of: Ints, best: Ints) -> bool:
    """Whether the parts' loads fit these zones; or, if the `best` miss too, about as well."""
    limits, balance = _violations(problem, loads, part_of)
    best_limits, best_balance = _violations(problem, loads, best)
    leeway = DEFAULT_TOLERANCE if best_balance > 0 else 0.0
    return limits <= best_limits and balance <= best_balance + leeway


def _violations(problem: Problem, loads: Floats, part_of: Ints) -> tuple[float, float]:
    """How far any part lies beyond its zones' limits on load, and beyond their tolerance."""
    parts, scale = len(loads), np.maximum(problem.totals, 1e-300)
    least, most = (summed(part_of, own, parts) for own in limits_on_loads(problem))
    beyond = np.maximum(least - loads, loads - most) / scale
    targets = summed(part_of, problem.totals / problem.parts, parts)
    tolerances = []
    for limit in problem.limits:
        by_default = np.inf if limit.bounded else DEFAULT_TOLERANCE
        tolerances.append(by_default if limit.tolerance is None else limit.tolerance)
    off = abs(loads - targets) / np.maximum(targets, ROUNDOFF * scale) - tolerances
    return max(beyond.max() - ROUNDOFF, 0.0), max(off.max() - ROUNDOFF, 0.0)


def limits_on_loads(problem: Problem) -> tuple[Floats, Floats]:
    """Zones × loads: the least and most that min_load, max_load and capacities allow."""
    least = np.column_stack([limit.floors(problem.zones) for limit in problem.limits])
    return least, np.column_stack([limit.ceilings(problem.zones) for limit in problem.limits])


def no_apportionment_fits(loads: Floats, least: Floats, most: Floats, tied: Ints) -> bool:
    """Whether it is proven that some part's `loads` lie outside the sum of its zones' bounds."""
    parts, free = len(loads), np.flatnonzero(tied < 0)
    most = np.minimum(most, loads.sum(axis=0)) * (1 + ROUNDOFF)
    uncovered = loads - summed(tied + 1, most, parts + 1)[1:]
    spare = loads - summed(tied + 1, least * (1 - ROUNDOFF), parts + 1)[1:]
    least, most = least[free] * (1 - ROUNDOFF), most[free]
    # Each part needs so many of the roomiest free zones, and can fill so many of the smallest.
    fewest = (np.bincount(tied + 1, minlength=parts + 1)[1:] == 0).astype(np.int64)
    greatest = np.full(parts, len(free), np.int64)
    for j in range(loads.shape[1]):
        roomiest = np.cumsum(np.append(0.0, -np.sort(-most[:, j])), dtype=np.float64)
        smallest = np.cumsum(np.append(0.0, np.sort(least[:, j])), dtype=np.float64)
        fewest = np.maximum(fewest, np.searchsorted(roomiest, uncovered[:, j]))
        greatest = np.minimum(greatest, np.searchsorted(smallest, spare[:, j], "right") - 1)
    if (fewest > greatest).any() or not fewest.sum() <= len(free) <= greatest.sum():
        return True
    if (ways := _every_way(parts, len(free))) is None:
        return False
    taken = ways[:, None, :] == np.arange(parts, dtype=np.int64)[:, None]
    fits = (taken @ most >= uncovered) & (taken @ least <= spare)
    part_is_served = fits.all(axis=2) & (taken.sum(axis=2) >= fewest)
    return not part_is_served.all(axis=1).any()


def _every_way(parts: int, zones: int) -> Ints | None:
    """Ways × zones, unless they are too many."""
    if parts**zones * parts > _TRIED_IN_FULL * 4:
        return None
    return np.array(list(itertools.product(range(parts), repeat=zones)), np.int64)


def _divisor_method(loads: Floats, least: Ints, most: Ints, zones: int, offset: float) -> Ints:
    """Each next zone goes to the part with room whose load ÷ (zones + `offset`) is greatest."""
    counts, weights, room = least.tolist(), loads.tolist(), most.tolist()

    def claim(part: int) -> tuple[bool, float, int]:
        return counts[part] >= room[part], -weights[part] / (counts[part] + offset), part

    claims = sorted(map(claim, range(len(loads))))
    for _ in range(zones - sum(counts)):
        counts[claims[0][2]] += 1
        heapq.heapreplace(claims, claim(claims[0][2]))
    return np.array(counts, np.int64)


def _pack(
    problem: Problem, loads: Floats, tied: Ints, room: Ints, quotas: Ints | None, rewards: Floats
) -> Ints:
    """Fit the zones' targets and limits to the parts' loads, as in packing bins.

    The table of `rewards`, zones × parts, is set against the strain.
    """
    packing = _BinPacking(problem, loads, tied, room, quotas, rewards)
    free = np.flatnonzero(tied < 0)
    if len(free) == 0:
        return tied.copy()
    if (ways := _every_way(len(loads), len(free))) is not None:
        return packing.best_of(ways)
    random = np.random.default_rng(0)
    orders = [free[np.argsort(-packing.sizes[free, 0], kind="stable")]]
    orders += [random.permutation(free) for _ in range(min(_STARTS, 500 // len(free)))]
    _, best = min(map(packing.local_search, orders))
    return np.array(best, np.int64)


class _BinPacking:
    """Zones are the items, and parts the bins.

    A zone's size is a row: its targets, floors and ceilings, as shares of each total load, and a 1
    that counts it. A part's *strain* is the squared error of its targets, plus a penalty for limits
    that its load does not fit, and a prohibitive one for a wrong number of zones.
    """

    def __init__(
        self,
        problem: Problem,
        loads: Floats,
        tied: Ints,
        room: Ints,
        quotas: Ints | None,
        rewards: Floats,
    ) -> None:
        parts, zones = len(loads), len(tied)
        self._tied, self._free, self._rewards = tied, np.flatnonzero(tied < 0), rewards
        self._parts = np.arange(parts, dtype=np.int64)
        self._fewest = np.ones(parts, np.int64) if quotas is None else quotas
        self._most = room if quotas is None else quotas
        totals = np.maximum(loads.sum(axis=0), 1e-300)
        self._due = np.maximum(loads / totals, 1e-9)
        floors, ceilings = (np.minimum(own / totals, 2) for own in limits_on_loads(problem))
        self.sizes = np.column_stack([1 / problem.parts, floors, ceilings, np.ones(zones)])
        self._held_by_tied = summed(tied + 1, self.sizes, parts + 1)[1:]

    def _strain(self, held: Floats, part: Ints | int) -> Floats:
        due, loads = self._due[part], self._due.shape[1]
        targets, floors = held[..., :loads], held[..., loads : 2 * loads]
        ceilings, count = held[..., 2 * loads : -1], held[..., -1]
        error = (targets - due) ** 2 / due
        misfit = np.maximum(1 - ceilings / due, 0) + np.maximum(floors / due - 1, 0)
        too_few = np.maximum(self._fewest[part] - count, 0)
        too_many = np.maximum(count - self._most[part], 0)
        return (error + 1e3 * misfit).sum(axis=-1) + 1e12 * (too_few + too_many)

    def best_of(self, ways: Ints) -> Ints:
        """Each way gives a part to each free zone."""
        taken = ways[:, None, :] == self._parts[:, None]
        held = self._held_by_tied + taken @ self.sizes[self._free]
        strain = self._strain(held, self._parts).sum(axis=1)
        reward = self._rewards[self._free, ways].sum(axis=1)
        part_of = self._tied.copy()
        part_of[self._free] = ways[(strain - reward).argmin()]
        return part_of

    def local_search(self, order: Ints) -> tuple[float, list[int]]:
        """The cost and the zones' parts, from a greedy start that takes the zones in this order."""
        part_of, held = self._tied.copy(), self._held_by_tied.copy()
        for zone in order.tolist():
            with_zone = self._strain(held + self.sizes[zone], self._parts)
            added = with_zone - self._strain(held, self._parts)
            part_of[zone] = (added - self._rewards[zone]).argmin()
            held[part_of[zone]] += self.sizes[zone]
        for _ in range(_MOST_PASSES):
            before = part_of.copy()
            for zone in self._free.tolist():
                self._swap_or_move(zone, part_of, held)
            if np.array_equal(before, part_of):
                break
        reward = self._rewards[self._free, part_of[self._free]].sum()
        return float(self._strain(held, self._parts).sum() - reward), part_of.tolist()

    def _swap_or_move(self, zone: int, part_of: Ints, held: Floats) -> None:
        """The candidates are a swap with each free zone, and then a move to each part."""
        free, rewards, strain = self._free, self._rewards, self._strain
        here = part_of[zone]
        there = np.append(part_of[free], self._parts)
        received = np.vstack([self.sizes[free], np.zeros_like(held)]) - self.sizes[zone]
        change = strain(held[here] + received, here) + strain(held[there] - received, there)
        change -= strain(held[here], here) + strain(held[there], there)
        change -= rewards[zone, there] - rewards[zone, here]
        change[: len(free)] -= rewards[free, here] - rewards[free, part_of[free]]
        best = np.where(there == here, 0.0, change).argmin()
        if there[best] == here or not change[best] < -1e-12:
            return
        held[here] += received[best]
        held[there[best]] -= received[best]
        part_of[zone] = there[best]
        if best < len(free):
            part_of[free[best]] = here
