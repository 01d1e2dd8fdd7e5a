"""The hyperbolic plane: length and time against linkages on a distance matrix."""

import itertools
from functools import partial

import fastcluster
import numpy as np
import shapely

import squarepants
from benchmarks import datasets
from benchmarks.harness import (
    in_new_process,
    judged,
    linkages,
    peak_gigabytes,
    ratio,
    seconds,
    table,
)
from squarepants._spaces.hyperbolic import HyperbolicSites
from squarepants._structures.trees import in_postorder

SHAPES = ("compact", "wide", "clumped")
DELTAS = (0.25, 0.5, 1.0, 2.0, 3.0)

cluster = partial(squarepants.cluster, space="polar")


def _best_linkage(polar):
    """Measured by the engine, whose perimeters the tests hold to high-precision arithmetic."""
    sites = HyperbolicSites(polar, "polar")
    peers = linkages(sites.distances(*np.triu_indices(len(sites), 1)))
    return min(sites.perimeters(in_postorder(children)[0]).sum() for children in peers)


def quality():
    sets = [(name, polar, 0.97) for name, polar in datasets.network_maps()]
    sets += [(shape, datasets.hyperbolic(shape, 2000), 1.02) for shape in SHAPES]
    rows = []
    for name, polar, most in sets:
        best, tree = _best_linkage(polar), cluster(polar)
        papers = (
            f"{cluster(polar, method='paper', delta=delta).cost / best:.3f}" for delta in DELTAS
        )
        rows.append(
            [name, f"{judged(tree.cost / best, most, 3)} (≤ {most})", f"{tree.ratio:.2f}", *papers]
        )
    header = [
        "Cost ÷ best linkage",
        "Refined",
        "Its `ratio`",
        *(f"Paper, δ = {delta:g}" for delta in DELTAS),
    ]
    yield table(header, rows)


def _matrix_and_linkage(polar):
    r, angle = polar.T
    cosh, sinh = np.cosh(r), np.sinh(r)
    rows = (
        cosh[i] * cosh[i + 1 :] - sinh[i] * sinh[i + 1 :] * np.cos(angle[i] - angle[i + 1 :])
        for i in range(len(r))
    )
    distances = np.concatenate([np.arccosh(np.maximum(row, 1)) for row in rows])
    return fastcluster.linkage(distances, "average", preserve_input=False)


def speed():
    rows = []
    for shape in SHAPES:
        sets, row = [datasets.hyperbolic(shape, 10**power) for power in (4, 5, 6)], [shape]
        for method in ("refined", "paper"):
            times = seconds(*(partial(cluster, polar, method=method) for polar in sets))
            growth = (judged(b / a, 15, 1) for a, b in itertools.pairwise(times))
            row += [", ".join(growth), f"{times[-1]:.1f}"]
        ours, theirs = seconds(partial(cluster, sets[0]), partial(_matrix_and_linkage, sets[0]))
        rows.append([*row, f"{judged(ours / theirs, 0.1, 3)} ({ours:.2f} s ÷ {theirs:.1f} s)"])
    header = [
        "Sites",
        "Refined: growth (≤ 15)",
        "Seconds at 10⁶",
        "Paper: growth (≤ 15)",
        "Seconds at 10⁶",
    ]
    yield table([*header, "Refined ÷ matrix and fastcluster, at 10⁴ (≤ 0.1)"], rows)


def _peak_of_pants(polar):
    squarepants.pants(polar, space="polar")
    return peak_gigabytes()


def curves():
    rows, pants = [], partial(squarepants.pants, space="polar")
    for radius in (2, 14):
        sets = [datasets.hyperbolic_disk(n, radius) for n in (10_000, 100_000)]
        times = seconds(*(partial(call, polar) for polar in sets for call in (pants, cluster)))
        memory = judged(in_new_process(_peak_of_pants, sets[1]), 3, 1)
        rows.append(
            [
                radius,
                ratio(*times[:2], 20, 1),
                ratio(*times[2:], 20, 1),
                judged(times[2] / times[0], 13, 1),
                memory,
            ]
        )
    yield table(
        [
            "Radius",
            "`pants` ÷ `cluster`, 10⁴ sites (≤ 20)",
            "10⁵ sites (≤ 20)",
            "Growth (≤ 13)",
            "Peak GB (≤ 3)",
        ],
        rows,
    )
    if (polar := dict(datasets.network_maps()).get("Drosophila")) is not None:
        drawn = pants(polar, method="paper")
        own, peer = seconds(
            partial(pants, polar, method="paper"), lambda: shapely.multilinestrings(drawn).is_simple
        )
        figure = f"{ratio(own, peer, 0.16)} (≤ 0.16)"
        yield f"The paper's curves on Drosophila, ÷ Shapely's test that none cross: {figure}."
