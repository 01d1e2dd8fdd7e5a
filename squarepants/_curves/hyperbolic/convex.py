"""Outlines for clusters whose hyperbolic hulls are disjoint.

The plan is the flat one of `_drawing.plane.plan`: radii shrink and fences move inward on the way
down. A fence moves along its axis, and one axis's perpendiculars are nowhere closer than on it.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.hyperbolic.offsets import (
    FENCE_WIDTH,
    LIMIT,
    NO_FENCES,
    axis_of,
    move_in,
    outline,
    put_fence,
)
from squarepants._curves.hyperbolic.polylines import polyline
from squarepants._curves.hyperbolic.separators import separate
from squarepants._curves.hyperbolic.view import View
from squarepants._geometry.hulls import Hulls
from squarepants._geometry.hyperbolic.halfplane import reversed_axis
from squarepants._runtime import progress, threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints, doubled, offsets_of
from squarepants._structures.trees import layout_of

_LEAST_MARGIN = 1e-3
_CORNERS_PER_CALL = 1 << 12


class _CurveLayout(NamedTuple):
    """Node v has the hull ``corners[start[v]:stop[v]]`` and the fences ``first[v]:last[v]``."""

    corners: np.ndarray
    start: Ints
    stop: Ints
    children: Ints
    parent: Ints
    radius: Floats
    height: Ints
    first: Ints  # −1 until the node is fenced
    last: Ints
    fences: Floats


class ConvexOutlines:
    """Rings, made on demand, for the nodes of a `SiteTree` whose leaves lie at `points`."""

    def __init__(
        self,
        points: np.ndarray,
        children: Ints,
        hulls: Hulls,
        fused: Flags,
        view: View,
        padding: float,
        margin: float | None,
    ) -> None:
        self.points, self.children, self.view = points, children, view
        self.margin = math.inf if margin is None else max(margin, _LEAST_MARGIN)
        self.layout = layout_of(children, len(points))
        self._hulls = hulls
        self._corners = points[hulls.vertices[: hulls.stop[-1]]]
        spacing = hulls.perimeters / (2 * np.sqrt(np.maximum(self.layout.size - 1, 1)))
        self.radius = np.zeros(len(fused))
        self.height = np.zeros(len(fused), np.int64)
        _grow_radii(children, padding * np.minimum(spacing, 1.0), fused, self.radius, self.height)
        self.radius[-1] = self.radius[-1] or 0.01
        alone = self.radius == 0
        self.radius[alone] = self.radius[self.layout.parent[alone]] / 2
        self._roots: dict[int, Floats] = {}

    def hull(self, node: int) -> np.ndarray:
        return self._corners[self._hulls.start[node] : self._hulls.stop[node]]

    def set_root(self, node: int, most: float, fences: Floats = NO_FENCES) -> None:
        """Make `node` the top of a convex subtree, inside `fences` and with radii up to `most`."""
        size, start = self.layout.size[node], self.layout.start[node]
        scale = min(min(most, self.margin) / self.radius[node], 1.0)
        self.radius[start : start + size] *= scale
        self.radius[node - size + 2 : node + 1] *= scale  # empty for a leaf
        self._roots[node] = self.moved_in(fences, node, self.height[node], self.radius[node])

    def moved_in(self, fences: Floats, node: int, height: int, radius: float) -> Floats:
        moved = np.empty_like(fences)
        return moved[: move_in(fences, self.hull(node), height, radius, moved)]

    def rings(self, nodes: Ints, fineness: Floats) -> list[np.ndarray]:
        """Each node must be a root or lie below one."""
        plan = self._fenced(nodes)

        def draw(span: tuple[int, int]) -> list[np.ndarray]:
            offsets = np.zeros(span[1] - span[0] + 1, np.int64)
            vertices = _draw(plan, self.view, nodes[slice(*span)], fineness[slice(*span)], offsets)
            return np.split(vertices[: offsets[-1]].copy(), offsets[1:-1])

        spans = threads.spans_by_size((plan.stop - plan.start)[nodes], _CORNERS_PER_CALL)
        rings: list[np.ndarray] = []
        with progress.stage("curves", len(nodes)) as advance:
            for batch in threads.stream(draw, spans if len(nodes) else []):
                rings += batch
                advance(len(batch))
        return rings

    def _fenced(self, nodes: Ints) -> _CurveLayout:
        """Only the clusters above these nodes have their lines found."""
        sites = len(self.points)
        roots = list(self._roots)
        parent = self.layout.parent
        first, last = np.full((2, len(parent)), -1, np.int64)
        offsets = offsets_of(np.array([len(fences) for fences in self._roots.values()], np.int64))
        first[roots], last[roots] = offsets[:-1], offsets[1:]
        above, level = np.zeros(len(parent), np.bool_), nodes
        while len(level := np.unique(parent[level[first[level] < 0]])):
            level = level[~above[level]]
            above[level] = True
        rows = np.flatnonzero(above)[::-1].copy() - sites
        fences = np.concatenate([*self._roots.values(), np.empty((4 * len(rows) + 8, FENCE_WIDTH))])
        start, stop = self._hulls.start, self._hulls.stop
        plan = _CurveLayout(
            self._corners,
            start,
            stop,
            self.children,
            parent,
            self.radius,
            self.height,
            first,
            last,
            fences,
        )
        lines = np.empty((len(rows), FENCE_WIDTH))
        spans = threads.spans_by_size((stop - start)[sites + rows] + 16, 8 * _CORNERS_PER_CALL)
        threads.run(lambda span: _separate(plan, rows[slice(*span)], lines[slice(*span)]), spans)
        used = offsets[-1]
        for done, end in spans:
            while done < end:
                done, used = _hand_down(plan, rows[:end], lines, done, used)
                if done < end:
                    plan = plan._replace(fences=doubled(plan.fences))
        return plan


@kernel
def _grow_radii(children: Ints, steps: Floats, fused: Flags, radius: Floats, height: Ints) -> None:
    for row in range(len(children)):
        node = len(children) + 1 + row
        left = children[row, 0]
        right = children[row, 1]
        if not fused[node]:
            inner = max(radius[left], radius[right])
            radius[node] = inner + max(steps[node], inner / 64)
            height[node] = max(height[left], height[right]) + 1


@kernel
def _hull(plan: _CurveLayout, node: int) -> np.ndarray:
    return plan.corners[plan.start[node] : plan.stop[node]]


@kernel
def _separate(plan: _CurveLayout, rows: Ints, lines: Floats) -> None:
    for i in range(len(rows)):
        left, right = plan.children[rows[i], 0], plan.children[rows[i], 1]
        axis, middle = separate(_hull(plan, left), _hull(plan, right))
        put_fence(lines[i], axis, middle, 0.0)


@kernel
def _hand_down(
    plan: _CurveLayout, rows: Ints, lines: Floats, done: int, used: int
) -> tuple[int, int]:
    """Fence the children of the rows from `done` on, while there is room. Return both counts."""
    for i in range(done, len(rows)):
        node = len(plan.children) + 1 + rows[i]
        inherited = plan.fences[plan.first[node] : plan.last[node]]
        if used + 2 * (len(inherited) + 1) > len(plan.fences):
            return i, used
        for child in plan.children[rows[i]]:
            hull, plan.first[child] = _hull(plan, child), used
            for fences in (inherited, lines[i : i + 1]):
                used += move_in(
                    fences, hull, plan.height[child], plan.radius[child], plan.fences[used:]
                )
            plan.last[child] = used
            put_fence(lines[i], reversed_axis(axis_of(lines[i])), -lines[i, LIMIT], 0.0)
    return len(rows), used


@kernel
def _draw(
    plan: _CurveLayout, view: View, nodes: Ints, fineness: Floats, offsets: Ints
) -> np.ndarray:
    vertices = np.empty(64 * len(nodes), np.complex128)
    for i, node in enumerate(nodes):
        fences = plan.fences[plan.first[node] : plan.last[node]]
        loop = outline(_hull(plan, node), plan.radius[node], _lane(plan, node), fences, view)
        ring = polyline(loop, view, fineness[i])
        offsets[i + 1] = offsets[i] + len(ring)
        if offsets[i + 1] > len(vertices):
            vertices, old = np.empty(2 * offsets[i + 1], np.complex128), vertices
            for j in range(offsets[i]):
                vertices[j] = old[j]
        for j in range(len(ring)):
            vertices[offsets[i] + j] = ring[j]
    return vertices


@routine
def _lane(plan: _CurveLayout, node: int) -> float:
    """The room between a node's outline and the nearer of its parent's and its children's."""
    radius, parent = plan.radius[node], plan.parent[node]
    lane = radius
    if plan.height[node] > 0:
        for child in plan.children[node - len(plan.children) - 1]:
            lane = min(lane, radius - plan.radius[child])
    if parent >= 0 and plan.radius[parent] > radius:
        lane = min(lane, plan.radius[parent] - radius)
    return lane
