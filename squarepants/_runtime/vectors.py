"""Vectors of floats for compiled code, spelled out for LLVM because Numba does not find them.

Each operation has a *twin* in plain NumPy, which says what it does and gives the same bits. The
twin runs in its place when compiling is turned off.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from squarepants._runtime.bare import Bare, stripped

WIDTH = 32

Vectors: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]

Twin = TypeVar("Twin", bound=Callable[..., Any])

LLVM_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, LLVM_VECTOR)


VECTOR = _VectorType("Vector")
_TABLE, _LIST = Bare(types.float64, 2), Bare(types.float32, 1)


TWINS: list[tuple[Any, Callable[..., Any]]] = []
"""Each compiled operation, with its twin."""


def compiled_as(definition: Callable[..., Any]) -> Callable[[Twin], Twin]:
    """Replace a NumPy function, in compiled code, by the intrinsic with this definition."""

    def replace(twin: Twin) -> Twin:
        if numba.config.DISABLE_JIT:
            return twin
        operation = intrinsic(definition)
        operation.py_func = definition  # as on a kernel, for `fingerprint` to follow
        TWINS.append((operation, twin))
        return operation

    return replace


def aligned_table(rows: int) -> Vectors:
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
    data = context.data_model_manager[kind].get(builder, array, "data")
    start = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(
        start, ir.VectorType(context.get_data_type(kind.dtype), WIDTH).as_pointer()
    )


def _load(typing: Any, kind: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, row: Any) -> Any:
        return builder.load(_address(context, builder, kind, table, row), align=8)

    return lowered(VECTOR(kind, types.int64), emit) if stripped(kind) == _TABLE else None


@compiled_as(_load)
def load(table: Vectors, row: int) -> Vectors:
    """The vector in a row of a table."""
    return table[row].copy()


def _save(typing: Any, kind: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, row: Any, vector: Any) -> Any:
        builder.store(vector, _address(context, builder, kind, table, row), align=8)
        return context.get_dummy_value()

    signature = types.none(kind, types.int64, VECTOR)
    return lowered(signature, emit) if stripped(kind) == _TABLE else None


@compiled_as(_save)
def save(table: Vectors, row: int, vector: Vectors) -> None:
    """Write a vector to a row of a table."""
    table[row] = vector


def _constant(typing: Any, value: Any) -> Any:
    return lowered(VECTOR(types.float64), lambda _, builder, value: repeat(builder, value))


@compiled_as(_constant)
def constant(value: float) -> Vectors:
    """The same value in every place."""
    return np.full(WIDTH, value, np.float64)


def _within(typing: Any, kind: Any, ys: Any, batch: Any, x: Any, y: Any, radius: Any) -> Any:
    def emit(context: Any, builder: Any, xs: Any, ys: Any, batch: Any, *circle: Any) -> Any:
        xs, ys = (
            builder.load(_address(context, builder, kind, v, batch), align=4) for v in (xs, ys)
        )
        x, y, radius = (builder.fptrunc(repeat(builder, value), xs.type) for value in circle)
        dx, dy = builder.fsub(xs, x), builder.fsub(ys, y)
        squares = builder.fadd(builder.fmul(dx, dx), builder.fmul(dy, dy))
        return less(builder, squares, builder.fmul(radius, radius))

    signature = types.int64(kind, kind, types.int64, *[types.float64] * 3)
    return lowered(signature, emit) if stripped(kind) == _LIST else None


@compiled_as(_within)
def within(xs: Singles, ys: Singles, batch: int, x: float, y: float, radius: float) -> int:
    """A bit for each of the `WIDTH` points of a batch, set if it is within `radius` of (x, y)."""
    dx = xs.reshape(-1, WIDTH)[batch] - np.float32(x)
    dy = ys.reshape(-1, WIDTH)[batch] - np.float32(y)
    near = dx * dx + dy * dy < np.square(np.float32(radius))
    return sum(1 << i for i in np.flatnonzero(near).tolist())


def _lowest_bit(typing: Any, bits: Any) -> Any:
    def emit(_: Any, builder: Any, bits: Any) -> Any:
        return builder.cttz(bits, ir.IntType(1)(0))

    return lowered(types.int64(types.int64), emit)


@compiled_as(_lowest_bit)
def lowest_bit(bits: int) -> int:
    """The position of the lowest bit that is set."""
    return int(bits & -bits).bit_length() - 1 if bits else 64
