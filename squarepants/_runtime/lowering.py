"""Types for code that writes LLVM instructions. Numba's own names are needed only by mypy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from llvmlite import ir

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.typing import Signature

Emitter: TypeAlias = Callable[
    ["BaseContext", ir.IRBuilder, "Signature", Sequence[ir.Value]], ir.Value | None
]
"""Writes the instructions of a call, and returns its result."""

Lowering: TypeAlias = tuple["Signature", Emitter]
"""What the definition of an intrinsic returns for argument types that it accepts."""
