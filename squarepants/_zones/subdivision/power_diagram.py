"""A power diagram whose cells hold given shares of some land, and are about as round as can be.

Each round clips the land to every cell, moves each site to the centre of its land, as Lloyd's
method does, and takes a step of Newton's method on the weights.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime.jit import inlined, kernel, routine
from squarepants._structures.arrays import Floats, Ints

_SIDES = 64
"""The most that a cell keeps."""

_X, _Y, _TAG = range(3)
"""The columns of a ring. A vertex's tag is the side of the cell along which it is left, or −1."""

_OVERSHOOT = 1.6


class Land(NamedTuple):
    """Open rings, anticlockwise around land, within ±1. A unit square is 1 + slope × y large."""

    xy: Floats
    offsets: Ints
    slope: float


class Diagram(NamedTuple):
    sites: Floats
    weights: Floats
    cells: Floats  # a ring for each site, whose tags are the neighbours
    sides: Ints
    lengths: Floats  # of each side, on land
    areas: Floats
    drifts: Floats  # from each site to the centre of its land
    steps: Floats
    rings: Floats  # two buffers

    def ridges(self) -> Floats:
        """The sides between cells, as segments whose ends meet exactly."""
        cell, side = np.nonzero(
            (np.arange(_SIDES, dtype=np.int64) < self.sides[:, None])
            & (self.cells[:, :, _TAG] > np.arange(len(self.sides), dtype=np.int64)[:, None])
        )
        ends = self.cells[cell[:, None], (side[:, None] + (0, 1)) % self.sides[cell, None], :2]
        points = ends.reshape(-1, 2) @ (1, 1j)
        if len(points) == 0:  # the sites coincide
            return ends
        first = (abs(points[:, None] - points) < 1e-7).argmax(axis=1).reshape(-1, 2)
        return ends.reshape(-1, 2)[first[first[:, 0] != first[:, 1]]]

    def locate(self, xy: Floats) -> Ints:
        return (((xy[:, None] - self.sites) ** 2).sum(axis=2) - self.weights).argmin(axis=1)


def new_diagram(land: Land, sites: Floats) -> Diagram:
    k, room = len(sites), 3 * int(np.diff(land.offsets).max()) + 4 * _SIDES
    return Diagram(
        sites=sites.copy(),
        weights=np.zeros(k),
        cells=np.zeros((k, _SIDES, 3)),
        sides=np.zeros(k, np.int64),
        lengths=np.zeros((k, _SIDES)),
        areas=np.zeros(k),
        drifts=np.zeros((k, 2)),
        steps=np.zeros(k),
        rings=np.empty((2, room, 3)),
    )


@kernel
def relax(land: Land, diagram: Diagram, shares: Floats, moves: int, settles: int) -> float:
    """Move the sites so many times, and then only the weights. Return a score: less is better."""
    total = length = error = 0.0
    for turn in range(moves + settles + 1):
        total = length = error = 0.0
        for i in range(len(shares)):
            _build_cell(diagram, i)
            _measure_cell(land, diagram, i)
            total += diagram.areas[i]
        for i in range(len(shares)):
            error = max(error, abs(diagram.areas[i] / (shares[i] * total) - 1))
            for side in range(diagram.sides[i]):
                length += diagram.lengths[i, side] / 2
        if turn == moves + settles or (turn >= moves and error < 1e-12):
            break
        pace = _OVERSHOOT if 2 < turn < moves - 2 and error < 0.5 else 1.0 * (turn < moves)
        _reweigh(diagram, shares, total, pace)
        for i in range(len(shares)):
            diagram.sites[i, _X] += pace * diagram.drifts[i, _X]
            diagram.sites[i, _Y] += pace * diagram.drifts[i, _Y]
            if diagram.areas[i] <= 1e-12 * total:
                _revive(land, diagram, i)
    return (length + 1e-9) * (1 + error) + 4 * error**2 * math.sqrt(abs(total))


@kernel
def shorten(land: Land, diagram: Diagram, shares: Floats, jolts: Floats, kept: Floats) -> float:
    """The roundest cells need not have the shortest borders. Keep each jolt that helps."""
    least, k = np.inf, len(shares)
    for trial in range(len(jolts) + 1):
        score = relax(land, diagram, shares, 0, 2)
        for i in range(k):
            if score < least or trial == 0:
                kept[i, _X], kept[i, _Y] = diagram.sites[i, _X], diagram.sites[i, _Y]
                kept[i, 2] = diagram.weights[i]
            diagram.sites[i, _X], diagram.sites[i, _Y] = kept[i, _X], kept[i, _Y]
            diagram.weights[i] = kept[i, 2]
        least = min(least, score)
        if trial < len(jolts):
            diagram.sites[trial % k, _X] += jolts[trial, _X]
            diagram.sites[trial % k, _Y] += jolts[trial, _Y]
    return least


