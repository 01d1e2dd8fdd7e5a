"""``method="natural"`` through every front end."""

import dask_geopandas
import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, is_monotonic, is_valid_linkage
from scipy.spatial.distance import cdist

import gpd_squarepants.dask  # noqa: F401
import squarepants

from oracles import (
    assert_apart,
    assert_hierarchy,
    assert_hold,
    clusters_of,
    graph_distances,
    partition,
    perimeter,
    spanning_length,
)
from samples import AWKWARD, uniform, weighted

BUILDERS = {
    "perimeter": squarepants.cluster,
    "mst": lambda points, **options: squarepants.cluster(points, objective="mst", **options),
    "lonlat": lambda points, **options: squarepants.cluster(points, space="lonlat", **options),
    "metric": lambda points, **options: squarepants.cluster_metric(
        cdist(points, points), **options
    ),
}


def rings(n=450):
    """Three, one inside the other, and the ring of each point."""
    ring, random = np.arange(n) % 3, np.random.default_rng(0)
    radius, angle = random.normal(1 + ring, 0.04), np.linspace(0, 2 * np.pi, n, endpoint=False)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), ring


def assert_scipy_agrees(tree, most):
    table = tree.to_linkage()
    assert is_valid_linkage(table)
    assert is_monotonic(table)
    for k in range(1, most + 1):
        assert partition(fcluster(table, k, "maxclust")) == partition(tree.cut(k))


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
def test_cuts_follow_the_gaps_and_scipy_agrees(build):
    points, ring = rings()
    tree = build(points, method="natural")
    assert_hierarchy(tree, len(points))
    assert partition(tree.cut(3)) == partition(ring)
    assert_scipy_agrees(tree, 30)
    assert tree.lower_bound < tree.cost
    assert np.bincount(tree.cut(max_size=20)).max() <= 20


@pytest.mark.parametrize(("kind", "most"), [("perimeter", 1.06), ("mst", 1.08)])
def test_the_cost_is_near_the_defaults(kind, most):
    points = uniform(3000)
    assert BUILDERS[kind](points, method="natural").cost < most * BUILDERS[kind](points).cost


@given(
    st.lists(st.tuples(*[st.integers(1, 5)] * 3), min_size=2, max_size=30),
    st.sampled_from(["perimeter", "mst", "metric"]),
    st.booleans(),
)
def test_costs_are_true(rows, kind, is_grouped):
    points, groups = np.array(rows)[:, :2], np.array(rows)[:, 2] // 3
    tree = BUILDERS[kind](points, method="natural", groups=groups if is_grouped else None)
    assert_hierarchy(tree, len(rows))
    distances = cdist(points, points)
    wanted = [
        perimeter(points[own]) if kind == "perimeter" else spanning_length(distances, own)
        for own in clusters_of(tree.children)
    ]
    assert tree.costs == pytest.approx(wanted)
    if is_grouped:
        assert partition(tree.cut(len(set(groups)))) == partition(groups)


@pytest.mark.filterwarnings("ignore:.*too close to a neighbour")
@pytest.mark.parametrize("name", [name for name in AWKWARD if "powers" not in name])
@pytest.mark.parametrize("is_grouped", [False, True])
def test_awkward_points_have_pants(name, is_grouped):
    points = AWKWARD[name]
    groups = points[:, 0] > points[:, 1] if is_grouped else None
    squarepants.check_pants(squarepants.pants(points, method="natural", groups=groups), points)


def test_sites_of_very_different_scales_are_clustered_but_not_all_drawn():
    tree = squarepants.cluster(AWKWARD["powers"], method="natural")
    assert_hierarchy(tree, len(AWKWARD["powers"]))
    with pytest.warns(UserWarning, match="too close to a neighbour"):
        tree.pants()


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_fewest_rows(build, n):
    assert len(build(uniform(n), method="natural").leaves) == n


def test_frames_draw_the_rings():
    points, ring = rings()
    series = gpd.GeoSeries(shapely.points(points))
    table = series.sqp.clusters(3, method="natural", effort="low")
    labels = series.sqp.labels(3, method="natural")
    assert partition(labels) == partition(ring)
    assert_apart(table.geometry.to_numpy())
    assert_hold(table.geometry.to_numpy(), points, labels.to_numpy(int))
    squarepants.check_pants(series.sqp.pants(method="natural"), points)


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
def test_groups_come_first_and_then_their_gaps(build):
    points, ring = rings()
    tree = build(points, method="natural", groups=ring == 1)
    assert partition(tree.cut(2)) == partition(ring == 1)
    assert partition(tree.cut(3)) == partition(ring)
    assert_scipy_agrees(tree, 20)


def test_a_graphs_communities_are_found():
    G = nx.planted_partition_graph(4, 30, 0.5, 0.02, seed=1)
    planted = set(map(frozenset, G.graph["partition"]))
    for groups in (None, [set(range(60))]):
        tree = nx.hierarchical_mst_clustering(G, method="natural", groups=groups)
        assert set(map(frozenset, tree.communities(4))) == planted
        assert_scipy_agrees(tree, 4)
    tree = nx.hierarchical_mst_clustering(G, method="natural", nodes=range(60))
    assert set(map(frozenset, tree.communities(2))) < planted


@pytest.mark.parametrize("seed", range(12))
def test_components_are_parted_first_and_have_true_costs(seed):
    G = weighted(nx.gnm_random_graph(40, 20 + 3 * seed, seed=seed), seed)
    nodes = list(G)[:: 1 + seed % 2]
    components = [own & set(nodes) for own in nx.connected_components(G) if own & set(nodes)]
    tree = nx.hierarchical_mst_clustering(
        G,
        nodes=nodes,
        method="natural",
        groups=components if seed % 3 == 0 else None,
        allow_disconnected=True,
    )
    assert set(map(frozenset, tree.communities(len(components)))) == set(map(frozenset, components))
    assert len(tree.communities(max_size=40)) == len(components)
    distances = graph_distances(G)[np.ix_(nodes, nodes)]
    within = len(nodes) - len(components)
    wanted = [spanning_length(distances, own) for own in clusters_of(tree.children)[:within]]
    assert tree.costs[:within] == pytest.approx(wanted)
    assert tree.lower_bound <= tree.cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"space": "poincare"}, "method='natural' works in the plane and in lon/lat"),
        ({"shape": "box"}, "shape='box' cannot be kept"),
        ({"disjoint": True}, "disjoint=True cannot be kept"),
    ],
)
def test_refusals_name_their_cause(options, message):
    with pytest.raises(ValueError, match=message):
        squarepants.cluster(uniform(4) / 2, method="natural", **options)


def test_dask_refuses():
    lazy = dask_geopandas.from_geopandas(gpd.GeoSeries(shapely.points(uniform(9))), npartitions=2)
    with pytest.raises(ValueError, match=r"On Dask, .* method 'refined' or 'paper'"):
        lazy.sqp.pants(method="natural")
