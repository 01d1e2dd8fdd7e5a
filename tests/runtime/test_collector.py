import gc
import multiprocessing
import sys

import pytest

import squarepants
from squarepants._runtime.collector import collector_paused

from samples import uniform


@pytest.mark.parametrize("running", [True, False])
def test_drawing_leaves_the_collector_as_it_was(running):
    (gc.enable if running else gc.disable)()
    try:
        squarepants.pants(uniform(50))
        assert gc.isenabled() == running
    finally:
        gc.enable()


def test_the_collector_resumes_after_an_interrupt():
    with pytest.raises(KeyboardInterrupt), collector_paused():
        raise KeyboardInterrupt
    assert gc.isenabled()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_a_child_forked_during_a_pause_collects():
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not gc.isenabled()))
    with collector_paused():
        child.start()
        assert not gc.isenabled()
    child.join(60)
    assert child.exitcode == 0
