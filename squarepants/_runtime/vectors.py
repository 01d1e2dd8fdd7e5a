"""Vectors of floats for compiled code, spelled out for LLVM because Numba does not find them.

Each operation has a *twin* in plain NumPy, which says what it does and gives the same bits. The
twin runs in its place when compiling is turned off.

Only `_address` uses a private name of Numba's. So an operation on arrays has a *plain* form too,
which hands it each array paired with the address of its data.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, ParamSpec, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from squarepants._runtime import plain
from squarepants._runtime.gate import JIT_DISABLED, SHORTCUTS
from squarepants._runtime.lowering import Lowering

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Context as TypingContext
    from numba.core.typing import Signature

WIDTH = 32

Vectors: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

Definition: TypeAlias = Callable[..., Lowering | None]
"""From the types of the arguments to the instructions, or to None if it refuses them."""

LLVM_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, LLVM_VECTOR)


VECTOR = _VectorType("Vector")


TWINS: list[tuple[Callable, Callable]] = []
"""Each compiled operation, with its twin."""


def _intrinsic(definition: Definition) -> Callable:
    operation = intrinsic(definition)
    operation.py_func = definition  # as on a kernel, for `fingerprint` to follow
    return operation


def compiled_as(
    definition: Definition, plainly: Callable | None = None
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Replace a NumPy function, in compiled code, by the intrinsic with this definition."""

    def replace(twin: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        if JIT_DISABLED:
            return twin
        if plainly and not SHORTCUTS:
            operation = plain.helper(plainly, inline=True)
        else:
            operation = _intrinsic(definition)
            vars(operation)["plain_source"] = plainly
        TWINS.append((operation, twin))
        return operation

    return replace


def aligned_table(rows: int) -> Vectors:
    """A table of vectors whose rows start on cache lines."""
    memory = np.empty(rows * WIDTH + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


def pick(builder: ir.IRBuilder, vector: ir.Value, places: list[int]) -> ir.Value:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), places)
    return builder.shuffle_vector(vector, vector, mask)


