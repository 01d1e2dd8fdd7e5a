"""Bare land: inner borders and time against the usual recipe, and against pode."""

import json
import os
import subprocess
from functools import partial

import numpy as np
import shapely
from scipy.stats import gmean
from sklearn.cluster import KMeans

import gpd_squarepants  # noqa: F401
import squarepants
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table

COUNTS = (2, 3, 6, 12, 25, 50, 100)

_PODE = """
import json, math, sys
from fractions import Fraction
from pode import Contour, Point, Polygon, Requirement, divide
ring, k = json.load(sys.stdin)
pieces = divide(Polygon(Contour([Point(*xy) for xy in ring])), [Requirement(Fraction(1, k))] * k)
rings = [[(float(p.x), float(p.y)) for p in piece.border.vertices] for piece in pieces]
print(sum(math.dist(ring[i - 1], ring[i]) for ring in rings for i in range(len(ring))))
"""


def recipe(polygon, k, points):
    """k-means on random points, and the centres' Voronoi cells."""
    low, high = np.reshape(polygon.bounds, (2, 2))
    draws = round(points * (high - low).prod() / polygon.area)
    xy = np.random.default_rng(0).uniform(low, high, (min(draws, 50 * points), 2))
    centres = (
        KMeans(k, n_init=1, random_state=0)
        .fit(xy[shapely.contains_xy(polygon, *xy.T)])
        .cluster_centers_
    )
    cells = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=polygon)
    return shapely.intersection(shapely.get_parts(cells), polygon)


def inner(pieces, polygon):
    return (shapely.length(pieces).sum() - polygon.length) / 2


def _pode(polygon, k):
    """It needs NetworkX 2, and so the Python of an environment of its own."""
    given = json.dumps([shapely.get_coordinates(polygon)[:-1].round().astype(int).tolist(), k])
    try:
        command = [os.environ["SQUAREPANTS_PODE"], "-c", _PODE]
        result = subprocess.run(command, input=given, text=True, capture_output=True, timeout=10)
        return (float(result.stdout) - polygon.length) / 2
    except (KeyError, ValueError, subprocess.TimeoutExpired):
        return None


def mainlands(counties):
    for state in datasets.STATES:
        whole = shapely.union_all(datasets.in_state(counties, state).geometry.make_valid())
        yield state, shapely.Polygon(max(shapely.get_parts(whole), key=shapely.area).exterior)


def _island(vertices):
    angles, random = np.linspace(0, 2 * np.pi, vertices, endpoint=False), np.random.default_rng(0)
    waves = (np.sin(2**i * angles + random.uniform(0, 7)) * 0.25 * 0.6**i for i in range(1, 10))
    return shapely.Polygon((np.exp(1j * angles) * (1 + sum(waves)))[:, None].view(float))


def _growth(calls):
    times = np.array(seconds(*calls))
    return (
        ", ".join(judged(step, 12, 1) for step in times[1:] / times[:-1])
        + f" (to {times[-1]:.1f} s)"
    )


def pieces():
    rows = []
    if (counties := datasets.census("counties")) is not None:
        counties, lengths, times, errors, podes = counties.to_crs(5070), [], [], [], []
        for _, polygon in mainlands(counties):
            for k in COUNTS:
                calls = (
                    partial(squarepants.subdivide, polygon, k),
                    partial(recipe, polygon, k, 20_000),
                )
                own, theirs = (call() for call in calls)
                lengths.append(inner(own, polygon) / inner(theirs, polygon))
                errors.append(
                    [abs(shapely.area(p) * k / polygon.area - 1).max() for p in (own, theirs)]
                )
                times.append(np.divide(*seconds(*calls, repeats=2)))
            plain = polygon.simplify(5000)
            for k in (3, 6):
                if peer := _pode(plain, k):
                    podes.append(inner(squarepants.subdivide(plain, k), plain) / peer)
        shapes = counties.geometry.make_valid()
        shapes = shapes[shapes.area > 0]
        every = seconds(
            partial(shapes.sqp.subdivide, 4),
            lambda: [recipe(s, 4, 1000) for s in shapes],
            repeats=1,
        )
        ours, theirs = np.max(errors, axis=0)
        rows += [
            [
                "Twelve states, k from 2 to 100: inner borders ÷ the recipe's (≤ 1.03)",
                f"{judged(gmean(lengths), 1.03, 3)}; at worst {max(lengths):.2f}",
            ],
            [
                "The same: the greatest error in an area, ours / theirs",
                f"{ours:.0e} / {theirs:.2f}",
            ],
            [
                "The same: time ÷ the recipe's, on 20,000 points (≤ 1)",
                f"{judged(gmean(times), 1)}; at worst {judged(max(times), 1)}",
            ],
            [
                "Every county into 4: time ÷ the recipe's, on 1,000 points each (≤ 0.5)",
                ratio(*every, 0.5),
            ],
        ]
        if podes:
            rows.append(
                [
                    f"Inner borders ÷ pode's, where it runs: {len(podes)} of 24 cases (≤ 0.9)",
                    judged(gmean(podes), 0.9, 3),
                ]
            )
    rows += [
        [
            "Growth from 10⁴ to 10⁶ vertices, k = 20 (≤ 12)",
            _growth(partial(squarepants.subdivide, _island(10**p), 20) for p in (4, 5, 6)),
        ],
        [
            "Growth from 100 to 10,000 pieces (≤ 12)",
            _growth(partial(squarepants.subdivide, _island(2000), 10**p) for p in (2, 3, 4)),
        ],
    ]
    yield table(["Measure", "Result"], rows)
