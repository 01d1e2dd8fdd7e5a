import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csr_array

import squarepants
from squarepants._runtime import highs

# HiGHS starts no workers on two cores unless it is told to. SciPy passes the option on, and warns.
WITH_WORKERS = """
import multiprocessing, os, sys, time, warnings
import numpy as np, scipy.optimize, shapely, squarepants

warnings.simplefilter("ignore")
started = []

def thread_ids():
    return set(os.listdir("/proc/self/task"))

def with_workers(solve):
    def call(*args, options, **keywords):
        before = thread_ids()
        result = solve(*args, options=options | {"threads": 4}, **keywords)
        started.append(thread_ids() - before)
        return result
    return call

scipy.optimize.milp = with_workers(scipy.optimize.milp)
scipy.optimize.linprog = with_workers(scipy.optimize.linprog)

def zones():
    random = np.random.default_rng(0)
    loads = random.integers(1, 30, 30)
    squarepants.zones(random.random((30, 2)), load=loads, depots=random.random((3, 2)))

def subdivide():
    squarepants.subdivide(shapely.MultiPolygon([shapely.box(x, 0, x + 1, 1) for x in (0, 2, 4)]), 4)

call = globals()[sys.argv[1]]
call()
workers = set().union(*started)
assert workers, "HiGHS started no workers"
for _ in range(1000):  # a thread ends a moment after Python has joined it
    if workers & thread_ids():
        time.sleep(0.01)
assert not workers & thread_ids(), "workers outlived the call"

child = multiprocessing.get_context("fork").Process(target=call, daemon=True)
child.start()
child.join(120)
assert child.exitcode == 0, "the forked child hung or failed"
"""


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc, and forks")
@pytest.mark.parametrize("call", ["zones", "subdivide"])
def test_no_worker_outlives_a_call(call):
    run = subprocess.run([sys.executable, "-c", WITH_WORKERS, call], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_highs_is_called_from_one_place():
    callers = [
        path.name
        for path in Path(squarepants.__file__).parent.rglob("*.py")
        if any(call in path.read_text("utf-8") for call in ("milp(", "linprog("))
    ]
    assert callers == ["highs.py"]


def test_a_failed_program_is_not_taken_for_a_solution():
    one, row = np.ones(1), csr_array([[2.0]])
    assert highs.optimal_vertex(one, row, one) == [0.5]
    with pytest.raises(FloatingPointError, match="infeasible"):
        highs.optimal_vertex(one, row, -one)
    odd = [LinearConstraint(row, 1, 1)]
    assert highs.best_integer_solution(one, one, Bounds(0, 1), odd, gap=0, node_limit=9) is None
