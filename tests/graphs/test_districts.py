import copy
import functools
import itertools
import warnings
from collections import Counter

import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import squarepants
from squarepants._structures.graphs import Edges
from squarepants._zones.solvers.multilevel.exact_search import cover_exactly
from squarepants._zones.solvers.multilevel.graph import graph_of
from squarepants._zones.solvers.multilevel.random_state import new_random_state
from squarepants._zones.solvers.multilevel.spanning_tree import draw_tree, gather, new_region

from samples import data_file, weighted

districts = nx.balanced_districts


def assert_districts(G, parts, k):
    assert len(parts) == k
    assert nx.community.is_partition(G, parts)
    assert all(nx.is_connected(nx.Graph(G.subgraph(part))) for part in parts)


def edge_cut(G, parts, weight=None):
    return sum(nx.cut_size(G, part, weight=weight) for part in parts) / 2


def deviation(loads):
    return max(abs(load * len(loads) - sum(loads)) for load in loads) / sum(loads)


@pytest.mark.parametrize(
    ("G", "k"),
    [
        (nx.grid_2d_graph(30, 30), 7),
        (nx.hexagonal_lattice_graph(12, 12), 5),
        (nx.barabasi_albert_graph(900, 2, seed=0), 6),
        (nx.random_geometric_graph(800, 0.08, seed=0), 8),
        (nx.path_graph(1000), 9),
        (nx.complete_graph(12), 4),
        (nx.MultiDiGraph(nx.circular_ladder_graph(50)), 4),
        (nx.path_graph([1, "1", (1, 2), frozenset(), 2.5, (3, 4)]), 3),
        (nx.karate_club_graph().subgraph([33, 32, 8, 2, 0, 1, 30, 13]), 2),
        (nx.path_graph(5), 5),
        (nx.empty_graph(1), 1),
    ],
)
def test_districts_are_connected_and_even(G, k):
    before, parts = copy.deepcopy(G), districts(G, k)
    assert_districts(G, parts, k)
    assert deviation(list(map(len, parts))) <= 0.02
    assert nx.utils.graphs_equal(G, before)


def test_a_grid_is_cut_into_squares():
    G = nx.grid_2d_graph(12, 12)
    assert edge_cut(G, districts(G, 4)) == 24
    assert edge_cut(G, districts(G, 9, tolerance=0)) == 48


@pytest.mark.parametrize("seed", range(12))
def test_the_edge_cut_is_the_least_on_small_graphs(seed):
    G, k = weighted(nx.connected_watts_strogatz_graph(9, 4, 0.5, seed=seed), seed), 2 + seed % 2
    load = dict(enumerate(np.random.default_rng(seed).integers(1, 9, 9).tolist()))
    labellings = np.array(list(itertools.product(range(k), repeat=9)))
    loads = (labellings[:, None] == np.arange(k)[:, None]) @ list(load.values())
    fitting = labellings[abs(loads / loads.mean() - 1).max(axis=1) <= 0.15]
    ways = (
        [set(np.flatnonzero(labels == i).tolist()) for i in range(k)]
        for labels in fitting
        if labels[0] == 0
    )
    best = min(
        edge_cut(G, way, "weight")
        for way in ways
        if all(nx.is_connected(G.subgraph(p)) for p in way)
    )
    found = districts(G, k, load=load, cut_weight="weight", tolerance=0.15)
    assert edge_cut(G, found, "weight") == pytest.approx(best)


