"""Straight zones: shape against k-means-constrained and power diagrams, time against k-means."""

import itertools
import math
from functools import partial

import numpy as np
import shapely
from k_means_constrained import KMeansConstrained
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.spatial.distance import cdist
from scipy.stats import gmean
from sklearn.cluster import KMeans, kmeans_plusplus

import squarepants
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table

DISTRICTS = {
    "Alabama": 7,
    "Colorado": 8,
    "Washington": 10,
    "Ohio": 15,
    "New York": 26,
    "Florida": 28,
    "Texas": 38,
}


def states():
    if (tracts := datasets.census("tracts")) is not None:
        for state, k in DISTRICTS.items():
            own = datasets.in_state(tracts, state).to_crs(5070)
            yield f"{state} tracts", own.get_coordinates().to_numpy(), k, own.population.to_numpy()


def _scaled(points):
    """The peers round distances to 32-bit integers, which suits an extent of about 1,000."""
    return (points - points.mean(axis=0)) * 1000 / np.ptp(points, axis=0).max()


def constrained(points, k, starts):
    mean = len(points) / k
    sizes = {"size_min": math.ceil(0.98 * mean), "size_max": math.floor(1.02 * mean)}
    return KMeansConstrained(k, n_init=starts, random_state=0, **sizes).fit_predict(_scaled(points))


def power_diagram(points, loads, k, seed, shares=None):
    """Cohen-Addad, Klein and Young's: Lloyd's iteration, assigning by a minimum-cost flow."""
    points, n = _scaled(points), len(points)
    centres = kmeans_plusplus(points, k, sample_weight=loads, random_state=seed)[0]
    tails, heads = np.repeat(np.arange(n), k), np.tile(n + np.arange(k), n)
    sums = np.append(0, np.cumsum(np.ones(k) if shares is None else shares)).astype(int)
    demands = np.diff(sums * loads.sum() // sums[-1])
    for _ in range(100):
        flow, squares = SimpleMinCostFlow(), cdist(points, centres, "sqeuclidean")
        costs = np.round(100 * squares.ravel()).astype(np.int64)
        arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, loads.repeat(k), costs)
        flow.set_nodes_supplies(np.arange(n + k), np.append(loads, -demands))
        assert flow.solve() == flow.OPTIMAL
        shares = flow.flows(arcs).reshape(n, k)
        centres, before = shares.T @ points / demands[:, None], centres
        if abs(centres - before).max() < 0.1:
            break
    # A tract that is parted goes to its largest share, and an empty one with its nearest tract.
    labels, held = shares.argmax(axis=1), loads > 0
    labels[~held] = labels[held][cdist(points[~held], points[held]).argmin(axis=1)]
    return labels, (shares * squares).sum()


def shape(points, labels):
    """The sum of hull perimeters, the inertia, and the number of pairs of hulls that overlap."""
    zones = [points[labels == zone] for zone in np.unique(labels)]
    hulls = shapely.convex_hull([shapely.multipoints(zone) for zone in zones])
    overlaps = (shapely.STRtree(hulls).query(hulls, "intersects").shape[1] - len(hulls)) // 2
    return shapely.length(hulls).sum(), sum(len(z) * z.var(axis=0).sum() for z in zones), overlaps


def quality():
    planar = dict(datasets.planar_sets())
    sets = [(name, points, k) for name, points, k, _ in states()]
    sets += [
        (name, planar[name], k)
        for name, k in (("US airports", 20), ("usa13509", 50))
        if name in planar
    ]
    real, rows, ratios = len(sets), [], []
    sets += [("uniform", planar["uniform"], k) for k in (7, 20, 50)]
    for name, points, k in sets:
        ours = shape(points, squarepants.zones(points, k).labels)
        theirs, most = shape(points, constrained(points, k, 3)), 1.06 if name == "uniform" else 1.02
        ratios.append(np.divide(ours[:2], theirs[:2]))
        length = f"{judged(ratios[-1][0], most, 3)} (≤ {most})"
        rows.append(
            [
                name,
                f"{len(points):,}",
                k,
                length,
                f"{ratios[-1][1]:.2f}",
                f"{judged(ours[2], 0, 0)} / {theirs[2]}",
            ]
        )
    for name, some in (("real sets", ratios[:real]), ("all", ratios)):
        length, inertia = gmean(some)
        rows.append(
            [
                f"Geometric mean, {name}",
                "",
                "",
                f"{judged(length, 0.99, 3)} (≤ 0.99)",
                f"{judged(inertia, 1.2)} (≤ 1.2)",
                "",
            ]
        )
    yield table(
        [
            "Equal counts",
            "Points",
            "k",
            "Perimeters ÷ peer's",
            "Inertia ÷ peer's",
            "Overlaps, ours / theirs",
        ],
        rows,
    )

    rows = []
    for name, points, k, loads in states():
        zones = squarepants.zones(points, k, load=loads)
        peer = min(
            (power_diagram(points, loads, k, seed) for seed in range(3)), key=lambda run: run[1]
        )
        length = shape(points, zones.labels)[0] / shape(points, peer[0])[0]
        rows.append([name, k, judged(100 * zones.deviation, 2), judged(length, 1.02, 3)])
    yield table(
        ["By population", "k", "Deviation, % (≤ 2)", "Perimeters ÷ power diagram's (≤ 1.02)"], rows
    )


def _growth(calls):
    times = seconds(*calls)
    return (
        ", ".join(judged(b / a, 13, 1) for a, b in itertools.pairwise(times))
        + f" (to {times[-1]:.1f} s)"
    )


def speed():
    columns, zones = [], squarepants.zones
    for name in ("uniform", "blobs"):
        small, million = datasets.generated(name, 20_000), datasets.generated(name, 10**6)
        (peer,) = seconds(partial(constrained, small, 50, 1), repeats=1)
        model, default = KMeans(100, n_init=1, random_state=0), zones(million, 100)
        columns.append(
            [
                ratio(*seconds(partial(zones, small, 50)), peer, 0.02, 4),
                ratio(*seconds(partial(zones, million, 100), partial(model.fit, million)), 0.5),
                judged(default.cost / zones(million, 100, effort="high").cost, 1.02, 3),
                ratio(
                    *seconds(partial(default.assign, million), partial(model.predict, million)), 1
                ),
                _growth(partial(zones, datasets.generated(name, 10**p), 100) for p in (5, 6, 7)),
                _growth(partial(zones, million, 10**power) for power in (1, 2, 3, 4)),
            ]
        )
    measures = [
        "20,000 points, k = 50: time ÷ one start of k-means-constrained (≤ 0.02)",
        "10⁶ points, k = 100: time ÷ one start of `KMeans` (≤ 0.5)",
        'The same: perimeters ÷ those of `effort="high"` (≤ 1.02)',
        "The same: `assign` ÷ `KMeans.predict` (≤ 1)",
        "Growth from 10⁵ to 10⁷ points, k = 100 (≤ 13)",
        "Growth from k = 10 to 10,000, 10⁶ points (≤ 13)",
    ]
    yield table(["Measure", "Uniform", "Blobs"], zip(measures, *columns, strict=True))
