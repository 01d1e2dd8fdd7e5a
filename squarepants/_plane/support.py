"""A convex set as its *support*: how far it reaches in each of 32 directions.

The support of a union is the larger reach in each direction. By Cauchy's formula the mean reach is
the perimeter over 2π, here to within 0.4%. Two sets are disjoint if, in some direction, one ends
before the other begins. So all that a search asks of hulls is a few vector instructions, which
this file spells out for LLVM because Numba does not find them by itself.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

DIRECTIONS = 32

Support: TypeAlias = Any
"""A vector of `DIRECTIONS` floats, which exists only inside compiled code."""

_SINES = [math.sin(2 * math.pi * d / DIRECTIONS) for d in range(DIRECTIONS // 4 + 1)]
_SINES += _SINES[-2:0:-1]
SINES = tuple(_SINES + [-sine for sine in _SINES])
COSINES = SINES[DIRECTIONS // 4 :] + SINES[: DIRECTIONS // 4]

_VECTOR = ir.VectorType(ir.DoubleType(), DIRECTIONS)


class _SupportType(types.Type):
    pass


@register_model(_SupportType)
class _SupportModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_support = _SupportType("Support")
_table = types.float64[:, ::1]


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, mask)


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, ir.IntType(32)(0))
    return _pick(builder, first, [0] * DIRECTIONS)


def _address(context: Any, builder: Any, table: Any, row: Any) -> Any:
    data = context.make_array(_table)(context, builder, table).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(row, row.type(DIRECTIONS))]), _VECTOR.as_pointer()
    )


def _lowered(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    return signature, lambda context, builder, _, args: emit(context, builder, *args)


@intrinsic
def load(typing: Any, table: Any, row: Any) -> Any:
    """The support in a row of a table."""

    def emit(context: Any, builder: Any, table: Any, row: Any) -> Any:
        return builder.load(_address(context, builder, table, row), align=8)

    return _lowered(_support(_table, types.int64), emit)


@intrinsic
def save(typing: Any, table: Any, row: Any, support: Any) -> Any:
    """Write a support to a row of a table."""

    def emit(context: Any, builder: Any, table: Any, row: Any, support: Any) -> Any:
        builder.store(support, _address(context, builder, table, row), align=8)
        return context.get_dummy_value()

    return _lowered(types.none(_table, types.int64, _support), emit)


@intrinsic
def constant(typing: Any, reach: Any) -> Any:
    """The same reach in every direction. Minus infinity is the empty set."""
    return _lowered(_support(types.float64), lambda _, builder, reach: _repeat(builder, reach))


@intrinsic
def of_point(typing: Any, x: Any, y: Any) -> Any:
    """The support of one point."""

    def emit(_: Any, builder: Any, x: Any, y: Any) -> Any:
        across = builder.fmul(_repeat(builder, x), ir.Constant(_VECTOR, COSINES))
        return builder.fadd(across, builder.fmul(_repeat(builder, y), ir.Constant(_VECTOR, SINES)))

    return _lowered(_support(types.float64, types.float64), emit)


@intrinsic
def curve(typing: Any, support: Any) -> Any:
    """Turn reaches tanh h in the Klein disk into sinh h, for which Cauchy's formula holds too."""

    def emit(_: Any, builder: Any, reach: Any) -> Any:
        root = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.sqrt.v{DIRECTIONS}f64"
        )
        rest = builder.fsub(ir.Constant(_VECTOR, [1.0] * DIRECTIONS), builder.fmul(reach, reach))
        return builder.fdiv(reach, builder.call(root, [rest]))

    return _lowered(_support(_support), emit)


@intrinsic
def union(typing: Any, first: Any, second: Any) -> Any:
    """The support of the hull of two sets."""

    def emit(_: Any, builder: Any, first: Any, second: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", first, second), first, second)

    return _lowered(_support(_support, _support), emit)


@intrinsic
def perimeter(typing: Any, support: Any) -> Any:
    """Cauchy's formula, summed in a fixed order so that every machine agrees."""

    def emit(_: Any, builder: Any, total: Any) -> Any:
        while (half := total.type.count // 2) > 0:
            low, high = list(range(half)), list(range(half, 2 * half))
            total = builder.fadd(_pick(builder, total, low), _pick(builder, total, high))
        total = builder.extract_element(total, ir.IntType(32)(0))
        return builder.fmul(total, total.type(2 * math.pi / DIRECTIONS))

    return _lowered(types.float64(_support), emit)


@intrinsic
def apart(typing: Any, first: Any, second: Any, gaps: Any) -> Any:
    """Whether, in some direction, the sets are further apart than `gaps` asks for there."""

    def emit(_: Any, builder: Any, first: Any, second: Any, gaps: Any) -> Any:
        opposite = [(d + DIRECTIONS // 2) % DIRECTIONS for d in range(DIRECTIONS)]
        overlap = builder.fadd(builder.fadd(first, _pick(builder, second, opposite)), gaps)
        clear = builder.fcmp_ordered("<", overlap, ir.Constant(_VECTOR, None))
        bits = builder.bitcast(clear, ir.IntType(DIRECTIONS))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return _lowered(types.boolean(_support, _support, _support), emit)