def repeat(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    first = builder.insert_element(ir.Constant(LLVM_VECTOR, None), value, ir.IntType(32)(0))
    return pick(builder, first, [0] * WIDTH)


def less(builder: ir.IRBuilder, first: ir.Value, second: ir.Value) -> ir.Value:
    """An integer with a bit set wherever the first vector is less than the second."""
    bits = builder.bitcast(builder.fcmp_ordered("<", first, second), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


def square_root(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    kind = ir.FunctionType(LLVM_VECTOR, [LLVM_VECTOR])
    root = builder.module.declare_intrinsic(f"llvm.sqrt.v{WIDTH}f64", fnty=kind)
    return builder.call(root, [vector])


def lowered(signature: Signature, emit: Callable[..., ir.Value | None]) -> Lowering:
    return signature, lambda context, builder, _, args: emit(context, builder, *args)


def _is_contiguous(kind: types.Type, dtype: types.Type, ndim: int) -> bool:
    """Whether this is such an array, ordinary or bare, alone or paired with its address."""
    array = kind[0] if isinstance(kind, types.Tuple) else kind
    if isinstance(array, types.Array) and not array.mutable:
        return False
    return getattr(array, "layout", None) == "C" and (array.dtype, array.ndim) == (dtype, ndim)


def _address(
    context: BaseContext,
    builder: ir.IRBuilder,
    kind: types.Type,
    array: ir.Value,
    row: ir.Value,
    element: ir.Type,
) -> ir.Value:
    """A pointer to the vector in a row of an array."""
    if isinstance(kind, types.Tuple):
        data = builder.inttoptr(builder.extract_value(array, 1), element.as_pointer())
    else:
        data = context.data_model_manager[kind].get(builder, array, "data")
    start = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(start, ir.VectorType(element, WIDTH).as_pointer())


def _load(typing: TypingContext, kind: types.Type, row: types.Type) -> Lowering | None:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, table: ir.Value, row: ir.Value
    ) -> ir.Value:
        return builder.load(_address(context, builder, kind, table, row, ir.DoubleType()), align=8)

    return (
        lowered(VECTOR(kind, types.int64), emit) if _is_contiguous(kind, types.float64, 2) else None
    )


_load_at = _intrinsic(_load)


def _load_plainly(table: Vectors, row: int) -> Vectors:
    return _load_at((table, table.ctypes.data), row)


@compiled_as(_load, _load_plainly)
def load(table: Vectors, row: int) -> Vectors:
    """The vector in a row of a table."""
    return table[row].copy()


def _save(
    typing: TypingContext, kind: types.Type, row: types.Type, vector: types.Type
) -> Lowering | None:
    def emit(
        context: BaseContext,
        builder: ir.IRBuilder,
        table: ir.Value,
        row: ir.Value,
        vector: ir.Value,
    ) -> None:
        builder.store(
            vector, _address(context, builder, kind, table, row, ir.DoubleType()), align=8
        )

    signature = types.none(kind, types.int64, VECTOR)
    return lowered(signature, emit) if _is_contiguous(kind, types.float64, 2) else None


_save_at = _intrinsic(_save)


def _save_plainly(table: Vectors, row: int, vector: Vectors) -> None:
    _save_at((table, table.ctypes.data), row, vector)


@compiled_as(_save, _save_plainly)
def save(table: Vectors, row: int, vector: Vectors) -> None:
    """Write a vector to a row of a table."""
    table[row] = vector


def _constant(typing: TypingContext, value: types.Type) -> Lowering | None:
    return lowered(VECTOR(types.float64), lambda _, builder, value: repeat(builder, value))


@compiled_as(_constant)
def constant(value: float) -> Vectors:
    """The same value in every place."""
    return np.full(WIDTH, value, np.float64)


def _within(
    typing: TypingContext,
    kind: types.Type,
    ys: types.Type,
    batch: types.Type,
    x: types.Type,
    y: types.Type,
    radius: types.Type,
) -> Lowering | None:
    def emit(
        context: BaseContext,
        builder: ir.IRBuilder,
        xs: ir.Value,
        ys: ir.Value,
        batch: ir.Value,
        *circle: ir.Value,
    ) -> ir.Value:
        xs = builder.load(_address(context, builder, kind, xs, batch, ir.FloatType()), align=4)
        ys = builder.load(_address(context, builder, kind, ys, batch, ir.FloatType()), align=4)
        x, y, radius = (builder.fptrunc(repeat(builder, value), xs.type) for value in circle)
        dx, dy = builder.fsub(xs, x), builder.fsub(ys, y)
        squares = builder.fadd(builder.fmul(dx, dx), builder.fmul(dy, dy))
        return less(builder, squares, builder.fmul(radius, radius))

    signature = types.int64(kind, kind, types.int64, *[types.float64] * 3)
    return lowered(signature, emit) if _is_contiguous(kind, types.float32, 1) else None


_within_at = _intrinsic(_within)


def _within_plainly(xs: Singles, ys: Singles, batch: int, x: float, y: float, radius: float) -> int:
    return _within_at((xs, xs.ctypes.data), (ys, ys.ctypes.data), batch, x, y, radius)


@compiled_as(_within, _within_plainly)
def within(xs: Singles, ys: Singles, batch: int, x: float, y: float, radius: float) -> int:
    """A bit for each of the `WIDTH` points of a batch, set if it is within `radius` of (x, y)."""
    dx = xs.reshape(-1, WIDTH)[batch] - np.float32(x)
    dy = ys.reshape(-1, WIDTH)[batch] - np.float32(y)
    near = dx * dx + dy * dy < np.square(np.float32(radius))
    return sum(1 << i for i in np.flatnonzero(near).tolist())


def _lowest_bit(typing: TypingContext, bits: types.Type) -> Lowering | None:
    def emit(_: BaseContext, builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
        return builder.cttz(bits, ir.IntType(1)(0))

    return lowered(types.int64(types.int64), emit)


@compiled_as(_lowest_bit)
def lowest_bit(bits: int) -> int:
    """The position of the lowest bit that is set."""
    return int(bits & -bits).bit_length() - 1 if bits else 64
