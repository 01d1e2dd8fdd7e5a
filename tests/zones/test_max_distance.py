import itertools
import re

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

import gpd_squarepants  # noqa: F401
import squarepants
from squarepants import InfeasibleError

SIDE = 14
CELLS = np.array(list(itertools.product(range(SIDE), repeat=2)), float)
DEPOT_ROWS = [2 * SIDE + 3, 4 * SIDE + 10, 8 * SIDE + 6, 11 * SIDE + 9]


def least_travel(lengths, loads, most, max_distance, *, whole):
    """None if no plan exists."""
    n, k = lengths.shape
    result = milp(
        (lengths * loads[:, None]).ravel(),
        integrality=np.full(n * k, int(whole)),
        bounds=Bounds(0, (lengths <= max_distance).ravel().astype(float)),
        constraints=[
            LinearConstraint(np.eye(n).repeat(k, axis=1), 1, 1),
            LinearConstraint(np.kron(loads, np.eye(k)), 0, most),
        ],
    )
    return result.fun


@pytest.mark.parametrize("seed", range(25))
def test_points_agree_with_the_linear_and_integer_programs(seed):
    random = np.random.default_rng(seed)
    xy, depots, loads = random.random((60, 2)), random.random((4, 2)), random.integers(1, 9, 60)
    lengths, most = cdist(xy, depots), np.full(4, loads.sum() // 4 + 3)
    limit = lengths.min(axis=1).max() * random.uniform(1, 1.4)
    options = {"load": loads, "depots": depots, "capacities": most, "max_distance": limit}
    parted = least_travel(lengths, loads, most, limit, whole=False)
    if parted is None:
        with pytest.raises(InfeasibleError, match=r"Under max_distance.*can go only to") as error:
            squarepants.zones(xy, **options)
        assert error.value.proven
        return
    zones = squarepants.zones(xy, **options)
    assert lengths[range(60), zones.labels].max() <= limit
    assert (zones.loads <= most).all()
    assert zones.lower_bound == pytest.approx(parted)
    assert zones.cost <= 1.01 * least_travel(lengths, loads, most, limit, whole=True)


@pytest.mark.parametrize("seed", range(15))
def test_small_graphs_agree_with_brute_force(seed):
    random = np.random.default_rng(seed)
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    for edge in G.edges:
        G.edges[edge]["length"] = random.uniform(1, 3)
    lengths = nx.floyd_warshall_numpy(G, weight="length")[:, [0, 6]]
    limit = lengths.min(axis=1).max() * random.uniform(1, 1.3)
    costs = []
    for labels in map(np.array, itertools.product(range(2), repeat=12)):
        own = lengths[range(12), labels]
        if labels[0] == 0 and labels[6] == 1 and labels.sum() == 6 and own.max() <= limit:
            districts = [G.subgraph(np.flatnonzero(labels == zone).tolist()) for zone in (0, 1)]
            if all(map(nx.is_connected, districts)):
                costs.append(own.sum())
    options = {"depots": [0, 6], "tolerance": 0, "max_distance": limit}
    if not costs:
        with pytest.raises(InfeasibleError, match="max_distance"):
            nx.balanced_districts(G, **options)
        return
    found = nx.balanced_districts(G, **options)
    assert all(lengths[list(nodes), zone].max() <= limit for zone, nodes in enumerate(found))
    assert found.lower_bound <= min(costs) <= found.cost + 1e-9
    assert found.cost <= 1.02 * min(costs)


def town(kind):
    """A frame, the options that make it of its kind, and the true distances to the depots."""
    xy = CELLS + 0.5
    if kind in ("points", "lonlat"):
        xy = CELLS + np.random.default_rng(0).random(CELLS.shape)
    shapes = shapely.box(*CELLS.T, *(CELLS + 1).T) if kind == "polygons" else shapely.points(xy)
    crs = 4326 if kind == "lonlat" else 32631
    frame = gpd.GeoDataFrame(
        {"one": 1, "two": 2, "west": CELLS[:, 0] < 7}, geometry=shapes, crs=crs
    )
    options = {"depots": gpd.GeoSeries(shapely.points(xy[DEPOT_ROWS]), crs=crs)}
    lengths = cdist(xy, xy[DEPOT_ROWS], "cityblock" if kind == "graph" else "euclidean")
    if kind == "graph":
        options["graph"] = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
    if kind == "lonlat":
        pairs = np.column_stack([xy.repeat(4, axis=0), np.tile(xy[DEPOT_ROWS], (len(xy), 1))])
        lengths = pyproj.Geod(ellps="WGS84").inv(*pairs.T)[2].reshape(-1, 4)
    return frame, options, lengths


RULES = {
    "none": {},
    "by": {"by": "west"},
    "current": {"current": (CELLS[:, 1] // 3.5).astype(int)},
    "fixed": {"fixed": {6 * SIDE + 6: 1}},
    "together": {"together": {5 * SIDE + 5: "a", 7 * SIDE + 8: "a"}},
    "barriers": {"barriers": shapely.LineString([(7, 9), (7, 15)])},
    "two loads": {"load": ["one", "two"], "max_load": {"two": 140}, "capacities": None},
    "min_load": {"min_load": {3: 50}},
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", ["points", "lonlat", "polygons", "graph"])
def test_it_holds_with_every_other_rule(kind, rule):
    frame, options, lengths = town(kind)
    options |= {"capacities": [70, 70, 40, 70], "effort": "low"} | RULES[rule]
    limit = 1.1 * lengths.min(axis=1).max()
    zones = frame.sqp.zones(max_distance=limit, **options)
    own = lengths[range(len(frame)), np.asarray(zones.labels)]
    assert own.max() <= limit
    assert np.bincount(zones.labels).max() <= 70
    assert zones.lower_bound <= zones.cost == pytest.approx(own.sum())
    if kind in ("polygons", "graph") and rule != "together":
        assert (zones.summary()["pieces"] == 1).all()


def test_a_plan_that_meets_all_else_moves_only_what_is_too_far():
    xy = np.column_stack([np.arange(10.0), np.arange(10) % 2 / 100])
    options = {"depots": [(0, 0), (9, 0)], "capacities": [10, 10], "current": [0] * 8 + [1] * 2}
    assert len(squarepants.zones(xy, **options).moves) == 0
    assert squarepants.zones(xy, max_distance=5.5, **options).moves["row"].tolist() == [6, 7]


def test_on_the_globe_the_limit_is_on_the_geodesic():
    length = pyproj.Geod(ellps="WGS84").inv(0, 0, 0, 30)[2]
    options = {"depots": [(0, 0)], "space": "lonlat"}
    assert len(squarepants.zones([(0, 1), (0, 30)], max_distance=length + 0.01, **options)) == 1
    with pytest.raises(InfeasibleError, match="Row 1 is"):
        squarepants.zones([(0, 1), (0, 30)], max_distance=length - 0.01, **options)


def test_a_row_that_no_depot_can_serve_is_named_with_a_limit_that_works():
    homes = gpd.GeoSeries.from_xy([0, 10, 1234.5], [0, 0, 0], index=["a", "b", "farm"], crs=32631)
    with pytest.raises(InfeasibleError, match=r"Row 'farm' is .* from its nearest depot") as error:
        homes.sqp.zones(depots=homes[:1], max_distance=100)
    assert error.value.proven
    enough = float(re.search(r"Raise it to (\S+)", str(error.value))[1])
    assert homes.sqp.zones(depots=homes[:1], max_distance=enough).cost == 1244.5
    with pytest.raises(nx.NetworkXError, match="Node 4 is 4 from its nearest depot"):
        nx.balanced_districts(nx.path_graph(5), depots=[0], max_distance=3)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"fixed": {0: 1}}, "row 0 is fixed to zone 1, but is farther"),
        ({"together": {0: "a", 9: "a"}}, "rows of 'a'.*no depot is within max_distance of them"),
        ({"by": [0] * 8 + [1] * 2}, "group 0 of by: None of its depots is within max_distance"),
        ({"min_load": [8, 0]}, "only a load of 6 can go to zone 0, where 8 is needed"),
    ],
)
def test_rules_that_conflict_with_it_are_named(rule, words):
    xy = np.column_stack([np.arange(10.0), np.zeros(10)])
    with pytest.raises(InfeasibleError, match=words) as error:
        squarepants.zones(xy, depots=[(0, 0), (9, 0)], max_distance=5, **rule)
    assert error.value.proven


