"""Exact tests of which side of a line, or of a circle, a point lies on.

Each is the sign of a determinant. It is first computed in float64, with Shewchuk's bound on the
error. Where that leaves the sign in doubt, its products are summed without error into an
*expansion*: floats of rising size whose bits do not overlap, so that the last has the sum's sign.
"""

import math

import numpy as np

from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats

_EPSILON = 2.0**-53
_TURN_ERROR = (3 + 16 * _EPSILON) * _EPSILON
_CIRCLE_ERROR = (10 + 96 * _EPSILON) * _EPSILON
_SPLITTER = 2.0**27 + 1

_FINEST_BIT = -260
"""Products of four multiples of this power of two cannot underflow."""


def exact_scale(xy: Floats) -> int:
    """The power of two that brings the greatest coordinate to just under 1."""
    return -math.frexp(abs(xy).max(initial=0.0))[1]


def scaled_for_predicates(xy: Floats, power: int) -> Floats:
    """The points times 2^power. Only bits 78 decimal places below the greatest are rounded."""
    return np.ldexp(np.rint(np.ldexp(xy, power - _FINEST_BIT)), _FINEST_BIT)


def new_expansion() -> Floats:
    """Room for the longest that float64 allows, which has a float for each bit of its range."""
    return np.empty(2200)


@inlined
def turn(xy: Floats, a: int, b: int, c: int, expansion: Floats) -> float:
    """Positive if c lies to the left of the line from a to b, and zero if it lies on it."""
    left = (xy[a, 0] - xy[c, 0]) * (xy[b, 1] - xy[c, 1])
    right = (xy[a, 1] - xy[c, 1]) * (xy[b, 0] - xy[c, 0])
    if abs(left - right) > _TURN_ERROR * (abs(left) + abs(right)):
        return left - right
    return _exact_turn(xy, a, b, c, expansion)


@inlined
def in_circle(xy: Floats, a: int, b: int, c: int, d: int, expansion: Floats) -> float:
    """Positive if d lies inside the circle through the anticlockwise a, b and c; zero if on it."""
    ax, ay = xy[a, 0] - xy[d, 0], xy[a, 1] - xy[d, 1]
    bx, by = xy[b, 0] - xy[d, 0], xy[b, 1] - xy[d, 1]
    cx, cy = xy[c, 0] - xy[d, 0], xy[c, 1] - xy[d, 1]
    a_lift, b_lift, c_lift = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
    determinant = (
        a_lift * (bx * cy - cx * by) + b_lift * (cx * ay - ax * cy) + c_lift * (ax * by - bx * ay)
    )
    permanent = (
        a_lift * (abs(bx * cy) + abs(cx * by))
        + b_lift * (abs(cx * ay) + abs(ax * cy))
        + c_lift * (abs(ax * by) + abs(bx * ay))
    )
    if abs(determinant) > _CIRCLE_ERROR * permanent:
        return determinant
    return _exact_in_circle(xy, a, b, c, d, expansion)


@routine
def _exact_turn(xy: Floats, a: int, b: int, c: int, expansion: Floats) -> float:
    size = _add_cross_product(xy, a, b, c, 1.0, 1.0, expansion, 0)
    return expansion[size - 1] if size > 0 else 0.0


@routine
def _exact_in_circle(xy: Floats, a: int, b: int, c: int, d: int, expansion: Floats) -> float:
    size = 0
    for _ in range(3):
        for axis in range(2):
            # The square of this difference is high² + 2 · high · low + low².
            high, low = _two_sum(xy[a, axis], -xy[d, axis])
            size = _add_cross_product(xy, b, c, d, high, high, expansion, size)
            size = _add_cross_product(xy, b, c, d, 2 * high, low, expansion, size)
            size = _add_cross_product(xy, b, c, d, low, low, expansion, size)
        a, b, c = b, c, a
    return expansion[size - 1] if size > 0 else 0.0


@routine
def _add_cross_product(
    xy: Floats, a: int, b: int, origin: int, p: float, q: float, expansion: Floats, size: int
) -> int:
    """Add p · q times the cross product of a and b about an origin. Returns the new size."""
    if p == 0 or q == 0:
        return size
    for axis in range(2):
        sign = 1.0 - 2 * axis
        of_a = _two_sum(xy[a, axis], -xy[origin, axis])
        of_b = _two_sum(xy[b, 1 - axis], -xy[origin, 1 - axis])
        for i in range(2):
            for j in range(2):
                if of_a[i] != 0 and of_b[j] != 0:
                    size = _add_product(of_a[i], of_b[j], sign * p, q, expansion, size)
    return size


@routine
def _add_product(a: float, b: float, c: float, d: float, expansion: Floats, size: int) -> int:
    of_two = _two_product(a, b)
    for i in range(2):
        of_three = _two_product(of_two[i], c)
        for j in range(2):
            of_four = _two_product(of_three[j], d)
            for k in range(2):
                if of_four[k] != 0:
                    size = _add(of_four[k], expansion, size)
    return size


@routine
def _add(value: float, expansion: Floats, size: int) -> int:
    kept = 0
    for i in range(size):
        value, error = _two_sum(value, expansion[i])
        if error != 0:
            expansion[kept] = error
            kept += 1
    if value != 0:
        expansion[kept] = value
        kept += 1
    return kept


@routine
def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and its error, by Knuth's method."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


@routine
def _two_product(a: float, b: float) -> tuple[float, float]:
    """The rounded product and its error, by Dekker's method."""
    product = a * b
    a_high = _SPLITTER * a - (_SPLITTER * a - a)
    b_high = _SPLITTER * b - (_SPLITTER * b - b)
    a_low, b_low = a - a_high, b - b_high
    return product, a_low * b_low - (product - a_high * b_high - a_low * b_high - a_high * b_low)
