"""Districting problems whose best plans are proven."""

from functools import partial

import networkx as nx

from benchmarks import datasets
from benchmarks.harness import judged, seconds, table


def _cut(G, k, effort):
    districts = nx.balanced_districts(G, k, load="people", tolerance=0.005, effort=effort)
    return round(sum(nx.cut_size(G, own) for own in districts) / 2)


def cuts():
    rows = []
    for name, problem in datasets.optima():
        G, k, best = nx.Graph(), problem["k"], problem["edges_cut"]
        G.add_nodes_from((i, {"people": people}) for i, people in enumerate(problem["population"]))
        G.add_edges_from(problem["edges"])
        calls = [partial(_cut, G, k, effort) for effort in (None, "high")]
        found = [
            f"{judged(call(), most * best, 0)} ({time:.1f} s)"
            for call, time, most in zip(calls, seconds(*calls, repeats=1), (1.025, 1), strict=True)
        ]
        rows.append([name, len(G), k, f"{best}{'' if problem['proven'] else ', unproven'}", *found])
    yield table(["Problem", "Nodes", "k", "Fewest edges cut", "Default", '`effort="high"`'], rows)
