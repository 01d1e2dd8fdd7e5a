import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import gpd_squarepants  # noqa: F401
from squarepants._spaces.datum import Datum
from squarepants._zones.geometry.contiguity import Layer

from oracles import assert_hold, assert_tiling, assert_wound, partition
from samples import counties, data_file, uniform

SIDE = 8
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))


def squares(size=1.0, west=0.0, crs=None):
    x, y = np.divmod(np.arange(SIDE**2), SIDE)
    return gpd.GeoSeries(
        shapely.box(west + x * size, y * size, west + (x + 1) * size, (y + 1) * size), crs=crs
    )


FLAWS = {
    "none": lambda shapes: shapes,
    "gaps": lambda shapes: shapely.buffer(shapes, -0.004, join_style="mitre"),
    "overlaps": lambda shapes: shapely.buffer(shapes, 0.004),
    "wide overlaps": lambda shapes: shapely.buffer(shapes, 0.04, join_style="mitre"),
    "slivers": lambda shapes: np.array(
        [shapely.affinity.rotate(s, i % 7 / 10 - 0.3) for i, s in enumerate(shapes)]
    ),
    "other vertices": lambda shapes: shapely.segmentize(
        shapes, 0.1 + np.arange(len(shapes)) % 5 / 7
    ),
    "clockwise": lambda shapes: np.where(
        np.arange(len(shapes)) % 3, shapes, shapely.reverse(shapes)
    ),
}


def neighbours(shapes):
    xy = shapely.get_coordinates(shapely.point_on_surface(shapes))
    ends, lengths = Layer(np.asarray(shapes), xy, Datum()).borders
    return dict(zip(map(tuple, ends.tolist()), lengths, strict=True))


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("angle", [0, 31])
def test_flaws_neither_part_neighbours_nor_join_corners(flaw, angle):
    shapes = gpd.GeoSeries(FLAWS[flaw](squares().to_numpy())).rotate(angle, (0, 0))
    found = neighbours(shapes.to_numpy())
    assert set(found) == set(GRID.edges)
    assert list(found.values()) == pytest.approx([1] * len(found), rel=0.2)
    zones = shapes.sqp.zones(4)
    assert "island links 0" in repr(zones)
    assert zones.cost == pytest.approx(2 * SIDE, rel=0.2)


def test_bricks_enclaves_and_copies():
    outer, enclave = shapely.box(0, 0, 4, 4), shapely.box(1, 1, 2, 2)
    assert neighbours([outer - enclave, enclave]) == neighbours([outer, enclave]) | {(0, 1): 4}
    assert set(neighbours([outer, outer, shapely.box(4, 3.99, 8, 8)])) == {(0, 1), (0, 2), (1, 2)}


def test_islands_invalid_shapes_and_missing_rows():
    bow_tie = shapely.Polygon([(8, 0), (9, 1), (9, 0), (8, 1)])
    pair = shapely.MultiPolygon([shapely.box(-3, 7, -2, 8), shapely.box(-5, 7, -4, 8)])
    more = gpd.GeoSeries(
        [bow_tie, pair, shapely.box(10, 7, 11, 8), shapely.box(3, -3, 4, -2), None]
    )
    shapes = pd.concat([squares(), more], ignore_index=True)
    with pytest.warns(UserWarning, match="1 of 69 rows"):
        zones = shapes.sqp.zones(4)
    assert "island links 3" in repr(zones)
    assert zones.labels[[64, 65, 66, 67]].tolist() == zones.labels[[56, 7, 63, 24]].tolist()
    assert zones.loads.tolist() == [17] * 4
    assert zones.territories().is_valid.all()
    assert not shapes[64].is_valid


