"""Progress bars, shown only inside a call that asked for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from squarepants._runtime.messages import require

_wanted: ContextVar[bool] = ContextVar("progress", default=False)


@contextmanager
def showing(wanted: bool) -> Iterator[None]:
    """Show a bar for each stage that runs inside this block, if `wanted`."""
    if wanted:
        require("tqdm", extra="progress")
    token = _wanted.set(wanted or _wanted.get())
    try:
        yield
    finally:
        _wanted.reset(token)


@contextmanager
def stage(name: str, total: int) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each amount of `total` that gets done."""
    if not _wanted.get():
        yield lambda done: None
        return
    from tqdm.auto import tqdm

    with tqdm(desc=name, total=total, unit="", unit_scale=True) as bar:
        yield bar.update


@contextmanager
def hidden() -> Iterator[None]:
    """Show no bar for the stages inside this block, which are many and short."""
    token = _wanted.set(False)
    try:
        yield
    finally:
        _wanted.reset(token)
