"""The transport problem: each unit's load to depots, within their bounds, at the least distance.

Its dual is one price for each depot. Prices from a sample leave in doubt only the units near a
border, and those are then placed exactly. If that leaves another unit misplaced, at least half as
many again are doubted, so the rounds are logarithmic in number. Any prices prove a lower bound.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.z_order import z_order
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._structures.groups import split_by
from squarepants._zones.geometry.distances import Distances, distance
from squarepants._zones.model.bounds import attempts
from squarepants._zones.model.problem import BoundedProblem, Bounds, Problem
from squarepants._zones.solvers.assignment.min_cost_flow import min_cost_flow

_THINNED = 4
"""A sample has one unit in this many."""

_FEW = 30
"""Units for each depot, below which no sample is taken."""

_DOUBTED = 4.0
"""The units that are in doubt at first, for each depot, in roots of the number that it holds."""


class Transport(NamedTuple):
    labels: Ints  # of the units; one whose load is parted has the depot with most of it
    prices: Floats
    regrets: Floats  # by how much each unit's second choice is dearer
    lower_bound: float


def solve_transport(problem: BoundedProblem) -> Transport:
    """For the first load alone."""
    assert problem.distances is not None
    distances, loads = problem.distances, problem.loads[:, 0]
    fixed = homes = np.empty(0, np.int64)
    if problem.fixed is not None:
        fixed = np.flatnonzero(problem.fixed >= 0)
        homes = problem.fixed[fixed]
    fixed_loads = np.bincount(homes, loads[fixed], problem.zones)
    free_loads = loads.copy()
    free_loads[fixed] = 0.0
    least = problem.bounds.least[:, 0] - fixed_loads
    most = problem.bounds.most[:, 0] - fixed_loads
    least, most = _attainable(least, most, float(free_loads.sum()))

    free = _in_spatial_order(distances, np.flatnonzero(free_loads > 0))
    free_distances = _with_distinct_depots(distances).among(free)
    prices, free_labels = _coarse_to_fine(free_distances, loads[free], least, most)
    labels, costs, regrets = _best_depots(distances, prices)
    labels[free] = free_labels
    labels[fixed] = homes

    binding = np.where(prices > 0, most, least)
    dual_value = loads[free] @ costs[free] - binding @ prices
    loaded = fixed[loads[fixed] > 0]
    fixed_travel = loads[loaded] @ distances.between(loaded, labels[loaded])
    return Transport(labels, prices, regrets, max(float(dual_value + fixed_travel), 0.0))


def lower_bound_for(problem: Problem, loads: Floats, *, exactly: bool = False) -> float:
    """A lower bound for zones that may, or must `exactly`, hold these loads."""
    bounds = Bounds(loads, loads, loads)
    if not exactly:
        least, most, target = attempts(problem)[-1].bounds
        bounds = Bounds(np.minimum(least, loads), np.maximum(most, loads), target)
    return solve_transport(problem.within(bounds)).lower_bound


def _in_spatial_order(distances: Distances, units: Ints) -> Ints:
    """Morton's, along the two widest axes, so that a run of units can be sampled by one."""
    if len(units) == 0 or len(distances.table):
        return units
    positions = distances.units[units]
    widest_first = np.argsort(-np.ptp(positions, axis=0), kind="stable")
    axes = np.sort(widest_first[:2])
    return units[z_order(np.ascontiguousarray(positions[:, axes]))]


def _attainable(least: Floats, most: Floats, total: float) -> tuple[Floats, Floats]:
    """Bounds that the total fits, wider than those given only if it does not fit those."""
    least, most = np.maximum(least, 0.0), np.maximum(most, 0.0)
    if least.sum() > total:
        least = least * (total / least.sum())
    most = np.minimum(most, 2 * total)  # a vast capacity would magnify its price's rounding
    shortfall = max(total - most.sum(), 0.0)
    return least, most + shortfall / len(most)


def _with_distinct_depots(distances: Distances) -> Distances:
    """Depots at one address would tie everywhere. A hair apart, they share their land as a pie."""
    depots = distances.depots
    if len(distances.table) or len(np.unique(depots, axis=0)) == len(depots):
        return distances
    depots, width = depots.copy(), np.ptp(distances.units, axis=0).max()
    place = np.unique(depots, axis=0, return_inverse=True)[1].ravel()
    for own in split_by(place, len(depots)):
        if len(own) < 2:
            continue
        up = depots[own[0]] if distances.diameter else np.eye(3)[2]
        turns = np.exp(2j * np.pi * np.arange(len(own), dtype=np.float64) / len(own))
        tangents = np.linalg.svd(up[None])[2][1:]
        depots[own] += 1e-6 * width * np.column_stack([turns.real, turns.imag]) @ tangents
    return distances._replace(depots=depots)


def _coarse_to_fine(
    distances: Distances, loads: Floats, least: Floats, most: Floats
) -> tuple[Floats, Ints]:
    """The optimal prices and labels, starting from the prices of a sample."""
    n, k = len(loads), len(least)
    is_sampled = n > _FEW * k
    prices = np.zeros(k)
    if is_sampled:
        starts = np.arange(0, n, _THINNED, dtype=np.int64)
        staggers = (starts // _THINNED) % _THINNED
        sample = np.minimum(starts + staggers, n - 1)
        sample_loads = np.add.reduceat(loads, starts)
        prices, _ = _coarse_to_fine(distances.among(sample), sample_loads, least, most)
    labels, _, regrets = _best_depots(distances, prices)
    doubted, width = np.zeros(n, np.bool_), _DOUBTED
    while True:
        for members in split_by(labels, k):
            count = int(width * (np.sqrt(len(members)) + 10)) if is_sampled else n
            if count < len(members):
                members = members[np.argpartition(regrets[members], count)[:count]]
            doubted[members] = True
        active = np.flatnonzero(doubted)
        settled_loads = np.bincount(labels, loads * ~doubted, k)
        flow = min_cost_flow(
            distances.among(active),
            loads[active],
            labels[active],
            prices,
            least - settled_loads,
            most - settled_loads,
        )
        prices = flow.prices
        preferred, _, regrets = _best_depots(distances, prices)
        misplaced = (preferred != labels) & ~doubted & (regrets > 0)
        if doubted.all() or (flow.feasible and not misplaced.any()):
            labels[active] = flow.labels
            return prices, labels
        labels = preferred
        doubted |= misplaced
        width *= 1.5 if flow.feasible else 3


def _best_depots(distances: Distances, prices: Floats) -> tuple[Ints, Floats, Floats]:
    """Each unit's best depot by distance plus price, that sum, and its lead over the next."""
    n, prices = len(distances.units), for_kernel(prices)
    labels, costs, regrets = np.empty(n, np.int64), np.empty(n), np.empty(n)

    def find(span: tuple[int, int]) -> None:
        _find_best_depots(distances, prices, labels, costs, regrets, *span)

    threads.run(find, threads.spans(n))
    return labels, costs, regrets


@kernel
def _find_best_depots(
    distances: Distances,
    prices: Floats,
    labels: Ints,
    costs: Floats,
    regrets: Floats,
    start: int,
    stop: int,
) -> None:
    for unit in range(start, stop):
        best, least, second = 0, np.inf, np.inf
        for depot in range(len(prices)):
            cost = distance(distances, unit, depot, second - prices[depot]) + prices[depot]
            if cost < least:
                second = least
                best, least = depot, cost
            elif cost < second:
                second = cost
        labels[unit], costs[unit], regrets[unit] = best, least, second - least
