"""Graphs: cost against the linkages, time against NetworkX's own spanning tree, and searches."""

import itertools
import random
import time
from functools import partial

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import squareform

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
    yield table(["`bisectable_subtree`", "Seconds"], rows)
