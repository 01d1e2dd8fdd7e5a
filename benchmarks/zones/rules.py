"""A planner's rules: unequal shares, several loads and groups."""

import contextlib
from functools import partial

import numpy as np
from scipy.spatial import KDTree
from scipy.stats import gmean
from sklearn.cluster import KMeans

import squarepants
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table
from benchmarks.zones import bisection, multilevel


def unequal(k):
    return 1.0 + np.arange(k) % 3


def shares():
    ratios, balanced = [], 0
    for _, G, k in multilevel.cases():
        labels, parts = multilevel.ours(G, k, shares=unequal(k)), unequal(k) / unequal(k).sum()
        border, _, connected = multilevel.score(G, labels, k)
        peer = multilevel.metis(G, k)(tpwgts=parts.tolist())[1]
        ratios.append(border / multilevel.score(G, peer, k)[0])
        loads = np.array([G.nodes[node].get("load", 1) for node in range(len(G))])
        due = parts * loads.sum()
        room = np.maximum(0.02 * due, loads.max() == 1)  # whole nodes may allow no better
        balanced += connected and (abs(np.bincount(labels, loads) - due) <= room + 1e-9).all()
    lengths = []
    for _, points, k, loads in bisection.states():
        runs = (bisection.power_diagram(points, loads, k, seed, unequal(k)) for seed in range(3))
        own = squarepants.zones(points, load=loads, shares=unequal(k)).labels
        peer = min(runs, key=lambda run: run[1])[0]
        lengths.append(bisection.shape(points, own)[0] / bisection.shape(points, peer)[0])
    million = datasets.generated("uniform", 10**6)
    equal, *others = seconds(
        partial(squarepants.zones, million, 100),
        partial(squarepants.zones, million, shares=unequal(100)),
        partial(squarepants.zones, million, capacities=5500 * unequal(100)),
    )
    rows = [
        ["Graphs: border ÷ METIS's, geometric mean (≤ 0.92)", judged(gmean(ratios), 0.92, 3)],
        ["The same: connected and within 2%, or within one node", f"{balanced} of {len(ratios)}"],
        [
            "Tracts: perimeters ÷ the power diagram's, geometric mean and worst (≤ 1)",
            f"{judged(gmean(lengths), 1, 3)}, {judged(max(lengths, default=0), 1, 3)}",
        ],
        ["10⁶ points, 100 shares: time ÷ equal zones (≤ 1.3)", ratio(others[0], equal, 1.3)],
        ["The same, with capacities (≤ 1.3)", ratio(others[1], equal, 1.3)],
    ]
    yield table(["Shares of 1, 2, 3, 1, …", "Result"], rows)


def _meets(call, **options):
    with contextlib.suppress(ValueError):
        return call(**options) is not None
    return False


def _two_loads():
    if (tracts := datasets.census("tracts")) is not None:
        for state, k in bisection.DISTRICTS.items():
            yield "Tracts by people and count", datasets.in_state(tracts, state).assign(other=1), k
    if (counties := datasets.census("counties")) is not None:
        for state, k in multilevel.STATES.items():
            own = datasets.in_state(counties, state).to_crs(5070)
            yield "Counties by people and area", own.assign(other=own.area), k


def planted(seed):
    """Three loads that vary over the map, scaled so that some compact zones are exactly equal."""
    random, n = np.random.default_rng(seed), round(500 * 100 ** (seed / 99))
    points, k = random.random((n, 2)), int(random.integers(4, min(n // 50, 24) + 1))
    labels = KDTree(KMeans(k, n_init=1, random_state=0).fit(points[:2000]).cluster_centers_).query(
        points
    )[1]
    waves = np.sin(points @ random.normal(0, 6, (2, 3)) + random.uniform(0, 7, 3))
    loads = np.exp(waves + random.normal(0, 0.5, (n, 3)))
    return points, k, loads / np.column_stack([np.bincount(labels, own) for own in loads.T])[labels]


def several_loads():
    met = {}
    for name, frame, k in _two_loads():
        call = partial(frame.sqp.zones, k, load=["population", "other"], tolerance=0.05)
        default = _meets(call)
        met.setdefault(name, []).append((default, default or _meets(call, effort="high", seed=1)))
    rows = [
        [
            f"{name}, within 5%: states met by default, and at high effort",
            "{} and {} of {}".format(*np.sum(both, axis=0), len(both)),
        ]
        for name, both in met.items()
    ]
    missed = sum(
        not _meets(partial(squarepants.zones, points, k, load=loads, tolerance=0.03))
        for points, k, loads in map(planted, range(100))
    )
    rows.append(
        ["Three loads within 3%, 500 to 50,000 points: missed of 100 (≤ 5)", judged(missed, 5, 0)]
    )
    calls = []
    for n in (10**5, 10**6):
        points = datasets.generated("uniform", n)
        loads = np.column_stack([np.ones(n), np.exp(np.sin(5 * points[:, 0]) / 2)])
        calls.append(partial(squarepants.zones, points, 20, load=loads))
    points = datasets.generated("uniform", 10**5)
    small, large, peer = seconds(*calls, partial(KMeans(20, n_init=1, random_state=0).fit, points))
    rows.append(
        ["Two loads, 10⁵ points, k = 20: time ÷ `KMeans` (≤ 20)", ratio(small, peer, 20, 1)]
    )
    rows.append(["The same: growth to 10⁶ points (≤ 12)", judged(large / small, 12, 1)])
    groups = squarepants.zones(points, 1000, tolerance=0).labels
    for k in (1000, 4000):
        times = seconds(*(partial(squarepants.zones, points, k, by=by) for by in (groups, None)))
        rows.append(
            [
                f"1,000 groups of 100 rows, k = {k:,}: time ÷ that without `by` (≤ 2)",
                ratio(*times, 2),
            ]
        )
    yield table(["Several loads, and groups", "Result"], rows)
