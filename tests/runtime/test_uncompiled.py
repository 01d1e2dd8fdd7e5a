"""With NUMBA_DISABLE_JIT=1 everything runs as plain Python, and gives the same answers."""

import json
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from squarepants._geometry.plane import support
from squarepants._runtime import gate, vectors
from squarepants._runtime.vectors import TWINS, WIDTH, load, save

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="compares with compiled code")

ANSWERS = """
import json, networkx as nx, numpy as np, shapely, squarepants as s
xy = np.random.default_rng(0).random((270, 2))
trees = [
    s.cluster(xy, effort="low"),
    s.cluster(xy[:40] * 50, space="lonlat", effort="low"),
    s.cluster(xy[:6], method="exact", disjoint=True),
    s.cluster(xy[:9] * 5, space="polar", effort="low"),
    s.cluster(xy[:12] * 5, space="polar", method="paper"),
]
answers = [shapely.length(tree.pants()).sum() for tree in trees]
trees += [
    s.cluster(xy[:7], objective="mst"),
    s.cluster_metric(xy[:7], metric="cityblock"),
    nx.hierarchical_mst_clustering(nx.grid_2d_graph(2, 3)),
]
answers += [value for tree in trees for value in (tree.cost, tree.lower_bound)]
trees = [
    s.cluster(xy[:6] + 9 * (np.arange(6) % 2)[:, None], objective="mst"),
    nx.hierarchical_mst_clustering(nx.grid_2d_graph(3, 3), nodes=[(0, 0), (2, 2), (0, 2)]),
]
zones = s.zones(xy[:30], 3, space="lonlat", effort="low")
answers += [*(tree.cost for tree in trees), zones.cost, *shapely.area(zones.territories())]
answers += map(min, nx.balanced_districts(nx.circular_ladder_graph(4), 2, effort="low"))
answers.append(len(nx.bisectable_subtree(nx.cycle_graph(8))))
print(json.dumps(answers))
"""


def answers(**settings):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", ANSWERS]
    return json.loads(subprocess.check_output(command, env=os.environ | settings))


def test_plain_python_gives_the_compiled_answers():
    assert answers(NUMBA_DISABLE_JIT="1") == pytest.approx(answers(), rel=1e-9)


@pytest.mark.skipif(
    gate.SHORTCUTS is not None and not numba.config.BOUNDSCHECK, reason="this is the usual way"
)
def test_every_way_to_compile_gives_the_same_bits(monkeypatch):
    chosen = answers()
    monkeypatch.delenv("NUMBA_BOUNDSCHECK", raising=False)
    assert chosen == answers(SQUAREPANTS_NUMBA_SHORTCUTS="1")


def exercise(operations):
    """A function that uses every operation, compiled or not as they are."""
    load, save, constant, within, lowest_bit, of_point, curve, union, perimeter, apart = operations

    def use(table, x, y, bits):
        a, b = load(table, 0), load(table, 1)
        save(table, 2, union(a, of_point(x, y)))
        save(table, 3, curve(b))
        save(table, 4, constant(x))
        singles = table.astype(np.float32).reshape(-1)
        near = within(singles, singles[WIDTH:], 1, x, y, 0.7)
        return perimeter(a), apart(a, b, constant(1 + y)), near, lowest_bit(bits)

    return use


OPERATIONS = [load, save, vectors.constant, vectors.within, vectors.lowest_bit]
OPERATIONS += [support.of_point, support.curve, support.union, support.perimeter, support.apart]
COMPILED = numba.njit(exercise(OPERATIONS))


@given(st.integers(0, 2**32), st.integers(0, 2**63 - 1))
def test_each_twin_gives_the_same_bits(seed, bits):
    twin_of = {id(operation): twin for operation, twin in TWINS}
    assert set(twin_of) == set(map(id, OPERATIONS))
    plain = exercise([twin_of[id(operation)] for operation in OPERATIONS])
    table = np.random.default_rng(seed).uniform(-1, 1, (5, WIDTH))
    other, (x, y) = table.copy(), table[4, :2]
    assert COMPILED(table, x, y, bits) == plain(other, x, y, bits)
    assert np.array_equal(table, other)


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="only compiled code reads raw memory")
@pytest.mark.parametrize(
    ("use", "array"),
    [
        (lambda a: support.perimeter(load(a, 0)), np.zeros((2, WIDTH), np.float32)),
        (lambda a: save(a, 0, vectors.constant(1.0)), np.zeros((2, 2 * WIDTH))[:, ::2]),
        (lambda a: vectors.within(a, a, 0, 0.0, 0.0, 1.0), np.zeros(2 * WIDTH, np.float32)[::2]),
    ],
)
def test_an_array_that_would_be_misread_is_refused(use, array):
    with pytest.raises(numba.TypingError, match="No implementation"):
        numba.njit(use)(array)
