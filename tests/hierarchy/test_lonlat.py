import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import squarepants

from oracles import clusters_of, geodesic_perimeter, partition
from samples import airports, uniform


@pytest.mark.parametrize("country", ["NZ", "FJ", "NO", "AQ"])
def test_costs_are_metres_on_the_ellipsoid(country):
    points = airports(country).get_coordinates().to_numpy()
    tree = squarepants.cluster(points, space="lonlat")
    wanted = [geodesic_perimeter(points[members]) for members in clusters_of(tree.children)]
    np.testing.assert_allclose(tree.costs, wanted, rtol=1e-6)
    assert tree.ratio >= 1


@pytest.mark.parametrize(("country", "crs"), [("DE", 25832), ("SE", 3006), ("GB", 27700)])
def test_the_cost_is_near_that_in_a_local_projection(country, crs):
    gdf = airports(country)
    projected = squarepants.cluster(gdf.to_crs(crs).get_coordinates())
    assert squarepants.cluster(gdf.get_coordinates(), space="lonlat").cost == pytest.approx(
        projected.cost, rel=0.02
    )


def test_the_antimeridian_parts_no_neighbours():
    points = [(179.9, 0), (-179.9, 0), (170, 0), (170.1, 1)]
    assert partition(squarepants.cluster(points, space="lonlat").cut(2)) == partition([0, 0, 1, 1])
    curves = squarepants.pants(points, space="lonlat")
    assert sorted(curve.geom_type for curve in curves) == ["LineString", "MultiLineString"]
    assert shapely.length(curves).max() < 5
    assert abs(shapely.get_coordinates(curves)[:, 0]).max() == 180
    squarepants.check_pants(curves, points, space="lonlat")


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_every_airport_in_the_world(method):
    points = airports().get_coordinates().to_numpy()
    assert points[:, 1].min() == -90
    curves = squarepants.pants(points, space="lonlat", method=method)
    assert len(curves) == len(np.unique(points, axis=0)) - 2
    squarepants.check_pants(curves, points, space="lonlat")
    vertices = shapely.get_coordinates(curves)
    assert np.isfinite(pyproj.Proj("+proj=robin")(*vertices.T)).all()


@given(
    st.lists(st.tuples(st.integers(-6, 6), st.integers(-3, 3)), max_size=9),
    st.sampled_from(["refined", "paper", "exact"]),
)
def test_poles_and_edges_of_the_map(cells, method):
    points = np.reshape(cells, (-1, 2)) * 30.0
    squarepants.check_pants(
        squarepants.pants(points, space="lonlat", method=method), points, space="lonlat"
    )
    tree = squarepants.cluster(points, space="lonlat", method=method)
    assert tree.lower_bound <= tree.cost


def test_long_edges_are_dense():
    for curve in squarepants.pants(uniform(12) * 80, space="lonlat"):
        assert np.hypot(*np.diff(curve.coords, axis=0).T).max() <= 0.5 + 1e-9


def test_swapped_coordinates_are_suspected():
    with pytest.raises(ValueError, match="swapped"):
        squarepants.cluster([(37.8, -122.4), (40.7, -74.0)], space="lonlat")


@pytest.mark.parametrize(
    "pair", [(180, -180), (179.999999999999, -179.999999999999), (0, 360 - 6e-14)]
)
@pytest.mark.filterwarnings("ignore:.*too close", "ignore:.*failed geocodes")
def test_one_site_on_both_edges_of_the_map(pair):
    points = [(pair[0], 0), (pair[1], 0), (100, 5), (101, 5)]
    curves = squarepants.pants(points, space="lonlat")
    assert len(curves) == 1
    squarepants.check_pants(curves, points, space="lonlat")


def test_mixed_ranges_of_longitude_get_a_warning():
    with pytest.warns(UserWarning, match="1 longitudes lie outside"):
        squarepants.cluster([(-10, 0), (200, 5)], space="lonlat")


def test_degrees_read_as_flat_get_a_warning():
    with pytest.warns(UserWarning, match="geographic CRS"):
        squarepants.cluster(airports("IS"))
