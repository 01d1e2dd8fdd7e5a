import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import gpd_squarepants  # noqa: F401
from squarepants import subdivide

from oracles import assert_tiling
from samples import counties

TURNS = np.linspace(1, 20, 300)
SHAPES = {
    "square": shapely.box(0, 0, 1, 1),
    "far triangle": shapely.Polygon([(5e6, 4e6), (5e6 + 90, 4e6), (5e6, 4e6 + 20)]),
    "strip": shapely.box(0, 0, 500, 1),
    "ring": shapely.Point(0, 0).buffer(1) - shapely.Point(0.05, 0).buffer(0.8),
    "horseshoe": shapely.box(0, 0, 10, 10) - shapely.box(4.9, 1, 5.1, 11),
    "spiral": shapely.linestrings(TURNS * np.cos(TURNS), TURNS * np.sin(TURNS)).buffer(1.5),
    "comb": shapely.union_all(
        [shapely.box(0, 0, 13, 1), *(shapely.box(x, 0, x + 1, 9) for x in range(0, 13, 2))]
    ),
    "star": shapely.MultiLineString([[(0, 0), end] for end in [(9, 0), (-5, 8), (-5, -8)]]).buffer(
        0.2
    ),
    "dumbbell": shapely.union_all(
        [shapely.Point(0, 0).buffer(3), shapely.Point(9, 0).buffer(2), shapely.box(0, 0, 9, 0.02)]
    ),
    "sieve": shapely.box(0, 0, 10, 10)
    - shapely.multipoints(np.mgrid[1:10:2, 1:10:2].reshape(2, -1).T).buffer(0.8, quad_segs=2),
}


def assert_pieces(pieces, polygon, shares, connected=True):
    shares = np.divide(shares, np.sum(shares))
    np.testing.assert_allclose(shapely.area(pieces), shares * polygon.area, rtol=1e-6)
    assert_tiling(pieces, polygon)
    assert not connected or all(piece.geom_type == "Polygon" for piece in pieces)
    kept = set(map(tuple, shapely.get_coordinates(pieces)))
    assert kept >= set(map(tuple, shapely.get_coordinates(polygon)))


def inner(pieces, polygon):
    return (shapely.length(pieces).sum() - polygon.length) / 2


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("shares", [[1], [1, 1], [1] * 3, [1] * 7, [1] * 30, [1, 50, 3, 9]])
def test_any_shape_gives_connected_pieces_of_exact_area(name, shares):
    assert_pieces(subdivide(SHAPES[name], shares=shares), SHAPES[name], shares)


@settings(max_examples=40)
@given(
    st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=35),
    st.integers(2, 9),
)
def test_any_squares(cells, k):
    land = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for x, y in sorted(cells)])
    assert_pieces(subdivide(land, k), land, [1] * k, connected=land.geom_type == "Polygon")


def test_borders_are_short_and_few():
    square, disk = SHAPES["square"], shapely.Point(0, 0).buffer(1, quad_segs=64)
    assert inner(subdivide(square, 4), square) < 2.01
    assert inner(subdivide(disk, 3), disk) < 3.01
    assert inner(subdivide(SHAPES["strip"], 10), SHAPES["strip"]) < 9.1
    assert inner(subdivide(SHAPES["spiral"], 5), SHAPES["spiral"]) < 4 * 3 * 1.15
    many = subdivide(square, 300)
    assert_pieces(many, square, [1] * 300)
    assert inner(many, square) < 2 * (np.sqrt(300) - 1)  # that of a square grid
    assert shapely.get_num_coordinates(many).mean() < 15


def test_small_islands_go_whole_to_a_near_piece():
    islands = [shapely.box(x, 11, x + 1, 12) for x in (1, 20, 38)]
    land = shapely.MultiPolygon([shapely.box(0, 0, 40, 10), shapely.box(0, -20, 15, -10), *islands])
    pieces = subdivide(land, 5)
    assert_pieces(pieces, land, [1] * 5, connected=False)
    for island in islands:
        (holder,) = pieces[shapely.covers(pieces, island)]
        assert (holder - island).distance(island) < 5


