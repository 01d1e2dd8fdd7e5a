"""The geodesic between two disjoint hulls: the bisector of the shortest segment joining them.

A chord is kept in each hull. The nearest points of the two chords give an axis; a hull that reaches
further along it offers a vertex, which replaces an end of its chord and brings the chords nearer.
"""

import math

import numpy as np

from squarepants._geometry.hyperbolic.halfplane import (
    Axis,
    ahead_and_behind,
    axis_through,
    bearing,
    between,
    course,
    distance,
    foot,
    progress,
    reversed_axis,
)
from squarepants._runtime.jit import kernel, routine

Chord = tuple[complex, complex]


@routine
def separate(left: np.ndarray, right: np.ndarray) -> tuple[Axis, float]:
    """An axis from `left` to `right`, and how far along it the gap's middle is."""
    a, b = (left[0], left[0]), (right[0], right[0])
    apart, axis = _axis(a, b)
    best, widest = (axis, 0.0), -np.inf
    for _ in range(64):
        front, end = foremost(left, axis)
        back, start = foremost(right, reversed_axis(axis))
        if -start - end > widest:
            best, widest = (axis, (end - start) / 2), -start - end
        if widest >= 0.9 * apart:
            break
        a, apart, axis = _nearer_chord(a, front, b, apart, axis)
        b, apart, axis = _nearer_chord(b, back, a, apart, reversed_axis(axis))
        axis = reversed_axis(axis)
    return best


@kernel
def foremost(hull: np.ndarray, axis: Axis) -> tuple[complex, float]:
    """The vertex that is furthest along an axis, and how far."""
    best, furthest = hull[0], -np.inf
    for vertex in hull:
        ahead, behind = ahead_and_behind(axis, vertex)
        if ahead / behind > furthest:
            best, furthest = vertex, ahead / behind
    return best, math.log(furthest) / 2


@routine
def _nearer_chord(
    chord: Chord, vertex: complex, other: Chord, apart: float, axis: Axis
) -> tuple[Chord, float, Axis]:
    """The chord with `vertex` for one end, its gap from the other, and the axis of that."""
    best, clearest = (chord, apart, axis), -np.inf
    if vertex == chord[0] or vertex == chord[1]:
        return best
    for kept in range(1 if chord[0] == chord[1] else 2):
        side = (chord[0], vertex) if kept == 0 else (vertex, chord[1])
        apart, axis = _axis(side, other)
        # The side of the triangle that faces the other chord hides the third corner.
        clear = apart - max(progress(axis, chord[1 - kept]) - _front(side, axis), 0.0)
        if clear > clearest:
            best, clearest = (side, apart, axis), clear
    return best


@routine
def _front(chord: Chord, axis: Axis) -> float:
    return max(progress(axis, chord[0]), progress(axis, chord[1]))


@routine
def _axis(a: Chord, b: Chord) -> tuple[float, Axis]:
    """The axis along which two chords are furthest apart, and that gap.

    Across a thin gap the bearing between the nearest points is mere roundoff, so the chords' own
    perpendiculars are tried as well.
    """
    length_a, length_b = distance(a[0], a[1]), distance(b[0], b[1])
    s, t = _nearest_points(a, length_a, b, length_b)
    p, heading_a = course(a[0], a[1], length_a, s)
    q, heading_b = course(b[0], b[1], length_b, t)
    apart = distance(p, q)
    middle = between(p, q, apart, apart / 2)
    best = (-np.inf, axis_through(p, 0.0))
    for origin, heading in (
        (middle, bearing(middle, q)),
        (p, heading_a + math.pi / 2),
        (p, heading_a - math.pi / 2),
        (q, heading_b + math.pi / 2),
        (q, heading_b - math.pi / 2),
    ):
        axis = axis_through(origin, heading)
        gap = -_front(b, reversed_axis(axis)) - _front(a, axis)
        if gap > best[0]:
            best = (gap, axis)
        if gap > 0.999 * apart:
            break
    return best


@routine
def _nearest_points(a: Chord, length_a: float, b: Chord, length_b: float) -> tuple[float, float]:
    """How far along each chord they come nearest: at an end, or on their common perpendicular."""
    if length_b == 0:
        return (foot(a[0], a[1], length_a, b[0]) if length_a > 0 else 0.0), 0.0
    if length_a == 0:
        return 0.0, foot(b[0], b[1], length_b, a[0])
    best, least = (0.0, 0.0), np.inf
    first, last = foot(a[0], a[1], length_a, b[0]), foot(a[0], a[1], length_a, b[1])
    for s in (0.0, length_a, first, last, _nearest_to_line(a, length_a, b, length_b)):
        p = between(a[0], a[1], length_a, s)
        t = foot(b[0], b[1], length_b, p)
        gap = distance(p, between(b[0], b[1], length_b, t))
        if gap < least:
            best, least = (s, t), gap
    return best


@routine
def _nearest_to_line(a: Chord, length_a: float, b: Chord, length_b: float) -> float:
    """Along `a`, sinh of the distance from the line of `b` is A e^s + B e^−s."""
    middle, heading = course(b[0], b[1], length_b, length_b / 2)
    across = axis_through(middle, heading + math.pi / 2)
    ahead, behind = ahead_and_behind(across, a[0])
    start = ahead - behind
    ahead, behind = ahead_and_behind(across, a[1])
    end, decay = ahead - behind, math.exp(-length_a)
    ratio = (start - end * decay) / (end - start * decay)
    return min(max((length_a + math.log(ratio)) / 2, 0.0), length_a) if ratio > 0 else 0.0
