"""A binary min-heap of (key, item) pairs in two arrays. Equal keys leave by least item."""

from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints


@routine
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add a pair to a heap of `size` pairs, and return the new size."""
    slot = size
    while slot > 0:
        above = (slot - 1) >> 1
        if not _before(key, item, keys[above], items[above]):
            break
        keys[slot], items[slot] = keys[above], items[above]
        slot = above
    keys[slot], items[slot] = key, item
    return size + 1


@routine
def pop(keys: Floats, items: Ints, size: int) -> int:
    """Remove the least pair, which is at index 0, and return the new size."""
    size -= 1
    key, item = keys[size], items[size]
    slot = 0
    while 2 * slot + 1 < size:
        below = 2 * slot + 1
        if below + 1 < size and _before(
            keys[below + 1], items[below + 1], keys[below], items[below]
        ):
            below += 1
        if not _before(keys[below], items[below], key, item):
            break
        keys[slot], items[slot] = keys[below], items[below]
        slot = below
    keys[slot], items[slot] = key, item
    return size


@routine
def _before(key: float, item: int, other_key: float, other_item: int) -> bool:
    return key < other_key or (key == other_key and item < other_item)
