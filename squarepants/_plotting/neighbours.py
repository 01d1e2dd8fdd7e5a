"""Which zones a reader sees side by side, as pairs of labels in two rows."""

import numpy as np
import shapely

from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import split_by

_ROWS_SAMPLED, _ROWS_SAMPLED_PER_ZONE = 5000, 20


def neighbour_lists(pairs: Ints, count: int) -> list[Ints]:
    pairs = pairs[:, pairs[0] != pairs[1]]
    zone, other = np.unique(np.concatenate([pairs, pairs[::-1]], axis=1), axis=1)
    return [other[own] for own in split_by(zone, count)]


def pairs_of_shapes(shapes: Objects) -> Ints:
    """Those that touch, are near for their size, or face each other."""
    shown = np.flatnonzero(~shapely.is_empty(shapes))
    shapes = shapes[shown]
    reach = 0.1 * np.sqrt(shapely.area(shapes))
    near = shapely.STRtree(shapes).query(shapes, "dwithin", reach)
    facing = _facing_pairs(shapely.point_on_surface(shapes))
    return shown[np.concatenate([near, facing], axis=1)]


def pairs_of_rows(xy: Floats, labels: Ints) -> Ints:
    """Those whose rows face each other. This can be told of a former plan, which has no shapes."""
    rows = np.flatnonzero(labels >= 0)
    wanted = max(_ROWS_SAMPLED, _ROWS_SAMPLED_PER_ZONE * int(labels.max(initial=0)))
    rows = rows[:: max(len(rows) // wanted, 1)]
    return labels[rows[_facing_pairs(shapely.points(xy[rows]))]]


def _facing_pairs(points: Objects) -> Ints:
    """The edges of their Delaunay triangulation."""
    edges = shapely.delaunay_triangles(shapely.multipoints(points), only_edges=True)
    ends = shapely.points(shapely.get_coordinates(edges))
    _, owners = shapely.STRtree(points).query_nearest(ends, all_matches=False)
    return owners.reshape(-1, 2).T
