import warnings

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import squarepants
from squarepants._curves.families import faulty_families
from squarepants._hierarchy.methods import algorithms_for
from squarepants._spaces.hyperbolic import HyperbolicSites
from squarepants._structures.trees import layout_of

from oracles import Hyperbolic, assert_pants, clusters_of, optimum, spanning_length
from samples import hyperbolic_disk, in_model, network_map, uniform

MODELS = ["polar", "native", "poincare", "klein", "halfplane", "hyperboloid"]
METHODS = ["refined", "paper"]


def assert_true_costs(polar):
    oracle = Hyperbolic(polar)
    refined, paper = (squarepants.cluster(polar, space="polar", method=m) for m in METHODS)
    for tree in (refined, paper):
        wanted = list(map(oracle.perimeter, clusters_of(tree.children)))
        np.testing.assert_allclose(tree.costs, wanted, rtol=1e-6, atol=1e-12)
    assert refined.lower_bound <= refined.cost <= paper.cost * (1 + 1e-12)


def draw_and_judge(polar, model, padding=None, **options):
    points = in_model(polar, model)
    curves = squarepants.pants(points, space=model, padding=padding, **options)
    squarepants.check_pants(curves, points, space=model)
    drawn = in_model(polar, "poincare") if model in ("polar", "hyperboloid") else points
    tree = squarepants.cluster(points, space=model, disjoint=True, **options)
    assert_pants(curves, drawn, tree.children)


@pytest.mark.parametrize("radius", [1e-6, 0.3, 2, 6, 16, 37, 60])
def test_costs_agree_with_high_precision(radius):
    assert_true_costs(hyperbolic_disk(70, radius))
    assert_true_costs(uniform(70) * (radius, 7))
    assert_true_costs(np.column_stack([uniform(70)[:, 0] * radius, np.arange(70) % 9]))


@pytest.mark.parametrize(
    "name", ["CElegans.coord", "Drosophila2.coord", "openflights_d1.inf_coord"]
)
def test_costs_on_real_maps(name):
    assert_true_costs(network_map(name))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("radius", [1.5, 7])
def test_every_model_gives_the_same_cost(method, radius):
    polar = hyperbolic_disk(200, radius)
    costs = [squarepants.cluster(in_model(polar, m), space=m, method=method).cost for m in MODELS]
    np.testing.assert_allclose(costs, costs[0], rtol=1e-8)


@pytest.mark.parametrize("radius", [1, 5, 25])
@pytest.mark.parametrize("seed", range(3))
def test_exact_is_the_optimum(radius, seed):
    polar = uniform(7, seed) * (radius, 6)
    tree = squarepants.cluster(polar, space="polar", method="exact")
    assert tree.cost == pytest.approx(optimum(7, Hyperbolic(polar).perimeter))
    assert tree.ratio >= 1


@pytest.mark.parametrize("radius", [2, 12, 50])
def test_the_mst_objective(radius):
    polar = uniform(60) * (radius, 6)
    tree, distances = (
        squarepants.cluster(polar, space="polar", objective="mst"),
        Hyperbolic(polar).distances(),
    )
    wanted = [spanning_length(distances, members) for members in clusters_of(tree.children)]
    np.testing.assert_allclose(tree.costs, wanted, rtol=1e-7)


@pytest.mark.parametrize(("radius", "delta"), [(2, 0.2), (5, 1), (5, 3), (14, 1)])
def test_centres_are_separated_nearest_and_minimally_spanned(radius, delta):
    sites = HyperbolicSites(uniform(900) * (radius, 7), "polar", delta)
    tree = algorithms_for(sites).paper()
    r, angle = tree.annuli.r, tree.annuli.bearing
    half = np.sinh((r - r[:, None]) / 2) ** 2
    half += np.outer(np.sinh(r), np.sinh(r)) * np.sin((angle - angle[:, None]) / 2) ** 2
    distances, centres = 2 * np.arcsinh(np.sqrt(half)), tree.annuli.centres
    assert (distances[np.ix_(centres, centres)] < delta).sum() == len(centres)
    assert np.array_equal(distances[:, centres].argmin(axis=1), tree.cell_of)
    assert distances[:, centres].min(axis=1).max() < delta
    assert tree.edges.weights.sum() == pytest.approx(spanning_length(distances, centres))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("radius", [0.4, 3, 11])
