"""The two entry points that NetworkX loads.

A backend has no official way to add a function, so `describe`, which runs during ``import
networkx``, puts ours on the module. They are registered under a prefix: a later NetworkX that
defines one of the names then simply replaces it, where a second registration would raise.
"""

import contextlib
import functools
import inspect
import sys
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import ParamSpec, TypeVar

import nx_squarepants

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_FUNCTIONS = {
    f"squarepants_{name}": getattr(nx_squarepants, name) for name in nx_squarepants.__all__
}


def _unconverted(graph: Result, *args: object, **options: object) -> Result:
    return graph


Backend = SimpleNamespace(convert_from_nx=_unconverted, convert_to_nx=_unconverted, **_FUNCTIONS)


def describe() -> dict[str, str | dict[str, dict[str, str]]]:
    networkx = sys.modules.get("networkx")
    for key, function in _FUNCTIONS.items():
        if networkx is not None and function.__name__ not in vars(networkx):
            offered = function
            with contextlib.suppress(Exception):  # NetworkX's internals may change
                offered = _dispatched(networkx, key, function)
            setattr(networkx, function.__name__, offered)
    return {
        "backend_name": "squarepants",
        "project": "squarepants",
        "package": "nx_squarepants",
        "short_summary": "Sum-of-subtree clustering, balanced districts and bisectable trees.",
        "functions": {key: {} for key in _FUNCTIONS},
    }


def _dispatched(
    networkx: ModuleType, key: str, function: Callable[Parameters, Result]
) -> Callable[Parameters, Result]:
    def call(*args: Parameters.args, **options: Parameters.kwargs) -> Result:
        return function(*args, **options)

    copied = (*functools.WRAPPER_ASSIGNMENTS, "__defaults__", "__kwdefaults__")
    functools.update_wrapper(call, function, copied)
    signature = inspect.signature(function)  # NetworkX adds its own `backend` to this
    own = [parameter for parameter in signature.parameters.values() if parameter.name != "backend"]
    call.__dict__["__signature__"] = signature.replace(parameters=own)
    call.__module__ = "networkx"  # where pickle will look for it
    # With no graph declared, NetworkX caches no conversion that an edited weight could outdate.
    dispatched = networkx._dispatchable(call, name=key, graphs=None)
    dispatched.__dict__.pop("__signature__", None)
    dispatched.backends.add("squarepants")
    return dispatched
