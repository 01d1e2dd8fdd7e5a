"""`cluster_layout` of Louvain's groups against NetworkX's `spring_layout`."""

from functools import partial

import networkx as nx
import numpy as np
import shapely

import squarepants
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table
from nx_squarepants import cluster_layout


def _graphs():
    yield "Karate club", nx.karate_club_graph()
    yield "Les Misérables", nx.les_miserables_graph()
    if (path := datasets.folder / "streets/piedmont.graphml").exists():
        yield "Piedmont's streets", nx.read_graphml(path)
    yield "Preferential attachment", nx.barabasi_albert_graph(300, 2, seed=0)
    yield "Two cliques and a path", nx.barbell_graph(12, 3)
    yield "A clique with a long tail", nx.lollipop_graph(15, 15)
    yield "Random, with lone nodes", nx.gnp_random_graph(150, 0.02, seed=0)
    yield "Planted groups", nx.random_partition_graph([100] * 20, 0.07, 0.0005, seed=0)


def _edge_length(G, pos):
    """The mean, over the root mean square distance of the nodes from their centre."""
    lengths = [np.hypot(*(pos[u] - pos[v])) for u, v in G.edges() if u != v]
    return np.mean(lengths) / np.sqrt(np.var(list(pos.values()), axis=0).sum())


def _groups_in_pieces(groups, pos):
    points = [pos[node] for group in groups for node in group]
    labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    outlines = list(squarepants.outlines(points, labels).values())
    return int((shapely.get_num_geometries(outlines) > 1).sum())


def against_springs():
    rows = []
    for name, G in _graphs():
        is_large = len(G) > 1000
        undirected = G.to_undirected()  # or else a spring would pull only one of its ends
        lengths, broken = [], np.zeros(2, int)
        for seed in range(2 if is_large else 10):
            groups = nx.community.louvain_communities(G, seed=seed)
            calls = (
                partial(cluster_layout, G, groups, seed=seed),
                partial(nx.spring_layout, undirected, seed=seed),
            )
            ours, theirs = (call() for call in calls)
            lengths.append(_edge_length(G, ours) / _edge_length(G, theirs))
            broken += _groups_in_pieces(groups, ours), _groups_in_pieces(groups, theirs)
        times = seconds(*calls, repeats=1 if is_large else 5)
        edges = f"{np.mean(lengths):.2f}", judged(max(lengths), 1.25)
        pieces = judged(broken[0], 0, 0), broken[1]
        rows.append([name, f"{len(G):,}", *edges, *pieces, ratio(*times, 2)])
    header = [
        "Graph",
        "Nodes",
        "Edge length ÷ spring's",
        "Worst seed (≤ 1.25)",
        "Groups in pieces (= 0)",
        "Spring's",
        "Time ÷ spring's (≤ 2)",
    ]
    yield table(header, rows)
