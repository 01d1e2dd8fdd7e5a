import matplotlib.pyplot as plt
import numba
import pytest
from hypothesis import HealthCheck, settings

from squarepants._runtime.jit import KERNELS
from squarepants._warmup import FEATURES

plt.switch_backend("agg")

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


def _compiled():
    return {(kernel.py_func, types) for kernel in KERNELS for types in kernel.signatures}


@pytest.fixture(scope="session")
def _warmed():
    for feature in FEATURES.values():
        feature()
    return _compiled()


@pytest.fixture(autouse=True)
def _nothing_compiles_after_the_warmup(request):
    """What `python -m squarepants compile` promises, held against every test."""
    if request.config.getoption("--no-warmup") or numba.config.DISABLE_JIT:
        yield
        return
    known = request.getfixturevalue("_warmed")
    yield
    new = _compiled() - known
    known |= new
    assert not new, "Add this to squarepants/_warmup.py, or pass the kernel its usual types."


def pytest_addoption(parser):
    parser.addoption("--no-warmup", action="store_true", help="compile only what the tests use")
