"""A digest of the code that a function would run, as it is in memory.

Files are no guide: they can change after the import, or lie in a zip. So this follows the bytecode,
through every name that it mentions, to the callees, constants and types of our own package.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import TypeAlias

import numpy as np
from llvmlite import ir

_PACKAGE = __name__.partition(".")[0]

Constant: TypeAlias = int | float | complex | str | bytes | np.generic | np.ndarray | None
Code: TypeAlias = Callable | CodeType | ModuleType | type
Ingredient: TypeAlias = Constant | Code | tuple["Ingredient", ...] | frozenset["Ingredient"]
"""Whatever compiled code can mention."""


def fingerprint(ingredient: Ingredient) -> str:
    text = "\0".join(_describe(ingredient, set()))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _describe(value: Ingredient, seen: set[int]) -> Iterator[str]:
    value = getattr(value, "py_func", value) if callable(value) else value
    if isinstance(value, bool | int | float | complex | str | bytes | np.generic | ir.Type | None):
        yield f"{type(value).__name__} {value!s}"
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, tuple | frozenset):
        yield f"{len(value)} items"
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(item, seen)
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_names} {value.co_varnames}"
        yield from _describe(value.co_consts, seen)
    else:
        name = getattr(value, "__name__", type(value).__name__)
        yield f"{getattr(value, '__module__', '')}.{name}"
        if is_ours(value) and id(value) not in seen:
            seen.add(id(value))
            for part in _parts(value):
                yield from _describe(part, seen)


def is_ours(value: Ingredient) -> bool:
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return str(home).partition(".")[0] == _PACKAGE


def _parts(value: Ingredient) -> Iterator[Ingredient]:
    if isinstance(value, type):
        # A named tuple reaches compiled code as its fields, in order.
        fields = inspect.get_annotations(value)
        yield from (tuple(fields), value.__bases__)
        yield from (hint for hint in fields.values() if isinstance(hint, type))
        yield from (member for member in vars(value).values() if isinstance(member, FunctionType))
    elif isinstance(value, FunctionType):
        yield from (value.__code__, value.__defaults__)
        yield from (hint for hint in value.__annotations__.values() if isinstance(hint, type))
        names = names_in(value.__code__)
        for used in (value.__globals__[name] for name in names if name in value.__globals__):
            yield used
            if isinstance(used, ModuleType) and is_ours(used):
                yield from (vars(used)[name] for name in names if name in vars(used))


def names_in(code: CodeType) -> list[str]:
    """The global names and the attributes that some code mentions."""
    inner = (const for const in code.co_consts if isinstance(const, CodeType))
    return [*code.co_names, *(name for const in inner for name in names_in(const))]
