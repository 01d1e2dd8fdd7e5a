"""Problems whose rules a known plan obeys, and a checker that shares no code with the library."""

from typing import Any, NamedTuple

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely

RULES = (
    "shares",
    "capacities",
    "loads",
    "by",
    "together",
    "fixed",
    "barriers",
    "current",
    "depots",
)
TOLERANCE = 0.08


class Planted(NamedTuple):
    frame: Any
    graph: Any
    options: dict


def planted(kind, rules, seed, side=24, bands=None, today="drifted"):
    """Some zones, by default two or three, as bands of unequal height in each half of a grid.

    Today's plan has "drifted" from those, or runs "across" both halves and so breaks other rules.
    """
    random = np.random.default_rng(seed)
    x, y = np.divmod(np.arange(side * side), side)
    bands = bands or int(random.integers(2, 4))
    sized = "shares" in rules or "capacities" in rules
    cuts = side * np.arange(1, bands) // bands + sized * random.integers(-2, 3, (2, bands - 1))
    east = (x >= side // 2).astype(int)
    zone = east * bands + (y[:, None] >= cuts[east]).sum(axis=1)
    names = np.array([*"fedcba", *(f"z{i}" for i in range(2 * bands))])[: 2 * bands]
    shapes = shapely.box(x, y, x + 1, y + 1)
    if kind != "polygons":
        shapes = shapely.points(np.column_stack([x, y]) + random.uniform(0.3, 0.7, (len(x), 2)))
    frame = gpd.GeoDataFrame({"half": np.array(["west", "east"])[east]}, geometry=shapes)
    frame.index = frame.index * 3 + 100
    sizes, loads = np.bincount(zone), ["a", "b"] if "loads" in rules else ["a"]
    for name in loads:
        load = random.uniform(1, 3, len(x)) * (1 + (name == "b") * x / side)
        frame[name] = load * (sizes / np.bincount(zone, load))[zone]
    options = {"load": loads if "loads" in rules else "a", "k": 2 * bands}
    named = sized or "depots" in rules or "current" in rules
    truth = pd.Series(names[zone] if named else zone, frame.index)
    if "capacities" in rules:
        table = pd.DataFrame(dict.fromkeys(loads, sizes * (1 + TOLERANCE)), names)
        options["capacities"] = table if "loads" in rules else table["a"]
    if "shares" in rules or "capacities" not in rules:
        options["tolerance"] = TOLERANCE
    if "shares" in rules:
        options["shares"] = dict(zip(names.tolist(), sizes.tolist(), strict=True))
    if "by" in rules:
        options["by"] = "half"
    if "together" in rules:
        frame["account"] = pd.array([None] * len(x), "Int64")
        for account, row in enumerate(random.choice(len(x), 8, replace=False)):
            members = random.choice(np.flatnonzero(zone == zone[row]), 3)
            frame.loc[frame.index[members], "account"] = account
        options["together"] = "account"
    if "fixed" in rules:
        options["fixed"] = truth.sample(10, random_state=seed).to_dict()
    if "barriers" in rules:
        options["barriers"] = shapely.LineString([(side // 2, -9), (side // 2, side + 9)])
    if "current" in rules:
        before = zone[x * side + (y + random.integers(-3, 4)).clip(0, side - 1)]
        if today == "across":
            before = random.permutation(2 * bands)[y * 2 * bands // side]
        frame["today"] = np.where(random.random(len(x)) < 0.02, None, names[before])
        options["current"] = "today"
    if "depots" in rules:
        rows = [random.choice(np.flatnonzero(zone == z)) for z in range(2 * bands)]
        options["depots"] = gpd.GeoSeries(shapely.centroid(shapes[rows]), names)
    graph = nx.grid_2d_graph(side, side)
    graph = nx.relabel_nodes(graph, dict(zip(graph, frame.index.tolist(), strict=True)))
    return Planted(frame, graph, options)


def assert_obeyed(case, labels, connected):
    frame, graph, options = case
    labels = pd.Series(np.asarray(labels, object), frame.index)
    assert labels.notna().all()
    assert labels.nunique() == options["k"]
    columns = list(np.atleast_1d(options["load"]))
    loads = frame[columns].groupby(labels).sum()
    half = frame["half"].groupby(labels).unique()
    if "by" in options or "barriers" in options:
        assert (half.map(len) == 1).all()
    if "capacities" in options:
        most = pd.DataFrame(options["capacities"]).loc[loads.index]
        assert (loads <= most * (1 + 1e-9)).all(axis=None)
    if "tolerance" in options:
        shares = pd.Series(options.get("shares", 1), loads.index, float)
        if "capacities" in options:
            shares = pd.Series(options["shares"]).loc[loads.index]
        group = half.str[0] if "by" in options else pd.Series(0, loads.index)
        due = (
            loads.groupby(group)
            .transform("sum")
            .mul(shares / shares.groupby(group).transform("sum"), axis=0)
        )
        assert (abs(loads / due - 1) <= options["tolerance"] + 1e-9).all(axis=None)
    for row, zone in options.get("fixed", {}).items():
        assert labels[row] == zone
    joined = graph.copy()
    if "together" in options:
        for rows in frame.groupby("account").groups.values():
            assert labels[rows].nunique() == 1
            nx.add_path(joined, rows)
    if connected:
        for rows in labels.groupby(labels).groups.values():
            assert nx.is_connected(joined.subgraph(rows))
        for name, depot in options.get("depots", {}).items():
            assert labels[frame.distance(depot).idxmin()] == name
