import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_hold, assert_tiling
from samples import scatter, squares, uniform

KINDS = {"points": lambda: scatter(1200), "polygons": lambda: squares(30, 20)}


def stripes(rows, names="abcd"):
    """Of equal size, from west to east."""
    return pd.Series(
        np.array(list(names))[
            rows.x.rank(method="first").astype(int).sub(1) * len(names) // len(rows)
        ],
        rows.index,
        object,
    )


def test_a_summary_of_squares_is_worked_by_hand():
    cells = squares(4, 2).assign(sales=[1, 1, 1, 1, 3, 3, 3, 3])
    plan = cells.sqp.as_zones(["a", "a", "b", "b", "a", "a", None, None], load="sales")
    a, b = plan.summary().to_dict("index").values()
    assert a == pytest.approx(
        {
            "label": "a",
            "size": 4,
            "load": 8,
            "target": 5,
            "deviation": 0.6,
            "pieces": 2,
            "area": 4,
            "perimeter": 12,
            "polsby_popper": np.pi / 9,
            "mean_distance": (2 * np.hypot(1.5, 0.5) + 6 * np.hypot(0.5, 0.5)) / 8,
            "max_distance": np.hypot(1.5, 0.5),
        }
    )
    assert (b["pieces"], b["deviation"]) == (1, pytest.approx(-0.6))
    assert plan.labels.isna().tolist() == [False] * 6 + [True] * 2


def test_an_interleaved_plan_is_measured_and_drawn_as_it_is():
    shops = scatter(300).assign(rep=[*"abc"] * 99 + [None] * 3)
    plan = shops.sqp.as_zones("rep")
    assert plan.labels[:297].tolist() == shops.rep[:297].tolist()
    assert plan.summary()["pieces"].min() > 5
    assert_hold(plan.territories().geometry, shops.geometry[:297], [0, 1, 2] * 99)
    assert plan.plot().collections
    assert plan.explore().get_root().render()
    with pytest.raises(ValueError, match="labels gives no row a zone"):
        shops.sqp.as_zones([None] * 300)


@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_that_meets_the_rules_is_unchanged(kind):
    rows = KINDS[kind]()
    zones = rows.sqp.zones(current=stripes(rows))
    assert zones.labels.tolist() == stripes(rows).tolist()
    assert zones.moves.empty


@pytest.mark.parametrize("kind", KINDS)
def test_little_more_moves_than_must(kind):
    rows = KINDS[kind]()
    today = stripes(rows, "ab")
    rows["work"] = np.where(today == "a", 1.0, 1.5)
    zones = rows.sqp.zones(load="work", current=today, tolerance=0.02)
    must = rows.work[today == "b"].sum() - 1.02 * rows.work.sum() / 2
    moves, changed = zones.moves, zones.labels != today
    assert must <= moves["load"].sum() <= 1.3 * must
    assert moves.index.equals(rows.index[changed])
    assert moves["before"].tolist() == today[changed].tolist()
    assert moves["after"].tolist() == zones.labels[changed].tolist()
    assert zones.summary()["gained"]["a"] == moves["load"][moves["after"] == "a"].sum()
    assert zones.summary()["lost"]["b"] == moves["load"][moves["before"] == "b"].sum()
    assert_tiling(zones.territories().geometry)
    page = zones.explore()
    (rings,) = (own for own in page._children.values() if getattr(own, "layer_name", "") == "moved")
    assert [feature["properties"]["tip"] for feature in rings.data["features"]] == [
        f"<b>row</b> {row}<br><b>moved from</b> {today[row]}<br><b>to</b> {zones.labels[row]}"
        for row in rows.index[changed]
    ]
    assert "moved from" in page.get_root().render()
    assert len(zones.plot().collections) > len(rows.sqp.as_zones(today).plot().collections)


@pytest.mark.parametrize("kind", KINDS)
def test_new_rows_get_a_zone_and_are_no_moves(kind):
    rows = KINDS[kind]()
    zones = rows.sqp.zones(current=stripes(rows).mask(rows.index % 17 == 0), tolerance=0.05)
    assert zones.labels.notna().all()
    assert zones.moves.empty


@pytest.mark.parametrize("kind", KINDS)
def test_zones_are_added_and_dropped(kind):
    rows = KINDS[kind]()
    today = rows.sqp.zones(shares=dict.fromkeys("abcdef", 1)).labels
    more = rows.sqp.zones(7, current=today)
    fewer = rows.sqp.zones(shares=dict.fromkeys("abcde", 1), current=today)
    assert more.names == [*"abcdef", "new 1"]
    assert (fewer.moves["before"] == "f").sum() == (today == "f").sum()
    for zones in (more, fewer):
        assert zones.deviation <= 0.02
        assert len(zones.moves) <= 2 * len(rows) / 6
    with pytest.raises(ValueError, match="To drop zones, name those that stay"):
        rows.sqp.zones(5, current=today)


def test_a_stray_piece_is_mended_and_counts_as_a_move():
    G = nx.grid_2d_graph(10, 10)
    west = {node for node in G if node[0] < 5}
    today = [west - {(1, 1)}, set(G) - west | {(1, 1)}]
    assert nx.balanced_districts(G, current=today) == [west, set(G) - west]
    cells = squares(10, 10)
    moves = cells.sqp.zones(current=stripes(cells, "ab").mask(cells.index == 11, "b")).moves
    assert moves[["before", "after"]].to_dict("index") == {11: {"before": "b", "after": "a"}}


def test_no_zone_leaps_over_a_bay():
    """Three arms of a U. The full tip can pass its surplus only down its own arm."""
    xy = uniform(6000) * 100
    xy = xy[~shapely.contains_xy(shapely.box(20, 20, 80, 101), *xy.T)]
    today = np.where(xy[:, 1] < 35, 1, 2 * (xy[:, 0] > 50))
    zones = squarepants.zones(xy, load=np.where(today == 0, 2, 1), current=today)
    assert not (zones.labels[today == 0] == 2).any()


@pytest.mark.parametrize(
    "options",
    [
        {"k": 3},
        {"k": (2, 4)},
        {"k": 4, "by": "side"},
        {"k": 3, "load": ["x", "y"], "tolerance": 0.2},
    ],
)
def test_every_kind_has_a_summary_with_true_areas(options):
    shops = scatter(400).assign(side=lambda rows: rows.x > 50)
    zones = shops.to_crs(4326).sqp.zones(**options)
    table, tiles = zones.summary(), gpd.GeoSeries(zones.territories().geometry)
    np.testing.assert_allclose(table["area"], tiles.to_crs("+proj=cea +ellps=WGS84").area, 1e-4)
    np.testing.assert_allclose(table["perimeter"], tiles.to_crs(32631).length, 3e-3)
    assert table["size"].sum() == 400
