"""The top of a hierarchy, given before the rest of it is built."""

from typing import NamedTuple

from squarepants._structures.arrays import Ints


class Top(NamedTuple):
    """A partition into pieces, each to be one cluster, and a binary tree over them.

    ``piece_of`` has, for each site or distinct point, its piece, from 0. No piece
    is empty. With ``m`` pieces, ``children`` has ``m - 1`` rows, and row ``i`` holds
    the two children of node ``m + i``. A cut splits the rows from the last, which is
    the root, to the first.
    """

    piece_of: Ints
    children: Ints
