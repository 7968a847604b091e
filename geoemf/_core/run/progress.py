"""Progress of long steps, and stopping them. Engines report here; the caller decides how to show it."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Protocol

from geoemf.errors import Cancelled

Advance = Callable[[float], None]
Display = Callable[[str, float], AbstractContextManager[Advance]]
Progress = Callable[[str, float], object]


class Cancel(Protocol):
    """A `threading.Event`, or its like."""

    def is_set(self) -> bool: ...


display: ContextVar[Display | None] = ContextVar("geoemf_progress", default=None)
cancel_event: ContextVar[Cancel | None] = ContextVar("geoemf_cancel", default=None)


def check_cancel() -> None:
    """Raise `Cancelled` if the job's caller has asked for that."""
    if (event := cancel_event.get()) is not None and event.is_set():
        raise Cancelled("The job was cancelled. Earlier results are intact.")


@contextmanager
def tracking(description: str, total: float) -> Iterator[Advance]:
    """Yield a function to call, from any thread, with each amount of work done. It also stops a cancelled job."""
    show, event = display.get(), cancel_event.get()
    check_cancel()
    with (show or _unseen)(description, total) as shown:

        def advance(amount: float) -> None:
            shown(amount)
            if event is not None and event.is_set():
                with setting(cancel_event, event):  # this thread may not have the job's context
                    check_cancel()

        yield advance


@contextmanager
def _unseen(description: str, total: float) -> Iterator[Advance]:
    yield lambda amount: None


@contextmanager
def setting(variable: ContextVar, value: object) -> Iterator[None]:
    """Give a context variable a value for a block, unless that value is None."""
    token = variable.set(variable.get() if value is None else value)
    try:
        yield
    finally:
        variable.reset(token)


def calling(report: Progress) -> Display:
    """Call `report(step, share)`, one call at a time. A step that comes again is numbered, so no share falls."""
    lock, counts = threading.RLock(), Counter[str]()

    @contextmanager
    def show(description: str, total: float) -> Iterator[Advance]:
        done = 0.0

        def advance(amount: float) -> None:
            nonlocal done
            with lock:
                done += amount
                if done < total:
                    report(step, float(done / total))

        with lock:
            counts[description] += 1
            step = description if counts[description] == 1 else f"{description} ({counts[description]})"
            report(step, 0.0)
        yield advance
        with lock:
            report(step, 1.0)

    return show
