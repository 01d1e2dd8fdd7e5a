"""Pause Python's cycle collector while many objects are made, or it would scan them repeatedly."""

import contextlib
import gc
import os
from collections.abc import Iterator

_paused = False


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """A collector that is already off, by the caller's wish or another thread's, is left alone."""
    global _paused
    if not gc.isenabled():
        yield
        return
    try:
        _paused = True
        gc.disable()
        yield
    finally:
        _resume()


def _resume() -> None:
    global _paused
    _paused = False
    gc.enable()


if hasattr(os, "register_at_fork"):  # the thread that would resume does not exist in a child
    os.register_at_fork(after_in_child=lambda: _resume() if _paused else None)
