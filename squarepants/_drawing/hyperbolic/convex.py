"""Outlines for clusters whose hyperbolic hulls are disjoint.

The plan is the flat one of `_drawing.plane.plan`: radii shrink and fences move inward on the way
down. A fence moves along its axis, and one axis's perpendiculars are nowhere closer than on it.
"""

import math

import numpy as np

from squarepants._drawing.hyperbolic.offsets import NO_FENCES, Loop, fence, move_in, outline
from squarepants._drawing.hyperbolic.separators import separate
from squarepants._geometry.hulls import Hulls
from squarepants._structures.arrays import Flags, Floats, Ints
from squarepants._structures.trees import layout_of

_LARGEST_RADIUS = 1.0
"""A curve at distance r from a hull is cosh r times as long."""


_LEAST_MARGIN = 1e-3


class ConvexOutlines:
    """Loops, made on demand, for the nodes of a `SiteTree` whose leaves lie at `points`."""

    def __init__(
        self,
        points: np.ndarray,
        children: Ints,
        hulls: Hulls,
        fused: Flags,
        padding: float,
        margin: float | None,
    ) -> None:
        self.margin = math.inf if margin is None else max(margin, _LEAST_MARGIN)
        self.points, self.children, self._hulls = points, children, hulls
        sites = len(points)
        self.layout = layout_of(children, sites)
        spacing = hulls.perimeters / (2 * np.sqrt(np.maximum(self.layout.size - 1, 1)))
        steps = padding * np.minimum(spacing, 1.0)
        radius, height = [0.0] * sites, [0] * sites
        for node, (left, right) in enumerate(children.tolist(), sites):
            step = 0.0 if fused[node] else max(steps[node], radius[left] / 64, radius[right] / 64)
            radius.append(max(radius[left], radius[right]) + step)
            height.append(0 if fused[node] else max(height[left], height[right]) + 1)
        self.radius, self.height = np.array(radius), height
        self.radius[-1] = self.radius[-1] or 0.01
        alone = self.radius == 0
        self.radius[alone] = self.radius[self.layout.parent[alone]] / 2
        self._fences: dict[int, Floats] = {}
        self._lines: dict[int, tuple[complex, float, float]] = {}

    def hull(self, node: int) -> np.ndarray:
        return self.points[self._hulls.vertices[self._hulls.start[node] : self._hulls.stop[node]]]

    def set_root(
        self, node: int, fences: Floats = NO_FENCES, most: float = _LARGEST_RADIUS
    ) -> None:
        """Make `node` the top of a convex subtree, inside `fences` and with radii up to `most`."""
        size, start = self.layout.size[node], self.layout.start[node]
        scale = min(min(most, self.margin) / self.radius[node], 1.0)
        self.radius[start : start + size] *= scale
        self.radius[node - size + 2 : node + 1] *= scale  # empty for a leaf
        self._fences[node] = move_in(fences, self.hull(node), self.height[node], self.radius[node])

    def loop(self, node: int) -> Loop:
        radius, sites = self.radius[node], len(self.points)
        inner = self.radius[self.children[node - sites]].max() if self.height[node] else 0.0
        lane = radius - inner
        parent = self.layout.parent[node]
        if parent >= 0 and self.radius[parent] > radius:
            lane = min(lane, self.radius[parent] - radius)
        return outline(self.hull(node), radius, lane, self._fences_of(node))

    def _fences_of(self, node: int) -> Floats:
        path = [node]
        while path[-1] not in self._fences:
            path.append(int(self.layout.parent[path[-1]]))
        for child, parent in zip(path[-2::-1], path[:0:-1], strict=True):
            left, right = self.children[parent - len(self.points)]
            if parent not in self._lines:
                self._lines[parent] = separate(self.hull(left), self.hull(right))
            origin, heading, middle = self._lines[parent]
            line = (heading, middle) if child == left else (heading + math.pi, -middle)
            fences = np.concatenate([self._fences[parent], fence(origin, *line)])
            self._fences[child] = move_in(
                fences, self.hull(child), self.height[child], self.radius[child]
            )
        return self._fences[node]
