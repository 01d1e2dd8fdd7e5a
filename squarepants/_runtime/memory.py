"""How much memory a result may take."""

import contextlib
import os
from pathlib import Path

_ASSUMED = 16 << 30


def usable_memory() -> int:
    """In bytes: that of the machine, or of this process's container if that is less."""
    memory = _ASSUMED
    with contextlib.suppress(AttributeError, OSError, ValueError):  # Windows has no such call
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with contextlib.suppress(OSError, ValueError):
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text("ascii")))
    return memory
