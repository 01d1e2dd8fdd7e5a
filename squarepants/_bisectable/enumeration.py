"""Count, list and sample the bisectable trees, up to isomorphism.

A rooted bisectable tree has no symmetry, so it can be numbered in only one way such that every
vertex v > 0 hangs from one of the `lowbit(v)` vertices just before it. Those choices are its
*digits*, and they take 2^i − i − 1 bits in all. A free tree is an unordered pair of rooted halves,
joined at their roots, and is symmetric when they are equal.
"""

import itertools
from collections.abc import Iterator
from random import Random

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._validation.checks import check_integer

_MOST_COUNTED = 30
_MOST_BUILT = 24


def count_trees(i: int, symmetric: bool | None) -> int:
    i = _check_order(i, _MOST_COUNTED, "the count has about 2^i binary digits")
    if symmetric not in (None, True, False):
        raise ValueError(f"symmetric must be True, False or None, not {symmetric!r}.")
    if i == 0:
        return int(not symmetric)
    bits = _bits(i - 1)
    halves = 1 << bits
    if symmetric:
        return halves
    return ((halves << bits) + (halves if symmetric is None else -halves)) >> 1


def all_trees(i: int) -> Iterator[Ints]:
    """The edges of each tree on the vertices 0..2^i − 1."""
    i = _check_order(i, _MOST_BUILT, "the tree has 2^i nodes")
    bits = _bits(i - 1) if i else 0
    codes = itertools.takewhile(lambda code: code.bit_length() <= bits, itertools.count())
    return (_joined(i, first, second) for second in codes for first in range(second + 1))


def random_tree(i: int, seed: int) -> Ints:
    """One of `all_trees`, each as likely as any other."""
    i = _check_order(i, _MOST_BUILT, "the tree has 2^i nodes")
    bits = _bits(i - 1) if i else 0
    random = Random(seed)
    while True:
        first, second = random.getrandbits(bits), random.getrandbits(bits)
        if first <= second:
            return _joined(i, first, second)


def _check_order(i: int, most: int, reason: str) -> int:
    i = check_integer("i", i, 0)
    if i > most:
        raise ValueError(f"i = {i} is too large to hold, since {reason}. Use an i up to {most}.")
    return i


def _bits(i: int) -> int:
    return 2**i - i - 1


def _joined(i: int, first: int, second: int) -> Ints:
    if i == 0:
        return np.empty((0, 2), np.int64)
    half = 2 ** (i - 1)
    return np.concatenate([_rooted(i - 1, first), [[0, half]], half + _rooted(i - 1, second)])


def _rooted(i: int, code: int) -> Ints:
    """The edges of the rooted tree whose digits are the bits of `code`."""
    packed = np.frombuffer(code.to_bytes(_bits(i) // 8 + 1, "little"), np.uint8)
    bits = np.unpackbits(packed, bitorder="little")
    vertices = np.arange(1, 2**i, dtype=np.int64)
    parents = vertices - (vertices & -vertices)
    for level in range(1, i):
        digits, bits = np.split(bits, [level << (i - level - 1)])
        parents[2**level - 1 :: 2 ** (level + 1)] += digits.reshape(-1, level) @ (
            1 << np.arange(level, dtype=np.int64)
        )
    return np.column_stack([parents, vertices])
