"""Territories of points end at a barrier, however the rows lie beside it."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import gpd_squarepants  # noqa: F401

SQUARE = shapely.box(0, 0, 1000, 1000)


def frame_of(xy):
    return gpd.GeoDataFrame(geometry=shapely.points(xy))


@pytest.mark.parametrize("reach", [1000, 1e5])
@pytest.mark.parametrize("width", [0, 5])
def test_a_row_on_the_bank_takes_nothing_across_the_river(reach, width):
    north = [(x, y) for x in (100, 500, 900) for y in (520, 900)]
    south = [(x, y) for x in (100, 300, 500) for y in (100, 480)]
    river = shapely.LineString([(-reach, 500), (1000 + reach, 500)])
    zones = frame_of(north + south).sqp.zones(2, barriers=river.buffer(width) if width else river)
    own = zones.labels.iloc[-1]
    bank = shapely.box(0, 0, 1000, 500 - width)
    assert zones.territories(SQUARE).geometry[own].covers(bank)
    assert zones.assign([(950, 450), (950, 550)]).tolist() == [own, 1 - own]


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 11, 14])
def test_territories_keep_to_the_banks_of_a_winding_river(seed):
    rng, x = np.random.default_rng(seed), np.linspace(-2000, 3000, 400)
    course = np.column_stack([x, 500 + 120 * np.sin(x / 60 + seed) + 10 * rng.normal(size=400)])
    north = shapely.Polygon([*course, (3000, 3000), (-2000, 3000)])
    xy = 1000 * rng.random((300, 2))
    is_north = shapely.contains_xy(north, *xy.T)
    # Half of the south bank is empty, so that its nearest rows are all across the river.
    xy = np.vstack([xy[is_north][:60], xy[~is_north & (xy[:, 0] < 500)][:40]])
    zones = frame_of(xy).sqp.zones(5, barriers=shapely.LineString(course), tolerance=0.3)
    tiles = zones.territories(SQUARE).geometry.to_numpy()
    share = shapely.area(shapely.intersection(tiles, north)) / shapely.area(tiles)
    assert np.minimum(share, 1 - share).max() < 1e-9
    assert shapely.area(tiles).sum() == pytest.approx(SQUARE.area)
    probes = 1000 * rng.random((2000, 2))
    assert shapely.intersects_xy(tiles[zones.assign(probes)], *probes.T).all()
    assert shapely.intersects_xy(tiles[zones.labels.to_numpy(int)], *xy.T).all()


def test_land_behind_a_short_wall_stays_with_the_row_that_walks_around_it():
    rows = frame_of([(100, 500), (110, 500), (900, 500), (910, 500)])
    zones = rows.sqp.zones(2, barriers=shapely.LineString([(200, 480), (200, 520)]))
    assert zones.assign([(250, 500), (450, 500)]).tolist() == [zones.labels[0]] * 2
