"""Coarsen points before they are triangulated, by the cells of a quadtree."""

import numpy as np
import shapely

from squarepants._geometry.z_order import z_keys
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.model.problem import Coordinates, Problem, summed


def clumps_of(problem: Problem, points: Coordinates, owner: Ints, count: int) -> tuple[Ints, Ints]:
    """Each unit's clump, of about `count`; and the points that stand for the clumps.

    A clump is the units of one cell that have the same home, are fixed to the same zone and have
    the same depots in reach. A unit of several points is a clump by itself, and keeps them all.
    """
    capacity = 2 * len(points.xy) // count
    order, cell_in_order = _quadtree_cells(points, capacity)
    cell = np.empty(len(problem.loads), np.int64)
    cell[owner[order]] = cell_in_order
    is_scattered = np.bincount(owner) > 1
    cell[is_scattered] = cell.max() + 1 + np.arange(is_scattered.sum(), dtype=np.int64)
    for labels in (problem.home, problem.fixed):
        if labels is not None:
            cell = cell * (problem.zones + 1) + labels + 1
    clump = np.unique(cell, return_inverse=True)[1]
    if problem.too_far is not None:
        for depots in np.packbits(problem.too_far, axis=1).T:
            clump = np.unique(clump * 256 + depots, return_inverse=True)[1]
    central = _central_points(points.xy, clump[owner])
    return clump, np.union1d(central, np.flatnonzero(is_scattered[owner]))


def _quadtree_cells(points: Coordinates, capacity: int) -> tuple[Ints, Ints]:
    """The points in Z-order, in which each cell is a run; and their cells in that order.

    A cell is as large as it can be with at most `capacity` points in it, and no barrier.
    """
    n = len(points.xy)
    keys = z_keys(points.xy * (points.stretch, 1.0))
    order = np.argsort(keys)
    keys = keys[order]
    starts, stops = np.zeros(1, np.int64), np.full(1, n, np.int64)
    starts_a_cell = np.zeros(n, np.bool_)
    for shift in range(60, -2, -2):
        split = stops - starts > capacity
        small = np.flatnonzero(~split)
        if points.barriers is not None and len(small):
            met = _meeting_barriers(points.xy, order, starts[small], stops[small], points.barriers)
            split[small[met]] = True
        split &= stops - starts > 1
        starts_a_cell[starts[~split]] = True
        prefixes = keys[starts[split], None] >> (shift + 2)
        quadrants = (prefixes << 2) + np.arange(5, dtype=np.int64)  # and the end of the fourth
        cuts = np.searchsorted(keys, quadrants << shift)
        starts, stops = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        is_occupied = stops > starts
        starts, stops = starts[is_occupied], stops[is_occupied]
    starts_a_cell[starts] = True
    return order, np.cumsum(starts_a_cell, dtype=np.int64)


def _meeting_barriers(
    xy: Floats, order: Ints, starts: Ints, stops: Ints, barriers: Objects
) -> Ints:
    """The runs of the order whose bounding boxes meet a barrier."""
    runs = np.column_stack([starts, stops]).ravel()
    padded = xy[np.append(order, 0)]  # so that the last stop is an index too
    low = np.minimum.reduceat(padded, runs)[::2]
    high = np.maximum.reduceat(padded, runs)[::2]
    boxes = shapely.envelope(shapely.linestrings(np.stack([low, high], axis=1)))
    return shapely.STRtree(boxes).query(barriers, "intersects")[1]


def _central_points(xy: Floats, clump: Ints) -> Ints:
    """For each clump, the point that is nearest to its centroid."""
    count = int(clump.max()) + 1
    centroids = summed(clump, xy, count) / np.bincount(clump)[:, None]
    squared_distance = ((xy - centroids[clump]) ** 2).sum(axis=1)
    least = np.full(count, np.inf)
    np.minimum.at(least, clump, squared_distance)
    nearest = np.flatnonzero(squared_distance == least[clump])
    central = np.empty(count, np.int64)
    central[clump[nearest]] = nearest
    return central
