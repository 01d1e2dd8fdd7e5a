"""Belts as polygons: chords around each pulley, and along each eased span."""

import math

import numpy as np

from squarepants._curves.taut.belts import Belts
from squarepants._curves.taut.pulleys import HEADING, RADIUS, SIGN, X, Y
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints, offsets_of

_WIDEST_STEP, _FINEST_STEP = math.tau / 16, math.tau / 180
"""The angles between which the turn from one chord to the next is kept."""


def trace_belts(belts: Belts, sags: Floats) -> tuple[Floats, Ints]:
    """The vertices, and each belt's offset in them. A chord of belt i may be ``sags[i]`` off."""
    following = np.arange(1, len(belts.turns) + 1, dtype=np.int64)
    following[belts.offsets[1:] - 1] = belts.offsets[:-1]
    sags, pulleys = sags.repeat(np.diff(belts.offsets)), belts.pulleys

    wrapped = np.minimum(abs(belts.turns - belts.eased.sum(axis=1)), math.tau)
    on_arcs = _chords(wrapped, pulleys[:, RADIUS], sags)
    bent = 2 * np.maximum(abs(belts.eased[:, 1]), abs(belts.eased[following, 0]))
    lengths = np.hypot(*(pulleys[following, :RADIUS] - pulleys[:, :RADIUS]).T)
    on_spans = np.maximum(_chords(bent, lengths / np.maximum(bent, 1e-9), sags), 1)

    offsets = offsets_of(on_arcs + on_spans)
    vertices = np.empty((offsets[-1], 2))
    _trace(belts, following, on_arcs, offsets, vertices)
    return vertices, offsets[belts.offsets]


def _chords(turns: Floats, radii: Floats, sags: Floats) -> Ints:
    steps = np.sqrt(8 * sags / np.maximum(radii, 1e-300)).clip(_FINEST_STEP, _WIDEST_STEP)
    return np.ceil(turns / steps - 0.25).astype(np.int64)


@lean_kernel
def _trace(belts: Belts, following: Ints, on_arcs: Ints, offsets: Ints, vertices: Floats) -> None:
    for i in range(len(following)):
        pulley, own = belts.pulleys[i], vertices[offsets[i] : offsets[i + 1]]
        arrival = pulley[HEADING] + belts.eased[i, 0]
        departure = pulley[HEADING] + belts.turns[i] - belts.eased[i, 1]
        for chord in range(on_arcs[i] + 1):
            share = chord / on_arcs[i] if on_arcs[i] > 0 else 0.5
            own[chord, 0], own[chord, 1] = _touching(
                pulley, arrival + share * (departure - arrival)
            )
        head = belts.pulleys[following[i]]
        landing = head[HEADING] + belts.eased[following[i], 0]
        _trace_span(pulley, departure, head, landing, own[on_arcs[i] + 1 :])


@inlined
def _touching(pulley: Floats, heading: float) -> tuple[float, float]:
    arm = pulley[SIGN] * pulley[RADIUS]
    return pulley[X] + arm * math.sin(heading), pulley[Y] - arm * math.cos(heading)


@routine
def _trace_span(
    tail: Floats, departure: float, head: Floats, landing: float, inner: Floats
) -> None:
    """The inner vertices of Hermite's cubic."""
    (x, y), (end_x, end_y) = _touching(tail, departure), _touching(head, landing)
    length = math.sqrt((end_x - x) ** 2 + (end_y - y) ** 2)
    for i in range(len(inner)):
        f = (i + 1) / (len(inner) + 1)
        onward, out, back = f * f * (3 - 2 * f), length * f * (1 - f) ** 2, length * f * f * (1 - f)
        inner[i, 0] = (
            x + onward * (end_x - x) + out * math.cos(departure) - back * math.cos(landing)
        )
        inner[i, 1] = (
            y + onward * (end_y - y) + out * math.sin(departure) - back * math.sin(landing)
        )
