"""Limits that can be met are, and what is said of the others is true."""

import os
import re
import subprocess
import sys

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

import gpd_squarepants  # noqa: F401

from samples import counties, squares

HEARTLAND = "01 05 13 18 19 20 21 22 27 28 29 31 37 38 39 40 45 46 47 51 54 55"


def test_a_tolerance_that_the_default_call_beats_is_met():
    state = counties("45")
    reached = state.sqp.zones(10, load="population", tolerance=0.04).deviation
    with pytest.warns(UserWarning, match="differ"):
        default = state.sqp.zones(10, load="population").deviation
    assert default < 0.03
    assert reached <= 0.04
    assert state.sqp.zones(10, load="population", tolerance=0.03).deviation <= 0.03


@pytest.mark.parametrize("tolerance", [0.03, 0.05])
def test_the_few_districts_that_miss_are_mended(tolerance):
    states = counties(tuple(HEARTLAND.split()))
    assert states.sqp.zones(60, load="population", tolerance=tolerance).deviation <= tolerance


def test_the_warning_blames_the_heaviest_zone():
    states = counties().set_index("geoid")
    states = states[~states.index.str.startswith(("02", "15", "72"))]
    with pytest.warns(UserWarning, match="polygon '06037'") as caught:
        zones = states.sqp.zones(60, load="population", effort="low")
    assert f"holds {zones.loads.max():,.0f}" in str(caught[0].message)


@pytest.mark.filterwarnings("ignore:.*link across")
def test_a_checkerboard_is_not_blamed_for_a_load_that_no_zone_has(recwarn):
    board = squares(8, 8).query("(x + y) % 2 == 0")
    zones = board.sqp.zones(4, contiguous=True)
    claimed = {int(n) for w in recwarn for n in re.findall(r"holds (\d+)", str(w.message))}
    assert claimed <= {1, *zones.loads}
    assert zones.loads.tolist() == [8] * 4


def two_rows():
    x = np.array([*range(4), *range(5000, 5006)])
    return gpd.GeoSeries(shapely.box(x, 0, x + 1, 1), crs=27700)


def test_separate_areas_can_have_zones_of_their_own():
    zones = two_rows().sqp.zones(max_load=5, allow_disconnected=True)
    assert zones.territories().geom_type.tolist() == ["Polygon"] * 3


def test_a_long_link_is_avoided_or_else_reported():
    assert set(two_rows().sqp.zones(5).territories().geom_type) == {"Polygon"}
    with pytest.warns(UserWarning, match=r"4,996 m from polygon.*allow_disconnected=True"):
        assert two_rows().sqp.zones(2).loads.tolist() == [5, 5]


@pytest.mark.parametrize("dear", [1e3, 1e308])
def test_huge_prices_do_not_overflow(dear):
    G = nx.grid_2d_graph(20, 20)
    for a, b, data in G.edges(data=True):
        data["price"] = 1 if {9, 10} in ({a[0], b[0]}, {a[1], b[1]}) else dear
    districts = nx.balanced_districts(G, 4, cut_weight="price")
    assert sum(nx.cut_size(G, own) for own in districts) == 2 * 40


_ON_A_VIEW = """
import geopandas as gpd, gpd_squarepants, networkx as nx
G = nx.relabel_nodes(nx.grid_2d_graph(30, 30), lambda xy: "%d %d" % xy)
nodes = [f"{x} {y}" for x in range(9) for y in range(11)]
frame = gpd.GeoSeries.from_xy(*zip(*(map(int, node.split()) for node in nodes))).set_axis(nodes)
print(frame.sqp.zones(5, graph=G, effort="low").labels.tolist())
print([sorted(own) for own in nx.balanced_districts(G.subgraph(nodes), 5, effort="low")])
print([sorted(own) for own in nx.hierarchical_mst_clustering(G.subgraph(nodes)).communities(7)])
"""


def test_results_do_not_depend_on_the_hashes_of_strings():
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", _ON_A_VIEW], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second
