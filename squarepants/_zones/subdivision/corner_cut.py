"""Cut a *speck*, a piece with a very slight share, off a parcel as a triangle at a corner.

A diagram's cell or a stretch of a tour would be too thin for it. Islands leave such shares: a piece
that is all but filled by whole ones takes the rest from a larger one.
"""

import numpy as np
import shapely

from squarepants._geometry.polygons import oriented
from squarepants._structures.arrays import Floats, Objects
from squarepants._zones.subdivision.parcel import Parcel

_TRIED = 16
_EXACT = 2e-7
"""The share of its area by which a speck may be off."""


def cut_corner(parcel: Parcel, fraction: float, anchor: Floats | None) -> Objects | None:
    """A speck with this fraction of a connected parcel, and the rest; None if no corner has room.

    It lies near the `anchor`, in the parcel's frame, or else at the sharpest corner.
    """
    polygon = oriented(parcel.parts)[0]
    target = fraction * parcel.measure.areas(parcel.parts)[0]
    shell = shapely.get_coordinates(polygon.exterior)[:-1]
    ahead = np.roll(shell, -1, axis=0) - shell
    behind = np.roll(shell, 1, axis=0) - shell
    cross = ahead[:, 0] * behind[:, 1] - ahead[:, 1] * behind[:, 0]

    # From here on, arrays have a row for each convex corner.
    convex = np.flatnonzero(cross > 0)
    sides = np.column_stack([parcel.lengths(ahead), parcel.lengths(behind)])[convex]
    ahead, behind = ahead[convex] / sides[:, :1], behind[convex] / sides[:, 1:]
    unit_areas = cross[convex] / sides.prod(axis=1) / 2
    legs = np.sqrt(target / (unit_areas * parcel.measure.density(shell[convex, 1])))
    if anchor is None:
        costs = legs * parcel.lengths(ahead - behind)
    else:
        costs = np.hypot(*(parcel.framed(shell[convex]) - anchor).T)
    roomy = np.flatnonzero(legs < 0.9 * sides.min(axis=1))
    cheapest = roomy[np.argsort(costs[roomy], kind="stable")[:_TRIED]]
    for i in cheapest:
        corner, leg = convex[i], legs[i]
        for _ in range(4):  # on the globe, the density varies within the speck
            ends = shell[corner] + leg * np.array([behind[i], ahead[i]])
            speck = shapely.Polygon([ends[0], shell[corner], ends[1]])
            area = parcel.measure.areas(np.array([speck], object))[0]
            if area > 0:
                leg *= np.sqrt(target / area)
        outline = np.concatenate([shell[:corner], ends, shell[corner + 1 :]])
        rest = shapely.Polygon(outline, polygon.interiors)
        if abs(area - target) <= _EXACT * target and rest.is_valid:
            return np.array([speck, rest], object)
    return None
