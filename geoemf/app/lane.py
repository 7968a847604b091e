"""The queue of one kind of job: one runs, and at most one waits."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypedDict

import geoemf


class Control(TypedDict):
    """The keywords by which the library's jobs report and stop."""

    progress: Callable[[str, float], object]
    cancel: threading.Event


@dataclass
class _Job:
    work: Callable[[Control], Any]
    outcome: asyncio.Future[Any]
    cancel: threading.Event = field(default_factory=threading.Event)


class Lane:
    """A new job cancels the one that runs, and takes the place of the one that waits. Use it from the event loop."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._running: _Job | None = None
        self._waiting: _Job | None = None
        self.progress: tuple[str, float] | None = None

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    async def run(self, work: Callable[[Control], Any]) -> Any:
        """The work's result. Raises `Cancelled` as soon as a newer job comes."""
        self.cancel()
        job = self._waiting = _Job(work, asyncio.get_running_loop().create_future())
        self._start_next()
        return await job.outcome

    def cancel(self) -> None:
        for job in filter(None, (self._running, self._waiting)):
            job.cancel.set()
            if not job.outcome.done():
                job.outcome.set_exception(geoemf.Cancelled("The job was cancelled."))
        self._waiting = None

    def close(self) -> None:
        """Waits for the running job to tidy up."""
        self._thread.shutdown()

    def _start_next(self) -> None:
        if self._running or not self._waiting:
            return
        job, self._running, self._waiting = self._waiting, self._waiting, None
        control = Control(progress=self._note_progress, cancel=job.cancel)
        running = asyncio.get_running_loop().run_in_executor(self._thread, job.work, control)
        running.add_done_callback(lambda done: self._finish(job, done))

    def _note_progress(self, step: str, share: float) -> None:
        self.progress = (step, share) if share < 1 else None

    def _finish(self, job: _Job, done: asyncio.Future[Any]) -> None:
        error = done.exception()
        if error and not job.outcome.done():
            job.outcome.set_exception(error)
        elif not job.outcome.done():
            job.outcome.set_result(done.result())
        self._running = self.progress = None
        self._start_next()
