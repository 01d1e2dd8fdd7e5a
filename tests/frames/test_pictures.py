import html
import re

import folium
import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely

import squarepants
from gpd_squarepants import quickstart

from samples import AWKWARD, airports, frame, hyperbolic_disk, uniform


def layers(m):
    return {
        layer.layer_name: layer
        for layer in m._children.values()
        if isinstance(layer, folium.GeoJson)
    }


def test_the_quickstart_writes_a_picture_and_valid_curves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    quickstart.main()
    assert plt.imread("airports.png").std() > 0.05
    squarepants.check_pants(gpd.read_file("airports.gpkg"), quickstart.load_airports())


def test_colours_follow_depth_or_the_cut():
    tree = frame().sqp.hierarchy()
    by_depth, by_cut = (
        tree.plot(legend=True).collections[0],
        tree.plot(4, legend=True).collections[0],
    )
    assert len(by_depth.get_paths()) == 59
    assert len(np.unique(by_depth.get_edgecolors(), axis=0)) == tree.clusters()["depth"].nunique()
    assert len(np.unique(by_cut.get_edgecolors(), axis=0)) == 4


@pytest.mark.parametrize(("space", "rims"), [("polar", 1), ("native", 0)])
def test_disk_models_have_a_rim(space, rims):
    _, ax = plt.subplots()
    assert gpd.GeoSeries(shapely.points(hyperbolic_disk(20, 2))).sqp.plot(space=space, ax=ax) is ax
    assert len(ax.patches) == rims


def test_large_inputs_show_their_top_levels():
    tree = gpd.GeoSeries(shapely.points(uniform(100_000))).sqp.hierarchy()
    ax = tree.plot()
    assert 1000 < len(ax.collections[0].get_paths()) <= 4000
    assert ax.texts[0].get_text().startswith("top ")
    assert (
        500 < sum(len(layer.data["features"]) for layer in layers(tree.explore()).values()) <= 2000
    )
    assert len(tree.dendrogram().get_yticks()) == 30


def test_a_dendrogram_of_a_very_deep_tree():
    x = 1.02 ** np.arange(5000) * np.exp(np.arange(5000) / 25)
    series = gpd.GeoSeries.from_xy(x, 0 * x).set_axis([f"${i}^$" for i in range(5000)])
    assert len(series.sqp.dendrogram(max_leaves=5000).collections[0].get_paths()) == 5000 + 2 * 4999
    ax = series[:5].sqp.dendrogram(2)
    ax.figure.canvas.draw()
    assert sorted(label.get_text() for label in ax.get_yticklabels()) == list(series.index[:5])


@pytest.mark.parametrize("name", ["none", "one", "equal", "two", "horizontal"])
@pytest.mark.parametrize("crs", [None, 4326])
def test_degenerate_inputs_can_be_shown(name, crs):
    tree = gpd.GeoSeries.from_xy(*AWKWARD[name].T, crs=crs).sqp.hierarchy()
    assert len(tree.plot().collections[1].get_offsets()) == len(AWKWARD[name])
    assert len(tree.dendrogram().get_yticks()) == min(len(AWKWARD[name]), 30)
    assert "L.map(" in tree.explore().get_root().render()


def test_the_map_has_a_layer_for_each_level_in_degrees():
    gdf = frame()
    found = layers(gdf.sqp.explore(max_depth=2))
    assert list(found) == ["level 0", "level 1", "level 2", "points"]
    root = shapely.geometry.shape(found["level 0"].data["features"][0]["geometry"])
    assert gdf.to_crs(4326).within(root).all()


def test_a_region_across_the_antimeridian_stays_in_one_piece():
    (_, west), (_, east) = airports("FJ").to_crs(3460).sqp.explore(3).get_bounds()
    assert east - west < 10


def test_users_text_stays_text():
    text = "</script><img src=x onerror=alert(1)> {{ 7 * 7 }} `${1}` \\ &amp;"
    gdf = frame(4).assign(**{text: text}).set_axis([text] * 4)
    m = gdf.sqp.explore(2, aggfunc="first")
    assert "<img" not in m.get_root().render()
    for layer in layers(m).values():
        tip = layer.data["features"][0]["properties"]["tip"]
        assert set(re.findall("<[^>]*>", tip)) == {"<b>", "</b>", "<br>"}
        assert text in html.unescape(tip)


def test_a_plot_across_the_antimeridian_stays_in_one_piece():
    assert np.ptp(airports("FJ").sqp.plot().get_xlim()) < 10
