"""Progress of long steps. Engines report here; the command line decides how to show it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float], AbstractContextManager[Advance]]

display: ContextVar[Display | None] = ContextVar("geoemf_progress", default=None)


@contextmanager
def tracking(description: str, total: float) -> Iterator[Advance]:
    """Yield a function to call, from any thread, with each amount of work done."""
    show = display.get()
    if show is None:
        yield lambda amount: None
        return
    with show(description, total) as advance:
        yield advance
