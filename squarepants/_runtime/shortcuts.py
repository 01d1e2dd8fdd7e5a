"""Shortcuts through Numba that start a process sooner, and make routines cheap to call.

They lean on its internals, and so apply only to the releases that they are known to suit.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys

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


class LinkOnlyCompiler(Compiler):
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
