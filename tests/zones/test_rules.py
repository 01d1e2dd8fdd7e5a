import datetime as dt
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_apart, assert_hold, assert_tiling
from samples import scatter, squares, tracts, uniform

TEAM = {"Ana": 1, "Ben": 1, "Cy": 0.5}


def test_shares_keep_straight_cuts_and_names():
    shops = scatter(500)
    zones = shops.sqp.zones(shares=TEAM, tolerance=0)
    assert zones.labels.value_counts().to_dict() == {"Ana": 200, "Ben": 200, "Cy": 100}
    assert zones.outlines()["label"].tolist() == list(TEAM)
    assert_apart(zones.outlines().geometry)
    assert pd.crosstab(zones.hierarchy().labels(3), zones.labels).astype(bool).sum().max() == 1
    assert zones.assign([shops.geometry[0].coords[0]]).tolist() == [zones.labels[0]]
    legend = zones.plot(legend=True).get_legend()
    assert [text.get_text().split()[0].strip(":") for text in legend.get_texts()] == list(TEAM)
    assert "Cy" in zones.explore().get_root().render()


def test_capacities_need_not_be_equally_full():
    zones = scatter(500).sqp.zones(capacities=[400, 90, 60])
    assert (zones.loads <= [400, 90, 60]).all()
    assert zones.loads.sum() == 500


def test_two_loads_whose_ratio_follows_a_trend():
    xy = uniform(20_000)
    loads = np.column_stack([np.ones(len(xy)), 1 + 2 * xy[:, 0]])
    zones = squarepants.zones(xy, 12, load=loads, tolerance={0: 0.02, 1: 0.03})
    held = np.column_stack([np.bincount(zones.labels, own) for own in loads.T])
    np.testing.assert_allclose(zones.loads, held)
    assert (abs(held / held.mean(axis=0) - 1) <= [0.02, 0.03]).all()


@pytest.mark.parametrize(
    "names",
    [
        pd.array(["<b>west", "east"], "string"),
        pd.Categorical(["west", "east"], ["unused", "west", "east"]),
        pd.array([2**60 + 1, 2**60], "Int64"),
        pd.to_datetime(["2026-01-05", "2026-01-06"]),
        np.array([dt.date(2026, 1, 5), dt.date(2026, 1, 6)]),
        np.array([1, "a"], object),
    ],
    ids=["text", "categorical", "nullable", "timestamps", "dates", "mixed"],
)
def test_groups_and_names_of_any_type(names):
    shops = scatter(200)
    shops["side"] = names.take((shops.x > 50).astype(int))
    grouped = shops.sqp.zones(4, by="side")
    assert grouped.summary()["side"][grouped.labels].tolist() == shops["side"].tolist()
    named = shops.sqp.zones(current="side", max_load=200)
    assert named.labels.tolist() == named.assign(shops).tolist() == shops["side"].tolist()
    for zones in (grouped, named):
        zones.plot(legend=True).figure.canvas.draw()
    legend = [text.get_text() for text in named.plot(legend=True).get_legend().get_texts()]
    assert [str(name) in text for name, text in zip(named.names, legend, strict=True)] == [True] * 2
    for zones in (grouped, named):
        page = zones.explore(legend=True).get_root().render()
        for name in names:
            assert re.sub("<b>| .*", "", str(name)) in page


@pytest.mark.parametrize("rule", ["by", "current"])
def test_markup_in_a_name_is_shown_as_text(rule):
    shops = scatter(200)
    side = np.where(shops.x > 50, "east", "<b>Westmoor")
    page = shops.sqp.zones(2, max_load=200, **{rule: side}).explore(legend=True).get_root().render()
    assert "Westmoor" in page
    assert "<b>Westmoor" not in page


def test_counties_are_not_split():
    michigan = tracts("26").assign(county=lambda rows: rows.index.str[:5])
    zones = michigan.sqp.zones(4, load="population", together="county")
    assert zones.labels.groupby(michigan.county).nunique().max() == 1
    assert zones.deviation <= 0.02


def test_groups_by_polygons_in_another_crs_with_counts_of_their_own():
    shops = scatter(600)
    halves = gpd.GeoSeries(shapely.box([0, 30], 0, [30, 100], 100), ["west", "east"], 32631)
    zones = shops.sqp.zones({"west": 3, "east": 2}, by=halves.to_crs(4326))
    table = zones.territories(halves)
    assert table["group"].value_counts().to_dict() == {"west": 3, "east": 2}
    assert table.intersection(halves[table["group"]], align=False).area.sum() > 9999
    assert_tiling(table.geometry, shapely.box(0, 0, 100, 100))
    assert_apart(zones.outlines().geometry)
    assert len(zones.hierarchy().clusters(5)) == 5


