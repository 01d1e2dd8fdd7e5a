"""The geodesic between two disjoint hulls: the bisector of the shortest segment joining them.

A chord is kept in each hull. The nearest points of the two chords give an axis; a hull that reaches
further along it offers a vertex, which replaces an end of its chord and brings the chords nearer.
"""

import math

import numpy as np

from squarepants._geometry.hyperbolic.halfplane import (
    bearing,
    between,
    course,
    distance,
    distance_from_segment,
    foot,
    progress,
)
from squarepants._runtime.jit import kernel, routine

Chord = tuple[complex, complex]

_GOLDEN = (math.sqrt(5) - 1) / 2


@kernel
def separate(left: np.ndarray, right: np.ndarray) -> tuple[complex, float, float]:
    """An axis from `left` to `right`, as an origin and a heading; and the gap's middle."""
    a, b = (left[0], left[0]), (right[0], right[0])
    best, widest = (left[0], 0.0, 0.0), -np.inf
    for _ in range(64):
        apart, origin, heading = _axis(a, b)
        front, end = foremost(left, origin, heading)
        back, start = foremost(right, origin, heading + math.pi)
        if -start - end > widest:
            best, widest = (origin, heading, (end - start) / 2), -start - end
        if widest >= 0.9 * apart:
            break
        a = _nearer_chord(a, front, b)
        b = _nearer_chord(b, back, a)
    return best


@kernel
def foremost(hull: np.ndarray, origin: complex, heading: float) -> tuple[complex, float]:
    """The vertex that is furthest along an axis, and how far."""
    best, furthest = hull[0], -np.inf
    for vertex in hull:
        along = progress(origin, heading, vertex)
        if along > furthest:
            best, furthest = vertex, along
    return best, furthest


@routine
def _nearer_chord(chord: Chord, vertex: complex, other: Chord) -> Chord:
    if vertex == chord[0] or vertex == chord[1]:
        return chord
    first, second = (chord[0], vertex), (vertex, chord[1])
    # The side of the triangle that faces the other chord is the one that hides the third corner.
    apart, origin, heading = _axis(first, other)
    with_first = apart - max(
        progress(origin, heading, chord[1]) - _front(first, origin, heading), 0.0
    )
    apart, origin, heading = _axis(second, other)
    with_second = apart - max(
        progress(origin, heading, chord[0]) - _front(second, origin, heading), 0.0
    )
    return first if with_first >= with_second else second


@routine
def _front(chord: Chord, origin: complex, heading: float) -> float:
    return max(progress(origin, heading, chord[0]), progress(origin, heading, chord[1]))


@routine
def _axis(a: Chord, b: Chord) -> tuple[float, complex, float]:
    """The axis along which two chords are furthest apart: that gap, an origin and a heading.

    Across a thin gap the bearing between the nearest points is mere roundoff, so the chords' own
    perpendiculars are tried as well.
    """
    length_a, length_b = distance(a[0], a[1]), distance(b[0], b[1])
    s = _nearest_along(a, length_a, b, length_b)
    p, heading_a = course(a[0], a[1], length_a, s)
    q, heading_b = course(b[0], b[1], length_b, foot(b[0], b[1], length_b, p))
    best = (-np.inf, p, 0.0)
    middle = between(p, q, distance(p, q), distance(p, q) / 2)
    for origin, heading in (
        (middle, bearing(middle, q)),
        (p, heading_a + math.pi / 2),
        (p, heading_a - math.pi / 2),
        (q, heading_b + math.pi / 2),
        (q, heading_b - math.pi / 2),
    ):
        gap = -_front(b, origin, heading + math.pi) - _front(a, origin, heading)
        if gap > best[0]:
            best = (gap, origin, heading)
    return best


@routine
def _nearest_along(a: Chord, length_a: float, b: Chord, length_b: float) -> float:
    """How far along `a` it comes nearest to `b`. That distance is convex, so golden sections do."""
    if length_a == 0 or length_b == 0:
        return foot(a[0], a[1], length_a, b[0])
    lo, hi = 0.0, length_a
    near, far = hi - _GOLDEN * hi, _GOLDEN * hi
    at_near, at_far = _gap(a, length_a, near, b), _gap(a, length_a, far, b)
    for _ in range(32):
        if at_near < at_far:
            hi, far, at_far = far, near, at_near
            near = hi - _GOLDEN * (hi - lo)
            at_near = _gap(a, length_a, near, b)
        else:
            lo, near, at_near = near, far, at_far
            far = lo + _GOLDEN * (hi - lo)
            at_far = _gap(a, length_a, far, b)
    return 0.0 if lo == 0 else length_a if hi == length_a else (lo + hi) / 2


@routine
def _gap(a: Chord, length_a: float, s: float, b: Chord) -> float:
    return distance_from_segment(b[0], b[1], between(a[0], a[1], length_a, s))
