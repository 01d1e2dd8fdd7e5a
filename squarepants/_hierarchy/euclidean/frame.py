"""The local frame in which one cell is measured.

It keeps roundoff local and, in longitude and latitude, makes both axes the same length.
"""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.plane.chart import DEGREES, KLEIN, Chart, stretch_at
from squarepants._geometry.plane.clearance import CLEARANCE, magnitude
from squarepants._geometry.plane.support import COSINES, DIRECTIONS, SINES, Support, curve, of_point
from squarepants._hierarchy.euclidean.block import GAPS, Block
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats
from squarepants._structures.rows import Box, X, Y

_MOST_DISTORTION = 1.25
"""How much the length of a degree of longitude may vary within a block."""


class Frame(NamedTuple):
    """A point is measured at ((x − x0) · x_scale, (y − y0) · y_scale)."""

    x0: float
    y0: float
    x_scale: float
    y_scale: float
    curved: bool
    gap: float  # the clearance that cuts need, in the frame's units
    stride: int  # cuts may run across every `stride`-th direction


@routine
def evenly_scaled(box: Box, chart: Chart) -> bool:
    """Whether one frame measures the whole box well."""
    if chart.kind != DEGREES:
        return True
    widest = stretch_at(min(max(0.0, box.bottom), box.top))
    return widest <= _MOST_DISTORTION * stretch_at(max(-box.bottom, box.top))


@routine
def frame_of(box: Box, chart: Chart) -> Frame:
    left, right, bottom, top = box
    gap = CLEARANCE * magnitude(box, chart.least)
    stride = DIRECTIONS // 4 if chart.axes_only else 1
    if chart.kind == KLEIN:
        return Frame(0.0, 0.0, 1.0, 1.0, True, gap, stride)
    scale = 1 / max(right - left, top - bottom, 1e-300)
    stretch = stretch_at((bottom + top) / 2) if chart.kind == DEGREES else 1.0
    return Frame(left, bottom, scale * stretch, scale, False, gap * scale, stride)


@routine
def locate(rows: Floats, i: int, frame: Frame) -> tuple[float, float]:
    return (rows[i, X] - frame.x0) * frame.x_scale, (rows[i, Y] - frame.y0) * frame.y_scale


@routine
def support_of(rows: Floats, i: int, frame: Frame) -> Support:
    x, y = locate(rows, i, frame)
    return curve(of_point(x, y)) if frame.curved else of_point(x, y)


@routine
def direction_of(axis: int) -> tuple[float, float]:
    return COSINES[axis], SINES[axis]


@routine
def set_gaps(block: Block, frame: Frame) -> None:
    for direction in range(DIRECTIONS):
        block.support[GAPS, direction] = frame.gap if direction % frame.stride == 0 else np.inf
