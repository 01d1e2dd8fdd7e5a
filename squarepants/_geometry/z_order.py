"""Morton's order, in which successive points are mostly near each other."""

import numpy as np

from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints

_BITS = 31


def z_order(xy: Floats) -> Ints:
    """The rows in that order."""
    return np.argsort(z_keys(xy))


def z_keys(xy: Floats) -> Ints:
    """Each two bits, of 62, choose a quarter of the square that those before have chosen."""
    keys = np.empty(len(xy), np.int64)
    x, y = xy[:, 0], xy[:, 1]
    _interleave(xy, x.min(), y.min(), max(np.ptp(x), np.ptp(y), 1e-290), keys)
    return keys


@lean_kernel
def _interleave(xy: Floats, left: float, bottom: float, side: float, keys: Ints) -> None:
    scale = (2**_BITS - 1) / side
    for i in range(len(xy)):
        column = int((xy[i, 0] - left) * scale)
        row = int((xy[i, 1] - bottom) * scale)
        keys[i] = _spaced(column) << 1 | _spaced(row)


@routine
def _spaced(bits: int) -> int:
    """Put a zero between each two bits."""
    bits = (bits | bits << 16) & 0x0000FFFF0000FFFF
    bits = (bits | bits << 8) & 0x00FF00FF00FF00FF
    bits = (bits | bits << 4) & 0x0F0F0F0F0F0F0F0F
    bits = (bits | bits << 2) & 0x3333333333333333
    return (bits | bits << 1) & 0x5555555555555555
