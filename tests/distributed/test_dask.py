import os
import shutil
import signal
import sys
from pathlib import Path

import cloudpickle
import dask
import dask.dataframe as dd
import dask_geopandas
import distributed
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import gpd_squarepants.dask  # noqa: F401
import squarepants
from squarepants._distributed import sampling
from squarepants._runtime.cache import _digest, cache_folder

from oracles import assert_apart, assert_hold, assert_tiling, geodesic_perimeter
from samples import AWKWARD, airports, frame, lattice, uniform


@pytest.fixture
def small_sketch(monkeypatch):
    """So that a few rows behave as millions do."""
    monkeypatch.setattr(sampling, "MOST_SKETCHED", 3000)


def clumps(n, crs=32631):
    random = np.random.default_rng(0)
    xy = (uniform(12)[random.integers(12, size=n)] + random.normal(0, 0.03, (n, 2))) * 1e5 + 4e5
    return gpd.GeoDataFrame(
        {"people": random.integers(9, size=n)}, geometry=gpd.points_from_xy(*xy.T), crs=crs
    )


def spread(gdf, npartitions=5):
    return dask_geopandas.from_geopandas(gdf, npartitions=npartitions, sort=False)


def sorted_with_gaps(gdf):
    """In order of place, with empty and uneven partitions."""
    ddf = spread(gdf.iloc[np.argsort(gdf.geometry.x.to_numpy())].assign(place=range(len(gdf))), 9)
    return ddf[ddf.place.between(len(gdf) / 4, len(gdf) * 0.85)]


@pytest.mark.usefixtures("small_sketch")
@pytest.mark.parametrize("layout", [spread, sorted_with_gaps])
@pytest.mark.parametrize(
    "options",
    [
        {"k": 7},
        {"k": (2, 8), "load": "people", "tolerance": 0.001},
        {"max_load": 3000},
        {"k": 4, "min_load": 4000},
    ],
)
def test_zones_have_exact_loads_within_the_limits(layout, options):
    ddf = layout(clumps(30_000))
    gdf, zones = ddf.compute(), ddf.sqp.zones(**options)
    labels = zones.labels.compute()
    assert labels.index.equals(gdf.index)
    assert zones.loads.tolist() == np.bincount(labels, gdf.get(options.get("load"))).tolist()
    assert (
        options.get("min_load", 0)
        <= zones.loads.min()
        <= zones.loads.max()
        <= options.get("max_load", np.inf)
    )
    assert (
        "k" not in options
        or "min_load" in options
        or zones.deviation <= options.get("tolerance", 0.02)
    )
    assert zones.assign(gdf).equals(labels)
    assert zones.cost == pytest.approx(gdf.dissolve(labels.to_numpy(int)).convex_hull.length.sum())
    assert_tiling(zones.territories().geometry)
    assert_hold(zones.territories().geometry, gdf.geometry, labels)
    assert_hold(zones.outlines().geometry, gdf.geometry, labels)
    assert zones.level(0).labels.compute().nunique() == len(zones.level(0))


@pytest.mark.usefixtures("small_sketch")
def test_no_tolerance_at_all_and_a_giant():
    gdf = clumps(24_000)
    assert spread(gdf).sqp.zones(6, tolerance=0).loads.tolist() == [4000] * 6
    ddf = spread(
        pd.concat([gdf, gdf.iloc[[0] * 20_000]], ignore_index=True).sample(frac=1, random_state=0)
    )
    with pytest.warns(UserWarning, match="exceed max_load"):
        loads = np.sort(ddf.sqp.zones(max_load=7000).loads)
    assert loads[-1] == 20_001
    assert loads[-2] <= 7000


def test_few_rows_give_the_zones_made_in_memory():
    gdf = frame(500)
    ddf, zones = spread(gdf), gdf.sqp.zones(5, load="people")
    for load in ("people", ddf.people * 1):
        assert ddf.sqp.zones(5, load=load).labels.compute().equals(zones.labels)
    assert zones.assign(ddf.to_crs(4326)).compute().equals(zones.labels)
    bare = squarepants.zones(gdf.get_coordinates(), 5, load=gdf.people)
    assert bare.assign(ddf.geometry).compute().equals(zones.labels)
    assert len(ddf.sqp.zones(5).plot().texts) == 5


@pytest.mark.usefixtures("small_sketch")
@pytest.mark.parametrize("country", ["US", None])
def test_lonlat(country):
    gdf = airports(country).reset_index(drop=True)[["geometry"]]
    zones, curves = spread(gdf).sqp.zones(6), spread(gdf).sqp.pants(partition_size=5000).compute()
    labels, xy = zones.labels.compute().to_numpy(int), gdf.get_coordinates().to_numpy()
    assert zones.deviation <= 0.02
    assert_hold(zones.territories().geometry, xy, labels)
    assert len(curves) == len(np.unique(xy, axis=0)) - 2
    squarepants.check_pants(curves, gdf)
    if country:
        assert zones.cost == pytest.approx(
            sum(geodesic_perimeter(xy[labels == i]) for i in range(6))
        )


