"""Outlines as Shapely geometries."""

from abc import ABC, abstractmethod

import numpy as np
import shapely

from squarepants._core.arrays import Flags, Floats, Ints, Objects
from squarepants._curves.plan import make_plan
from squarepants._curves.trace import trace
from squarepants._plane.frame import Chart
from squarepants._runtime import progress, threads
from squarepants._runtime.collector import collector_paused

DEFAULT_PADDING = 0.1
MOST_PADDING = 10.0


class Drawing(ABC):
    """The outlines of a `SiteTree`, built when asked for.

    A *fused* node has sites too close to part, or lies within such a node. The topmost fused nodes
    are drawn as single sites, and those below them not at all.
    """

    children: Ints
    fused: Flags

    @abstractmethod
    def _rings(self, nodes: Ints) -> Objects:
        """The nodes' closed LineStrings."""

    def _finish(self, geometries: Objects) -> Objects:
        """Bring geometries made of rings into the caller's coordinates."""
        return geometries

    def curves(self, nodes: Ints) -> Objects:
        return self._finish(self._rings(nodes))

    def filled(self, nodes: Ints) -> Objects:
        return self._finish(self._polygons(self._rings(nodes), np.arange(len(nodes))))

    def pairs_of_pants(self, nodes: Ints) -> Objects:
        """Each cluster's outline less its children's. A single site is a mere puncture."""
        sites = len(self.children) + 1
        family = np.column_stack([nodes, self.children[nodes - sites]])
        drawn = (family >= sites) & ~self.fused[family]
        needed, where = np.unique(family[drawn], return_inverse=True)
        return self._finish(self._polygons(self._rings(needed)[where], np.nonzero(drawn)[0]))

    @staticmethod
    def _polygons(rings: Objects, owners: Ints) -> Objects:
        """Polygons from closed lines. An owner's first is its shell, and the rest are holes."""
        if len(rings) == 0:
            return rings
        vertices, ring = shapely.get_coordinates(rings, return_index=True)
        with collector_paused():
            return shapely.polygons(shapely.linearrings(vertices, indices=ring), indices=owners)


class BlankDrawing(Drawing):
    """The outlines of no sites."""

    children, fused = np.empty((0, 2), np.int64), np.empty(0, np.bool_)

    def _rings(self, nodes: Ints) -> Objects:
        return np.empty(0, object)


class FlatDrawing(Drawing):
    """Outlines in a flat chart, with no edge longer than `longest_edge`."""

    def __init__(
        self,
        xy: Floats,
        children: Ints,
        chart: Chart,
        padding: float,
        borders: Floats,
        longest_edge: float = np.inf,
    ) -> None:
        self.children, self._longest_edge = children, longest_edge
        self._plan, self.fused = make_plan(xy, children, chart, padding, borders)

    def _rings(self, nodes: Ints) -> Objects:
        rings = np.empty(len(nodes), object)
        spans = threads.spans(len(nodes), threads.GRAIN // 2)
        batches = threads.stream(lambda span: self._batch(nodes[span[0] : span[1]]), spans)
        with collector_paused(), progress.stage("curves", len(nodes)) as advance:
            for (start, stop), batch in zip(spans, batches, strict=True):
                rings[start:stop] = batch
                advance(stop - start)
        return rings

    def _batch(self, nodes: Ints) -> Objects:
        vertices, offsets, steps = trace(self._plan, nodes)
        counts, pairs = np.diff(offsets), vertices.view(np.complex128)
        rings = np.empty(len(nodes), object)
        # Shapely builds lines of equal length more than twice as fast as ragged ones.
        for count in np.unique(counts):
            alike = np.flatnonzero(counts == count)
            block = pairs.take(offsets[alike, None] + np.arange(count), axis=0)
            rings[alike] = shapely.linestrings(block.view(np.float64))
        long = steps > self._longest_edge
        if long.any():
            rings[long] = shapely.segmentize(rings[long], self._longest_edge)
        return rings
