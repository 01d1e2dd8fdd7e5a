"""The triangulation, against rational arithmetic and Qhull."""

from fractions import Fraction

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import squarepants
from squarepants._geometry.plane.voronoi import triangulate_rows


def assert_delaunay(xy):
    mesh, groups, _ = triangulate_rows(xy)
    assert len(groups.first) == len(np.unique(xy + 0.0, axis=0))
    assert set(mesh.origin) == set(range(len(mesh.xy)))
    exact = [(Fraction(x), Fraction(y)) for x, y in mesh.xy.tolist()]
    for half, twin in enumerate(mesh.twin.tolist()):
        corners = [exact[mesh.origin[half - half % 3 + (half + i) % 3]] for i in range(3)]
        (ax, ay), (bx, by), (cx, cy) = corners
        assert (bx - ax) * (cy - ay) > (by - ay) * (cx - ax)
        if twin > half:
            assert mesh.twin[twin] == half
            assert exact[mesh.origin[twin]] == corners[1]
            x, y = exact[mesh.origin[twin - twin % 3 + (twin + 2) % 3]]
            rows = [(u - x, v - y, (u - x) ** 2 + (v - y) ** 2) for u, v in corners]
            lifted = sum(
                rows[i][2] * (rows[i - 2][0] * rows[i - 1][1] - rows[i - 1][0] * rows[i - 2][1])
                for i in range(3)
            )
            assert lifted <= 0


def awkward_points():
    rng, steps = np.random.default_rng(0), np.arange(150)
    lattice = np.indices((13, 13)).reshape(2, -1).T * 0.1
    return {
        "one point": np.array([[3.0, 4.0]]),
        "lattice": lattice,
        "turned lattice": lattice @ [[0.6, 0.8], [-0.8, 0.6]] + 5e6,
        "line": np.outer(steps, (0.1, 0.3)),
        "circle": np.column_stack([np.cos(steps * np.pi / 75), np.sin(steps * np.pi / 75)]),
        "near floats": np.vstack([0.5 + np.round(lattice * 10) * 2.0**-53, [(12, 12), (24, 24)]]),
        "many scales": rng.normal(size=(150, 2)) * 10.0 ** rng.integers(-30, 1, (150, 1)),
        "huge": rng.random((50, 2)) * 1e150,
        "tiny": rng.random((50, 2)) * 1e-300,
    }


@pytest.mark.parametrize("name", awkward_points())
def test_awkward_points_are_all_kept_and_exactly_delaunay(name):
    assert_delaunay(awkward_points()[name])


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=30))
def test_any_points_of_a_lattice(cells):
    assert_delaunay(np.array(cells) * 0.1 + 0.7)


def test_points_in_general_position_get_qhulls_triangles():
    mesh = triangulate_rows(np.random.default_rng(1).normal(size=(5000, 2)))[0]
    ours, theirs = mesh.origin.reshape(-1, 3), Delaunay(mesh.xy).simplices
    assert set(map(frozenset, ours.tolist())) == set(map(frozenset, theirs.tolist()))


@pytest.mark.parametrize("side", [100.0, 0.1])
def test_a_tiny_town_lies_in_its_own_territories(side):
    rng = np.random.default_rng(0)
    xy = np.vstack([2e6 + side * rng.random((2000, 2)), 5e6 * rng.random((300, 2))])
    zones = squarepants.zones(xy, depots=2e6 + side * rng.random((6, 2)))
    assert shapely.contains_xy(zones.territories()[zones.labels], *xy.T).all()
