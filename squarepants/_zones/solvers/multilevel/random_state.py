"""Random numbers for kernels. Each search has its own, so that threads change nothing."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from squarepants._runtime.jit import inlined

Dice: TypeAlias = NDArray[np.uint64]

# Knuth's linear congruential generator, of which only the high bits are used.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_LOW_BITS = np.uint64(33)
_RANGE = 31


def new_dice(*seeds: int) -> Dice:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


def generator(dice: Dice) -> np.random.Generator:
    """For Python, which cannot call what is below."""
    random = np.random.default_rng(int(dice[0]))
    dice[0] = random.integers(1 << 63, dtype=np.uint64)
    return random


@inlined
def below(dice: Dice, count: int) -> int:
    """An integer from 0 up to `count`."""
    dice[0] = dice[0] * _MULTIPLIER + _INCREMENT
    return np.int64(dice[0] >> _LOW_BITS) * count >> _RANGE  # type: ignore[return-value]


@inlined
def fraction(dice: Dice) -> float:
    """A number between 0 and 1, and neither."""
    return (below(dice, 1 << _RANGE) + 0.5) / (1 << _RANGE)
