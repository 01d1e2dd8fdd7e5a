"""Compiled kernels on disk, in files that can be neither stale nor torn.

Numba's own cache misses a change to a callee in another file, trusts damaged files, and cannot be
read where it cannot be written. Here a file's name says which code it holds and for which machine
and argument types. It starts with a checksum, appears in one step, and needs no index, so any
number of processes can share a folder.

No documented name of Numba's saves machine code. Each private one is used only where a failure
means no more than compiling again.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import uuid
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from squarepants._runtime.fingerprint import Ingredient, fingerprint
from squarepants._runtime.gate import NUMBA_VERSION, SHORTCUTS, numba_setting
from squarepants._runtime.messages import announce

if TYPE_CHECKING:
    from collections.abc import Callable

    from numba.core.base import BaseContext
    from numba.core.caching import CompileResultCacheImpl
    from numba.core.codegen import Codegen
    from numba.core.compiler import CompileResult
    from numba.core.typing import Signature

Result = TypeVar("Result")

_CHECKSUM = hashlib.sha256().digest_size

ON_DISK: dict[str, bool] = {}
"""For each kernel that this process has asked the cache for, whether it is there now."""


def _user_cache() -> Path:
    """Where Numba keeps a user's compiled code. The path is relative if there is no home folder."""
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home / "AppData/Local", "numba", "Cache")
    if sys.platform == "darwin":
        return home / "Library/Caches/numba"
    chosen = Path(os.path.expanduser(os.environ.get("XDG_CACHE_HOME", "")))
    return (chosen if chosen.is_absolute() else home / ".cache") / "numba"


@functools.cache
def _folders() -> tuple[list[Path], Path | None]:
    """The folders to read, and the last of them if it can be written."""
    package = Path(__file__).parents[1]
    installation = f"squarepants-{_digest(package)}"
    places = [package / "__pycache__"]
    if _user_cache().is_absolute():
        places.append(_user_cache() / installation)
    chosen = os.path.expanduser(numba_setting("CACHE_DIR"))
    if chosen and not chosen.startswith("~"):
        places.insert(0, Path(chosen, installation).absolute())
    for count, folder in enumerate(places, 1):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return places[:count], folder
    return places, None


def cache_folder() -> Path | None:
    """Where compiled code is written, if anywhere."""
    return _folders()[1]


def _digest(*facts: str | Path) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


_KEPT = "compiling for this machine; later runs reuse the result."
_NOT_KEPT = (
    "compiling for this machine. The result cannot be saved, so every run will do this; set "
    "NUMBA_CACHE_DIR to a folder that can be written."
)


def _codec() -> CompileResultCacheImpl:
    """Numba's way to serialise a function, without its search for the source file."""
    from numba.core.caching import CompileResultCacheImpl

    return CompileResultCacheImpl.__new__(CompileResultCacheImpl)


class KernelCache:
    """The cache of one function, as Numba calls it. `tools` are all else that decides its code."""

    cache_path = None

    def __init__(self, function: Callable[..., Result], tools: Ingredient) -> None:
        self._ingredients: Ingredient = function, tools
        module = function.__module__.partition(".")[2]
        # The two ways to compile have names of their own, so neither deletes the other's files.
        way = "" if SHORTCUTS else ".plain"
        self._stem = f"{module}.{function.__name__}{way}.{sys.implementation.cache_tag}"

    @functools.cached_property
    def _code(self) -> str:
        return fingerprint(self._ingredients)

    def _file_name(self, signature: Signature, codegen: Codegen) -> str:
        settings = NUMBA_VERSION, numba_setting("BOUNDSCHECK"), numba_setting("OPT")
        variant = _digest(str(signature), str(codegen.magic_tuple()), *settings)
        return f"{self._stem}-{self._code}-{variant}.nbc"

    def flush(self) -> None:
        """No file is ever stale, so there is nothing to forget."""

    def load_overload(self, signature: Signature, context: BaseContext) -> CompileResult | None:
        ON_DISK[self._stem] = False
        for folder in _folders()[0]:
            # Whatever is wrong with a file, compiling again mends it.
            with contextlib.suppress(Exception):
                content = (folder / self._file_name(signature, context.codegen())).read_bytes()
                checksum, payload = content[:_CHECKSUM], content[_CHECKSUM:]
                if hashlib.sha256(payload).digest() == checksum:
                    if SHORTCUTS:
                        SHORTCUTS.prepare_to_load(context)
                    else:
                        context.refresh()
                    compiled = _codec().rebuild(context, pickle.loads(payload))
                    ON_DISK[self._stem] = True
                    return compiled
        announce(_KEPT if cache_folder() else _NOT_KEPT)
        return None

    def save_overload(self, signature: Signature, compiled: CompileResult) -> None:
        if (folder := cache_folder()) is None:
            return
        draft = folder / f"{uuid.uuid4().hex}.tmp"
        try:
            from numba.core.serialize import dumps

            if compiled.library.has_dynamic_globals:
                raise ValueError("it holds addresses of this process")
            payload = dumps(_codec().reduce(compiled))
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            os.replace(draft, folder / self._file_name(signature, compiled.codegen))
            ON_DISK[self._stem] = True
        except Exception as error:  # a full disk, or a Numba that has changed
            announce(f"compiled code could not be saved ({type(error).__name__}) in {folder}.")
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)
            for path in folder.glob(f"{self._stem}-*.nbc"):
                if self._code not in path.name:
                    path.unlink()
