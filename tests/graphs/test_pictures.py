import functools
import itertools
import subprocess
import sys

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgba
from scipy.spatial.distance import pdist

import squarepants
from nx_squarepants import cluster_layout, draw_clusters
from squarepants._layout import repulsion

GRAPHS = {
    "karate": nx.karate_club_graph(),
    "novel": nx.les_miserables_graph(),
    "grid": nx.grid_2d_graph(12, 12),
    "tree": nx.barabasi_albert_graph(150, 1, seed=0),
    "cliques": nx.ring_of_cliques(6, 6),
    "two communities": nx.planted_partition_graph(2, 30, 0.6, 0.005, seed=0),
    "disconnected": nx.gnp_random_graph(150, 0.015, seed=0),
    "directed, with loops and parallel edges": nx.scale_free_graph(100, seed=0),
}
CLUB = GRAPHS["karate"]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def louvain(G, seed=0):
    return nx.community.louvain_communities(G, seed=seed)


def names_in(G, sets):
    name = {node: i for i, own in enumerate(sets) for node in own}
    return [name.get(node) for node in G]


def top_levels(tree, depth):
    n, levels, clusters = len(tree.leaves), [], [2 * len(tree.leaves) - 2]
    for _ in range(depth):
        clusters = [child for own in clusters if own >= n for child in tree.children[own - n]]
        levels.append([set(tree.members(own)) for own in clusters])
    return levels


def check_layout(G, pos, levels):
    """Each cluster has one outline, and its hull holds no other node and meets no sibling's."""
    xy = np.array([pos[node] for node in G])
    assert list(pos) == list(G)
    assert np.abs(xy).max() == pytest.approx(1)
    names = [names_in(G, level) for level in levels]
    outlines = squarepants.outlines(xy, names)
    assert {outline.geom_type for outline in outlines.values()} == {"Polygon"}
    paths, least = list(zip(*names, strict=True)), pdist(xy).min()
    assert least > 0.1 / np.sqrt(len(G))
    hulls = {}
    for key in outlines:
        is_member = np.array([path[: len(key)] == key for path in paths])
        hulls[key] = shapely.multipoints(xy[is_member]).convex_hull
        assert (shapely.distance(hulls[key], shapely.points(xy[~is_member])) > least / 2).all()
    for one, other in itertools.combinations(hulls, 2):
        assert len(one) != len(other) or hulls[one].distance(hulls[other]) > least / 2


def edge_length(G, pos):
    lengths = [np.hypot(*(pos[u] - pos[v])) for u, v in G.edges()]
    return np.mean(lengths) / np.sqrt(np.var(list(pos.values()), axis=0).sum())


def outlines_on(ax):
    (shapes,) = [own for own in ax.collections if own.get_gid() == "outlines"]
    return [
        functools.reduce(shapely.symmetric_difference, map(shapely.Polygon, path.to_polygons()))
        for path in shapes.get_paths()
    ]


def nodes_on(ax):
    return next(own for own in ax.collections if own.get_zorder() == 2)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("G", GRAPHS.values(), ids=GRAPHS)
def test_each_cluster_is_one_piece_with_room_around_it(G, seed):
    random = np.random.default_rng(seed)
    chosen = random.integers(5, size=len(G))  # and the fifth are in no group
    scattered = [set(itertools.compress(G, chosen == label)) for label in range(4)]
    for levels in ([louvain(G, seed)], [scattered], [scattered, louvain(G, seed)]):
        check_layout(G, cluster_layout(G, levels, seed=seed), levels)
    tree = nx.hierarchical_mst_clustering(G, weight=None, allow_disconnected=True)
    check_layout(G, cluster_layout(G, tree, k=7, seed=seed), [tree.communities(7)])
    check_layout(G, cluster_layout(G, tree, seed=seed), top_levels(tree, 3))
    check_layout(G, cluster_layout(G, tree, max_depth=5, seed=seed), top_levels(tree, 5))


