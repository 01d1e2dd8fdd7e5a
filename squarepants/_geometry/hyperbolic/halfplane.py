"""Points and geodesics of the upper half-plane, as complex numbers.

Of all models this one loses least far from the origin: y keeps its relative precision, and moving
a point to (0, 1) is one subtraction and one division. Every formula here is arranged so that
nothing large cancels. A *bearing* is an angle anticlockwise from straight down.
"""

import math
from typing import NamedTuple

from squarepants._runtime.jit import inlined, routine


@routine
def distance(a: complex, b: complex) -> float:
    square = (a.real - b.real) ** 2 + (a.imag - b.imag) ** 2
    return 2 * math.asinh(math.sqrt(square / (4 * a.imag * b.imag)))


@routine
def bearing(a: complex, b: complex) -> float:
    x = b.real - a.real
    return math.atan2(2 * x * a.imag, (a.imag - b.imag) * (a.imag + b.imag) - x * x)


@routine
def shoot(a: complex, heading: float, length: float) -> complex:
    """Where a walk of this length from `a` ends."""
    y = a.imag / _shrinkage(length, heading)
    return complex(a.real + math.sinh(length) * math.sin(heading) * y, y)


@routine
def _shrinkage(length: float, angle: float) -> float:
    """cosh(length) + sinh(length) cos(angle)."""
    return math.exp(-length) + 2 * math.sinh(length) * math.cos(angle / 2) ** 2


@routine
def between(a: complex, b: complex, length: float, s: float) -> complex:
    """The point at distance s from `a` on the segment to `b`, which has this length."""
    if s <= 0 or s >= length:
        return a if s <= 0 else b
    # 1 / y and x / y are linear coordinates of the hyperboloid.
    from_a = math.sinh(length - s) / a.imag
    from_b = math.sinh(s) / b.imag
    x = (from_a * a.real + from_b * b.real) / (from_a + from_b)
    return complex(x, math.sinh(length) / (from_a + from_b))


@routine
def course(a: complex, b: complex, length: float, s: float) -> tuple[complex, float]:
    """That point, and the segment's bearing there, sighted on its farther end."""
    point = between(a, b, length, s)
    if 2 * s < length:
        return point, bearing(point, b)
    return point, bearing(point, a) + math.pi


class Axis(NamedTuple):
    """A geodesic: a point on it, and the sine and cosine of half its bearing there."""

    x: float
    y: float
    sine: float
    cosine: float


@routine
def axis_through(origin: complex, heading: float) -> Axis:
    return Axis(origin.real, origin.imag, math.sin(heading / 2), math.cos(heading / 2))


@routine
def reversed_axis(axis: Axis) -> Axis:
    return Axis(axis.x, axis.y, axis.cosine, -axis.sine)


@inlined
def ahead_and_behind(axis: Axis, point: complex) -> tuple[float, float]:
    """e^s cosh d and e^−s cosh d, for a point at distance d from the axis, s along it."""
    u = (point.real - axis.x) / axis.y
    v = point.imag / axis.y
    ahead = (u * axis.sine + axis.cosine) ** 2 + (v * axis.sine) ** 2
    return ahead / v, ((u * axis.cosine - axis.sine) ** 2 + (v * axis.cosine) ** 2) / v


@routine
def progress(axis: Axis, point: complex) -> float:
    """How far along an axis the foot of the perpendicular from `point` lies."""
    ahead, behind = ahead_and_behind(axis, point)
    return math.log(ahead / behind) / 2


@routine
def foot(a: complex, b: complex, length: float, point: complex) -> float:
    """How far along a segment its nearest point to `point` is."""
    middle, heading = course(a, b, length, length / 2)
    return min(max(length / 2 + progress(axis_through(middle, heading), point), 0.0), length)


@routine
def distance_from_segment(a: complex, b: complex, point: complex) -> float:
    length = distance(a, b)
    return distance(point, between(a, b, length, foot(a, b, length, point)))


@inlined
def overshoot(axis: Axis, growth: float, point: complex) -> float:
    """sinh of the distance past the perpendicular that lies log(growth) along an axis."""
    ahead, behind = ahead_and_behind(axis, point)
    return (ahead / growth - behind * growth) / 2


@routine
def klein(centre: complex, point: complex) -> tuple[float, float]:
    """Coordinates in the Klein disk around `centre`."""
    x = (point.real - centre.real) / centre.imag
    y = point.imag / centre.imag
    scale = 1 / (x * x + y * y + 1)
    return 2 * x * scale, (x * x + (y - 1) * (y + 1)) * scale


@routine
def zero_between(a: complex, b: complex, off_a: float, off_b: float) -> complex:
    """Where a segment crosses a geodesic, given sinh of its ends' distances from it."""
    length = distance(a, b)
    near = abs(off_a)
    far = abs(off_b)
    if near == 0:
        return a
    s = math.log1p(2 * near * math.sinh(length) / (near * math.exp(-length) + far)) / 2
    return between(a, b, length, s)
