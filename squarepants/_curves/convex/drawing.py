"""Build the traced rings of a plan as Shapely lines or polygons, in batches."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from squarepants._curves.convex.plan import OutlineLayout
from squarepants._curves.convex.trace import trace
from squarepants._curves.drawing import RingDrawing
from squarepants._runtime import progress, threads
from squarepants._runtime.collector import collector_paused
from squarepants._spaces.domain import MapDomain
from squarepants._structures.arrays import Flags, Floats, Ints, Objects

_Constructor: TypeAlias = Callable[[Floats], Objects]


class ConvexDrawing(RingDrawing):
    """The outlines that a plan describes."""

    def __init__(
        self, plan: OutlineLayout, fused: Flags, children: Ints, domain: MapDomain
    ) -> None:
        self.children, self.fused, self.plan, self._domain = children, fused, plan, domain

    def _finish(self, geometries: Objects) -> Objects:
        return self._domain.finish(geometries)

    def _rings(self, nodes: Ints) -> Objects:
        return self._build(nodes, shapely.linestrings)

    def filled(self, nodes: Ints) -> Objects:
        return self._finish(self._build(nodes, shapely.polygons))

    def _build(self, nodes: Ints, make: _Constructor) -> Objects:
        rings = np.empty(len(nodes), object)
        spans = threads.spans(len(nodes))
        batches = threads.stream(lambda span: self._batch(nodes[span[0] : span[1]], make), spans)
        with collector_paused(), progress.stage("curves", len(nodes)) as advance:
            for (start, stop), batch in zip(spans, batches, strict=True):
                rings[start:stop] = batch
                advance(stop - start)
        return rings

    def _batch(self, nodes: Ints, make: _Constructor) -> Objects:
        vertices, offsets, steps = trace(self.plan, nodes)
        counts = np.diff(offsets)
        pairs = vertices.view(np.complex128)[:, 0]
        rings = np.empty(len(nodes), object)
        # Shapely builds lines of equal length more than twice as fast as ragged ones.
        for count in np.flatnonzero(np.bincount(counts)).tolist():
            alike = np.flatnonzero(counts == count)
            block = sliding_window_view(pairs, count)[offsets[alike]]
            rings[alike] = make(block.view(np.float64).reshape(-1, count, 2))
        long = steps > self._domain.longest_edge
        if long.any():
            rings[long] = shapely.segmentize(rings[long], self._domain.longest_edge)
        return rings
