"""What is said of limits and rules that were not met, and whether that is proven."""

import itertools
import pickle

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import gpd_squarepants  # noqa: F401
import squarepants
from squarepants import InfeasibleError
from squarepants._zones.solvers.apportionment import no_apportionment_fits

from samples import squares, uniform


@pytest.mark.parametrize("proven", [True, False])
def test_the_error_survives_pickling(proven):
    copy = pickle.loads(pickle.dumps(InfeasibleError("No zones.", proven)))
    assert isinstance(copy, ValueError)
    assert (type(copy), str(copy), copy.proven) == (InfeasibleError, "No zones.", proven)


@pytest.mark.parametrize(
    "options",
    [
        {"k": 61},
        {"k": 2, "max_load": 29},
        {"k": 7, "tolerance": 0.01},
        {"min_load": 61},
        {"capacities": [30, 29]},
        {"k": 3, "together": [7] * 30 + [None] * 30},
        {"k": 2, "together": [1, 1] + [None] * 58, "fixed": [0, 1] + [None] * 58},
        {"k": 2, "by": np.arange(60) % 3},
        {"k": 3, "by": np.arange(60) % 2, "max_load": 20},
        {"min_load": 20, "by": np.arange(60) < 10},
    ],
)
def test_plain_contradictions_are_proven(options):
    with pytest.raises(InfeasibleError) as caught:
        squarepants.zones(uniform(60), **options)
    assert caught.value.proven


def test_bad_input_is_not_called_infeasible():
    with pytest.raises(ValueError, match="gives zone 'a' the text '1'") as caught:
        squarepants.zones(uniform(60), shares={"a": "1", "b": 1})
    assert not isinstance(caught.value, InfeasibleError)


def pupils():
    xy = uniform(120)
    xy[:, 1] = np.where(np.arange(120) < 90, -0.1 - xy[:, 1], 0.1 + xy[:, 1])
    return gpd.GeoSeries.from_xy(*xy.T)


RIVER = shapely.LineString([(-9, 0), (9, 0)])


def test_too_few_seats_on_one_side_are_proof():
    schools = gpd.GeoSeries.from_xy([0.2, 0.8, 0.5], [-0.5, -0.5, 0.5], index=["A", "B", "C"])
    with pytest.raises(InfeasibleError) as caught:
        pupils().sqp.zones(depots=schools, capacities=[40, 40, 80], barriers=RIVER)
    assert caught.value.proven
    assert "has 90 in zone 'A' and zone 'B', with room for 80" in str(caught.value)
    assert "has 30 in zone 'C', with room for 80" in str(caught.value)
    assert "seed" not in str(caught.value)


@pytest.mark.parametrize(
    "options", [{"k": 3, "tolerance": 0.1}, {"k": 3, "max_load": 44}, {"min_load": 40}]
)
def test_sides_that_no_counts_fit_are_proof(options):
    with pytest.raises(InfeasibleError, match="side of the barriers") as caught:
        pupils().sqp.zones(barriers=RIVER, **options)
    assert caught.value.proven


def test_the_proof_for_sides_agrees_with_trying_every_allotment():
    random, found = np.random.default_rng(0), []
    for _ in range(300):
        loads = random.integers(1, 20, (3, 2)).astype(float)
        least = random.integers(0, 5, (5, 2)).astype(float)
        most, tied = least + random.integers(0, 20, (5, 2)), random.choice([-1, -1, -1, 0, 1], 5)
        ways = map(np.array, itertools.product(*([t] if t >= 0 else range(3) for t in tied)))
        fits = any(
            all(
                (least[way == p].sum(0) <= loads[p]).all()
                and (loads[p] <= most[way == p].sum(0)).all()
                for p in range(3)
            )
            for way in ways
        )
        assert no_apportionment_fits(loads, least, most, tied) == (not fits)
        found.append(fits)
    assert 30 < sum(found) < 270


def cycle(loads):
    rows = squares(len(loads), 1).assign(work=loads)
    return rows, nx.cycle_graph(len(loads))


@pytest.mark.parametrize("limits", [{"k": 2, "tolerance": 0.1}, {"min_load": 28, "max_load": 34}])
def test_an_exhaustive_search_is_proof(limits):
    rows, G = cycle([9, 9, 9, 9, 9, 9, 8])
    with pytest.raises(InfeasibleError, match="No such zones exist") as caught:
        rows.sqp.zones(graph=G, load="work", **limits)
    assert caught.value.proven
    assert "seed" not in str(caught.value)


def test_so_is_a_row_that_no_depot_reaches():
    street = nx.path_graph(4, nx.DiGraph)
    with pytest.raises(InfeasibleError, match="Row 0 has a load, but no depot can reach") as caught:
        squares(4, 1).sqp.zones(graph=street, depots=[(1.5, 0.5), (3.5, 0.5)])
    assert caught.value.proven


def test_a_search_that_gives_up_says_so():
    rows, G = cycle([9] * 50 + [8])
    with pytest.raises(InfeasibleError, match=r"no proof.*effort='high' or another seed") as caught:
        rows.sqp.zones(2, graph=G, load="work", tolerance=0.01, effort="low")
    assert not caught.value.proven


@pytest.mark.parametrize("kind", ["points", "depots", "polygons", "shares", "groups"])
@pytest.mark.parametrize("loads", [["dry", "cold"], ["cold", "dry"]])
def test_a_van_may_have_no_room_for_one_load(kind, loads):
    rows = squares(20, 20).assign(dry=1)
    rows["cold"] = ((rows.x < 8) & (rows.index % 3 == 0)).astype(int)
    rows = rows if kind == "polygons" else rows.set_geometry(rows.centroid)
    fleet = pd.DataFrame({"dry": [150, 150, 150], "cold": [40, 0, 40]}, ["a", "b", "c"])
    more = {
        "depots": {"depots": {"a": (3, 3), "b": (10, 10), "c": (3, 17)}},
        "shares": {"shares": [1, 1, 1]},
        "groups": {"by": rows.x < 14},
    }
    zones = rows.sqp.zones(load=loads, capacities=fleet, **more.get(kind, {}))
    assert (rows[["dry", "cold"]].groupby(zones.labels).sum() <= fleet).all(axis=None)
    van = zones.summary().loc["b"]
    assert (van["load_cold"], van["target_cold"], van["deviation_cold"]) == (0, 0, 0)


def test_no_room_at_all_is_refused():
    xy, loads = uniform(60), np.ones((60, 2))
    with pytest.raises(ValueError, match="zone 1 0 for every load"):
        squarepants.zones(xy, load=loads, capacities=[[60, 60], [0, 0]])
    with pytest.raises(InfeasibleError, match="of load 1 sum to 0"):
        squarepants.zones(xy, load=loads, capacities=[[60, 0], [60, 0]])
