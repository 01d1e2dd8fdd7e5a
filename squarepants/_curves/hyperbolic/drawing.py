"""Hyperbolic outlines as Shapely lines, each checked in the coordinates that are returned."""

from collections.abc import Callable

import numpy as np
import shapely

from squarepants._curves.drawing import RingDrawing
from squarepants._curves.families import families_of, faulty_families, with_relatives
from squarepants._runtime import threads
from squarepants._runtime.collector import collector_paused
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.trees import layout_of

_FINENESS = np.array([1.0, 0.2, 0.04])
"""The shares of each tolerance to try, until the curves pass."""

_VERTICES_PER_BATCH = 1 << 20

Tracer = Callable[[Ints, Floats], list[np.ndarray]]
"""Gives the nodes' closed rings as x + iy, each with its fineness."""


class CurvedDrawing(RingDrawing):
    """The leaves are at `xy`, in the coordinates of `model`."""

    def __init__(self, trace: Tracer, children: Ints, fused: Flags, xy: Floats, model: str) -> None:
        self.children, self.fused, self._trace, self._model = children, fused, trace, model
        self._sites = np.ascontiguousarray(xy).view(np.complex128).ravel()

    def _rings(self, nodes: Ints) -> Objects:
        lines = np.empty(len(nodes), object)
        with collector_paused():
            rings = self._checked(nodes)
            sizes = np.array([len(rings[node]) for node in nodes.tolist()], np.int64)
            for start, stop in (
                threads.spans_by_size(sizes, _VERTICES_PER_BATCH) if len(nodes) else []
            ):
                # Each is let go at once, or all vertices would be held twice.
                vertices = np.concatenate([rings.pop(node) for node in nodes[start:stop].tolist()])
                owner = np.repeat(np.arange(stop - start, dtype=np.int64), sizes[start:stop])
                lines[start:stop] = shapely.linestrings(
                    vertices[:, None].view(np.float64), indices=owner
                )
        return lines

    def _checked(self, nodes: Ints) -> dict[int, np.ndarray]:
        layout = layout_of(self.children, len(self._sites))
        pending = with_relatives(nodes, self.children, layout, self.fused)
        families = families_of(pending, self.children, layout)
        rings: dict[int, np.ndarray] = {}
        tries = np.full(len(self.fused) + 1, len(_FINENESS), np.int64)
        tries[pending], faulty = 0, np.zeros(len(families), np.bool_)
        while len(pending):
            rings.update(
                zip(pending.tolist(), self._trace(pending, _FINENESS[tries[pending]]), strict=True)
            )
            tries[pending] += 1
            changed = np.isin(families, pending).any(axis=1)
            faulty[changed] = faulty_families(families[changed], rings, self._sites, layout)
            suspects = np.unique(families[faulty])
            pending = suspects[tries[suspects] < len(_FINENESS)]
        if faults := int(faulty.sum()) + sum(len(ring) < 4 for ring in rings.values()):
            raise ValueError(
                f"Some curves ({faults:,}) are past the limit of float64 in {self._model} "
                "coordinates: sites are too close to each other for their radius. Round the "
                "points, or use another padding or method. The hierarchy is still available, and "
                "its pants() can draw just the upper levels, with max_depth."
            )
        return rings
