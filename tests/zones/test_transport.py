"""The transport solver by itself, against SciPy's linear programs."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import eye, kron, vstack
from scipy.spatial.distance import cdist

from squarepants._zones.geometry.distances import Distances
from squarepants._zones.solvers.assignment.min_cost_flow import min_cost_flow

N, K = 120, 15


def scattered(random):
    return cdist(random.random((N, 2)), random.random((K, 2)))


def lattice(random):
    nodes = np.column_stack(np.divmod(np.arange(N), 10))
    return cdist(nodes, random.choice(nodes, K), "cityblock")


def line(random):
    return cdist(random.random((N, 1)), random.random((K, 1)))


def few_values(random):
    return random.integers(0, 3, (N, K)) / 10


def missing_ways(random):
    lengths = np.where(random.random((N, K)) < 0.6, np.inf, scattered(random))
    lengths[np.arange(N), random.integers(0, K, N)] = 1.0
    return lengths


LOADS = {
    "equal": lambda random: np.ones(N),
    "tenths": lambda random: random.integers(1, 9, N) / 10,
    "skewed": lambda random: random.lognormal(0, 1.5, N),
    "of every size": lambda random: 10 ** random.uniform(-15, 0, N),
}


def linear_program(lengths, loads, least, most):
    n, k = lengths.shape
    held, is_way = kron(np.ones((1, n)), eye(k)), np.isfinite(lengths).ravel()
    return linprog(
        np.where(is_way, lengths.ravel(), 0),
        vstack([held, -held]),
        np.append(most, -least),
        kron(eye(n), np.ones((1, k))),
        loads,
        np.column_stack([np.zeros(n * k), np.where(is_way, np.inf, 0)]),
        options={"primal_feasibility_tolerance": 1e-9, "presolve": False},
    )


@pytest.mark.parametrize("kind", LOADS)
@pytest.mark.parametrize("distances", [scattered, lattice, line, few_values, missing_ways])
def test_the_prices_prove_the_optimum_in_few_steps(distances, kind):
    for seed in range(12):
        random = np.random.default_rng(seed)
        lengths, loads = distances(random), LOADS[kind](random)
        due = random.dirichlet(np.full(K, 5)) * loads.sum()
        least, most = np.outer([(1, 1), (0.98, 1.02), (0, 1.1)][seed % 3], due)
        start = random.normal(0, 0.2, K) * (seed % 2)
        labels = (lengths + start).argmin(axis=1)
        flow = min_cost_flow(Distances.tabled(lengths), loads, labels, start, least, most)
        best = linear_program(lengths, loads, least, most)
        assert flow.steps < 16 * N
        assert flow.feasible == best.success
        priced = lengths + flow.prices
        assert priced[np.arange(N), flow.labels] == pytest.approx(priced.min(axis=1))
        if best.success:
            earned = np.where(flow.prices > 0, most, least) @ flow.prices
            assert loads @ priced.min(axis=1) - earned == pytest.approx(best.fun, abs=1e-7)


def test_a_crumb_on_the_cheapest_chain_does_not_set_the_pace():
    # The first unit ties between all depots, and the second depot has room for a crumb of it.
    lengths = np.array([[0.0, 0.1, 0.1 + 0.2], [0.0, 9.0, 9.0]])
    bounds = np.array([1.0, 1e-9, 1 - 1e-9])
    labels = np.zeros(2, np.int64)
    flow = min_cost_flow(Distances.tabled(lengths), np.ones(2), labels, np.zeros(3), bounds, bounds)
    assert flow.feasible
    assert flow.labels.tolist() == [2, 0]
    assert flow.steps <= 4