@pytest.mark.usefixtures("small_sketch")
@pytest.mark.parametrize("shape", ["hull", "box"])
def test_partitions_are_equal_disjoint_and_whole(tmp_path, shape):
    gdf = clumps(20_000).rename_geometry("where").rename_axis("id").assign(name="x")
    result = spread(gdf).sqp.partition(8, shape=shape)
    parts = dask.compute(*result.to_delayed())
    assert [len(part) for part in parts] == pytest.approx([2500] * 8, rel=0.02)
    assert_geodataframe_equal(
        pd.concat(parts).sort_index(), spread(gdf).compute(), check_index_type=False
    )
    assert_apart(result.spatial_partitions)
    assert all(
        part.within(area).all() for part, area in zip(parts, result.spatial_partitions, strict=True)
    )
    assert result.sjoin(result).npartitions == 8
    window = shapely.box(4e5, 4e5, 4.5e5, 4.5e5)
    assert len(result.cx[4e5:4.5e5, 4e5:4.5e5].compute()) == gdf.intersects(window).sum()
    assert (
        len(result.clip(gpd.GeoSeries([window], crs=gdf.crs)).compute())
        == gdf.intersects(window).sum()
    )
    if shape == "box":
        result.to_parquet(tmp_path / "boxes")
        assert_apart(dask_geopandas.read_parquet(tmp_path / "boxes").spatial_partitions)


@pytest.mark.usefixtures("small_sketch")
@pytest.mark.parametrize(
    "options",
    [{}, {"padding": 0}, {"shape": "box", "margin": 5}, {"method": "paper", "outer": True}],
)
def test_pants_are_one_decomposition_with_duplicates_as_one_site(options):
    gdf = clumps(4000)
    gdf = pd.concat([gdf, gdf[:1500]], ignore_index=True)
    curves = spread(gdf).sqp.pants(partition_size=900, **options).compute()
    assert len(curves) == 3998 + ("outer" in options)
    assert curves.index.is_unique
    assert curves.crs == gdf.crs
    squarepants.check_pants(curves, gdf, outer="outer" in options)