@pytest.mark.parametrize("seed", range(12))
def test_no_piece_reaches_past_another_along_a_chain_of_islands(seed):
    sides = np.append(np.random.default_rng(seed).uniform(0.9, 1.5, 6), 3)
    west = 6.0 * np.arange(7)
    islands = shapely.box(west, 0, west + sides, sides)
    land = shapely.multipolygons(islands)
    pieces = subdivide(land, 7)
    assert_pieces(pieces, land, [1] * 7, connected=False)
    for piece in pieces:
        taken = np.flatnonzero(shapely.area(shapely.intersection(islands, piece)) > 0)
        assert (np.diff(taken) == 1).all()


def test_hawaii_has_no_piece_from_end_to_end():
    state = counties("15").dissolve()
    bounds = state.sqp.subdivide(7).bounds
    assert (bounds.maxx - bounds.minx).max() < 0.45 * np.ptp(state.total_bounds[::2])


def test_pieces_keep_the_names_of_their_shares():
    fields = gpd.GeoSeries([shapely.box(0, 0, 6, 2), shapely.box(0, 5, 3, 6)])
    pieces = fields.sqp.subdivide(shares={"red": 2, "blue": 1})
    assert pieces["piece"].tolist() == ["red", "blue", "red", "blue"]
    assert pieces.area.tolist() == pytest.approx([8, 4, 2, 1])
    assert fields.sqp.subdivide(shares=[2, 1])["piece"].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(("side", "k"), [(20, 12), (20, 7), (9, 5), (6, 36), (5, 40)])
def test_islands_of_one_size(side, k):
    corners = np.mgrid[:side, :side].reshape(2, -1)
    land = shapely.multipolygons(shapely.box(*(corners + 0.2), *(corners + 0.7)))
    assert_pieces(subdivide(land, k), land, [1] * k, connected=False)


@pytest.mark.parametrize("share", [1e-3, 1e-5, 1e-8, 1e-10])
def test_a_slight_share_of_several_islands(share):
    land = shapely.MultiPolygon([shapely.box(3 * i, 0, 3 * i + 2, 1 + i / 7) for i in range(3)])
    shares = [1, share, 1, share]
    assert_pieces(subdivide(land, shares=shares), land, shares, connected=False)


@pytest.mark.parametrize("name", SHAPES)
def test_specks_are_cut_off_any_shape(name):
    shares = [4e-7, 1, 8e-7, 2]
    assert_pieces(subdivide(SHAPES[name], shares=shares), SHAPES[name], shares)


@pytest.mark.parametrize("seed", range(25, 35))
def test_islands_of_very_different_sizes(seed):
    random = np.random.default_rng(seed)
    side = random.integers(2, 12)
    corners = np.mgrid[:side, :side].reshape(2, -1)
    widths = random.choice([1e-3, 0.1, 0.9], side**2)
    land = shapely.multipolygons(shapely.box(*corners, *(corners + widths)))
    assert_pieces(subdivide(land, 3), land, [1] * 3, connected=False)


def test_a_speck_in_lonlat_has_the_ellipsoids_area():
    land = gpd.GeoSeries([shapely.box(0, 20, 40, 70)], crs=4326)
    speck, rest = land.sqp.subdivide(shares=[1e-6, 1]).geometry
    both = gpd.GeoSeries([speck.segmentize(1e-4), rest.segmentize(1e-2)], crs=4326)
    areas = both.to_crs("+proj=cea +ellps=WGS84").area
    assert areas[0] / areas[1] == pytest.approx(1e-6, rel=1e-6, abs=0)


TWO = [shapely.box(0, 0, 10, 10), shapely.box(5, 5, 15, 15)]
LOOP = [(0, 0), (10, 0), (10, 7), (3, 7), (3, 3), (7, 3), (7, 10), (0, 10)]


@pytest.mark.parametrize(
    ("land", "area"),
    [
        (shapely.MultiPolygon(TWO), 175),
        (shapely.MultiPolygon([TWO[0], TWO[0]]), 100),
        (shapely.MultiPolygon([TWO[0], shapely.box(2, 2, 4, 4)]), 100),
        (shapely.MultiPolygon([TWO[0] - shapely.box(4, 4, 6, 6), TWO[1]]), 172),
        (shapely.GeometryCollection([shapely.MultiPolygon(TWO), shapely.Point(0, 20)]), 175),
        (shapely.Polygon(LOOP), 91),
        (
            shapely.Polygon(
                TWO[0].exterior, [shapely.box(x, 2, x + 3, 4).exterior for x in (2, 4)]
            ),
            90,
        ),
    ],
    ids=["overlap", "twice", "nested", "over a hole", "collection", "loop", "overlapping holes"],
)
def test_a_repair_keeps_all_land(land, area):
    assert shapely.area(subdivide(land, 3)) == pytest.approx([area / 3] * 3)


