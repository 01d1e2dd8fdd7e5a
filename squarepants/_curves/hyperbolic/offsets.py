"""Grow a hyperbolic hull by a radius, and clip it by fences.

A *loop* is an anticlockwise geodesic polygon, with a tolerance at each vertex: how far the drawn
curve may stray there without meeting its neighbours. A *fence* is a row of an `Axis` and two more
numbers: it is the perpendicular at `LIMIT` along that axis, and the next curve is `LANE` away.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.hyperbolic.separators import foremost
from squarepants._curves.hyperbolic.view import VISIBLE, View, project, scales
from squarepants._geometry.hyperbolic.halfplane import (
    Axis,
    bearing,
    distance,
    overshoot,
    shoot,
    zero_between,
)
from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats

LIMIT, LANE, FENCE_WIDTH = 4, 5, 6
NO_FENCES = np.empty((0, FENCE_WIDTH))


class Loop(NamedTuple):
    points: np.ndarray
    tolerance: Floats


@inlined
def axis_of(fence: Floats) -> Axis:
    return Axis(fence[0], fence[1], fence[2], fence[3])


@routine
def put_fence(fence: Floats, axis: Axis, limit: float, lane: float) -> None:
    fence[0], fence[1], fence[2], fence[3] = axis
    fence[LIMIT], fence[LANE] = limit, lane


@kernel
def move_in(fences: Floats, hull: np.ndarray, height: int, radius: float, moved: Floats) -> int:
    """Copy the fences one lane nearer the hull, but not those beyond its radius; count them."""
    count = 0
    for i in range(len(fences)):
        axis, limit = axis_of(fences[i]), fences[i, LIMIT]
        room = limit - foremost(hull, axis)[1]
        lane = room / (height + 2)
        if room - lane < 1.5 * radius:
            put_fence(moved[count], axis, limit - lane, lane)
            count += 1
    return count


@kernel
def outline(hull: np.ndarray, radius: float, lane: float, fences: Floats, view: View) -> Loop:
    """The loop at `radius` from a hull, where the next such loops are `lane` away."""
    corners = _distinct(hull, lane / 16)
    # A chord of length h sags from the true curve by h² sinh(2r) / 16.
    bend = math.sinh(2 * radius) / 16
    step = min(math.sqrt(3 * lane / 16 / bend), 1.0)
    sag = VISIBLE * _extent(corners, radius, view)
    points = corners
    count = -64 * len(corners) - int(400 / step)
    while count < 0:
        points = np.empty(-count, np.complex128)
        count = _grow(corners, radius, step, sag / bend, view, points)
    for i in range(len(fences)):
        clipped = np.empty(count + count // 2 + 2, np.complex128)
        points, count = (
            clipped,
            _clip(points[:count], axis_of(fences[i]), fences[i, LIMIT], clipped),
        )
    tolerance = np.empty(count)
    _tolerate(points[:count], lane, fences, tolerance)
    return Loop(points[:count], tolerance)


@kernel
def _distinct(hull: np.ndarray, least: float) -> np.ndarray:
    corners, count = np.empty(len(hull), np.complex128), 1
    corners[0] = hull[0]
    for vertex in hull[1:]:
        if min(distance(vertex, corners[count - 1]), distance(vertex, corners[0])) > least:
            corners[count], count = vertex, count + 1
    return corners[:count]


@routine
def _extent(corners: np.ndarray, radius: float, view: View) -> float:
    """Roughly how wide the outline is as drawn."""
    first = project(view, corners[0])
    extent = 2 * radius * scales(view, corners[0])[1]
    for corner in corners:
        extent = max(extent, abs(project(view, corner) - first))
    return extent


@inlined
def _stride(view: View, point: complex, step: float, smooth: float) -> float:
    """The step, or less where that would show. `smooth` is its square at a scale of 1."""
    return max(min(step, math.sqrt(smooth / scales(view, point)[1])), step / 16)


@routine
def _grow(
    corners: np.ndarray, radius: float, step: float, smooth: float, view: View, points: np.ndarray
) -> int:
    """Put vertices on the true offset curve, and count them; if room ran out, minus what to try.

    Geodesics converge exponentially, so edges parallel to the hull's would not keep their distance.
    """
    count, cosh, sinh = 0, math.cosh(radius), math.sinh(radius)
    for i in range(len(corners)):
        before = corners[i - 1]
        a = corners[i]
        b = corners[(i + 1) % len(corners)]
        start = bearing(a, before) + math.pi / 2
        sweep = (
            math.tau
            if len(corners) == 1
            else (bearing(a, b) - math.pi / 2 - start + 1) % math.tau - 1
        )
        # A corner that hardly turns needs one vertex, which the edge below supplies.
        turns = (
            math.ceil(sweep / min(_stride(view, a, step, smooth), math.pi / 8))
            if sweep > 0.01 * step
            else 0
        )
        length = distance(a, b)
        if count + turns + 17 * length / step + 4 > len(points):
            return -(
                count * len(corners) // (i + 1) * 2
                + turns
                + int(32 * length / step)
                + 2 * len(points)
            )
        for k in range(turns):
            points[count], count = shoot(a, start + sweep * k / turns, radius), count + 1
        if length == 0:
            continue
        # 1 / y and x / y are linear coordinates of the hyperboloid, where the edge has one normal.
        dx = b.real - a.real
        rise = (b.imag - a.imag) * (b.imag + a.imag)
        out = sinh / math.hypot(dx * dx + rise, 2 * dx * a.imag)
        out_y = 2 * dx * out
        out_x = (dx * (a.real + b.real) + rise) * out
        on = cosh / math.sinh(length)
        s = 0.0
        while s < length:
            from_a = on * math.sinh(length - s) / a.imag
            from_b = on * math.sinh(s) / b.imag
            y = 1 / (from_a + from_b + out_y)
            point = complex((from_a * a.real + from_b * b.real + out_x) * y, y)
            points[count], count = point, count + 1
            left = math.ceil((length - s) / _stride(view, point, step, smooth))
            s = s + (length - s) / left if left > 1 else length
    return count


@routine
def _clip(points: np.ndarray, axis: Axis, limit: float, kept: np.ndarray) -> int:
    if len(points) == 0:
        return 0
    count, growth = 0, math.exp(limit)
    a = points[-1]
    a_past = overshoot(axis, growth, points[-1])
    for b in points:
        b_past = overshoot(axis, growth, b)
        if (a_past > 0) != (b_past > 0):
            kept[count], count = zero_between(a, b, a_past, b_past), count + 1
        if b_past <= 0:
            kept[count], count = b, count + 1
        a, a_past = b, b_past
    return count


@routine
def _tolerate(points: np.ndarray, lane: float, fences: Floats, tolerance: Floats) -> None:
    for i in range(len(points)):
        tolerance[i] = lane / 4
    for fence in range(len(fences)):
        axis = axis_of(fences[fence])
        growth = math.exp(fences[fence, LIMIT])
        for i in range(len(points)):
            room = fences[fence, LANE] + abs(overshoot(axis, growth, points[i]))
            tolerance[i] = min(tolerance[i], room / 4)
