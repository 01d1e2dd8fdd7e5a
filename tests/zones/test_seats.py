"""Capacities and minimums for each zone, and what the summary says of them."""

import ast
import re

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

import gpd_squarepants  # noqa: F401
import squarepants
from squarepants import InfeasibleError

from samples import uniform


def homes(n=300):
    xy = uniform(n)
    columns = {"pupils": 1, "buses": 1 + np.arange(n) % 3, "west": xy[:, 0] < 0.3}
    return gpd.GeoDataFrame(columns, range(n), geometry=shapely.points(xy), crs=32631)


def test_the_summary_has_capacity_and_spare():
    summary = squarepants.zones(uniform(300), capacities=[250, 100]).summary()
    assert summary["capacity"].tolist() == [250, 100]
    assert summary["spare"].tolist() == ([250, 100] - summary["size"]).tolist()
    assert "spare" not in squarepants.zones(uniform(300), 2).summary().dtype.names


def test_each_load_has_its_capacity_and_spare():
    capacities = {"a": {"pupils": 200}, "b": {"pupils": 160}}
    summary = homes().sqp.zones(load=["pupils", "buses"], capacities=capacities).summary()
    assert summary["spare_pupils"].sum() == 60
    assert summary["capacity_buses"].tolist() == summary["spare_buses"].tolist() == [np.inf] * 2


def test_an_audit_shows_overfull_and_empty_zones():
    frame, plan = homes(), ["a"] * 240 + ["b"] * 60
    summary = frame.sqp.as_zones(plan, capacities={"b": 50, "a": 250, "c": 9}).summary()
    assert summary["spare"].to_dict() == {"b": -10, "a": 10, "c": 9}
    with pytest.raises(ValueError, match="'b', which shares, capacities or depots does not list"):
        frame.sqp.as_zones(plan, capacities={"a": 250})


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_under_min_loads_is_the_linear_programs(seed):
    xy, depots = uniform(120, seed), uniform(4, seed + 99)
    least = np.random.default_rng(seed).permutation([60, 30, 10, 0])
    zones = squarepants.zones(xy, depots=depots, min_load=least)
    held, whole = np.tile(np.eye(4), 120), np.eye(120).repeat(4, axis=1)
    best = linprog(cdist(xy, depots).ravel(), -held, -least, whole, np.ones(120)).fun
    assert (zones.loads >= least).all()
    assert zones.lower_bound == pytest.approx(best) == zones.cost


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"by": "west"},
        {"max_load": 180},
        {"shares": [1, 1, 1]},
        {"capacities": [200, 200, 200]},
        {"current": np.arange(300) % 3},
        {"fixed": {0: 1, 1: 2}},
        {"together": {0: "a", 1: "a"}},
        {"barriers": shapely.LineString([(0.3, -1), (0.3, 2)])},
    ],
    ids=lambda rule: next(iter(rule), "none"),
)
@pytest.mark.parametrize("zone", range(3))
def test_a_min_load_for_one_zone_holds_with_every_other_rule(rule, zone):
    zones = homes().sqp.zones(3, min_load={zone: 170}, effort="low", **rule)
    assert (zones.labels == zone).sum() >= 170


def test_min_load_goes_by_name_in_a_graph():
    shares, floors = {"a": 1, "b": 1}, pd.Series({"b": 30})
    assert (
        len(nx.balanced_districts(nx.grid_2d_graph(6, 6), shares=shares, min_load=floors)[1]) >= 30
    )


def test_with_several_loads_a_mapping_of_numbers_goes_by_load_and_a_table_by_zone():
    options = {"load": ["pupils", "buses"], "shares": {"a": 1, "b": 1}, "effort": "low"}
    assert homes().sqp.zones(min_load={"buses": 290}, **options).loads[:, 1].min() >= 290
    table = pd.DataFrame({"pupils": [0, 200], "buses": [100, 0]}, ["a", "b"])
    assert (homes().sqp.zones(min_load=table, **options).loads >= table.to_numpy()).all()


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"min_load": [1, 2]}, ValueError, "needs to know the zones"),
        ({"k": 3, "min_load": [1, 2]}, ValueError, "lists 2 zones, but there are 3"),
        ({"k": 2, "min_load": {"x": 2}}, ValueError, "names 'x', which is no zone"),
        ({"k": 2, "min_load": [1, -2]}, ValueError, "gives zone 1 -2"),
        ({"k": (2, 4), "min_load": [1] * 4}, ValueError, "nested k cannot be combined with a min"),
        ({"k": 2, "min_load": [200, 101]}, InfeasibleError, "sums to 301"),
        ({"capacities": [99, 300], "min_load": {0: 100}}, InfeasibleError, "hold only 99"),
    ],
)
def test_bad_min_loads_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        squarepants.zones(uniform(300), **options)


@pytest.mark.parametrize("load", ["pupils", ["pupils"], ["pupils", "buses"]])
def test_a_new_depot_that_stays_empty_gets_a_warning_whose_remedy_works(load):
    frame = homes()
    depots = gpd.GeoSeries.from_xy([0.1, 0.7, 0.5], [0.5, 0.5, 0.9], index=[*"abc"], crs=32631)
    seats = 300 if len(load) != 2 else [300, 600]
    options = {"load": load, "depots": depots, "capacities": [seats] * 3}
    options["current"] = np.where(frame["west"], "a", "b")
    with pytest.warns(UserWarning, match="The new zone 'c' gets only .* room for 300") as caught:
        frame.sqp.zones(**options)
    remedy = ast.literal_eval(re.search(r"min_load=(.*)\.$", str(caught[0].message))[1])
    assert (frame.sqp.zones(min_load=remedy, **options).labels == "c").sum() >= 90


def test_the_summary_of_nested_zones_names_their_regions():
    zones = homes().sqp.zones((3, 12))
    assert zones.summary()["level_0"][zones.labels].tolist() == zones.level(0).labels.tolist()
    summary = squarepants.zones(uniform(300), (2, 4, 8)).summary()
    assert summary["level_0"].tolist() == [0] * 4 + [1] * 4
    assert summary["level_1"].tolist() == [0, 0, 1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize(
    "rule",
    [
        {"shares": [1, 2] * 3},
        {"capacities": [60] * 6},
        {"fixed": {0: 5}},
        {"current": np.arange(300) % 6, "effort": "low"},
        {"depots": [(x, y) for x in (0.2, 0.5, 0.8) for y in (0.2, 0.8)]},
    ],
    ids=lambda rule: next(iter(rule)),
)
def test_the_way_through_by_gives_what_a_nested_k_refuses(rule):
    xy = uniform(300)
    with pytest.raises(ValueError, match=r"with k=2, .* with k=6, by=regions\.labels"):
        squarepants.zones(xy, (2, 6), **rule)
    regions = squarepants.zones(xy, 2)
    zones = squarepants.zones(xy, 6, by=regions.labels, **rule)
    assert len(set(zip(regions.labels, zones.labels, strict=True))) == 6


def test_the_way_through_by_works_in_a_graph():
    G = nx.grid_2d_graph(8, 8)
    regions = nx.balanced_districts(G, 2)
    districts = nx.balanced_districts(G, 4, by=regions, capacities=[20] * 4)
    assert all(any(district <= region for region in regions) for district in districts)
