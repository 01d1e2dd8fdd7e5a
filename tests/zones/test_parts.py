"""Groups and the sides of barriers: how many zones each gets, and which of today's."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gpd_squarepants  # noqa: F401

from samples import uniform

X, Y = np.divmod(np.arange(400), 20)
WEST = X < 10
FENCE = shapely.LineString([(9.5, -5), (9.5, 25)])
PARTS = {"barriers": FENCE, "by": WEST}


def grid(kind):
    if kind == "points":
        return gpd.GeoSeries.from_xy(X, Y)
    return gpd.GeoSeries(shapely.box(X - 0.5, Y - 0.5, X + 0.5, Y + 0.5))


def points(xy):
    return gpd.GeoSeries.from_xy(*xy.T)


def zones_a_side(labels, side):
    table = pd.crosstab(np.asarray(labels), side) > 0
    assert (table.sum(axis=1) == 1).all()
    return table.sum().tolist()


@pytest.mark.parametrize("kind", ["points", "polygons"])
@pytest.mark.parametrize("rule", PARTS)
def test_bands_that_cross_two_sides_become_two_zones_a_side(kind, rule):
    zones = grid(kind).sqp.zones(current=Y // 5, tolerance=0.05, **{rule: PARTS[rule]})
    assert zones_a_side(zones.labels, WEST) == [2, 2]
    assert (abs(zones.loads - 100) <= 5).all()
    assert len(zones.moves) == 200


@pytest.mark.parametrize("kind", ["points", "polygons"])
@pytest.mark.parametrize("rule", PARTS)
@pytest.mark.parametrize("limits", [{}, {"tolerance": 0.05}, {"max_load": 210}])
def test_a_side_whose_load_has_tripled_gets_a_zone_of_the_other(kind, rule, limits):
    today, load = 2 * WEST + Y // 10, np.where(WEST, 3, 1)
    zones = grid(kind).sqp.zones(current=today, load=load, **limits, **{rule: PARTS[rule]})
    assert zones_a_side(zones.labels, WEST) == [1, 3]


@pytest.mark.parametrize("kind", ["points", "polygons"])
@pytest.mark.parametrize("rule", PARTS)
@pytest.mark.parametrize("limits", [{"max_load": 200}, {"capacities": [200, 200, 210, 220]}])
def test_uneven_counts_that_meet_the_limits_stay(kind, rule, limits):
    today = np.where(WEST, 3, Y // 7)
    assert grid(kind).sqp.zones(current=today, **limits, **{rule: PARTS[rule]}).moves.empty


@pytest.mark.parametrize("rule", PARTS)
def test_unequal_zones_go_to_the_sides_that_they_fill(rule):
    shares = {0: 3, 1: 3, 2: 1, 3: 1}
    today = 2 * WEST + Y // 10
    zones = grid("points").sqp.zones(
        current=today, shares=shares, tolerance=0.05, **{rule: PARTS[rule]}
    )
    np.testing.assert_allclose(zones.loads, [150, 150, 50, 50], rtol=0.05)


SIX_SIDES = shapely.MultiLineString(
    [[(1 / 3, -1), (1 / 3, 2)], [(2 / 3, -1), (2 / 3, 2)], [(-1, 0.5), (2, 0.5)]]
)


@pytest.mark.parametrize(("rows", "most"), [(600, 25), (60_000, 2500)])
def test_sides_that_are_cut_off_are_divided_as_groups_are(rows, most):
    xy = uniform(rows)
    side = (3 * xy[:, 0]).astype(int) * 2 + (xy[:, 1] > 0.5)
    zones = points(xy).sqp.zones(max_load=most, barriers=SIX_SIDES)
    assert zones_a_side(zones.labels, side) == (-(-np.bincount(side) // most)).tolist()
    assert zones.loads.max() <= most
    assert "straight cuts" in repr(zones)
    np.testing.assert_array_equal(zones.assign(xy), zones.labels)


@pytest.mark.parametrize("limits", [{"tolerance": 0.25}, {"max_load": 25}])
def test_so_they_are_with_a_given_count(limits):
    xy = uniform(600)
    side = (3 * xy[:, 0]).astype(int) * 2 + (xy[:, 1] > 0.5)
    zones = points(xy).sqp.zones(30, barriers=SIX_SIDES, **limits)
    assert sum(zones_a_side(zones.labels, side)) == 30
    assert zones.loads.max() <= 25
    assert "straight cuts" in repr(zones)


COURSE = np.linspace(-0.2, 1.2, 120)
WAVE = shapely.linestrings(COURSE, 0.5 + 0.15 * np.sin(12 * COURSE))


def wave(x):
    return np.interp(x, *WAVE.xy)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("plan", ["strips", "interleaved"])
def test_a_plan_that_crosses_no_barrier_is_unchanged_by_it(plan, seed):
    random = np.random.default_rng(seed)
    xy = random.random((300, 2))
    within = (xy[:, 0] * 5).astype(int) if plan == "strips" else random.integers(5, size=len(xy))
    today = 5 * (xy[:, 1] > wave(xy[:, 0])) + within
    most = np.bincount(today).max()
    zones = points(xy).sqp.zones(current=today, max_load=most, barriers=WAVE)
    np.testing.assert_array_equal(zones.labels, today)


def test_nor_do_depots_or_rows_in_the_river_change_it():
    xy = uniform(1000)
    today = 2 * (xy[:, 1] > 0.49) + (xy[:, 0] > 0.5)
    depots = [(0.52, 0.2), (0.9, 0.2), (0.1, 0.8), (0.48, 0.8)]
    river = shapely.box(-1, 0.48, 2, 0.52)
    zones = points(xy).sqp.zones(current=today, max_load=300, barriers=river, depots=depots)
    np.testing.assert_array_equal(zones.labels, today)


def test_a_plan_that_crosses_a_wall_is_mended_although_there_is_a_way_around():
    wall = shapely.LineString([(9.5, -5), (9.5, 16.5)])
    zones = grid("points").sqp.zones(current=Y // 10, barriers=wall, tolerance=0.05)
    assert len(zones.moves) >= 100


HOMES = np.column_stack(np.divmod(np.arange(25), 5)) * 100.0 - (0, 450)
FARMS = [(100, 300), (300, 400)]
RIVER = shapely.LineString([(-5000, 0), (5000, 0)])


@pytest.mark.parametrize(
    "river",
    [RIVER, RIVER.buffer(20), shapely.MultiLineString([RIVER, RIVER.offset_curve(700)])],
    ids=["line", "polygon", "two rivers"],
)
@pytest.mark.parametrize("farms", [FARMS, FARMS[:1], [(200, 30)]])
def test_a_few_farms_across_a_river_are_a_side(river, farms):
    zones = points(np.vstack([HOMES, farms])).sqp.zones(max_load=30, barriers=river)
    assert zones_a_side(zones.labels, np.arange(len(zones.labels)) >= 25) == [1, 1]


@pytest.mark.parametrize("seed", range(12))
def test_and_a_few_rows_in_the_corner_where_barriers_cross(seed):
    random = np.random.default_rng(seed)
    xy, anchors = random.random((200, 2)) ** 3, random.random((3, 2)) / 3
    angles = random.random() + np.arange(3) * np.pi / 3
    along = np.column_stack([np.cos(angles), np.sin(angles)])
    lines = shapely.linestrings(np.stack([anchors - 9 * along, anchors + 9 * along], axis=1))
    side = (((xy[:, None] - anchors) * along[:, ::-1]) @ (1, -1) > 0) @ (1, 2, 4)
    zones = points(xy).sqp.zones(max_load=200, barriers=lines)
    assert set(zones_a_side(zones.labels, side)) == {1}


def test_so_are_a_few_polygons():
    fence = shapely.LineString([(18.5, -5), (18.5, 25)])
    assert sorted(grid("polygons").sqp.zones(max_load=400, barriers=fence).loads) == [20, 380]


@pytest.mark.parametrize("rows", [60, 200, 2000, 30_000])
@pytest.mark.parametrize("kind", ["line", "motorway", "river"])
def test_rows_in_a_barrier_or_its_bends_make_no_side(rows, kind):
    barrier = {
        "line": WAVE,
        "motorway": shapely.MultiLineString([WAVE.offset_curve(d) for d in (-0.006, 0.006)]),
        "river": WAVE.buffer(0.01),
    }[kind]
    for seed in range(10 if rows < 1000 else 1):
        xy = np.random.default_rng(seed).random((rows, 2))
        xy = np.vstack([xy, [(0, 0), (0, 1), (1, 0), (1, 1)]])  # so that no bend leaves the hull
        labels = points(xy).sqp.zones(max_load=len(xy), barriers=barrier).labels
        ashore = shapely.distance(shapely.points(xy), WAVE) > 0.011
        assert labels.max() == 1
        assert zones_a_side(labels[ashore], (xy[:, 1] > wave(xy[:, 0]))[ashore]) == [1, 1]


def test_a_depot_serves_its_own_bank_although_the_nearest_row_is_across():
    xy = np.vstack([HOMES, FARMS])
    zones = points(xy).sqp.zones(depots=[(0, -400), (200, 10)], max_load=30, barriers=RIVER)
    assert zones.labels.tolist() == [0] * 25 + [1] * 2
