import geopandas as gpd
import numpy as np
import pytest
import shapely

import gpd_squarepants  # noqa: F401

from oracles import assert_tiling
from samples import buildings


@pytest.mark.parametrize("contiguous", [None, True])
@pytest.mark.parametrize("crs", [27700, 4326])
def test_each_footprint_lies_whole_in_its_territory(contiguous, crs):
    houses = buildings().to_crs(crs)
    zones = houses.sqp.zones(13, contiguous=contiguous)
    tiles = zones.territories().geometry
    assert_tiling(tiles)
    assert shapely.covers(tiles.to_numpy()[zones.labels], houses.to_numpy()).all()
    assert tiles.to_crs(3857)[zones.labels].covers(houses.to_crs(3857), align=False).all()
    xy = houses.get_coordinates()
    corners = gpd.GeoSeries.from_xy(xy.x, xy.y, crs=crs)
    assert zones.assign(corners).tolist() == zones.labels[xy.index].tolist()


def test_contiguous_buildings_make_even_and_compact_zones():
    houses = buildings()
    zones = houses.sqp.zones(13, contiguous=True)
    assert zones.deviation <= 0.02
    assert zones.cost < 1.1 * houses.sqp.zones(13).cost
    assert (zones.summary()["pieces"] == 1).all()


def test_terraced_houses_are_not_cut_either():
    x, y = np.divmod(np.arange(300), 10)
    x, y = 6 * x + 9 * (x // 5), 25 * y
    houses = gpd.GeoSeries(shapely.box(x, y, x + 6, y + 12)).rotate(20, (0, 0))
    zones = houses.sqp.zones(7)
    outside = houses.difference(zones.territories().geometry[zones.labels], align=False)
    assert outside.area.max() < 1e-6