def test_curves_in_every_model(model, method, radius):
    draw_and_judge(uniform(40) * (radius, 7), model, method=method)


@pytest.mark.parametrize(
    ("model", "method", "radius"),
    [("polar", "refined", 30), ("native", "paper", 22), ("klein", "paper", 16)],
)
def test_curves_reach_the_stated_limit_and_are_refused_past_it(model, method, radius):
    draw_and_judge(hyperbolic_disk(20, radius), model, method=method)
    with pytest.raises(ValueError, match=f"limit of radius {radius}"):
        squarepants.pants(
            in_model(hyperbolic_disk(20, radius + 1), model), space=model, method=method
        )


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 8), st.integers(0, 11)), max_size=10),
    st.sampled_from([0.25, 0.5, 1.5]),
    st.sampled_from([*METHODS, "exact"]),
    st.sampled_from([None, 0, 2]),
)
def test_ties_and_collinear_sites(cells, step, method, padding):
    draw_and_judge(np.reshape(cells, (-1, 2)) * (step, np.pi / 6), "polar", padding, method=method)


@pytest.mark.parametrize("delta", [0.05, 0.4, 3])
def test_curves_at_any_delta(delta):
    draw_and_judge(uniform(80) * (5, 7), "polar", method="paper", delta=delta)


@pytest.mark.parametrize("name", ["CElegans.coord", "Drosophila2.coord"])
@pytest.mark.parametrize("method", METHODS)
def test_curves_on_the_connectomes(name, method):
    polar = network_map(name)
    curves = squarepants.pants(polar, space="polar", method=method)
    assert len(curves) == len(np.unique(polar, axis=0)) - 2
    squarepants.check_pants(curves, polar, space="polar")


def test_a_finer_curve_may_need_finer_neighbours():
    points = in_model(network_map("CElegans.coord"), "native")
    curves = squarepants.pants(points, space="native", method="paper", outer=True)
    squarepants.check_pants(curves, points, space="native", outer=True)


def test_any_angle_and_float32_are_ordinary():
    polar = hyperbolic_disk(50, 4)
    cost = squarepants.cluster(polar, space="polar").cost
    turned = polar + np.outer(np.arange(50) - 25, (0, 2 * np.pi))
    assert squarepants.cluster(turned, space="polar").cost == pytest.approx(cost)
    rounded = np.float32(in_model(polar, "poincare"))
    assert squarepants.cluster(rounded, space="poincare").cost == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "point", "message"),
    [
        ("poincare", (1, 0), "rim"),
        ("klein", (0.8, 0.8), "rim"),
        ("halfplane", (1, 0), "y > 0"),
        ("hyperboloid", (1, 1, 1), "off the hyperboloid"),
        ("hyperboloid", (-1, 0, 0), "off the hyperboloid"),
        ("polar", (-1, 0), "negative radius"),
        ("native", (500, 0), "more than 150"),
    ],
)
def test_points_outside_the_model(model, point, message):
    with pytest.raises(ValueError, match=message):
        squarepants.cluster([point], space=model)


@pytest.mark.parametrize("scale", [1e-30, 1e-14, 1e-8, 1e14, 1e30])
def test_scaling_the_half_plane_changes_no_cost(scale):
    points = uniform(8) * 3
    costs = [
        squarepants.cluster(p, space="halfplane", method="exact").cost
        for p in (points, points * scale)
    ]
    assert costs[1] == pytest.approx(costs[0], rel=1e-9)


def test_curves_near_the_foot_of_the_half_plane():
    points = (uniform(12) + 0.1) * 1e-8
    squarepants.check_pants(squarepants.pants(points, space="halfplane"), points)


@pytest.mark.parametrize("radius", [25, 28, 33, 45])
def test_costs_of_far_clumps_are_right_or_get_a_warning(radius):
    for seed in range(40):
        polar = (radius, np.pi) + (uniform(7, seed) - 0.5) * (
            1,
            np.exp(-radius) * 10.0 ** (seed % 8),
        )
        polar[0, 1] = 1
        with warnings.catch_warnings(record=True, action="always") as caught:
            tree = squarepants.cluster(polar, space="polar")
        wanted = sum(map(Hyperbolic(polar).perimeter, clusters_of(tree.children)))
        assert caught or tree.cost == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("polar", [[(29, 0), (29, 2), (29, 4)], [(29, 1), (28, 1), (1, 3)]])
