"""Outlines of given groups against the usual recipe, and the curves of linkages against hulls."""

import airportsdata
import fastcluster
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from sklearn.datasets import load_digits
from sklearn.manifold import TSNE

import squarepants
from benchmarks import datasets
from benchmarks.harness import in_new_process, judged, peak_gigabytes, ratio, seconds, table


def recipe(points, labels, *, own_hulls=False):
    """Voronoi cells, dissolved and cut to a buffered concave hull: of all, or of the group."""
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), ordered=True))
    second_nearest = KDTree(points).query(points, 3)[0][:, 2]
    room = max(0.8 * np.median(second_nearest), np.ptp(points, axis=0).max() / 200)

    def hull(some):
        return shapely.concave_hull(shapely.multipoints(some), ratio=0.1).buffer(room)

    whole, cells = None if own_hulls else hull(points), shapely.make_valid(cells)
    groups = [labels == label for label in np.unique(labels)]
    return np.array(
        [shapely.union_all(cells[own]) & (whole or hull(points[own])) for own in groups]
    )


def ours(points, labels):
    return np.array(list(squarepants.outlines(points, labels).values()))


def _families():
    """Lists of tables with x, y and label."""
    if (path := datasets.folder / "points/labelled.parquet").exists():
        sets = pd.read_parquet(path).query("label > 0").groupby("set", observed=True)
        yield f"{len(sets)} labelled sets", [own for _, own in sets]
    pixels, digits = load_digits(return_X_y=True)
    x, y = TSNE(random_state=0).fit_transform(pixels).T
    yield "t-SNE of the digits", [pd.DataFrame({"x": x, "y": y, "label": digits})]
    names = {"lon": "x", "lat": "y", "country": "label"}
    yield "Airports by country", [pd.DataFrame(airportsdata.load().values()).rename(columns=names)]
    if (path := datasets.folder / "census/us_tracts_2020.csv.gz").exists():
        tracts = pd.read_csv(path, dtype={"geoid": str}).rename(columns=names)
        tracts = tracts.assign(label=tracts.geoid.str[:2])
        yield "Tracts by state", [tracts[~tracts.label.isin(["02", "15", "72"])]]


def _measured(own):
    own = own.drop_duplicates(["x", "y"])
    points, labels = own[["x", "y"]].to_numpy(float), pd.factorize(own["label"])[0]
    plans = ours(points, labels), recipe(points, labels), recipe(points, labels, own_hulls=True)
    lengths = [shapely.length(polygons).sum() for polygons in plans]
    pieces = [shapely.get_num_geometries(polygons).sum() for polygons in plans]
    return lengths[0] / lengths[1], lengths[0] / lengths[2], *pieces


def quality():
    rows, every = [], []
    for name, sets in _families():
        found = np.array([_measured(own) for own in sets])
        means, pieces = np.exp(np.log(found[:, :2]).mean(axis=0)), found[:, 2:].sum(axis=0)
        rows.append([name, *(f"{mean:.2f}" for mean in means), *(f"{n:,.0f}" for n in pieces)])
        every.extend(found)
    header = [
        "Groups",
        "Length ÷ recipe's",
        "÷ that with own hulls",
        "Pieces",
        "Recipe's",
        "With own hulls",
    ]
    yield table(header, rows)
    every = np.array(every)
    mean = np.exp(np.log(every[:, 0]).mean())
    yield (
        f"Over all {len(every)} sets the lengths are {judged(mean, 0.8)} "
        f"of the recipe's (≤ 0.8) as a geometric mean, and {every[:, 0].max():.2f} at worst. "
        f"{(every[:, 2] > every[:, 3]).sum()} sets have more pieces than the recipe gives."
    )
    rows = []
    for shape in ("uniform", "blobs", "heavy-tailed"):
        points = datasets.generated(shape, 20_000)
        for method in ("ward", "single"):
            tree = squarepants.as_hierarchy(fastcluster.linkage_vector(points, method), points)
            curves = tree.pants(padding=0.01)
            length = shapely.length(curves).sum() / tree.costs[:-1].sum()
            single = f"{(shapely.get_num_geometries(curves) == 1).mean():.2%}"
            rows.append(
                [shape, method, single, judged(length, 1.15 if method == "ward" else np.inf)]
            )
    yield table(
        ["20,000 points", "Linkage", "Single rings (≥ 99%)", "Curves ÷ hulls (≤ 1.15)"], rows
    )


def _grouped(n):
    points = datasets.generated("uniform", n)
    return points, KDTree(points[:200]).query(points)[1]


def _peak():
    ours(*_grouped(1_000_000))
    return peak_gigabytes()


def speed():
    small, large = _grouped(100_000), _grouped(1_000_000)
    few, many = seconds(lambda: ours(*small), lambda: ours(*large))
    (theirs,) = seconds(lambda: recipe(*large), repeats=1)
    trees = [
        squarepants.cluster(points, objective="mst")
        for points in (small[0][:30_000], large[0][:300_000])
    ]
    short, long = seconds(*(tree.pants for tree in trees))
    rows = [
        ["10⁶ points in 200 groups ÷ the recipe (≤ 0.1)", ratio(many, theirs, 0.1, 3)],
        ["Peak memory, GB (≤ 1.5)", judged(in_new_process(_peak), 1.5)],
        ["Growth from 10⁵ points", f"{many / few:.1f}"],
        ['All curves of 300,000 points under `"mst"`', f"{long:.1f} s"],
        ["Growth from 30,000 points", f"{long / short:.1f}"],
    ]
    yield table(["Measure", "Value"], rows)
