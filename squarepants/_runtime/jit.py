"""The decorators behind all compiled code.

With NUMBA_DISABLE_JIT=1 all leave plain Python, which a debugger can step through.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.types.misc import unliteral

from squarepants._runtime import bare, primitives
from squarepants._runtime.cache import KernelCache
from squarepants._runtime.collector import collector_paused
from squarepants._runtime.shortcuts import LeanCompiler, LinkOnlyCompiler, counting_references

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []
"""Every compiled entry point that has been imported."""


def kernel(function: Function) -> Function:
    """Compile an entry point: called from Python, cached on disk, and run without the GIL."""
    return _entry_point(function, kernel, **counting_references(True))


def lean_kernel(function: Function) -> Function:
    """A `kernel` that makes no arrays and calls only routines. It compiles sooner and runs faster.

    Its arrays are *bare*, so no index may be negative, in it or in the routines that it calls.
    """
    options = {"pipeline_class": LeanCompiler, **counting_references(False)}
    compiled: Any = _entry_point(function, lean_kernel, **options)
    compiled.as_routine = routine(function)  # for callers whose arrays are bare already
    return cast(Function, compiled)


def _entry_point(function: Function, decorator: Any, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, _silently(function))
    compiled = _compile(function, **options)
    tools = [decorator, routine, inlined, bare.OPERATIONS, primitives.OPERATIONS]
    compiled._cache = KernelCache(function, tools)  # a Numba that ignores this compiles anew
    compiled.compile = collector_paused()(compiled.compile)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a helper of kernels. It cannot allocate, so it pays for no reference counting."""
    return _helper(function)


def inlined(function: Function) -> Function:
    """A `routine` for an innermost loop, where passing its many arrays would outweigh its work."""
    return _helper(function, forceinline=True)


def _helper(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}
    return cast(Function, _compile(function, **counting_references(False), **options))


def _silently(function: Callable[..., Any]) -> Callable[..., Any]:
    """Machine code overflows and divides by zero without a word, and kernels count on that."""

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*args)

    return call


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    compiled = numba.njit(
        function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    resolve = getattr(compiled, "get_call_template", None)
    if resolve is not None:
        # Numba would compile a callee once more for each constant that is passed to it.
        compiled.get_call_template = lambda args, kws: resolve(
            tuple(unliteral(arg) for arg in args), kws
        )
    return compiled
