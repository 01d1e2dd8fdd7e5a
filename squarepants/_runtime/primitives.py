"""`min`, `max`, `int` and `range` as a few instructions each.

Numba compiles the first three as functions of their own, once for each kind of argument, and
spends eighty instructions on every loop. Here `range` may stand only at the head of a loop.
"""

from __future__ import annotations

import builtins
import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir import Assign, Global
from numba.extending import intrinsic, lower_builtin, models, register_model

from squarepants._runtime.lowering import Lowering

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.compiler import StateDict
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Context as TypingContext
    from numba.core.typing import Signature


def _extreme(
    typing: TypingContext, kinds: Sequence[types.Type], beats: Callable[[float, float], bool]
) -> Lowering:
    kind = typing.unify_types(*map(types.unliteral, kinds))

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        best, *others = _as(context, builder, signature, args, kind)
        for other in others:
            better = context.generic_compare(builder, beats, (kind, kind), (other, best))
            best = builder.select(better, other, best)
        return best

    return kind(types.StarArgTuple(kinds)), emit


def _as(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    args: Sequence[ir.Value],
    kind: types.Type,
) -> list[ir.Value]:
    """The values of ``*args``, all of one kind."""
    given = zip(cgutils.unpack_tuple(builder, args[0]), signature.args[0], strict=True)
    return [context.cast(builder, value, own, kind) for value, own in given]


def _min(typing: TypingContext, *kinds: types.Type) -> Lowering:
    return _extreme(typing, kinds, operator.lt)


def _max(typing: TypingContext, *kinds: types.Type) -> Lowering:
    return _extreme(typing, kinds, operator.gt)


def _int(typing: TypingContext, kind: types.Type) -> Lowering:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return context.cast(builder, args[0], kind, types.int64)

    return types.int64(kind), emit


class _Steps(types.SimpleIteratorType):
    """A range that is its own iterator: the address of the next value, the stop and the step."""


_STEPS = _Steps("steps", types.int64)


@register_model(_Steps)
class _StepsModel(models.StructModel):
    def __init__(self, manager: DataModelManager, kind: _Steps) -> None:
        fields = [
            ("next", types.CPointer(types.int64)),
            ("stop", types.int64),
            ("step", types.int64),
        ]
        super().__init__(manager, kind, fields)


def _range(typing: TypingContext, *kinds: types.Type) -> Lowering | None:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        given = _as(context, builder, signature, args, types.int64)
        zero, one = given[0].type(0), given[0].type(1)
        start, stop, step = [zero, *given, one] if len(given) == 1 else [*given, one][:3]
        counter = cgutils.alloca_once_value(builder, start)
        return cgutils.make_anonymous_struct(builder, [counter, stop, step])

    whole = all(isinstance(kind, types.Integer | types.Boolean) for kind in kinds)
    return (_STEPS(types.StarArgTuple(kinds)), emit) if whole else None


_NOTHING = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
"""Keeps LLVM from making several versions of a loop, which costs more time than it ever saves."""


@lower_builtin("iternext", _Steps)
def _advance(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    counter, stop, step = cgutils.unpack_tuple(builder, args[0], 3)
    builder.call(_NOTHING, [], attrs=("readnone", "convergent"))
    value = builder.load(counter)
    builder.store(builder.add(value, step, flags=["nsw"]), counter)
    rising = builder.icmp_signed(">", step, step.type(0))
    short, past = (builder.icmp_signed(sign, value, stop) for sign in "<>")
    return cgutils.make_anonymous_struct(builder, [value, builder.select(rising, short, past)])


_SUBSTITUTES = {
    "min": intrinsic(_min),
    "max": intrinsic(_max),
    "int": intrinsic(_int),
    "range": intrinsic(_range),
}


@register_pass(mutates_CFG=False, analysis_only=False)
class Substitution(FunctionPass):
    """Put these in place of Python's own, and its routine in place of a lean kernel."""

    def __init__(self) -> None:
        super().__init__()

    @classmethod
    def name(cls) -> str:
        return "squarepants_substitution"

    def run_pass(self, state: StateDict) -> bool:
        lines = (line for b in state.func_ir.blocks.values() for line in b.find_insts(Assign))
        for used in (line.value for line in lines if isinstance(line.value, Global)):
            if used.name in _SUBSTITUTES and used.value is getattr(builtins, used.name):
                # Numba insists that the old name stands for the old function.
                used.name, used.value = f"our_{used.name}", _SUBSTITUTES[used.name]
            used.value = getattr(used.value, "as_routine", used.value)
        return True


OPERATIONS = (_min, _max, _int, _range, _StepsModel, _advance)
"""What Numba finds by registration, for `fingerprint` to follow."""
