import itertools

import networkx as nx
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

import squarepants
from squarepants._hierarchy.metric.splitting import split_forest
from squarepants._structures.graphs import Edges

from oracles import clusters_of, optimum, spanning_length
from samples import AWKWARD, airports, lattice, uniform


def assert_true_costs(tree, distances):
    wanted = [spanning_length(distances, members) for members in clusters_of(tree.children)]
    np.testing.assert_allclose(tree.costs, wanted, rtol=1e-9)
    assert tree.lower_bound <= tree.cost


@pytest.mark.parametrize("name", ["uniform", "heavy tails", "lattice", "duplicates", "circle"])
@pytest.mark.parametrize("method", ["refined", "paper"])
def test_points_in_the_plane(name, method):
    points = AWKWARD[name]
    assert_true_costs(
        squarepants.cluster(points, objective="mst", method=method), squareform(pdist(points))
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_root_costs_a_minimum_spanning_tree(seed):
    points = np.random.default_rng(seed).standard_t(2, (600, 2))
    root = squarepants.cluster(points, objective="mst", method="paper").costs[-1]
    assert root == pytest.approx(spanning_length(squareform(pdist(points)), range(600)), rel=1e-12)


def test_points_on_the_globe():
    points = airports("NZ").get_coordinates().to_numpy()
    first, second = np.triu_indices(len(points), 1)
    distances = pyproj.Geod(ellps="WGS84").inv(*points[first].T, *points[second].T)[2]
    assert_true_costs(
        squarepants.cluster(points, space="lonlat", objective="mst"), squareform(distances)
    )


@pytest.mark.parametrize("name", ["cityblock", "chebyshev", "seuclidean", "mahalanobis"])
def test_every_way_to_give_a_metric(name):
    X = np.random.default_rng(0).random((200, 4))
    condensed = pdist(X, name)
    square = squareform(condensed)
    trees = [
        squarepants.cluster_metric(condensed),
        squarepants.cluster_metric(square),
        squarepants.cluster_metric(X, metric=name),
        squarepants.cluster_metric(range(200), metric=lambda a, b: square[a, b]),
    ]
    assert_true_costs(trees[0], square)
    assert [tree.cost for tree in trees] == pytest.approx([trees[0].cost] * 4)


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=2, max_size=7))
def test_the_methods_are_in_order(rows):
    distances = squareform(pdist(rows, "cityblock"))
    exact, refined, paper = (
        squarepants.cluster_metric(distances, method=m) for m in ("exact", "refined", "paper")
    )
    assert exact.cost == optimum(len(rows), lambda members: spanning_length(distances, members))
    assert exact.lower_bound <= exact.cost <= refined.cost <= paper.cost <= 6.84 * exact.lower_bound
    assert_true_costs(refined, distances)


def test_the_bound_is_the_papers():
    weights = np.random.default_rng(0).random(40)
    tree = squarepants.cluster_metric(np.append(0, weights.cumsum())[:, None], metric="euclidean")
    counts = 1 + np.floor(np.log2(np.arange(40) + 1))
    assert tree.lower_bound == pytest.approx(np.sort(weights)[::-1] @ counts)


@pytest.mark.parametrize(
    "T", [nx.star_graph(255), nx.path_graph(200), nx.barabasi_albert_graph(300, 1, seed=0)]
)
@pytest.mark.parametrize("power", [0, 1, 30])
def test_the_separator_lemma_holds_on_the_subtrees(T, power):
    n = len(T)
    weights = uniform(n - 1)[:, 0] ** power
    children, lengths, _ = split_forest(Edges(np.array(T.edges), weights), n)
    assert (
        np.append(np.zeros(n), lengths)[children].max(axis=1) <= lengths * (2 / 3 + 1e-12)
    ).all()
    assert lengths.sum() <= weights @ (1 + np.log(weights.sum() / weights) / np.log(1.5))


