import html
import re
import subprocess
import sys

import folium
import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_hex

import squarepants
from gpd_squarepants import quickstart
from squarepants._adapter_api import Appearance, Scene, plot_scene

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
    assert 100 < len(ax.collections[0].get_paths()) < 500
    assert 1000 < len(tree.plot(figsize=(40, 40)).collections[0].get_paths()) <= 4000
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


@pytest.mark.parametrize("k", [12, 20, 150])
@pytest.mark.parametrize("cmap", [None, "viridis", "Set2", ["red", "blue"]])
def test_neighbours_and_legend_entries_differ_in_colour(k, cmap):
    gdf = frame(600)
    zones, tree = gdf.sqp.zones(k, effort="low"), gdf.sqp.hierarchy(effort="low")
    for ax, tiles in (
        (zones.plot(cmap=cmap, legend=True), zones.territories()),
        (tree.plot(k, cmap=cmap, legend=True), tree.clusters(k).buffer(5)),
    ):
        colours = np.array(list(map(to_hex, ax.collections[0].get_edgecolors())))
        a, b = tiles.sindex.query(tiles.geometry, "intersects")
        assert (colours[a] != colours[b])[a != b].all()
        entries = [to_hex(patch.get_facecolor()) for patch in ax.get_legend().get_patches()]
        assert len(set(entries)) == len(entries) == min(k, 20)


def test_captions_step_aside_within_their_zones():
    strips = gpd.GeoSeries([shapely.box(x, 0, x + 1, 100) for x in range(3)])
    zones = strips.sqp.zones(3, load=[1000, 1001, 1002])
    texts = zones.plot().texts
    boxes = [text.get_window_extent() for text in texts]
    assert all(text.get_visible() for text in texts)
    assert [box.count_overlaps(boxes) for box in boxes] == [1, 1, 1]
    spots = shapely.points([text.get_position() for text in texts])
    assert shapely.intersects(zones.territories().geometry.to_numpy(), spots).all()


def test_pictures_of_zones_show_their_loads():
    zones = frame().sqp.zones(3, load="people")
    wanted = [f"{load:.0f}" for load in zones.loads]
    assert [text.get_text() for text in zones.plot().texts] == wanted
    assert len(zones.plot(outlines=True, annotate=False).texts) == 0
    features = layers(zones.explore())["zones"].data["features"]
    assert [feature["properties"]["tip"].rpartition(" ")[2] for feature in features] == wanted


def test_points_on_the_map_take_their_zones_colour_and_shrink_in_number():
    few, many = (layers(frame(n).sqp.explore(4))["points"] for n in (40, 3000))
    assert len({point["properties"]["style"]["fillColor"] for point in many.data["features"]}) == 4
    assert many.marker.options["radius"] < few.marker.options["radius"] / 2


def test_a_plot_across_the_pacific_is_centred_and_has_no_false_border():
    ax = gpd.GeoSeries.from_xy([145, -157, -120, -66], [13, 21, 37, 18], crs=4326).sqp.plot(2)
    assert np.ptp(ax.get_xlim()) < 220
    for path in ax.collections[0].get_paths():
        assert (path.codes == path.MOVETO).sum() == 1


def test_on_the_callers_own_map_nothing_shifts_and_no_border_runs_along_its_edge():
    gdf = airports("FJ")
    ax = gdf.sqp.plot(1, ax=gdf.plot())
    assert ax.collections[1].get_edgecolors()[0, 3] == 0
    for line in ax.lines:
        assert (abs(line.get_xdata()[1:-1]) < 180 - 1e-6).all()
    for crs in (4326, 3460):
        found = layers(gdf.to_crs(crs).sqp.explore(1, m=folium.Map()))
        border, fill = (
            shapely.geometry.shape(f["geometry"]) for f in found["clusters"].data["features"]
        )
        assert gdf.within(fill).all()
        assert border.length < fill.length - 1


def test_the_moon_is_drawn_on_a_blank_plane():
    moon = gpd.GeoSeries.from_xy([0, 9, 5], [0, 0, 7], crs="+proj=longlat +R=1737400")
    assert moon.sqp.explore(2).crs == "Simple"


@pytest.mark.parametrize(
    "draw",
    [lambda gdf, **o: gdf.sqp.explore(2, **o), lambda gdf, **o: gdf.sqp.zones(2).explore(**o)],
)
def test_the_options_of_geopandas(draw):
    text = "</script><img src=x> {{ 7 * 7 }}"
    m = draw(
        frame(),
        tiles="https://example.org/{z}/{x}/{y}.png",
        attr=f'&copy; <a href="https://example.org">Maps</a> {text}',
        name=text,
        tooltip=1,
        popup=["name"],
        legend=True,
        cmap=["red", "blue"],
        alpha=0.7,
        style_kwds={"weight": 4, "dashArray": text},
    )
    assert "<img" not in m.get_root().render()
    assert "example.org" in m.get_root().render()
    zones, points = (layer.data["features"] for layer in layers(m).values())
    style = zones[1]["properties"]["style"]
    assert (style["color"], style["weight"], style["fillOpacity"]) == ("#0000ff", 4, 0.7)
    assert "place" in points[0]["properties"]["popup"]
    assert "people" in points[0]["properties"]["tip"]
    assert "place" not in points[0]["properties"]["tip"]


def test_one_colour_and_alpha():
    fills = frame().sqp.plot(3, color="red", alpha=0.5).collections[0].get_facecolors()
    assert fills.tolist() == [[1, 0, 0, 0.5]] * 3


def test_a_series_of_colours_is_a_colormap_and_a_number_is_not():
    tree = frame().sqp.hierarchy()
    edges = tree.plot(2, cmap=pd.Series(["red", "blue"])).collections[0].get_edgecolors()
    assert [to_hex(edge) for edge in edges] == ["#ff0000", "#0000ff"]
    with pytest.raises(TypeError, match="cmap must be a colormap, its name, or a list"):
        tree.plot(2, cmap=5)


def test_the_engine_draws_plain_arrays():
    squares = np.array([shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1)])
    points = np.array([[0.5, 0.5], [2.5, 0.5], [5.0, 0.5]])
    scene = Scene(squares, np.zeros(2, np.int64), points, np.array([0, 1, -1]), names=["a", "b"])
    ax = plot_scene(scene, Appearance(legend=True, annotate=True))
    assert [text.get_text() for text in ax.texts] == ["a", "b"]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]
    assert len(np.unique(ax.collections[1].get_facecolors(), axis=0)) == 3


def test_importing_the_adapters_leaves_matplotlib_and_folium_alone():
    script = (
        "import sys, gpd_squarepants, nx_squarepants, squarepants._adapter_api;"
        "print(sorted({'matplotlib', 'folium'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize("picture", ["plot", "dendrogram"])
def test_without_matplotlib_the_error_gives_the_command(picture, monkeypatch):
    tree = frame().sqp.hierarchy()
    for name in [name for name in sys.modules if name.partition(".")[0] == "matplotlib"]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=r'pip install "squarepants\[plot\]"'):
        getattr(tree, picture)(3)
