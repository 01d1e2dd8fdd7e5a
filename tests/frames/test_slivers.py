import geopandas as gpd
import libpysal
import numpy as np
import pytest
import shapely

import gpd_squarepants  # noqa: F401

from oracles import assert_hold, assert_tiling

TOWN = shapely.box(0, 0, 1000, 1000)
LAKE = shapely.Point(500, 500).buffer(90)
LAND = TOWN - LAKE


def _wobbled(block, phase):
    return shapely.transform(block.segmentize(40), lambda xy: xy + 0.2 * np.sin(7 * xy + phase))


FLAWS = {
    "gaps": lambda blocks: shapely.buffer(blocks, -0.2, join_style="mitre"),
    "hairlines": lambda blocks: shapely.buffer(blocks, -1e-7, join_style="mitre"),
    "gaps and overlaps": lambda blocks: [_wobbled(block, i) for i, block in enumerate(blocks)],
}


def flawed_blocks(flaw, seed=0):
    centres = shapely.multipoints(np.random.default_rng(seed).random((60, 2)) * 1000)
    cells = shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=TOWN))
    blocks = shapely.intersection(cells, LAND)
    return gpd.GeoSeries(FLAWS[flaw](blocks[shapely.area(blocks) > 0]), crs=27700)


def holes(polygons):
    parts = shapely.get_parts(np.asarray(polygons))
    return [shapely.Polygon(ring) for part in parts for ring in part.interiors]


def assert_only_the_lake_is_open(tiles):
    assert_tiling(tiles.geometry)
    whole = tiles.union_all()
    assert [hole.area for hole in holes([whole])] == pytest.approx([LAKE.area], rel=0.02)
    assert whole.length == pytest.approx(LAND.length, rel=0.02)
    assert holes(tiles.geometry) == []


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("seed", range(3))
def test_slivers_are_closed_and_the_lake_is_kept(flaw, seed):
    blocks = flawed_blocks(flaw, seed)
    quarter = (blocks.centroid.x > 500) + 2 * (blocks.centroid.y > 500)
    zones = blocks.sqp.as_zones(quarter)
    for within in (None, blocks, blocks.make_valid().union_all()):
        assert_only_the_lake_is_open(zones.territories(within))


@pytest.mark.parametrize("within", [None, TOWN.buffer(50)])
def test_assign_agrees_with_territories_inside_slivers(within):
    blocks = flawed_blocks("gaps")
    zones = blocks.sqp.as_zones(np.arange(len(blocks)) % 5)
    points = gpd.GeoSeries.from_xy(*np.random.default_rng(0).uniform(5, 995, (2, 40_000)))
    points = points[~points.intersects(blocks.union_all() | LAKE.buffer(5))].set_crs(27700)
    assert len(points) > 100
    assert_hold(zones.territories(within).geometry, points, zones.assign(points))


@pytest.mark.parametrize("crs", [27700, 4326])
def test_zones_of_points_fill_the_slivers_of_a_layer(crs):
    blocks = flawed_blocks("gaps")
    zones = blocks.representative_point().to_crs(crs).sqp.zones(4)
    assert_only_the_lake_is_open(zones.territories(within=blocks).to_crs(27700))


def test_ponds_canals_and_bays_are_no_slivers():
    pond = shapely.Point(100, 50).buffer(0.6)
    canal = shapely.box(20, 20, 20.5, 80)
    bay = shapely.Polygon([(100, 90), (102, 101), (98, 101)])
    fields = shapely.box([0, 100], 0, [100, 200], 100)
    fields = gpd.GeoSeries(shapely.difference(fields, pond | canal | bay))
    tiles = fields.sqp.as_zones([0, 1]).territories()
    assert tiles.symmetric_difference(fields).area.max() < 1e-9


def test_a_river_that_is_cut_out_of_one_region_stays_open():
    banks = TOWN - shapely.box(499, -1, 501, 1001)
    zones = flawed_blocks("gaps").centroid.sqp.zones(3)
    assert_tiling(zones.territories(within=banks).geometry, banks)


def test_tokyo_loses_its_scratches_and_keeps_its_area():
    towns = gpd.read_file(libpysal.examples.get_path("tokyomet262.shp")).make_valid()
    tiles = towns.sqp.as_zones(np.zeros(len(towns), int)).territories()
    assert len(holes([towns.union_all()])) > 400
    assert len(holes(tiles.geometry)) < 10
    assert tiles.area.sum() == pytest.approx(towns.union_all().area, rel=1e-4)
