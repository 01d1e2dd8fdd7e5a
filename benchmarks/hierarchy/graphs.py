"""Graphs: cost against the linkages, time against NetworkX's own spanning tree, and searches."""

import contextlib
import functools
import itertools
import random
import time
from functools import partial
from unittest import mock

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial.distance import cdist, pdist, squareform

import squarepants
from benchmarks import datasets
from benchmarks.harness import judged, linkages, seconds, table


def _distances(G, weight):
    position, lengths = {node: i for i, node in enumerate(G)}, np.full((len(G), len(G)), np.inf)
    for u, v, length in G.edges(data=weight, default=1):
        lengths[position[u], position[v]] = min(lengths[position[u], position[v]], float(length))
    return shortest_path(lengths, "D", directed=False)


def score(distances, children):
    """The sum of the clusters' spanning trees, by Prim's algorithm on the distance matrix."""
    members, total = [np.array([leaf]) for leaf in range(len(distances))], 0.0
    for left, right in children:
        members.append(outside := np.append(members[left], members[right]))
        gaps, nearest = np.full(len(outside), np.inf), 0
        while len(outside) > 1:
            gaps = np.delete(np.minimum(gaps, distances[outside[nearest], outside]), nearest)
            outside, nearest = np.delete(outside, nearest), gaps.argmin()
            total += gaps[nearest]
    return total


def quality():
    rows = []
    for name, G, weight in datasets.small_graphs():
        distances = _distances(G, weight)
        best = min(
            score(distances, children) for children in linkages(squareform(distances, checks=False))
        )
        trees = [nx.hierarchical_mst_clustering(G, weight, method=m) for m in ("refined", "paper")]
        refined, paper = (score(distances, tree.children) / best for tree in trees)
        rows.append(
            [name, f"{len(G):,}", judged(refined, 1, 3), f"{paper:.3f}", f"{trees[0].ratio:.3f}"]
        )
    yield table(
        ["Graph", "Nodes", "Refined ÷ best linkage (≤ 1)", "Paper ÷ best linkage", "`ratio`"], rows
    )


def _groups(seed):
    """Gaussian groups of unequal sizes, on different cells of a coarse grid."""
    draw, k = np.random.default_rng(seed), (2, 3, 5, 8, 15, 30)[seed % 6]
    group = np.repeat(np.arange(k), 2 + (draw.dirichlet(np.ones(k)) * 300).astype(int))
    cells = np.column_stack(np.divmod(draw.permutation(100)[:k], 10)) + draw.random((k, 2)) / 3
    return draw.normal(25 * cells[group]), group


def _group_by_group(points, group):
    """Each group clustered alone, and then joined: greedily down to 10, and those optimally."""
    k = group.max() + 1
    trees = [squarepants.cluster(points[group == i], objective="mst") for i in range(k)]
    gaps = np.array(
        [[cdist(points[group == a], points[group == b]).min() for a in range(k)] for b in range(k)]
    )

    @functools.cache
    def length(some):
        some = sorted(some)
        return (
            sum(trees[i].costs[-1] for i in some)
            + minimum_spanning_tree(gaps[np.ix_(some, some)]).sum()
        )

    @functools.cache
    def best(parts):
        """The cheapest joins of some sets of groups, and the sets that they make."""
        if len(parts) == 1:
            return 0.0, ()
        whole = frozenset().union(*parts)
        splits = (
            (best(a), best(tuple(p for p in parts if p not in a)))
            for size in range(1, len(parts))
            for a in itertools.combinations(parts[1:], size)
        )
        cost, made = min(((a[0] + b[0], a[1] + b[1]) for a, b in splits), key=lambda way: way[0])
        return cost + length(whole), (*made, whole)

    parts, joins = [frozenset([i]) for i in range(k)], 0.0
    while len(parts) > 10:
        a, b = min(itertools.combinations(parts, 2), key=lambda pair: length(pair[0] | pair[1]))
        parts, joins = [p for p in parts if p not in (a, b)] + [a | b], joins + length(a | b)
    return sum(tree.cost for tree in trees) + joins + best(tuple(parts))[0]


def gaps_and_ties():
    ratios = {"points": [], "matrix": [], "graph": []}
    for points, group in map(_groups, range(24)):
        distances = squareform(pdist(points))
        peers = (
            min(score(distances, c) for c in linkages(pdist(points))),
            _group_by_group(points, group),
        )
        ratios["points"].append(squarepants.cluster(points, objective="mst").cost / np.array(peers))
        ratios["matrix"].append(squarepants.cluster_metric(distances).cost / np.array(peers))
        ratios["graph"].append(
            nx.hierarchical_mst_clustering(nx.from_numpy_array(distances)).cost / np.array(peers)
        )
    worst = {form: np.max(some, axis=0) for form, some in ratios.items()}
    yield table(
        [
            "Groups far apart, worst of 24 sets",
            "Cost ÷ best linkage (≤ 1)",
            "Cost ÷ group by group (≤ 1.005)",
        ],
        ([form, judged(a, 1, 3), judged(b, 1.005, 4)] for form, (a, b) in worst.items()),
    )
    rows = []
    for shape in ((16, 16), (30, 30), (11, 23), (37, 100)):
        G = nx.grid_2d_graph(*shape)
        tree, row = nx.hierarchical_mst_clustering(G), ["×".join(map(str, shape))]
        for k in (4, 9, 16, 40):
            mean = np.mean(
                [nx.diameter(G.subgraph(c).copy(), usebounds=True) for c in tree.communities(k)]
            )
            row.append(judged(mean / (2 * (np.sqrt(len(G) / k) - 1)), 1.5))
        rows.append([*row, f"{tree.ratio:.3f}"])
    yield table(
        ["Unit grid: mean diameter ÷ that of squares (≤ 1.5)", "k = 4", "9", "16", "40", "`ratio`"],
        rows,
    )


