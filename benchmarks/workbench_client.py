"""`geoemf serve` in a process of its own, on a free port of loopback."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests

from benchmarks.harness import GEOEMF


@dataclass(frozen=True)
class Workbench:
    address: str
    process: subprocess.Popen[str]

    @property
    def origin(self) -> str:
        return self.address.partition("/?")[0]

    @property
    def token(self) -> str:
        return self.address.partition("token=")[2]

    def request(self, method: str, path: str, headers: Any = None, **options: Any) -> requests.Response:
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
            return session.request(method, self.origin + path, headers=headers, timeout=600, **options)

    def get(self, path: str, **options: Any) -> requests.Response:
        return self.request("GET", path, **options)

    def post(self, path: str, body: Any, **options: Any) -> requests.Response:
        return self.request("POST", path, json=body, **options)


@contextmanager
def workbench(site: Path | None, folder: Path | None = None) -> Iterator[Workbench]:
    command = [*GEOEMF, "serve", *([str(site)] if site else []), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert process.stdout
            yield Workbench(process.stdout.readline().strip(), process)
        finally:
            process.terminate()
