"""Assign units to depots: solve the transport problem, and repair what rounding it breaks.

    minimise    Σᵤ loads[u] × d(u, labels[u])
    subject to  least[z] ≤ load(z) ≤ most[z], for each depot z

Here d(u, z) is the distance from unit u to depot z, and load(z) the sum of the loads of the units
that z has. A fixed unit keeps its depot.

The transport problem lets loads be parted, so it gives a lower bound. Its optimum parts fewer units
than there are depots. If keeping those whole violates a bound, they and the units of least regret
are placed anew by a local search. An integer program does better with few units, and meets some
bounds that the search does not. But its time soars with the number of depots, so it never gets more
than a few.

Arrays, for n units and k depots:

    loads        (n,)  of the units
    labels       (n,)  the depot of each unit
    least, most  (k,)  the bounds on each depot's load
    prices       (k,)  the dual variables: each load lies where distance plus price is least
    regrets      (n,)  by how much that sum is greater at a unit's second-best depot
"""

from collections.abc import Callable, Sequence

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._zones.model.problem import BoundedProblem, Solution
from squarepants._zones.solvers.assignment.candidates import Neighbourhood, depot_violations
from squarepants._zones.solvers.assignment.integer_program import FEW_DEPOTS, repair_by_program
from squarepants._zones.solvers.assignment.local_search import repair_by_search
from squarepants._zones.solvers.assignment.shortage import with_attainable_bounds
from squarepants._zones.solvers.assignment.transport import Transport

WHOLE = "a site goes whole to one depot"

_FEW_UNITS = 200
"""Among so few, an integer program is tried even if the search has met the bounds."""

_SEARCHES = (Neighbourhood(30, 4), Neighbourhood(60, 8))
_PROGRAMS = (Neighbourhood(6, 4), Neighbourhood(20, 4), Neighbourhood(80, 8))


def solve_assignment(problem: BoundedProblem) -> Solution:
    problem, transport = with_attainable_bounds(problem)
    labels = _repair(problem, transport, repair_by_search, _SEARCHES)
    is_infeasible = _violation(problem, labels) > 0
    if problem.zones > FEW_DEPOTS:
        # The largest program is slow, and would see too few of the depots to repay that.
        searched = transport._replace(labels=labels)
        labels = _repair(problem, searched, repair_by_program, _PROGRAMS[:-1])
    elif is_infeasible or len(labels) <= _FEW_UNITS or problem.settings.effort == "high":
        programmed = _repair(problem, transport, repair_by_program, _PROGRAMS)
        if _rank(problem, programmed) < _rank(problem, labels):
            labels = programmed
    return Solution(labels, WHOLE, lower_bound=transport.lower_bound)


def _repair(
    problem: BoundedProblem,
    transport: Transport,
    method: Callable[[BoundedProblem, Transport, Neighbourhood], Ints],
    neighbourhoods: Sequence[Neighbourhood],
) -> Ints:
    """The labels from the first neighbourhood that is feasible, or else those nearest to it."""
    best = transport.labels
    for neighbourhood in neighbourhoods:
        violation = _violation(problem, best)
        if violation == 0:
            break
        labels = method(problem, transport, neighbourhood)
        if _violation(problem, labels) < violation:
            best = labels
    return best


def _violation(problem: BoundedProblem, labels: Ints) -> float:
    return float(depot_violations(problem, labels).sum())


def _rank(problem: BoundedProblem, labels: Ints) -> tuple[float, float]:
    """The violation, and then the travel. Less is better."""
    assert problem.distances is not None
    loaded = np.flatnonzero(problem.loads[:, 0] > 0)
    travel = problem.loads[loaded, 0] @ problem.distances.between(loaded, labels[loaded])
    return _violation(problem, labels), float(travel)
