"""A maximal set of centres at least δ apart, and each site's nearest, by the paper's annuli.

Sites are taken annulus by annulus in angular order, and become centres unless one is already
within δ. Only a bounded number of centres, next to the site in the order of a few annuli, can be
that near.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._geometry.hyperbolic.halfplane import bearing, distance
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Floats, Ints


class Annuli(NamedTuple):
    """The centres in annulus a are ``centres[start[a]:stop[a]]``, in angular order."""

    points: np.ndarray
    r: Floats
    bearing: Floats
    delta: float
    centres: Ints
    start: Ints
    stop: Ints


def find_cells(points: np.ndarray, r: Floats, angle: Floats, delta: float) -> tuple[Annuli, Ints]:
    """The centres of sites sorted by bearing, and for each site the index of its nearest."""
    ring = (r / delta).astype(np.int64)
    order = np.argsort(ring.astype(np.int16), kind="stable")
    cell_of = np.empty(len(r), np.int64)
    start, stop = np.zeros((2, ring.max() + 1), np.int64)
    annuli = Annuli(points, r, angle, delta, np.empty(len(r), np.int64), start, stop)
    count = 0
    spans = threads.spans(len(r), 4 * threads.GRAIN)
    for lo, hi in spans:
        count = _choose(annuli, order[lo:hi], count)
    annuli = annuli._replace(centres=annuli.centres[:count])
    threads.run(lambda span: _assign(annuli, order[span[0] : span[1]], cell_of), spans)
    return annuli, cell_of


@kernel
def _choose(annuli: Annuli, sites: Ints, count: int) -> int:
    found = np.empty(len(annuli.centres), np.int64)
    for site in sites:
        if centres_within(annuli, annuli.points[site], annuli.delta, found) == 0:
            ring = int(annuli.r[site] / annuli.delta)
            if annuli.stop[ring] == 0:
                annuli.start[ring] = count
            annuli.centres[count] = site
            count = annuli.stop[ring] = count + 1
    return count


@kernel
def _assign(annuli: Annuli, sites: Ints, cell_of: Ints) -> None:
    found = np.empty(len(annuli.centres), np.int64)
    for site in sites:
        nearest = np.inf
        for cell in found[: centres_within(annuli, annuli.points[site], annuli.delta, found)]:
            gap = distance(annuli.points[site], annuli.points[annuli.centres[cell]])
            if gap < nearest - 1e-9:  # so that all ties fall to the same side
                nearest, cell_of[site] = gap, cell


@kernel
def centres_within(annuli: Annuli, point: complex, reach: float, found: Ints) -> int:
    """List the indices of the centres nearer than `reach` to a point, and count them."""
    r, heading, count = distance(1j, point), bearing(1j, point), 0
    innermost = max(int((r - reach) / annuli.delta), 0)
    for ring in range(innermost, min(int((r + reach) / annuli.delta) + 1, len(annuli.start))):
        start = annuli.start[ring]
        size = annuli.stop[ring] - annuli.start[ring]
        if size == 0:
            continue
        girth = math.sqrt(math.sinh(r) * math.sinh(ring * annuli.delta))
        sine = math.sinh(reach / 2) / girth if girth > 0 else 1.0
        window = 2 * math.asin(min(sine, 1.0)) * (1 + 1e-9) + 1e-14
        west = _wrapped(heading - window)
        first = _first_from(annuli, start, size, west) if window < 3 else 0
        for step in range(size):
            cell = start + (first + step) % size
            centre = annuli.centres[cell]
            if window < 3 and (annuli.bearing[centre] - west) % math.tau > 2 * window:
                break
            if distance(point, annuli.points[centre]) < reach:
                found[count], count = cell, count + 1
    return count


@routine
def _wrapped(angle: float) -> float:
    return angle + math.tau if angle < -math.pi else angle


@routine
def _first_from(annuli: Annuli, start: int, size: int, angle: float) -> int:
    lo, hi = 0, size
    while lo < hi:
        middle = (lo + hi) // 2
        if annuli.bearing[annuli.centres[start + middle]] < angle:
            lo = middle + 1
        else:
            hi = middle
    return lo