@pytest.mark.usefixtures("small_sketch")
@pytest.mark.parametrize(
    "xy",
    [
        *(AWKWARD[name] for name in ("none", "one", "three", "equal", "duplicates", "slanted")),
        lattice(90, 0.3),
        lattice(90),
    ],
)
def test_pants_of_awkward_points(xy):
    points = gpd.GeoSeries.from_xy(*xy.T)
    curves = spread(points, 3).sqp.pants(partition_size=len(xy) // 5 + 1, effort="low").compute()
    squarepants.check_pants(curves, xy)


def test_a_workers_warning_reaches_the_caller():
    points = gpd.GeoSeries.from_xy([1, 1 + 1e-15, 5, 7], [1, 1, 2, 9])
    with pytest.warns(UserWarning, match="2 sites are too close"):
        assert len(spread(points, 2).sqp.pants().compute()) == 1


def test_min_size_and_max_depth():
    gdf = clumps(3000)
    every, large, upper = (
        spread(gdf).sqp.pants(partition_size=400, effort="low", **o).compute()
        for o in ({}, {"min_size": 500}, {"max_depth": 3})
    )
    insides = gpd.GeoSeries(list(map(shapely.Polygon, every)), every.index)
    sizes = np.bincount(gdf.sindex.query(insides.to_numpy(), "contains")[0])
    depths = np.bincount(insides.sindex.query(insides, "within")[0])
    assert large.geom_equals(every[sizes >= 500]).all()
    assert upper.index.equals(every.index[depths <= 3])


def test_bad_rows_get_the_messages_that_they_get_in_memory():
    gdf = frame().set_axis(range(100, 160))
    spoilt = [gdf.assign(people=gdf.people.where(gdf.index != 131, bad)) for bad in (-1, np.nan)]
    for shape in (shapely.box(0, 0, 1, 1), shapely.Point(np.inf, 0)):
        spoilt.append(gdf.set_geometry(gdf.geometry.where(gdf.index != 131, shape)))
    for bad in spoilt:
        with pytest.raises(ValueError, match="Row 131") as here:
            bad.sqp.labels(2) if bad is spoilt[2] else bad.sqp.zones(2, load="people")
        with pytest.raises(ValueError, match="Row 131") as there:
            spread(bad).sqp.pants() if bad is spoilt[2] else spread(bad).sqp.zones(2, load="people")
        assert str(here.value) == str(there.value)
    gdf.loc[[100, 150], "geometry"] = None
    with pytest.warns(UserWarning, match="2 of 60 rows") as caught:
        labels, parts = (
            spread(gdf).sqp.zones(2).labels.compute(),
            spread(gdf).geometry.sqp.partition(2),
        )
    assert len(caught) == 2
    assert labels.index[labels.isna()].tolist() == [100, 150]
    assert len(parts.compute()) == 60
    with pytest.raises(ValueError, match="'people', 'name'"):
        spread(gdf).sqp.zones(2, load="peple")
    assert not hasattr(dd.from_pandas(pd.DataFrame({"x": [1]})), "sqp")


COLD = (
    "_geometry.plane.corners",
    "_zones.geometry.point_location._descend",
    "_curves.convex.separators",
)


def die_once(part, flag, partition_info=None):
    if partition_info["number"] == 3 and os.path.exists(flag):
        os.remove(flag)
        os.kill(os.getpid(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
    return part


@pytest.mark.usefixtures("small_sketch")
@pytest.mark.filterwarnings("ignore:Sending large graph")
def test_on_processes_with_a_cold_cache_and_a_worker_killed(tmp_path):
    gdf, flag = clumps(30_000), tmp_path / "flag"
    spread(gdf, 8).to_parquet(tmp_path / "points")
    source = dask_geopandas.read_parquet(tmp_path / "points")
    wanted = source.sqp.pants(partition_size=12_000).compute()
    squarepants.check_pants(wanted, gdf)
    labels = source.sqp.zones(9).labels.compute()
    # The workers must compile a few kernels side by side. All of them would only take longer.
    cache = tmp_path / "cache" / f"squarepants-{_digest(Path(squarepants.__file__).parent)}"
    cache.mkdir(parents=True)
    for path in cache_folder().glob("*.nbc"):
        if not path.name.startswith(COLD):
            shutil.copy(path, cache)
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        local_directory=str(tmp_path),
    )
    with cluster, distributed.Client(cluster):
        cloudpickle.register_pickle_by_value(sys.modules[__name__])
        ddf = source.map_partitions(die_once, str(flag), meta=gdf[:0])
        flag.touch()
        assert ddf.sqp.zones(9).labels.compute().equals(labels)
        assert not flag.exists()
        curves = ddf.sqp.pants(partition_size=12_000)
        flag.touch()
        found = curves.compute()
        assert not flag.exists()
        assert sum(ddf.sqp.partition(4).map_partitions(len).compute()) == len(gdf)
    assert all(any(cache.glob(f"{stem}*.nbc")) for stem in COLD)
    assert found.index.equals(wanted.index)
    assert np.array_equal(found.get_coordinates(), wanted.get_coordinates())


def test_each_partition_of_the_pants_can_be_had_alone():
    curves = spread(clumps(3000)).sqp.pants(partition_size=700)
    whole = curves.compute()
    alone = pd.concat([curves.partitions[i].compute() for i in range(curves.npartitions)])
    assert alone.geom_equals_exact(whole, 0).all()
    assert curves.tail(2).index.equals(whole.index[-2:])
    table = curves.to_frame()
    table.calculate_spatial_partitions()
    assert len(table.cx[:4.5e5, :].compute()) == len(whole.cx[:4.5e5, :])


@pytest.mark.parametrize("most", [3000, sampling.MOST_SKETCHED])
def test_empty_partitions_take_no_share_of_the_sample(most, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SKETCHED", most)
    gdf = clumps(20_000)
    gdf.loc[0, "geometry"] = None
    ddf = dd.from_delayed([*map(dask.delayed, [gdf, *[gdf[:0]] * 99])], meta=gdf[:0])
    with pytest.warns(UserWarning, match="1 of 20,000") as caught:
        assert ddf.sqp.zones(40, tolerance=0.02).deviation <= 0.02
    assert len(caught) == 1


@pytest.mark.usefixtures("small_sketch")
def test_cuts_are_mended_when_the_sample_is_thin():
    assert spread(clumps(40_000), 8).sqp.zones(30, tolerance=0.02).deviation <= 0.02


def test_partitions_of_a_file_forget_its_bounds(tmp_path):
    spread(clumps(600), 3).to_parquet(tmp_path)
    parts = dask_geopandas.read_parquet(tmp_path).sqp.partition(4)
    joined = parts.sjoin(parts)
    assert (joined.npartitions, len(joined)) == (4, 600)


def test_partitions_keep_a_multiindex():
    gdf = clumps(300).assign(row=range(300))
    parts = spread(gdf).map_partitions(lambda p: p.set_index(["row", "people"])).sqp.partition(3)
    assert_geodataframe_equal(parts.compute().sort_index(), gdf.set_index(["row", "people"]))
    with pytest.raises(ValueError, match=r"npartitions=3 .* at most 2"):
        spread(gdf[:2]).sqp.partition(3)


def test_partitions_hold_rows_at_both_edges_of_the_map():
    x, y = np.meshgrid(np.arange(-180, 181, 10), np.arange(-60, 61, 10))
    gdf = gpd.GeoDataFrame(geometry=gpd.points_from_xy(x.ravel(), y.ravel()), crs=4326)
    parts = spread(gdf).sqp.partition(4)
    assert len(parts.cx[180:181, :].compute()) == len(parts.cx[-181:-180, :].compute()) == 13
