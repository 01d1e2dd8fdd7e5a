"""The wait in a new process, with and without compiling."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.harness import judged, ratio, seconds, table

_PANTS = """
import geopandas, gpd_squarepants, numpy
geopandas.GeoSeries.from_xy(*numpy.random.default_rng(0).random((2, 1000))).sqp.pants()
"""

_ZONES = _PANTS.replace("pants()", "zones(8).territories()")

# Imports NetworkX with our entry points hidden, and then times what it would have done with them.
_BACKEND = """
import importlib.metadata as metadata, time
found, metadata.entry_points = metadata.entry_points, lambda **group: []
import networkx
(point,) = found(group="networkx.backend_info", name="squarepants")
start = time.perf_counter()
point.load()()
print(time.perf_counter() - start)
"""


def _run(code, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=environment, check=True, capture_output=True).stdout


def first_and_later_runs():
    with tempfile.TemporaryDirectory() as folder:
        caches = [os.path.join(folder, name) for name in "abcdef"]
        peer, first, later, zones = seconds(
            partial(_run, "import geopandas", folder),
            lambda fresh=iter(caches): _run(_PANTS, next(fresh)),  # noqa: B008
            partial(_run, _PANTS, caches[0]),
            lambda fresh=iter(caches[3:]): _run(_ZONES, next(fresh)),  # noqa: B008
        )
        backend = min(float(_run(_BACKEND, folder)) for _ in range(5))
    rows = [
        [
            "First `sqp.pants()`, compiling included, ÷ `import geopandas` (≤ 15.3)",
            f"{judged(first / peer, 15.3, 1)} ({first:.1f} s ÷ {peer:.2f} s)",
        ],
        ["First `sqp.zones(8).territories()`, likewise (≤ 10.4)", ratio(zones, peer, 10.4, 1)],
        [
            "A later process, import to result, ÷ the same (≤ 3)",
            f"{judged(later / peer, 3, 1)} ({later:.2f} s)",
        ],
        ["What the backend adds to `import networkx`, in ms (< 5)", judged(1000 * backend, 5, 1)],
    ]
    yield table(["1,000 points", "Result"], rows)
