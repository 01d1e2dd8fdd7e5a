"""The natural top: it finds planted groups, whatever the order, the scale or the threads."""

import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from squarepants._hierarchy.metric.graph import GraphMetric
from squarepants._hierarchy.natural import points as natural_points
from squarepants._hierarchy.natural.dense import top_of_metric
from squarepants._hierarchy.natural.graphs import top_of_graph
from squarepants._hierarchy.natural.neighbours import bottlenecks
from squarepants._hierarchy.natural.points import top_of_sites
from squarepants._hierarchy.top import Top
from squarepants._spaces.registry import read_sites
from squarepants._structures.graphs import Edges
from squarepants._validation.options import Options


def checked(top):
    pieces = len(top.children) + 1
    assert np.array_equal(np.unique(top.piece_of), np.arange(pieces))
    assert sorted(top.children.ravel()) == list(range(2 * pieces - 2))
    assert (top.children < pieces + np.arange(pieces - 1)[:, None]).all()
    return top


def cut(top, k):
    pieces = len(top.children) + 1
    assert k <= pieces
    labels = top.piece_of.copy()
    for row, pair in enumerate(top.children[: pieces - k]):
        labels[np.isin(labels, pair)] = pieces + row
    return labels


def of_points(points, space="euclidean"):
    sites = read_sites(points, Options(space=space), None)
    top = checked(top_of_sites(sites))
    return Top(top.piece_of[sites.groups.labels()], top.children)


def of_distances(points):
    distinct, site_of, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    top = checked(top_of_metric(lambda a, b: cdist(distinct[a], distinct[b]), counts))
    return Top(top.piece_of[site_of.ravel()], top.children)


def of_graph(n, ends, lengths=None):
    ends = np.array(ends, np.int64).reshape(-1, 2)
    lengths = np.ones(len(ends)) if lengths is None else lengths
    return checked(top_of_graph(Edges(ends, lengths), np.ones(n, np.int64)))


def misplaced(labels, truth):
    """The share of rows outside their group's main cluster, or their cluster's main group."""
    labels = np.unique(labels, return_inverse=True)[1]
    table = np.zeros((labels.max() + 1, truth.max() + 1))
    np.add.at(table, (labels, truth), 1)
    return 1 - min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(truth)


def labelled(groups):
    return np.concatenate(groups), np.repeat(np.arange(len(groups)), [len(g) for g in groups])


def polar(radius, angle):
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def unequal_blobs(random):
    shapes = [((0, 0), 1, 900), ((7, 0), 0.2, 60), ((0, 18), 2.5, 150)]
    return [random.normal(centre, width, (m, 2)) for centre, width, m in shapes]


def touching_blobs(random):
    return [random.normal((5.5 * i, 0), 1, (400, 2)) for i in range(3)]


def rings(random):
    return [polar(random.normal(r, 0.08, 500), random.uniform(0, 7, 500)) for r in (1, 2, 3)]


def sparse_spirals(random):
    along = np.linspace(0.25, 1.4, 100)
    return [polar(along, 2 * np.pi * (along + arm / 3)) for arm in range(3)]


def a_hundred_blobs(random):
    return [random.normal(8 * np.array(divmod(i, 10)), 1, (25, 2)) for i in range(100)]


def lattices(random):
    return [np.indices((12, 12)).reshape(2, -1).T + np.array([13.0 * i, 0]) for i in range(3)]


both_ways = pytest.mark.parametrize("top_of", [of_points, of_distances])


@both_ways
@pytest.mark.parametrize(
    "family", [unequal_blobs, touching_blobs, rings, sparse_spirals, a_hundred_blobs, lattices]
)
def test_planted_groups_are_found(top_of, family):
    points, truth = labelled(family(np.random.default_rng(0)))
    assert misplaced(cut(top_of(points), truth.max() + 1), truth) < 0.02


@both_ways
@pytest.mark.parametrize("far", [30, 1e4, 1e12])
@pytest.mark.parametrize("count", [1, 5])
def test_outliers_wait_for_real_gaps(top_of, far, count):
    random = np.random.default_rng(1)
    points, truth = labelled(unequal_blobs(random))
    outliers = random.normal(far, 1, (count, 2))
    labels = cut(top_of(np.concatenate([points, outliers])), 3)
    assert misplaced(labels[: len(truth)], truth) < 0.01