def test_territories_assign_and_levels():
    gdf = gpd.GeoDataFrame({"people": np.arange(64) % 3}, geometry=squares(1000, 4e5, 27700))
    zones = gdf.sqp.zones((2, 4), load="people", tolerance=0.05)
    tiles = zones.territories(aggfunc="sum")
    assert_tiling(tiles.geometry, gdf.union_all())
    assert tiles.geom_equals(gdf.dissolve(zones.labels.to_numpy(int)).geometry).all()
    assert tiles["people"].tolist() == zones.loads.tolist()
    assert (zones.level(0).territories().geom_type == "Polygon").all()
    assert zones.assign(gdf.to_crs(4326)).equals(zones.labels)
    fresh = gpd.GeoSeries(shapely.points(uniform(500) * 12_000 + (398_000, -2000)), crs=27700)
    nearest = [gdf.distance(point).argmin() for point in fresh]
    assert zones.assign(fresh).tolist() == zones.labels[nearest].tolist()
    region = shapely.box(398_000, -2000, 410_000, 10_000)
    wider = zones.territories(region)
    assert_tiling(wider.geometry, region)
    assert_hold(wider.geometry, fresh, zones.assign(fresh))
    assert len(zones.plot().texts) == 4 + 2  # the zones and their regions
    for straight_only in (zones.outlines, zones.hierarchy):
        with pytest.raises(ValueError, match="contiguous=False"):
            straight_only()


def test_borders_are_metres_and_cross_the_antimeridian():
    shapes = squares(1, 176, 4326)
    shapes[32:] = shapes[32:].translate(-360)
    zones = shapes.sqp.zones(2)
    assert "island links 0" in repr(zones)
    assert zones.cost == pytest.approx(
        pyproj.Geod(ellps="WGS84").line_length([0, 0], [0, 8]), rel=1e-4
    )
    assert zones.assign([(-170, 4), (170, 4)]).tolist() == zones.labels[[63, 0]].tolist()


def test_the_data_decides_whether_zones_are_contiguous():
    assert "shared borders" in repr(squares().sqp.zones(2))
    assert "straight cuts" in repr(squares().sqp.zones(2, contiguous=False))
    for houses in (squares().buffer(-0.2), squares().scale(0.5, 1)):
        assert "straight cuts" in repr(houses.sqp.zones(2))
    assert "connected by nearness" in repr(squares().buffer(-0.2).sqp.zones(1, contiguous=True))
    with pytest.raises(ValueError, match="not a polygon"):
        squares().centroid.sqp.zones(2, contiguous=True)


def test_oklahoma_and_the_nation():
    state, nation = counties("40"), counties()
    zones = state.sqp.zones(5, load="population", tolerance=0.01)
    assert zones.deviation <= 0.01
    assert (zones.territories().geom_type == "Polygon").all()
    with pytest.warns(UserWarning, match="2 of the zones hold together only by a link"):
        zones = nation.sqp.zones(12, load="population")
    assert zones.deviation <= 0.02
    assert zones.territories().is_valid.all()
    assert_wound(zones.territories().geometry)


def test_a_graph_on_the_index():
    nodes = squares().centroid.sample(frac=1, random_state=0)
    snake = nx.path_graph(
        [SIDE * x + (y if x % 2 else SIDE - 1 - y) for x in range(SIDE) for y in range(SIDE)]
    )
    zones = nodes.sqp.zones(4, graph=snake)
    assert partition(zones.labels.sort_index()) == partition(np.arange(64) // 16)
    assert zones.cost == 3
    assert_tiling(zones.territories().geometry)
    assert_hold(zones.territories().geometry, nodes, zones.labels)
    assert squares().sqp.zones(4, graph=snake).territories().area.tolist() == [16] * 4
    assert nodes[nodes.index < 32].sqp.zones(2, graph=snake, load={0: 1, 31: 1}).loads.tolist() == [
        1,
        1,
    ]
    with pytest.raises(ValueError, match=r"is not a node of the graph.*such as '7'"):
        nodes.sqp.zones(4, graph=nx.relabel_nodes(snake, str))


@pytest.mark.parametrize("name", ["piedmont", "lowermanhattan"])
def test_from_streets_to_a_map(name):
    G = nx.read_graphml(data_file(f"streets/{name}.graphml"))
    x, y = ([float(value) for _, value in G.nodes(data=axis)] for axis in "xy")
    nodes = gpd.GeoSeries.from_xy(x, y, crs=4326 if max(y) < 90 else None).set_axis(list(G))
    zones = nodes.sqp.zones(12, graph=G, edge_load="length")
    city = nodes.union_all().convex_hull.buffer(np.ptp(x) / 50)
    tiles = zones.territories(within=city)
    assert zones.deviation <= 0.02
    assert_tiling(tiles.geometry, city)
    assert_hold(tiles.geometry, nodes, zones.labels)
    assert zones.assign(nodes).equals(zones.labels)