def test_the_default_balance_gives_way_to_it():
    options = {"depots": [0, 2], "max_distance": 17}
    G = nx.Graph([(0, 1), (1, 2), *itertools.pairwise(range(2, 20)), (1, 3)])
    with pytest.warns(UserWarning, match="differ from their mean"):
        districts = nx.balanced_districts(G, **options)
    assert districts.lower_bound <= districts.cost
    xy = np.column_stack([np.arange(20.0), np.zeros(20)])
    with pytest.warns(UserWarning, match="Under max_distance"):
        zones = squarepants.zones(xy, depots=[(0, 0), (13, 0)], max_distance=6)
    assert zones.loads.tolist() == [7, 13]
    assert zones.ratio == pytest.approx(1)


def test_depots_that_must_be_overfull_share_the_excess():
    random = np.random.default_rng(0)
    town, village = random.random((300, 2)), random.random((100, 2)) + 10
    depots = [(0.5, 0.5), (0, 0), (1.2, 1.2), (10, 10), (10.5, 10.5), (11, 11)]
    with pytest.warns(UserWarning, match="Under max_distance"):
        zones = squarepants.zones(np.vstack([town, village]), depots=depots, max_distance=3)
    assert zones.loads[:3].tolist() == [100] * 3
    assert zones.loads[3:].min() == 33


def test_a_loose_limit_changes_nothing():
    frame, options, _ = town("polygons")
    free = frame.sqp.zones(effort="low", **options)
    for limit in (100, np.inf):
        limited = frame.sqp.zones(effort="low", max_distance=limit, **options)
        pd.testing.assert_series_equal(limited.labels, free.labels)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"k": 2, "max_distance": 1}, ValueError, "Give depots"),
        ({"depots": [(0, 0)], "max_distance": -1}, ValueError, "max_distance must be a number"),
        ({"depots": [(0, 0)], "max_distance": np.nan}, ValueError, "max_distance must be a number"),
        ({"depots": [(0, 0)], "max_distance": "5 km"}, TypeError, "max_distance must be a number"),
    ],
)
def test_bad_limits_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        squarepants.zones(CELLS, **options)
