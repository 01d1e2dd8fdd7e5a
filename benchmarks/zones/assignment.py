"""Zones around depots: travel against the linear program, and time against general solvers."""

import time
import warnings
from functools import partial

import geopandas as gpd
import networkx as nx
import numpy as np
import ot
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.optimize import linprog
from scipy.sparse import eye, kron, vstack
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist
from scipy.stats import gmean
from sklearn.cluster import KMeans

import squarepants
from benchmarks import datasets
from benchmarks.harness import in_new_process, judged, peak_gigabytes, ratio, seconds, table
from benchmarks.zones import bisection, multilevel


def linear_bound(lengths, loads):
    """The least sum of load × length within 2% of equal, if loads may be parted. By HiGHS."""
    lengths, loads = lengths[loads > 0], loads[loads > 0]
    (n, k), mean = lengths.shape, loads.mean()
    held, due = kron(np.ones((1, n)), eye(k)), n / k
    scale = lengths[np.isfinite(lengths)].mean()
    result = linprog(
        np.minimum(lengths.ravel() / scale, 1e6),
        vstack([held, -held]),
        np.repeat([1.02 * due, -0.98 * due], k),
        kron(eye(n), np.ones((1, k))),
        loads / mean,
    )
    return result.fun * scale * mean


def _chosen(points, loads, k, bunched):
    """Rows for depots: near the centres of k-means, or drawn by load from the densest quarter."""
    if not bunched:
        model = KMeans(k, n_init=1, random_state=0).fit(points, sample_weight=loads)
        return cdist(model.cluster_centers_, points).argmin(axis=1)
    near = np.sort(cdist(points[::10], points), axis=1)[:, len(points) // 4]
    rows = np.argsort(cdist(points[::10][[near.argmin()]], points)[0])[: len(points) // 4]
    return np.random.default_rng(0).choice(rows, k, replace=False)


def _connected():
    if (counties := datasets.census("counties")) is not None:
        for state, k in multilevel.STATES.items():
            own = datasets.in_state(counties, state).to_crs(5070)
            points, loads = own.representative_point(), own.population.to_numpy()
            xy = points.get_coordinates().to_numpy()
            rows = _chosen(xy, loads, k, False)
            found = own.sqp.zones(load=loads, depots=points.iloc[rows])
            yield (
                f"{state} counties",
                k,
                found.cost / linear_bound(cdist(xy, xy[rows]), loads),
                found.deviation,
            )
    for name, G, _ in datasets.small_graphs():
        if name.endswith("streets"):
            G = G.subgraph(max(nx.strongly_connected_components(G), key=len)).copy()
            xy = np.array([(float(data["x"]), float(data["y"])) for _, data in G.nodes(data=True)])
            for _, _, data in G.edges(data=True):
                data["length"] = float(data["length"])
            loads = np.random.default_rng(0).poisson(0.5, len(G)) * np.random.default_rng(
                1
            ).integers(1, 9, len(G))
            nodes = gpd.GeoSeries.from_xy(*xy.T).set_axis(list(G))
            for k in (4, 8):
                depots = nodes.index[_chosen(xy, loads, k, False)].tolist()
                found = nodes.sqp.zones(load=loads, depots=depots, graph=G)
                far = [nx.single_source_dijkstra_path_length(G, d, weight="length") for d in depots]
                lengths = np.array([[own[node] for own in far] for node in G])
                yield name, k, found.cost / linear_bound(lengths, loads), found.deviation


def quality():
    rows = []
    for bunched in (False, True):
        found = []
        for _, points, k, loads in bisection.states():
            depots = points[_chosen(points, loads, min(k, 16), bunched)]
            own = squarepants.zones(points, load=loads, depots=depots)
            found.append((own.cost / linear_bound(cdist(points, depots), loads), own.deviation))
        worst, deviation = np.max(found or [(1, 0)], axis=0)
        name = f"Tracts of seven states, {'bunched' if bunched else 'scattered'} depots, at worst"
        rows.append(
            [name, "7 to 16", f"{judged(worst, 1.003, 4)} (≤ 1.003)", judged(100 * deviation, 2)]
        )
    with warnings.catch_warnings(action="ignore"):  # the table shows the deviation
        connected = list(_connected())
    rows += [[name, k, f"{cost:.4f}", f"{100 * off:.2f}"] for name, k, cost, off in connected]
    mean = gmean([cost for _, _, cost, _ in connected])
    rows.append(
        ["Counties and streets, geometric mean", "", f"{judged(mean, 1.02, 4)} (≤ 1.02)", ""]
    )
    yield table(["Rows", "Depots", "Cost ÷ the linear program's", "Deviation, %"], rows)
    yield from two_loads()


def _two_loads_over_one(n, seed):
    """The ratios of the worst Polsby-Popper scores and of the travel, around a town."""
    random = np.random.default_rng(seed)
    town = random.uniform(0.3, 0.7, 2)
    points = np.vstack([random.random((n // 2, 2)), random.normal(town, 0.05, (n // 2, 2))])
    depots = np.vstack([random.uniform(0.1, 0.9, (3, 2)), random.normal(town, 0.04, (2, 2))])
    loads = {"sales": random.lognormal(0, 1, n), "visits": random.choice([1, 2, 4, 12], n)}
    two, one = (
        squarepants.zones(points, load=load, depots=depots, tolerance=0.05)
        for load in (loads, loads["sales"])
    )
    scores = [zones.summary()["polsby_popper"].min() for zones in (two, one)]
    return scores[1] / scores[0], two.cost / one.cost


def two_loads(sizes=((800, 40), (8000, 5))):
    """For each number of points, over so many seeds."""
    rows = []
    for n, count in sizes:
        shapes, travels = np.transpose([_two_loads_over_one(n, seed) for seed in range(count)])
        shape = f"{np.median(shapes):.2f}; at worst {judged(shapes.max(), 1.25)}"
        travel = f"{np.median(travels):.3f}; at worst {judged(travels.max(), 1.03, 3)}"
        rows.append([f"{n:,}", count, shape, travel])
    header = ["Points with two loads", "Seeds", "Lowest score, one load ÷ two (≤ 1.25)"]
    yield table([*header, "Travel, two loads ÷ one (≤ 1.03)"], rows)


def _emd(points, depots):
    n, k = len(points), len(depots)
    ot.emd(np.ones(n), np.full(k, n / k), cdist(points, depots), numItermax=10**9)


def _min_cost_flow(points, depots):
    n, k, flow = len(points), len(depots), SimpleMinCostFlow()
    costs = np.round(1e5 * cdist(points, depots).ravel()).astype(np.int64)
    tails, heads = np.repeat(np.arange(n), k), np.tile(n + np.arange(k), n)
    flow.add_arcs_with_capacity_and_unit_cost(tails, heads, np.ones(n * k, np.int64), costs)
    flow.set_nodes_supplies(np.arange(n + k), np.append(np.ones(n, np.int64), np.full(k, -n // k)))
    assert flow.solve() == flow.OPTIMAL


def _inputs(n, k):
    return datasets.generated("uniform", n), datasets.generated("uniform", k, 1)


def _peak_gigabytes():
    points, depots = _inputs(10**6, 100)
    squarepants.zones(points, depots=depots)
    return peak_gigabytes()


def speed():
    points, depots = _inputs(10**5, 50)
    peers = seconds(
        partial(_emd, points, depots), partial(_min_cost_flow, points, depots), repeats=1
    )
    (small,) = seconds(partial(squarepants.zones, points, depots=depots))
    points, depots = _inputs(10**6, 100)
    large = seconds(
        partial(squarepants.zones, points, depots=depots),
        partial(KMeans(100, n_init=1, random_state=0).fit, points),
        repeats=2,
    )
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(700, 700))
    cells = 87.5 * (
        np.column_stack(np.divmod(np.arange(64), 8)) + datasets.generated("uniform", 64)
    )
    nodes, found = (cells.astype(int) @ (700, 1)).tolist(), []
    grid = seconds(
        lambda: found.append(nx.balanced_districts(G, depots=nodes)),
        partial(dijkstra, nx.to_scipy_sparse_array(G, dtype=float), indices=nodes),
        repeats=2,
    )
    rows = [
        [
            "10⁵ points, 50 depots: time ÷ the faster of POT and OR-Tools (≤ 0.1)",
            ratio(small, min(peers), 0.1, 3),
        ],
        ["10⁶ points, 100 depots: time ÷ `KMeans` (≤ 1)", ratio(*large, 1)],
        [
            "The same: peak memory of the process, GB (< 1)",
            judged(in_new_process(_peak_gigabytes), 1),
        ],
        ["700×700 grid, 64 depots: time ÷ SciPy's shortest paths from each (≤ 2)", ratio(*grid, 2)],
        ["The same: `ratio`", f"{found[0].ratio:.4f}"],
    ]
    yield table(["Measure", "Result"], rows)


def _cpu_seconds(k, uneven, seed):
    random = np.random.default_rng(seed)
    points, depots = random.random((40 * k, 2)), random.random((k, 2))
    loads = random.lognormal(0, 0.7, len(points)) if uneven else None
    times = []
    for _ in range(3 if k <= 100 else 1):
        start = time.process_time()
        found = squarepants.zones(points, load=loads, depots=depots)
        times.append(time.process_time() - start)
    return min(times), found.ratio, found.deviation


def seeds(counts=((10, 50), (30, 50), (100, 30), (300, 10), (1000, 4))):
    """For each number of depots, with 40 points each, over so many seeds."""
    rows = []
    for k, count in counts:
        # A thousand depots with uneven loads take most of a minute for each seed, or more.
        for uneven in (False, True) if k < 1000 else (False,):
            runs = [_cpu_seconds(k, uneven, seed) for seed in range(count)]
            times, ratios, deviations = np.transpose(runs)
            rows.append(
                [
                    f"{k:,}",
                    "Lognormal" if uneven else "Equal",
                    count,
                    ratio(times.max(), np.median(times), 5),
                    f"{ratios.max():.4f}",
                    judged(100 * deviations.max(), 2),
                ]
            )
    header = ["Depots", "Loads", "Seeds", "CPU time, worst ÷ median (≤ 5)", "Worst `ratio`"]
    yield table([*header, "Worst deviation, %"], rows)
