"""Shortcuts through Numba that start a process sooner, and make routines cheap to call.

They lean on its internals, so only `gate` imports them.
"""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import TYPE_CHECKING, TypeVar

import llvmlite.binding as llvm
import numba
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral
from numba.core.untyped_passes import IRProcessing

from squarepants._runtime import bare, primitives

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.codegen import CodeLibrary
    from numba.core.compiler import CompileResult
    from numba.core.compiler_machinery import PassManager
    from numba.core.dispatcher import Dispatcher

Result = TypeVar("Result")


def check_numba() -> None:
    """Raise if Numba lacks something that the imports above do not show. Nothing is compiled."""
    for option in ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"):
        getattr(CPUTargetOptions, option)
    if not callable(entry_point(lambda: None, lean=True).compile):
        raise TypeError("There is no way to fall back if a shortcut fails.")


def entry_point(function: Callable[..., Result], lean: bool) -> Dispatcher:
    if not lean:
        return _dispatcher(function, Compiler, _nrt=True)
    compiled = _dispatcher(function, _LeanCompiler, _nrt=False)
    # For callers whose arrays are bare already.
    vars(compiled)["as_routine"] = helper(function, inline=False)
    return compiled


def helper(function: Callable[..., Result], inline: bool) -> Dispatcher:
    options = {"forceinline": True} if inline else {}
    return _dispatcher(function, _LinkOnlyCompiler, _nrt=False, no_cpython_wrapper=True, **options)


def _dispatcher(
    function: Callable[..., Result], compiler: type[Compiler], **options: bool
) -> Dispatcher:
    """The option `_nrt` turns reference counting on or off."""
    compiled = numba.njit(
        function,
        nogil=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
        pipeline_class=compiler,
        **options,
    )
    # Numba would compile a callee once more for each constant that is passed to it.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return compiled


def prepare_to_load(context: BaseContext) -> None:
    """Get ready to run a kernel, without importing all that Numba would need to compile one."""
    rtsys.initialize(context)


_NEEDLESS = (
    "DeadBranchPrune",
    "DumpParforDiagnostics",
    "FindLiterallyCalls",
    "IRLegalization",
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "PreLowerStripPhis",
    "ReconstructSSA",
    "RewriteDynamicRaises",
    "RewriteSemanticConstants",
    "WithLifting",
)


class _BriefCompiler(Compiler):
    """Skip the passes for closures, array expressions and other things that plain loops lack.

    So a variable keeps one type. A pass that Numba has renamed is simply not skipped.
    """

    def define_pipelines(self) -> list[PassManager]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _NEEDLESS]
        pipeline.add_pass_after(primitives.Substitution, IRProcessing)
        pipeline.finalize()
        return [pipeline]


class _LeanCompiler(_BriefCompiler):
    """Compile a kernel for bare arrays, and offer it to Python as one for ordinary arrays."""

    def compile_extra(self, function: FunctionType) -> CompileResult:
        given, self.state.args = self.state.args, tuple(map(bare.stripped, self.state.args))
        result = super().compile_extra(function)
        return result._replace(signature=result.signature.return_type(*given))


class _LinkOnlyCompiler(_BriefCompiler):
    """Compile a routine only as far as linking needs.

    Numba optimises each function and emits its machine code, and then does both again inside every
    caller. Python never calls a routine, so only the copies inside kernels ever run.
    """

    def compile_extra(self, function: FunctionType) -> CompileResult:
        library = self.state.library = self.state.targetctx.codegen().create_library("routine")
        library._optimize_final_module = lambda: _set_code_aside(library)
        return super().compile_extra(function)


def _set_code_aside(library: CodeLibrary) -> None:
    """Keep the code for linking, and leave only the variables that Numba writes to be emitted."""
    library._finalized = True
    code = library._get_module_for_linking()
    library._finalized = False
    names = [variable.name for variable in code.global_variables if "NumbaEnv" in variable.name]
    stub = llvm.parse_assembly("\n".join(f'@"{name}" = common global i8* null' for name in names))
    stub.triple, stub.data_layout = code.triple, code.data_layout
    library._final_module = stub


TOOLS = (entry_point, bare.OPERATIONS, primitives.OPERATIONS)
"""All that decides the machine code of a kernel, apart from its own source."""
