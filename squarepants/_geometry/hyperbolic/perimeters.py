"""Hyperbolic hulls: found in the half-plane, and measured from the polar coordinates as given."""

import math

from squarepants._geometry.hulls import (
    Hulls,
    Workspace,
    can_merge,
    convex_hull,
    gather,
    merge_all,
    store,
)
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints


def curved_hulls(xy: Floats, polar: Floats, children: Ints, *, keep: bool) -> Hulls:
    """The hulls of a `SiteTree`. `polar` has the columns r, θ and sinh r."""
    return merge_all(
        lambda *state: _merge(xy, polar, children, *state), len(xy), len(children), keep=keep
    )


@lean_kernel
def _merge(
    xy: Floats, polar: Floats, children: Ints, hulls: Hulls, workspace: Workspace, row: int
) -> int:
    work = 0
    while can_merge(hulls, children, row, work):
        count = gather(hulls, children, row, xy, workspace.rows)
        size = convex_hull(workspace, count, True)
        start = store(hulls, children, row, workspace, size)
        a = hulls.vertices[start + size - 1]
        for place in range(start, start + size):
            b = hulls.vertices[place]
            hulls.perimeters[len(xy) + row] += _distance(polar, a, b)
            a = b
        row, work = row + 1, work + count
    return row


@routine
def _distance(polar: Floats, a: int, b: int) -> float:
    radial = math.sinh((polar[a, 0] - polar[b, 0]) / 2)
    angular = math.sin((polar[a, 1] - polar[b, 1]) / 2)
    return 2 * math.asinh(math.sqrt(radial**2 + polar[a, 2] * polar[b, 2] * angular**2))


@lean_kernel
def measure_pairs(polar: Floats, first: Ints, second: Ints, distances: Floats) -> None:
    for i in range(len(distances)):
        distances[i] = _distance(polar, first[i], second[i])
