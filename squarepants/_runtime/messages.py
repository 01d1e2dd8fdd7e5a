"""Errors and warnings that name the cause and the remedy."""

import functools
import importlib
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType, ModuleType

_OUR_PACKAGES = ("squarepants", "gpd_squarepants", "nx_squarepants", "functools", "networkx")

_send: ContextVar[Callable[[str], object] | None] = ContextVar("send", default=None)


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}, which is optional. "
            f'Install it with: pip install "squarepants[{extra}]"'
        ) from error


@contextmanager
def warnings_sent_to(send: Callable[[str], object]) -> Iterator[None]:
    """For a task on another machine, where nobody would see them."""
    token = _send.set(send)
    try:
        yield
    finally:
        _send.reset(token)


def warn(message: str) -> None:
    """Warn, pointing at the caller's own line."""
    if send := _send.get():
        send(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


@functools.cache
def announce(message: str) -> None:
    """Say something once in a process. Unlike a warning, no filter can turn it into an error."""
    print(f"squarepants: {message}", file=sys.stderr)


def with_unit(length: float, unit: str) -> str:
    digits = f"{length:,.0f}" if 1e4 <= length < 1e15 else f"{length:,.6g}"
    return f"{digits} {unit}".rstrip()


def amount(load: float) -> str:
    return f"{load:,.0f}" if 1e3 <= load < 1e15 else f"{load:,.6g}"


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if share >= 1 else f"{100 * share:.3g}%"
