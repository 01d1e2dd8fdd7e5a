"""The plane and lon/lat: length against the linkages, and time against the fastest peers."""

import warnings
from functools import partial

import genieclust
import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

import gpd_squarepants  # noqa: F401
import squarepants
from benchmarks import datasets
from benchmarks.harness import in_new_process, judged, linkages, peak_gigabytes, seconds, table

MILLION = 1_000_000
EFFORTS = ("low", "medium", "high")


def score(points, children):
    """The sum of hull perimeters and the number of siblings that overlap, by Shapely."""
    hulls, total, overlaps = list(shapely.points(points)), 0.0, 0
    for left, right in children:
        pair = hulls[left], hulls[right]
        hulls.append(hull := shapely.multipoints(shapely.get_coordinates(pair)).convex_hull)
        total += hull.length * (1 if hull.geom_type == "Polygon" else 2)
        overlaps += hull.length > 0 and shapely.intersects(*pair)
    return total, overlaps


def _best_linkage(points):
    return min(score(points, children) for children in linkages(pdist(points)))


def _further_draws(shape):
    draws = (datasets.generated(shape, 4000, seed) for seed in range(1000, 1020))
    ratios = [squarepants.cluster(points).cost / _best_linkage(points)[0] for points in draws]
    return shape, f"{np.mean(ratios):.3f}", judged(max(ratios), 1.01, 3)


def quality():
    rows = []
    for name, points in datasets.planar_sets():
        best, their_overlaps = _best_linkage(points)
        tree, paper = (
            squarepants.cluster(points, method=method) for method in ("refined", "paper")
        )
        cost, overlaps = score(points, tree.children)
        with warnings.catch_warnings(action="ignore"):  # two cholera cases are 5e-12 m apart
            curves = [
                squarepants.pants(points, padding=padding, outer=True) for padding in (None, 0)
            ]
        padded, tight = (shapely.length(some).sum() / cost for some in curves)
        row = [name, f"{len(points):,}", judged(cost / best, 1.01, 3), f"{paper.cost / best:.3f}"]
        row += [f"{overlaps} / {their_overlaps}", f"{tree.ratio:.2f}"]
        rows.append([*row, judged(padded, 1.35), judged(tight, 1.01, 3)])
    header = ["Data", "Points", "Refined ÷ best linkage (≤ 1.01)", "Paper ÷ best linkage"]
    header += [
        "Overlaps, ours / theirs",
        "`ratio`",
        "Curves ÷ hulls (≤ 1.35)",
        "With `padding=0` (≤ 1.01)",
    ]
    yield table(header, rows)
    yield table(
        ["Refined ÷ best linkage, 20 more draws", "Mean", "Worst (≤ 1.01)"],
        map(_further_draws, datasets.PLANAR_SHAPES),
    )
    small = [datasets.generated("uniform", 14, seed) for seed in range(300)]
    ratios = [
        squarepants.cluster(p).cost / squarepants.cluster(p, method="exact").cost for p in small
    ]
    yield (
        f"On 300 uniform sets of 14 points, refined ÷ the optimum averages "
        f"{judged(np.mean(ratios), 1.002, 4)} (≤ 1.002), and is {max(ratios):.4f} at worst."
    )


def efforts():
    rows = []
    for name, points in datasets.planar_sets():
        best = _best_linkage(points)[0]
        costs = [squarepants.cluster(points, effort=effort).cost for effort in EFFORTS]
        rows.append([f"Length ÷ best linkage, {name}", *(f"{cost / best:.3f}" for cost in costs)])
    for shape in ("uniform", "blobs"):
        points = datasets.generated(shape, MILLION)
        calls = [partial(squarepants.cluster, points, effort=effort) for effort in EFFORTS]
        genie, *times = seconds(partial(genieclust.Genie().fit, points), *calls)
        costs = [call().cost for call in calls]
        rows.append(
            [f"Length ÷ that of `high`, 10⁶ {shape}", *(f"{c / costs[-1]:.3f}" for c in costs)]
        )
        rows.append([f"Time ÷ `Genie().fit`, 10⁶ {shape}", *(f"{t / genie:.2f}" for t in times)])
    yield table(["`effort`", *(f"`{effort}`" for effort in EFFORTS)], rows)


def _series(points, lonlat):
    if lonlat:
        return gpd.GeoSeries.from_xy(*(points * 10 + (0, 40)).T, crs=4326)
    return gpd.GeoSeries.from_xy(*(points * 1e6).T, crs=3857)


def _peak_gigabytes(shape):
    _series(datasets.generated(shape, MILLION), lonlat=False).sqp.pants()
    return peak_gigabytes()


def _freed(call, *arguments, **options):
    """A call whose time includes freeing its result."""
    return lambda: call(*arguments, **options) is None


def speed():
    columns = []
    for shape in ("uniform", "blobs"):
        points = datasets.generated(shape, MILLION)
        flat, round_ = _series(points, lonlat=False), _series(points, lonlat=True)
        xy, curve = shapely.get_coordinates(flat.sqp.pants().to_numpy(), return_index=True)
        index, paper, genie, default, creating, pants, lonlat = seconds(
            partial(cKDTree, points),
            partial(squarepants.cluster, points, method="paper"),
            partial(genieclust.Genie().fit, points),
            partial(squarepants.cluster, points),
            _freed(shapely.linestrings, xy, indices=curve),
            _freed(flat.sqp.pants),
            _freed(round_.sqp.pants),
        )
        floor = index + creating
        pairs = [(paper, index, 1), (default, genie, 1), (pants, floor, 1.6), (lonlat, pants, 1.5)]
        columns.append([f"{judged(a / b, most)} ({a:.2f} s ÷ {b:.2f} s)" for a, b, most in pairs])
        columns[-1].append(judged(in_new_process(_peak_gigabytes, shape), 2.5))
    measures = [
        '`cluster(method="paper")` ÷ building `cKDTree` (≤ 1)',
        "`cluster` ÷ `Genie().fit` (≤ 1)",
        "`sqp.pants()` ÷ its floor (≤ 1.6)",
        "`sqp.pants()` in lon/lat ÷ projected (≤ 1.5)",
        "Peak memory of a process that runs `sqp.pants()`, in GB (< 2.5)",
    ]
    yield table(["1,000,000 points", "Uniform", "Blobs"], zip(measures, *columns, strict=True))
