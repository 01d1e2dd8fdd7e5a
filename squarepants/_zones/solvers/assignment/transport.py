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
    margins: Floats  # by how much each unit's second choice is dearer
    lower_bound: float


def solve_transport(problem: BoundedProblem) -> Transport:
    """For the first load alone."""
    assert problem.distances is not None
    distances, loads = problem.distances, problem.loads[:, 0]
    least, most = (bound[:, 0].copy() for bound in problem.bounds[:2])
    pins = (
        np.flatnonzero(problem.fixed >= 0) if problem.fixed is not None else np.empty(0, np.int64)
    )
    homes = pins if problem.fixed is None else problem.fixed[pins]
    held, free = np.bincount(homes, loads[pins], problem.zones), loads.copy()
    free[pins] = 0.0
    least, most = _attainable(least - held, most - held, float(free.sum()))
    units = np.flatnonzero(free > 0)
    if len(units) and not len(distances.table):
        xy = distances.units[units]
        axes = np.sort(np.argsort(-np.ptp(xy, axis=0), kind="stable")[:2])
        units = units[z_order(np.ascontiguousarray(xy[:, axes]))]
    prices, placed = _solved(_apart(distances).among(units), loads[units], least, most)
    labels, costs, margins = _choices(distances, prices)
    labels[units], labels[pins] = placed, homes
    bound = free[units] @ costs[units] - np.where(prices > 0, most, least) @ prices
    pins, homes = pins[loads[pins] > 0], homes[loads[pins] > 0]
    bound += loads[pins] @ distances.between(pins, homes)
    return Transport(labels, prices, margins, max(float(bound), 0.0))


def lower_bound_for(problem: Problem, loads: Floats, *, exactly: bool = False) -> float:
    """A lower bound for zones that may, or must `exactly`, hold these loads."""
    bounds = Bounds(loads, loads, loads)
    if not exactly:
        least, most, aim = attempts(problem)[-1].bounds
        bounds = Bounds(np.minimum(least, loads), np.maximum(most, loads), aim)
    return solve_transport(problem.within(bounds)).lower_bound


def _attainable(least: Floats, most: Floats, total: float) -> tuple[Floats, Floats]:
    """Bounds that the total fits, wider than those given only if it does not fit those."""
    least, most = np.maximum(least, 0.0), np.maximum(most, 0.0)
    least = least * (total / least.sum()) if least.sum() > total else least
    most = np.minimum(most, 2 * total)  # a vast capacity would magnify its price's rounding
    return least, most + max(total - most.sum(), 0.0) / len(most)


def _apart(distances: Distances) -> Distances:
    """Depots at one address would tie everywhere. A hair apart, they share their land as a pie."""
    depots = distances.depots
    if len(distances.table) or len(np.unique(depots, axis=0)) == len(depots):
        return distances
    depots, width = depots.copy(), np.ptp(distances.units, axis=0).max()
    place = np.unique(depots, axis=0, return_inverse=True)[1].ravel()
    for own in (own for own in split_by(place, len(depots)) if len(own) > 1):
        up = depots[own[0]] if distances.diameter else np.eye(3)[2]
        turns = np.exp(2j * np.pi * np.arange(len(own), dtype=np.float64) / len(own))
        across = np.linalg.svd(up[None])[2][1:]
        depots[own] += 1e-6 * width * np.column_stack([turns.real, turns.imag]) @ across
    return distances._replace(depots=depots)


def _solved(
    distances: Distances, loads: Floats, least: Floats, most: Floats
) -> tuple[Floats, Ints]:
    n, k = len(loads), len(least)
    prices = np.zeros(k)
    if n > _FEW * k:
        starts = np.arange(0, n, _THINNED, dtype=np.int64)
        sample = np.minimum(starts + starts // _THINNED % _THINNED, n - 1)
        prices = _solved(distances.among(sample), np.add.reduceat(loads, starts), least, most)[0]
    labels, _, margins = _choices(distances, prices)
    doubted, width = np.zeros(n, np.bool_), _DOUBTED
    while True:
        for own in split_by(labels, k):
            count = int(width * (np.sqrt(len(own)) + 10)) if n > _FEW * k else n
            doubted[
                own if count >= len(own) else own[np.argpartition(margins[own], count)[:count]]
            ] = True
        some, rest = np.flatnonzero(doubted), np.bincount(labels, loads * ~doubted, k)
        prices, placed, fits, _ = min_cost_flow(
            distances.among(some), loads[some], labels[some], prices, least - rest, most - rest
        )
        before, (labels, _, margins) = labels, _choices(distances, prices)
        wrong = (labels != before) & ~doubted & (margins > 0)
        if doubted.all() or (fits and not wrong.any()):
            before[some] = placed
            return prices, before
        doubted, width = doubted | wrong, width * (1.5 if fits else 3)


def _choices(distances: Distances, prices: Floats) -> tuple[Ints, Floats, Floats]:
    """Each unit's best depot by distance plus price, that sum, and its lead over the next."""
    n, prices = len(distances.units), for_kernel(prices)
    labels, costs, margins = np.empty(n, np.int64), np.empty(n), np.empty(n)
    threads.run(
        lambda span: _choose(distances, prices, labels, costs, margins, *span), threads.spans(n)
    )
    return labels, costs, margins


@kernel
def _choose(
    distances: Distances,
    prices: Floats,
    labels: Ints,
    costs: Floats,
    margins: Floats,
    start: int,
    stop: int,
) -> None:
    for unit in range(start, stop):
        best, least, second = 0, np.inf, np.inf
        for depot in range(len(prices)):
            cost = distance(distances, unit, depot, second - prices[depot]) + prices[depot]
            if cost < second:
                best, least, second = (depot, cost, least) if cost < least else (best, least, cost)
        labels[unit], costs[unit], margins[unit] = best, least, second - least
