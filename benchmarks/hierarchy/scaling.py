"""How time and memory grow in the plane, up to ten million points."""

import itertools
import tracemalloc
from functools import partial

from matplotlib.figure import Figure

import squarepants
from benchmarks import datasets
from benchmarks.harness import DOCS, judged, seconds, table

SIZES = (100_000, 1_000_000, 10_000_000)


def _measure(shape):
    """The seconds and the peak megabytes allocated, at each size."""
    peaks = {}

    def cluster(points):
        tracemalloc.start()
        squarepants.cluster(points)
        peaks[len(points)] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()

    squarepants.cluster(datasets.generated(shape, 1000))
    times = seconds(*(partial(cluster, datasets.generated(shape, n)) for n in SIZES))
    return times, list(peaks.values())


def all_shapes():
    figure, rows = Figure(figsize=(9, 3.6), layout="constrained"), []
    axes = figure.subplots(1, 2)
    for shape in ("uniform", "blobs", "line", "circle", "lattice", "duplicates"):
        row = [shape]
        for ax, values, most in zip(axes, _measure(shape), (13, 11), strict=True):
            ax.loglog(SIZES, values, marker="o", label=shape)
            growth = [judged(b / a, most, 1) for a, b in itertools.pairwise(values)]
            row += [", ".join(growth), f"{values[-1]:,.1f}"]
        rows.append(row)
    axes[0].set(xlabel="points", ylabel="seconds")
    axes[1].set(xlabel="points", ylabel="peak megabytes")
    axes[0].legend(frameon=False)
    figure.savefig(DOCS / "images" / "scaling.png", dpi=100)
    header = [
        "Points",
        "Growth in time (≤ 13)",
        "Seconds at 10⁷",
        "Growth in memory (≤ 11)",
        "MB at 10⁷",
    ]
    yield table(header, rows)
