"""A map divided into zones by straight cuts, known only by the corners of the zones' hulls.

Each cut is moved to the middle of the gap between its two sides. So the same zones give the same
lines, however they were found, and a new point goes to the side that it is nearer to.
"""

import numpy as np

from squarepants._drawing.plane.plan import too_tight
from squarepants._drawing.plane.separators import separators
from squarepants._drawing.plane.sheet import Sheet
from squarepants._geometry.plane.chart import Chart
from squarepants._geometry.plane.perimeters import flat_hulls
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._structures.groups import groups_of, over_rows


class Division:
    """Corner i, at ``xy[i]`` in the chart, belongs to leaf ``labels[i]`` of the tree `top`.

    `children` extends that tree down to the corners, and there its nodes have the `ids`.
    """

    def __init__(self, xy: Floats, labels: Ints, top: Ints, chart: Chart, sheet: Sheet) -> None:
        self.xy, self.labels, self.top, self.chart, self.sheet = xy, labels, top, chart, sheet
        self.zones, self.groups = len(top) + 1, groups_of(labels)
        self.children, self.ids = over_rows(self.groups, np.arange(self.zones, dtype=np.int64), top)
        self.hulls = flat_hulls(xy, self.children, keep=True)
        self.lines, self.gaps = separators(xy, self.ids[top], self.hulls, chart.axes_only)

    @property
    def clear(self) -> bool:
        """Whether every cut leaves room for outlines."""
        magnitudes = np.maximum(abs(self.lines[:, 2:]).max(axis=1), self.chart.least)
        return not too_tight(self.gaps, magnitudes).any()

    def boxes(self) -> tuple[Floats, Floats]:
        """The least and the greatest coordinates of each zone."""
        xy, starts = self.xy[self.groups.rows], self.groups.offsets[:-1]
        return np.minimum.reduceat(xy, starts), np.maximum.reduceat(xy, starts)

    def locate(self, xy: Floats) -> Ints:
        """The zone of each point of the map."""
        return locate(self.sheet.to_chart(xy), self.top, self.lines)


def locate(xy: Floats, top: Ints, lines: Floats) -> Ints:
    """The leaf in which each point of the chart ends, if row i of `top` is cut by line i."""
    labels, xy = np.empty(len(xy), np.int64), for_kernel(xy)
    top, lines = for_kernel(top), for_kernel(lines)
    threads.run(
        lambda span: _descend(xy[slice(*span)], top, lines, labels[slice(*span)]),
        threads.spans(len(xy), 4 * threads.GRAIN),
    )
    return labels


_ABREAST = 64
"""Points descend in batches, so that the processor need not wait for each step of each."""


@kernel
def _descend(xy: Floats, top: Ints, lines: Floats, labels: Ints) -> None:
    zones = len(top) + 1
    for start in range(0, len(xy), _ABREAST):
        stop, moving = min(start + _ABREAST, len(xy)), zones > 1
        for i in range(start, stop):
            labels[i] = 2 * zones - 2
        while moving:
            moving = False
            for i in range(start, stop):
                row = max(labels[i] - zones, 0)
                nx, ny, x0, y0 = lines[row, 0], lines[row, 1], lines[row, 2], lines[row, 3]
                below = top[row, int((xy[i, 0] - x0) * nx + (xy[i, 1] - y0) * ny > 0)]
                labels[i] = below if labels[i] >= zones else labels[i]
                moving |= labels[i] >= zones
