"""The colours of zones: by name, from a plan to its successor, and at two levels."""

import folium
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import TABLEAU_COLORS, rgb_to_hsv, to_hex

import gpd_squarepants  # noqa: F401

from samples import frame

QUICK = {"effort": "low", "tolerance": 0.3}


def colours_of(zones, **options):
    """By name. Neighbours must differ."""
    ax = zones.plot(annotate=False, **options)
    colours = np.array([to_hex(edge) for edge in ax.collections[0].get_edgecolors()])
    tiles = zones.territories()
    a, b = tiles.sindex.query(tiles.geometry, "intersects")
    assert "color" in options or (colours[a] != colours[b])[a != b].all()
    return dict(zip(tiles["label"], colours.tolist(), strict=True))


def named_zones(gdf, names):
    labels = gdf.sqp.zones(len(names), effort="low").labels
    return gdf.sqp.as_zones(labels.map(dict(enumerate(names))))


@pytest.mark.parametrize("k", [4, 10, 20, 45])
@pytest.mark.parametrize("name", [int, "zone {}".format])
@pytest.mark.parametrize("cmap", [None, "Set2", "viridis"])
def test_a_zone_keeps_its_colour_in_a_successor(k, name, cmap):
    gdf, names = frame(600), [name(i) for i in range(k)]
    plan = named_zones(gdf, names)
    before = colours_of(plan, cmap=cmap)
    for change in ({"k": k + 1}, {"shares": dict.fromkeys(names[:0:-1], 1)}):
        successor = gdf.sqp.zones(current=plan.labels, **change, **QUICK)
        after = colours_of(successor, cmap=cmap)
        tiles = successor.territories().set_index("label").geometry
        for zone in before.keys() & after.keys():
            if after[zone] != before[zone]:
                rivals = [other for other in after if after[other] == before[zone]]
                assert k > 20
                assert tiles[rivals].distance(tiles[zone]).min() < np.sqrt(tiles.area.max())


@pytest.mark.parametrize("names", [[0, 1, 2, 3], ["North", "South", "East", "West"]])
def test_colours_last_through_a_series_of_plans(names):
    gdf = frame(300)
    plan = named_zones(gdf, names)
    colours = colours_of(plan)
    for k in range(5, 13):
        plan = gdf.sqp.zones(k, current=plan.labels, **QUICK)
        before, colours = colours, colours_of(plan)
        assert before.items() < colours.items()


@pytest.mark.parametrize("names", [["Ana", "Ben", "Cy", "Di"], list("ABCDEFGHIJ")])
def test_a_few_named_zones_take_the_most_distinct_colours(names):
    colours = set(colours_of(named_zones(frame(), names)).values())
    assert len(colours) == len(names)
    assert colours <= set(TABLEAU_COLORS.values())


def test_a_list_of_colours_is_dealt_out_in_label_order():
    zones = frame().sqp.zones(shares={"b": 1, "a": 1})
    assert colours_of(zones, cmap=["red", "blue"]) == {"b": "#ff0000", "a": "#0000ff"}


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_mappings_and_series_go_by_name(kind):
    zones = named_zones(frame(), ["East", "North", "West"])
    color = kind({"West": "blue", "Gone": "black", "North": (1, 0, 0), "East": "#00ff00"})
    wanted = {"East": "#00ff00", "North": "#ff0000", "West": "#0000ff"}
    assert colours_of(zones, color=color) == wanted
    (layer, *_) = (
        c for c in zones.explore(color=color)._children.values() if isinstance(c, folium.GeoJson)
    )
    assert [f["properties"]["style"]["color"] for f in layer.data["features"]] == [*wanted.values()]
    assert set(colours_of(zones, color=kind({"West": "red"})).values()) == {"#ff0000", "#b2b2b2"}


def test_colours_whose_names_do_not_fit():
    zones = named_zones(frame(), ["East", "West"])
    with pytest.raises(ValueError, match=r"has 0, 1, and none for 'East', 'West'.*give a list"):
        zones.plot(color=pd.Series(["red", "blue"]))
    with pytest.warns(UserWarning, match="has 'Wset', and none for 'West', which are grey"):
        zones.plot(color={"East": "red", "Wset": "blue"})
    with pytest.raises(ValueError, match="gives 'East' the value 'rde', which is no colour"):
        zones.plot(color={"East": "rde"})
    with pytest.raises(ValueError, match="gives 'East' two colours"):
        zones.plot(color=pd.Series(["red", "blue"], ["East", "East"]))


def test_a_cut_is_coloured_by_label_or_by_a_column_of_its_table():
    tree = frame().sqp.hierarchy()
    wanted = ["#ff0000", "#00ff00", "#0000ff"]
    column = tree.clusters(3).assign(colour=wanted)["colour"]
    for color in (column[::-1], pd.Series(wanted)[::-1]):
        assert (
            list(map(to_hex, tree.plot(3, color=color).collections[0].get_edgecolors())) == wanted
        )


def test_the_legend_keeps_names_that_start_with_an_underscore():
    ax = named_zones(frame(), ["_spare", "main"]).plot(legend=True)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_spare: 30", "main: 30"]
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().x1 <= ax.figure.bbox.x1


@pytest.mark.parametrize("k", [(3, 12), (2, 60), (2, 4, 16)])
@pytest.mark.parametrize("outlines", [False, True])
def test_two_levels_show_regions_and_zones(k, outlines):
    zones = frame(600).sqp.zones(k, effort="low")
    ax = zones.plot(outlines=outlines, legend=True)
    own, regions = ax.collections[0], ax.collections[-1]
    hues = rgb_to_hsv(own.get_edgecolors()[:, :3])[:, 0].reshape(k[0], -1)
    assert np.allclose(hues, hues[:, :1])
    assert len(np.unique(hues[:, 0])) == k[0]
    assert regions.get_linewidths()[0] > 2 * own.get_linewidths()[0]
    fine, coarse = (
        np.array([shapely.Polygon(p.vertices) for p in c.get_paths()]) for c in (own, regions)
    )
    assert shapely.covers(shapely.buffer(coarse, 1e-6).repeat(k[-1] // k[0]), fine).all()
    assert shapely.intersection(coarse[0], coarse[1]).area < 1e-9 * coarse[0].area
    assert "region 1" in [text.get_text() for text in ax.texts if text.get_visible()]
    assert ax.get_legend().get_texts()[0].get_text().startswith("region 0: ")
    assert len(colours_of(zones)) == k[-1]
    layers = {
        c.layer_name: c for c in zones.explore()._children.values() if isinstance(c, folium.GeoJson)
    }
    assert [len(layers[name].data["features"]) for name in ("regions", "zones")] == [k[0], k[-1]]


def test_the_groups_of_by_get_borders_and_names():
    gdf = frame(200)
    side = np.where(gdf.geometry.x < gdf.geometry.x.median(), "left", "right")
    ax = gdf.sqp.zones(6, by=side).plot()
    assert len(ax.collections[-1].get_paths()) == 2
    assert {"left", "right"} < {text.get_text() for text in ax.texts if text.get_visible()}
