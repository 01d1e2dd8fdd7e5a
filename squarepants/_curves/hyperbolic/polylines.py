"""Turn a geodesic loop into the vertices of a polyline in a model, within its tolerances.

Edges are halved until their chords will do. Then vertices that a longer chord passes closely enough
are dropped again, as most are on the way to the rim, where geodesics straighten out.
"""

import math

import numpy as np

from squarepants._curves.hyperbolic.offsets import Loop
from squarepants._curves.hyperbolic.view import KLEIN, NATIVE, VISIBLE, View, project, scales
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats, Ints

_MOST_HALVINGS = 18

_THINNING = 0.4
"""The share of the tolerance that dropping vertices may use, besides that of the chords."""


@kernel
def polyline(loop: Loop, view: View, fineness: float) -> np.ndarray:
    """A closed ring of x + iy, using this share of each tolerance; empty if the loop is."""
    size = len(loop.points)
    drawn = np.empty(size + _MOST_HALVINGS + 2, np.complex128)
    stack = np.empty(_MOST_HALVINGS + 2, np.complex128)
    if size < 3:
        return drawn[:0]
    extent = 0.0
    for i in range(size):
        drawn[i] = project(view, loop.points[i])
        extent = max(extent, abs(drawn[i].real - drawn[0].real), abs(drawn[i].imag - drawn[0].imag))
    ring = drawn
    slack = loop.tolerance
    count = -2 * size - 64
    depths = np.empty(len(stack), np.int64)
    while count < 0:
        ring = np.empty(-count, np.complex128)
        slack = np.empty(-count)
        count = _halve_edges(
            loop, drawn, view, fineness, VISIBLE * extent, stack, depths, ring, slack
        )
    return ring[: _thin(ring[:count], slack)]


@routine
def _halve_edges(
    loop: Loop,
    drawn: np.ndarray,
    view: View,
    fineness: float,
    visible: float,
    stack: np.ndarray,
    depths: Ints,
    ring: np.ndarray,
    slack: Floats,
) -> int:
    """Fill the ring, and how far each vertex may be missed. Count them, or ask for more room."""
    size, count = len(loop.points), 1
    a, ring[0], slack[0] = loop.points[0], drawn[0], 0.0
    for i in range(size):
        after = i + 1 if i + 1 < size else 0
        tolerance = fineness * min(loop.tolerance[i], loop.tolerance[after])
        stack[0], depths[0], height = loop.points[after], 0, 1
        while height > 0:
            b = stack[height - 1]
            end = drawn[after] if height == 1 else project(view, b)
            if view.model != KLEIN and depths[height - 1] < _MOST_HALVINGS:
                middle = _midpoint(a, b)
                if _is_long(a, b) or _strays(
                    view, ring[count - 1], end, middle, tolerance, visible
                ):
                    depths[height - 1] += 1
                    stack[height], depths[height], height = middle, depths[height - 1], height + 1
                    continue
            a, height = b, height - 1
            if count == len(ring):
                return -4 * count
            room = min(_THINNING * tolerance * scales(view, b)[0], visible)
            if end != ring[count - 1]:
                ring[count], slack[count], count = end, room, count + 1
            slack[count - 2] = min(slack[count - 2], 3 * room) if count > 1 else 0.0
    return count


@inlined
def _is_long(a: complex, b: complex) -> bool:
    """Too long to judge by its midpoint."""
    return (a.real - b.real) ** 2 + (a.imag - b.imag) ** 2 > 2 * a.imag * b.imag


@inlined
def _midpoint(a: complex, b: complex) -> complex:
    height = a.imag + b.imag
    x = (a.real * b.imag + b.real * a.imag) / height
    return complex(x, math.sqrt(a.imag * b.imag * (1 + ((a.real - b.real) / height) ** 2)))


@inlined
def _strays(
    view: View, a: complex, b: complex, point: complex, tolerance: float, visible: float
) -> bool:
    """Whether a point is off the chord ab by more than roundoff and either limit."""
    middle, chord = project(view, point), b - a
    length = max(math.sqrt(chord.real**2 + chord.imag**2), 1e-300)
    sag = abs(_cross(chord, middle - a)) / length - 2.0**-50 * max(
        abs(middle.real), abs(middle.imag)
    )
    least, most = scales(view, point)
    if view.model == NATIVE:  # it is true along radii, so what counts is how the chord lies
        around = _cross(chord, middle) / (length * (abs(middle) + 1e-150))
        least = math.sqrt(least**2 + (most**2 - least**2) * around**2)
    return sag > min(tolerance * least, visible)


@inlined
def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@routine
def _thin(ring: np.ndarray, slack: Floats) -> int:
    """Drop vertices in place, and count the rest.

    From the last vertex kept, a cone holds the directions that pass all those since within their
    slack. The chord may grow while its end moves outward and stays in that cone.
    """
    kept, reach = 1, 0.0
    right = left = 0j
    for i in range(1, len(ring)):
        step = ring[i] - ring[kept - 1]
        length = math.sqrt(step.real**2 + step.imag**2)
        if reach > 0 and (length <= reach or _cross(right, step) <= 0 or _cross(step, left) <= 0):
            step = ring[i] - ring[i - 1]
            ring[kept], kept, reach = ring[i - 1], kept + 1, 0.0
            length = math.sqrt(step.real**2 + step.imag**2)
        spread = min(slack[i] / length, 0.25) if length > 0 else 0.0
        low = step * complex(1, -spread)
        high = step * complex(1, spread)
        right = low if reach == 0 or _cross(right, low) > 0 else right
        left = high if reach == 0 or _cross(high, left) > 0 else left
        reach = length
    ring[kept] = ring[len(ring) - 1]
    return kept + 1
