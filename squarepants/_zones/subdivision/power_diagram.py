"""A power diagram, clipped to some land.

A point x lies in the cell of the site i whose *power*, |x − sites[i]|² − weights[i], is least. A
cell is built, and the land within it found, by Sutherland and Hodgman's clipping of rings.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats, Ints

_MOST_SIDES = 64

X, Y, TAG = range(3)
"""The columns of a ring. A vertex's tag says what the edge that leaves it lies on, or is −1."""


class Land(NamedTuple):
    """Open rings, anticlockwise around land, within ±1. A unit square is 1 + slope × y large."""

    xy: Floats
    offsets: Ints
    slope: float


class PowerDiagram(NamedTuple):
    """Each array but the last has a row for each cell."""

    sites: Floats
    weights: Floats
    cells: Floats  # a ring, whose tags are the neighbours
    sides: Ints  # how many the ring has
    lengths: Floats  # of each side, on land
    areas: Floats  # of the cell's land
    drifts: Floats  # from the site to the centroid of that land
    steps: Floats  # Newton's, on the weight
    rings: Floats  # two buffers, each of which is clipped into the other

    def ridges(self) -> Floats:
        """The sides between cells, as segments whose ends meet exactly."""
        exists = np.arange(_MOST_SIDES, dtype=np.int64) < self.sides[:, None]
        numbers = np.arange(len(self.sides), dtype=np.int64)
        faces_later_cell = self.cells[:, :, TAG] > numbers[:, None]
        cell, side = np.nonzero(exists & faces_later_cell)
        corners = (side[:, None] + (0, 1)) % self.sides[cell, None]
        segments = self.cells[cell[:, None], corners, :2]
        if len(segments) == 0:  # the sites coincide
            return segments
        ends = segments.reshape(-1, 2)
        points = ends @ (1, 1j)
        coincide = abs(points[:, None] - points) < 1e-7
        snapped = coincide.argmax(axis=1).reshape(-1, 2)
        return ends[snapped[snapped[:, 0] != snapped[:, 1]]]

    def locate(self, xy: Floats) -> Ints:
        powers = ((xy[:, None] - self.sites) ** 2).sum(axis=2) - self.weights
        return powers.argmin(axis=1)


def new_diagram(land: Land, sites: Floats) -> PowerDiagram:
    k = len(sites)
    longest_ring = int(np.diff(land.offsets).max())
    return PowerDiagram(
        sites=sites.copy(),
        weights=np.zeros(k),
        cells=np.zeros((k, _MOST_SIDES, 3)),
        sides=np.zeros(k, np.int64),
        lengths=np.zeros((k, _MOST_SIDES)),
        areas=np.zeros(k),
        drifts=np.zeros((k, 2)),
        steps=np.zeros(k),
        rings=np.empty((2, 3 * longest_ring + 4 * _MOST_SIDES, 3)),
    )


@inlined
def _clip(
    ring: Floats, count: int, diagram: PowerDiagram, i: int, j: int, tag: int, kept: Floats
) -> int:
    """Keep what of a ring is nearer in power to site i than to j, and count its corners."""
    ax, ay = diagram.sites[i, X], diagram.sites[i, Y]
    bx, by = diagram.sites[j, X], diagram.sites[j, Y]
    nx, ny = bx - ax, by - ay
    bisector = (nx * (ax + bx) + ny * (ay + by) + diagram.weights[i] - diagram.weights[j]) / 2
    size = 0
    past = nx * ring[0, X] + ny * ring[0, Y] - bisector
    for v in range(count):
        w = v + 1 if v + 1 < count else 0
        next_past = nx * ring[w, X] + ny * ring[w, Y] - bisector
        if size + 2 > len(kept):
            break
        if past <= 0:
            kept[size, X] = ring[v, X]
            kept[size, Y] = ring[v, Y]
            kept[size, TAG] = ring[v, TAG]
            size += 1
        if (past <= 0) != (next_past <= 0):
            along = past / (past - next_past)
            kept[size, X] = ring[v, X] + along * (ring[w, X] - ring[v, X])
            kept[size, Y] = ring[v, Y] + along * (ring[w, Y] - ring[v, Y])
            kept[size, TAG] = tag if past <= 0 else ring[v, TAG]
            size += 1
        past = next_past
    return size