@pytest.mark.parametrize(
    ("G", "count"),
    [
        (nx.star_graph(1500), 5),
        (nx.empty_graph(1500), 50),
        (nx.barabasi_albert_graph(1500, 3, seed=0), 300),
    ],
    ids=["star", "no edges", "hubs"],
)
def test_groups_that_the_edges_do_not_explain_are_whole_and_not_dots(G, count):
    groups = [set(range(first, len(G), count)) for first in range(count)]
    check_layout(G, cluster_layout(G, groups), [groups])


@pytest.mark.parametrize("name", list(GRAPHS)[:6])
def test_edges_are_about_as_short_as_in_a_spring_layout(name):
    G = GRAPHS[name]
    for seed in range(3):
        ours = edge_length(G, cluster_layout(G, louvain(G, seed), seed=seed))
        assert ours <= 1.25 * edge_length(G, nx.spring_layout(G, seed=seed))


def test_far_cells_push_nearly_as_their_points_do(monkeypatch):
    for name in ("repel", "_measure"):  # Python cannot call a compiled routine
        routine = getattr(repulsion, name)
        monkeypatch.setattr(repulsion, name, getattr(routine, "plain_source", routine))
    xy = np.random.default_rng(0).normal(0, 20, (300, 2))
    cells, force = repulsion.new_cells(len(xy)), np.empty_like(xy)
    repulsion.sort_cells(cells, xy)
    repulsion.repel(cells, xy, force)
    offsets = xy[:, None] - xy
    exact = (offsets / ((offsets**2).sum(axis=2, keepdims=True) + 0.25)).sum(axis=1)
    assert np.linalg.norm(force - exact) < 0.05 * np.linalg.norm(exact)


def test_the_seed_decides_and_the_scale_of_weights_does_not():
    def layout(**options):
        return np.array(list(cluster_layout(CLUB, "club", **options).values()))

    assert np.array_equal(layout(), layout(weight=lambda u, v, data: data["weight"] * 2.0**900))
    assert not np.allclose(layout(), layout(seed=1))


def test_a_heavy_edge_is_short():
    G = nx.cycle_graph(8)
    G[0][1]["weight"] = 50
    pos = cluster_layout(G, [set(G)])
    assert min(G.edges, key=lambda edge: np.hypot(*(pos[edge[0]] - pos[edge[1]]))) == (0, 1)


@pytest.mark.parametrize("build", [nx.empty_graph, nx.path_graph])
@pytest.mark.parametrize("n", range(4))
def test_tiny_graphs(build, n):
    G = build(n)
    for clusters in (dict.fromkeys(G, "all"), {node: node for node in G}, {}):
        assert len({tuple(place) for place in cluster_layout(G, clusters).values()}) == n
        assert len(outlines_on(draw_clusters(G, clusters))) == len(set(clusters.values()))
    if n > 0:
        tree = nx.hierarchical_mst_clustering(G, allow_disconnected=True)
        assert len(outlines_on(draw_clusters(G, tree))) == 2 * n - 2


@pytest.mark.parametrize("G", GRAPHS.values(), ids=GRAPHS)
def test_given_places_are_kept_and_each_outline_holds_just_its_nodes(G):
    pos, groups = nx.random_layout(G, seed=0), louvain(G)
    ax = draw_clusters(G, groups, pos, with_labels=False)
    xy = np.array([pos[node] for node in G])
    assert np.array_equal(nodes_on(ax).get_offsets(), xy)
    for outline, group in zip(outlines_on(ax), groups, strict=True):
        assert set(itertools.compress(G, shapely.contains_xy(outline, *xy.T))) == group


def test_the_default_places_are_the_layouts_and_levels_can_be_left_out():
    levels = ["club", louvain(CLUB)]
    ax = draw_clusters(CLUB, levels, max_depth=1, seed=3, legend=True)
    pos = cluster_layout(CLUB, "club", seed=3)
    assert np.array_equal(nodes_on(ax).get_offsets(), list(pos.values()))
    assert len(outlines_on(ax)) == 2
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Mr. Hi", "Officer"]


