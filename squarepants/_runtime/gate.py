"""Decide how far to trust the installed Numba.

`shortcuts`, `bare` and `primitives` lean on its internals. They are imported here alone, and only
for a release that they are known to suit. If that import fails, we do without them.
"""

import os
import re
from types import ModuleType

import numba

_OLDEST, _NEWEST = (0, 60), (0, 68)


def numba_setting(name: str) -> str:
    """A setting such as ``"CACHE_DIR"``, wherever it was made, or the empty string."""
    try:
        value = getattr(numba.config, name)
    except AttributeError:
        return os.environ.get(f"NUMBA_{name}", "")
    return "" if value is None else str(value)


def is_known(version: str) -> bool:
    """Release candidates and development builds are not."""
    release = re.fullmatch(r"(\d+)\.(\d+)\.\d+", version)
    return release is not None and _OLDEST <= (int(release[1]), int(release[2])) <= _NEWEST


def _shortcuts_wanted() -> bool:
    value = os.environ.get("SQUAREPANTS_NUMBA_SHORTCUTS") or "1"
    if value not in ("0", "1"):
        raise ValueError(f"SQUAREPANTS_NUMBA_SHORTCUTS must be 0 or 1, not {value!r}.")
    return value == "1"


def _import_shortcuts() -> ModuleType | None:
    if not _shortcuts_wanted() or JIT_DISABLED or not is_known(NUMBA_VERSION):
        return None
    try:
        from squarepants._runtime import shortcuts

        shortcuts.check_numba()
    except Exception:  # a name that has moved or changed can fail in any way
        return None
    return shortcuts


NUMBA_VERSION = str(getattr(numba, "__version__", "unknown"))
JIT_DISABLED = numba_setting("DISABLE_JIT") not in ("", "0", "False")

SHORTCUTS = _import_shortcuts()
"""The module `shortcuts`, or None if they are off."""
