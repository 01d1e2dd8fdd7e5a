"""Check one argument, and say what it may be."""

import math
import numbers
from collections.abc import Collection


def check_choice(name: str, value: object, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"Unknown {name} {value!r}; use one of {', '.join(map(repr, allowed))}.")


def check_integer(name: str, value: object, least: int, most: float = math.inf) -> int:
    wanted = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer {wanted}, not {value!r}.")
    if not least <= int(value) <= most:
        raise ValueError(f"{name} must be an integer {wanted}, not {value}.")
    return int(value)


def check_number(
    name: str, value: object, least: float, most: float = math.inf, hint: str = ""
) -> float:
    wanted = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number {wanted}, not {value!r}.")
    if not least <= float(value) <= most:
        raise ValueError(f"{name} must be a number {wanted}, not {value}.{hint}")
    return float(value)
