import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import partition
from samples import airports, frame, hyperbolic_disk, in_model

UNTIDY = {
    "repeated index": lambda gdf: gdf.set_axis([7] * 60),
    "unsorted index": lambda gdf: gdf.set_axis(range(60, 0, -1)),
    "two levels": lambda gdf: gdf.set_index([gdf.people % 3, gdf.people % 2]),
    "renamed geometry": lambda gdf: gdf.rename_geometry("where"),
    "second geometry": lambda gdf: gdf.rename_geometry("where").assign(geometry=gdf.buffer(5)),
    "heights": lambda gdf: gdf.set_geometry(gdf.force_3d(np.arange(60.0))),
    "multipoints": lambda gdf: gdf.set_geometry(
        [shapely.MultiPoint([p]) for p in gdf.geometry], crs=gdf.crs
    ),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_frame_gives_the_same_result(name):
    clean, gdf = frame(), UNTIDY[name](frame())
    assert_geodataframe_equal(
        gdf.sqp.clusters(5, aggfunc="max"), clean.sqp.clusters(5, aggfunc="max")
    )
    assert gdf.sqp.labels(5).index.equals(gdf.index)
    assert gdf.sqp.labels(5).tolist() == clean.sqp.labels(5).tolist()
    assert gdf.sqp.hierarchy().leaves.equals(gdf.index)
    assert_geodataframe_equal(gdf, UNTIDY[name](frame()))


def test_no_crs():
    curves = frame(crs=None).sqp.pants()
    assert curves.crs is None
    assert list(curves) == list(frame().sqp.pants())


def test_grads_are_measured_on_their_own_ellipsoid():
    degrees = airports("FR").set_crs(4275, allow_override=True)
    grads = degrees.to_crs(4807)
    assert grads.sqp.hierarchy().cost == pytest.approx(degrees.sqp.hierarchy().cost, rel=1e-9)
    squarepants.check_pants(grads.sqp.pants(), grads)


def test_metres_follow_the_ellipsoid_of_the_crs():
    moon = gpd.GeoSeries.from_xy([0, 90], [0, 0], crs="+proj=longlat +R=1737400")
    assert moon.sqp.hierarchy().cost == pytest.approx(np.pi * 1737400)


@pytest.mark.parametrize("country", ["FJ", "MX", "GB"])
def test_longitudes_from_0_to_360(country):
    gdf = airports(country)
    east = gdf.set_geometry(gpd.points_from_xy(gdf.lon % 360, gdf.lat), crs=4326)
    assert east.sqp.hierarchy().cost == pytest.approx(gdf.sqp.hierarchy().cost, rel=1e-9)
    assert partition(east.sqp.labels(5)) == partition(gdf.sqp.labels(5))
    assert (
        east.sjoin(east.sqp.clusters(5))["label"].sort_index().tolist()
        == east.sqp.labels(5).sort_index().tolist()
    )


def test_rows_without_a_location_get_one_warning_and_no_label():
    gdf = frame().assign(side=[0, 1] * 30)
    gdf.loc[[3, 4, 5], "geometry"] = [None, shapely.Point(), shapely.Point(np.nan, 1)]
    clean = gdf.drop([3, 4, 5])
    with pytest.warns(UserWarning, match="3 of 60 rows") as warnings:
        labels, zones = gdf.sqp.labels(4), gdf.sqp.clusters(2, by="side", aggfunc={"people": "sum"})
    assert [warning.filename for warning in warnings] == [__file__] * 2
    assert labels.index[labels.isna()].tolist() == [3, 4, 5]
    assert labels.dropna().equals(clean.sqp.labels(4))
    assert_geodataframe_equal(zones, clean.sqp.clusters(2, by="side", aggfunc={"people": "sum"}))


@pytest.mark.parametrize("n", [0, 1, 2])
@pytest.mark.parametrize("crs", [None, 4326])
def test_too_few_rows_for_a_curve(n, crs):
    gdf = gpd.GeoDataFrame(
        {"a": range(n)}, geometry=gpd.points_from_xy(range(n), range(n)), crs=crs
    )
    assert len(gdf.sqp.pants()) == len(gdf.sqp.pants(by="a")) == 0
    assert len(gdf.sqp.clusters(aggfunc="sum")) == min(n, 1)
    assert len(gdf.sqp.pairs_of_pants()) == max(n - 1, 0)
    assert sorted(gdf.sqp.labels(max_size=1)) == list(range(n))


@pytest.mark.parametrize("space", ["polar", "native", "hyperboloid"])
def test_hyperbolic_spaces(space):
    points = in_model(hyperbolic_disk(30, 6), space)
    series = gpd.GeoSeries(shapely.points(points))
    assert list(series.sqp.pants(space=space)) == list(squarepants.pants(points, space=space))
    for method in ("refined", "paper"):
        zones = series.sqp.clusters(max_size=2, space=space, method=method)
        assert zones.is_valid.all()
        assert zones.union_all().area == pytest.approx(zones.area.sum())


@pytest.mark.parametrize(
    ("geometry", "crs", "options", "message"),
    [
        (shapely.box(0, 0, 1, 1), None, {}, "Row 'odd' is a Polygon.*representative_point"),
        (shapely.LineString([(0, 0), (1, 1)]), None, {}, "representative_point"),
        (shapely.MultiPoint([(0, 0), (1, 1)]), None, {}, "explode"),
        (shapely.Point(np.inf, 0), None, {}, "Row 'odd' has an infinite"),
        (shapely.Point(40, -120), 4326, {}, "Row 'odd'.*swapped"),
        (shapely.Point(0.5, 0), 4326, {"space": "poincare"}, "geographic"),
        (shapely.Point(0.5, 0), 3857, {"space": "lonlat"}, "degrees"),
        (shapely.Point(0.5, 0), 4978, {}, "geocentric"),
    ],
)
def test_unusable_geometry_is_named(geometry, crs, options, message):
    series = gpd.GeoSeries([shapely.Point(0, 0), geometry], ["fine", "odd"], crs=crs)
    with pytest.raises(ValueError, match=message):
        series.sqp.pants(**options)


@pytest.mark.parametrize(
    "plain", [pd.DataFrame({"x": [1]}), pd.Series([1]), gpd.GeoDataFrame({"x": [1]})]
)
def test_no_geometry(plain):
    assert not hasattr(plain, "sqp")
    with pytest.raises(AttributeError, match="set_geometry"):
        plain.sqp.pants()