@pytest.mark.parametrize("seed", range(5))
def test_the_first_split_is_the_most_balanced(seed):
    weights = uniform(30, seed)[:, 0]
    children, lengths, _ = split_forest(
        Edges(np.array([*itertools.pairwise(range(31))]), weights), 31
    )
    best = min(max(weights[:i].sum(), weights[i + 1 :].sum()) for i in range(30))
    assert lengths[children[-1] - 31].max() == pytest.approx(best)


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([[0, 1], [2, 0]], {}, "asymmetric"),
        ([[0, -1], [-1, 0]], {}, "not negative"),
        ([[0, np.nan], [np.nan, 0]], {}, "finite"),
        ([[1, 0], [0, 1]], {}, "similarities"),
        ([0, 1, 3], {"metric": lambda a, b: max(a - b, 0)}, "asymmetric"),
        (np.ones(4), {}, "square or condensed"),
        (uniform(5), {}, "name a metric"),
        (uniform(5), {"metric": "nearness"}, "cityblock"),
    ],
)
def test_bad_metrics_are_named(X, options, message):
    with pytest.raises(ValueError, match=message):
        squarepants.cluster_metric(X, **options)


def test_roundoff_in_a_matrix_is_forgiven():
    X = np.random.default_rng(0).random((30, 3))
    costs = [squarepants.cluster_metric(1 - np.corrcoef(X, dtype=kind)).costs[-1] for kind in "fd"]
    assert costs[0] == pytest.approx(costs[1], rel=1e-4)


@pytest.mark.parametrize(
    "sizes", [(50, 50), (40, 40, 40), (150, 3, 30, 8, 1), (60, 5, 5, 20, 9, 2, 14)]
)
@pytest.mark.parametrize("form", ["points", "matrix", "graph"])
@pytest.mark.parametrize("seed", range(2))
def test_groups_far_apart_are_joined_last_and_best(sizes, form, seed):
    random, k = np.random.default_rng(seed), len(sizes)
    group = np.repeat(np.arange(k), sizes)
    centres = 40.0 * np.column_stack(np.divmod(random.permutation(25)[:k], 5))
    X = random.normal(centres[group])
    distances = squareform(pdist(X))
    tree = {
        "points": lambda: squarepants.cluster(X, objective="mst"),
        "matrix": lambda: squarepants.cluster_metric(distances),
        "graph": lambda: nx.hierarchical_mst_clustering(nx.from_numpy_array(distances)),
    }[form]()
    assert_true_costs(tree, distances)
    within = sum(squarepants.cluster(X[group == i], objective="mst").cost for i in range(k))
    joins = optimum(
        k, lambda some: spanning_length(distances, np.flatnonzero(np.isin(group, some)))
    )
    assert tree.cost <= 1.005 * (within + joins)
    for method in ("ward", "complete", "average"):
        theirs = clusters_of(linkage(X, method)[:, :2].astype(int))
        assert tree.cost <= sum(spanning_length(distances, members) for members in theirs)


@given(
    st.lists(
        st.tuples(st.integers(0, 99), st.sampled_from([0, 1, 1, 2, 50, 900])),
        min_size=1,
        max_size=40,
    )
)
def test_splitting_at_gaps_gives_a_hierarchy_of_subtrees(branches):
    ends = np.array([(parent % (i + 1), i + 1) for i, (parent, _) in enumerate(branches)])
    weights, n = np.array([weight for _, weight in branches], float), len(branches) + 1
    children, lengths, _ = split_forest(Edges(ends, weights), n, gaps=True)
    assert sorted(children.ravel()) == list(range(2 * n - 2))
    assert lengths[-1] == weights.sum()
    parts = np.append(np.zeros(n), lengths)[children]
    assert (parts.sum(axis=1) <= lengths).all()
    assert (parts.max(axis=1) <= 0.81 * lengths).all()


@pytest.mark.parametrize("form", ["points", "matrix"])
def test_a_lattice_of_points_is_cut_into_squares(form):
    X = lattice(16, 0.3)
    tree = (
        squarepants.cluster(X, objective="mst")
        if form == "points"
        else squarepants.cluster_metric(pdist(X))
    )
    assert [pdist(X[tree.cut(16) == i]).max() for i in range(16)] == pytest.approx(
        [0.3 * 2**0.5] * 16
    )


def test_a_distance_matrix_with_a_metrics_name_gets_a_warning():
    with pytest.warns(UserWarning, match="metric='precomputed'"):
        squarepants.cluster_metric(squareform(pdist(uniform(6))), metric="euclidean")


@pytest.mark.parametrize(
    "X", [uniform(20) @ [[1, 0, 0.3], [0, 1, 0.7]], uniform(20) * (1, 0) + 0.1, np.eye(3)]
)
def test_a_singular_covariance_is_refused(X):
    with pytest.raises(ValueError, match="singular"):
        squarepants.cluster_metric(X, metric="mahalanobis")
