"""Lean kernels have their own arrays and builtins, which must agree with NumPy and Python."""

import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from squarepants._runtime import gate, jit

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="compares with compiled code")

SMALL = st.integers(-20, 20)


def lean(function):
    """Not counted among the kernels that warming up must reach."""
    compiled = jit.lean_kernel(function)
    jit.KERNELS.remove(compiled)
    return compiled


class Arrays(NamedTuple):
    flags: np.ndarray
    out: np.ndarray
    cube: np.ndarray  # last: Numba 0.60 confuses tuples whose types differ only near the start


@lean
def total(values):
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@lean
def indexing(arrays, i, j, start, stop):
    flags, out, cube = arrays
    out[0], out[1], out[2] = cube[i, j, start], cube[i][j][start], cube[i, j][start]
    out[3], out[4] = total(cube[i, j, start:stop]), total(cube[i, j][start:])
    out[5], out[6] = total(cube[i, j][:stop]), cube[i:][0, j, 0]
    out[7], out[8] = cube.shape[2], len(cube[i])
    cube[i, j, start], flags[j] = stop, not flags[i]


@pytest.mark.parametrize("kind", [np.float64, np.int32])
@given(st.integers(0, 2), st.integers(0, 3), st.integers(0, 4), st.integers(0, 7))
def test_bare_arrays_are_indexed_as_numpy_does(kind, i, j, start, length):
    def result(function):
        arrays = Arrays(np.arange(4) > 1, np.zeros(9), np.arange(60, dtype=kind).reshape(3, 4, 5))
        function(arrays, i, j, start, start + length)
        return [array.tolist() for array in arrays]

    assert result(indexing) == result(indexing.py_func)


def test_arrays_that_cannot_be_bare_are_read_all_the_same():
    values = np.arange(10.0)
    assert total(values[::3]) == 18
    values.flags.writeable = False
    assert total(values) == 45


@lean
def loops(start, stop, step):
    digest = 0
    for i in range(stop):
        for j in range(start, i):
            digest = (3 * digest + j) % 1009
    for i in range(start, stop, step):
        digest = (5 * digest + i) % 1009
    return digest


@given(SMALL, SMALL, SMALL.filter(bool))
def test_range_counts_as_python_does(start, stop, step):
    assert loops(start, stop, step) == loops.py_func(start, stop, step)


@lean
def extremes(x, y, n):
    return min(x, y), max(x, y), min(x, n, y), max(n, 3, -n), int(n / 3), int(n > 0)


@given(st.floats(), st.floats(), SMALL)
def test_min_max_and_int_agree_with_python(x, y, n):
    assert np.array_equal(extremes(x, y, n), extremes.py_func(x, y, n), equal_nan=True)


CHECKED = """
import numpy as np, pytest
from squarepants._runtime.jit import lean_kernel, routine

@routine
def item(values, index):
    return values[index]

@routine
def length(values, start, stop):
    return len(values[start:stop])

read = lean_kernel(lambda values, index: item(values, index))
measure = lean_kernel(lambda values, start, stop: length(values, start, stop))
rest = lean_kernel(lambda table, start: len(table[0, start:]))

values = np.arange(5)
for index in range(-7, 8):
    if 0 <= index < 5:
        assert read(values, index) == index
    else:
        pytest.raises(IndexError, read, values, index)
    for stop in range(-7, 8):
        if 0 <= index <= min(stop, 5):
            assert measure(values, index, stop) == len(values[index:stop])
        else:
            pytest.raises(IndexError, measure, values, index, stop)
assert rest(np.ones((2, 5)), 5) == 0
pytest.raises(IndexError, rest, np.ones((2, 5)), 7)
"""


@pytest.mark.skipif(not gate.SHORTCUTS, reason="only the shortcuts have bare arrays")
def test_checking_bounds_refuses_whatever_numpy_would_read_otherwise(tmp_path):
    settings = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.call([sys.executable, "-c", CHECKED], env=os.environ | settings) == 0
