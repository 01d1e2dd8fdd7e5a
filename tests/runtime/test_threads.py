import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import squarepants
from squarepants._runtime import threads

from samples import hyperbolic_disk, uniform, weighted


def digest(seed):
    curves = squarepants.pants(uniform(40_000, seed))
    return [curve.wkb for curve in curves[::500]]


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    G, results = weighted(nx.barabasi_albert_graph(3000, 2, seed=0)), []
    for count in "125":
        monkeypatch.setenv("SQUAREPANTS_NUM_THREADS", count)
        trees = [
            squarepants.cluster(uniform(80_000)),
            squarepants.cluster(uniform(80_000), method="paper"),
            squarepants.cluster(hyperbolic_disk(10_000, 8), space="polar"),
            nx.hierarchical_mst_clustering(G),
        ]
        results.append(np.concatenate([tree.children for tree in trees]))
    assert np.array_equal(results[0], results[1])
    assert np.array_equal(results[0], results[2])


def test_calls_from_several_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(digest, range(3))) == list(map(digest, range(3)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_calls_after_a_fork():
    wanted, context = digest(0), multiprocessing.get_context("fork")
    child = context.Process(target=lambda: sys.exit(digest(0) != wanted), daemon=True)
    child.start()
    child.join(300)
    assert child.exitcode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_long_call():
    code = "import numpy, squarepants as s; s.cluster(numpy.random.rand(10**6, 2), progress=True)"
    with subprocess.Popen(
        [sys.executable, "-c", code],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if line.startswith("clustering") and " 0%" not in line)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert "KeyboardInterrupt" in rest
    assert "100%" not in rest


def test_a_failure_ends_the_other_tasks(monkeypatch):
    monkeypatch.setenv("SQUAREPANTS_NUM_THREADS", "2")
    started = threading.Event()

    def work(task):
        if task == 0:
            started.wait()
            raise ZeroDivisionError
        started.set()
        while True:
            threads.checkpoint()

    with pytest.raises(ZeroDivisionError):
        threads.run(work, range(4))


def test_a_bad_thread_count_is_named(monkeypatch):
    monkeypatch.setenv("SQUAREPANTS_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="positive integer"):
        squarepants.cluster(uniform(5))
