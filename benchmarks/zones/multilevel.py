"""Connected districts: border and balance against METIS and the optimum, and time."""

import itertools
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pymetis
from libpysal.graph import Graph
from scipy.spatial import Delaunay
from scipy.stats import gmean

import gpd_squarepants  # noqa: F401
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table

STATES = {"Iowa": 4, "Kansas": 4, "Oklahoma": 5, "Kentucky": 6, "Georgia": 7, "Texas": 5}


def county_graph(frame):
    """Neighbours by Shapely, priced in metres. Islands are left out, since METIS refuses them."""
    shapes, G = frame.geometry.make_valid().to_numpy(), nx.Graph()
    G.add_nodes_from((i, {"load": int(load)}) for i, load in enumerate(frame.population))
    for a, b in frame.sindex.query(shapes, "intersects").T.tolist():
        if a < b and (length := round(shapes[a].boundary.intersection(shapes[b]).length)):
            G.add_edge(a, b, price=length)
    return nx.convert_node_labels_to_integers(G.subgraph(max(nx.connected_components(G), key=len)))


def cases():
    """Simple graphs on 0..n − 1, whose loads and prices are whole numbers or absent."""
    if (counties := datasets.census("counties")) is not None:
        counties = counties.to_crs(5070)
        whole = county_graph(counties)
        yield from (("US counties", whole, k) for k in (4, 12))
        for state, k in STATES.items():
            yield f"{state} counties", county_graph(datasets.in_state(counties, state)), k
    for name, G, _ in datasets.small_graphs():
        if name.endswith("streets"):
            simple = nx.convert_node_labels_to_integers(nx.Graph(G.edges()))
            simple.remove_edges_from(list(nx.selfloop_edges(simple)))
            yield from ((name, simple, k) for k in (6, 12))
    yield "100×100 grid", nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 100)), 16
    if (tracts := datasets.census("tracts")) is not None:
        triangles = Delaunay(tracts.to_crs(5070).get_coordinates(), qhull_options="QJ").simplices
        G = nx.Graph()
        G.add_nodes_from((i, {"load": load}) for i, load in enumerate(tracts.population.tolist()))
        G.add_edges_from(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist())
        yield "Delaunay graph of the tracts", G, 50


def metis(G, k, cuts=10):
    """The call, ready to run. METIS bounds loads only from above."""
    starts = np.cumsum([0, *(len(G[node]) for node in range(len(G)))])
    arcs = [
        (head, data.get("price", 1)) for node in range(len(G)) for head, data in G[node].items()
    ]
    heads, prices = np.array(arcs).T.copy()
    loads = np.array([G.nodes[node].get("load", 1) for node in range(len(G))])
    options = pymetis.Options(contig=1, ncuts=cuts, ufactor=20, seed=0)
    adjacency = pymetis.CSRAdjacency(starts, heads)
    return partial(
        pymetis.part_graph,
        k,
        adjacency,
        vweights=loads,
        eweights=prices,
        options=options,
        recursive=False,
    )


def ours(G, k, **options):
    load = "load" if "load" in G.nodes[0] else None
    price = "price" if "price" in next(iter(G.edges(data=True)))[2] else None
    labels = np.empty(len(G), int)
    with warnings.catch_warnings(action="ignore"):  # the table shows the deviation
        for label, nodes in enumerate(
            nx.balanced_districts(G, k, load=load, cut_weight=price, **options)
        ):
            labels[list(nodes)] = label
    return labels


def score(G, labels, k):
    """The border, the deviation, and whether all districts are connected."""
    labels = np.asarray(labels)
    loads = np.bincount(labels, [G.nodes[node].get("load", 1) for node in range(len(G))], k)
    border = sum(
        price for a, b, price in G.edges(data="price", default=1) if labels[a] != labels[b]
    )
    inner = nx.Graph((a, b) for a, b in G.edges if labels[a] == labels[b])
    inner.add_nodes_from(G)
    return (
        border,
        abs(k * loads - loads.sum()).max() / loads.sum(),
        nx.number_connected_components(inner) == k,
    )


def optimum(G, k, tolerance):
    """The least border, from all ways to cover the nodes with connected sets of the right load."""
    loads = np.array([load for _, load in G.nodes(data="load")])
    members = np.arange(2 ** len(G))[:, None] >> np.arange(len(G)) & 1
    fitting = np.flatnonzero(abs(members @ loads * k / loads.sum() - 1) <= tolerance).tolist()
    sets = ((mask, np.flatnonzero(members[mask]).tolist()) for mask in fitting)
    half = {
        mask: nx.cut_size(G, s, weight="price") / 2
        for mask, s in sets
        if nx.is_connected(G.subgraph(s))
    }
    best = {0: 0.0}
    for _ in range(k):
        best, before = {}, best
        for (covered, cost), (mask, price) in itertools.product(before.items(), half.items()):
            if (
                not covered & mask and mask & (covered + 1) & ~covered
            ):  # it holds the first node left
                best[covered | mask] = min(best.get(covered | mask, np.inf), cost + price)
    return best.get(2 ** len(G) - 1)


