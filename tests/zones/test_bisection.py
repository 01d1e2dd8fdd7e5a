import functools
import itertools
import math
import pickle
import warnings

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import squarepants
from squarepants import InfeasibleError, zones

from oracles import (
    assert_apart,
    assert_hold,
    assert_tiling,
    geodesic_perimeter,
    hulls_meet,
    partition,
    perimeter,
)
from samples import AWKWARD, airports, uniform


def assert_sound(result, points, load=None):
    """All that zones promise, whatever their loads."""
    labels, k = result.labels, len(result)
    assert set(labels) == set(range(k))
    np.testing.assert_allclose(result.loads, np.bincount(labels, load))
    assert result.deviation == pytest.approx(abs(result.loads / result.loads.mean() - 1).max())
    assert np.array_equal(result.assign(points), labels)
    tiles, outlines = result.territories(), result.outlines()
    assert_tiling(tiles)
    assert_apart(outlines)
    assert_hold(tiles, points, labels)
    assert_hold(outlines, points, labels)


@pytest.mark.parametrize("name", [name for name in AWKWARD if name != "none"])
@pytest.mark.parametrize("k", [1, 2, 7])
@pytest.mark.filterwarnings("ignore:The zones' loads differ")
def test_awkward_points(name, k):
    points = AWKWARD[name]
    sites = len(np.unique(points + 0.0, axis=0))
    result = zones(points, min(k, sites), effort="medium")
    assert np.array_equal(result.assign(points), result.labels)
    if not name.startswith("powers"):  # most of those lie within the roundoff of the first cut
        assert result.deviation <= 0.02 or np.ptp(result.loads) <= 1 or sites < len(points)
        assert_sound(result, points)
    wanted = sum(perimeter(points[result.labels == zone]) for zone in range(len(result)))
    assert result.cost == pytest.approx(wanted)
    tree = result.hierarchy()
    assert np.array_equal(tree.cut(len(result)), result.labels)
    squarepants.check_pants(tree.pants(), points)


def can_pack(loads, k, least, most):
    """Whether whole loads make k groups within the bounds, wherever they lie."""
    loads = sorted(loads, reverse=True)

    @functools.cache
    def fits(placed, held):
        left = sum(loads[placed:])
        if sum(max(least - h, 0) for h in held) > left or sum(most - h for h in held) < left:
            return False
        return placed == len(loads) or any(
            fits(placed + 1, tuple(sorted((*held[:i], h + loads[placed], *held[i + 1 :]))))
            for i, h in enumerate(held)
            if h + loads[placed] <= most
        )

    return len(loads) >= k and fits(0, (0,) * k)


def assert_rightly_refused(error, points, load, k, limits):
    sites, site = np.unique(points, axis=0, return_inverse=True)
    loads, total = np.bincount(site.ravel(), load).astype(int), int(load.sum())
    least, most = limits.get("min_load", 0), limits.get("max_load", total)
    loads = np.minimum(loads, most)  # a site above max_load fills a zone by itself
    if "tolerance" in limits:
        least, most = -(-4 * total // (5 * k)), 6 * total // (5 * k)
    if error.proven:
        assert not can_pack(loads.tolist(), k, least, most)
        return
    assert limits
    assert "no proof" in str(error)
    # Nor may a plain plan do: strips from west to east, or from south to north.
    for axis in (0, 1):
        columns = np.bincount(sites[:, axis].astype(int), loads)[
            np.unique(sites[:, axis]).astype(int)
        ]
        for cuts in itertools.combinations(range(1, len(columns)), k - 1):
            held = np.add.reduceat(columns, (0, *cuts))
            assert held.min() < least or held.max() > most


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(0, 9)), min_size=1, max_size=25
    ),
    st.integers(1, 8),
    st.sampled_from([{}, {"tolerance": 0.2}, {"min_load": 5}, {"max_load": 12}]),
)
def test_a_limit_is_met_or_refused(rows, k, limits):
    points, load = np.array(rows, float)[:, :2], np.array(rows, float)[:, 2] + (len(rows) < 9)
    assume(load.any())
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = zones(points, k, load=load, effort="low", **limits)
        except InfeasibleError as error:
            assert_rightly_refused(error, points, load, k, limits)
            return
    assert len(result) == k
    assert_sound(result, points, load)
    assert result.deviation <= limits.get("tolerance", np.inf) + 1e-12
    assert result.loads.min() >= limits.get("min_load", 0)
    for zone in np.flatnonzero(result.loads > limits.get("max_load", np.inf)):
        assert len(np.unique(points[(result.labels == zone) & (load > 0)], axis=0)) == 1
        assert caught


