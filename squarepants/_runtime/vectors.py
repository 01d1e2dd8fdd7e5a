"""Vectors of floats for compiled code, spelled out for LLVM because Numba does not find them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

WIDTH = 32

LLVM_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, LLVM_VECTOR)


VECTOR = _VectorType("Vector")
_TABLE, _LIST = types.float64[:, ::1], types.float64[::1]


def aligned_table(rows: int) -> NDArray[np.float64]:
    """A table of vectors whose rows start on cache lines."""
    memory = np.empty(rows * WIDTH + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


def pick(builder: Any, vector: Any, places: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), places)
    return builder.shuffle_vector(vector, vector, mask)


def repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(LLVM_VECTOR, None), value, ir.IntType(32)(0))
    return pick(builder, first, [0] * WIDTH)


def less(builder: Any, first: Any, second: Any) -> Any:
    """An integer with a bit set wherever the first vector is less than the second."""
    bits = builder.bitcast(builder.fcmp_ordered("<", first, second), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


def lowered(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    return signature, lambda context, builder, _, args: emit(context, builder, *args)


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    start = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(start, LLVM_VECTOR.as_pointer())


@intrinsic
def load(typing: Any, table: Any, row: Any) -> Any:
    """The vector in a row of a table."""

    def emit(context: Any, builder: Any, table: Any, row: Any) -> Any:
        return builder.load(_address(context, builder, _TABLE, table, row), align=8)

    return lowered(VECTOR(_TABLE, types.int64), emit)


@intrinsic
def save(typing: Any, table: Any, row: Any, vector: Any) -> Any:
    """Write a vector to a row of a table."""

    def emit(context: Any, builder: Any, table: Any, row: Any, vector: Any) -> Any:
        builder.store(vector, _address(context, builder, _TABLE, table, row), align=8)
        return context.get_dummy_value()

    return lowered(types.none(_TABLE, types.int64, VECTOR), emit)


@intrinsic
def constant(typing: Any, value: Any) -> Any:
    """The same value in every place."""
    return lowered(VECTOR(types.float64), lambda _, builder, value: repeat(builder, value))


@intrinsic
def within(typing: Any, xs: Any, ys: Any, batch: Any, x: Any, y: Any, radius: Any) -> Any:
    """A bit for each of the `WIDTH` points of a batch, set if it is within `radius` of (x, y)."""

    def emit(context: Any, builder: Any, xs: Any, ys: Any, batch: Any, *circle: Any) -> Any:
        x, y, radius = (repeat(builder, value) for value in circle)
        dx = builder.fsub(builder.load(_address(context, builder, _LIST, xs, batch), align=8), x)
        dy = builder.fsub(builder.load(_address(context, builder, _LIST, ys, batch), align=8), y)
        squares = builder.fadd(builder.fmul(dx, dx), builder.fmul(dy, dy))
        return less(builder, squares, builder.fmul(radius, radius))

    return lowered(types.int64(_LIST, _LIST, types.int64, *[types.float64] * 3), emit)


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(_: Any, builder: Any, bits: Any) -> Any:
        return builder.cttz(bits, ir.IntType(1)(0))

    return lowered(types.int64(types.int64), emit)
