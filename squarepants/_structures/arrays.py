"""The array types that kernels take. All are C-contiguous and writable."""

import mmap
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[np.object_]

Scalar = TypeVar("Scalar", bound=np.generic)


def offsets_of(counts: NDArray[np.integer] | Flags) -> Ints:
    """Where each run starts in a ragged array with these run lengths, and where the last ends."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def pair_order(first: Floats | Ints, second: Floats) -> Ints:
    """The order by one key and then another; unlike np.lexsort, quick if they are nearly in it."""
    return np.argsort(first + 1j * second, kind="stable")


def doubled(buffer: NDArray[Scalar]) -> NDArray[Scalar]:
    """A buffer twice as long that starts with the same rows."""
    larger = np.empty((2 * len(buffer), *buffer.shape[1:]), buffer.dtype)
    larger[: len(buffer)] = buffer
    return larger


def mostly_unused(count: int, kind: type[Scalar]) -> NDArray[Scalar]:
    """A buffer of which scattered stretches get filled. NumPy's huge pages would waste memory."""
    size = count * np.dtype(kind).itemsize
    if size < 1 << 22:
        return np.empty(count, kind)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), kind)


def for_kernel(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """The array itself, or a copy if it is strided or read-only."""
    return np.require(array, requirements=["C", "W"])


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    view = array.view()
    view.flags.writeable = False
    return view
