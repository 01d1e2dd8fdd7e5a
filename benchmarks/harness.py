"""Timing, and Markdown tables."""

import gc
import os
import platform
import re
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

import fastcluster

DOCS = Path(__file__).parents[1] / "docs"


def seconds(*calls, repeats=3):
    """The best time of each call. They take turns, so a slow spell of the machine hits all."""
    best = [float("inf")] * len(calls)
    for _ in range(repeats):
        for i, call in enumerate(calls):
            gc.collect()
            start = time.perf_counter()
            result = call()
            best[i] = min(best[i], time.perf_counter() - start)
            del result
    return best


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_gigabytes():
    """Of this process."""
    # getrusage would count the process that started this one.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def linkages(distances):
    """The children of the three peers, from condensed distances."""
    methods = ("ward", "complete", "average")
    return [fastcluster.linkage(distances, method)[:, :2].astype(int) for method in methods]


def judged(value, most, digits=2):
    return f"{value:.{digits}f}" + ("" if value <= most * (1 + 1e-12) else " **missed**")


def ratio(ours, theirs, most, digits=2):
    """A ratio of times, with both."""
    return f"{judged(ours / theirs, most, digits)} ({ours:.3g} s ÷ {theirs:.3g} s)"


def without_targets(text):
    """Drop each bracketed target, such as "(≤ 1.5)", and each verdict of `judged`."""
    return re.sub(r" \([≤≥<=] [^)]*\)| \*\*missed\*\*", "", text)


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def hardware():
    processor, cpuinfo = platform.machine(), Path("/proc/cpuinfo")
    if cpuinfo.exists() and "model name" in (text := cpuinfo.read_text()):
        processor = text.partition("model name")[2].splitlines()[0].strip("\t :")
    packages = [
        "numba",
        "numpy",
        "scipy",
        "shapely",
        "geopandas",
        "networkx",
        "genieclust",
        "fastcluster",
        "scikit-learn",
        "k-means-constrained",
        "pymetis",
        "dask",
    ]
    yield (
        f"{processor}, {os.cpu_count()} cores, {platform.system()}. "
        f"Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in packages)}."
    )