def some_nodes():
    graphs = [case for case in datasets.small_graphs() if case[0].endswith("streets")]
    graphs += [
        (f"grid, {n:,} nodes", datasets.GRAPH_SHAPES["grid, random weights"](n), "weight")
        for n in (10_000, 490_000)
    ]
    rows = []
    for name, G, weight in graphs:
        subsets = [
            None,
            *(random.Random(0).sample(list(G), max(len(G) // step, 10)) for step in (100, 10, 2)),
        ]
        whole, *times = seconds(
            *(partial(nx.hierarchical_mst_clustering, G, weight, nodes=s) for s in subsets)
        )
        rows.append([name, *(judged(some / whole, 2) for some in times)])
    yield table(
        ["Time with `nodes=` ÷ that for the whole graph (≤ 2)", "1% of the nodes", "10%", "50%"],
        rows,
    )


def _cost_over_call(G):
    start = time.perf_counter()
    tree = nx.hierarchical_mst_clustering(G)
    call = time.perf_counter() - start
    return seconds(lambda: tree.cost, repeats=1)[0] / call


def _read_neighbours(G):
    return list(itertools.chain.from_iterable(around for _, around in G.adjacency()))


def speed():
    rows, shapes = [], datasets.GRAPH_SHAPES
    for name, build in shapes.items():
        graphs, row = [build(49_000), build(490_000)], [name]
        for method in ("refined", "paper"):
            calls = (partial(nx.hierarchical_mst_clustering, G, method=method) for G in graphs)
            small, large = seconds(*calls, repeats=7)
            row += [judged(large / small, 15, 1), f"{large:.2f}"]
        small, large = seconds(*(partial(_read_neighbours, G) for G in graphs), repeats=7)
        rows.append([*row, f"{large / small:.1f}"])
    header = [
        "From 49,000 to 490,000 nodes",
        "Refined: growth (≤ 15)",
        "Seconds",
        "Paper: growth (≤ 15)",
        "Seconds",
        "Bare pass: growth",
    ]
    grid = shapes["grid, random weights"](700 * 700)
    ours, theirs = seconds(
        partial(nx.hierarchical_mst_clustering, grid), partial(nx.minimum_spanning_tree, grid)
    )
    ratios = [
        [
            "Default call ÷ `nx.minimum_spanning_tree`, 700×700 grid (≤ 0.5)",
            f"{judged(ours / theirs, 0.5)} ({ours:.2f} s ÷ {theirs:.1f} s)",
        ]
    ]
    read = {"that grid": grid} | {
        f"100,000 nodes, {name}": shapes[name](100_000) for name in list(shapes)[1:3]
    }
    for name, G in read.items():
        ratio = np.median([_cost_over_call(G) for _ in range(3)])
        ratios.append([f"Reading `cost` ÷ the call, {name} (≤ 3)", judged(ratio, 3)])
    yield table(["Measure", "Result"], ratios)
    yield table(header, rows)


def _hidden_tree(seed):
    T, draw = nx.random_bisectable_tree(6, seed=seed), random.Random(seed)
    edges = [*T.edges, *draw.sample(sorted(nx.non_edges(T)), 25)]
    return nx.Graph(draw.sample(edges, len(edges)))


def _lobed(sizes):
    G = nx.path_graph(4)
    for size in sizes:
        G.add_edges_from([(1, len(G)), *itertools.combinations(range(len(G), len(G) + size), 2)])
    return G


def _overrun(G, limit):
    def search():
        # With no attempts at matching, the whole search falls to the solver.
        with (
            contextlib.suppress(TimeoutError),
            mock.patch("squarepants._bisectable.search._ATTEMPTS", 0),
        ):
            nx.bisectable_subtree(G, time_limit=limit)

    return seconds(search, repeats=1)[0] - limit


def searches():
    families = {
        "32×32 grid": [nx.grid_2d_graph(32, 32)],
        "10-cube": [nx.hypercube_graph(10)],
        "64-node tree among 25 extra edges, slowest of 100": map(_hidden_tree, range(100)),
    }

    def find(G):
        assert nx.is_bisectable(nx.bisectable_subtree(G))

    rows = [
        [name, f"{max(seconds(*(partial(find, G) for G in graphs))):.3f}"]
        for name, graphs in families.items()
    ]
    lobed = map(_lobed, [(64, 64, 124), (60, 64, 128), (84, 84, 84), (28, 32, 64, 128)])
    slowest = max(seconds(*(partial(nx.bisectable_subtree, G) for G in lobed)))
    rows.append(
        ["256 nodes in cliques that hang on one, slowest of 4 (≤ 1)", judged(slowest, 1, 3)]
    )
    hard = nx.grid_2d_graph(32, 32), nx.complete_graph(256), nx.grid_2d_graph(256, 256)
    late = max(_overrun(G, limit) for G in hard for limit in (1, 8))
    rows.append(
        [
            "The most that `time_limit` is overrun in the solver, up to 65,536 nodes (≤ 1)",
            judged(late, 1, 3),
        ]
    )
    yield table(["`bisectable_subtree`", "Seconds"], rows)
