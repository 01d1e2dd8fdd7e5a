import copy
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from oracles import assert_hierarchy, clusters_of, graph_distances, optimum, spanning_length
from samples import data_file, weighted

cluster = nx.hierarchical_mst_clustering


def path_of(weights):
    G = nx.Graph()
    G.add_weighted_edges_from((i, i + 1, weight) for i, weight in enumerate(weights))
    return G


GRAPHS = {
    "karate": nx.karate_club_graph(),
    "grid": nx.grid_2d_graph(9, 11),
    "weighted grid": weighted(nx.grid_2d_graph(12, 12)),
    "scale-free": nx.barabasi_albert_graph(200, 2, seed=0),
    "directed multigraph": weighted(nx.scale_free_graph(150, seed=0)),
    "star": weighted(nx.star_graph(90)),
    "falling": path_of(0.5 ** np.arange(40)),
    "tiny": path_of(np.random.default_rng(0).random(50) * 1e-12),
    "view": nx.karate_club_graph().subgraph([33, 32, 8, 2, 0, 1, 30, 13]),
    "mixed nodes": nx.path_graph([1, "1", (1, 2), frozenset(), 2.5, (3, 4)]),
}


def true_costs(distances, children):
    return [spanning_length(distances, members) for members in clusters_of(children)]


@pytest.mark.parametrize("name", GRAPHS)
def test_costs_are_true_and_refined_is_never_above_the_paper(name):
    G = GRAPHS[name]
    distances, refined, paper = graph_distances(G), cluster(G), cluster(G, method="paper")
    for tree in (refined, paper):
        assert_hierarchy(tree, len(G))
        assert list(tree.leaves) == list(G)
        np.testing.assert_allclose(tree.costs, true_costs(distances, tree.children), rtol=1e-9)
    assert refined.lower_bound <= refined.cost <= paper.cost * (1 + 1e-12)


@pytest.mark.parametrize("name", ["karate", "grid", "weighted grid", "scale-free", "star"])
def test_refined_is_as_cheap_as_the_linkages(name):
    distances, refined = graph_distances(GRAPHS[name]), cluster(GRAPHS[name])
    for method in ("ward", "complete", "average"):
        theirs = linkage(squareform(distances, checks=False), method)[:, :2].astype(int)
        assert refined.cost <= sum(true_costs(distances, theirs)) * (1 + 1e-9)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(0, 4)), min_size=1))
def test_any_small_multigraph(edges):
    G = nx.MultiDiGraph()
    G.add_weighted_edges_from(edges)
    G = G.subgraph(max(nx.weakly_connected_components(G), key=len))
    distances = graph_distances(G)
    trees = [cluster(G, method=method) for method in ("exact", "refined", "paper")]
    for tree in trees:
        assert tree.costs.tolist() == true_costs(distances, tree.children)
    assert trees[0].cost == optimum(len(G), lambda members: spanning_length(distances, members))
    assert trees[0].lower_bound <= trees[0].cost <= trees[1].cost <= trees[2].cost


@pytest.mark.parametrize("G", [nx.star_graph(20_000), nx.path_graph(20_000), path_of([0] * 20_000)])
def test_ties_leave_the_tree_shallow(G):
    tree = cluster(G, method="paper").to_networkx()
    assert nx.dag_longest_path_length(tree) <= 26


def test_a_street_network_as_graphml_gives_it():
    G = nx.read_graphml(data_file("streets/piedmont.graphml"))
    tree = cluster(G, "length")
    np.testing.assert_allclose(tree.costs, true_costs(graph_distances(G, "length"), tree.children))


def test_numeric_strings_are_numbers():
    assert cluster(nx.MultiGraph([(0, 1, {"weight": "10"}), (0, 1, {"weight": "9"})])).cost == 9


def test_every_way_to_give_weights():
    G = GRAPHS["directed multigraph"]
    cost = cluster(G).cost
    assert cluster(G, lambda u, v, data: 2 * data["weight"]).cost == pytest.approx(2 * cost)
    assert cluster(G, lambda u, v, keyed: min(d["weight"] for d in keyed.values())).cost == cost
    assert cluster(G, None).costs[-1] == len(G) - 1
    assert (
        cluster(nx.cycle_graph(3), lambda u, v, data: None if u + v == 1 else u + v).costs[-1] == 5
    )


def test_the_graph_is_untouched_and_later_edits_do_not_reach_the_result():
    G = weighted(nx.star_graph(30))
    before, tree = copy.deepcopy(G), cluster(G)
    assert nx.utils.graphs_equal(G, before)
    G.clear()
    assert tree.cost == pickle.loads(pickle.dumps(tree)).cost == cluster(before).cost


def test_communities_and_the_tree_as_a_graph():
    G = nx.les_miserables_graph()
    tree = cluster(G)
    labels = dict(zip(G, tree.cut(5), strict=True))
    assert tree.communities(5) == [{v for v in G if labels[v] == label} for label in range(5)]
    T = tree.to_networkx()
    assert nx.is_arborescence(T)
    assert T.in_degree(T.graph["root"]) == 0
    below = {T.nodes[v]["label"] for v in nx.descendants(T, 120) if v < len(G)}
    assert below == set(tree.members(120))
    assert sum(cost for _, cost in T.nodes(data="cost")) == tree.cost