def _small_graph(seed):
    random = np.random.default_rng(seed)
    G = nx.Graph()
    G.add_nodes_from(
        (node, {"load": load}) for node, load in enumerate(random.integers(1, 30, 16).tolist())
    )
    for a, b in (
        Delaunay(random.random((16, 2))).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()
    ):
        G.add_edge(a, b, price=int(random.integers(1, 10)))
    return G, 2 + seed % 3


def _balance(G, k, deviation):
    """Where one node, or whole nodes, rule out 2%, say what they allow."""
    loads = np.array([load for _, load in G.nodes(data="load", default=1)])
    mean = loads.sum() / k
    least = max(loads.max() - mean, mean % 1, -mean % 1) / mean
    if least <= 0.02:
        return judged(100 * deviation, 2, 1)
    return f"{100 * deviation:.1f}, where {100 * least:.1f} is the least possible"


def quality():
    rows, ratios = [], []
    for name, G, k in cases():
        (own, deviation, connected), theirs = score(G, ours(G, k), k), score(G, metis(G, k)()[1], k)
        assert connected
        ratios.append(own / theirs[0])
        peer = f"{100 * theirs[1]:.1f}" + ("" if theirs[2] else ", in pieces")
        rows.append(
            [
                name,
                f"{len(G):,}",
                k,
                judged(ratios[-1], 1.05, 3),
                _balance(G, k, deviation),
                peer,
            ]
        )
        if name == "Oklahoma counties":
            tight = score(G, ours(G, k, tolerance=0.01), k)[1]
            note = (
                f" With `tolerance=0.01`, Oklahoma's deviation is {judged(100 * tight, 1)}% (≤ 1)."
            )
    rows.append(["Geometric mean", "", "", f"{judged(gmean(ratios), 0.97, 3)} (≤ 0.97)", "", ""])
    yield table(
        [
            "Graph",
            "Nodes",
            "k",
            "Border ÷ peer's (≤ 1.05)",
            "Deviation, % (≤ 2)",
            "Peer's deviation",
        ],
        rows,
    )
    small = [(G, k, best) for G, k in map(_small_graph, range(60)) if (best := optimum(G, k, 0.02))]
    scores = [(*score(G, ours(G, k), k), best) for G, k, best in small]
    balanced = sum(deviation <= 0.02 for _, deviation, _, _ in scores)
    yield (
        f"Of 60 random planar graphs of 16 nodes, {len(small)} can be balanced within 2%, and "
        f"{balanced} (= {len(small)}) are. Their border ÷ the optimum averages "
        f"{judged(np.mean([border / best for border, _, _, best in scores]), 1.03, 3)} (≤ 1.03)."
        + (note if len(ratios) > 6 else "")
    )


def speed():
    small, large = (nx.grid_2d_graph(side, side) for side in (221, 700))
    calls = (partial(nx.balanced_districts, G, 64) for G in (small, large))
    before, after, peer = seconds(*calls, partial(nx.minimum_spanning_tree, large))
    grid = nx.convert_node_labels_to_integers(large)
    borders = [score(grid, labels, 64)[0] for labels in (ours(grid, 64), metis(grid, 64)()[1])]
    rows = [
        [
            "700×700 grid, k = 64: time ÷ `nx.minimum_spanning_tree` (≤ 0.5)",
            ratio(after, peer, 0.5),
        ],
        ["The same: border ÷ METIS's (≤ 1.1)", judged(borders[0] / borders[1], 1.1, 3)],
        ["Growth from 49,000 to 490,000 nodes (≤ 15)", judged(after / before, 15, 1)],
    ]
    if (counties := datasets.census("counties")) is not None:
        own, *peers = seconds(
            partial(counties.sqp.zones, 12, load="population"),
            partial(Graph.build_contiguity, counties),
            metis(county_graph(counties.to_crs(5070)), 12),
        )
        rows.append(
            [
                "US counties, frame to 12 districts: time ÷ libpysal's contiguity and METIS (≤ 10)",
                ratio(own, sum(peers), 10, 1),
            ]
        )
    yield table(["Measure", "Result"], rows)
