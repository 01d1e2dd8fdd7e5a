"""The two decorators behind all compiled code, and a cache that cannot go stale.

Numba checks only the file that defines a cached function, so an edit to a callee elsewhere would
leave old machine code running. Here every cache file is named after a digest of all the sources.
"""

import contextlib
import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.core.types.misc import unliteral

from squarepants._runtime.collector import collector_paused
from squarepants._runtime.shortcuts import LinkOnlyCompiler, load_cached

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile an entry point: called from Python, cached on disk, and run without the GIL."""
    compiled = _compile(function, _nrt=True)
    compiled._cache = _SourceKeyedCache(function)
    if hasattr(compiled, "compile"):
        compiled.compile = collector_paused()(compiled.compile)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a helper of kernels. It cannot allocate, so it pays for no reference counting."""
    options = {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}
    return cast(Function, _compile(function, _nrt=False, **options))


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


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def _announce_compiling() -> None:
    print("squarepants: compiling for this machine; later runs reuse the result.", file=sys.stderr)


class _SourceKeyedCache(caching.NullCache):
    """Numba's cache, opened on first use, and skipped where nothing can be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @functools.cached_property
    def _disk(self) -> Any:
        try:
            disk = caching.FunctionCache(self._function)
            disk._cache_file = caching.IndexDataCacheFile(
                disk.cache_path, f"{disk._impl.filename_base}-{_source_digest()}", _source_digest()
            )
        except (RuntimeError, AttributeError, TypeError):  # no writable folder, or a new Numba
            return caching.NullCache()
        return disk

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = None
        with contextlib.suppress(OSError):
            loaded = load_cached(self._disk, signature, context)
        if loaded is None:
            _announce_compiling()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._disk.cache_path is None:
            return
        module = self._function.__module__.rpartition(".")[2]
        with contextlib.suppress(OSError):
            self._disk.save_overload(signature, compiled)
            for path in Path(self._disk.cache_path).glob(f"{module}.{self._function.__name__}-*"):
                if _source_digest() not in path.name:
                    path.unlink()
