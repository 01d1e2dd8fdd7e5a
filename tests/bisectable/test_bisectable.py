import collections
import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import squarepants
from nx_squarepants import reductions
from squarepants._bisectable import satisfiability, search
from squarepants._bisectable.matching import perfect_matching

from oracles import has_cover, spans_bisectably


def shape_of(T):
    """The same for two trees exactly if they are isomorphic."""
    return min(nx.to_nested_tuple(T, centre, canonical_form=True) for centre in nx.center(T))


def assert_cover(G, trees, size):
    assert collections.Counter(v for T in trees for v in T) == collections.Counter(list(G))
    for T in trees:
        assert len(T) == size
        assert nx.is_bisectable(T)
        assert all(G.has_edge(*edge) for edge in T.edges)


def hidden_tree(i, extra, seed):
    G, draw = nx.random_bisectable_tree(i, seed=seed), random.Random(seed)
    G.add_edges_from(draw.sample(sorted(nx.non_edges(G)), extra))
    return nx.relabel_nodes(G, dict(zip(G, draw.sample(range(2**i), 2**i), strict=True)))


@pytest.mark.parametrize("n", range(2, 10))
def test_recognition_follows_the_definition(n):
    for T in nx.nonisomorphic_trees(n):
        assert nx.is_bisectable(T) == spans_bisectably(T, list(T))


def test_recognition_and_enumeration_agree_on_all_trees_of_16_nodes():
    found = [shape_of(T) for T in nx.nonisomorphic_trees(16) if nx.is_bisectable(T)]
    assert len(found) == 136
    assert sorted(found) == sorted(map(shape_of, nx.bisectable_trees(4)))


@pytest.mark.parametrize(
    "G",
    [
        nx.Graph(),
        nx.cycle_graph(4),
        nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(1)),
        nx.MultiGraph([(0, 1), (0, 1), (2, 3)]),
        nx.Graph([(0, 1), (1, 1), (2, 3)]),
    ],
)
def test_graphs_that_are_no_trees(G):
    assert nx.is_bisectable(G) is False
    with pytest.raises(nx.NotATree):
        nx.bisection_hierarchy(G)


def test_a_long_path_needs_no_recursion():
    assert nx.bisection_hierarchy(nx.path_graph(2**16)).cost == 15 * 2**16 + 1


@pytest.mark.parametrize("i", [0, 1, 5])
def test_the_hierarchy_halves_the_tree(i):
    T = hidden_tree(i, 0, seed=3)
    tree = nx.bisection_hierarchy(T)
    for id, (left, right) in enumerate(tree.children, len(T)):
        assert len(tree.members(left)) == len(tree.members(right))
        assert nx.is_connected(T.subgraph(tree.members(id)))
        assert tree.costs[id - len(T)] == len(tree.members(id)) - 1
    assert tree.ratio == pytest.approx(1)


def test_counts_follow_the_papers_recurrence():
    assert [nx.number_of_bisectable_trees(i) for i in range(6)] == [1, 1, 1, 3, 136, 2098176]
    symmetric, others = 1, 0
    for i in range(2, 12):
        symmetric = 2 ** (i - 1) * others + 2 ** (i - 2) * symmetric
        others = math.comb(symmetric, 2)
        assert nx.number_of_bisectable_trees(i, symmetric=True) == symmetric
        assert nx.number_of_bisectable_trees(i, symmetric=False) == others


@pytest.mark.parametrize("i", [-1, 64, 2.0])
@pytest.mark.parametrize(
    "function", [nx.number_of_bisectable_trees, nx.bisectable_trees, nx.random_bisectable_tree]
)
def test_an_impossible_order_is_refused(function, i):
    with pytest.raises((ValueError, TypeError), match=r"too large|integer"):
        function(i)


def test_enumeration_is_lazy():
    assert [len(list(nx.bisectable_trees(i))) for i in range(4)] == [1, 1, 1, 3]
    assert all(map(nx.is_bisectable, itertools.islice(nx.bisectable_trees(10), 5)))


def test_random_trees_are_uniform_and_seeded():
    counts = collections.Counter(shape_of(nx.random_bisectable_tree(3, seed=s)) for s in range(900))
    assert len(counts) == 3
    assert all(250 < count < 350 for count in counts.values())
    for seed in (int, random.Random, np.random.default_rng, np.random.RandomState):
        assert nx.utils.graphs_equal(
            *(nx.random_bisectable_tree(6, seed=seed(1)) for _ in range(2))
        )


