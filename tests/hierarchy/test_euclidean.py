import functools
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage

import squarepants
from squarepants._hierarchy.effort import TreeletSearch
from squarepants._hierarchy.euclidean.estimate import ERROR, estimate_cost
from squarepants._hierarchy.methods import algorithms_for
from squarepants._spaces.datum import Datum
from squarepants._spaces.euclidean import EuclideanSites
from squarepants._structures.groups import distinct

from oracles import assert_hierarchy, clusters_of, hulls_meet, optimum, perimeter
from samples import AWKWARD, lattice, uniform

few_points = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=2, max_size=7).map(
    lambda points: np.array(points, float)
)

# Found by simulated annealing, on how much the best overlapping split beats the best disjoint one.
OVERLAPPING = np.array([(62, 33), (100, 44), (90, 1), (53, 0), (0, 48), (42, 38), (71, 69)], float)


@pytest.mark.parametrize("name", AWKWARD)
def test_costs_are_hull_perimeters(name):
    points = AWKWARD[name]
    refined, paper = (squarepants.cluster(points, method=m) for m in ("refined", "paper"))
    for tree in (refined, paper):
        assert_hierarchy(tree, len(points))
        wanted = [perimeter(points[members]) for members in clusters_of(tree.children)]
        np.testing.assert_allclose(tree.costs, wanted, rtol=1e-9)
    assert refined.lower_bound <= refined.cost <= paper.cost * (1 + 1e-12)


