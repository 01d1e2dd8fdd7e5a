"""Which outlines a map of a hierarchy shows, how round they are, and what is written on them."""

import io
import pickle

import folium
import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex

import gpd_squarepants  # noqa: F401
import squarepants
from squarepants._adapter_api import Appearance, Levels

from samples import airports, frame, uniform


def polygons(collection):
    return np.array([shapely.Polygon(path.vertices) for path in collection.get_paths()])


def shown(ax):
    return [text for text in ax.texts if text.get_visible()]


def assert_no_text_collides(ax):
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in shown(ax)]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


def layer_names(m):
    kinds = folium.GeoJson | folium.FeatureGroup
    return [layer.layer_name for layer in m._children.values() if isinstance(layer, kinds)]


@pytest.fixture(scope="module")
def tree():
    return gpd.GeoSeries(shapely.points(uniform(3000))).sqp.hierarchy(effort="low")


@pytest.fixture(scope="module")
def countries():
    gdf = frame(400)
    x, y = (gdf.get_coordinates().rank(pct=True).to_numpy() * 0.999).T
    return gdf.assign(
        country=np.array(["West", "Middle", "East"])[(3 * x).astype(int)],
        part=np.array(["south", "north"])[(2 * y).astype(int)],
    )


def test_a_larger_figure_shows_more_outlines_and_the_note_counts_them(tree):
    counts = []
    for inches in (3, 8, 20):
        ax = tree.plot(figsize=(inches, inches))
        counts.append(len(ax.collections[0].get_paths()))
        assert ax.texts[0].get_text().endswith(f"{counts[-1]:,} of 2,999 outlines")
    assert 3 * counts[0] < counts[1] < counts[2] / 3


def test_the_detail_goes_by_the_size_of_the_axes_and_not_by_their_pixels(tree):
    def count(ax):
        return len(tree.plot(ax=ax).collections[0].get_paths())

    coarse, fine = (plt.subplots(figsize=(8, 8), dpi=dpi)[1] for dpi in (50, 300))
    whole = len(tree.plot().collections[0].get_paths())
    assert count(coarse) == count(fine) == whole
    assert count(plt.subplots(3, 3, figsize=(8, 8))[1][0, 0]) < whole / 4


def test_limits_that_are_set_beforehand_bring_out_the_detail_within_them(tree):
    window = shapely.box(0.4, 0.4, 0.5, 0.5)
    _, ax = plt.subplots()
    ax.set(xlim=(0.4, 0.5), ylim=(0.4, 0.5))
    drawn = polygons(tree.plot(ax=ax).collections[0])
    assert shapely.within(drawn, window).sum() == tree.clusters().within(window).sum() > 5


def test_a_depth_or_a_colour_for_each_outline_draws_them_all(tree):
    for ax in (tree.plot(max_depth=99), tree.plot(color=["red"] * 2999)):
        assert len(ax.collections[0].get_paths()) == 2999
        assert not ax.texts


def test_a_chain_of_clusters_is_cut_short():
    xy = uniform(400)
    chain = [[0, 1], *([400 + i, i + 2] for i in range(398))]
    xy = xy[np.argsort(np.hypot(*(xy - 0.5).T))]
    ax = gpd.GeoSeries(shapely.points(xy)).sqp.as_hierarchy(np.array(chain)).plot()
    assert 1 < len(ax.collections[0].get_paths()) < 100


@pytest.mark.parametrize("k", [None, 1, 2])
def test_corners_are_round(k):
    five = gpd.GeoSeries.from_xy([0, 1, 4, 5, 3], [0, 1, 0, 2, 4])
    ax = five.sqp.plot(k)
    for outline in polygons(ax.collections[0]):
        hull = shapely.multipoints(five[five.within(outline)]).convex_hull
        radius = shapely.distance(shapely.points(outline.exterior.coords), hull).max()
        sag = radius - outline.exterior.distance(hull)
        assert sag < np.ptp(ax.get_xlim()) / 10_000


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("padding", [0, 1e-9, None, 3])
@pytest.mark.parametrize("space", ["euclidean", "lonlat"])
def test_round_outlines_are_still_nested_and_apart(seed, padding, space):
    rng = np.random.default_rng(seed)
    xy = rng.normal(size=(3 + 4 * seed**2, 2)) ** (1 + 2 * (seed % 2)) / 2
    xy = np.unique(xy.round(1), axis=0) if seed % 4 == 2 else xy
    tree = squarepants.cluster(xy, space=space, effort="low")._tree
    outlines = tree.outlines(Appearance.outline_style(padding))
    squarepants.check_pants(outlines.curves(outlines.select(Levels())), xy)


def test_a_plot_leaves_the_curves_as_they_were():
    tree = frame().sqp.hierarchy()
    before = tree.pants().to_wkb()
    tree.plot()
    assert tree.pants().to_wkb().equals(before)


