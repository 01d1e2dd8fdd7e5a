"""Small areas that belong to another zone than the borders alone would say."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._zones.geometry.places import Places

_COLLAR = 0.05
"""The most room that is kept around a footprint, as a share of its width."""


class Patches(NamedTuple):
    polygons: Objects
    labels: Ints

    def applied(self, xy: Floats, labels: Ints) -> Ints:
        """The labels of some points, but a patch's for those that lie in one."""
        if len(self.polygons) and len(xy):
            point, patch = shapely.STRtree(self.polygons).query(shapely.points(xy), "intersects")
            order = np.argsort(-shapely.area(self.polygons)[patch], kind="stable")
            labels[point[order]] = self.labels[patch[order]]
        return labels


def whole_footprints(
    places: Places, labels: Ints, borders: Floats, locate: Callable[[Floats], Ints]
) -> Patches:
    """The footprints that a border would cut, each with a little room, unless they overlap."""
    polygons = places.polygons
    room = _COLLAR * np.sqrt(shapely.area(polygons))
    near_a_border = shapely.STRtree(shapely.linestrings(borders)).query(polygons, "dwithin", room)[
        0
    ]
    parts, owner = shapely.get_parts(polygons, return_index=True)
    one_of_several = np.bincount(owner)[owner] > 1
    parts, owner = parts[one_of_several], owner[one_of_several]
    inner = shapely.get_coordinates(shapely.point_on_surface(parts))
    has_a_part_abroad = owner[locate(inner) != labels[owner]]
    rows = np.union1d(near_a_border, has_a_part_abroad)

    # No collar may reach a footprint of another zone, and no patch cover that one's point.
    index = shapely.STRtree(polygons)
    own, other = index.query(polygons[rows], "dwithin", 3 * room[rows])
    foreign = labels[rows[own]] != labels[other]
    own, other = rows[own[foreign]], other[foreign]
    np.minimum.at(room, own, shapely.distance(polygons[own], polygons[other]) / 3)
    rows = np.setdiff1d(rows, own[shapely.intersects_xy(polygons[own], *places.xy[other].T)])
    padded = shapely.buffer(polygons[rows], room[rows], join_style="mitre", mitre_limit=1.4)
    roomy = room[rows] > 1e-9 * abs(places.xy[rows]).max(axis=1, initial=0)
    return Patches(np.where(roomy, padded, polygons[rows]), labels[rows])
