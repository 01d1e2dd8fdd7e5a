"""Turn a plan into vertices.

A hull is grown by adding a regular polygon to it. A cluster's polygon holds its children's, so
grown hulls nest exactly, and not merely as well as a polygon approximates an arc.
"""

import numpy as np

from squarepants._curves.convex.corners import FINEST, MOST_CORNERS, corner_counts
from squarepants._curves.convex.plan import OutlineLayout, fence_line
from squarepants._geometry.plane.clearance import LANE
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints


def trace(plan: OutlineLayout, nodes: Ints) -> tuple[Floats, Ints, Floats]:
    """The nodes' closed anticlockwise rings: vertices, offsets, and each one's longest step."""
    corners = corner_counts(plan.radius[nodes, 1], plan.facet)
    most = (plan.hulls.stop[nodes] - plan.hulls.start[nodes]) + corners + 3
    most += 2 * (plan.fences.stop[nodes] - plan.fences.start[nodes])
    vertices = np.empty((most.sum(), 2))
    offsets = np.zeros(len(nodes) + 1, np.int64)
    steps = np.zeros(len(nodes))
    rings = np.empty((2, 2 * most.max(), 2))
    _trace(plan, nodes, MOST_CORNERS // corners, rings, vertices, offsets, steps)
    return vertices, offsets, steps


@lean_kernel
def _trace(
    plan: OutlineLayout,
    nodes: Ints,
    strides: Ints,
    rings: Floats,
    vertices: Floats,
    offsets: Ints,
    steps: Floats,
) -> None:
    for i in range(len(nodes)):
        node, current = nodes[i], 0
        if plan.boxes:
            size = _box(plan, node, rings[0])
        else:
            size = _rounded(plan, node, strides[i], rings[0])
        for slot in range(plan.fences.start[node], plan.fences.stop[node]):
            size = _clip(plan, slot, rings[current], size, rings[1 - current])
            current = 1 - current
        blur = LANE / 8 * (plan.magnitude[node] + plan.radius[node, 1])
        size, steps[i] = _close(rings[current], size, blur, vertices[offsets[i] :])
        offsets[i + 1] = offsets[i] + size


@routine
def _box(plan: OutlineLayout, node: int, ring: Floats) -> int:
    for axis in range(2):
        least, most = np.inf, -np.inf
        for slot in range(plan.hulls.start[node], plan.hulls.stop[node]):
            value = plan.xy[plan.hulls.vertices[slot], axis]
            least, most = min(least, value), max(most, value)
        ring[0, axis] = ring[3 - 2 * axis, axis] = least - plan.radius[node, axis]
        ring[2, axis] = ring[1 + 2 * axis, axis] = most + plan.radius[node, axis]
    return 4


@inlined
def _rounded(plan: OutlineLayout, node: int, stride: int, ring: Floats) -> int:
    """The Minkowski sum: merge the edges of the hull and of the polygon, by direction.

    The polygon has every `stride`-th corner of the finest.
    """
    xy, vertices = plan.xy, plan.hulls.vertices
    first = plan.hulls.start[node]
    count = plan.hulls.stop[node] - plan.hulls.start[node]
    rx, ry = plan.radius[node, 0], plan.radius[node, 1]
    edges = count if count > 1 else 0
    size = corner = 0
    for edge in range(edges + 1):
        tail = edge if edge < count else 0
        head = edge + 1 if edge + 1 < count else 0
        a, b = vertices[first + tail], vertices[first + head]
        x, y = xy[a, 0], xy[a, 1]
        dx, dy = xy[b, 0] - x, xy[b, 1] - y
        # The polygon's first half runs rightward. Only there can such an edge come between.
        runs_rightward = dx > 0 or (dx == 0 and dy > 0)
        least = 0 if runs_rightward else MOST_CORNERS // 2
        stop = MOST_CORNERS - stride if edge == edges else least + MOST_CORNERS // 2
        while corner < stop:
            if edge < edges and corner >= least:
                across = rx * (FINEST[corner + stride, 0] - FINEST[corner, 0])
                unit_rise = FINEST[corner + stride, 1] - FINEST[corner, 1]
                if dx * ry * unit_rise > dy * across:
                    break
            ring[size, 0], ring[size, 1] = x + rx * FINEST[corner, 0], y + ry * FINEST[corner, 1]
            size, corner = size + 1, corner + stride
        ring[size, 0], ring[size, 1] = x + rx * FINEST[corner, 0], y + ry * FINEST[corner, 1]
        size += 1
    return edges + MOST_CORNERS // stride


@inlined
def _clip(plan: OutlineLayout, slot: int, ring: Floats, size: int, clipped: Floats) -> int:
    """Cut off what lies beyond a fence, as Sutherland and Hodgman do."""
    nx, ny, x0, y0 = fence_line(plan, plan.fences.code[slot])
    limit = plan.fences.limit[slot]
    kept = 0
    ax, ay = ring[size - 1, 0], ring[size - 1, 1]
    a_past = (ax - x0) * nx + (ay - y0) * ny - limit
    for i in range(size):
        bx, by = ring[i, 0], ring[i, 1]
        b_past = (bx - x0) * nx + (by - y0) * ny - limit
        if (a_past > 0) != (b_past > 0):
            share = a_past / (a_past - b_past)
            x = ax + share * (bx - ax)
            y = ay + share * (by - ay)
            # A fence along an axis gets its exact coordinate, so that boxes stay boxes.
            if ny == 0:
                x = x0 + nx * limit
            if nx == 0:
                y = y0 + ny * limit
            clipped[kept, 0], clipped[kept, 1] = x, y
            kept += 1
        if b_past <= 0:
            clipped[kept, 0], clipped[kept, 1] = bx, by
            kept += 1
        ax, ay, a_past = bx, by, b_past
    return kept


@routine
def _close(ring: Floats, size: int, blur: float, out: Floats) -> tuple[int, float]:
    """Copy a ring and close it, without vertices so close that roundoff could have swapped them."""
    last_x, last_y = out[0, 0], out[0, 1] = ring[0, 0], ring[0, 1]
    kept, longest = 1, 0.0
    for i in range(1, size):
        x, y = ring[i, 0], ring[i, 1]
        step = abs(x - last_x) + abs(y - last_y)
        longest = step if step > longest else longest
        if step > blur:
            last_x, last_y = out[kept, 0], out[kept, 1] = x, y
            kept += 1
    step = abs(ring[0, 0] - last_x) + abs(ring[0, 1] - last_y)
    end = kept - (step <= blur)
    out[end, 0], out[end, 1] = ring[0, 0], ring[0, 1]
    return end + 1, max(longest, step)
