import inspect
import pickle
import subprocess
import sys

import networkx as nx
import pytest

import nx_squarepants
from nx_squarepants import _backend


def run(code):
    result = subprocess.run(
        [sys.executable, "-W", "error", "-c", code], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


@pytest.mark.parametrize("first", ["networkx", "nx_squarepants", "nx_squarepants.reductions"])
def test_any_import_order(first):
    assert (
        run(f"import {first}, networkx as nx; print(nx.is_bisectable(nx.path_graph(4)))") == "True"
    )


def test_importing_networkx_loads_nothing_heavy():
    heavy = "{'numba', 'geopandas', 'numpy', 'squarepants'}"
    assert run(f"import sys, networkx; print({heavy} & set(sys.modules))") == "set()"


def test_the_engine_needs_neither_adapter():
    assert (
        run("import sys, squarepants; print({'networkx', 'geopandas'} & set(sys.modules))")
        == "set()"
    )


@pytest.mark.parametrize("name", nx_squarepants.__all__)
def test_functions_can_be_pickled_and_inspected(name):
    function = getattr(nx, name)
    assert pickle.loads(pickle.dumps(function)).__name__ == name
    assert "Examples" in function.__doc__
    own = inspect.signature(getattr(nx_squarepants, name)).parameters
    assert set(own) <= set(inspect.signature(function).parameters)


@pytest.mark.parametrize("module", [nx, nx_squarepants])
@pytest.mark.parametrize("backend", [None, "squarepants"])
def test_an_edited_weight_changes_the_next_answer(module, backend):
    G = pickle.loads(pickle.dumps(nx.path_graph(2)))
    assert module.hierarchical_mst_clustering(G, backend=backend).cost == 1
    G[0][1]["weight"] = 5
    assert module.hierarchical_mst_clustering(G, backend=backend).cost == 5


def test_registering_again_leaves_existing_names_alone(monkeypatch):
    monkeypatch.setattr(nx, "is_bisectable", len)
    before = nx.bisectable_cover
    _backend.describe()
    assert (nx.is_bisectable, nx.bisectable_cover) == (len, before)


def test_the_functions_outlive_a_change_in_networkx(monkeypatch):
    monkeypatch.delattr(nx, "_dispatchable")
    monkeypatch.delattr(nx, "is_bisectable")
    _backend.describe()
    assert nx.is_bisectable(nx.path_graph(2), backend="squarepants")


def test_networkx_still_runs_its_own_functions_with_our_backend_first():
    with nx.config(backend_priority=["squarepants"]):
        assert len(nx.minimum_spanning_tree(nx.cycle_graph(4)).edges) == 3
        assert nx.hierarchical_mst_clustering(nx.path_graph(2)).cost == 1