def test_a_repair_keeps_what_any_ring_winds_around():
    for seed in range(100):
        random = np.random.default_rng(seed)
        ring = shapely.Polygon(random.integers(0, 7, (9, 2)))
        probes = random.random((300, 2)) * 6
        rays = (shapely.get_coordinates(ring) - probes[:, None]) @ (1, 1j)
        is_land = abs(np.angle(rays[:, 1:] / rays[:, :-1]).sum(axis=1)) > np.pi
        (piece,) = subdivide(ring, 1)
        assert np.array_equal(shapely.contains_xy(piece, *probes.T), is_land)


def test_territories_keep_land_that_is_covered_twice():
    shops = gpd.GeoSeries.from_xy([1, 7, 8, 14], [1, 7, 8, 14], crs=32631)
    tiles = shops.sqp.zones(2).territories(within=shapely.MultiPolygon(TWO))
    assert tiles.area.sum() == pytest.approx(175)
    parcels = gpd.GeoSeries([shapely.MultiPolygon(TWO), shapely.box(15, 5, 25, 15)], crs=32631)
    assert sorted(parcels.sqp.zones(2).territories().area) == pytest.approx([100, 175])


@pytest.mark.parametrize("box", [(0, 20, 40, 70), (10, 50, 10.001, 50.001), (-180, -90, 180, -60)])
def test_areas_in_lonlat_are_the_ellipsoids(box):
    land = gpd.GeoSeries([shapely.box(*box)], crs=4326)
    pieces = land.sqp.subdivide(7)
    assert_tiling(pieces.geometry, land[0])
    areas = pieces.segmentize((box[3] - box[1]) / 5000).to_crs("+proj=cea +ellps=WGS84").area
    np.testing.assert_allclose(areas, areas.mean(), rtol=1e-6)
    assert len(land.sqp.subdivide(max_area=areas.sum() / 3.5)) == 4


def test_a_state_with_islands_survives_another_crs():
    land = counties("26").dissolve()
    pieces = land.sqp.subdivide(20)
    assert_tiling(pieces.to_crs(5070).geometry)
    geod = pyproj.Geod(ellps="WGS84")
    areas = [geod.geometry_area_perimeter(p.segmentize(1e-3))[0] for p in pieces.geometry]
    np.testing.assert_allclose(areas, np.mean(areas), rtol=1e-6)


def test_pieces_repeat_their_rows():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    shapes = [SHAPES["square"], None, bow_tie, shapely.Polygon()]
    fields = gpd.GeoDataFrame({"crews": [2, 1, 3, 1]}, list("abcd"), geometry=shapes, crs=27700)
    with pytest.warns(UserWarning, match="2 of 4 rows"):
        pieces = fields.sqp.subdivide("crews")
    assert pieces.index.tolist() == list("aaccc")
    assert pieces[["crews", "piece"]].to_numpy().T.tolist() == [[2, 2, 3, 3, 3], [0, 1, 0, 1, 2]]
    assert pieces.area.tolist() == pytest.approx([1 / 2] * 2 + [2 / 3] * 3)
    assert pieces.crs == fields.crs
    assert not fields.geometry["c"].is_valid
    again = pieces.sqp.subdivide(max_area=0.5)
    assert list(again.columns) == ["crews", "parent_piece", "piece", "geometry"]
    assert len(again) == 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give k"),
        ({"k": 2, "max_area": 1}, "Give k"),
        ({"k": 0}, "at least 1"),
        ({"k": [2.5]}, "Row 'a' has a k"),
        ({"k": "crews"}, "not a column"),
        ({"max_area": 1e-9}, "limit is 1,000,000.*square units of m"),
        ({"shares": [1, 0]}, "piece 1 0"),
        ({"shares": [1, 1e-300]}, "1e-300 of its area.*smallest shares larger"),
        ({"k": 3, "shares": [1, 1]}, "Leave k out"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        gpd.GeoSeries({"a": SHAPES["square"]}, crs=27700).sqp.subdivide(**options)


def test_lines_are_refused_by_row():
    with pytest.raises(ValueError, match="Row 'b' is a LineString"):
        gpd.GeoSeries({"a": SHAPES["square"], "b": SHAPES["square"].boundary}).sqp.subdivide(2)
