"""A convex set as its *support*: how far it reaches in each of 32 directions.

The support of a union is the larger reach in each direction. By Cauchy's formula the mean reach is
the perimeter over 2π, here to within 0.4%. Two sets are disjoint if, in some direction, one ends
before the other begins. So all that a search asks of hulls is a few vector instructions. The
empty set reaches minus infinity in every direction.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from squarepants._runtime.lowering import Lowering
from squarepants._runtime.vectors import (
    LLVM_VECTOR,
    VECTOR,
    WIDTH,
    compiled_as,
    less,
    lowered,
    pick,
    repeat,
    square_root,
)

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.typing import Context as TypingContext

DIRECTIONS = WIDTH

Support: TypeAlias = np.ndarray
"""A vector of `DIRECTIONS` floats, which compiled code keeps in registers."""

_SINES = [math.sin(2 * math.pi * d / DIRECTIONS) for d in range(DIRECTIONS // 4 + 1)]
_SINES += _SINES[-2:0:-1]
SINES = tuple(_SINES + [-sine for sine in _SINES])
COSINES = SINES[DIRECTIONS // 4 :] + SINES[: DIRECTIONS // 4]


def _of_point(typing: TypingContext, x: types.Type, y: types.Type) -> Lowering:
    def emit(_: BaseContext, builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
        across = builder.fmul(repeat(builder, x), ir.Constant(LLVM_VECTOR, COSINES))
        up = builder.fmul(repeat(builder, y), ir.Constant(LLVM_VECTOR, SINES))
        return builder.fadd(across, up)

    return lowered(VECTOR(types.float64, types.float64), emit)


@compiled_as(_of_point)
def of_point(x: float, y: float) -> Support:
    """The support of one point."""
    return x * np.array(COSINES) + y * np.array(SINES)


def _curve(typing: TypingContext, support: types.Type) -> Lowering:
    def emit(_: BaseContext, builder: ir.IRBuilder, reach: ir.Value) -> ir.Value:
        rest = builder.fsub(ir.Constant(LLVM_VECTOR, [1.0] * WIDTH), builder.fmul(reach, reach))
        return builder.fdiv(reach, square_root(builder, rest))

    return lowered(VECTOR(VECTOR), emit)


@compiled_as(_curve)
def curve(support: Support) -> Support:
    """Turn reaches tanh h in the Klein disk into sinh h, for which Cauchy's formula holds too."""
    return support / np.sqrt(1 - support * support)


def _union(typing: TypingContext, first: types.Type, second: types.Type) -> Lowering:
    def emit(_: BaseContext, builder: ir.IRBuilder, first: ir.Value, second: ir.Value) -> ir.Value:
        return builder.select(builder.fcmp_ordered(">", first, second), first, second)

    return lowered(VECTOR(VECTOR, VECTOR), emit)


@compiled_as(_union)
def union(first: Support, second: Support) -> Support:
    """The support of the hull of two sets."""
    return np.where(first > second, first, second)


def _perimeter(typing: TypingContext, support: types.Type) -> Lowering:
    def emit(_: BaseContext, builder: ir.IRBuilder, total: ir.Value) -> ir.Value:
        while (half := total.type.count // 2) > 0:
            low = list(range(half))
            high = list(range(half, 2 * half))
            total = builder.fadd(pick(builder, total, low), pick(builder, total, high))
        total = builder.extract_element(total, ir.IntType(32)(0))
        return builder.fmul(total, total.type(2 * math.pi / DIRECTIONS))

    return lowered(types.float64(VECTOR), emit)


@compiled_as(_perimeter)
def perimeter(support: Support) -> float:
    """Cauchy's formula, summed in a fixed order so that every machine agrees."""
    while (half := len(support) // 2) > 0:
        support = support[:half] + support[half:]
    return support[0] * (2 * math.pi / DIRECTIONS)


def _apart(
    typing: TypingContext, first: types.Type, second: types.Type, gaps: types.Type
) -> Lowering:
    def emit(
        _: BaseContext, builder: ir.IRBuilder, first: ir.Value, second: ir.Value, gaps: ir.Value
    ) -> ir.Value:
        opposite = [(d + DIRECTIONS // 2) % DIRECTIONS for d in range(DIRECTIONS)]
        overlap = builder.fadd(builder.fadd(first, pick(builder, second, opposite)), gaps)
        clear = less(builder, overlap, ir.Constant(LLVM_VECTOR, None))
        return builder.icmp_unsigned("!=", clear, clear.type(0))

    return lowered(types.boolean(VECTOR, VECTOR, VECTOR), emit)


@compiled_as(_apart)
def apart(first: Support, second: Support, gaps: Support) -> bool:
    """Whether, in some direction, the sets are further apart than `gaps` asks for there."""
    return bool((first + np.roll(second, DIRECTIONS // 2) + gaps < 0).any())