def test_four_blobs_are_found():
    truth = np.arange(400) % 4
    points = uniform(400) + 5 * np.array([(0, 0), (1, 0.2), (0.3, 1), (2, 2)])[truth]
    assert partition(zones(points, 4).labels) == partition(truth)


@pytest.mark.parametrize("seed", range(4))
def test_two_zones_are_near_the_best_straight_cut(seed):
    points = uniform(10, seed)
    halves = ((a, sorted(set(range(10)) - set(a))) for a in itertools.combinations(range(10), 5))
    best = min(
        perimeter(points[list(a)]) + perimeter(points[b])
        for a, b in halves
        if not hulls_meet(points, a, b)
    )
    assert best * (1 - 1e-12) <= zones(points, 2).cost <= 1.05 * best


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("top", [30, 100])
def test_delivery_rounds(seed, top):
    demand = np.random.default_rng(seed).integers(1, top + 1, 600)
    result = zones(uniform(600, seed), load=demand, max_load=1000)
    assert result.loads.max() <= 1000
    assert len(result) <= math.ceil(1.1 * math.ceil(demand.sum() / 1000))


def test_limits_without_and_with_k():
    both = zones(uniform(7300), min_load=500, max_load=1000)
    assert (len(both), both.loads.min() >= 500, both.loads.max() <= 1000) == (8, True, True)
    assert zones(uniform(636), 6, min_load=98).loads.min() >= 98
    many = zones(uniform(1010), min_load=20)
    assert (len(many), many.loads.min()) == (50, 20)
    assert len(zones(uniform(30), load=[0.1] * 30, max_load=0.3)) == 10
    assert len(zones(uniform(30), load=[0.6] * 30, max_load=1)) == 30


