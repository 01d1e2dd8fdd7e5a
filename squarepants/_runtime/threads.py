"""Short kernel calls on a pool of threads.

A pool lives for one call, so forks inherit nothing. Work is cut by size and never by the number of
threads, so results do not depend on it. The calling thread only waits, so it sees Ctrl-C.
"""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

Task = TypeVar("Task")
Result = TypeVar("Result")

GRAIN = 1 << 15
"""How many sites or clusters one kernel call takes on."""

_abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


def thread_count() -> int:
    """The value of SQUAREPANTS_NUM_THREADS, or else the cores this process may use."""
    asked = os.environ.get("SQUAREPANTS_NUM_THREADS")
    if not asked:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not asked.isdecimal() or int(asked) < 1:
        raise ValueError(f"SQUAREPANTS_NUM_THREADS is {asked!r}; set it to a positive integer.")
    return int(asked)


def checkpoint() -> None:
    """End a long task early if the call that started it was interrupted."""
    abandoned = _abandoned.get()
    if abandoned is not None and abandoned.is_set():
        raise KeyboardInterrupt


@contextmanager
def alone() -> Iterator[None]:
    """Use only the calling thread, as a task must whose scheduler has shared out the cores."""
    token = _abandoned.set(_abandoned.get() or Event())
    try:
        yield
    finally:
        _abandoned.reset(token)


def spans(count: int, size: int = GRAIN) -> list[tuple[int, int]]:
    """Cut ``range(count)`` into (start, stop) pairs."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def spans_by_size(sizes: ArrayLike, total: int) -> list[tuple[int, int]]:
    """Cut a list into one or more (start, stop) pairs, whose sizes each sum to about `total`."""
    span_of = np.cumsum(sizes, dtype=np.int64) // total
    cuts = np.flatnonzero(np.diff(span_of)) + 1
    return list(itertools.pairwise([0, *cuts.tolist(), len(span_of)]))


def stream(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Yield ``work(task)`` for each task, in order."""
    workers = min(thread_count(), len(tasks))
    if workers <= 1 or _abandoned.get() is not None:
        for task in tasks:
            checkpoint()
            yield work(task)
        return
    abandoned = Event()
    pool = ThreadPoolExecutor(workers, "squarepants", _abandoned.set, (abandoned,))
    try:
        yield from pool.map(work, tasks)
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def run(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """Return ``work(task)`` for each task, in order."""
    return list(stream(work, list(tasks)))
