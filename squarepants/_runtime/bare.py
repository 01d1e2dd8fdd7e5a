"""*Bare* arrays: a pointer and a shape, which is all that a lean kernel needs of an array.

Numba passes an array as seven or more values, and tests every index for a minus sign. That is most
of the code that it has to compile, and some of what runs. A bare array has `len`, `shape` and
indexing, in which the last index may be a slice with no step. No index may be negative, and no
slice may start after its end: NumPy gives those a meaning, which here would be another. With
NUMBA_BOUNDSCHECK=1 both raise an IndexError.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
    unbox,
)

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.pythonapi import _UnboxContext as UnboxContext
    from numba.core.typing import Context as TypingContext
    from numba.core.typing import Signature


class Bare(types.Type):
    layout = "C"

    def __init__(self, dtype: types.Type, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"bare({dtype}, {ndim}d)")


def stripped(kind: types.Type) -> types.Type:
    """The same type of argument, with its C-contiguous, writable arrays bare."""
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([stripped(part) for part in kind], kind.instance_class)
    if isinstance(kind, types.Array) and kind.layout == "C" and kind.mutable:
        return Bare(kind.dtype, kind.ndim)
    return kind


@register_model(Bare)
class _BareModel(models.StructModel):
    def __init__(self, manager: DataModelManager, kind: Bare) -> None:
        shape = types.UniTuple(types.intp, kind.ndim)
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("shape", shape)])

    # Passed whole, which spares every call the code to take it apart and put it together.
    get_argument_type = models.StructModel.get_value_type
    as_argument = from_argument = models.PrimitiveModel.as_argument


make_attribute_wrapper(Bare, "shape", "shape")


def _make(
    context: BaseContext, builder: ir.IRBuilder, kind: Bare, data: ir.Value, shape: ir.Value
) -> ir.Value:
    return cgutils.make_anonymous_struct(builder, [data, shape], context.get_value_type(kind))


@unbox(Bare)
def _unbox(kind: Bare, given: ir.Value, call: UnboxContext) -> NativeValue:
    """Read what NumPy's `PyArray_DATA` and `PyArray_DIMS` do. Numba has checked the type."""
    builder, (data, shape) = call.builder, call.context.get_value_type(kind)
    header = ir.ArrayType(ir.IntType(8), object.__basicsize__)
    fields = ir.LiteralStructType([header, data, ir.IntType(32), shape.as_pointer()])
    array = builder.bitcast(given, fields.as_pointer())
    data, dims = (builder.load(cgutils.gep_inbounds(builder, array, 0, field)) for field in (1, 3))
    return NativeValue(_make(call.context, builder, kind, data, builder.load(dims)))


def _indexed(array: types.Type, index: types.Type) -> types.Type | None:
    """The type of ``array[index]``, or None if a bare array has no such thing."""
    if not isinstance(array, Bare):
        return None
    parts = list(index) if isinstance(index, types.BaseTuple) else [index]
    if not 0 < len(parts) <= array.ndim:
        return None
    sliced = isinstance(parts[-1], types.SliceType) and not parts[-1].has_step
    whole = parts[: len(parts) - sliced]
    if not all(isinstance(part, types.Integer) for part in whole):
        return None
    return Bare(array.dtype, array.ndim - len(whole)) if len(whole) < array.ndim else array.dtype


def _locate(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    array: ir.Value,
    index: ir.Value,
) -> tuple[ir.Value, list[ir.Value]]:
    """The address of ``array[index]``, and its shape."""
    parts = [(signature.args[1], index)]
    if isinstance(signature.args[1], types.BaseTuple):
        parts = list(zip(signature.args[1], cgutils.unpack_tuple(builder, index), strict=True))
    offset, shape = None, []
    for axis, size in enumerate(cgutils.unpack_tuple(builder, builder.extract_value(array, 1))):
        if axis >= len(parts):
            start = size.type(0)
            shape.append(size)
        elif isinstance(parts[axis][0], types.SliceType):
            start, stop, _ = cgutils.unpack_tuple(builder, parts[axis][1], 3)
            stop = builder.select(builder.icmp_signed("<", stop, size), stop, size)
            if context.enable_boundscheck:
                # Only if 0 <= start <= stop does the slice mean what it does in NumPy.
                cgutils.do_boundscheck(
                    context, builder, start, builder.add(stop, stop.type(1)), axis
                )
            shape.append(builder.sub(stop, start))
        else:
            start = context.cast(builder, parts[axis][1], parts[axis][0], types.intp)
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, start, size, axis)
        offset = start if offset is None else builder.add(builder.mul(offset, size), start)
    return builder.gep(builder.extract_value(array, 0), [offset], inbounds=True), shape


@type_callable(operator.getitem)
def _type_get(_: TypingContext) -> Callable[..., types.Type | None]:
    return _indexed


@lower_builtin(operator.getitem, Bare, types.Any)
def _get(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    address, shape = _locate(context, builder, signature, *args)
    if not shape:
        return context.unpack_value(builder, signature.return_type, address)
    shape = cgutils.pack_array(builder, shape)
    return _make(context, builder, signature.return_type, address, shape)


@type_callable(operator.setitem)
def _type_set(_: TypingContext) -> Callable[..., types.Type | None]:
    def typer(array: types.Type, index: types.Type, value: types.Type) -> types.Type | None:
        return (
            types.none if isinstance(_indexed(array, index), types.Number | types.Boolean) else None
        )

    return typer


@lower_builtin(operator.setitem, Bare, types.Any, types.Any)
def _set(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    dtype, address = signature.args[0].dtype, _locate(context, builder, signature, *args[:2])[0]
    context.pack_value(
        builder, dtype, context.cast(builder, args[2], signature.args[2], dtype), address
    )
    return context.get_dummy_value()


@type_callable(len)
def _type_len(_: TypingContext) -> Callable[..., types.Type | None]:
    return lambda array: types.intp if isinstance(array, Bare) else None


@lower_builtin(len, Bare)
def _len(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    return builder.extract_value(args[0], [1, 0])


OPERATIONS = (_BareModel, _unbox, _type_get, _get, _type_set, _set, _type_len, _len)
"""What Numba finds by registration, for `fingerprint` to follow."""