def test_nested_levels():
    points, load = uniform(3000), uniform(3000, 1)[:, 0]
    fine = zones(points, (2, 6, 24), load=load, tolerance=0.01, effort="medium")
    region, tree = shapely.box(-1, -1, 2, 2), fine.hierarchy()
    for i, k in enumerate((2, 6, 24)):
        level = fine.level(i)
        assert np.array_equal(level.labels, fine.labels // (24 // k))
        assert np.array_equal(tree.cut(k), level.labels)
        assert level.deviation <= 0.01
        assert_sound(level, points, load)
        joined = shapely.union_all(fine.territories(region).reshape(k, -1), axis=1)
        assert (
            shapely.area(shapely.symmetric_difference(joined, level.territories(region))).max()
            < 1e-9
        )
    assert fine.level(-1).cost == fine.cost


@pytest.mark.parametrize("n", [400, 30_000])
@pytest.mark.parametrize("seed", range(3))
def test_a_city_heavier_than_a_zone_stands_alone(n, seed):
    points, load = np.vstack([[0.5, 0.5], uniform(n, seed)]), np.append(n, np.ones(n))
    with pytest.warns(UserWarning, match="One site holds 400% of the mean"):
        even = zones(points, 8, load=load)
    with pytest.warns(UserWarning, match="1 of the sites exceed max_load"):
        capped = zones(points, load=load, max_load=n / 9.5)
    assert sorted(even.loads) == pytest.approx([n / 7] * 7 + [n], rel=0.02 + 1e-9)
    assert np.sort(capped.loads)[-2] <= n / 9.5
    assert (capped.labels == capped.labels[0]).sum() == 1
    assert len(capped) <= 12
    assert_sound(capped, points, load)
    with pytest.raises(ValueError, match=r"one site holds.*at least 300%"):
        zones(points, 8, load=load, tolerance=0.1)


def test_hundreds_of_rows_at_one_address():
    points = np.concatenate([uniform(4700), uniform(1).repeat(300, axis=0)])
    result = zones(points, 10)
    assert result.deviation <= 0.02
    assert len(set(result.labels[4700:])) == 1


def test_neither_row_order_nor_threads_matter(monkeypatch):
    random = np.random.default_rng(0)
    points, load = uniform(20_000).round(2), random.random(20_000)
    order, first = random.permutation(20_000), zones(points, 13, load=load)
    monkeypatch.setenv("SQUAREPANTS_NUM_THREADS", "5")
    second = zones(points[order], 13, load=load[order])
    assert np.array_equal(first.labels[order], second.labels)
    assert np.array_equal(first.loads, second.loads)


def test_territories_fill_a_region_with_holes_and_islands():
    region = shapely.box(0, 0, 0.8, 1) - shapely.Point(0.4, 0.5).buffer(0.2) | shapely.box(
        0.9, 0, 2, 1
    )
    points, fresh = uniform(2000), uniform(3000, 1) * (2, 1)
    result, outside = zones(points, 20, effort="low"), ~shapely.contains_xy(region, *points.T)
    with pytest.warns(UserWarning, match=f"{outside.sum()} of 2,000 rows lie outside"):
        tiles = result.territories(region)
    assert_tiling(tiles, region)
    fresh = fresh[shapely.contains_xy(region, *fresh.T)]
    assert_hold(tiles, fresh, result.assign(fresh))


@pytest.mark.parametrize(("country", "k"), [("FJ", 3), ("NZ", 5), ("AQ", 3), ("RU", 9), (None, 40)])
@pytest.mark.filterwarnings("ignore:The zones' loads differ")
def test_lonlat(country, k):
    points = airports(country).get_coordinates().to_numpy()
    result = zones(points, k, space="lonlat", effort="medium")
    assert result.deviation <= 0.02 or np.ptp(result.loads) <= 1
    assert_sound(result, points)
    world, fresh = shapely.box(-180, -90, 180, 90), (uniform(2000) - 0.5) * (360, 180)
    tiles = result.territories(world)
    assert_tiling(tiles, world)
    assert_hold(tiles, fresh, result.assign(fresh))
    assert np.array_equal(result.assign(fresh + np.array([360, 0])), result.assign(fresh))
    squarepants.check_pants(result.hierarchy().pants(), points, space="lonlat")
    if country:
        wanted = sum(geodesic_perimeter(points[result.labels == zone]) for zone in range(k))
        assert result.cost == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("cut", [{"k": 1}, {"k": 9}, {"max_size": 3}, {"max_cost": 0.5}])
@pytest.mark.parametrize("options", [{}, {"method": "paper"}, {"shape": "box"}])
def test_a_cut_of_a_hierarchy(cut, options):
    tree = squarepants.cluster(uniform(200), **options)
    result = tree.zones(**cut)
    assert np.array_equal(result.labels, tree.cut(**cut))
    assert np.array_equal(result.hierarchy().children, tree.children)
    assert_sound(result, uniform(200))


def test_they_are_immutable_and_survive_pickling():
    points, load = uniform(90), np.ones(90)
    result = zones(points, 3, load=load)
    points[:], load[:] = 0, 0
    with pytest.raises(AttributeError, match="immutable"):
        result.labels = 0
    assert not result.labels.flags.writeable
    assert "loads 30 / 30 / 30, deviation 0%" in repr(result)
    assert_sound(pickle.loads(pickle.dumps(result)), uniform(90))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give k"),
        ({"k": 0}, "at least 1"),
        ({"k": 2.0}, "integer"),
        ({"k": 11}, "number of sites, 10"),
        ({"k": (2, 5)}, "does not nest"),
        ({"k": 3, "tolerance": 0.05}, "rows are whole.*20%"),
        ({"k": 2, "tolerance": -1}, "at least 0"),
        ({"k": 2, "tolerance": 0.1, "max_load": 9}, "not both"),
        ({"min_load": 5, "max_load": 4}, "above max_load"),
        ({"min_load": 11}, "at most 0"),
        ({"min_load": 4, "max_load": 4}, "needs 3 or more.*at most 2"),
        ({"k": 2, "max_load": 4}, "no fewer than 3"),
        ({"k": 4, "min_load": 3}, "at most 3"),
        ({"k": 2, "load": [0] * 10}, "Every load is 0"),
        ({"k": 2, "load": [1] * 9}, "each of the 10 rows"),
        ({"k": 2, "load": [1] * 9 + [-1]}, "Row 9 has a negative"),
        ({"k": 2, "load": [1] * 9 + [np.inf]}, "Row 9 has an infinite"),
        ({"k": 2, "load": [1] * 9 + [None]}, "Row 9 has a missing"),
        ({"k": 2, "load": [1] * 9 + ["many"]}, "Row 9 has a load that is not a number"),
        (
            {"k": 2, "load": np.pi ** -np.arange(0, 1, 0.1), "tolerance": 0},
            "best deviation reached is",
        ),
        ({"k": 2, "space": "poincare"}, "no zones"),
        ({"k": 2, "effort": "most"}, "'high'"),
    ],
)
def test_impossible_requests_say_why(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        zones(uniform(10), **options)


@pytest.mark.parametrize("limit", [{"max_load": 100}, {"max_load": 1e6}, {"min_load": 1}])
def test_a_loose_limit_makes_no_tiny_zones(limit):
    assert zones(uniform(300), 6, **limit).deviation <= 0.25


def test_heavy_sites_do_not_cost_zones_under_min_load():
    load = np.where(np.arange(200) % 25 == 0, 5000, 1)
    assert len(zones(uniform(200), load=load, min_load=10)) >= 0.9 * (8 + 192 // 10)
