import geopandas as gpd
import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, linprog
from scipy.spatial.distance import cdist

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_hold, assert_tiling
from samples import scatter, squares, uniform


def least_travel(lengths, loads, least, most):
    n, k = lengths.shape
    held = np.tile(np.eye(k), n)
    limits = np.vstack([held, -held]), np.append(most, -least)
    return linprog(lengths.ravel(), *limits, np.eye(n).repeat(k, axis=1), loads).fun


def depots(crs=32631, **places):
    return gpd.GeoSeries(shapely.points(list(places.values())), list(places), crs)


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(2, 6), st.booleans())
def test_the_bound_is_the_linear_programs(seed, k, capped):
    xy, at, loads = uniform(300, seed), uniform(k, seed + 1), 1 + uniform(300, seed + 2)[:, 0]
    due = (shares := 1 + uniform(k, seed + 3)[:, 0]) / shares.sum() * loads.sum()
    least, most = (0 * due, 1.2 * due) if capped else (0.97 * due, 1.03 * due)
    options = {"capacities": most} if capped else {"shares": shares, "tolerance": 0.03}
    zones, lengths = squarepants.zones(xy, load=loads, depots=at, **options), cdist(xy, at)
    assert zones.lower_bound == pytest.approx(least_travel(lengths, loads, least, most))
    assert zones.cost == pytest.approx(loads @ lengths[range(300), zones.labels])
    assert 1 <= zones.ratio < 1.01
    assert ((least <= zones.loads) & (zones.loads <= most)).all()


def test_many_points_are_placed_as_well_as_few():
    zones = squarepants.zones(uniform(60_000), depots=uniform(12, 1) / 2, tolerance=0)
    assert zones.loads.tolist() == [5000] * 12
    assert zones.ratio == pytest.approx(1)


