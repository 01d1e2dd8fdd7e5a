import os
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from hypothesis import HealthCheck, settings

import squarepants
from squarepants._runtime.gate import JIT_DISABLED
from squarepants._runtime.jit import FALLBACKS, KERNELS
from squarepants._warmup import FEATURES

from broad import BROAD

plt.switch_backend("agg")

# Processes that tests start use this copy of the code too, and so what it has compiled.
_HOME = str(Path(squarepants.__file__).parents[1])
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [_HOME, os.environ.get("PYTHONPATH")]))

# Workers share the cores already, and BLAS's idle threads would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The first example may wait for the compiler.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def _no_kernel_falls_back():
    """The fallback would hide a kernel that breaks the rules of the shortcuts."""
    yield
    if FALLBACKS:
        name, error = FALLBACKS.popitem()
        raise AssertionError(f"{name} compiles only without the shortcuts.") from error


def _compiled():
    return {(kernel.py_func, types) for kernel in KERNELS for types in kernel.signatures}


@pytest.fixture(scope="session")
def _warmed():
    # Two workers start from opposite ends, and so each finds half the work done.
    backwards = os.environ.get("PYTEST_XDIST_WORKER", "0")[-1] in "13579"
    for feature in list(FEATURES.values())[:: -1 if backwards else 1]:
        feature()
    return _compiled()


@pytest.fixture(autouse=True)
def _nothing_compiles_after_the_warmup(request):
    """What `python -m squarepants compile` promises, held against every test."""
    if request.config.getoption("--no-warmup") or JIT_DISABLED:
        yield
        return
    known = request.getfixturevalue("_warmed")
    yield
    new = _compiled() - known
    known |= new
    assert not new, "Add this to squarepants/_warmup.py, or pass the kernel its usual types."


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if getattr(item, "originalname", None) in BROAD:
            item.add_marker(pytest.mark.broad)


def pytest_addoption(parser):
    parser.addoption("--no-warmup", action="store_true", help="compile only what the tests use")
