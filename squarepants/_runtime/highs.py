"""The one way to call HiGHS, the solver behind SciPy's `linprog` and `milp`.

HiGHS keeps a pool of workers for each thread that calls it, until that thread ends. A forked child
inherits the pool without its workers, and would wait for them forever. So each call gets a thread
of its own, which takes the pool with it, and which inherits none that the user's calls have left.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import sparray

Result = TypeVar("Result")

_OPTIMAL = 0


def optimal_vertex(
    costs: NDArray[np.float64], matrix: "sparray", totals: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The cheapest x ≥ 0 with ``matrix @ x == totals``, to 10⁻¹⁰, for a program that has one.

    Only rounding can then keep HiGHS from it, so that raises a `FloatingPointError`.
    """
    from scipy.optimize import linprog

    options = {"primal_feasibility_tolerance": 1e-10}
    result = _on_own_thread(
        lambda: linprog(costs, A_eq=matrix, b_eq=totals, method="highs-ds", options=options)
    )
    if result.status != _OPTIMAL:
        raise FloatingPointError(f"HiGHS did not solve a linear program: {result.message}")
    return result.x.clip(min=0.0)


def best_integer_solution(
    costs: NDArray[np.float64],
    integrality: NDArray[np.float64],
    bounds: "Bounds",
    constraints: "list[LinearConstraint]",
    *,
    gap: float,
    node_limit: int,
) -> NDArray[np.float64] | None:
    """The best that a search of so many nodes finds, or None if it finds none.

    It stops early within a `gap` of the optimum, as a share of the cost.
    """
    from scipy.optimize import milp

    options = {"mip_rel_gap": gap, "node_limit": node_limit}
    result = _on_own_thread(
        lambda: milp(
            costs, integrality=integrality, bounds=bounds, constraints=constraints, options=options
        )
    )
    # SciPy has no status of its own for the node limit. It gives an x just if one is feasible.
    return result.x


def _on_own_thread(call: Callable[[], Result]) -> Result:
    with ThreadPoolExecutor(1, "squarepants-highs") as pool:
        return pool.submit(call).result()