@pytest.mark.parametrize("method", ["refined", "paper", "exact"])
def test_components_are_joined_last(method):
    G = nx.disjoint_union_all(
        [weighted(nx.star_graph(7)), path_of([0, 0]), nx.empty_graph(1), path_of([9, 1, 9])]
    )
    with pytest.raises(nx.NetworkXError, match=r"4 components.*allow_disconnected"):
        cluster(G)
    tree = cluster(G, method=method, allow_disconnected=True)
    components = set(map(frozenset, nx.connected_components(G)))
    assert set(map(frozenset, tree.communities(4))) == components
    assert set(map(frozenset, tree.communities(max_cost=1e9))) == components
    assert tree.costs[-1] == pytest.approx(G.size("weight"))
    assert tree.lower_bound <= tree.cost


def test_one_node_and_none():
    assert cluster(nx.empty_graph(1)).communities(1) == [{0}]
    with pytest.raises(nx.NetworkXPointlessConcept):
        cluster(nx.Graph())


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf, "far", None, [1, 2], 1j])
def test_a_bad_weight_names_its_edge(weight):
    with pytest.raises(nx.NetworkXError, match=r"Edge \(1, 2\)"):
        cluster(path_of([1, weight, 1]))


def test_an_unknown_weight_lists_those_that_exist():
    with pytest.raises(nx.NetworkXError, match="'length', 'time'"):
        cluster(nx.Graph([(0, 1, {"length": 1, "time": 2})]), "lenght")


def test_a_long_component_is_paid_for_once_more():
    parts = [nx.path_graph(4), nx.empty_graph(9)]
    for G in (nx.disjoint_union(*parts), nx.disjoint_union(*parts[::-1])):
        assert cluster(G, allow_disconnected=True).cost == 5 + 3


@pytest.mark.parametrize("shape", [(30, 30), (7, 20), (15, 15)])
def test_a_grid_meets_the_lower_bound(shape):
    assert cluster(nx.grid_2d_graph(*shape)).ratio == pytest.approx(1)


@pytest.mark.parametrize("shape", [(16, 16), (15, 15), (11, 23), (20, 45)])
@pytest.mark.parametrize("k", [4, 9, 16])
def test_a_unit_grid_is_cut_into_squares_and_not_strips(shape, k):
    grid = nx.grid_2d_graph(*shape)
    G = nx.Graph(random.Random(0).sample(list(grid.edges), len(grid.edges)))
    tree = cluster(G)
    diameters = [nx.diameter(G.subgraph(nodes).copy()) for nodes in tree.communities(k)]
    assert np.mean(diameters) <= 1.5 * 2 * (np.sqrt(len(G) / k) - 1)
    assert tree.cost <= cluster(G, method="paper").cost


@given(
    st.lists(
        st.tuples(st.integers(0, 11), st.integers(0, 11), st.integers(0, 9)),
        min_size=1,
        max_size=30,
    ),
    st.lists(st.integers(0, 99), min_size=1, max_size=7),
)
def test_only_some_nodes_of_any_multigraph(edges, picks):
    G = nx.MultiGraph()
    G.add_weighted_edges_from(edges)
    reachable = sorted(nx.node_connected_component(G, edges[0][0]))
    nodes = [reachable[pick % len(reachable)] for pick in picks]
    rows = [list(G).index(node) for node in nodes]
    distances = graph_distances(G)[np.ix_(rows, rows)]
    trees = [cluster(G, nodes=nodes, method=method) for method in ("exact", "refined", "paper")]
    for tree in trees:
        assert list(tree.leaves) == nodes
        assert tree.costs.tolist() == true_costs(distances, tree.children)
    assert trees[0].cost == optimum(len(nodes), lambda members: spanning_length(distances, members))
    assert trees[0].lower_bound <= trees[0].cost <= trees[1].cost <= trees[2].cost


def test_customers_along_streets():
    G = weighted(nx.grid_2d_graph(20, 20))
    rows = [*range(0, 60, 2), *range(340, 400, 3)]
    tree = cluster(G, nodes={list(G)[row] for row in rows})
    distances = graph_distances(G)[np.ix_(rows, rows)]
    np.testing.assert_allclose(
        pickle.loads(pickle.dumps(tree)).costs, true_costs(distances, tree.children)
    )
    G.add_node("island")
    with pytest.raises(nx.NetworkXError, match="nodes lie in 2 components"):
        cluster(G, nodes=[(0, 0), "island"])
    assert cluster(G, None, nodes=[(0, 0), (0, 5), "island"], allow_disconnected=True).cost == 10
    with pytest.raises(nx.NetworkXError, match="'moon'"):
        cluster(G, nodes=["moon"])


def test_lengths_that_go_unused_get_a_warning():
    G = nx.Graph([(0, 1, {"length": 5})])
    with pytest.warns(UserWarning, match="weight='length'") as caught:
        assert cluster(G).cost == cluster(G, None).cost == 1
    assert [warning.filename for warning in caught] == [__file__]


def test_a_cut_parts_long_bridges_before_a_large_clique():
    cliques = [range(40), range(40, 45), range(45, 50)]
    G = nx.union_all(map(nx.complete_graph, cliques))
    G.add_edges_from([(39, 40), (44, 45)], weight=20)
    found = nx.hierarchical_mst_clustering(G).communities(3)
    assert sorted(found, key=min) == list(map(set, cliques))
