"""What one part of a large data set tells about itself, so that zones can be made of the whole."""

from typing import NamedTuple

import numpy as np

from squarepants._geometry.globe.ellipsoid import globe_corners
from squarepants._geometry.plane.corners import hull_corners
from squarepants._geometry.z_order import z_order
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints, for_kernel
from squarepants._structures.groups import distinct
from squarepants._zones.geometry.point_location import near_lines
from squarepants._zones.solvers.bisection.sampling import weighted_sample


class Sketch(NamedTuple):
    """Weighted points that stand for some rows. Their loads sum to those of the rows."""

    xy: Floats
    loads: Floats
    rows: int
    whole: bool  # whether they are the rows themselves


def sketch(xy: Floats, loads: Floats, count: int) -> Sketch:
    if len(xy) <= count:
        return Sketch(xy, loads, len(xy), True)
    # A heavy site may be many light rows, which must not be spread over their neighbours.
    sites, summed = xy, loads
    if _has_repeats(xy):
        sites, (rows, offsets) = distinct(xy)
        summed = np.add.reduceat(loads[rows], offsets[:-1])
    order = z_order(sites)
    chosen, sums = weighted_sample(sites.take(order, axis=0), summed[order], count)
    return Sketch(sites[order[chosen]], sums, len(xy), len(chosen) == len(sites))


def _has_repeats(xy: Floats) -> bool:
    probes = xy[:: len(xy) // 2000 + 1]
    return len(distinct(probes)[0]) < len(probes)


def outermost(xy: Floats, width: float) -> Floats:
    """The first and last point in each band of x, which show where the gaps between points are."""
    bands = np.floor(xy[:, 0] / width).astype(np.int64)
    bands -= bands.min(initial=0)
    chosen = np.zeros(len(xy), np.bool_)
    for sign in (1.0, -1.0):
        best = np.full(bands.max(initial=0) + 1, -np.inf)
        np.maximum.at(best, bands, sign * xy[:, 0])
        rows = np.flatnonzero(best[bands] == sign * xy[:, 0])
        chosen[rows[np.unique(bands[rows], return_index=True)[1]]] = True
    return xy[chosen]


class Census(NamedTuple):
    """The exact contents of each zone; and a sketch of the rows in bands along the cuts."""

    sizes: Ints
    loads: Floats
    corners: Floats
    labels: Ints  # of the corners
    bands: list[Sketch]
    extents: Floats  # corners, on the map, of hulls around the rows that are more than points
    owners: Ints  # of those: twice the zone, plus 1 in the far half of a lon/lat map


def take_census(
    xy: Floats,
    loads: Floats,
    boxes: Floats | None,
    top: Ints,
    lines: Floats,
    widths: Floats,
    count: int,
    datum: Datum,
) -> Census:
    zones = len(top) + 1
    labels, near = near_lines(xy, top, lines, widths)
    totals = np.bincount(labels, loads, zones).astype(np.float64)
    corners = _corners(xy, labels, datum.lonlat)
    bands = [sketch(xy[near], loads[near], count)]
    extents, owners = np.empty((0, 2)), np.empty(0, np.int64)
    if boxes is not None:
        # A zone across the map's edge would otherwise get a hull around the world.
        far = np.floor(boxes[:, 0] / (datum.turn / 2)) % 2 == 1 if datum.lonlat else False
        extents = for_kernel(boxes[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2))
        owners = (2 * labels + far).repeat(4)
    outer, sizes = hull_corners(extents, owners), np.bincount(labels, minlength=zones)
    return Census(sizes, totals, xy[corners], labels[corners], bands, extents[outer], owners[outer])


def merge_censuses(parts: list[Census], globe: bool) -> Census:
    sizes, loads, corners, labels, bands, extents, owners = zip(*parts, strict=True)
    xy, zones, boxes, halves = map(np.concatenate, (corners, labels, extents, owners))
    kept, outer = _corners(xy, zones, globe), hull_corners(boxes, halves)
    return Census(
        np.sum(sizes, axis=0),
        np.sum(loads, axis=0),
        xy[kept],
        zones[kept],
        [b for some in bands for b in some],
        boxes[outer],
        halves[outer],
    )


def _corners(xy: Floats, labels: Ints, globe: bool) -> Ints:
    flat = hull_corners(xy, labels)
    return np.union1d(flat, globe_corners(xy, labels)) if globe and len(xy) else flat
