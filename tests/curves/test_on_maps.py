"""Outlines and territories under what an analyst does next."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_apart, assert_hold, assert_tiling, assert_wound
from samples import airports, frame, hyperbolic_disk, uniform

S = gpd.GeoSeries.from_xy
GEOD = pyproj.Geod(ellps="WGS84")


def town(lon, lat, spread=0.05, n=20_000):
    xy = np.random.default_rng(0).normal([lon, lat], spread, (n, 2))
    return S((xy[:, 0] + 180) % 360 - 180, xy[:, 1], crs=4326)


def lengths(table):
    return np.array(list(map(GEOD.geometry_length, table.geometry)))


@pytest.mark.parametrize(
    ("place", "source", "targets"),
    [
        ((175.5, -37.9), 4326, [2193, 3857]),
        ((175.5, -37.9), 2193, [4326, 3857]),
        ((18.9, 69.6), 3857, [4326, 25833]),
        ((15.6, 78.2, 0.3), 4326, [3413, 3857]),
        ((-98, 39, 4), 4326, [5070, 3857]),
        ((-98, 39, 4), 5070, [4326]),
        ((180, -17, 0.3), 4326, [3460, 3832]),
    ],
)
def test_zones_stay_sound_in_another_crs(place, source, targets):
    points = town(*place).to_crs(source)
    tree, zones = points.sqp.hierarchy(effort="low"), points.sqp.zones(17, effort="low")
    for target in targets:
        there = points.to_crs(target)
        cuts = [(tree.clusters(k), tree.labels(k)) for k in (2, 4, 40)]
        for table, labels in [*cuts, (zones.outlines(), zones.labels)]:
            assert_apart(table.to_crs(target).geometry)
            assert_hold(table.to_crs(target).geometry, there, labels)
        tiles = zones.territories().to_crs(target).geometry
        assert_tiling(tiles)
        assert_hold(tiles, there, zones.labels)


def test_vertices_are_added_only_where_they_are_needed():
    def vertices(points):
        return points.sqp.clusters(4).count_coordinates().sum()

    sparse, dense = town(175.5, -37.9, n=30).to_crs(2193), town(175.5, -37.9).to_crs(2193)
    assert vertices(sparse) == vertices(sparse.set_crs(None, allow_override=True))
    assert vertices(dense) < dense.sqp.clusters(4).length.sum() / 500


@pytest.mark.parametrize("country", ["FJ", "IS"])
def test_every_polygon_follows_rfc_7946(country):
    gdf = airports(country)
    tree, zones = gdf.sqp.hierarchy(), gdf.sqp.zones(2)
    tables = tree.clusters(), tree.clusters(2), tree.pairs_of_pants(), zones.outlines()
    for table in (*tables, zones.territories()):
        assert_wound(table.geometry)
    whole, regions = (
        sum(GEOD.geometry_area_perimeter(shape)[0] for shape in table.geometry)
        for table in (tree.clusters(max_depth=0), tree.pairs_of_pants())
    )
    assert regions == pytest.approx(whole, rel=1e-3)


@pytest.mark.parametrize("mirror", [1, -1])
def test_hyperbolic_polygons_are_wound_alike(mirror):
    series = S(*(hyperbolic_disk(30, 3) * (1, mirror)).T)
    assert_wound(series.sqp.pairs_of_pants(space="polar").geometry)


@pytest.mark.parametrize(
    ("points", "limit"),
    [(S([2, 2.001, 3, 4], [48, 48, 48, 49], crs=4326), 1000), (airports("NO").geometry, 300_000)],
)
@pytest.mark.parametrize("padding", [None, 3])
def test_lone_sites_and_max_cost_bound_the_outlines(points, limit, padding):
    table = points.sqp.clusters(max_cost=limit, padding=padding)
    lone = (table["size"] == 1).to_numpy()
    assert lengths(table)[lone].max() <= np.median(lengths(table)[~lone])
    assert lengths(table).max() <= 1.25 * limit


def test_a_cut_holds_the_nested_outlines_within_it():
    tree = frame(300).sqp.hierarchy()
    zones = tree.clusters(6)
    assert list(zones.geometry) == list(tree.clusters().loc[zones.index].geometry)


@pytest.mark.parametrize("crs", [25832, 4326])
def test_margin_is_the_most_room_around_a_hull(crs):
    points = town(9, 55, 0.05, 200).to_crs(crs)
    tree, zones, flat = points.sqp.hierarchy(), points.sqp.zones(5), points.to_crs(25832)

    def room(table, members):
        hulls = [flat[rows].union_all().convex_hull for rows in members]
        rings = table.to_crs(25832).exterior
        return max(
            shapely.distance(shapely.points(r.coords), h).max()
            for r, h in zip(rings, hulls, strict=True)
        )

    for table in (tree.clusters(margin=20), tree.clusters(1, margin=20, padding=5)):
        assert 15 < room(table, map(tree.members, table.index)) <= 20 + 1e-6
    assert 15 < room(zones.outlines(margin=20), (zones.labels == i for i in range(5))) <= 20 + 1e-6
    squarepants.check_pants(points.sqp.pants(margin=0), points)


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_margin_in_the_hyperbolic_plane(method):
    polar = hyperbolic_disk(30, 2)
    loose, tight = (
        squarepants.pants(polar, space="polar", method=method, margin=m) for m in (None, 0.01)
    )
    squarepants.check_pants(tight, polar, space="polar")
    assert shapely.length(tight).sum() < shapely.length(loose).sum()


def test_a_distorted_map_says_so():
    points = town(10, 60, n=50)
    mercator = points.to_crs(3857)
    for result in (mercator.sqp.hierarchy(), mercator.sqp.zones(2)):
        assert "up to 2.00 times ground" in repr(result)
    assert "ground" not in repr(points.to_crs(25832).sqp.hierarchy())
    for call in (
        lambda: mercator.sqp.labels(max_cost=1000),
        lambda: mercator.sqp.pants(margin=1000),
        lambda: mercator.sqp.zones(2).outlines(margin=1000),
    ):
        with pytest.warns(UserWarning, match="2.00 times.*about 49.*to_crs"):
            call()


def test_parting_an_address_gets_a_warning():
    points = S([0, 0, 0, 1], [0, 0, 0, 1])
    for cut in (points.sqp.labels, squarepants.cluster(points).cut):
        with pytest.warns(UserWarning, match="zones"):
            cut(max_size=2)
        assert len(set(cut(max_size=3))) == 2


def test_failed_geocodes_get_a_warning():
    with pytest.warns(UserWarning, match=r"2 rows lie at exactly \(0, 0\)"):
        S([2, 2.1, 2.2, 0, 0], [48, 48, 48.1, 0, 0], crs=4326).sqp.labels(2)
    assert len(S(*np.vstack([uniform(9), [0, 0]]).T, crs=4326).sqp.zones(2)) == 2


@pytest.mark.parametrize("crs", [4807, "+proj=longlat +R=1737400"])
def test_the_engine_reads_a_frames_own_crs(crs):
    points = S(*(uniform(20) * 95 * (1, 0.9)).T, crs=crs)
    assert squarepants.cluster(points, space="lonlat").cost == points.sqp.hierarchy().cost
    assert squarepants.zones(points, 2, space="lonlat").cost == points.sqp.zones(2).cost
    with pytest.raises(ValueError, match="needs degrees"):
        squarepants.cluster(frame(), space="lonlat")


@pytest.mark.parametrize("edges", [[180], [-180], [180, -180]])
@pytest.mark.parametrize("k", [1, 2])
def test_rows_on_the_antimeridian_lie_in_their_polygons(edges, k):
    x = [*edges, 179, -179, -178]
    points = S(x, np.arange(len(x)) % 2 + np.arange(len(x)) / 10, crs=4326)
    zones, tree = points.sqp.zones(k), points.sqp.hierarchy()
    world = zones.territories(shapely.box(-180, -90, 180, 90))
    for table in (zones.territories(), zones.outlines(), world):
        assert shapely.intersects(table.geometry.array[zones.labels], points.array).all()
    assert shapely.intersects(tree.clusters(k).geometry.array[tree.labels(k)], points.array).all()


def test_a_row_at_180_is_within_a_region_that_ends_there():
    tiles = S([180, 179, 178, 177], [0, 1, 0, 1], crs=4326).sqp.zones(2)
    assert tiles.territories(shapely.box(170, -5, 180, 5)).intersects(shapely.Point(180, 0)).any()


@pytest.mark.parametrize("shift", [0, 170])
def test_a_region_around_the_world_has_no_slit(shift):
    x = (np.linspace(-175, 175, 36).repeat(3) + shift + 180) % 360 - 180
    points = S(x, np.tile([-50, 0, 50], 36), crs=4326)
    tiles = points.sqp.zones(3).territories()
    assert_tiling(tiles.geometry)
    for table in (tiles, points.sqp.zones(1).outlines(), points.sqp.clusters(1)):
        assert table.count_coordinates().sum() < 10_000
        assert table.is_valid.all()
        assert_wound(table.geometry)
        assert table.union_all().covers(shapely.box(-179.9, -50, 179.9, 50))
