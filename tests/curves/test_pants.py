import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import squarepants
from squarepants._curves.convex import plan
from squarepants._geometry.plane.perimeters import hulls_in_parallel
from squarepants._hierarchy.euclidean.quadtree import quadtree
from squarepants._structures.trees import large_subtrees

from oracles import assert_pants, clusters_of
from samples import AWKWARD, airports, public_points, uniform


def draw_and_judge(points, padding=None, **options):
    curves = squarepants.pants(points, padding=padding, **options)
    assert_pants(curves, points, squarepants.cluster(points, disjoint=True, **options).children)
    squarepants.check_pants(curves, points)
    return curves


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("scale", [1, 1e9, 1e-9])
@pytest.mark.parametrize("method", ["refined", "paper"])
def test_awkward_inputs_give_pants(name, scale, method):
    for shape, padding in [("hull", None), ("hull", 0), ("box", None), ("box", 0)]:
        draw_and_judge(AWKWARD[name] * scale, padding, method=method, shape=shape)


@given(
    st.lists(st.tuples(st.integers(-12, 12), st.integers(-12, 12)), max_size=12),
    st.sampled_from([0, 0.3, np.pi / 4]),
    st.sampled_from([0, 4e6]),
    st.sampled_from(["refined", "paper", "exact"]),
    st.sampled_from(["hull", "box"]),
    st.sampled_from([None, 0, 10]),
)
def test_any_lattice_points_give_pants(cells, turn, shift, method, shape, padding):
    z = np.array([complex(*cell) for cell in cells]) * 0.1 * np.exp(1j * turn)
    draw_and_judge(np.column_stack([z.real, z.imag]) + shift, padding, method=method, shape=shape)


@pytest.mark.filterwarnings("ignore:.*too close")
@pytest.mark.parametrize("name", ["airports", "a280", "cholera", "usa13509"])
@pytest.mark.parametrize("shape", ["hull", "box"])
def test_curves_on_real_data_are_valid_and_near_their_hulls(name, shape):
    if name == "airports":
        points = airports("AU").to_crs(3577).get_coordinates().to_numpy()
    else:
        points = public_points(name)
    tree = squarepants.cluster(points, shape=shape)
    tight = tree.costs[:-1].sum()
    if shape == "box":
        tight = sum(
            2 * np.ptp(points[some], axis=0).sum() for some in clusters_of(tree.children)[:-1]
        )
    for padding, most in [(None, 1.35), (0, 1.01)]:
        curves = squarepants.pants(points, shape=shape, padding=padding)
        squarepants.check_pants(curves, points)
        assert 1 - 1e-9 <= shapely.length(curves).sum() / tight <= most


def test_boxes_are_rectangles():
    for curve in squarepants.pants(uniform(300), shape="box"):
        assert len(curve.coords) == 5
        assert shapely.Polygon(curve.coords).equals(curve.envelope)


@pytest.mark.parametrize("n", [1, 2, 30])
def test_outer_adds_one_curve_around_everything(n):
    curves = squarepants.pants(uniform(n), outer=True)
    assert len(curves) == max(n - 2, 0) + 1
    assert shapely.Polygon(curves[-1].coords).contains(shapely.multipoints(uniform(n)))
    squarepants.check_pants(curves, uniform(n), outer=True)


@pytest.mark.parametrize("method", ["refined", "paper", "exact"])
def test_sites_one_ulp_apart_count_as_one(method):
    points = np.concatenate([uniform(9), np.nextafter(uniform(9)[:2], 2)])
    with pytest.warns(UserWarning, match="4 sites are too close"):
        curves = squarepants.pants(points, method=method)
    assert len(curves) == 7
    squarepants.check_pants(curves, points)


def test_a_hundred_thousand_sites():
    points = np.random.default_rng(0).standard_t(2, (100_000, 2))
    curves = squarepants.pants(points)
    assert len(curves) == 99_998
    squarepants.check_pants(curves, points)


def ring(left, right, height=1.0):
    return shapely.LineString(shapely.box(left, -height, right, height).exterior.coords)


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ([ring(-1, 3), ring(3, 7)], "Curves 0 and 1 touch"),
        ([ring(-1, 3), ring(1, 7, 2)], "Curves 0 and 1 touch"),
        ([ring(-1, 2), ring(3, 7)], "Curve 0 touches the site in row 1"),
        ([ring(-1, 3)], "outside all curves"),
        ([ring(-1, 1), ring(3, 7)], "just inside curve 0"),
        ([ring(-1, 3), ring(-2, 3.5, 2)], "just inside curve 1"),
        ([ring(-1, 3), shapely.LineString([(3.5, 0), (5, 1), (7, 0)])], "Curve 1 is not closed"),
        ([shapely.LineString([(-1, -1), (3, 1), (3, -1), (-1, 1), (-1, -1)])], "crosses itself"),
        ([shapely.box(-1, -1, 3, 1)], "Curve 0 is a Polygon"),
    ],
)
def test_the_check_names_the_fault(curves, message):
    points = [(0, 0), (2, 0), (4, 0), (6, 0)]
    squarepants.check_pants([ring(-1, 3), ring(-2, 5, 2)], points)
    with pytest.raises(ValueError, match=message):
        squarepants.check_pants(curves, points)


@pytest.mark.parametrize("name", ["uniform", "circle", "heavy tails"])
def test_subtrees_on_threads_give_the_same_curves(name, monkeypatch):
    points = AWKWARD[name]
    tree, again = (squarepants.cluster(points, effort="low") for _ in range(2))
    alone = tree.pants(min_size=1)
    monkeypatch.setattr(plan, "large_subtrees", lambda children, _: large_subtrees(children, 5))
    assert shapely.equals_exact(again.pants(min_size=1), alone).all()


def test_hulls_with_too_many_corners_for_their_stretches():
    angles = np.linspace(0, 3, 4000)
    xy = np.column_stack([np.cos(angles), np.sin(angles)])
    tree = quadtree(xy[::-1].copy(), 1e-100, 1.0)
    xy, subtrees = xy[::-1][tree.order], large_subtrees(tree.children, 500)
    assert subtrees
    for some in (subtrees, subtrees[:1]):
        hulls = hulls_in_parallel(xy, tree.children, some)
        assert sorted(hulls.vertices[hulls.start[-1] : hulls.stop[-1]]) == list(range(4000))
