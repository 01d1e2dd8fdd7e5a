"""Starting from today's plan: load moved against lower bounds, shape, and time."""

from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array
from scipy.spatial import Delaunay, KDTree
from scipy.stats import gmean

import gpd_squarepants  # noqa: F401
import squarepants
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table
from benchmarks.zones import bisection

REGIONS = {
    "Great Lakes": "17 18 26 39 55",
    "Plains": "19 20 29 31 46",
    "Southeast": "01 12 13 37 45",
    "South Central": "05 22 40 48",
    "Appalachia": "21 42 47 51 54",
}
"""By the codes of their states. Each has eight districts."""


def _regions():
    counties, tracts = datasets.census("counties"), datasets.census("tracts")
    if counties is None or tracts is None:
        return
    later = tracts.groupby(tracts.geoid.str[:5]).population.sum()
    counties = counties.assign(later=counties.geoid.map(later).fillna(counties.population))
    for name, states in REGIONS.items():
        yield name, counties[counties.geoid.str[:2].isin(states.split())].to_crs(5070)


def least_moved(frame, labels, loads, k):
    """An integer program in which a county may join a district that it touches."""
    a, b = frame.sindex.query(frame.geometry, "intersects")
    row, zone = np.unique(np.column_stack([a, labels[b]])[labels[a] != labels[b]], axis=0).T
    column, weights = np.arange(len(row)), loads[row] / (loads.sum() / k)
    change = coo_array((weights, (zone, column)), (k, len(row))) - coo_array(
        (weights, (labels[row], column)), (k, len(row))
    )
    held = np.bincount(labels, loads) / (loads.sum() / k)
    once = coo_array((np.ones(len(row)), (row, column)))
    constraints = [LinearConstraint(change, 0.98 - held, 1.02 - held), LinearConstraint(once, 0, 1)]
    result = milp(
        weights,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=constraints,
        options={"mip_rel_gap": 0.005},
    )
    return result.fun * loads.sum() / k


def least_flow(points, labels, loads, k):
    """The least sum of load that crosses borders, to bring all zones within 2%."""
    ends = labels[
        Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0, 1, 0, 2, 1, 0, 2]].reshape(-1, 2)
    ]
    arcs = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)
    change, held = (np.eye(k)[arcs[:, 1]] - np.eye(k)[arcs[:, 0]]).T, np.bincount(labels, loads)
    limits = np.append(1.02 * held.mean() - held, held - 0.98 * held.mean())
    return linprog(np.ones(len(arcs)), np.vstack([change, -change]), limits).fun


def _grown(points, loads):
    """The densest tenth of the people grow by a third."""
    reach = KDTree(points).query(points, [len(points) // 10])[0][:, 0]
    city = np.hypot(*(points - points[reach.argmin()]).T) <= reach.min()
    return loads * np.where(city, 4 / 3, 1)


def _drift(frame, k):
    random, loads = np.random.default_rng(0), frame.population.to_numpy(float)
    plan = frame.sqp.zones(k, load=loads)
    for _ in range(12):
        xy = frame.representative_point().get_coordinates().to_numpy() / 2e5
        trend = np.sin(xy @ random.normal(size=2) + random.uniform(0, 7))
        loads = loads * np.exp(0.02 * trend + random.normal(0, 0.02, len(loads)))
        plan = frame.sqp.zones(load=loads, current=plan.labels)
    return plan.cost / frame.sqp.zones(k, load=loads).cost


def quality():
    counties, tracts, changes, drifts = [], [], [], []
    for _, frame in _regions():
        before = frame.sqp.zones(8, load="population")
        after = frame.sqp.zones(load="later", current=before.labels, tolerance=0.02)
        least = least_moved(frame, before.labels.to_numpy(int), frame.later.to_numpy(), 8)
        counties.append((after.moves["load"].sum() / least, after.cost / before.cost))
        drifts.append(_drift(frame, 8))
    for _, points, k, loads in bisection.states():
        before, grown = squarepants.zones(points, k, load=loads), _grown(points, loads)
        after = squarepants.zones(points, load=grown, current=before.labels, tolerance=0.02)
        least = least_flow(points, before.labels, grown, k)
        tracts.append((after.moves["load"].sum() / least, after.cost / before.cost))
        ten = squarepants.zones(points, 10, load=loads).labels
        more = squarepants.zones(points, 11, load=loads, current=ten)
        fewer = squarepants.zones(
            points, load=loads, current=ten, shares=dict.fromkeys(range(1, 10), 1)
        )
        changes.append([own.moves["load"].sum() / (loads.sum() / 10) for own in (more, fewer)])
    if (frame := datasets.census("tracts")) is not None:
        drifts += [
            _drift(datasets.in_state(frame, s).to_crs(5070), 12) for s in ("Ohio", "Alabama")
        ]

    def row(name, values, most, worst=None):
        return [
            name,
            f"{judged(gmean(values), most, 3)} (≤ {most})",
            judged(max(values), worst or np.inf, 3),
        ]

    (moved, border), (flow, hulls), (added, dropped) = map(
        np.transpose, (counties, tracts, changes)
    )
    rows = [
        row(
            "Counties of five regions, 2010 to 2020: load moved ÷ the integer program's",
            moved,
            1.25,
        ),
        row("The same: border ÷ before", border, 1.1, 1.1),
        row("Tracts of seven states, after a city grows: load moved ÷ the least flow", flow, 1.3),
        row("The same: hulls ÷ before", hulls, 1.05),
        row("Those tracts, a zone added to ten: load moved ÷ one zone's", added, 2, 2),
        row("The same, with one dropped", dropped, 2, 2),
        row(
            "Twelve months of drift, in those regions and two states: cost ÷ a fresh plan's",
            drifts,
            1.15,
        ),
    ]
    yield table(["Measure", "Geometric mean", "Worst"], rows)


def speed():
    rows = []
    for n in (10**4, 10**5, 10**6):
        points = datasets.generated("uniform", n)
        before, loads = (
            squarepants.zones(points, 30).labels,
            1 + (np.hypot(*(points - 0.3).T) < 0.2) / 3,
        )
        times = seconds(
            *(partial(squarepants.zones, points, 30, load=loads, current=c) for c in (before, None))
        )
        rows.append([f"{n:,} points, k = 30", ratio(*times, 2)])
    for name, frame in list(_regions())[:1]:
        before = frame.sqp.zones(8, load="population").labels
        times = seconds(
            *(partial(frame.sqp.zones, 8, load="later", current=c) for c in (before, None))
        )
        rows.append([f"Counties of the {name}", ratio(*times, 2)])
    yield table(["Rows", "Time ÷ a fresh plan's (≤ 2)"], rows)
