"""What a caller's type checker sees, and what the public names promise."""

import inspect
import re
import tomllib
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

import gpd_squarepants
import gpd_squarepants.dask
import nx_squarepants
import squarepants
import squarepants.typing
from nx_squarepants import reductions
from squarepants._validation import aliases

ROOT = Path(__file__).parents[1]

IMPORTS = """
from collections.abc import Hashable
from typing import assert_type

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

import nx_squarepants
from gpd_squarepants import Accessor, GeoHierarchy, GeoZones
from nx_squarepants import GraphHierarchy, ServedDistricts, balanced_districts
from squarepants import Hierarchy, Zones, cluster, cluster_metric, pants, subdivide, zones
from squarepants.typing import EffortLevel, ZoneObjective

points = np.zeros((4, 2))
sqp = Accessor(gpd.GeoSeries())
G = nx.path_graph(4)
"""

VALID = """
effort: EffortLevel = "high"
shares = {"north": 1, "south": 2}
loads = {"stops": [1.0, 2, 3, 4], "kg": [0.5, 1, 1, 2]}
capacities = {"van": {"stops": 3, "kg": 4.5}}
fixed = {0: "north"}
zones([(0, 0), (1.5, 2)], np.int64(2), effort=effort, tolerance=np.float32(0.1))
zones(points, (2, 4), shares=shares, fixed=fixed, current=["north", None, "south", 3])
zones(points, load=loads, capacities=capacities, max_load={"kg": 3})
zones(points, {"a": 2}, by=np.array(list("aabb")), depots={"north": (0, 1)})
zones([shapely.Point(0, 0)], depots=[(0, 0), (1, 1)], load=range(4))
zones([[0, 0], [1.5, 2]], load=[[1, 2], [0.5, 1]], capacities=[[1, 2], [1.5, 2]])
cluster_metric(points, metric=lambda a, b: np.linalg.norm(a - b))
sqp.zones(2, load=["stops", "kg"], by="county", graph=G, depots=[0, 3], weight="length")
sqp.clusters(2, aggfunc={"low": ("price", "min"), "people": ["sum", "mean"]}, by=["a", "b"])
sqp.plot(2, cmap="tab10", color=["red", (0, 0, 1)], method="paper", figsize=(4, 3))
sqp.explore(tooltip=["name"], aggfunc=np.mean, style_kwds={"weight": 1})
balanced_districts(G, 2, current=[{0, 1}, {2, 3}], load=["a", {0: 1}], cut_weight=lambda u, v, d: 1)

assert_type(zones(points, 2), Zones[Hierarchy])
assert_type(zones(points, 2).labels, NDArray[np.int64])
assert_type(zones(points, 2).assign(points), NDArray[np.int64])
assert_type(zones(points, 2).objective, ZoneObjective)
assert_type(zones(points, 2).territories(), NDArray[np.object_])
assert_type(zones(points, 2).hierarchy().pants(), NDArray[np.object_])
assert_type(pants(points, space="poincare"), NDArray[np.object_])
assert_type(subdivide(shapely.box(0, 0, 1, 1), 2), NDArray[np.object_])
assert_type(cluster(points).cut(2), NDArray[np.int64])
assert_type(sqp.zones(2).level(0), GeoZones[GeoHierarchy])
assert_type(sqp.zones(2).hierarchy(), GeoHierarchy)
assert_type(nx_squarepants.hierarchical_mst_clustering(G), GraphHierarchy)
assert_type(balanced_districts(G, 2), list[set[Hashable]])
assert_type(balanced_districts(G, depots=[0, 3]), ServedDistricts)
"""

MISTAKES = [
    'zones(points, "four")',
    "zones(points, 2.5)",
    'zones(points, 4, effort="hgih")',
    'zones(points, 4, space="poincare")',
    'zones(points, 4, load="people")',
    'zones(points, 4, tolerance="2%")',
    "zones(points, 4, fixed={1, 2})",
    "zones(4, points)",
    "zones(points, 4).labels.value_counts()",
    "zones(points, 4).territories().plot()",
    'zones(points, 4).objective == "mst"',
    'cluster(points, method="best")',
    'cluster(points, objective="length")',
    'cluster(points).pants(shape="circle")',
    "pants(points).length",
    'sqp.zones("four")',
    'sqp.labels(2, effort="hgih")',
    'sqp.plot(2, colour="red")',
    'balanced_districts(G, 2, effort="hgih")',
    "balanced_districts(G, 2).cost",
    "nx_squarepants.balanced_district",
]


