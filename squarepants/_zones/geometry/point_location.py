"""Place points among straight cuts. A line is a normal towards the right child, and a point."""

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import lean_kernel
from squarepants._structures.arrays import Flags, Floats, Ints, for_kernel


def locate(xy: Floats, top: Ints, lines: Floats) -> Ints:
    """The leaf in which each point of the chart ends, if row i of `top` is cut by line i."""
    labels, xy = np.empty(len(xy), np.int64), for_kernel(xy)
    top, lines = for_kernel(top), for_kernel(lines)

    def descend(span: tuple[int, int]) -> None:
        start, stop = span
        _descend(xy[start:stop], top, lines, labels[start:stop])

    threads.run(descend, threads.spans(len(xy), 4 * threads.GRAIN))
    return labels


_ABREAST = 64
"""Points descend in batches, so that the processor need not wait for each step of each."""


@lean_kernel
def _descend(xy: Floats, top: Ints, lines: Floats, labels: Ints) -> None:
    zones = len(top) + 1
    root = 2 * zones - 2
    for start in range(0, len(xy), _ABREAST):
        stop = min(start + _ABREAST, len(xy))
        moving = zones > 1
        for i in range(start, stop):
            labels[i] = root
        while moving:
            moving = False
            for i in range(start, stop):
                row = max(labels[i] - zones, 0)
                nx, ny, x0, y0 = lines[row, 0], lines[row, 1], lines[row, 2], lines[row, 3]
                past = (xy[i, 0] - x0) * nx + (xy[i, 1] - y0) * ny
                child = top[row, int(past > 0)]
                labels[i] = child if labels[i] >= zones else labels[i]
                moving |= labels[i] >= zones


def near_lines(xy: Floats, top: Ints, lines: Floats, widths: Floats) -> tuple[Ints, Flags]:
    """`locate`, and whether each point passes some cut on its way within that one's width."""
    labels, near = locate(xy, top, lines), np.zeros(len(xy), np.bool_)
    if widths.any():
        _mark_near(for_kernel(xy), for_kernel(top), for_kernel(lines), for_kernel(widths), near)
    return labels, near


@lean_kernel
def _mark_near(xy: Floats, top: Ints, lines: Floats, widths: Floats, near: Flags) -> None:
    zones = len(top) + 1
    for i in range(len(xy)):
        row = len(top) - 1
        while row >= 0 and not near[i]:
            nx, ny, x0, y0 = lines[row, 0], lines[row, 1], lines[row, 2], lines[row, 3]
            past = (xy[i, 0] - x0) * nx + (xy[i, 1] - y0) * ny
            near[i] = abs(past) <= widths[row]
            row = top[row, int(past > 0)] - zones
