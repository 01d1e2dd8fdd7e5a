"""Shortcuts through Numba that start a process sooner, and make routines cheap to call.

They lean on its internals, and so apply only to the releases that they are known to suit.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys
from numba.core.untyped_passes import IRProcessing

from squarepants._runtime.bare import stripped
from squarepants._runtime.primitives import Substitution

_SUITED = (0, 60) <= numba.version_info.short <= (0, 68)


def prepare_to_load(context: Any) -> None:
    """Get ready to run a kernel, without importing all that Numba would need to compile one."""
    if _SUITED:
        rtsys.initialize(context)
    else:
        context.refresh()


def counting_references(wanted: bool) -> dict[str, bool]:
    """The option that turns reference counting on or off. Without it, code is merely slower."""
    return {"_nrt": wanted} if hasattr(CPUTargetOptions, "_nrt") else {}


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

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        if _SUITED:
            pipeline.passes = [
                step for step in pipeline.passes if step[0].__name__ not in _NEEDLESS
            ]
            pipeline.add_pass_after(Substitution, IRProcessing)
            pipeline.finalize()
        return [pipeline]


class LeanCompiler(_BriefCompiler):
    """Compile a kernel for bare arrays, and offer it to Python as one for ordinary arrays."""

    def compile_extra(self, function: Any) -> Any:
        if not _SUITED:
            return super().compile_extra(function)
        given, self.state.args = self.state.args, tuple(map(stripped, self.state.args))
        result = super().compile_extra(function)
        return result._replace(signature=result.signature.return_type(*given))


class LinkOnlyCompiler(_BriefCompiler):
    """Compile a routine only as far as linking needs.

    Numba optimises each function and emits its machine code, and then does both again inside every
    caller. Python never calls a routine, so only the copies inside kernels ever run.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if _SUITED:
            library = self.state.library = self.state.targetctx.codegen().create_library("routine")
            library._optimize_final_module = lambda: _set_code_aside(library)


def _set_code_aside(library: Any) -> None:
    """Keep the code for linking, and leave only the variables that Numba writes to be emitted."""
    library._finalized = True
    code = library._get_module_for_linking()
    library._finalized = False
    names = [variable.name for variable in code.global_variables if "NumbaEnv" in variable.name]
    stub = llvm.parse_assembly("\n".join(f'@"{name}" = common global i8* null' for name in names))
    stub.triple, stub.data_layout = code.triple, code.data_layout
    library._final_module = stub
