"""Outlines as Shapely geometries."""

from abc import ABC, abstractmethod

import numpy as np
import shapely

from squarepants._runtime.collector import collector_paused
from squarepants._structures.arrays import Flags, Ints, Objects


class Drawing(ABC):
    """The outlines of a `SiteTree`, built when asked for.

    A *fused* node has sites too close to part, or lies within such a node. The topmost fused nodes
    are drawn as single sites, and those below them not at all.
    """

    children: Ints
    fused: Flags

    @abstractmethod
    def curves(self, nodes: Ints) -> Objects: ...

    @abstractmethod
    def filled(self, nodes: Ints) -> Objects: ...

    @abstractmethod
    def pairs_of_pants(self, nodes: Ints) -> Objects:
        """Each cluster's outline less its children's. A single site is a mere puncture."""


class RingDrawing(Drawing):
    """One in which every outline is a single ring, whatever others are drawn."""

    @abstractmethod
    def _rings(self, nodes: Ints) -> Objects:
        """The nodes' closed LineStrings."""

    def _finish(self, geometries: Objects) -> Objects:
        """Bring geometries made of rings into the caller's coordinates."""
        return geometries

    def curves(self, nodes: Ints) -> Objects:
        return self._finish(self._rings(nodes))

    def filled(self, nodes: Ints) -> Objects:
        owners = np.arange(len(nodes), dtype=np.int64)
        return self._finish(self._polygons(self._rings(nodes), owners))

    def pairs_of_pants(self, nodes: Ints) -> Objects:
        sites = len(self.children) + 1
        family = np.column_stack([nodes, self.children[nodes - sites]])
        has_ring = (family >= sites) & ~self.fused[family]
        # A node may be one polygon's shell and another's hole, and is traced once.
        needed, ring_of = np.unique(family[has_ring], return_inverse=True)
        rings = self._rings(needed)[ring_of]
        owners, _ = np.nonzero(has_ring)
        return self._finish(self._polygons(rings, owners))

    @staticmethod
    def _polygons(rings: Objects, owners: Ints) -> Objects:
        """Polygons from closed lines. An owner's first is its shell, and the rest are holes."""
        if len(rings) == 0:
            return rings
        vertices, ring = shapely.get_coordinates(rings, return_index=True)
        with collector_paused():
            loops = shapely.linearrings(vertices, indices=ring)
            # RFC 7946 has shells run anticlockwise, and holes clockwise.
            is_shell = np.diff(owners, prepend=-1) > 0
            backward = shapely.is_ccw(loops) != is_shell
            loops[backward] = shapely.reverse(loops[backward])
            return shapely.polygons(loops, indices=owners)


class BlankDrawing(RingDrawing):
    """The outlines of no sites."""

    children = np.empty((0, 2), np.int64)
    fused = np.empty(0, np.bool_)

    def _rings(self, nodes: Ints) -> Objects:
        return np.empty(0, object)