def test_the_tightest_curves_near_the_limit(polar):
    draw_and_judge(np.array(polar, float), "polar", padding=0)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", METHODS)
def test_curvature_scales_the_whole_picture(model, method):
    points = in_model(hyperbolic_disk(30, 4), model)
    scaled = points * {"polar": (4, 1), "halfplane": 1}.get(model, 4)
    unit = squarepants.cluster(points, space=model, method=method)
    tree = squarepants.cluster(scaled, space=model, method=method, curvature=-1 / 16)
    assert (tree.cost, tree.lower_bound) == pytest.approx((4 * unit.cost, 4 * unit.lower_bound))
    curves = squarepants.pants(scaled, space=model, method=method, curvature=-1 / 16)
    squarepants.check_pants(curves, scaled, space=model, curvature=-1 / 16)
    growth = 1 if model == "halfplane" else 4
    assert shapely.length(curves) == pytest.approx(growth * shapely.length(unit.pants()))


@pytest.mark.parametrize("c", [1, 0.1])
def test_the_poincare_ball(c):
    X = np.random.default_rng(0).uniform(-0.3, 0.3, (40, 10)) / np.sqrt(c)
    depth = 1 - c * (X * X).sum(axis=1)
    squares = ((X[:, None] - X) ** 2).sum(axis=2)
    distances = np.arccosh(1 + 2 * c * squares / np.outer(depth, depth)) / np.sqrt(c)
    tree = squarepants.cluster_metric(X, metric="poincare", curvature=-c)
    wanted = [spanning_length(distances, members) for members in clusters_of(tree.children)]
    np.testing.assert_allclose(tree.costs, wanted, rtol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: squarepants.cluster(np.zeros((5, 10)), space="poincare"), "metric='poincare'"),
        (lambda: squarepants.cluster([(2, 0)], space="poincare"), "curvature=-0.1"),
        (
            lambda: squarepants.cluster_metric([(0, 0, 0), (2, 0, 0)], metric="poincare"),
            "Row 1.*curvature",
        ),
        (lambda: squarepants.cluster([(0, 0)], space="poincare", curvature=1), "negative"),
        (lambda: squarepants.cluster([(0, 0)], curvature=-2), "hyperbolic spaces only"),
        (lambda: squarepants.cluster_metric([[0]], curvature=-2), "hyperbolic spaces only"),
    ],
)
def test_the_wrong_dimension_or_curvature_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("radius", [2, 14])
def test_thousands_of_curves_pass_shapelys_check(radius):
    polar = hyperbolic_disk(1500, radius)
    squarepants.check_pants(squarepants.pants(polar, space="polar"), polar, space="polar")


def test_a_large_curve_has_no_visible_corner():
    curve = squarepants.pants([(9, 0), (9, 2), (9, 4)], space="polar", outer=True, padding=2)[-1]
    z = shapely.get_coordinates(curve) @ (1, 1j)
    turns = abs(np.angle(np.diff(z)[1:] / np.diff(z)[:-1]))
    assert np.degrees(turns[abs(z[1:-1]) < 0.9]).max() < 8


SQUARE = [(0, 0), (9, 0), (9, 9), (0, 9)]
RINGS = st.lists(
    st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=3, max_size=5, unique=True
)


@settings(max_examples=500)
@given(st.one_of(st.just(SQUARE), RINGS), RINGS, st.tuples(st.integers(0, 9), st.integers(0, 9)))
def test_the_check_of_a_family_agrees_with_shapely(outer, inner, site):
    (around, within), point = map(shapely.Polygon, (outer, inner)), shapely.Point(site)
    sound = around.is_valid and within.is_valid and around.contains_properly(within)
    sound = sound and around.contains(point) and within.disjoint(point)
    rings = {4: np.array([*outer, outer[0]]) @ (1, 1j), 3: np.array([*inner, inner[0]]) @ (1, 1j)}
    families, layout = np.array([[4, 3, 2], [-1, 4, -1]]), layout_of(np.array([[0, 1], [3, 2]]), 3)
    faults = faulty_families(families, rings, np.full(3, complex(*site)), layout)
    assert faults.any() != sound
