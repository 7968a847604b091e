"""Compiling a kernel is a step of the job that needs it, and can be cancelled between the compiler's passes."""

import functools
import threading
from contextlib import ExitStack
from typing import Any

from numba.core import event

from geoemf._core.run.progress import check_cancel, tracking


class _Steps(threading.local):
    """A kernel's callees are compiled within its own step."""

    def __init__(self) -> None:
        self.depth = 0
        self.open = ExitStack()


_steps = _Steps()


class _KernelListener(event.Listener):
    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if not _steps.depth and function.__module__.startswith("geoemf."):
            _steps.open.enter_context(tracking(f"Compiling {function.__name__.lstrip('_')}", 1))
        _steps.depth += 1

    def on_end(self, ended: Any) -> None:
        _steps.depth = max(_steps.depth - 1, 0)
        if not _steps.depth:
            _steps.open.close()


class _PassListener(event.Listener):
    def on_start(self, started: Any) -> None:
        check_cancel()

    def on_end(self, ended: Any) -> None:
        """Nothing follows from the end of a pass."""


@functools.cache
def report_compiling() -> None:
    """Listen to Numba's compiler, from the first call on."""
    event.register("numba:compile", _KernelListener())
    event.register("numba:run_pass", _PassListener())
