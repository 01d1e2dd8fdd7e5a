"""How well natural clusters agree with known groups, what they cost, and how long they take."""

import sys
from functools import partial

import fastcluster
import networkx as nx
import numpy as np
import pandas as pd
from genieclust import Genie
from lumbermark import Lumbermark
from scipy.cluster.hierarchy import fcluster
from sklearn.cluster import HDBSCAN
from sklearn.datasets import load_iris
from sklearn.metrics import adjusted_rand_score

import squarepants
from benchmarks import datasets
from benchmarks.harness import in_new_process, judged, peak_gigabytes, ratio, seconds, table
from benchmarks.hierarchy.known_groups import FAMILIES, generate

SEEDS = range(100, 112)
"""The method's constants were chosen on other seeds, and without the last four families."""

CLEAR_LOSS = 0.05


def _labelled_sets():
    path = datasets.folder / "points/labelled.parquet"
    if not path.exists():
        print(f"Leaving out the labelled sets: there is no {path}.", file=sys.stderr)
        return
    for name, rows in pd.read_parquet(path).groupby("set", observed=True):
        yield name, rows[["x", "y"]].to_numpy(), rows["label"].to_numpy()


def _generated_sets():
    for family in FAMILIES:
        for seed in SEEDS:
            yield family.__name__.replace("_", " "), *generate(family, seed)


def _ward(points, k):
    return fcluster(fastcluster.linkage_vector(points, "ward"), k, "maxclust")


METHODS = {
    "Natural": lambda points, k: squarepants.cluster(points, method="natural").cut(k),
    "Default": lambda points, k: squarepants.cluster(points).cut(k),
    "Ward": _ward,
    "Genie": lambda points, k: Genie(n_clusters=k).fit_predict(points),
    "Lumbermark": lambda points, k: Lumbermark(n_clusters=k).fit_predict(points),
    "HDBSCAN": lambda points, k: HDBSCAN(min_cluster_size=15, copy=True).fit_predict(points),
}
"""HDBSCAN cannot be told k, and what it calls noise counts as one more cluster."""


def _scores(sets):
    """Adjusted Rand indices at the true k. Noise is in the input, but not in the score."""
    names, rows = [], []
    for name, points, truth in sets:
        found = (method(points, int(truth.max())) for method in METHODS.values())
        rows.append([adjusted_rand_score(truth[truth > 0], each[truth > 0]) for each in found])
        names.append(name)
    return pd.DataFrame(rows, names, list(METHODS))


def _at_least(value, least):
    return f"{value:.2f}" + ("" if value >= least else " **missed**")


def _row(name, scores, least=-1.0):
    peers = [f"{score:.2f}" for score in scores.drop("Natural")]
    return [name, _at_least(scores["Natural"], least), *peers]


def agreement():
    labelled, generated = _scores(_labelled_sets()), _scores(_generated_sets())
    means = generated.mean()
    rows = [_row(f"{len(generated)} generated (≥ Lumbermark)", means, means["Lumbermark"])]
    if len(labelled):
        rows.insert(0, _row(f"{len(labelled)} labelled (≥ 0.86)", labelled.mean(), 0.86))
    yield table(["Sets", *METHODS], rows)

    losses = [
        _row(name, scores)
        for sets in (labelled, generated.groupby(level=0, sort=False).mean())
        for name, scores in sets.iterrows()
        if scores["Natural"] < scores.drop("Default").max() - CLEAR_LOSS
    ]
    yield table([f"Where a peer leads by over {CLEAR_LOSS}", *METHODS], losses)


def _cost_ratio(points, objective):
    natural = squarepants.cluster(points, objective=objective, method="natural")
    return natural.cost / squarepants.cluster(points, objective=objective).cost


def cost():
    rows = []
    for name, sets in (("Labelled", _labelled_sets), ("Generated", _generated_sets)):
        for objective, most in (("perimeter", 1.02), ("mst", 1.06)):
            if ratios := [_cost_ratio(points, objective) for _, points, _ in sets()]:
                median = judged(np.median(ratios), most, 3)
                rows.append([name, f"{objective} (≤ {most})", median, f"{max(ratios):.2f}"])
    yield table(["Sets", "Objective", "Median cost ÷ the default's", "Worst"], rows)


def _planted(seed):
    graph = nx.planted_partition_graph(10, 60, 0.2, 0.02, seed=seed)
    random = np.random.default_rng(seed)
    for u, v, data in graph.edges(data=True):
        data["weight"] = random.uniform(0.5, 1.5) * (1 if u // 60 == v // 60 else 10)
    return graph, [node // 60 for node in graph]


def _lfr(mixing, seed):
    graph = nx.LFR_benchmark_graph(
        1000,
        2.5,
        1.5,
        mixing,
        average_degree=15,
        max_degree=50,
        min_community=20,
        max_community=100,
        seed=seed,
    )
    return graph, [min(graph.nodes[node]["community"]) for node in graph]


def _graph_score(graph, truth):
    tree = nx.hierarchical_mst_clustering(graph, method="natural")
    communities = tree.communities(len(set(truth)))
    label = {node: i for i, nodes in enumerate(communities) for node in nodes}
    return adjusted_rand_score(truth, [label[node] for node in graph])


def other_spaces():
    graphs = {
        "Planted groups, outer edges ten times as long": (_planted, 0.99),
        "LFR without lengths, mixing 0.2": (partial(_lfr, 0.2), 0.93),
    }
    rows = []
    for name, (make, least) in graphs.items():
        score = np.mean([_graph_score(*make(seed)) for seed in range(5)])
        rows.append([f"{name} (≥ {least})", _at_least(score, least)])
    flowers, species = load_iris(return_X_y=True)
    tree = squarepants.cluster_metric(flowers, metric="euclidean", method="natural")
    rows.append(["Iris (≥ 0.73)", _at_least(adjusted_rand_score(species, tree.cut(3)), 0.73)])
    yield table(["Input", "Adjusted Rand index"], rows)


def _peak(shape, n):
    squarepants.cluster(datasets.generated(shape, n), method="natural")
    return peak_gigabytes()


def speed(n=1_000_000):
    rows = []
    for shape in datasets.PLANAR_SHAPES:
        points = datasets.generated(shape, n)
        ours, theirs = seconds(
            partial(squarepants.cluster, points, method="natural"),
            partial(Lumbermark(n_clusters=50).fit, points),
        )
        rows.append([shape, ratio(ours, theirs, 1.5), judged(in_new_process(_peak, shape, n), 1.5)])
    yield table([f"{n:,} points", "Time ÷ Lumbermark's (≤ 1.5)", "Peak GB (≤ 1.5)"], rows)
