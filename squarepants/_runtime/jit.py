"""The decorators behind all compiled code.

They take the shortcuts that `gate` allows, and otherwise compile plainly. So does any kernel that
fails to compile with them. With NUMBA_DISABLE_JIT=1 all leave plain Python, which a debugger can
step through.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, ParamSpec, TypeVar

import numpy as np

from squarepants._runtime import plain
from squarepants._runtime.cache import KernelCache
from squarepants._runtime.collector import collector_paused
from squarepants._runtime.gate import JIT_DISABLED, NUMBA_VERSION, SHORTCUTS
from squarepants._runtime.messages import announce

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher
    from numba.core.typing import Signature

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

KERNELS: list[Dispatcher] = []
"""Every compiled entry point that has been imported."""

FALLBACKS: dict[str, Exception] = {}
"""The kernels that had to be compiled again plainly, and why."""


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile an entry point: called from Python, cached on disk, and run without the GIL."""
    return _entry_point(function, lean=False)


def lean_kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A `kernel` that makes no arrays and calls only routines. It compiles sooner and runs faster.

    Its arrays are *bare*. In it and in the routines that it calls, no index may be negative and no
    slice may start after its end. With NUMBA_BOUNDSCHECK=1 both raise an IndexError.
    """
    return _entry_point(function, lean=True)


def routine(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a helper of kernels. It cannot allocate, so it pays for no reference counting."""
    return _helper(function, inline=False)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A `routine` for an innermost loop, where passing its many arrays would outweigh its work."""
    return _helper(function, inline=True)


def _entry_point(function: Callable[Arguments, Result], lean: bool) -> Callable[Arguments, Result]:
    if JIT_DISABLED:
        return _silently(function)
    if SHORTCUTS:
        compiled = SHORTCUTS.entry_point(function, lean)
        cache = KernelCache(function, (lean, SHORTCUTS.TOOLS))
    else:
        compiled = plain.entry_point(function)
        cache = KernelCache(function, (plain.entry_point, plain.helper))
    attributes = vars(compiled)
    attributes["plain_source"] = function
    if hasattr(compiled, "compile"):
        attributes["compile"] = _with_fallback(compiled.compile, function)
        # Only the fallback makes this safe. A Numba that ignores it compiles anew.
        attributes["_cache"] = cache
    KERNELS.append(compiled)
    return compiled


def _helper(function: Callable[Arguments, Result], inline: bool) -> Callable[Arguments, Result]:
    if JIT_DISABLED:
        return function
    if not SHORTCUTS:
        return plain.helper(function, inline)
    compiled = SHORTCUTS.helper(function, inline)
    compiled.plain_source = function
    return compiled


def _with_fallback(
    compile_kernel: Callable[[Signature], Callable], function: Callable
) -> Callable[[Signature], Callable]:
    """Wrap a kernel's `compile`, which returns what Numba then calls."""
    replacement: Dispatcher | None = None

    @collector_paused()
    def compile_somehow(*args: Signature, **options: bool) -> Callable:
        nonlocal replacement
        if replacement is not None:
            return replacement.compile(*args, **options)
        try:
            return compile_kernel(*args, **options)
        except Exception as error:
            rebuilt = plain.rebuilt(function)
            machine_code = rebuilt.compile(*args, **options)  # raises if the kernel is at fault
            replacement = rebuilt
            FALLBACKS[f"{function.__module__}.{function.__name__}"] = error
        remedy = "Set SQUAREPANTS_NUMBA_SHORTCUTS=0" if SHORTCUTS else "Upgrade squarepants"
        announce(
            f"Numba {NUMBA_VERSION} does not work as expected, so some code is compiled the slow "
            f"way in every run. Results are the same. {remedy} to have that code saved."
        )
        return machine_code

    return compile_somehow


def _silently(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Machine code overflows and divides by zero without a word, and kernels count on that."""

    @functools.wraps(function)
    def call(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        with np.errstate(all="ignore"):
            return function(*args, **options)

    return call
