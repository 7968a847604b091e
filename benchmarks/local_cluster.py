"""A real Dask scheduler with worker processes, on loopback only."""

import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client

_START_SECONDS = 120
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def local_cluster(workers):
    """Yields the scheduler's address and the processes of the workers, which have one thread each."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        contact = Path(folder, "scheduler.json")

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *_LOOPBACK, "--scheduler-file", contact]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        processes = [
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
            for _ in range(workers)
        ]
        deadline = time.monotonic() + _START_SECONDS
        while not contact.exists():
            if time.monotonic() > deadline:
                raise TimeoutError("The Dask scheduler did not start.")
            time.sleep(0.1)
        with Client(scheduler_file=contact, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=_START_SECONDS)
            address = client.scheduler.address
        yield address, processes
