"""How today's zones lie over the parts of a problem, and so which part each had best go to.

A *fragment* is what one of today's zones has in one part. It stays at home if its zone goes to that
part, and is an *orphan* otherwise. An orphan with no staying neighbour sets off further moves,
since some zone must give up land in order to reach it.
"""

from functools import cached_property

import numpy as np

from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.groups import split_by
from squarepants._zones.geometry.mesh import mesh_of
from squarepants._zones.model.problem import Problem, blended, summed

_REMOTE = 0.5
"""The further load that counts as moving, for each unit of an orphan with no staying neighbour."""

_MOST_SWAPS_TRIED = 5000


class Overlaps:
    """`shares` is a table of zones × parts, of the load that has a zone today."""

    def __init__(self, problem: Problem, part: Ints, parts: int) -> None:
        assert problem.home is not None
        known = (problem.home >= 0) & (part >= 0)
        loads = blended(problem.loads)
        loads = loads / (loads.mean() or 1.0) + 0.02  # a row without load should stay too
        keys, fragment = np.unique((problem.home * parts + part)[known], return_inverse=True)
        self._problem, self._fragment = problem, np.full(len(part), -1, np.int64)
        self._fragment[known] = fragment
        self._zone, self._part = np.divmod(keys, parts)
        self._loads = np.bincount(fragment, loads[known]) / (loads[known].sum() or 1.0)
        self.shares: Floats = np.zeros((problem.zones, parts))
        self.shares[self._zone, self._part] = self._loads

    def moved(self, part_of: Ints) -> float:
        """The share of the load that is in orphans."""
        return float(self._loads[part_of[self._zone] != self._part].sum())

    def likeliest(self, otherwise: Ints) -> Ints:
        """The part with most of each zone. New zones go where `otherwise` has zones to spare."""
        parts, is_new = self.shares.shape[1], ~self.shares.any(axis=1)
        part_of = self.shares.argmax(axis=1)
        lacking = np.bincount(otherwise, minlength=parts)
        lacking -= np.bincount(part_of[~is_new], minlength=parts)
        for zone in np.flatnonzero(is_new).tolist():
            part_of[zone] = lacking.argmax()
            lacking[part_of[zone]] -= 1
        return part_of

    def matched(self, part_of: Ints, is_free: Flags) -> Ints:
        """The same number of zones in each part, with the free ones so placed that little moves."""
        from scipy.optimize import linear_sum_assignment

        free, matched = np.flatnonzero(is_free), part_of.copy()
        seats = part_of[free]
        _, seat_of = linear_sum_assignment(self.shares[free][:, seats], maximize=True)
        matched[free] = seats[seat_of]
        return self._spread(matched, is_free) if self.moved(matched) > 0 else matched

    def _spread(self, part_of: Ints, is_free: Flags) -> Ints:
        """Swap zones that straddle the same parts, while that brings remote orphans in reach."""
        cost, budget, improved = self._cost(part_of), _MOST_SWAPS_TRIED, True
        while improved:
            improved = False
            for fragment in np.flatnonzero(self._remote(part_of) & is_free[self._zone]).tolist():
                zone, part = self._zone[fragment], self._part[fragment]
                partners = is_free & (part_of == part) & (self.shares[:, part_of[zone]] > 0)
                best = part_of
                for other in np.flatnonzero(partners)[: max(budget, 0)].tolist():
                    swapped, budget = part_of.copy(), budget - 1
                    swapped[[zone, other]] = part_of[[other, zone]]
                    if (new_cost := self._cost(swapped)) < cost - 1e-12:
                        best, cost, improved = swapped, new_cost, True
                part_of = best
        return part_of

    def _cost(self, part_of: Ints) -> float:
        return self.moved(part_of) + _REMOTE * float(self._loads[self._remote(part_of)].sum())

    def _remote(self, part_of: Ints) -> Flags:
        stays = part_of[self._zone] == self._part
        in_reach = stays.copy()
        in_reach[self._neighbours[stays[self._neighbours].any(axis=1)]] = True
        return ~in_reach

    @cached_property
    def _neighbours(self) -> Ints:
        """Pairs of fragments in one part."""
        points, neighbours = self._problem.coordinates, self._problem.neighbours
        if neighbours is not None:
            ends = self._fragment[neighbours.edges.ends]
            return np.unique(ends[(ends.min(axis=1) >= 0) & (ends[:, 0] != ends[:, 1])], axis=0)
        assert points is not None
        fragment = self._fragment if points.owner is None else self._fragment[points.owner]
        sums = summed(fragment + 1, points.xy * (points.stretch, 1.0), len(self._loads) + 1)[1:]
        centres = sums / np.bincount(fragment + 1)[1:, None]
        members = split_by(self._part, self.shares.shape[1])
        return np.concatenate([own[mesh_of(centres[own]).ends] for own in members if len(own)])
