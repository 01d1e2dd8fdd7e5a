"""Which neighbours a barrier parts."""

import numpy as np
import shapely

from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.graphs import Edges, attaching, components, with_free_edges

_NEARBY = 8


def crossing(segments: Floats, barriers: Objects) -> Flags:
    """Which of the segments meet the barriers."""
    crosses = np.zeros(len(segments), np.bool_)
    if len(segments):
        crosses[shapely.STRtree(shapely.linestrings(segments)).query(barriers, "intersects")[1]] = (
            True
        )
    return crosses


def detours(xy: Floats, edges: Edges, barriers: Objects) -> Edges:
    """More edges for the points that a barrier robs of some, to near points on their own side."""
    from scipy.spatial import KDTree

    cut = crossing(xy[edges.ends], barriers)
    shore = np.unique(edges.ends[cut])
    if len(shore) == 0:
        return edges
    near = KDTree(xy).query(xy[shore], list(range(1, min(_NEARBY + 1, len(xy)) + 1)))[1]
    ends = np.column_stack([shore.repeat(near.shape[1]), near.ravel()])
    part = components(edges.ends[~cut], len(xy))
    ends = ends[part[ends[:, 0]] != part[ends[:, 1]]]
    return with_free_edges(edges, ends[~crossing(xy[ends], barriers)])


def parted(xy: Floats, edges: Edges, barriers: Objects, ties: Ints, light: Floats) -> Edges:
    """The edges that cross no barrier. `ties` join points whatever lies between them.

    Points inside a barrier, as in a river or between a motorway's two lines, would have none. So a
    piece that lies all along barriers, and whose `light` loads sum to under 1, keeps its shortest
    edge out. That makes it a dead end, and no bridge.
    """
    cut = crossing(xy[edges.ends], barriers)
    kept, lost = Edges(edges.ends[~cut], edges.weights[~cut]), edges.ends[cut]
    part = components(np.concatenate([kept.ends, ties]), len(xy))
    inland = np.ones(len(xy), np.bool_)
    inland[lost] = False
    is_side = (np.bincount(part, inland) > 0) | (np.bincount(part, light) >= 1)
    is_side[np.bincount(part, light).argmax()] = True
    lost = lost[np.argsort(np.hypot(*(xy[lost[:, 0]] - xy[lost[:, 1]]).T), kind="stable")]
    return with_free_edges(kept, lost[attaching(part[lost], is_side)[0]])