def can_be_divided(G, load, k, limits):
    """Whether any connected districts meet the limits, by trying all sets of nodes."""
    G, total = nx.Graph(G), sum(load.values())
    regions, zones = k if isinstance(k, tuple) else (k, k)

    @functools.cache
    def fits(nodes, count):
        held = sum(map(load.get, nodes))
        if abs(held * count - total) > limits.get("tolerance", np.inf) * total:
            return False
        if count == zones and not limits.get("min_load", 0) <= held <= limits.get("max_load", held):
            return False
        if not nx.is_connected(G.subgraph(nodes)):
            return False
        return count == zones or splits(nodes, zones // regions, zones)

    @functools.cache
    def splits(nodes, pieces, count):
        """Into so many pieces, at the level that has `count` in all."""
        if len(nodes) < pieces:
            return False
        if pieces == 1:
            return fits(nodes, count)
        first, *others = nodes
        for size in range(len(others)):
            for company in itertools.combinations(others, size):
                piece = frozenset([first, *company])
                if fits(piece, count) and splits(nodes - piece, pieces - 1, count):
                    return True
        return False

    return splits(frozenset(G), regions, regions)


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(st.integers(0, 11), st.integers(0, 11), st.integers(0, 3)),
        min_size=1,
        max_size=25,
    ),
    st.sampled_from([1, 2, 3, 5, (2, 4)]),
    st.sampled_from([{}, {"tolerance": 0.3}, {"min_load": 3}, {"max_load": 7}]),
)
def test_any_small_multigraph(edges, k, limits):
    G = nx.MultiDiGraph()
    G.add_weighted_edges_from(edges)
    load = {node: node % 4 for node in G}
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            parts = districts(
                G,
                k,
                load=load,
                cut_weight="weight",
                allow_disconnected=True,
                effort="low",
                **limits,
            )
        except nx.NetworkXError:
            assert not any(load.values()) or not can_be_divided(G, load, k, limits)
            return
    assert nx.community.is_partition(G, parts)
    assert len(parts) == np.max(k)
    assert all(parts)
    if not any("joined another" in str(warning.message) for warning in caught):
        assert_districts(G, parts, np.max(k))
    loads = [sum(map(load.get, part)) for part in parts]
    assert deviation(loads) <= limits.get("tolerance", np.inf)
    assert limits.get("min_load", 0) <= min(loads) <= max(loads) <= limits.get("max_load", np.inf)


@pytest.mark.parametrize("seed", range(6))
def test_exact_search_finds_the_least_edge_cut_or_none(seed):
    G = weighted(nx.connected_watts_strogatz_graph(8, 4, 0.5, seed=seed), seed)
    loads = np.random.default_rng(seed).integers(1, 30, 8) * 1.0
    least, most = loads.sum() / 3 * np.array([0.93, 1.07])
    ways = (
        [set(np.flatnonzero(np.equal(labels, i)).tolist()) for i in range(3)]
        for labels in itertools.product(range(3), repeat=8)
    )
    even = (way for way in ways if all(least <= loads[list(part)].sum() <= most for part in way))
    edge_cuts = [
        edge_cut(G, way, "weight")
        for way in even
        if all(nx.is_connected(G.subgraph(p)) for p in way)
    ]
    edges = Edges(np.array(G.edges), np.array([w for _, _, w in G.edges(data="weight")]))
    labels = cover_exactly(graph_of(edges, loads[:, None]), 3, least, most)
    assert (labels is None) == (not edge_cuts)
    if edge_cuts:
        assert edges.weights[np.ptp(labels[edges.ends], axis=1) > 0].sum() == pytest.approx(
            min(edge_cuts)
        )


def test_limits_and_levels():
    G = nx.grid_2d_graph(24, 25)
    few, many = districts(G, max_load=70), districts(G, min_load=70)
    assert (len(few), len(many)) == (9, 8)
    assert max(map(len, few)) <= 70 <= min(map(len, many))
    nested = districts(G, (3, 12))
    assert_districts(G, nested, 12)
    assert_districts(G, [set().union(*nested[i : i + 4]) for i in (0, 4, 8)], 3)
    assert deviation(list(map(len, nested))) <= 0.02


def test_the_seed_alone_decides(monkeypatch):
    G, answers = weighted(nx.grid_2d_graph(40, 40)), []
    for threads, seed in (("1", 0), ("5", 0), ("5", 1)):
        monkeypatch.setenv("SQUAREPANTS_NUM_THREADS", threads)
        answers.append(districts(G, 6, cut_weight="weight", seed=seed, effort="low"))
    assert answers[0] == answers[1] != answers[2]


@pytest.mark.parametrize(("leaves", "k"), [(30, 3), (20_000, 500)])
def test_a_star_says_why_it_has_no_answer(leaves, k):
    G = nx.star_graph(leaves)
    with pytest.warns(UserWarning, match="hangs on node 0 alone") as caught:
        assert_districts(G, districts(G, k), k)
    assert caught[0].filename == __file__
    with pytest.raises(nx.NetworkXError, match=r"best deviation reached.*node 0"):
        districts(G, k, tolerance=0.1)


@pytest.mark.parametrize(("limit", "count"), [({"max_load": 20}, 42), ({"min_load": 5}, 1)])
def test_a_star_says_why_its_count_is_odd(limit, count):
    G = nx.star_graph(60)
    with pytest.warns(UserWarning, match=f"count of {count}, .* must be connected"):
        assert_districts(G, districts(G, **limit), count)


