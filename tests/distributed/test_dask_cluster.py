"""What goes through Dask's shuffle between processes, and what labels a Dask frame."""

import pickle

import dask
import dask_geopandas
import distributed
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import gpd_squarepants.dask  # noqa: F401
from squarepants._distributed import sampling

from samples import buildings, scatter, squares, uniform

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:distributed")


@pytest.fixture(scope="module")
def _cluster():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def on_cluster(_cluster):
    with _cluster.as_current(), dask.config.set({"dataframe.shuffle.method": "p2p"}):
        yield


def spread(gdf, npartitions=8):
    return dask_geopandas.from_geopandas(gdf, npartitions=npartitions, sort=False)


def towns():
    """Each town's rows hold one from the next town."""
    town = np.arange(2000) // 500
    town[7::500] = [1, 2, 3, 0]
    xy = uniform(2000) + 10 * np.column_stack(np.divmod(town, 2))
    return gpd.GeoDataFrame({"town": town}, geometry=shapely.points(xy), crs=27700)


@pytest.mark.usefixtures("on_cluster")
def test_each_partition_can_be_computed_alone():
    result = spread(towns()).sqp.partition(4)
    for i in [*range(4)] * 2:
        assert result.get_partition(i).compute()["town"].value_counts().tolist() == [500]
    assert len(result.tail()) == 5


@pytest.mark.usefixtures("on_cluster")
def test_any_columns_pass_through():
    rows = towns().assign(_partitions=1, zone="z", mixed=[1, "a", None, (2, 3)] * 500)
    rows[7] = pd.Categorical(["x", "y"] * 1000)
    with dask.config.set({"dataframe.convert-string": False}):
        result = spread(rows).sqp.partition(4)
        assert_geodataframe_equal(result.compute().sort_index(), rows, check_index_type=False)
    again = pickle.loads(pickle.dumps(result))
    assert again.spatial_partitions.geom_equals(result.spatial_partitions).all()


@pytest.mark.usefixtures("on_cluster")
def test_every_kind_of_zones_labels_a_frame_in_another_crs():
    shops, cells = scatter(300).assign(side=lambda rows: rows.x > 50), squares(10, 10)
    fresh = scatter(200, seed=1).to_crs(4326)
    for zones in (
        shops.sqp.zones(shares={"a": 1, "b": 2}),
        shops.sqp.zones(4, by="side"),
        shops.sqp.zones(depots=shops[:3]),
        shops.sqp.zones(2, barriers=shapely.LineString([(50, -9), (50, 80)])),
        shops.sqp.as_zones("side"),
        cells.scale(10, 10, origin=(0, 0)).sqp.zones(4, effort="low"),
        buildings(6, 6).translate(-4e5, -4e5).set_crs(32631, allow_override=True).sqp.zones(3),
    ):
        expected, ddf = zones.assign(fresh).tolist(), spread(fresh, 2)
        assert zones.assign(ddf).compute().tolist() == expected
        assert ddf.map_partitions(zones.assign).compute().tolist() == expected


@pytest.mark.parametrize("options", [{"shares": {"a": 1, "b": 3}}, {"capacities": [9000, 1500]}])
def test_shares_and_capacities(options, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SKETCHED", 2000)
    shops = scatter(10_000)
    zones = spread(shops).sqp.zones(**options)
    sizes = zones.labels.compute().value_counts()[zones.names]
    assert sizes.tolist() == zones.loads.tolist() == zones.summary()["size"].tolist()
    assert (sizes <= options.get("capacities", [2550, 7650])).all()
    same = shops.sqp.as_zones(zones.labels.compute()).summary()
    np.testing.assert_allclose(zones.summary()["mean_distance"], same["mean_distance"])


@pytest.mark.parametrize("shape", ["hull", "box"])
@pytest.mark.parametrize("crs", [27700, 4326])
@pytest.mark.parametrize("lines", [False, True])
def test_partitions_hold_lines_and_polygons_whole(shape, crs, lines, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SKETCHED", 1000)
    rows = buildings(60, 50).to_crs(crs)
    rows = (rows.boundary if lines else rows).to_frame("geometry")
    result = spread(rows).sqp.partition(6, shape=shape)
    areas = result.spatial_partitions.to_numpy()
    for area, part in zip(areas, result.to_delayed(), strict=True):
        own = part.compute().geometry
        assert abs(len(own) - 500) <= 10
        assert own.covered_by(area).all()
    assert shapely.area(areas).sum() < 1.25 * shapely.union_all(areas).area
