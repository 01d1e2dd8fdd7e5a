"""The part of the tests that also runs without the shortcuts, and with bounds checks."""

import re

import pytest

from squarepants._runtime.jit import FALLBACKS, KERNELS
from squarepants._warmup import FEATURES

from broad import BROAD


def test_every_name_in_the_broad_part_is_a_test(pytestconfig):
    names = set()
    for path in (pytestconfig.rootpath / "tests").rglob("test_*.py"):
        names.update(re.findall(r"^def (test_\w+)", path.read_text("utf-8"), re.MULTILINE))
    assert BROAD - names == set()


@pytest.mark.skipif(not KERNELS, reason="nothing is compiled")
def test_every_feature_compiles_in_the_chosen_way():
    for feature in FEATURES.values():
        feature()
    assert FALLBACKS == {}
