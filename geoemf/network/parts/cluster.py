"""An existing dask.distributed cluster: connecting, checking its workers, and naming its failures."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker

from geoemf import __version__
from geoemf.errors import GeoemfError, InputError
from geoemf.network.parts.store import PartStore, code_digest

CONNECT_SECONDS = 10.0
WORKERS_WAIT_SECONDS = 120.0

_RECOUNT_SECONDS = 2.0
_RESUME = "The finished parts are kept: run the command again to go on."


@dataclass(frozen=True, repr=False)  # Dask prints each callable, which would spell out every pattern
class _Parcel:
    """A task, with what its worker must have. Dask does not look inside a callable, and so leaves it intact.

    Every task carries the check, since a worker may join at any time.
    """

    work: Callable[[Any], Any]
    task: Any
    code_digest: str
    paths: tuple[Path, ...]

    def __call__(self) -> Any:
        if code_digest() != self.code_digest:
            raise InputError(
                f"--scheduler: a worker has another build of geoemf ({__version__}) than this machine. "
                "Install the same one everywhere, and restart the workers."
            )
        for path in self.paths:
            if not path.exists():
                raise InputError(
                    f"--scheduler: a worker cannot see {path}. Workers need the inputs and the folder of "
                    "finished parts (--parts) on shared storage, under the same paths as this machine."
                )
        return self.work(self.task)


class Cluster:
    """Submits tasks, and follows the number of worker threads as workers come and go."""

    def __init__(self, client: Client, paths: tuple[Path, ...]) -> None:
        self._client, self._paths = client, paths
        self._threads, self._counted_at, self._had_workers_at = 0, -_RECOUNT_SECONDS, time.monotonic()

    def submit(self, work: Callable[[Any], Any], task: Any) -> Any:
        parcel = _Parcel(work, task, code_digest(), self._paths)
        return self._client.submit(parcel, key=f"{work.__name__}-{uuid.uuid4().hex}")

    def queue_length(self) -> int:
        now = time.monotonic()
        if now - self._counted_at >= _RECOUNT_SECONDS:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), now
            if self._threads:
                self._had_workers_at = now
            elif now - self._had_workers_at > WORKERS_WAIT_SECONDS:
                raise InputError(
                    f"--scheduler: the cluster has had no workers for {WORKERS_WAIT_SECONDS:g} s. "
                    f"Start some with 'dask worker'. {_RESUME}"
                )
            elif now - self._had_workers_at < 1.9 * _RECOUNT_SECONDS:
                logging.getLogger("geoemf").info("Waiting for a worker to join the cluster.")
        return 2 * self._threads + 2


@contextmanager
def connected(address: str, store: PartStore, inputs: Sequence[Path]) -> Iterator[Cluster]:
    """The cluster stays up afterwards; only our own tasks are withdrawn."""
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Give the address that 'dask scheduler' prints, such as tcp://10.0.0.5:8786."
        ) from error
    try:
        yield Cluster(client, (store.marker, *inputs))
    except KilledWorker as error:
        raise GeoemfError(
            f"--scheduler {address}: one part ended several workers in turn, most likely for lack of memory. "
            f"Give them more, or fewer threads each. {_RESUME}"
        ) from error
    except ModuleNotFoundError as error:
        raise InputError(
            f"--scheduler {address}: {error} on the cluster. Install geoemf for the scheduler and every worker."
        ) from error
    except (CancelledError, OSError) as error:
        raise GeoemfError(f"--scheduler {address}: the cluster failed ({error}). {_RESUME}") from error
    finally:
        client.close()
