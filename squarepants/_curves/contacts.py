"""What touches or holds what, as Shapely judges it."""

import numpy as np
import shapely

from squarepants._runtime import threads
from squarepants._structures.arrays import Ints, Objects


def related(these: Objects, those: Objects, predicate: str) -> Ints:
    """The pairs of indices for which the predicate holds, in order, as two rows."""
    tree = shapely.STRtree(those)
    found = [np.empty((2, 0), np.int64)]
    for start, stop in threads.spans(len(these), 1024):
        found.append(
            tree.query(these[start:stop], predicate) + np.array([[start], [0]], dtype=np.int64)
        )
    pairs = np.concatenate(found, axis=1)
    return pairs[:, np.lexsort(pairs[::-1])]


def touching(curves: Objects) -> Ints:
    """The pairs of different curves that meet, as two rows."""
    suspect = (shapely.get_type_id(curves) != shapely.GeometryType.LINESTRING) | ~shapely.is_closed(
        curves
    )
    # One test of all loops together is far quicker than testing each nested pair.
    if not suspect.all() and not shapely.multilinestrings(curves[~suspect]).is_simple:
        suspect[:] = True
    pairs = related(curves[suspect], curves, "intersects")
    pairs[0] = np.flatnonzero(suspect)[pairs[0]]
    return np.unique(np.sort(pairs[:, pairs[0] != pairs[1]], axis=0), axis=1)
