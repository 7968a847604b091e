"""Where the parts of a job run: on this machine's threads, or on a dask.distributed cluster.

Both take the same tasks through the same loop, so the results cannot depend on the choice.
"""

import functools
import itertools
import pickle
import queue
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from geoemf._core.run import progress
from geoemf._core.run.parallel import thread_count, thread_pool
from geoemf.errors import InputError
from geoemf.network.parts.store import PartStore

Task = TypeVar("Task")
Result = TypeVar("Result")
Value = TypeVar("Value")

_WAKE_SECONDS = 0.25  # an endless wait would see no cancel, and on Windows no Ctrl-C


class Shared(Generic[Value]):
    """What all tasks of a run have in common. A worker unpacks it once, and so keeps its cache of terrain."""

    def __init__(self, value: Value) -> None:
        self.value = value

    @functools.cached_property
    def _packed(self) -> tuple[str, bytes]:
        run = uuid.uuid4().hex  # the next run may find other heights in the same files
        return run, pickle.dumps(self.value)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self._packed,)


@functools.lru_cache(maxsize=2)
def _unpacked(packed: tuple[str, bytes]) -> Shared[Any]:
    shared = Shared(pickle.loads(packed[1]))
    shared._packed = packed
    return shared


@dataclass(frozen=True)
class Runner:
    """`submit` gives a future, of which `queue_length()` may be pending at a time."""

    submit: Callable[[Callable[[Any], Any], Any], Any]
    queue_length: Callable[[], int]

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], description: str) -> list[Result]:
        """Results in the order of the tasks. They should be small: bulk goes into the store."""
        results: dict[int, Result] = {}
        pending: dict[int, Any] = {}
        finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        waiting = enumerate(tasks)
        with progress.tracking(description, len(tasks)) as advance:
            while len(results) < len(tasks):
                for index, task in itertools.islice(waiting, max(self.queue_length() - len(pending), 0)):
                    pending[index] = self.submit(work, task)
                    pending[index].add_done_callback(lambda _, index=index: finished.put(index))
                progress.check_cancel()
                try:
                    index = finished.get(timeout=_WAKE_SECONDS)
                except queue.Empty:
                    continue
                results[index] = pending.pop(index).result()
                advance(1)
        return [results[index] for index in range(len(tasks))]


def _heeding(cancel: progress.Cancel | None, work: Callable[[Task], Result], task: Task) -> Result:
    """A part on a local thread stops when its job is cancelled, but reports no progress of its own."""
    with progress.setting(progress.cancel_event, cancel):
        progress.check_cancel()
        return work(task)


@contextmanager
def open_runner(
    scheduler: str | None, threads: int | None, store: PartStore, inputs: Sequence[Path] = ()
) -> Iterator[Runner]:
    """Local threads, or the cluster at `scheduler`, whose workers must see the store and the inputs."""
    if scheduler is None:
        count = thread_count(threads)
        with thread_pool(count) as pool:
            cancel = progress.cancel_event.get()
            yield Runner(lambda work, task: pool.submit(_heeding, cancel, work, task), lambda: 2 * count)
        return
    if threads is not None:
        raise InputError("--threads does not apply with --scheduler: give 'dask worker' --nthreads instead.")
    if not scheduler.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler is empty. Give the address that 'dask scheduler' prints.")
    try:
        from geoemf.network.parts.cluster import connected
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from error
    with connected(scheduler, store, inputs) as cluster:
        yield Runner(cluster.submit, cluster.queue_length)
