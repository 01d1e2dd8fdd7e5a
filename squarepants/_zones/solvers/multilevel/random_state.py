"""Random numbers for kernels. Each search has its own state, so that threads change nothing."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from squarepants._runtime.jit import inlined

RandomState: TypeAlias = NDArray[np.uint64]

# Knuth's linear congruential generator, of which only the high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_LOW_BITS = np.uint64(33)
_HIGH_BITS = 31


def new_random_state(*seeds: int) -> RandomState:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


def numpy_generator(rng: RandomState) -> np.random.Generator:
    """For Python, which cannot call the routines below."""
    generator = np.random.default_rng(int(rng[0]))
    rng[0] = generator.integers(1 << 63, dtype=np.uint64)
    return generator


@inlined
def random_below(rng: RandomState, count: int) -> int:
    """An integer from 0 up to `count`."""
    rng[0] = rng[0] * _MULTIPLIER + _INCREMENT
    high_bits = np.int64(rng[0] >> _LOW_BITS)
    return (high_bits * count) >> _HIGH_BITS  # type: ignore[return-value]


@inlined
def random_fraction(rng: RandomState) -> float:
    """A number between 0 and 1, and neither."""
    return (random_below(rng, 1 << _HIGH_BITS) + 0.5) / (1 << _HIGH_BITS)
