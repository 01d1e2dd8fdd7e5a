"""Check nested rings one family at a time.

If every ring is simple, lies within its parent's and outside its sibling's, and every site does
likewise, then no two rings meet, and each holds exactly its cluster.
"""

import numpy as np

from squarepants._geometry.plane.rings import INSIDE, OUTSIDE, STACK, box_tree, place_of, touch
from squarepants._runtime import threads
from squarepants._runtime.jit import kernel, routine
from squarepants._structures.arrays import Flags, Floats, Ints, offsets_of
from squarepants._structures.trees import Layout

_VERTICES_PER_CALL = 1 << 19
_NO_RING = np.empty(0, np.complex128)


def with_relatives(nodes: Ints, children: Ints, layout: Layout, fused: Flags) -> Ints:
    """The nodes, their ancestors but the root, and those of their siblings that are clusters."""
    sites = len(children) + 1
    wanted = np.zeros(len(fused) + 1, np.bool_)
    parents = np.zeros_like(wanted)
    level = nodes
    while len(level := np.unique(layout.parent[level])):
        level = level[(level >= 0) & ~parents[level]]
        parents[level] = True
    wanted[children[parents[sites:-1]]] = True
    wanted[:-1] &= ~fused
    wanted[:sites] = False
    wanted[nodes] = True
    return np.flatnonzero(wanted)


def families_of(nodes: Ints, children: Ints, layout: Layout) -> Ints:
    """Rows (parent, child, child) that cover nodes `with_relatives`, with −1 for nobody.

    A ring that holds no other is a family with the sites in it, given as itself again.
    """
    sites = len(children) + 1
    parents = np.unique(layout.parent[nodes])
    lowest = np.setdiff1d(nodes, parents)
    parents = parents[parents >= 0]
    families = [np.column_stack([parents, children[parents - sites]])]
    families.append(np.column_stack([lowest, lowest, np.full(len(lowest), -1, np.int64)]))
    if len(nodes) and nodes[-1] == 2 * sites - 2:
        families.append(np.array([[-1, nodes[-1], -1]], np.int64))
    return np.concatenate(families)


def faulty_families(
    families: Ints, rings: dict[int, np.ndarray], sites: np.ndarray, layout: Layout
) -> Flags:
    """`sites` are the leaves, as x + iy. A member without a ring is judged by its sites."""
    members = [
        rings.get(node, _NO_RING) if i == 0 or node != family[0] else _NO_RING
        for family in families.tolist()
        for i, node in enumerate(family)
    ]
    sizes = np.fromiter(map(len, members), np.int64, len(members))
    first = layout.start[families]
    last = first + layout.size[families] * (families >= 0)
    faulty = np.zeros(len(families), np.bool_)

    def check(span: tuple[int, int]) -> None:
        start, stop = span
        vertices = np.concatenate([_NO_RING, *members[3 * start : 3 * stop]])
        offsets = offsets_of(sizes[3 * start : 3 * stop])
        boxes = np.empty((3, 4 * np.diff(offsets).max(initial=1) + 2, 4))
        _check(
            vertices, offsets, sites, first[start:stop], last[start:stop], boxes, faulty[start:stop]
        )

    threads.run(check, threads.spans_by_size(sizes.reshape(-1, 3).sum(axis=1), _VERTICES_PER_CALL))
    return faulty


@kernel
def _check(
    vertices: np.ndarray,
    offsets: Ints,
    sites: np.ndarray,
    first: Ints,
    last: Ints,
    boxes: Floats,
    faulty: Flags,
) -> None:
    stack = np.empty(STACK, np.int64)
    for i in range(len(faulty)):
        outer = vertices[offsets[3 * i] : offsets[3 * i + 1]]
        left = vertices[offsets[3 * i + 1] : offsets[3 * i + 2]]
        right = vertices[offsets[3 * i + 2] : offsets[3 * i + 3]]
        around = boxes[0, : box_tree(outer, boxes[0])]
        ours = boxes[1, : box_tree(left, boxes[1])]
        theirs = boxes[2, : box_tree(right, boxes[2])]
        faulty[i] = (
            _is_misplaced(
                left, ours, sites[first[i, 1] : last[i, 1]], outer, around, right, theirs, stack
            )
            or _is_misplaced(
                right, theirs, sites[first[i, 2] : last[i, 2]], outer, around, left, ours, stack
            )
            or touch(left, ours, right, theirs, False, stack)
        )


@routine
def _is_misplaced(
    ring: np.ndarray,
    boxes: Floats,
    sites: np.ndarray,
    outer: np.ndarray,
    around: Floats,
    sibling: np.ndarray,
    beside: Floats,
    stack: Ints,
) -> bool:
    for point in ring[:1] if len(ring) else sites:
        if len(outer) and place_of(point, outer, around, stack) != INSIDE:
            return True
        if place_of(point, sibling, beside, stack) != OUTSIDE:
            return True
    return touch(ring, boxes, ring, boxes, True, stack) or touch(
        ring, boxes, outer, around, False, stack
    )