@pytest.mark.parametrize("k", [50, 100])
def test_dozens_of_depots_at_any_seed(k):
    at = np.random.default_rng(99).random((k, 2)) * 1e5
    for seed in range(10):
        xy = np.random.default_rng(seed).random((2000, 2)) * 1e5
        zones = squarepants.zones(xy, depots=at)
        lengths = cdist(xy, at)
        assert zones.loads.tolist() == [2000 // k] * k
        if seed == 0:
            seats = lengths.repeat(2000 // k, axis=1)
            assert zones.cost == pytest.approx(seats[linear_sum_assignment(seats)].sum())
        assert zones.ratio == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("capped", [False, True])
def test_dozens_of_depots_take_uneven_loads_whole(seed, capped):
    loads = np.random.default_rng(seed).lognormal(0, 0.7, 2000)
    due = loads.sum() / 50
    options = {"capacities": [1.02 * due] * 50} if capped else {"tolerance": 0.02}
    zones = squarepants.zones(uniform(2000, seed), load=loads, depots=uniform(50, 99), **options)
    held = np.bincount(zones.labels, loads)
    assert held.max() <= 1.02 * due
    assert capped or held.min() >= 0.98 * due
    assert 1 <= zones.ratio < 1.01


def test_a_vast_capacity_spoils_no_bound():
    xy, at = uniform(300), uniform(5, 1)
    zones = squarepants.zones(xy, depots=at, capacities=[20, 20, 20, 1e18, 1e18])
    most = np.array([20, 20, 20, 300, 300])
    best = least_travel(cdist(xy, at), np.ones(300), 0 * most, most)
    assert zones.cost == pytest.approx(best)
    assert zones.lower_bound == pytest.approx(best)


def test_distances_across_the_antimeridian_are_real():
    lon, lat = (uniform(400) * (20, 15) + (170, 50)).T
    ships = gpd.GeoSeries.from_xy((lon + 180) % 360 - 180, lat, crs=4326)
    ports = depots(4326, west=(172, 52), middle=(-179.5, 60), east=(-172, 55))
    zones = ships.sqp.zones(depots=ports.to_crs(3832))
    own = ports[zones.labels]
    metres = pyproj.Geod(ellps="WGS84").inv(ships.x, ships.y, own.x, own.y)[2]
    assert zones.cost == pytest.approx(sum(metres))
    assert 1 <= zones.ratio < 1.001
    tiles = zones.territories()
    assert_tiling(tiles.geometry)
    position = ports.index.get_indexer(zones.labels)
    assert_hold(tiles.geometry.to_crs(3832), ships.to_crs(3832), position)


def test_two_depots_at_one_address_share_its_rows():
    zones = scatter(600).sqp.zones(depots=depots(a=(30, 50), b=(30, 50), c=(80, 50)))
    assert zones.deviation <= 0.02
    assert zones.summary()["pieces"].max() == 1
    with pytest.raises(ValueError, match=r"depot of zone 'a'.*depot of zone 'b'.*Merge"):
        squares(8, 8).sqp.zones(depots=depots(a=(1.2, 1.5), b=(1.7, 1.5)))


def test_a_far_depot_takes_its_share_or_nothing():
    shops, at = scatter(300), depots(near=(50, 50), far=(9000, 50))
    assert shops.sqp.zones(depots=at).loads.tolist() == [153, 147]
    spare = shops.sqp.zones(depots=at, capacities=[400, 400])
    assert spare.summary()["size"].to_dict() == {"near": 300, "far": 0}
    assert spare.territories().is_empty.tolist() == [False, True]
    assert spare.plot().collections
    assert "far" in spare.explore().get_root().render()


def test_a_depot_in_no_polygon_goes_to_the_nearest():
    cells = squares(8, 8)
    zones = cells.sqp.zones(depots=depots(inside=(0.5, 0.5), outside=(20, 7.5)))
    assert zones.labels[[0, 63]].tolist() == ["inside", "outside"]
    assert zones.territories().geom_type.tolist() == ["Polygon"] * 2


def one_way_ring():
    G = nx.cycle_graph(12, nx.DiGraph)
    nx.set_edge_attributes(G, 10, "length")
    return G


def test_one_way_streets_count_from_the_depot_outwards():
    districts = nx.balanced_districts(one_way_ring(), depots=[0, 6])
    assert districts == [set(range(6)), set(range(6, 12))]
    assert districts.cost == 2 * 150
    assert districts.ratio == pytest.approx(1)


def test_a_point_goes_to_its_nearest_node_and_few_nodes_have_customers():
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    nodes = gpd.GeoSeries.from_xy(*np.divmod(np.arange(400), 20), crs=32631)
    orders = dict.fromkeys(range(0, 400, 7), 1)
    zones = nodes.sqp.zones(load=orders, depots=depots(a=(2.2, 2.9), b=(6.1, 3)), graph=G)
    home = {"a": 43, "b": 123}
    assert zones.cost == sum(nx.shortest_path_length(G, home[zones.labels[v]], v) for v in orders)
    assert zones.loads.tolist() == [29, 29]
    assert zones.ratio < 1.02
    for name, node in home.items():
        assert zones.labels[node] == name
        assert nx.is_connected(G.subgraph(nodes.index[zones.labels == name]))


def test_a_row_that_no_depot_reaches_is_named():
    G = one_way_ring()
    G.add_edge("cul de sac", 3, length=5)
    with pytest.raises(ValueError, match=r"'cul de sac'.*no depot can reach"):
        nx.balanced_districts(G, depots=[0, 6])
    assert len(nx.balanced_districts(G, depots=[0, 6], load=dict.fromkeys(range(12), 1))) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"load": [50] + [1] * 19, "capacities": [40, 40]}, "row 0 holds 50.*capacities is 40"),
        ({"depots": depots(None, a=(0, 0), b=(9, 9))}, "depots have none. Use set_crs"),
        ({"depots": gpd.GeoSeries({"a": shapely.Point(0, 0), "b": None}, crs=32631)}, "Depot 'b'"),
        ({"depots": [(0, 0), (np.nan, 1)]}, "Depot 1"),
        ({"k": 3}, "depots lists 2 zones"),
    ],
)
def test_bad_depots_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        scatter(20).sqp.zones(**{"depots": depots(a=(0, 0), b=(9, 9))} | options)


@pytest.mark.parametrize("seed", range(3))
def test_a_second_load_makes_no_fingers(seed):
    random = np.random.default_rng(seed)
    points = np.vstack([random.random((400, 2)), random.normal(0.4, 0.05, (400, 2))])
    bases = [(0.15, 0.8), (0.8, 0.75), (0.75, 0.2), (0.37, 0.41), (0.44, 0.38)]
    loads = {"sales": random.lognormal(0, 1, 800), "visits": random.choice([1, 2, 4, 12], 800)}
    two = squarepants.zones(points, load=loads, depots=bases, tolerance=0.05)
    one = squarepants.zones(points, load=loads["sales"], depots=bases, tolerance=0.05)
    assert two.summary()["polsby_popper"].min() >= 0.8 * one.summary()["polsby_popper"].min()
    assert two.cost <= 1.03 * one.cost
