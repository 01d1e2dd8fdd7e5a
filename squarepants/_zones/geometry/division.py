"""A binary space partition of a map into zones, known only by the corners of the zones' hulls.

Each cut is moved to the middle of the gap between its two sides. So the same zones give the same
lines, however they were found, and a new point goes to the side that it is nearer to.
"""

import numpy as np

from squarepants._curves.convex.plan import too_tight
from squarepants._curves.convex.separators import separators
from squarepants._geometry.plane.chart import Chart
from squarepants._geometry.plane.perimeters import flat_hulls
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import groups_of, over_rows
from squarepants._zones.geometry.point_location import locate


class Division:
    """Corner i, at ``xy[i]`` in the chart, belongs to leaf ``labels[i]`` of the tree `top`.

    `children` extends that tree down to the corners, and there its nodes have the `ids`.
    """

    def __init__(
        self, xy: Floats, labels: Ints, top: Ints, chart: Chart, domain: MapDomain
    ) -> None:
        self.xy, self.labels, self.top = xy, labels, top
        self.chart, self.domain = chart, domain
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
        return locate(self.domain.to_chart(xy), self.top, self.lines)
