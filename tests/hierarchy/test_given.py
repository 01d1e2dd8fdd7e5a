"""Hierarchies from elsewhere: their cuts against SciPy's, and their curves against Shapely."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_apart, assert_tiling, clusters_of, partition, perimeter, spanning_length
from samples import AWKWARD, airports, uniform

OVERLAPPING = [(62, 33), (100, 44), (90, 1), (53, 0), (0, 48), (42, 38), (71, 69)]


def series(points, crs=None):
    return gpd.GeoSeries(shapely.points(points), crs=crs)


def shuffled_tree(n, seed=0):
    return linkage(uniform(n, seed + 99), "ward")


def assert_nested(tree, shapes, inside=shapely.contains_properly, **style):
    """Every node's polygon is valid, inside its parent's, and apart from its sibling's."""
    polygons = tree.clusters(min_size=1, **style).geometry.to_numpy()
    n, children = len(shapes), tree.children
    assert len(polygons) == 2 * n - 1
    assert shapely.is_valid(polygons).all()
    assert shapely.intersects(polygons[:n], shapes.to_numpy()).all()
    assert inside(polygons[n:, None], polygons[children]).all()
    assert not shapely.intersects(*polygons[children.T]).any()


@pytest.mark.parametrize("method", ["ward", "single", "average", "complete", "centroid"])
def test_a_linkage_is_cut_as_scipy_cuts_it_and_drawn(method):
    points = uniform(300)
    table = linkage(points, method)
    tree = series(points).sqp.as_hierarchy(table)
    assert np.array_equal(tree.children, table[:, :2])
    for k in (1, 2, 7, 40, 300):
        theirs = fcluster(table, k, "maxclust")
        assert partition(tree.cut(len(set(theirs)))) == partition(theirs)
    assert_nested(tree, series(points))
    squarepants.check_pants(tree.pants(), points)


@given(
    st.lists(st.tuples(*[st.integers(0, 6)] * 2), min_size=2, max_size=25, unique=True),
    st.sampled_from([0, 0.3]),
    st.sampled_from([0, 4e6]),
    st.sampled_from([None, 0, 10]),
    st.integers(0, 9),
)
def test_any_tree_on_a_lattice(cells, turn, shift, padding, seed):
    z = np.array([complex(*cell) for cell in cells]) * 0.1 * np.exp(1j * turn)
    shapes = series(np.column_stack([z.real, z.imag]) + shift)
    tree = shapes.sqp.as_hierarchy(shuffled_tree(len(cells), seed))
    assert_nested(tree, shapes, padding=padding)
    squarepants.check_pants(tree.pants(padding=padding), shapes)


@pytest.mark.parametrize(
    "name", [n for n in AWKWARD if len(np.unique(AWKWARD[n], axis=0)) > 2 and "powers" not in n]
)
def test_awkward_points_under_wards_tree_and_a_random_one(name):
    points = np.unique(AWKWARD[name], axis=0)[:300]
    for table in (linkage(points, "ward"), shuffled_tree(len(points))):
        assert_nested(series(points).sqp.as_hierarchy(table), series(points))


def test_wards_curves_are_single_rings_near_their_hulls():
    points = uniform(3000)
    tree = squarepants.as_hierarchy(linkage(points, "ward"), points)
    curves = tree.pants(padding=0.01)
    assert (shapely.get_num_geometries(curves) == 1).mean() > 0.99
    assert shapely.length(curves).sum() < 1.15 * tree.costs[:-1].sum()


@pytest.mark.parametrize("objective", ["perimeter", "mst"])
def test_costs_are_true_wherever_coincident_rows_merge(objective):
    points = np.vstack([uniform(40), uniform(12)])
    tree = squarepants.as_hierarchy(shuffled_tree(52), points, objective=objective)
    distances = cdist(points, points) + 1e-300
    wanted = [
        perimeter(points[rows]) if objective == "perimeter" else spanning_length(distances, rows)
        for rows in clusters_of(tree.children)
    ]
    np.testing.assert_allclose(tree.costs, wanted, atol=1e-12)
    assert 0 < tree.lower_bound <= squarepants.cluster(points, objective=objective).cost < tree.cost
    with pytest.warns(UserWarning, match="rows share their location"):
        squarepants.check_pants(tree.pants(), points)


@pytest.mark.parametrize("objective", ["perimeter", "mst"])
@pytest.mark.parametrize("space", ["euclidean", "lonlat"])
def test_a_stored_hierarchy_comes_back(tmp_path, objective, space):
    points = np.vstack([uniform(500), uniform(20), 5 + uniform(9, 1) / 9])
    options = {"objective": objective, "space": space}
    tree = squarepants.cluster(points, **options)
    for stored in (tree.children, tree.to_linkage()):
        np.save(tmp_path / "tree.npy", stored)
        back = squarepants.as_hierarchy(np.load(tmp_path / "tree.npy"), points, **options)
        np.testing.assert_allclose(np.sort(back.costs), np.sort(tree.costs), rtol=1e-12)
        assert back.lower_bound == pytest.approx(tree.lower_bound)
        for k in (2, 3, 50):
            assert partition(back.cut(k)) == partition(tree.cut(k))
    same = squarepants.as_hierarchy(tree.children, points, **options)
    assert shapely.equals_exact(same.pants(min_size=1), tree.pants(min_size=1)).all()