def test_the_lightest_edge_still_has_a_bucket():
    graph = graph_of(Edges(np.array([[0, 1]], np.int64), np.ones(1)), np.ones((2, 1)))
    region, labels = new_region(graph), np.arange(2, dtype=np.int64)

    @numba.njit
    def draw(graph, labels, region, rng):
        count, edges = gather(graph, labels, 0, 1, region)
        draw_tree(graph, labels, region, count, edges, 2.0**-32, rng)

    draw(
        graph,
        labels,
        region._replace(bucket_start=np.tile(region.bucket_start, 2)),
        new_random_state(0),
    )
    assert region.bucket[0] + 1 < len(region.bucket_start)


def test_components_get_their_share():
    G = nx.disjoint_union_all([nx.grid_2d_graph(10, 30), nx.path_graph(97), nx.empty_graph(3)])
    with pytest.raises(nx.NetworkXError, match=r"5 components.*allow_disconnected"):
        districts(G, 4)
    with pytest.warns(UserWarning, match="3 of the graph's 5 components are too small"):
        parts = districts(G, 4, allow_disconnected=True)
    assert set(range(300, 400)) in parts
    with pytest.warns(UserWarning, match="too small"):
        assert (
            list(map(len, districts(nx.empty_graph(100), 4, allow_disconnected=True))) == [25] * 4
        )


def test_a_two_way_street_counts_once():
    G = nx.MultiDiGraph([(i, i + 1, {"length": 10}) for i in range(9)])
    G.add_edges_from([(i + 1, i, {"length": "10"}) for i in range(4)])
    assert sorted(map(sorted, districts(G, 2, edge_load="length"))) == [
        [0, 1, 2, 3, 4],
        [5, 6, 7, 8, 9],
    ]


@pytest.mark.parametrize("name", ["piedmont", "lowermanhattan"])
def test_crews_get_equal_streets_or_customers(name):
    G = nx.read_graphml(data_file(f"streets/{name}.graphml"))
    parts = districts(G, 6, edge_load="length", tolerance=0.01)
    assert_districts(G, parts, 6)
    streets = {
        (*sorted((u, v)), round(float(length), 4)) for u, v, length in G.edges(data="length")
    }
    assert deviation([sum(((u in p) + (v in p)) * w for u, v, w in streets) for p in parts]) <= 0.02
    customers = Counter(np.random.default_rng(0).choice(list(G), 600).tolist())
    assert (
        deviation([sum(customers[v] for v in p) for p in districts(G, 6, load=customers)]) <= 0.02
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 5}, "number of nodes, 4"),
        ({"load": "peple"}, "'people'"),
        ({"load": "people"}, "Node 1 has a missing load"),
        ({"load": {0: 1, 2: -1}}, "Node 2 has a negative"),
        ({"load": {0: "many"}}, "Node 0 has a load that is not a number"),
        ({"load": {"0": 1}}, "'0', which is not a node"),
        ({"load": {}}, "Every load is 0"),
        ({"edge_load": "lenght"}, "'length'"),
        ({"edge_load": "length"}, r"Edge \(1, 2\) has edge_load None"),
        ({"cut_weight": "weight"}, "No edge has"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_requests_are_named(options, message):
    G = nx.path_graph(4)
    G.nodes[0]["people"] = G[0][1]["length"] = 1
    with pytest.raises(nx.NetworkXError, match=message):
        districts(G, **{"k": 2, **options})


@pytest.mark.filterwarnings("ignore:The zones' loads differ")
@pytest.mark.parametrize("G", [nx.complete_graph(5), nx.path_graph(4), nx.grid_2d_graph(3, 3)])
def test_each_region_gets_the_nodes_for_its_districts(G):
    load = {node: 100 if i == 0 else 1 for i, node in enumerate(G)}
    districts = nx.balanced_districts(G, (2, 4), load=load)
    assert sorted(node for own in districts for node in own) == sorted(G)
    for own in (*districts, districts[0] | districts[1], districts[2] | districts[3]):
        assert nx.is_connected(G.subgraph(own))


def test_a_refusal_is_an_error_of_networkx_that_knows_its_proof():
    with pytest.raises(squarepants.InfeasibleError) as caught:
        nx.balanced_districts(nx.star_graph(6), 2, tolerance=0.2)
    assert caught.value.proven
    assert isinstance(caught.value, nx.NetworkXError)
