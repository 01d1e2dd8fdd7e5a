"""Compiled kernels on disk, in files that can be neither stale nor torn.

Numba's own cache misses a change to a callee in another file, trusts damaged files, and cannot be
read where it cannot be written. Here a file's name says which code it holds and for which machine
and argument types. It starts with a checksum, appears in one step, and needs no index, so any
number of processes can share a folder.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.misc.appdirs import AppDirs

from squarepants._runtime.fingerprint import fingerprint
from squarepants._runtime.shortcuts import prepare_to_load

_CHECKSUM = hashlib.sha256().digest_size


@functools.cache
def _folders() -> tuple[list[Path], Path | None]:
    """The folders to read, and the last of them if it can be written."""
    package = Path(__file__).parents[1]
    installation = f"squarepants-{_digest(package)}"
    places = [package / "__pycache__", Path(AppDirs("numba", False).user_cache_dir, installation)]
    if numba.config.CACHE_DIR:
        places.insert(0, Path(numba.config.CACHE_DIR, installation))
    for count, folder in enumerate(places, 1):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return places[:count], folder
    return places, None


def cache_folder() -> Path | None:
    """Where compiled code is written, if anywhere."""
    return _folders()[1]


def _digest(*facts: Any) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@functools.cache
def _announce(message: str) -> None:
    print(f"squarepants: {message}", file=sys.stderr)


_KEPT = "compiling for this machine; later runs reuse the result."
_NOT_KEPT = (
    "compiling for this machine. The result cannot be saved, so every run will do this; set "
    "NUMBA_CACHE_DIR to a folder that can be written."
)


class _Codec(caching.CompileResultCacheImpl):
    """Numba's way to serialise a function, without its search for the source file."""

    def __init__(self) -> None:
        pass


class KernelCache(caching.NullCache):
    """The cache of one function. `tools` are whatever else decides its machine code."""

    def __init__(self, function: Callable[..., Any], tools: list[Any]) -> None:
        self._function, self._tools = function, tools
        module = function.__module__.partition(".")[2]
        self._stem = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"

    @functools.cached_property
    def _code(self) -> str:
        return fingerprint([self._function, *self._tools])

    def _file_name(self, signature: Any, codegen: Any) -> str:
        settings = numba.__version__, numba.config.BOUNDSCHECK, numba.config.OPT
        variant = _digest(str(signature), codegen.magic_tuple(), *map(str, settings))
        return f"{self._stem}-{self._code}-{variant}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in _folders()[0]:
            # Whatever is wrong with a file, compiling again mends it.
            with contextlib.suppress(Exception):
                content = (folder / self._file_name(signature, context.codegen())).read_bytes()
                checksum, payload = content[:_CHECKSUM], content[_CHECKSUM:]
                if hashlib.sha256(payload).digest() == checksum:
                    prepare_to_load(context)
                    return _Codec().rebuild(context, pickle.loads(payload))
        _announce(_KEPT if cache_folder() else _NOT_KEPT)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (folder := cache_folder()) is None:
            return
        draft = folder / f"{uuid.uuid4().hex}.tmp"
        try:
            if compiled.library.has_dynamic_globals:
                raise ValueError("it holds addresses of this process")
            payload = serialize.dumps(_Codec().reduce(compiled))
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            os.replace(draft, folder / self._file_name(signature, compiled.codegen))
        except Exception as error:  # a full disk, or a Numba that has changed
            _announce(f"compiled code could not be saved ({type(error).__name__}) in {folder}.")
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)
            for path in folder.glob(f"{self._stem}-*.nbc"):
                if self._code not in path.name:
                    path.unlink()