@inlined
def _clip(
    source: Floats, count: int, diagram: Diagram, i: int, j: int, tag: int, kept: Floats
) -> int:
    """Keep what of a ring is nearer in power to site i than to j, and count its corners."""
    ax, ay, bx, by = (
        diagram.sites[i, 0],
        diagram.sites[i, 1],
        diagram.sites[j, 0],
        diagram.sites[j, 1],
    )
    nx, ny, size = bx - ax, by - ay, 0
    limit = (nx * (ax + bx) + ny * (ay + by) + diagram.weights[i] - diagram.weights[j]) / 2
    past = nx * source[0, _X] + ny * source[0, _Y] - limit
    for v in range(count):
        w = v + 1 if v + 1 < count else 0
        after = nx * source[w, _X] + ny * source[w, _Y] - limit
        if size + 2 > len(kept):
            break
        if past <= 0:
            kept[size, _X], kept[size, _Y], kept[size, _TAG] = (
                source[v, _X],
                source[v, _Y],
                source[v, _TAG],
            )
            size += 1
        if (past <= 0) != (after <= 0):
            along = past / (past - after)
            kept[size, _X] = source[v, _X] + along * (source[w, _X] - source[v, _X])
            kept[size, _Y] = source[v, _Y] + along * (source[w, _Y] - source[v, _Y])
            kept[size, _TAG] = tag if past <= 0 else source[v, _TAG]
            size += 1
        past = after
    return size


@routine
def _build_cell(diagram: Diagram, i: int) -> None:
    rings, count, turn, reach = diagram.rings, 4, 0, 8.0
    for v in range(4):
        rings[0, v, _X], rings[0, v, _Y] = 1.1 if 0 < v < 3 else -1.1, 1.1 if v > 1 else -1.1
        rings[0, v, _TAG] = -1.0
    # Its neighbours of the last round come first, so that most other sites are out of reach.
    known = diagram.sides[i]
    for step in range(known + len(diagram.sites)):
        j = int(diagram.cells[i, step, _TAG]) if step < known else step - known
        if j < 0 or j == i or count == 0:
            continue
        far = (diagram.sites[j, 0] - diagram.sites[i, 0]) ** 2 + (
            diagram.sites[j, 1] - diagram.sites[i, 1]
        ) ** 2
        lead, seen = far + diagram.weights[i] - diagram.weights[j], False
        if lead > 0 and lead * lead > 4 * far * reach:
            continue
        for earlier in range(min(step, known)):
            seen |= diagram.cells[i, earlier, _TAG] == j
        if not seen:
            count, turn = _clip(rings[turn], count, diagram, i, j, j, rings[1 - turn]), 1 - turn
            reach = 0.0
            for v in range(count):
                x, y = (
                    rings[turn, v, _X] - diagram.sites[i, 0],
                    rings[turn, v, _Y] - diagram.sites[i, 1],
                )
                reach = max(reach, x * x + y * y)
    diagram.sides[i] = min(count, _SIDES)
    for v in range(diagram.sides[i]):
        for column in range(3):
            diagram.cells[i, v, column] = rings[turn, v, column]


@inlined
def _shortcut(
    land: Land, ring: int, west: float, south: float, east: float, north: float, kept: Floats
) -> int:
    """Copy a ring, with one edge for each stretch that stays beyond one side of a box."""
    size = last = shared = 0
    for v in range(land.offsets[ring], land.offsets[ring + 1]):
        x, y = land.xy[v, 0], land.xy[v, 1]
        beyond = int(x < west) + 2 * int(x > east) + 4 * int(y < south) + 8 * int(y > north)
        if shared & beyond:
            size, shared = size - 1, shared & beyond
        else:
            shared = last & beyond
        kept[size, _X], kept[size, _Y], kept[size, _TAG] = x, y, -1.0
        size, last = size + 1, beyond
    return size


