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


class BisectableTrees:
    """The bisectable trees on the vertices 0..2^i − 1, each as an array of its edges."""

    def __init__(self, i: int) -> None:
        self._i = check_integer("i", i, 0)

    def count(self, symmetric: bool | None) -> int:
        self._check_order(_MOST_COUNTED, "the count has about 2^i binary digits")
        if symmetric not in (None, True, False):
            raise ValueError(f"symmetric must be True, False or None, not {symmetric!r}.")
        if self._i == 0:
            return int(not symmetric)
        bits = self._bits_of_half()
        halves = 1 << bits
        if symmetric:
            return halves
        ordered_pairs = halves << bits
        unequal_pairs = (ordered_pairs - halves) >> 1
        return unequal_pairs + halves if symmetric is None else unequal_pairs

    def __iter__(self) -> Iterator[Ints]:
        self._check_order(_MOST_BUILT, "the tree has 2^i nodes")
        bits = self._bits_of_half()
        codes = itertools.takewhile(lambda code: code.bit_length() <= bits, itertools.count())
        return (_joined(self._i, first, second) for second in codes for first in range(second + 1))

    def sample(self, seed: int) -> Ints:
        """One tree, each as likely as any other."""
        self._check_order(_MOST_BUILT, "the tree has 2^i nodes")
        bits = self._bits_of_half()
        random = Random(seed)
        while True:
            first, second = random.getrandbits(bits), random.getrandbits(bits)
            if first <= second:
                return _joined(self._i, first, second)

    def _bits_of_half(self) -> int:
        return _bits(self._i - 1) if self._i else 0

    def _check_order(self, most: int, reason: str) -> None:
        if self._i > most:
            raise ValueError(
                f"i = {self._i} is too large to hold, since {reason}. Use an i up to {most}."
            )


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
