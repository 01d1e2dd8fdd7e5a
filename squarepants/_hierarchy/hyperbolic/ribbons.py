"""Make room along each edge of the spanning tree for the curves that follow it.

Long geodesics converge exponentially, so two edges can run very close: near a centre they share,
and on the border between two cells. Each ribbon keeps to its own wedge around its two centres, and
to a share of its distance from all other edges.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._geometry.hyperbolic.halfplane import between, distance, distance_from_segment
from squarepants._hierarchy.hyperbolic.cells import Annuli, centres_within
from squarepants._hierarchy.hyperbolic.paper import CellTree
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, offsets_of

_FUNNEL = 4.5
"""Long edges fan out over this distance before a centre, where float64 could not part them."""

_FAN = 2e-4
"""How far they move towards even spacing. It is too little to reach a short edge."""

_STEPS = np.linspace(0, _FUNNEL, 5, endpoint=False)
_WEDGE = 0.4


class Ribbon(NamedTuple):
    """An edge from `a` to `b`, with tanh of its half-width and of its middle's drift to the right.

    All lanes bend at the same stations, so they cannot cross between them. Beyond the end
    stations, which lie outside the rings, they run straight towards the centres.
    """

    a: complex
    b: complex
    stations: Floats
    widths: Floats
    drifts: Floats


class Ribbons(NamedTuple):
    """All of them: edge e has the stations ``offsets[e]:offsets[e + 1]``."""

    ends: np.ndarray
    offsets: Ints
    stations: Floats
    widths: Floats
    drifts: Floats


def make_ribbons(
    tree: CellTree, pairs: Ints, rings: Floats, borders: Floats, width: float
) -> Ribbons:
    """A ribbon for each edge, which is a pair of arcs and runs the way of the first.

    `rings` is how far each cell's rings reach, and two cells meet `borders` past an edge's middle.
    """
    centres, (offsets, head, edge) = tree.annuli.points[tree.annuli.centres], tree.arcs
    lengths = tree.edges.weights
    ends = head[pairs[:, ::-1]]
    clear = 1.01 * rings[ends]
    long = lengths > clear.sum(axis=1) + 2 * _FUNNEL + 1
    tail = np.repeat(np.arange(len(centres), dtype=np.int64), np.diff(offsets))
    even = (
        math.tau * (np.arange(len(head), dtype=np.int64) - offsets[tail]) / np.diff(offsets)[tail]
        - math.pi
    )
    fan = _FAN * (even - tree.bearings) * long[edge]
    wedges = _wedges(tree.bearings, offsets)
    ports = _wedges(tree.bearings + fan, offsets)
    ribbons = []
    for i, (there, back) in enumerate(pairs):
        length = lengths[i]
        middle = lengths[i] / 2 + borders[i]
        first = min(clear[i, 0], middle)
        last = max(length - clear[i, 1], middle)
        start = first + _FUNNEL * long[i]
        stop = last - _FUNNEL * long[i]
        stations = np.linspace(start, stop, 1 + math.ceil(stop - start - 1e-9))
        widths = np.minimum(
            wedges[there] * np.sinh(stations), wedges[back] * np.sinh(length - stations)
        )
        widths = np.minimum(widths, width)
        drifts = np.zeros(len(stations))
        if long[i]:
            near, far = math.sinh(first), math.sinh(length - last)
            stations = np.concatenate([first + _STEPS, stations, last - _STEPS[::-1]])
            widths = _funnelled(
                min(ports[there] * near, width), widths, min(ports[back] * far, width)
            )
            drifts = _funnelled(-fan[there] * near, drifts, fan[back] * far)
        a, b = ends[i]
        ribbons.append(Ribbon(centres[a], centres[b], stations, widths, drifts))
        _keep_off_other_edges(tree.annuli, offsets, head, a, b, ribbons[-1])
    _, _, *columns = zip(*ribbons, strict=True)
    sizes = np.array([len(ribbon.stations) for ribbon in ribbons], np.int64)
    return Ribbons(centres[ends], offsets_of(sizes), *map(np.concatenate, columns))


def _funnelled(first: float, middle: Floats, last: float) -> Floats:
    """Extend offsets from an edge through both funnels, as geodesics to the ports would run."""
    inner, port = np.sinh([_STEPS, _FUNNEL - _STEPS]) / math.sinh(_FUNNEL)
    before = first * port + middle[0] * inner
    after = last * port + middle[-1] * inner
    return np.concatenate([before, middle, after[::-1]])


def _wedges(bearings: Floats, offsets: Ints) -> Floats:
    """The tangent of the angle on either side of each arc that no other arc of its cell claims."""
    first, last = offsets[:-1], offsets[1:] - 1
    after = np.diff(bearings, append=0.0)
    after[last] = bearings[first] + math.tau - bearings[last]
    before = np.roll(after, 1)
    before[first] = after[last]
    return np.tan(np.minimum(_WEDGE * np.minimum(before, after), 0.5))


@kernel
def _keep_off_other_edges(
    annuli: Annuli, offsets: Ints, head: Ints, a: int, b: int, ribbon: Ribbon
) -> None:
    """An edge stays in its ends' cells, so a nearby one has an end almost as near as ours.

    Between two stations a distance changes by at most a factor e, which the share allows for.
    """
    found = np.empty(len(annuli.centres), np.int64)
    length = distance(ribbon.a, ribbon.b)
    for i, station in enumerate(ribbon.stations):
        point = between(ribbon.a, ribbon.b, length, station)
        reach = min(station, length - station) + 14 * ribbon.widths[i]
        for cell in found[: centres_within(annuli, point, reach, found)]:
            for other in head[offsets[cell] : offsets[cell + 1]]:
                if cell != a and cell != b and other != a and other != b:
                    c, d = annuli.points[annuli.centres[cell]], annuli.points[annuli.centres[other]]
                    gap = distance_from_segment(c, d, point)
                    ribbon.widths[i] = min(ribbon.widths[i], 0.15 * gap)