def test_a_hierarchy_of_some_nodes_leaves_the_others_outside():
    tree = nx.hierarchical_mst_clustering(CLUB, nodes=[33, 5, 6, 32, 5])
    check_layout(CLUB, cluster_layout(CLUB, tree, k=2), [tree.communities(2)])


def test_the_options_of_networkx_win():
    options = {"node_color": "red", "node_size": 7, "labels": {0: "Hi"}, "nodelist": [0, 1]}
    ax = draw_clusters(CLUB, "club", edgelist=[(0, 1)], hide_ticks=False, **options)
    assert nodes_on(ax).get_facecolor().tolist() == [list(to_rgba("red"))]
    assert (nodes_on(ax).get_sizes().tolist(), len(nodes_on(ax).get_offsets())) == ([7], 2)
    assert [text.get_text() for text in ax.texts] == ["Hi"]
    assert ax.axison


def test_loops_and_arrows_are_drawn():
    G = nx.MultiDiGraph([(0, 1), (0, 1), (1, 2), (2, 2)])
    ax = draw_clusters(G, [{0, 1}, {2}])
    (loops,) = [own for own in ax.collections if own.get_gid() == "loops"]
    assert (len(ax.patches), len(loops.get_offsets())) == (3, 1)


def test_a_hub_keeps_its_name_in_a_small_figure():
    G = GRAPHS["novel"]
    _, ax = plt.subplots(figsize=(4, 4))
    draw_clusters(G, louvain(G), ax=ax, with_labels=True)
    assert "Valjean" in [text.get_text() for text in ax.texts]


def test_names_do_not_collide():
    G = GRAPHS["novel"]
    ax = draw_clusters(G, louvain(G))
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert "Valjean" in [text.get_text() for text in ax.texts]
    assert len(boxes) > len(G) / 2
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("k", [3, 14])
def test_the_dendrogram_names_nodes_in_the_colours_of_the_picture(k):
    G = nx.relabel_nodes(CLUB, "n{}".format)
    tree = nx.hierarchical_mst_clustering(G)
    ax = tree.dendrogram(k, max_leaves=34)
    names = [label.get_text() for label in ax.get_yticklabels()]
    stems = dict(zip(names, ax.collections[0].get_colors().tolist(), strict=False))
    markers = nodes_on(draw_clusters(G, tree, k=k))
    assert [stems[node] for node in G] == markers.get_facecolor().tolist()
    assert tree.dendrogram(max_leaves=2).get_yticklabels()[0].get_text().endswith(" nodes")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 2}, "k cuts a hierarchy"),
        ({"max_depth": 0}, "max_depth must be"),
        ({"seed": -1}, "seed must be"),
        ({"weight": "pull"}, "No edge has the attribute"),
        ({"clusters": "clan"}, "No node has the attribute"),
        ({"pos": {0: (0, 0)}}, "no place for the node 1"),
        ({"pos": dict.fromkeys(CLUB, (0, np.nan))}, "two finite numbers"),
        ({"pos": dict.fromkeys(CLUB, (0, 1, 2))}, "two finite numbers"),
        ({"nodelist": [99]}, "nodelist has 99"),
        ({"clusters": squarepants.cluster(np.arange(80).reshape(-1, 2))}, "the leaf 34"),
        ({"clusters": squarepants.cluster([(0, 0), (1, 1)]), "k": 2, "max_depth": 1}, "either k"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        draw_clusters(CLUB, **{"clusters": "club", **arguments})


def test_a_layout_needs_no_matplotlib():
    code = (
        "import sys, networkx, nx_squarepants;"
        "nx_squarepants.cluster_layout(networkx.karate_club_graph(), 'club');"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
