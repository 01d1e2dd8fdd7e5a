"""From the half-plane in which curves are made to the model in which they are drawn."""

import math
from typing import NamedTuple

from squarepants._runtime.jit import inlined

POINCARE, KLEIN, NATIVE, HALFPLANE = range(4)

VISIBLE = 5e-4
"""The sag, as a share of a curve's extent, at which an arc begins to look like a polygon."""


class View(NamedTuple):
    """Points are mirrored if `sign` is −1, turned about (0, 1), and enlarged by `size`."""

    model: int
    sign: float
    cosine: float
    sine: float
    size: float


def view_of(model: str, zero: float, sign: float, size: float) -> View:
    """In which bearing 0 is drawn at the polar angle `zero`."""
    number = ("poincare", "klein", "native", "halfplane").index(model)
    if number == HALFPLANE:  # its Möbius map takes half the angle from straight down
        return View(number, sign, math.sin(zero / 2), -math.cos(zero / 2), 1.0)
    return View(number, sign, math.cos(zero), math.sin(zero), size)


@inlined
def project(view: View, point: complex) -> complex:
    x = view.sign * point.real
    y = point.imag
    c = view.cosine
    s = view.sine
    if view.model == HALFPLANE:
        square = (c - x * s) ** 2 + (y * s) ** 2
        return complex(((x * c + s) * (c - x * s) - y * y * s * c) / square, y / square)
    down, across = (1 - y) * (1 + y) - x * x, 2 * x
    if view.model == NATIVE:
        reach = math.hypot(down, across)  # 2y sinh r
        scale = view.size * math.asinh(reach / (2 * y)) / (reach + 1e-300)
    else:
        scale = view.size / (x * x + ((1 + y) ** 2 if view.model == POINCARE else 1 + y * y))
    return complex((down * c - across * s) * scale, (down * s + across * c) * scale)


@inlined
def scales(view: View, point: complex) -> tuple[float, float]:
    """The least and the most that a unit of length here measures as drawn, by its direction."""
    x, y = view.sign * point.real, point.imag
    if view.model == HALFPLANE:
        height = y / ((view.cosine - x * view.sine) ** 2 + (y * view.sine) ** 2)
        return height, height
    cosh = (x * x + y * y + 1) / (2 * y)
    if view.model == POINCARE:
        return view.size / (1 + cosh), view.size / (1 + cosh)
    if view.model == KLEIN:
        return view.size / (cosh * cosh), view.size / cosh
    sinh = math.sqrt(max(cosh * cosh - 1, 1e-12))
    return view.size * math.asinh(sinh) / sinh, view.size
