"""Threads over serial kernels. Numba's own parallel mode survives neither a fork nor callers' threads."""

import contextvars
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from geoemf._core.run import size_limits
from geoemf._core.run.progress import check_cancel
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(threads: int | None) -> int:
    """The number asked for, or one for each core that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"threads = {threads}: give 1 or more, or leave it out to use every core.")
    size_limits.THREADS.check(threads, "threads")
    return threads


@contextmanager
def thread_pool(count: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that leave the warning filters as they were."""
    with library_warnings_hidden():
        pool = ThreadPoolExecutor(count)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)  # Ctrl-C must not wait for the whole queue


def map_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> list[Result]:
    """Results in the order of the items. Workers report to the caller's journal, and heed its cancel."""

    def unless_cancelled(item: Item) -> Result:
        check_cancel()
        return work(item)

    count = thread_count(threads)
    if count == 1:
        return [unless_cancelled(item) for item in items]
    with thread_pool(count) as pool:
        futures = [pool.submit(contextvars.copy_context().run, unless_cancelled, item) for item in items]
        return [future.result() for future in futures]
