"""Errors and warnings that name the cause and the remedy."""

import importlib
import math
import numbers
import sys
import warnings
from collections.abc import Collection
from types import FrameType, ModuleType
from typing import Any

_OUR_PACKAGES = ("squarepants", "gpd_squarepants", "nx_squarepants", "functools")


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}, which is optional. "
            f'Install it with: pip install "squarepants[{extra}]"'
        ) from error


def warn(message: str) -> None:
    """Warn, pointing at the caller's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def check_choice(name: str, value: object, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"Unknown {name} {value!r}; use one of {', '.join(map(repr, allowed))}.")


def check_integer(name: str, value: Any, least: int, most: float = math.inf) -> int:
    wanted = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer {wanted}, not {value!r}.")
    if not least <= int(value) <= most:
        raise ValueError(f"{name} must be an integer {wanted}, not {value}.")
    return int(value)


def check_number(name: str, value: Any, least: float, most: float = math.inf) -> float:
    wanted = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number {wanted}, not {value!r}.")
    if not least <= float(value) <= most:
        raise ValueError(f"{name} must be a number {wanted}, not {value}.")
    return float(value)


def with_unit(length: float, unit: str) -> str:
    digits = f"{length:,.0f}" if 1e4 <= length < 1e15 else f"{length:,.6g}"
    return f"{digits} {unit}".rstrip()
