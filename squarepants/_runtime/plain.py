"""Compile with Numba's documented interface alone. That is slower, and gives the same results."""

from __future__ import annotations

import functools
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, ParamSpec, TypeVar

import numba
from numba.extending import register_jitable

from squarepants._runtime.fingerprint import is_ours, names_in

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def entry_point(function: Callable[Arguments, Result]) -> Dispatcher[Callable[Arguments, Result]]:
    return numba.njit(function, nogil=True, error_model="numpy")


def helper(
    function: Callable[Arguments, Result], inline: bool = False
) -> Callable[Arguments, Result]:
    return register_jitable(error_model="numpy", forceinline=inline)(function)


def rebuilt(function: Callable[Arguments, Result]) -> Dispatcher[Callable[Arguments, Result]]:
    """An entry point in which every callee, at any depth, is compiled plainly too."""
    return entry_point(_with_plain_callees(function))


def _with_plain_callees(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    names = names_in(function.__code__)
    scope = ModuleType(function.__module__)
    vars(scope).update(function.__globals__)
    _replace_callees(scope, names)
    return FunctionType(
        function.__code__, vars(scope), None, function.__defaults__, function.__closure__
    )


def _replace_callees(scope: ModuleType, names: list[str]) -> None:
    for name in names:
        value = vars(scope).get(name)
        if source := getattr(value, "plain_source", None):
            setattr(scope, name, _plain_callee(source))
        elif isinstance(value, ModuleType) and is_ours(value):
            copy = ModuleType(value.__name__)
            vars(copy).update(vars(value))
            _replace_callees(copy, [other for other in names if other != name])
            setattr(scope, name, copy)


@functools.cache
def _plain_callee(source: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    return helper(_with_plain_callees(source))
