import pickle

import numpy as np
import pytest
from scipy.cluster import hierarchy as scipy_hierarchy

import squarepants

from oracles import clusters_of, partition
from samples import AWKWARD, uniform


@pytest.fixture(scope="module", params=["perimeter", "mst"])
def tree(request):
    points = uniform(50)
    return squarepants.cluster(np.concatenate([points, points[:10]]), objective=request.param)


def test_members_follow_children(tree):
    assert tree.members(7).tolist() == [7]
    assert [tree.members(60 + i).tolist() for i in range(59)] == clusters_of(tree.children)


def test_coincident_rows_merge_first_at_no_cost(tree):
    assert sorted(clusters_of(tree.children)[:10]) == [[i, 50 + i] for i in range(10)]
    assert (tree.costs[:10] == 0).all()
    assert (tree.costs[10:] > 0).all()


@pytest.mark.filterwarnings("ignore:This cut gives different labels")
def test_a_cut_splits_the_costliest_cluster_next(tree):
    cost_of = dict(zip(map(frozenset, clusters_of(tree.children)), tree.costs, strict=True))
    for k in range(1, 60):
        before, after = partition(tree.cut(k)), partition(tree.cut(k + 1))
        (split,) = before - after
        assert set(tree.cut(k)) == set(range(k))
        assert cost_of[split] == max(cost_of.get(part, 0) for part in before)


@pytest.mark.parametrize(
    "limits", [{"max_size": 7}, {"max_cost": 0.6}, {"max_size": 4, "max_cost": 0.3}]
)
def test_a_cut_by_limits_keeps_the_largest_clusters_within_them(tree, limits):
    within = [{leaf} for leaf in range(60)] + [
        set(members)
        for members, cost in zip(clusters_of(tree.children), tree.costs, strict=True)
        if len(members) <= limits.get("max_size", 60) and cost <= limits.get("max_cost", np.inf)
    ]
    largest = {frozenset(part) for part in within if not any(part < other for other in within)}
    assert partition(tree.cut(**limits)) == largest


def test_scipy_reads_the_linkage(tree):
    linkage = tree.to_linkage()
    assert scipy_hierarchy.is_valid_linkage(linkage)
    assert scipy_hierarchy.is_monotonic(linkage)
    assert sorted(clusters_of(linkage[:, :2].astype(int))) == sorted(clusters_of(tree.children))
    assert partition(scipy_hierarchy.fcluster(linkage, 5, "maxclust")) == partition(tree.cut(5))


def test_it_is_immutable_and_survives_pickling(tree):
    for array in (tree.children, tree.costs, tree.leaves):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError, match="immutable"):
        tree.cost = 0
    assert repr(pickle.loads(pickle.dumps(tree))) == repr(tree)


def test_lazy_costs_ignore_later_edits_to_the_input():
    points = uniform(20)
    tree = squarepants.cluster(points, method="paper")
    assert np.array_equal(points, uniform(20))
    points *= 2
    assert tree.cost == squarepants.cluster(uniform(20), method="paper").cost


@pytest.mark.parametrize("name", ["none", "one", "equal"])
@pytest.mark.parametrize("objective", ["perimeter", "mst"])
def test_trivial_inputs(name, objective):
    n, tree = len(AWKWARD[name]), squarepants.cluster(AWKWARD[name], objective=objective)
    assert (tree.cost, tree.lower_bound, tree.ratio) == (0, 0, 1)
    assert tree.cut(max_size=9).tolist() == [0] * n
    assert tree.to_linkage().shape == (max(n - 1, 0), 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 0}, "from 1 to 60"),
        ({"k": 61}, "from 1 to 60"),
        ({"k": 2.5}, "integer"),
        ({}, "either k"),
        ({"k": 2, "max_size": 3}, "either k"),
        ({"max_size": 0}, "at least 1"),
        ({"max_cost": np.nan}, "at least 0"),
    ],
)
def test_an_impossible_cut_says_what_is_allowed(tree, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        tree.cut(**arguments)


@pytest.mark.parametrize("space", ["euclidean", "lonlat", "polar"])
def test_a_hierarchy_draws_the_curves_that_pants_does(space):
    tree = squarepants.cluster(uniform(40), space=space)
    for options in ({}, {"padding": 0.5, "outer": True}):
        assert list(tree.pants(**options)) == list(
            squarepants.pants(uniform(40), space=space, **options)
        )
    assert len(tree.pants(max_depth=1)) == 2
    assert len(tree.pants(min_size=1)) == 78


def test_a_hierarchy_without_locations_has_no_curves():
    with pytest.raises(ValueError, match=r"no outlines.*as_hierarchy"):
        squarepants.cluster_metric(uniform(9), metric="euclidean").pants()


def test_hyperbolic_spanning_trees_have_no_curves():
    with pytest.raises(ValueError, match=r"no outlines.*objective='perimeter'"):
        squarepants.cluster(uniform(9) / 2, space="poincare", objective="mst").pants()


def test_under_mst_a_cut_parts_plain_gaps_before_costlier_clusters():
    rng, sizes, tried = np.random.default_rng(0), (900, 6, 6, 6), 0
    towns = np.repeat([(0, 0), (60, 0), (60, 4), (64, 2)], sizes, axis=0)
    wanted = partition(np.repeat(range(4), sizes))
    for _ in range(6):
        points = towns + rng.random(towns.shape) * np.repeat([6, 0.3, 0.3, 0.3], sizes)[:, None]
        points[:3] = points[3]
        on_points = squarepants.cluster(points, objective="mst")
        for tree in (on_points, squarepants.cluster_metric(points, metric="euclidean")):
            # Now and then it costs less to halve the large town first.
            if wanted <= set(map(frozenset, clusters_of(tree.children))):
                tried += 1
                assert partition(tree.cut(4)) == wanted
            for k in range(2, 7):
                flat = scipy_hierarchy.fcluster(tree.to_linkage(), k, "maxclust")
                assert partition(flat) == partition(tree.cut(k))
    assert tried >= 8
