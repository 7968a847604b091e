"""What concerns the whole process: Ctrl-C, and a reader of its output that stops reading."""

import _thread
import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130
_REPEAT_SECONDS = 0.1


@contextmanager
def stopping_on_ctrl_c() -> Iterator[None]:
    """After Ctrl-C the process ends with one line, whatever error a library makes of the interrupt."""
    was_pressed = False

    def interrupt(*_: object) -> None:
        nonlocal was_pressed
        was_pressed = True
        sys.excepthook = lambda *_: None  # extension modules print what stops their import
        sys.unraisablehook = _repeat_lost_interrupt
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if was_pressed:
            print("Interrupted. No result is left half written.", file=sys.stderr, flush=True)
            os._exit(INTERRUPTED)  # a plain exit would wait for every thread


def _repeat_lost_interrupt(lost: Any) -> None:
    """Python drops an exception raised in a finaliser, or in a callback of the compiler."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(_REPEAT_SECONDS, _thread.interrupt_main).start()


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
