"""Zoom levels, judged by Shapely and by PROJ's Web Mercator."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

import gpd_squarepants  # noqa: F401
from gpd_squarepants import _zooms

WORLD = 2 * np.pi * 6378137


def towns(count, centre=(10, 50), seed=0):
    """Towns of many sizes. Some rows coincide."""
    random = np.random.default_rng(seed)
    town = random.integers(12, size=count)
    spread = 10 ** random.uniform(-3, 0, (12, 1))
    xy = random.normal(centre, 4, (12, 2))[town] + random.normal(size=(count, 2)) * spread[town]
    xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
    xy[:5], town[:5] = xy[5:10], town[5:10]
    columns = {"town": town, "people": random.integers(100, size=count)}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*xy.T), crs=4326)


def shown_at(table, zoom):
    return table[(table["min_zoom"] <= zoom) & (zoom <= table["max_zoom"])]


def in_pixels(points, zoom):
    metres = shapely.get_coordinates(points.to_crs(3857))
    return (metres / WORLD % 1) * 256 * 2**zoom


def check_levels(frame, table, zooms, radius=40):
    assert table.crs == frame.crs
    assert table.index.is_unique
    assert table.is_valid.all()
    for zoom in zooms:
        shown, width = shown_at(table, zoom), 256 * 2**zoom
        rows, owners = shown.sindex.query(frame.geometry, "intersects", sort=True)
        assert rows.tolist() == list(range(len(frame)))
        assert np.bincount(owners).tolist() == shown["size"].tolist()
        first, second = shown.sindex.query(shown.geometry, "intersects")
        assert (first == second).all()

        markers = in_pixels(gpd.GeoSeries.from_xy(shown["lon"], shown["lat"], crs=4326), zoom)
        steps = (in_pixels(frame.geometry, zoom) - markers[owners] + width / 2) % width - width / 2
        assert np.hypot(*steps.T).max() <= 2.5 * radius

        new = shown[shown["min_zoom"] == zoom]
        if zoom == zooms[0]:
            assert (new["parent"] == -1).all()
        else:
            parents = shown_at(table, zoom - 1).loc[new["parent"]]
            assert parents.covers(new, align=False).all()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "paper"},
        {"shape": "box"},
        {"method": "natural"},
        {"objective": "mst"},
        {"groups": "town"},
    ],
    ids=str,
)
@pytest.mark.parametrize("centre", [(10, 50), (180, -20)])
def test_each_level_holds_every_row_once_and_lies_in_the_one_before(options, centre):
    frame = towns(400, centre)
    check_levels(frame, frame.sqp.zooms(**options), range(17))


@pytest.mark.parametrize("crs", [3857, 3035])
def test_a_projected_frame_keeps_its_crs_and_gets_no_warning(crs):
    frame = towns(300, seed=1).to_crs(crs)
    check_levels(frame, frame.sqp.zooms(4, 12, radius=60), range(4, 13), radius=60)


@pytest.mark.parametrize("count", [1, 2])
def test_very_few_rows(count):
    frame = towns(20).iloc[-count:]
    check_levels(frame, frame.sqp.zooms(), range(17))


def test_no_rows():
    frame = towns(20).iloc[:0]
    assert len(frame.sqp.zooms()) == 0
    assert '"clusters":[]' in frame.sqp.explore(zooms=True).get_root().render()


@pytest.mark.parametrize("method", ["refined", "natural"])
@pytest.mark.parametrize("seed", range(3))
def test_markers_leave_each_other_room(method, seed):
    table = towns(3000, seed=seed).sqp.zooms(method=method)
    for zoom in range(17):
        shown = shown_at(table, zoom)
        markers = in_pixels(gpd.GeoSeries.from_xy(shown["lon"], shown["lat"], crs=4326), zoom)
        nearest = KDTree(markers).query(markers, 2)[0][:, 1]
        assert (nearest < 20).mean() < 0.01


def test_summaries_add_up_at_every_zoom():
    frame = towns(300)
    frame.loc[20, "geometry"] = None
    with pytest.warns(UserWarning, match="1 of 300 rows"):
        table = frame.sqp.zooms(aggfunc={"people": "sum"})
    for zoom in (0, 7, 16):
        shown = shown_at(table, zoom)
        joined = shown[["geometry"]].sjoin(frame)
        expected = joined.groupby("cluster")["people"].sum()
        assert shown["people"].to_dict() == expected.to_dict()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda frame: frame.set_crs(None, allow_override=True).sqp.zooms(), "set_crs"),
        (lambda frame: frame.sqp.zooms(5, 4), "max_zoom"),
        (lambda frame: frame.sqp.zooms(radius=0), "radius"),
        (lambda frame: frame.sqp.explore(3, zooms=True), "Leave out k"),
    ],
)
def test_bad_input_is_refused(call, words):
    frame = towns(20).to_crs(3035)
    with pytest.raises(ValueError, match=words):
        call(frame)


def page_of(frame, **options):
    page = frame.sqp.explore(zooms=True, **options).get_root().render()
    return page, json.JSONDecoder().raw_decode(page, page.index('{"clusters":'))[0]


def test_the_page_holds_every_row_at_every_zoom():
    frame = towns(200).assign(name="</script>{{ 1 + 1 }}")
    page, data = page_of(frame, popup=True, legend=True, color="red")
    assert "left out" not in page
    assert "</script>{{" not in page
    assert {cluster["colour"] for cluster in data["clusters"]} == {"#ff0000"}
    for zoom in range(data["deepest"] + 1):
        sizes = [each["size"] for each in data["clusters"] if each["first"] <= zoom <= each["last"]]
        assert sum(sizes) == len(frame)


def test_a_large_page_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(_zooms, "_MOST_EXPLORED", 100)
    frame = towns(500)
    page, data = page_of(frame)
    assert len(data["clusters"]) <= 100
    left_out = len(frame.sqp.zooms(0, 18)) - len(data["clusters"])
    assert f"down to zoom {data['deepest']}; {left_out} finer ones are left out" in page
