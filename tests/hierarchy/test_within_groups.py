"""Hierarchies within given groups: their clusters, the order of their cuts, and their costs."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, is_monotonic, is_valid_linkage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import (
    assert_apart,
    assert_hierarchy,
    clusters_of,
    graph_distances,
    partition,
    perimeter,
    spanning_length,
)
from samples import uniform, weighted

BUILDERS = {
    "perimeter": squarepants.cluster,
    "mst": lambda points, **options: squarepants.cluster(points, objective="mst", **options),
    "lonlat": lambda points, **options: squarepants.cluster(points, space="lonlat", **options),
    "metric": lambda points, **options: squarepants.cluster_metric(
        cdist(points, points), **options
    ),
}


def squares_of(points, side):
    return (points * side).astype(int) @ (side, 1)


def assert_keeps(tree, levels):
    """Each level is a cut, which SciPy finds too, and no cut before it parts a group."""
    table, paths = tree.to_linkage(), [()] * len(levels[0])
    assert is_valid_linkage(table)
    assert is_monotonic(table)
    for level in levels:
        paths = [(*path, name) for path, name in zip(paths, level, strict=True)]
        labels = np.unique(list(map(repr, paths)), return_inverse=True)[1]
        assert partition(tree.cut(labels.max() + 1)) == partition(labels)
    for k in range(1, min(labels.max() + 2, 40)):
        assert partition(fcluster(table, k, "maxclust")) == partition(tree.cut(k))
    assert tree.lower_bound <= tree.cost


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("n", [40, 700])
def test_every_level_is_a_cut(build, n):
    points = uniform(n)
    coarse = [None if square == 3 else square for square in squares_of(points, 2)]
    fine = [None if name is None else row % 3 for row, name in enumerate(coarse)]
    tree = build(points, groups=[coarse, fine])
    assert_hierarchy(tree, n)
    assert_keeps(tree, [coarse, fine])


@given(
    st.lists(st.tuples(*[st.integers(1, 4)] * 4), min_size=2, max_size=14),
    st.sampled_from(list(BUILDERS)),
)
def test_groups_stay_whole_where_they_share_sites(rows, kind):
    points, levels = np.array(rows)[:, :2], list(np.array(rows)[:, 2:].T // 2)
    tree = BUILDERS[kind](points, groups=levels)
    assert_hierarchy(tree, len(rows))
    assert_keeps(tree, levels)
    members = clusters_of(tree.children)
    if kind == "perimeter":
        assert tree.costs == pytest.approx([perimeter(points[own]) for own in members])
    elif kind != "lonlat":
        distances = cdist(points, points)
        assert tree.costs == pytest.approx([spanning_length(distances, own) for own in members])


@pytest.mark.parametrize("kind", ["perimeter", "mst"])
@pytest.mark.parametrize("side", [3, 20])
def test_compact_groups_cost_little_more(kind, side):
    points = uniform(4000)
    grouped = BUILDERS[kind](points, groups=squares_of(points, side))
    assert grouped.cost < 1.1 * BUILDERS[kind](points).cost


@pytest.mark.parametrize("kind", ["perimeter", "mst"])
def test_the_order_of_the_rows_does_not_matter(kind):
    points, order = uniform(500), np.random.default_rng(1).permutation(500)
    groups = squares_of(points, 4)
    tree = BUILDERS[kind](points, groups=groups)
    shuffled = BUILDERS[kind](points[order], groups=groups[order])
    for k in (3, 16, 90):
        assert np.array_equal(tree.cut(k)[order], shuffled.cut(k))


def test_splits_before_a_costlier_group_stand_clear_in_the_dendrogram():
    points = uniform(400)
    groups = np.where(np.arange(400) % 2, -1, squares_of(points, 3))
    heights = squarepants.cluster(points, groups=groups).to_linkage()[-10:, 2]
    assert (heights[1:] > 1.02 * heights[:-1]).all()


def test_curves_are_convex_where_lines_part_the_groups_and_bend_elsewhere():
    points = uniform(200)
    halves = squarepants.pants(points, groups=points[:, 0] > 0.3)
    squarepants.check_pants(halves, points)
    filled = shapely.polygons([curve.coords for curve in halves[-1:]])
    assert shapely.area(filled) == pytest.approx(shapely.area(shapely.convex_hull(filled)))
    rings = np.hypot(*(points - 0.5).T) // 0.2
    squarepants.check_pants(squarepants.pants(points, groups=rings), points)


def test_a_shared_site_is_drawn_once():
    points = np.concatenate([uniform(60), uniform(60)[[0, 0, 1, 2]]])
    groups = np.append(points[:60, 0] > 0.5, [points[0, 0] > 0.5, points[1, 0] < 0.5, 2, 2])
    groups[61:63] = 1 - groups[[0, 1]]
    frame = gpd.GeoDataFrame({"group": groups}, geometry=shapely.points(points))
    with pytest.warns(UserWarning, match="share their location"):
        table = frame.sqp.clusters(3, groups="group")
    assert sorted(table["size"]) == sorted(np.bincount(groups))
    assert_apart(table.geometry[~table.is_empty].to_numpy())
    assert shapely.intersects(table.union_all(), frame.geometry).all()


def test_frames_take_columns_and_by():
    points = uniform(300)
    columns = {
        "half": points[:, 0] > 0.5,
        "state": squares_of(points, 2),
        "county": np.arange(300) % 2,
    }
    frame = gpd.GeoDataFrame(columns, geometry=shapely.points(points), crs=4326)
    assert_keeps(frame.sqp.hierarchy(groups=["state", "county"]), [frame.state, frame.county])
    labels = frame.sqp.labels(2, groups="state", by="half")
    assert partition(2 * frame.half + labels) == partition(frame.state)
    assert len(frame.sqp.pants(groups="state", by="half")) == 296
    frame.loc[0, "geometry"] = None
    with pytest.warns(UserWarning, match="missing, empty or NaN"):
        labels = frame.sqp.labels(4, groups="state")
    assert partition(labels[1:]) == partition(frame.state[1:])


def test_communities_come_back():
    G = nx.les_miserables_graph()
    fine, *_, coarse = nx.community.louvain_partitions(G, seed=1)
    tree = nx.hierarchical_mst_clustering(G, None, groups=[coarse, fine])
    for level in (coarse, fine):
        assert set(map(frozenset, tree.communities(len(level)))) == set(map(frozenset, level))
    G = nx.karate_club_graph()
    clubs = nx.get_node_attributes(G, "club")
    for groups in ("club", clubs, ["club"], [[v for v in G if clubs[v] == "Officer"]]):
        assert_keeps(nx.hierarchical_mst_clustering(G, groups=groups), [clubs.values()])


@pytest.mark.parametrize("seed", range(24))
def test_any_groups_of_any_graph_have_true_costs(seed):
    random = np.random.default_rng(seed)
    G = weighted(nx.gnm_random_graph(30, (12, 28, 70)[seed % 3], seed=seed), seed)
    for u, v in list(G.edges)[: 3 * (seed % 2)]:
        G[u][v]["weight"] = 0
    nodes = random.integers(0, 30, 20).tolist() if seed % 4 > 1 else list(G)
    levels = random.integers(0, 1 + seed % 5, (2, 30))
    tree = nx.hierarchical_mst_clustering(
        G,
        nodes=nodes if seed % 4 > 1 else None,
        groups=[dict(enumerate(level)) for level in levels],
        allow_disconnected=True,
    )
    assert_keeps(tree, levels[:, nodes])
    distances = np.nan_to_num(graph_distances(G)[np.ix_(nodes, nodes)] + 1e-7, posinf=0)
    for own, cost in zip(clusters_of(tree.children), tree.costs, strict=True):
        forest = minimum_spanning_tree(distances[np.ix_(own, own)])
        assert cost == pytest.approx(forest.sum(), abs=1e-4)


def test_components_are_parted_before_the_groups_in_them():
    G = nx.disjoint_union(nx.path_graph(40), nx.path_graph(2))
    groups = [set(range(20)), set(range(20, 40)), {40}, {41}]
    tree = nx.hierarchical_mst_clustering(G, groups=groups, allow_disconnected=True)
    assert sorted(map(len, tree.communities(2))) == [2, 40]
    assert sorted(map(len, tree.communities(max_size=99))) == [2, 40]


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_fewest_rows(build, n):
    assert len(build(uniform(n), groups=np.arange(n)).leaves) == n


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"space": "poincare"}, "groups works in the plane and in lon/lat"),
        ({"method": "paper"}, "groups does not go with method='paper'"),
        ({"shape": "box"}, "shape='box' cannot be kept"),
        ({"disjoint": True}, "disjoint=True cannot be kept"),
        ({"groups": [0, 1]}, "groups must have"),
    ],
)
def test_refusals_name_their_cause(options, message):
    with pytest.raises(ValueError, match=message):
        squarepants.cluster(uniform(4) / 2, **{"groups": [0, 0, 1, 1]} | options)
