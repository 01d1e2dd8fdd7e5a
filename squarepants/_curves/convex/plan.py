"""Decide how far each outline stands off its hull, and which lines fence it in.

An outline is its cluster's hull, grown by a radius and clipped by *fences*: the lines that separate
its ancestors from their siblings. On the way down radii shrink and fences move inward, each by a
share of the room left. So outlines nest strictly, siblings stay on their own sides, and only those
beside a tight gap are squeezed.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from squarepants._curves.convex.corners import longest_facet
from squarepants._curves.convex.separators import extreme, separators
from squarepants._geometry.hulls import Hulls
from squarepants._geometry.plane.chart import DEGREES, Chart, stretch_at
from squarepants._geometry.plane.clearance import CLEARANCE, LANE
from squarepants._geometry.plane.perimeters import hulls_in_parallel
from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Flags, Floats, Ints, mostly_unused
from squarepants._structures.trees import large_subtrees, layout_of, rows_above, spread_down
from squarepants._validation.options import Style

_ROWS_PER_CALL = 8 * threads.GRAIN


class Fences(NamedTuple):
    """Node v is fenced by the slots ``start[v]:stop[v]``.

    A slot names side ``code % 2`` of line ``code // 2``, and how far past it the outline may go.
    """

    start: Ints
    stop: Ints
    code: Ints
    limit: Floats


class OutlineLayout(NamedTuple):
    xy: Floats
    hulls: Hulls
    lines: Floats  # unit normal and a point, for each cluster and then each border
    fences: Fences
    radius: Floats  # along x and y
    magnitude: Floats
    height: Ints
    size: Ints
    boxes: bool
    facet: float  # the longest side that a rounded corner may have


def plan_nested(
    xy: Floats, children: Ints, chart: Chart, domain: MapDomain, style: Style
) -> tuple[OutlineLayout, Flags]:
    """OutlineLayout the outlines of every node of a `SiteTree`.

    Also returns which nodes are *fused*: too tight inside for any curve, or within such a node.
    """
    subtrees = large_subtrees(children, threads.GRAIN)
    hulls = hulls_in_parallel(xy, children, subtrees)
    lines, gaps = separators(xy, children, hulls, chart.axes_only)
    borders = domain.borders(xy, children)
    lines = np.concatenate([lines, borders]) if len(borders) else lines
    plan = new_plan(xy, hulls, lines, chart, style)
    most = np.full(2, np.inf)
    depth = np.zeros(2 * len(xy) - 1, np.int64)
    if style.margin is not None:
        most = (
            style.margin / domain.units(xy[:, 1].min(keepdims=True), xy[:, 1].max(keepdims=True))[0]
        )
        depth = layout_of(children, len(xy)).depth

    def grow(rows: tuple[int, int]) -> None:
        (first, end), degrees = rows, chart.kind == DEGREES
        for lo, hi in threads.spans(end - first, _ROWS_PER_CALL):
            _grow_radii(plan, children, style.room, most, depth, degrees, first + lo, first + hi)

    threads.run(grow, subtrees)
    for rows in rows_above(subtrees, len(children)):
        grow(rows)
    if len(xy) == 1:
        wanted = np.full(2, style.lone_radius or lone_radius(plan), np.float64)
        if style.lone_radius and chart.kind == DEGREES:
            wanted[0] /= max(math.cos(math.radians(xy[0, 1])), 0.01)
        plan.radius[:] = np.maximum(np.minimum(wanted, most), 4 * LANE * plan.magnitude)
    fused = np.concatenate(
        [np.zeros(len(xy), np.bool_), too_tight(gaps, plan.magnitude[len(xy) :])]
    )
    if fused.any():  # which is rare, so most first calls need not compile this
        spread_down(children, fused)
    plan = put_up_fences(plan, children, fused, subtrees)
    none = np.empty(0, np.int64)
    # Tracing needs none of these, and memory peaks while it runs.
    return plan._replace(
        hulls=hulls._replace(perimeters=np.empty(0)), height=none, size=none
    ), fused


def new_plan(
    xy: Floats, hulls: Hulls, lines: Floats, chart: Chart, style: Style | None = None
) -> OutlineLayout:
    """With no radii or fences yet, and magnitudes only for the leaves."""
    nodes = 2 * len(xy) - 1
    first, last, height = (np.zeros(nodes, np.int64) for _ in range(3))
    fences = Fences(first, last, *_slots(3 * nodes + 64))
    magnitude = np.zeros(nodes)
    size = np.ones(nodes, np.int64)
    magnitude[: len(xy)] = np.maximum(np.maximum(abs(xy[:, 0]), abs(xy[:, 1])), chart.least)
    radius = np.zeros((nodes, 2))
    facet = longest_facet(xy, style or Style())
    return OutlineLayout(
        xy, hulls, lines, fences, radius, magnitude, height, size, chart.axes_only, facet
    )


def _slots(count: int) -> tuple[Ints, Floats]:
    return mostly_unused(count, np.int64), mostly_unused(count, np.float64)


def lone_radius(plan: OutlineLayout) -> float:
    """For the only site, which has no spacing to go by."""
    return 1e-6 * max(plan.magnitude[0], 1.0)


def too_tight(gaps: Floats, magnitudes: Floats) -> Flags:
    return gaps < CLEARANCE / 4 * magnitudes


def put_up_fences(
    plan: OutlineLayout, children: Ints, fused: Flags, subtrees: Sequence[tuple[int, int]] = ()
) -> OutlineLayout:
    """Fence in every node but those below a fused one. Threads take the `subtrees`."""
    while not _fenced(plan, children, fused, subtrees):
        code, limit = _slots(3 * len(plan.fences.code))
        plan = plan._replace(fences=plan.fences._replace(code=code, limit=limit))
    return plan


def _fenced(
    plan: OutlineLayout, children: Ints, fused: Flags, subtrees: Sequence[tuple[int, int]]
) -> bool:
    """Whether the slots sufficed. Each subtree has its share, and the rows above have the rest."""
    borders = np.arange(len(children), len(plan.lines), dtype=np.int64)
    slots = len(plan.fences.code)
    plan.fences.stop[-1] = len(borders)
    plan.fences.code[: len(borders)], plan.fences.limit[: len(borders)] = 2 * borders, 0.0

    def fill(runs: list[tuple[int, int]], used: int, end: int) -> bool:
        own = plan._replace(fences=plan.fences._replace(code=plan.fences.code[:end]))
        for start, stop in runs[::-1]:
            for row in range(stop - 1, start - 1, -_ROWS_PER_CALL):
                threads.checkpoint()
                lowest = max(row + 1 - _ROWS_PER_CALL, start)
                used, full = _hand_down(own, children, fused, row, lowest, used)
                if full:
                    return False
                if used < 0:
                    raise ValueError(
                        "float64 has no room for all the curves beside the tightest gap. Use less "
                        "padding, or round the coordinates so that the closest sites coincide."
                    )
        return True

    shares = [(stop - start) * (slots * 9 // 10) // len(children) for start, stop in subtrees]
    ends = list(itertools.accumulate(shares, initial=slots - sum(shares)))
    if not fill(rows_above(subtrees, len(children)), len(borders), ends[0]):
        return False

    def fill_subtree(i: int) -> bool:
        return fill([subtrees[i]], ends[i], ends[i + 1])

    return all(threads.run(fill_subtree, range(len(subtrees))))


@lean_kernel
def _grow_radii(
    plan: OutlineLayout,
    children: Ints,
    padding: float,
    most: Floats,
    depth: Ints,
    degrees: bool,
    start: int,
    stop: int,
) -> None:
    """A cluster's radius is its larger child's, plus a fraction of its sites' spacing.

    It takes no more than its share of what is left up to the `most`, given its ancestors.
    """
    xy, hulls, radius = plan.xy, plan.hulls, plan.radius
    for row in range(start, stop):
        node = len(xy) + row
        left = children[row, 0]
        right = children[row, 1]
        plan.height[node] = max(plan.height[left], plan.height[right]) + 1
        plan.size[node] = plan.size[left] + plan.size[right]
        plan.magnitude[node] = max(plan.magnitude[left], plan.magnitude[right])
        length, stretch = hulls.perimeters[node], 1.0
        if degrees:
            stretch = stretch_at(xy[hulls.vertices[hulls.start[node]], 1])
            length = _stretched_perimeter(xy, hulls, node, stretch)
        step = padding * spacing(length, plan.size[node])
        for axis in range(2):
            inner = max(radius[left, axis], radius[right, axis])
            least = 4 * LANE * (plan.magnitude[node] + inner)
            share = (most[axis] - inner) / (depth[node] + 1)
            wanted = step / stretch if axis == 0 else step
            radius[node, axis] = inner + max(min(wanted, share), least)
            for child in (left, right):
                if child < len(xy):
                    radius[child, axis] = radius[node, axis] / 2


@routine
def _stretched_perimeter(xy: Floats, hulls: Hulls, node: int, stretch: float) -> float:
    length, a = 0.0, hulls.vertices[hulls.stop[node] - 1]
    for slot in range(hulls.start[node], hulls.stop[node]):
        b = hulls.vertices[slot]
        dx = (xy[a, 0] - xy[b, 0]) * stretch
        dy = xy[a, 1] - xy[b, 1]
        length += math.sqrt(dx**2 + dy**2)
        a = b
    return length


@routine
def spacing(perimeter: float, sites: int) -> float:
    """Roughly how far apart the sites of a cluster are; exactly so for two."""
    return perimeter / (2 * math.sqrt(sites - 1))


@lean_kernel
def _hand_down(
    plan: OutlineLayout, children: Ints, fused: Flags, row: int, lowest: int, used: int
) -> tuple[int, bool]:
    """Pass fences to children, from a row down to the `lowest`.

    Returns the slots used (−1 if a lane is too narrow), and whether slots ran out.
    """
    fences = plan.fences
    for current in range(row, lowest - 1, -1):
        node = len(plan.xy) + current
        first, last = fences.start[node], fences.stop[node]
        if used + 2 * (last - first + 1) > len(fences.code):
            return used, True
        for side in range(0 if fused[node] else 2):
            child = children[current, side]
            fences.start[child] = used
            for slot in range(first, last + 1):
                code = fences.code[slot] if slot < last else 2 * current + side
                limit = fences.limit[slot] if slot < last else 0.0
                used = _move_in(plan, child, code, limit, used)
                if used < 0:
                    return used, False
            fences.stop[child] = used
    return used, False


@inlined
def _move_in(plan: OutlineLayout, node: int, code: int, limit: float, used: int) -> int:
    """Move a fence one lane towards a node, and record it if it would touch the node's outline."""
    nx, ny, x0, y0 = fence_line(plan, code)
    vertex = extreme(plan.xy, plan.hulls, node, (nx, ny))
    room = limit - (plan.xy[vertex, 0] - x0) * nx - (plan.xy[vertex, 1] - y0) * ny
    across, up = abs(nx) * plan.radius[node, 0], abs(ny) * plan.radius[node, 1]
    reach = across + up if plan.boxes else math.sqrt(across**2 + up**2)
    narrowest = LANE * (plan.magnitude[node] + reach)
    fair_share = room / (plan.height[node] + 2)
    lane = min(max(fair_share, narrowest), room / 2)
    if room - lane > reach + narrowest:
        return used
    if lane < narrowest / 4:
        return -1
    plan.fences.code[used], plan.fences.limit[used] = code, limit - lane
    return used + 1


@inlined
def fence_line(plan: OutlineLayout, code: int) -> tuple[float, float, float, float]:
    """A fence's outward normal, and the point from which its limit is measured."""
    line, sign = plan.lines[code // 2], 1 - 2 * (code % 2)
    nx, ny, x0, y0 = line[0], line[1], line[2], line[3]
    return sign * nx, sign * ny, x0, y0