def quadtree_clusters(points, members, square, axis):
    """The paper's rule, by plain recursion."""
    if len(members) < 2:
        return set()
    low, high, cut = square.copy(), square.copy(), square[axis].mean()
    low[axis, 1] = high[axis, 0] = cut
    below = points[members, axis] < cut
    own = {frozenset(members)} if 0 < below.sum() < len(members) else set()
    return own.union(
        quadtree_clusters(points, members[below], low, 1 - axis),
        quadtree_clusters(points, members[~below], high, 1 - axis),
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scales", [1, 200])
def test_the_paper_method_is_the_quadtree_at_any_spread(seed, scales):
    points = uniform(150, seed) * 2.0 ** -(np.arange(150) * scales // 150)[:, None]
    points[-1] = 0
    square = np.array([[0, points.max()]] * 2)
    pairings = [quadtree_clusters(points, np.arange(150), square, axis) for axis in range(2)]
    found = set(map(frozenset, clusters_of(squarepants.cluster(points, method="paper").children)))
    assert found in pairings

    def length_at_the_root(axis):
        sides, others = (points[:, a] < points.max() / 2 for a in (axis, 1 - axis))
        return sum(
            perimeter(points[side]) for side in (sides, ~sides) if len(set(others[side])) > 1
        )

    assert length_at_the_root(pairings.index(found)) == min(map(length_at_the_root, range(2)))


@given(few_points)
def test_exact_is_the_optimum_and_the_bound_is_below_it(points):
    tree = squarepants.cluster(points, method="exact")
    assert tree.cost == pytest.approx(optimum(len(points), lambda some: perimeter(points[some])))
    assert tree.lower_bound <= tree.cost <= squarepants.cluster(points).cost * (1 + 1e-12)


@given(few_points.map(lambda points: np.unique(points, axis=0)))
def test_the_disjoint_optimum(points):
    wanted = optimum(
        len(points), lambda some: perimeter(points[some]), lambda a, b: not hulls_meet(points, a, b)
    )
    assert squarepants.cluster(points, method="exact", disjoint=True).cost == pytest.approx(wanted)


def overlaps(points, children):
    members = [[leaf] for leaf in range(len(points))] + clusters_of(children)
    return sum(hulls_meet(points, members[a], members[b]) for a, b in children)


def test_optimal_clusters_can_overlap():
    free = squarepants.cluster(OVERLAPPING, method="exact")
    disjoint = squarepants.cluster(OVERLAPPING, method="exact", disjoint=True)
    assert overlaps(OVERLAPPING, free.children) > 0
    assert overlaps(OVERLAPPING, disjoint.children) == 0
    assert free.cost < disjoint.cost - 1e-3
    squarepants.check_pants(squarepants.pants(OVERLAPPING, method="exact"), OVERLAPPING)


@pytest.mark.parametrize("columns", [2, 3, 4, 7, 14])
@pytest.mark.parametrize("shear", [0, 0.5])
def test_the_bound_holds_on_the_densest_packings(columns, shear):
    row, column = np.divmod(np.arange(14), columns)
    points = np.column_stack([column + shear * (row % 2), row * np.sqrt(1 - shear**2)])
    tree = squarepants.cluster(points, method="exact")
    assert 1 <= tree.ratio < 2.5


def test_refined_is_near_the_optimum():
    sets = [uniform(14, seed) for seed in range(30)]
    ratios = [
        squarepants.cluster(p).cost / squarepants.cluster(p, method="exact").cost for p in sets
    ]
    assert np.mean(ratios) <= 1.002


@pytest.mark.parametrize(
    "points",
    [uniform(1500), np.random.default_rng(9).standard_t(1.5, (4000, 2))],
    ids=["uniform", "heavy tails that one grid cuts badly"],
)
def test_refined_is_as_short_as_the_linkages_without_their_overlaps(points):
    tree = squarepants.cluster(points)
    for method in ("ward", "complete", "average"):
        theirs = clusters_of(linkage(points, method)[:, :2].astype(int))
        assert tree.cost <= 1.01 * sum(perimeter(points[members]) for members in theirs)
    assert overlaps(points, tree.children) == 0


@pytest.mark.parametrize("space", ["euclidean", "lonlat", "native"])
def test_more_effort_gives_shorter_clusters_that_can_still_be_drawn(space):
    points, costs = uniform(400), []
    for effort in ("low", "medium", "high"):
        costs.append(squarepants.cluster(points, space=space, effort=effort).cost)
        curves = squarepants.pants(points, space=space, effort=effort)
        squarepants.check_pants(curves, points, space=space)
    assert costs[0] > costs[1] > costs[2]


@pytest.mark.parametrize("name", ["uniform", "lattice", "duplicates"])
@pytest.mark.parametrize(
    ("method", "objective"), [*itertools.product(["refined", "paper"], ["perimeter", "mst"])]
)
def test_the_order_of_the_rows_does_not_matter(name, method, objective):
    points, cluster = (
        AWKWARD[name],
        functools.partial(squarepants.cluster, method=method, objective=objective),
    )

    def located(rows):
        return {
            frozenset(map(tuple, rows[members])) for members in clusters_of(cluster(rows).children)
        }

    assert located(points) == located(np.random.default_rng(0).permutation(points))


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        np.float32,
        np.int16,
        lambda a: np.broadcast_to(a, a.shape),
    ],
)
def test_any_array_layout_will_do(convert):
    points = AWKWARD["duplicates"]
    assert squarepants.cluster(convert(points)).cost == squarepants.cluster(points).cost


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([(0, 0), (np.inf, 1)], {}, "Row 1 has an infinite"),
        ([(0, np.nan), (1, 1)], {}, "Row 0 has a NaN"),
        ([(0, 0), (1e200, 1)], {}, "Rescale"),
        (np.zeros((4, 3)), {}, r"shape \(n, 2\)"),
        (uniform(21), {"method": "exact"}, "limited to 20"),
        (uniform(3), {"method": "ward"}, "'refined', 'natural', 'paper', 'exact'"),
        (uniform(3), {"space": "sphere"}, "'lonlat'"),
        (uniform(3), {"objective": "area"}, "'perimeter', 'mst'"),
        (uniform(3), {"delta": 1}, "hyperbolic"),
        (uniform(3), {"effort": 3}, "'low', 'medium', 'high'"),
        (uniform(3), {"effort": "high", "method": "paper"}, "leave it out"),
        (uniform(3), {"effort": "high", "objective": "mst"}, "leave it out"),
    ],
)
def test_bad_input_is_named(points, options, message):
    with pytest.raises(ValueError, match=message):
        squarepants.cluster(points, **options)


@pytest.mark.parametrize("name", ["uniform", "heavy tails", "slanted", "far lattice", "powers"])
def test_estimates_are_within_their_stated_error(name):
    sites = EuclideanSites.of(AWKWARD[name], Datum())
    algorithms = algorithms_for(sites)
    for tree in (algorithms.paper(), algorithms.refined(False, TreeletSearch(6, 16))):
        assert estimate_cost(sites.xy, tree) == pytest.approx(
            sites.perimeters(tree).sum(), rel=ERROR
        )


def test_a_large_lattice_is_no_costlier_than_its_quadtree():
    points = lattice(256)
    assert squarepants.cluster(points).cost <= squarepants.cluster(points, method="paper").cost * (
        1 + 1e-12
    )


@pytest.mark.parametrize("on_one_line", [0.0, 0.7, 1.0])
def test_many_sites_are_sorted_in_halves_as_if_at_once(on_one_line):
    xy = np.random.default_rng(0).random((140_000, 2))
    xy[xy[:, 1] < on_one_line, 0] = 0.0
    sites, groups = distinct(xy)
    assert np.array_equal(groups.rows, np.lexsort(xy.T[::-1]))
    assert np.array_equal(sites, xy[groups.rows])