def test_perfect_matchings_agree_with_networkx():
    for seed in range(400):
        G = nx.random_regular_graph(3, 10 + 2 * (seed % 25), seed=seed)
        G.remove_edges_from(random.Random(seed).sample(list(G.edges), len(G) // 4))
        mate = perfect_matching([list(G[v]) for v in range(len(G))], lambda: None)
        assert (mate is not None) == (2 * len(nx.max_weight_matching(G)) == len(G))
        assert mate is None or all(mate[mate[v]] == v and G.has_edge(v, mate[v]) for v in G)


@pytest.mark.parametrize("attempts", [0, search._ATTEMPTS])
def test_searches_agree_with_brute_force(monkeypatch, attempts):
    monkeypatch.setattr(search, "_ATTEMPTS", attempts)
    outcomes = set()
    for seed, (n, i) in itertools.product(range(50), [(8, 1), (8, 2), (8, 3), (12, 2)]):
        G = nx.gnm_random_graph(n, n + seed % 7, seed=seed)
        trees = nx.bisectable_cover(G, i)
        assert (trees is not None) == has_cover(G, 2**i)
        outcomes.add(trees is None)
        if trees is not None:
            assert_cover(G, trees, 2**i)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "G",
    [nx.grid_2d_graph(32, 32), nx.hypercube_graph(10), *(hidden_tree(6, 25, s) for s in range(8))],
)
def test_larger_searches(G):
    assert_cover(G, [nx.bisectable_subtree(G)], len(G))


def test_a_subtree_has_copies_of_the_attributes():
    G = nx.MultiDiGraph([("a", "b", {"length": 2}), ("b", "a", {"length": 2}), ("a", "a", {})])
    G.nodes["a"]["x"] = 1
    T = nx.bisectable_subtree(G)
    assert (T.nodes["a"], T["a"]["b"]) == ({"x": 1}, {"length": 2})
    T["a"]["b"]["length"] = 0
    assert G.size("length") == 5


def test_sizes_that_cannot_be_covered():
    assert nx.bisectable_subtree(nx.complete_graph(6)) is None
    assert nx.bisectable_cover(nx.complete_graph(4), 99) is None
    assert len(nx.bisectable_subtree(nx.empty_graph(1))) == 1


def test_running_out_of_time_is_not_an_answer():
    with pytest.raises(TimeoutError, match="may or may not"):
        nx.bisectable_subtree(hidden_tree(9, 300, 0), time_limit=1e-6)


def test_path_cover_reduces_to_bisectable_subtree():
    outcomes = set()
    for seed, n in itertools.product(range(15), [4, 6, 8, 12]):
        G = nx.gnm_random_graph(n, n - 1 + seed % 4 * (n > 4), seed=seed)
        found = nx.bisectable_subtree(reductions.path_cover_to_bisectable_subtree(G)) is not None
        assert found == has_cover(G, 4)
        outcomes.add((n, found))
    assert {(12, True), (12, False)} <= outcomes


def test_bisectable_subtree_reduces_to_clustering():
    outcomes = set()
    for seed in range(40):
        G = nx.gnm_random_graph(8, 7 + seed % 6, seed=seed)
        distances, least = reductions.bisectable_subtree_to_clustering(G)
        cost = squarepants.cluster_metric(distances, method="exact").cost
        assert cost >= least == 17
        assert (cost == least) == spans_bisectably(G, list(G))
        outcomes.add(cost == least)
    assert outcomes == {True, False}


def lobed(core, sizes, at=1):
    G = nx.Graph(core)
    for size in sizes:
        first = len(G)
        G.add_edges_from([(at, first), *itertools.combinations(range(first, first + size), 2)])
    return G


@pytest.mark.parametrize(
    ("core", "sizes", "exists"),
    [
        (4, (8, 8, 12), False),
        (4, (64, 64, 124), False),
        (4, (12, 16), True),
        (4, (60, 64, 128), True),
    ],
)
def test_cut_vertices_decide_lobed_graphs_without_a_solver(monkeypatch, core, sizes, exists):
    monkeypatch.setattr(search, "decide", None)
    G = lobed(nx.path_graph(core), sizes)
    tree = nx.bisectable_subtree(G)
    assert (tree is not None) == exists
    if exists:
        assert_cover(G, [tree], len(G))


@pytest.mark.parametrize("attempts", [0, search._ATTEMPTS])
def test_graphs_of_many_blocks_agree_with_brute_force(monkeypatch, attempts):
    monkeypatch.setattr(search, "_ATTEMPTS", attempts)
    outcomes = set()
    for seed, (n, i) in itertools.product(range(80), [(8, 1), (8, 3), (12, 2)]):
        G, random = nx.empty_graph(1), np.random.default_rng(seed)
        while len(G) < n:
            new = range(len(G), min(len(G) + random.integers(1, 5), n))
            nx.add_cycle(G, [int(random.integers(len(G))), *new])
        trees = nx.bisectable_cover(G, i)
        assert (trees is not None) == has_cover(G, 2**i)
        outcomes.add((i, trees is None))
        if trees is not None:
            assert_cover(G, trees, 2**i)
    assert len(outcomes) == 6


def test_a_large_formula_is_solved_in_a_process_that_can_be_stopped(monkeypatch):
    monkeypatch.setattr(search, "_ATTEMPTS", 0)
    monkeypatch.setattr(satisfiability, "_LARGE", 0)
    assert nx.is_bisectable(nx.bisectable_subtree(nx.grid_2d_graph(4, 4)))
    monkeypatch.setattr(satisfiability, "_CHILD", "while True: pass")
    with pytest.raises(TimeoutError):
        nx.bisectable_subtree(nx.grid_2d_graph(4, 4), time_limit=0.3)


@pytest.mark.parametrize(("n", "padding"), [(0, 4), (4, 0), (5, 3), (12, 4)])
def test_the_reduction_marks_what_it_adds(n, padding):
    H = reductions.path_cover_to_bisectable_subtree(nx.path_graph(n))
    roles = nx.utils.groups(dict(H.nodes(data="role")))
    assert roles.get("original", set()) == set(nx.get_node_attributes(H, "label"))
    assert (len(roles.get("padding", ())), len(roles["gadget"])) == (padding, n + padding)
    hubs = {node for node in roles["gadget"] if set(H) - roles["gadget"] <= set(H[node])}
    tails = nx.connected_components(H.subgraph(roles["gadget"] - hubs))
    assert list(map(len, tails)) == [3] * ((n + padding) // 4)
