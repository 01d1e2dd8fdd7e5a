"""Dask: from GeoParquet, on worker processes of one thread and 3 GB each."""

import json
import shutil
import tempfile
import warnings
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import dask
import dask_geopandas
import distributed
import geopandas as gpd
import numpy as np
import pyarrow
import pyarrow.parquet
import shapely

import gpd_squarepants.dask  # noqa: F401
import squarepants
from benchmarks import datasets
from benchmarks.harness import in_new_process, judged, peak_gigabytes, ratio, seconds, table

MILLION = 1_000_000


def _points(shape, n, part):
    """Every file is a sample of the whole area."""
    random = np.random.default_rng(part + 1)
    if shape == "uniform":
        return random.random((n, 2))
    return datasets.generated("uniform", 50)[random.integers(50, size=n)] + random.normal(
        0, 0.01, (n, 2)
    )


def _write(folder, shape, rows, files):
    """WKB by hand, since Shapely would take longer than the benchmark."""
    folder = Path(folder, f"{shape}-{rows}")
    folder.mkdir()
    column = {"encoding": "WKB", "geometry_types": ["Point"], "crs": None}
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    for part in range(files):
        records = np.ones(rows // files, [("order", "u1"), ("type", "<u4"), ("xy", "<f8", 2)])
        records["xy"] = _points(shape, len(records), part)
        offsets = np.arange(len(records) + 1, dtype=np.int32) * records.itemsize
        buffers = [None, *map(pyarrow.py_buffer, (offsets, records.tobytes()))]
        data = pyarrow.table(
            {"geometry": pyarrow.Array.from_buffers(pyarrow.binary(), len(records), buffers)}
        )
        pyarrow.parquet.write_table(
            data.replace_schema_metadata({"geo": json.dumps(geo)}),
            folder / f"{part}.parquet",
            use_dictionary=False,
        )
    return folder


def _write_footprints(folder, rows, files):
    """Squares of about a tenth of the spacing in a town."""
    folder = Path(folder, "footprints")
    folder.mkdir()
    for part in range(files):
        xy = _points("clumped", rows // files, part)
        boxes = gpd.GeoDataFrame(geometry=shapely.box(*xy.T, *(xy + 2e-5).T))
        boxes.to_parquet(folder / f"{part}.parquet")
    return folder


def _read(folder):
    return dask_geopandas.read_parquet(folder, gather_spatial_partitions=False)


def _warm_up():
    points = datasets.generated("uniform", 40_000)
    squarepants.pants(points, effort="low")
    squarepants.zones(points, 4).territories()


@contextmanager
def _workers(count):
    options = {
        "threads_per_worker": 1,
        "memory_limit": "3GB",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(n_workers=count, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        _warm_up()
        client.run(_warm_up)
        first = set(client.nthreads())
        with warnings.catch_warnings(action="ignore"):
            yield client
        assert set(client.nthreads()) == first, "A worker ran out of memory."


def _once(call):
    return seconds(call, repeats=1)[0]


def _one_pass(ddf):
    return dask.compute(
        *(
            dask.delayed(lambda part: shapely.get_coordinates(part.geometry).sum())(p)
            for p in ddf.to_delayed()
        )
    )


def _zones(folder):
    with _workers(2):
        found, ddf = [], _read(folder)
        times = _once(lambda: found.append(ddf.sqp.zones(256))), _once(partial(_one_pass, ddf))
    return *times, found[0].deviation, peak_gigabytes()


def _pants(folder, workers):
    with _workers(workers) as client:
        time = _once(
            lambda: _read(folder).sqp.pants().to_frame().to_parquet(folder.with_name("curves"))
        )
        peak = max(client.run(peak_gigabytes).values())
    curves = sum(
        pyarrow.parquet.read_metadata(path).num_rows
        for path in folder.with_name("curves").iterdir()
    )
    shutil.rmtree(folder.with_name("curves"))
    return time, curves, peak_gigabytes(), peak


def _length(folder):
    with _workers(2):
        own = _read(folder).sqp.pants().length.sum().compute()
        points = _read(folder).compute()
    return own / points.sqp.pants().length.sum()


def _shuffles(folder, repeats=2):
    found = {}

    def run(name, shuffle):
        result = shuffle(_read(folder))
        found[name] = (
            result.spatial_partitions.to_numpy(),
            result.map_partitions(len).compute().to_numpy(),
        )

    with _workers(2):
        times = seconds(
            partial(run, "ours", lambda ddf: ddf.sqp.partition(32)),
            partial(run, "theirs", lambda ddf: ddf.spatial_shuffle(npartitions=32)),
            repeats=repeats,
        )
    overlaps = [
        (shapely.STRtree(areas).query(areas, "intersects").shape[1] - len(areas)) // 2
        for areas, _ in found.values()
    ]
    return (
        times,
        overlaps,
        [100 * abs(sizes / sizes.mean() - 1).max() for _, sizes in found.values()],
    )


def zones():
    with tempfile.TemporaryDirectory() as root:
        small, large = (
            in_new_process(_zones, _write(root, "clumped", n * MILLION, n)) for n in (10, 100)
        )
        # With ten million rows, spatial_shuffle stalls at the workers' limit of memory.
        shuffled = _write(root, "clumped", 4 * MILLION, 16)
        times, overlaps, deviations = in_new_process(_shuffles, shuffled)
    rows = [
        [
            "10⁸ clumped points into 256 zones: time ÷ one pass that reads their coordinates (≤ 5)",
            ratio(*large[:2], 5),
        ],
        ["The same: deviation, % (≤ 2)", judged(100 * large[2], 2)],
        ["The same: the client's peak memory, GB (≤ 1)", judged(large[3], 1)],
        ["Growth from 10⁷ to 10⁸ points (≤ 13)", judged(large[0] / small[0], 13, 1)],
        [
            "4 × 10⁶ clumped points into 32 partitions: time ÷ `spatial_shuffle` (≤ 1.5)",
            ratio(*times, 1.5),
        ],
        [
            "The same: pairs that overlap, ours (= 0) / theirs",
            f"{judged(overlaps[0], 0, 0)} / {overlaps[1]}",
        ],
        [
            "The same: deviation in %, ours (≤ 2) / theirs",
            f"{judged(deviations[0], 2, 1)} / {deviations[1]:.1f}",
        ],
    ]
    yield table(["Zones and partitions", "Result"], rows)


def footprints():
    with tempfile.TemporaryDirectory() as root:
        folder = _write_footprints(root, 4 * MILLION, 32)
        times, overlaps, deviations = in_new_process(_shuffles, folder, 1)
    ours, theirs = (32 + 2 * pairs for pairs in overlaps)
    rows = [
        ["Time ÷ `spatial_shuffle` (≤ 1)", ratio(*times, 1)],
        [
            "Pairs of partitions in a self-join ÷ theirs (≤ 0.5)",
            f"{judged(ours / theirs, 0.5)} ({ours} ÷ {theirs})",
        ],
        [
            "Deviation in %, ours (≤ 2) / theirs",
            f"{judged(deviations[0], 2, 1)} / {deviations[1]:.1f}",
        ],
    ]
    yield table(["4 × 10⁶ clumped footprints into 32 partitions", "Result"], rows)


def pants():
    with tempfile.TemporaryDirectory() as root:
        small = {shape: _write(root, shape, 2 * MILLION, 8) for shape in ("uniform", "clumped")}
        lengths = [judged(in_new_process(_length, folder), 1.01, 4) for folder in small.values()]
        turns = [in_new_process(_pants, small["clumped"], workers)[0] for workers in (1, 2) * 3]
        one, two = min(turns[::2]), min(turns[1::2])
        time, curves, client, worker = in_new_process(
            _pants, _write(root, "clumped", 20 * MILLION, 40), 2
        )
    assert curves == 20 * MILLION - 2
    rows = [
        ["2 × 10⁷ clumped points, from GeoParquet to GeoParquet: seconds", f"{time:.0f}"],
        [
            "The same: peak memory in GB, of the client (≤ 1) and of a worker (≤ 3)",
            f"{judged(client, 1)}, {judged(worker, 3)}",
        ],
        ["Growth from 2 × 10⁶ to 2 × 10⁷ points (≤ 13)", judged(time / two, 13, 1)],
        ["2 × 10⁶ points: time on two workers ÷ on one (≤ 0.625)", ratio(two, one, 0.625)],
        [
            "2 × 10⁶ points: length ÷ that made in memory, uniform and clumped (≤ 1.01)",
            ", ".join(lengths),
        ],
    ]
    yield table(["Pants", "Result"], rows)
