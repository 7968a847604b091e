"""Threads over serial kernels. Numba's own parallel mode survives neither a fork nor callers' threads."""

import contextvars
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from geoemf._core.run import size_limits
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
    """Threads that leave the warning filters as they were.

    rasterio sets them to "ignore" for a moment, and two threads that do so at once can leave them so.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Dataset has no geotransform")  # what rasterio meant to hide
        pool = ThreadPoolExecutor(count)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)  # Ctrl-C must not wait for the whole queue


def map_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> list[Result]:
    """Results in the order of the items. Workers report to the caller's journal."""
    count = thread_count(threads)
    if count == 1:
        return [work(item) for item in items]
    with thread_pool(count) as pool:
        futures = [pool.submit(contextvars.copy_context().run, work, item) for item in items]
        return [future.result() for future in futures]