@routine
def build_cell(diagram: PowerDiagram, i: int) -> None:
    """Clip a square around all the land by each other site."""
    rings, sites = diagram.rings, diagram.sites
    for v in range(4):
        rings[0, v, X] = 1.1 if 0 < v < 3 else -1.1
        rings[0, v, Y] = 1.1 if v > 1 else -1.1
        rings[0, v, TAG] = -1.0
    count, current, squared_radius = 4, 0, 8.0
    # Its neighbours of the last round come first, so that most other sites are out of reach.
    known = diagram.sides[i]
    for step in range(known + len(sites)):
        j = int(diagram.cells[i, step, TAG]) if step < known else step - known
        if j < 0 or j == i or count == 0:
            continue
        squared_distance = (sites[j, X] - sites[i, X]) ** 2 + (sites[j, Y] - sites[i, Y]) ** 2
        # The bisector lies at lead / (2 × distance) from site i.
        lead = squared_distance + diagram.weights[i] - diagram.weights[j]
        if lead > 0 and lead * lead > 4 * squared_distance * squared_radius:
            continue
        seen = False
        for earlier in range(min(step, known)):
            seen |= diagram.cells[i, earlier, TAG] == j
        if seen:
            continue
        count = _clip(rings[current], count, diagram, i, j, j, rings[1 - current])
        current = 1 - current
        squared_radius = 0.0
        for v in range(count):
            x = rings[current, v, X] - sites[i, X]
            y = rings[current, v, Y] - sites[i, Y]
            squared_radius = max(squared_radius, x * x + y * y)
    diagram.sides[i] = min(count, _MOST_SIDES)
    for v in range(diagram.sides[i]):
        for column in range(3):
            diagram.cells[i, v, column] = rings[current, v, column]


@inlined
def _copy_near_box(
    land: Land, ring: int, west: float, south: float, east: float, north: float, kept: Floats
) -> int:
    """Copy a ring, with one edge for each stretch that stays beyond one side of a box.

    An *outcode*, as in Cohen and Sutherland's clipping, has a bit for each side that is passed.
    """
    size = last_outcode = shared_outcode = 0
    for v in range(land.offsets[ring], land.offsets[ring + 1]):
        x, y = land.xy[v, X], land.xy[v, Y]
        outcode = int(x < west) + 2 * int(x > east) + 4 * int(y < south) + 8 * int(y > north)
        if shared_outcode & outcode:
            size -= 1
            shared_outcode &= outcode
        else:
            shared_outcode = last_outcode & outcode
        kept[size, X], kept[size, Y], kept[size, TAG] = x, y, -1.0
        size += 1
        last_outcode = outcode
    return size


@routine
def measure_cell(land: Land, diagram: PowerDiagram, i: int) -> None:
    """Set a cell's lengths, area and drift.

    Where a clipped ring crosses water along a side, it does so both ways, which cancels.
    """
    rings, sites = diagram.rings, diagram.sites
    cell, sides = diagram.cells[i], diagram.sides[i]
    west, south, east, north = np.inf, np.inf, -np.inf, -np.inf
    for side in range(sides):
        diagram.lengths[i, side] = 0.0
        west, east = min(west, cell[side, X]), max(east, cell[side, X])
        south, north = min(south, cell[side, Y]), max(north, cell[side, Y])
    area = moment_x = moment_y = 0.0
    for ring in range(len(land.offsets) - 1 if sides else 0):
        count = _copy_near_box(land, ring, west, south, east, north, rings[0])
        current = 0
        for side in range(sides):
            j = int(cell[side, TAG])
            if j >= 0 and count > 0:
                count = _clip(rings[current], count, diagram, i, j, side, rings[1 - current])
                current = 1 - current
        for v in range(count):
            w = v + 1 if v + 1 < count else 0
            ax, ay = rings[current, v, X], rings[current, v, Y]
            bx, by = rings[current, w, X], rings[current, w, Y]
            cross = ax * by - ay * bx
            area += cross / 2
            moment_x += cross * (ax + bx) / 6
            moment_y += cross * (ay + by) / 6
            side = int(rings[current, v, TAG])
            if side >= 0:
                j = int(cell[side, TAG])
                nx, ny = sites[j, X] - sites[i, X], sites[j, Y] - sites[i, Y]
                distance = math.sqrt(nx * nx + ny * ny + 1e-300)
                diagram.lengths[i, side] += ((by - ay) * nx - (bx - ax) * ny) / distance
    diagram.areas[i] = area + land.slope * moment_y
    diagram.drifts[i, X] = moment_x / area - sites[i, X] if area > 0 else 0.0
    diagram.drifts[i, Y] = moment_y / area - sites[i, Y] if area > 0 else 0.0