def test_spanning_trees_and_overlapping_optima_have_curves():
    for points, options in (
        (uniform(400), {"objective": "mst"}),
        (OVERLAPPING, {"method": "exact"}),
    ):
        shapes = series(points)
        assert_nested(shapes.sqp.hierarchy(**options), shapes)
        squarepants.check_pants(shapes.sqp.pants(**options), shapes)
        table, labels = shapes.sqp.clusters(2, **options), shapes.sqp.labels(2, **options)
        assert_apart(table.geometry.to_numpy())
        assert shapely.contains(table.geometry.to_numpy()[labels.to_numpy(int)], shapes).all()


def test_pairs_of_pants_tile_the_root():
    tree = series(uniform(60)).sqp.as_hierarchy(shuffled_tree(60))
    assert_tiling(tree.pairs_of_pants().geometry.to_numpy(), tree.clusters().geometry.iloc[-1])


@pytest.mark.parametrize("country", ["FR", "FJ", "AQ", "RU"])
def test_lonlat_with_the_antimeridian_and_a_pole(country):
    gdf = airports(country).drop_duplicates("geometry")
    tree = gdf.sqp.as_hierarchy(
        linkage(gdf[["lat", "elevation"]].to_numpy() / (1, 3000), "average")
    )
    # Polygons that are cut at the antimeridian share that edge.
    assert_nested(tree, gdf.geometry, lambda outer, inner: shapely.area(inner - outer) < 1e-12)
    squarepants.check_pants(tree.pants(), gdf)


def test_a_cut_survives_a_change_of_crs_and_makes_zones():
    gdf = airports("FR").drop_duplicates("geometry")
    tree = gdf.sqp.as_hierarchy(linkage(gdf.get_coordinates(), "single"))
    table, labels = tree.clusters(25).to_crs(2154), tree.labels(25).to_numpy(int)
    assert table.is_valid.all()
    assert_apart(table.geometry.to_numpy())
    assert shapely.contains(table.geometry.to_numpy()[labels], gdf.to_crs(2154).geometry).all()
    zones = tree.zones(25)
    assert zones.assign(gdf).tolist() == labels.tolist()
    assert zones.hierarchy().cost == tree.cost
    assert len(tree.plot().collections) > 0


def test_a_graphs_hierarchy_goes_by_its_nodes():
    G = nx.relabel_nodes(nx.random_geometric_graph(60, 0.3, seed=0), lambda node: f"n{node}")
    tree, pos = nx.hierarchical_mst_clustering(G), nx.get_node_attributes(G, "pos")
    shapes = series(list(pos.values())).set_axis(list(pos)).iloc[::-1]
    for laid in (squarepants.as_hierarchy(tree, pos), shapes.sqp.as_hierarchy(tree)):
        assert set(laid.members(100)) == set(tree.members(100))
        for k in range(1, 61):
            named = (dict(zip(own.leaves, own.cut(k), strict=True)) for own in (laid, tree))
            assert len(set(map(tuple, ([own[node] for node in G] for own in named)))) == 1
    with pytest.raises(ValueError, match="cannot be aligned"):
        shapes.reset_index(drop=True).sqp.as_hierarchy(tree)


@pytest.mark.filterwarnings("ignore:1 of 5 rows have a missing")
def test_rows_without_a_location_are_no_leaves():
    shapes = series([(0, 0), (0, 1), (np.nan, np.nan), (9, 0), (9, 1)])
    for table in ([[0, 1], [2, 3], [4, 5]], [[0, 1], [2, 3], [4, 6], [5, 7]]):
        assert shapes.sqp.as_hierarchy(table).labels(2).fillna(-1).tolist() == [0, 0, -1, 1, 1]


def test_one_point_and_none():
    assert (
        len(squarepants.as_hierarchy(np.empty((0, 4)), [(1, 2)]).pants(min_size=1, outer=True)) == 1
    )
    assert squarepants.as_hierarchy(np.empty((0, 2)), np.empty((0, 2))).cost == 0


def test_a_chain_too_deep_for_memory_is_refused_and_its_top_is_drawn():
    n = 200_000
    chain = np.column_stack([np.append(0, np.arange(n, 2 * n - 2)), np.arange(1, n)])
    tree = squarepants.as_hierarchy(chain, uniform(n))
    with pytest.raises(ValueError, match=r"GB of memory.*max_depth or min_size"):
        tree.pants()
    assert len(tree.pants(max_depth=3)) == 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[0, 1], [2, 3]], "has 2 rows, and so 3 leaves, but there are 4 points"),
        ([[0, 1], [1, 2], [4, 5]], "uses the child 1 more than once, in rows 0 and 1"),
        ([[0, 5], [1, 4], [2, 3]], "Row 0 of tree joins cluster 5.*cycle"),
        ([[0, 1], [2, 3], [4, 9]], "has the child 9, but in a tree of 4 leaves"),
        ([[0, 1], [2, 3.5], [4, 5]], "has the child 3.5"),
        ([[0, 1, 1, 2], [2, 3, np.nan, 2], [4, 5, 2, 4]], "Row 1 of tree has a height that is NaN"),
        (np.zeros((3, 3)), r"has the shape \(3, 3\)"),
    ],
)
def test_a_bad_tree_is_named(table, message):
    with pytest.raises(ValueError, match=message):
        squarepants.as_hierarchy(table, uniform(4))