def examples_in(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    """For each caller's file, what mypy says of each line."""
    api = pytest.importorskip("mypy.api")
    folder = tmp_path_factory.mktemp("caller")
    sources = {"valid": IMPORTS + VALID, "mistaken": IMPORTS + "\n".join(MISTAKES)}
    for number, page in enumerate([ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]):
        sources[f"page_{number}"] = examples_in(page)
    for name, source in sources.items():
        (folder / f"{name}.py").write_text(source, "utf-8")
    settings = f"""
[mypy]
mypy_path = {Path(squarepants.__file__).parents[1]}
cache_dir = {folder / "cache"}
follow_imports = silent
ignore_missing_imports = True
implicit_reexport = False
strict_equality = True
allow_redefinition = True
# Stubs, where they are installed, know neither gdf.sqp nor our functions in networkx.
[mypy-dask.*,folium.*,geopandas.*,matplotlib.*,networkx.*,numba.*,pandas.*]
follow_imports = skip
follow_imports_for_stubs = True
"""
    (folder / "mypy.ini").write_text(settings, "utf-8")
    report, failure, _ = api.run(["--config-file", str(folder / "mypy.ini"), str(folder)])
    assert not failure
    found = {name: {} for name in sources}
    for name, number, message in re.findall(r"(\w+)\.py:(\d+): error: (.*)", report):
        found[name][sources[name].splitlines()[int(number) - 1]] = message
    return found


def test_mypy_accepts_valid_calls_and_refuses_each_mistake(complaints):
    assert list(complaints["mistaken"]) == MISTAKES
    others = {name: lines for name, lines in complaints.items() if lines and name != "mistaken"}
    assert others == {}


def public_callables():
    modules = [squarepants, nx_squarepants, reductions, gpd_squarepants, gpd_squarepants.dask]
    members = [getattr(module, name) for module in modules for name in module.__all__]
    classes = [*filter(inspect.isclass, members), nx_squarepants.GraphHierarchy]
    for kind in classes:
        members += [getattr(kind, name) for name in vars(kind) if not name.startswith("_")]
    return list(filter(inspect.isfunction, members))


@pytest.mark.parametrize("function", public_callables(), ids=lambda own: own.__qualname__)
def test_a_public_function_has_types_a_result_and_an_example(function):
    signature, text = inspect.signature(function), inspect.getdoc(function)
    assert ">>>" in text
    assert "Returns\n---" in text or signature.return_annotation is None
    annotations = [own.annotation for own in signature.parameters.values()]
    assert not {"Any", "typing.Any"} & {*map(str, annotations), str(signature.return_annotation)}


def test_every_alias_can_be_imported():
    defined = re.findall(r"^(?:class )?(\w+)(?:: TypeAlias|\()", inspect.getsource(aliases), re.M)
    assert sorted([*defined, "Floats", "Ints"]) == sorted(squarepants.typing.__all__)


@pytest.mark.parametrize("name", ["plot", "explore", "dendrogram"])
def test_the_keywords_of_a_picture_are_those_of_the_hierarchy(name):
    typed = getattr(gpd_squarepants.typing, f"{name.title()}Options").__annotations__
    for_clustering = gpd_squarepants.typing.ClusterOptions.__annotations__
    taken = getattr(gpd_squarepants.GeoHierarchy, name).__kwdefaults__
    assert set(typed) == {*taken, *for_clustering}


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert squarepants.__version__ == project["version"]


@pytest.fixture
def squares():
    """Four by two unit squares, in the order of the nodes of a grid graph."""
    return gpd.GeoSeries([shapely.box(x, y, x + 1, y + 1) for x in range(4) for y in range(2)])


def test_results_are_of_the_public_classes(squares):
    path = nx.path_graph(4)
    assert type(squares.centroid.sqp.hierarchy()) is gpd_squarepants.GeoHierarchy
    assert type(squares.sqp.zones(2)) is gpd_squarepants.GeoZones
    assert type(nx.hierarchical_mst_clustering(path)) is nx_squarepants.GraphHierarchy
    assert type(nx.balanced_districts(path, depots=[0, 3])) is nx_squarepants.ServedDistricts


def test_the_objective_says_what_the_cost_measures(squares):
    centres = squares.centroid
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 2))
    nx.set_edge_attributes(grid, 5, "lanes")
    halves = np.repeat([0, 1], 4)
    depots = gpd.GeoSeries.from_xy([1, 3], [1, 1])
    cases = [
        (centres.sqp.zones(2), "perimeter", 8),
        (centres.sqp.zones((2, 4)).level(0), "perimeter", 8),
        (centres.sqp.zones(2, by=halves), "perimeter", 8),
        (centres.sqp.hierarchy().zones(1), "perimeter", 8),
        (centres.sqp.as_zones(halves), "perimeter", 8),
        (squares.sqp.zones(2, contiguous=False), "perimeter", 8),
        (squares.scale(0.5, 0.5).sqp.as_zones(halves, contiguous=True), "perimeter", 8),
        (squares.sqp.zones(2), "border", 2),
        (squares.sqp.as_zones(halves), "border", 2),
        (centres.sqp.zones(2, graph=grid, cut_weight="lanes"), "edge_cut", 10),
        (centres.sqp.zones(depots=depots), "distance", 8 * 0.5**0.5),
    ]
    for zones, objective, cost in cases:
        assert (zones.objective, zones.cost) == (objective, pytest.approx(cost))