def test_annotate_writes_the_sizes(tree):
    assert not tree.plot(5).texts
    sizes = [f"{size:,}" for size in tree.clusters(5)["size"]]
    assert [text.get_text() for text in shown(tree.plot(5, annotate=True))] == sizes
    ax = tree.plot(max_depth=2, annotate=True)
    assert_no_text_collides(ax)
    table = tree.clusters(max_depth=2)
    for text, row in zip(ax.texts, table.itertuples(), strict=True):
        place = shapely.Point(text.get_position())
        assert text.get_text() == f"{row.size:,}"
        assert (
            row.geometry.contains(place)
            if row.depth == 2
            else row.geometry.exterior.distance(place) < 1e-3
        )
    assert "names" in layer_names(tree.explore(max_depth=2, annotate=True))


def test_captions_stay_apart_when_the_figure_changes(tree):
    ax = tree.plot(150, annotate=True, legend=True)
    assert_no_text_collides(ax)
    at_first = len(shown(ax))
    tree.plot(7, annotate=True, ax=ax)
    assert_no_text_collides(ax)
    ax.figure.set_size_inches(5, 4)
    assert_no_text_collides(ax)
    assert 0 < len(shown(ax)) < at_first
    pickle.loads(pickle.dumps(ax.figure)).savefig(io.BytesIO(), format="pdf")


def test_groups_are_drawn_with_their_names(countries):
    ax = countries.sqp.plot(groups="country")
    table = countries.sqp.outlines("country")
    assert shapely.equals(polygons(ax.collections[0]), table.geometry.to_numpy()).all()
    assert [text.get_text() for text in shown(ax)] == table["country"].tolist()
    assert table.contains(
        gpd.GeoSeries(shapely.points([t.get_position() for t in ax.texts]), crs=table.crs)
    ).all()
    assert not countries.sqp.plot(groups="country", annotate=False).texts
    assert layer_names(countries.sqp.explore(groups="country")) == ["groups", "points", "names"]


def test_nested_groups_show_both_levels(countries):
    levels = ["country", "part"]
    ax = countries.sqp.plot(groups=levels, color={"West": "red", "East": "blue"})
    assert_no_text_collides(ax)
    names = sorted(text.get_text() for text in shown(ax))
    assert names == ["East", "Middle", "West", *["north"] * 3, *["south"] * 3]
    fine, _, coarse = ax.collections
    assert shapely.contains(polygons(coarse).repeat(2), polygons(fine)).all()
    assert fine.get_edgecolors()[[0, 1, 4, 5], :3].argmax(axis=1).tolist() == [2, 2, 0, 0]
    assert layer_names(countries.sqp.explore(groups=levels))[:2] == ["groups", "level 0"]
    for color, reds in (({"north": "red"}, [0, 2, 4]), ({("West", "south"): "red"}, [5])):
        edges = countries.sqp.plot(groups=levels, color=color).collections[0].get_edgecolors()
        assert [i for i, edge in enumerate(edges) if to_hex(edge) == "#ff0000"] == reds


def test_a_cut_or_a_depth_draws_the_hierarchy_and_names_its_groups(countries):
    tree = countries.sqp.hierarchy(groups="country")
    ax = tree.plot(3, annotate=True, color={"West": "red"})
    colours = dict(
        zip((t.get_text() for t in ax.texts), ax.collections[0].get_edgecolors(), strict=True)
    )
    assert sorted(colours) == ["East", "Middle", "West"]
    assert to_hex(colours["West"]) == "#ff0000"
    assert {"400", "West"} < {
        text.get_text() for text in tree.plot(max_depth=2, annotate=True).texts
    }


@pytest.mark.parametrize("missing", [["country"], ["part"]])
@pytest.mark.parametrize("share", [0.3, 1])
def test_rows_may_lack_a_group(countries, missing, share):
    gdf = countries.copy()
    gdf.loc[gdf.index[: int(share * len(gdf))], missing] = None
    ax = gdf.sqp.plot(groups=["country", "part"], legend=True)
    assert len(ax.collections[1].get_offsets()) == len(gdf)
    assert "L.map(" in gdf.sqp.explore(groups=["country", "part"], legend=True).get_root().render()


def test_a_small_group_has_its_name_beside_it():
    xy = np.concatenate([uniform(200), 1.2 + uniform(20) / 100, [(2, 2), (2, 1.6)]])
    groups = ["large"] * 200 + ["small"] * 20 + ["far"] * 2
    ax = gpd.GeoSeries(shapely.points(xy)).sqp.plot(groups=groups)
    (name,) = (text for text in shown(ax) if text.get_text() == "small")
    assert not name.get_window_extent().count_contains(ax.transData.transform(xy))
    assert np.hypot(*np.subtract(name.get_position(), 1.205)) < 0.15


def test_groups_across_the_antimeridian_stay_in_one_piece():
    gdf = airports("FJ")
    levels = [np.zeros(len(gdf), int), (gdf.geometry.y > -17.5).to_numpy()]
    assert np.ptp(gdf.sqp.plot(groups=levels).get_xlim()) < 10
    (_, west), (_, east) = gdf.sqp.explore(groups=levels).get_bounds()
    assert east - west < 10