def test_max_load_decides_each_groups_count():
    shops = scatter(600).assign(side=lambda rows: rows.x > 30)
    zones = shops.sqp.zones(max_load=100, by="side")
    due = -(-shops["side"].value_counts() // 100)
    assert zones.summary()["side"].value_counts().to_dict() == due.to_dict()


WAVE = shapely.linestrings(50 + 15 * np.sin(np.linspace(0, 9, 80)), np.linspace(-20, 120, 80))
WEST = shapely.Polygon([*WAVE.coords, (-50, 120), (-50, -20)])
BARRIERS = {
    "line": WAVE,
    "motorway": shapely.MultiLineString([WAVE.offset_curve(0.6), WAVE.offset_curve(-0.6)]),
    "river": WAVE.buffer(1),
}


@pytest.mark.parametrize("kind", BARRIERS)
@pytest.mark.parametrize("crs", [32631, 4326])
def test_zones_and_territories_end_at_a_barrier(kind, crs):
    shops, fresh = scatter(1500), scatter(2000, seed=1)
    barrier = gpd.GeoSeries([BARRIERS[kind]], crs=32631).to_crs(3857)
    zones = shops.to_crs(crs).sqp.zones(6, barriers=barrier, tolerance=0.15)
    ashore = shops[shops.distance(WAVE) > 1.1]
    is_west = ashore.within(WEST).groupby(zones.labels).unique()
    assert (is_west.map(len) == 1).all()
    tiles = zones.territories(gpd.GeoSeries([shapely.box(0, 0, 100, 100)], crs=32631)).geometry
    assert_tiling(tiles)
    assert_hold(tiles, fresh.to_crs(crs).geometry, zones.assign(fresh))
    dry = tiles.to_crs(32631).difference(WAVE.buffer(1.1))
    np.testing.assert_allclose(dry.intersection(WEST).area, dry.area * is_west.str[0], atol=1e-3)


def test_a_zone_may_pass_through_a_gap():
    wall = shapely.MultiLineString([[(3, -1), (3, 4)], [(3, 5), (3, 9)]])
    cells = squares(10, 8)
    assert cells.sqp.zones(2, barriers=wall).loads.tolist() == [40, 40]
    with pytest.raises(ValueError, match="side of the barriers"):
        cells.sqp.zones(2, barriers=shapely.LineString([(3, -1), (3, 9)]), tolerance=0.1)


@pytest.mark.parametrize("rows", [scatter(60), squares(10, 6)], ids=["points", "polygons"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shares": {"Ana": 1, "Ben": 0}}, "shares gives zone 'Ben' 0"),
        ({"shares": [1, -2]}, "shares gives zone 1 -2"),
        ({"shares": [1, np.nan]}, "shares gives zone 1 nan"),
        ({"shares": pd.Series([1, 2], ["Ana", "Ana"])}, "shares lists the zone 'Ana' more than"),
        ({"shares": [1, 2], "k": 3}, "Leave k out"),
        ({"shares": [1, 2], "k": (1, 2)}, "nested k cannot be combined with shares"),
        ({"shares": TEAM, "capacities": dict.fromkeys("abc", 60)}, "no entry for the zone 'Ana'"),
        ({"capacities": [30, 29]}, "capacities sum to 59, which is below the total load, 60"),
        ({"k": 3, "together": [7] * 30 + [None] * 30}, "rows of 7.*hold 30"),
        ({"k": 2, "together": {0: "a", 1: "a"}, "by": [0, 1] * 30}, "'a' must stay.*of by"),
        ({"k": 2, "together": {0: "a", 1: "a"}, "fixed": {0: 0, 1: 1}}, "'a' must stay.*fixed"),
        ({"k": 2, "by": [0] * 20 + [1] * 20 + [2] * 20}, "by has 3 groups"),
        ({"k": {0: 1}, "by": [0] * 30 + [1] * 30}, "no count for the group 1"),
        ({"shares": TEAM, "fixed": {5: "Di"}}, "Row 5 is fixed to 'Di'.*'Ana'"),
        ({"k": 2, "fixed": [0] * 50 + [None] * 10, "tolerance": 0.1}, "fixed to zone 0.* 50"),
        ({"k": 2, "load": ["x", "y"], "tolerance": {"z": 0.1}}, "tolerance names 'z'"),
        ({"k": 2, "by": "region"}, "by.*'region'"),
    ],
)
def test_bad_rules_are_named(rows, options, message):
    with pytest.raises(ValueError, match=message):
        rows.sqp.zones(**options)