@pytest.mark.parametrize("seed", range(5))
def test_the_wider_gap_is_cut_first(seed):
    random = np.random.default_rng(seed)
    points, truth = labelled([random.normal((x, 0), 1, (200, 2)) for x in (0, 12, 100)])
    assert misplaced(cut(of_points(points), 2), truth // 2) == 0


@both_ways
def test_coincident_rows_count_as_density(top_of):
    random = np.random.default_rng(2)
    rounded = [np.round(random.normal((x, 0), 2, (5000, 2))) for x in (0, 9)]
    points, truth = labelled(rounded)
    assert misplaced(cut(top_of(points), 2), truth) < 0.03
    stack = np.full((400, 2), 40.0)
    points, truth = labelled([random.normal(0, 1, (400, 2)), stack])
    assert misplaced(cut(top_of(points), 2), truth) == 0


@pytest.mark.parametrize("family", [touching_blobs, lattices])
@pytest.mark.parametrize("scale", [1e-100, 0.1, 7e9])
def test_order_and_scale_do_not_matter(family, scale):
    random = np.random.default_rng(3)
    points, _ = labelled(family(random))
    order = random.permutation(len(points))
    top, other = of_points(points), of_points(scale * points[order])
    assert np.array_equal(top.piece_of[order], other.piece_of)
    assert np.array_equal(top.children, other.children)


def test_order_and_scale_do_not_matter_to_tied_distances():
    random = np.random.default_rng(4)
    points = np.unique(random.integers(30, size=(400, 2)), axis=0)
    matrix, order = cdist(points, points, "cityblock"), random.permutation(len(points))
    counts = np.ones(len(points), np.int64)
    top = top_of_metric(lambda a, b: matrix[a][:, b], counts)
    other = top_of_metric(lambda a, b: 0.1 * matrix[order[a]][:, order[b]], counts)
    assert np.array_equal(top.piece_of[order], other.piece_of)


def test_a_sample_gives_the_groups_on_any_number_of_threads(monkeypatch):
    random = np.random.default_rng(5)
    groups = [random.normal((9 * i, 0), 1, (m, 2)) for i, m in enumerate((50_000, 20_000, 3000))]
    points, truth = labelled([*groups, np.full((300_000, 2), 60.0)])
    monkeypatch.setattr(natural_points, "_SAMPLE", 4000)
    tops = []
    for count in ("1", "3"):
        monkeypatch.setenv("SQUAREPANTS_NUM_THREADS", count)
        tops.append(of_points(points))
    assert np.array_equal(tops[0].piece_of, tops[1].piece_of)
    assert misplaced(cut(tops[0], 4), truth) < 0.001


def test_groups_reach_over_the_antimeridian_and_the_pole():
    random = np.random.default_rng(6)
    pacific, atlantic = (random.normal((lon, 0), 3, (300, 2)) for lon in (180, -30))
    pacific[:, 0] = (pacific[:, 0] + 180) % 360 - 180
    arctic = random.uniform((-180, 86), (180, 90), (300, 2))
    points, truth = labelled([pacific, atlantic, arctic])
    assert misplaced(cut(of_points(points, "lonlat"), 3), truth) == 0


@both_ways
def test_any_few_points_have_a_top(top_of):
    random = np.random.default_rng(7)
    for n in range(1, 40):
        spread = random.random((n, 2)) * 10.0 ** random.integers(-60, 60, (n, 1))
        for points in (spread, random.integers(3, size=(n, 2)) * 1.0, np.ones((n, 2))):
            assert len(top_of(points).piece_of) == n


def test_bottlenecks_are_the_heights_of_single_linkage():
    points = np.random.default_rng(8).integers(1000, size=(60, 2))
    tree = minimum_spanning_tree(cdist(points, points)).tocoo()
    edges = Edges(np.column_stack([tree.row, tree.col]).astype(np.int64), tree.data)
    pairs = np.column_stack(np.triu_indices(len(points), 1))
    assert np.allclose(bottlenecks(edges, pairs), cophenet(linkage(points, "single")))


def planted(groups, size, inside, outside):
    graph = nx.planted_partition_graph(groups, size, inside, outside, seed=0)
    return np.array(graph.edges), np.arange(groups * size) // size


def test_communities_are_found_without_lengths():
    ends, truth = planted(20, 30, 0.4, 0.005)
    assert misplaced(cut(of_graph(len(truth), ends), 20), truth) < 0.01


def test_lengths_alone_show_groups():
    ends, truth = planted(6, 40, 0.25, 0.25)
    lengths = np.where(truth[ends[:, 0]] == truth[ends[:, 1]], 1.0, 10.0)
    assert misplaced(cut(of_graph(len(truth), ends, lengths), 6), truth) == 0
    some = np.arange(0, len(truth), 2)
    meetings = GraphMetric(len(truth), Edges(ends, lengths)).meetings(some)
    assert misplaced(cut(of_graph(len(some), *meetings), 6), truth[some]) == 0


def test_a_graphs_numbering_and_unit_do_not_matter():
    random = np.random.default_rng(9)
    ends, truth = planted(5, 40, 0.15, 0.03)
    lengths, number = random.integers(1, 4, len(ends)) * 1.0, random.permutation(len(truth))
    top = of_graph(len(truth), ends, lengths)
    other = of_graph(len(truth), number[ends[::-1, ::-1]], 0.1 * lengths[::-1])
    assert np.array_equal(top.piece_of, other.piece_of[number])


@pytest.mark.parametrize("seed", range(30))
def test_components_of_any_multigraph_are_parted_first(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(1, 80))
    ends = random.integers(n, size=(random.integers(2 * n), 2))
    graph = nx.empty_graph(n)
    graph.add_edges_from(ends.tolist())
    truth = np.empty(n, np.int64)
    for label, nodes in enumerate(nx.connected_components(graph)):
        truth[list(nodes)] = label
    top = of_graph(n, ends, random.integers(3, size=len(ends)) * 1.0)
    assert misplaced(cut(top, truth.max() + 1), truth) == 0


def test_communities_survive_the_thinning_of_a_dense_graph():
    ends, truth = planted(12, 100, 0.6, 0.07)
    assert len(ends) > 1 << 16
    assert misplaced(cut(of_graph(len(truth), ends), 12), truth) == 0