@routine
def _measure_cell(land: Land, diagram: Diagram, i: int) -> None:
    """Where a clipped ring crosses water along a side, it does so both ways, which cancels."""
    rings, cell, sides = diagram.rings, diagram.cells[i], diagram.sides[i]
    area = moment_x = moment_y = 0.0
    west, south, east, north = np.inf, np.inf, -np.inf, -np.inf
    for side in range(sides):
        diagram.lengths[i, side] = 0.0
        west, east = min(west, cell[side, _X]), max(east, cell[side, _X])
        south, north = min(south, cell[side, _Y]), max(north, cell[side, _Y])
    for ring in range(len(land.offsets) - 1 if sides else 0):
        count, turn = _shortcut(land, ring, west, south, east, north, rings[0]), 0
        for side in range(sides):
            j = int(cell[side, _TAG])
            if j >= 0 and count > 0:
                count, turn = (
                    _clip(rings[turn], count, diagram, i, j, side, rings[1 - turn]),
                    1 - turn,
                )
        for v in range(count):
            w, side = v + 1 if v + 1 < count else 0, int(rings[turn, v, _TAG])
            ax, ay, bx, by = (
                rings[turn, v, _X],
                rings[turn, v, _Y],
                rings[turn, w, _X],
                rings[turn, w, _Y],
            )
            cross = ax * by - ay * bx
            area, moment_x, moment_y = (
                area + cross / 2,
                moment_x + cross * (ax + bx) / 6,
                moment_y + cross * (ay + by) / 6,
            )
            if side >= 0:
                j = int(cell[side, _TAG])
                nx, ny = (
                    diagram.sites[j, 0] - diagram.sites[i, 0],
                    diagram.sites[j, 1] - diagram.sites[i, 1],
                )
                diagram.lengths[i, side] += ((by - ay) * nx - (bx - ax) * ny) / math.sqrt(
                    nx * nx + ny * ny + 1e-300
                )
    diagram.areas[i] = area + land.slope * moment_y
    diagram.drifts[i, _X] = moment_x / area - diagram.sites[i, _X] if area > 0 else 0.0
    diagram.drifts[i, _Y] = moment_y / area - diagram.sites[i, _Y] if area > 0 else 0.0


@routine
def _reweigh(diagram: Diagram, shares: Floats, total: float, drift: float) -> None:
    """A side moves by the change in weight over twice the sites' distance. Solved by relaxing.

    It allows for the sites' coming `drift`, or else sites and weights would chase each other.
    """
    k, pace = len(shares), 1.0
    for i in range(k):
        diagram.steps[i] = 0.0
        for side in range(diagram.sides[i]):
            j = max(int(diagram.cells[i, side, _TAG]), 0)
            far = math.hypot(
                diagram.sites[j, 0] - diagram.sites[i, 0], diagram.sites[j, 1] - diagram.sites[i, 1]
            )
            diagram.lengths[i, side] = max(diagram.lengths[i, side], 0.0) / (2 * far + 1e-300)
            for axis in range(2):
                both = diagram.drifts[i, axis] + diagram.drifts[j, axis]
                toward = diagram.sites[j, axis] - diagram.sites[i, axis]
                diagram.areas[i] += drift * diagram.lengths[i, side] * both * toward
    for _ in range(min(2 * k, 40)):
        for i in range(k):
            pull, stiffness = shares[i] * total - diagram.areas[i], 1e-9
            for side in range(diagram.sides[i]):
                pull += (
                    diagram.lengths[i, side]
                    * diagram.steps[max(int(diagram.cells[i, side, _TAG]), 0)]
                )
                stiffness += diagram.lengths[i, side]
            diagram.steps[i] += 1.5 * (pull / (1.001 * stiffness) - diagram.steps[i])
    # No cell may be stepped over.
    for i in range(k):
        loss, girth = 0.0, 0.0
        for side in range(diagram.sides[i]):
            j = max(int(diagram.cells[i, side, _TAG]), 0)
            loss += diagram.lengths[i, side] * abs(diagram.steps[j] - diagram.steps[i])
            girth += diagram.lengths[i, side]
        if girth > 0:
            pace = min(pace, max(diagram.areas[i], shares[i] * total) / (loss + 1e-300))
        else:
            diagram.steps[i] = max(min(diagram.steps[i], total / k), -total / k)
    for i in range(k):
        diagram.weights[i] += pace * diagram.steps[i]


@routine
def _revive(land: Land, diagram: Diagram, i: int) -> None:
    """A cell with no land starts again at the nearest shore, just strong enough to hold some."""
    best, least = 0, np.inf
    for v in range(len(land.xy)):
        far = (land.xy[v, 0] - diagram.sites[i, 0]) ** 2 + (
            land.xy[v, 1] - diagram.sites[i, 1]
        ) ** 2
        best, least = (v, far) if far < least else (best, least)
    diagram.sites[i, 0], diagram.sites[i, 1] = land.xy[best, 0] + 1e-6 * (i + 1), land.xy[best, 1]
    diagram.weights[i] = -np.inf
    for j in range(len(diagram.weights)):
        far = (diagram.sites[j, 0] - diagram.sites[i, 0]) ** 2 + (
            diagram.sites[j, 1] - diagram.sites[i, 1]
        ) ** 2
        if j != i:
            diagram.weights[i] = max(diagram.weights[i], diagram.weights[j] - far / 2)
