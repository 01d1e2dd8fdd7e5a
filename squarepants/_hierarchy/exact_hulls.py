"""The hull perimeter of every subset of a few sites, in any of our geometries.

Sites are rays: triples of rationals, in which straight lines are planes through the origin. Their
orientations are exact, so degenerate positions need no care. A pair is an edge of a subset's hull
when the subset holds both ends and no site that *spoils* the edge, by lying to its right or on its
line beyond an end.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from squarepants._hierarchy.subsets import SUBSETS_PER_CALL
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel
from squarepants._spaces.sites import Ray
from squarepants._structures.arrays import Floats, Ints


def subset_perimeters(rays: Sequence[Ray], distances: Floats, ceiling: float) -> Floats:
    """Perimeters by bit mask. On a sphere, a set that no hemisphere holds gets `ceiling`."""
    right, before, beyond = _sides(rays)
    spoilers = right | before | beyond
    lengths = np.zeros(1 << len(rays))
    threads.run(
        lambda span: _measure(spoilers, distances, ceiling, lengths, *span),
        threads.spans(len(lengths), 8 * SUBSETS_PER_CALL),
    )
    return lengths


def line_cuts(rays: Sequence[Ray]) -> Ints:
    """Every way in which a line parts the sites, as pairs of masks."""
    right, before, _ = _sides(rays)
    everything = (1 << len(rays)) - 1
    lows = {
        int(right[i, j] | before[i, j]) | 1 << i
        for i, j in itertools.permutations(range(len(rays)), 2)
    }
    return np.array([(low, everything ^ low) for low in sorted(lows)], np.int64).reshape(-1, 2)


def _sides(rays: Sequence[Ray]) -> Ints:
    """For each pair (i, j): the sites right of its line, on it before i, and on it beyond j."""
    n = len(rays)
    scales = [math.lcm(*(value.denominator for value in ray)) for ray in rays]
    whole = [[int(value * scale) for value in ray] for ray, scale in zip(rays, scales, strict=True)]
    normal = [[_cross(a, b) for b in whole] for a in whole]
    sides = np.zeros((3, n, n), np.int64)
    for i, j, k in itertools.permutations(range(n), 3):
        turn = _dot(normal[i][j], whole[k])
        if turn < 0:
            sides[0, i, j] |= 1 << k
        elif turn == 0 and _comes_before(normal[i][k], normal[i][j], k < i):
            sides[1, i, j] |= 1 << k
        elif turn == 0 and _comes_before(normal[k][j], normal[i][j], k < j):
            sides[2, i, j] |= 1 << k
    return sides


def _comes_before(step: list[int], along: list[int], if_equal: bool) -> bool:
    """Whether `step` runs against `along`. Of two equal rays, such as two at a pole, one counts."""
    return _dot(step, along) < 0 if any(step) else if_equal


def _cross(a: list[int], b: list[int]) -> list[int]:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _dot(a: list[int], b: list[int]) -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _measure(
    spoilers: Ints, distances: Floats, ceiling: float, lengths: Floats, start: int, stop: int
) -> None:
    n = len(spoilers)
    for subset in range(start, stop):
        total, spread = 0.0, False
        for i in range(n):
            if subset >> i & 1:
                for j in range(n):
                    if subset >> j & 1 and distances[i, j] > 0:
                        spread = True
                        if subset & spoilers[i, j] == 0:
                            total += distances[i, j]
        lengths[subset] = ceiling if spread and total == 0 else total
