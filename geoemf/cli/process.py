"""What concerns the whole process: Ctrl-C and SIGTERM, and a reader of its output that stops reading."""

import _thread
import errno
import functools
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from geoemf._core.run.signals import STOP_SIGNALS

_REPEAT_SECONDS = 0.1


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """After Ctrl-C or SIGTERM the process ends with one line, whatever error a library makes of the interrupt."""
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        sys.excepthook = lambda *_: None  # extension modules print what stops their import
        sys.unraisablehook = functools.partial(_repeat_lost_interrupt, number)
        # `timeout` and service managers signal twice, which must not cut the tidying up short.
        if not isinstance(sys.exception(), KeyboardInterrupt) or number == signal.SIGINT:
            raise KeyboardInterrupt

    for number in STOP_SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as in a background job, or under nohup
            signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        if received:
            with suppress(OSError):  # the terminal may be gone
                print("Interrupted. No result is left half written.", file=sys.stderr, flush=True)
            os._exit(128 + received[0])  # a plain exit would wait for every thread


def _repeat_lost_interrupt(number: int, lost: Any) -> None:
    """Python drops an exception raised in a finaliser, or in a callback of the compiler."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(_REPEAT_SECONDS, _thread.interrupt_main, [number]).start()


class _Pipe(io.FileIO):
    def write(self, content: Any) -> int:
        try:
            written = 0
            while written < len(content):
                written += super().write(content[written:])
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's
                raise
        return len(content)


def outlive_closed_pipes() -> None:
    """Under `| head` a command still writes its files, and exits with its own status."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream and not stream.isatty():
            pipe = _Pipe(stream.fileno(), "w", closefd=False)
            setattr(sys, name, io.TextIOWrapper(pipe, "utf-8", "replace", write_through=True))
