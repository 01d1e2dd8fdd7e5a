"""The paper's curves around clusters of cells: Euler tours of the spanning tree.

Each edge of the tree is a *ribbon*, with one lane on either side for every cluster whose subtree
holds the edge; those clusters are nested, and so are the lanes. Each cell wears concentric *rings*.
A curve comes in along a lane, follows a ring to its next edge, and leaves. Where its cluster passes
a cell without holding it, the last turn goes back the way it came, so the cell stays outside.

Radial expansion makes the turns at one cell nested or disjoint as arcs, so giving each turn the
ring of its depth, outermost arcs nearest the cell, leaves no crossing.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from squarepants._curves.hyperbolic.convex import ConvexOutlines
from squarepants._curves.hyperbolic.offsets import NO_FENCES, Loop, outline
from squarepants._curves.hyperbolic.polylines import polyline
from squarepants._curves.hyperbolic.separators import foremost
from squarepants._hierarchy.hyperbolic.cells import centres_within
from squarepants._hierarchy.hyperbolic.lanes import Ragged, Tour, midway, reach_from, walk
from squarepants._hierarchy.hyperbolic.paper import CellTree
from squarepants._hierarchy.hyperbolic.ribbons import make_ribbons
from squarepants._runtime import threads
from squarepants._structures.arrays import Floats, Ints, offsets_of


class _Turn(NamedTuple):
    """A cluster's way round a cell, between two of the cell's arcs."""

    cluster: int
    arrival: int
    departure: int
    forward: bool  # anticlockwise, with the cell on the cluster's side


class TourOutlines:
    """Rings for every node of a `CellTree`."""

    def __init__(self, tree: CellTree, convex: ConvexOutlines) -> None:
        self._tree = tree
        self._convex = convex
        layout = convex.layout
        self._centres = tree.annuli.points[tree.annuli.centres]
        self._tail = np.repeat(
            np.arange(len(self._centres), dtype=np.int64), np.diff(tree.arcs.offsets)
        )
        pairs = np.argsort(tree.arcs.edge, kind="stable").reshape(-1, 2)
        self._twin = np.empty(len(self._tail), np.int64)
        self._twin[pairs] = pairs[:, ::-1]
        cells = tree.cell_of[tree.order]
        self._mixed = cells[layout.start] != cells[layout.start + layout.size - 1]
        tops = np.flatnonzero(~self._mixed & np.append(self._mixed, True)[layout.parent])
        self._tops = tops[np.argsort(cells[layout.start[tops]])]
        # An edge keeps about 2.5 times this far from every cell but its own two.
        delta = tree.annuli.delta
        self._width = min(0.3 * delta, delta**2 / 3, 0.5, convex.margin) / 5
        self._lanes: dict[tuple[int, int], int] = {}  # (cluster, edge) -> how many lie outside it
        self._lane_count = np.zeros(len(pairs), np.int64)
        self._turns: dict[int, dict[int, _Turn]] = {}  # cluster -> arrival -> turn
        self._ring_of: dict[_Turn, int] = {}
        self._rings: list[list[Loop]] = []
        self._borders: dict[tuple[int, int], float] = {}
        # Lists, because routing reads single items by the million.
        self._cell_of, self._back = self._tail.tolist(), self._twin.tolist()
        self._place = layout.start[self._tops].tolist()
        self._route()
        if len(pairs):
            outermost = zip(self._centres, self._rings, strict=True)
            reach = np.array([reach_from(centre, rings[-1].points) for centre, rings in outermost])
            borders = np.array([self._borders.get((a, b), 0.0) for a, b in self._tail[pairs]])
            self._ribbons = make_ribbons(tree, pairs, reach, borders, self._width)
            loops = [loop for rings in self._rings for loop in rings]
            self._first_ring = offsets_of(np.array([len(rings) for rings in self._rings], np.int64))
            offsets = offsets_of(np.array([len(loop.points) for loop in loops], np.int64))
            points, tolerance = map(np.concatenate, zip(*loops, strict=True))
            self._all_rings = Ragged(points, tolerance, offsets)

    def rings(self, nodes: Ints, fineness: Floats) -> list[np.ndarray]:
        mixed = self._mixed[nodes]
        within = iter(self._convex.rings(nodes[~mixed], fineness[~mixed]))
        tasks = list(zip(nodes[mixed].tolist(), fineness[mixed].tolist(), strict=True))
        across = iter(threads.run(lambda task: self._ring(*task), tasks))
        return [next(across if is_mixed else within) for is_mixed in mixed]

    def _ring(self, cluster: int, fineness: float) -> np.ndarray:
        turns = self._turns[cluster]
        ordered = [next(iter(turns.values()))]
        for _ in range(len(turns) - 1):
            ordered.append(turns[self._twin[ordered[-1].departure]])
        _, arrivals, arcs, forward = np.array(ordered, np.int64).T
        cells = self._tail[arrivals]
        edges = self._tree.arcs.edge[arcs]
        rings = self._first_ring[cells] + [self._ring_of[turn] for turn in ordered]
        lanes = self._lane_count[edges]
        outside = [self._lanes[cluster, e] for e in edges.tolist()]
        shares = (lanes - outside - 0.5) / lanes * np.where(arcs < self._twin[arcs], 1.0, -1.0)
        tour = Tour(rings, self._centres[cells], 2 * forward - 1, edges, shares, lanes)
        return polyline(
            walk(tour, self._all_rings, self._ribbons), self._convex.view, fineness
        ).copy()

    def _route(self) -> None:
        """Find every cluster's lanes and turns, then every cell's rings."""
        children = self._convex.children
        sites = len(self._convex.points)
        at_cell: list[list[_Turn]] = [[] for _ in self._centres]
        pending = [(len(self._mixed) - 1, set(range(len(self._tail))))]
        while pending:
            cluster, arcs = pending.pop()
            if not self._mixed[cluster]:
                continue
            leaves = self._leaves(cluster)
            ports = self._prune(leaves, arcs)
            kept = {arc for held in ports.values() for arc in held}
            for edge in set(self._tree.arcs.edge[list(kept)].tolist()):
                self._lanes[cluster, edge] = self._lane_count[edge]
                self._lane_count[edge] += 1
            turns = self._turns[cluster] = {}
            for cell, held in ports.items():
                for i, arc in enumerate(held):
                    forward = i + 1 < len(held) or self._place[cell] in leaves
                    turns[arc] = _Turn(cluster, arc, held[(i + 1) % len(held)], forward)
                    at_cell[cell].append(turns[arc])
            pending += [(child, kept) for child in children[cluster - sites].tolist()]
        self._rings = [
            self._make_rings(cell, self._nest(turns)) for cell, turns in enumerate(at_cell)
        ]

    def _leaves(self, cluster: int) -> range:
        start = self._convex.layout.start[cluster]
        return range(start, start + self._convex.layout.size[cluster])

    def _prune(self, leaves: range, arcs: set[int]) -> dict[int, list[int]]:
        """The least subtree of these arcs that joins the cluster's cells, in radial order."""
        ports = defaultdict(list)
        for arc in sorted(arcs):
            ports[self._cell_of[arc]].append(arc)
        loose = list(ports)
        while loose:
            cell = loose.pop()
            if len(ports.get(cell, ())) == 1 and self._place[cell] not in leaves:
                back = self._back[ports.pop(cell)[0]]
                ports[self._cell_of[back]].remove(back)
                loose.append(self._cell_of[back])
        return ports

    def _nest(self, turns: list[_Turn]) -> int:
        """Give each turn at one cell its ring, and return how many rings that takes."""

        def place(turn: _Turn, arc: int, side: int) -> tuple[int, int]:
            edge = self._tree.arcs.edge[arc]
            return arc, side * (self._lane_count[edge] - self._lanes[turn.cluster, edge])

        events = []
        for turn in turns:
            ends = place(turn, turn.arrival, 1), place(turn, turn.departure, -1)
            first, last = ends if turn.forward else ends[::-1]
            events += [(first, True, turn), (last, False, turn)]
        events.sort()
        # The turns that pass the start of the radial order are open when the scan begins.
        depth = sum(turn.forward and turn.departure <= turn.arrival for turn in turns)
        for _, opens, turn in events:
            if opens:
                self._ring_of[turn] = depth
            depth += 1 if opens else -1
        return max((self._ring_of[turn] + 1 for turn in turns), default=0)

    def _make_rings(self, cell: int, count: int) -> list[Loop]:
        convex = self._convex
        top = int(self._tops[cell])
        delta = self._tree.annuli.delta
        hull, fences = convex.hull(top), self._fences(cell)
        room = self._width + 0.8 * max(delta / 2 - reach_from(self._centres[cell], hull), 0.0)
        room = min(room, convex.margin)
        rings, lane = [], room / 2 / (count + 1)
        for ring in range(count, 0, -1):
            radius = room / 2 + ring * lane
            fences = convex.moved_in(fences, top, convex.height[top] + ring, radius)
            rings.append(outline(hull, radius, lane, fences, convex.view))
        convex.set_root(top, room / 2, fences)
        return rings[::-1]

    def _fences(self, cell: int) -> Floats:
        """The borders with nearby cells: bisectors, moved a little if a site lies right on one."""
        annuli, fences = self._tree.annuli, [NO_FENCES]
        found = np.empty(len(self._centres), np.int64)
        count = centres_within(annuli, self._centres[cell], 2.5 * annuli.delta, found)
        for other in found[:count].tolist():
            if other != cell:
                low, high = sorted((cell, other))
                onward, back = midway(self._centres[low], self._centres[high])
                end = foremost(self._convex.hull(self._tops[low]), onward)[1]
                start = -foremost(self._convex.hull(self._tops[high]), back)[1]
                shift = min(max((end + start) / 2, -self._width / 2), self._width / 2)
                self._borders[low, high] = shift
                axis, limit = (onward, shift) if cell == low else (back, -shift)
                fences.append(np.array([[*axis, limit, 0.0]]))
        return np.concatenate(fences)
