"""One request: sent through the mirror if there is one, tried again, and open to a cancel while it waits."""

import itertools
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests
from urllib3.exceptions import ConnectTimeoutError, HTTPError

from geoemf import __version__
from geoemf._core.run.progress import check_cancel
from geoemf.download.net.faults import (
    NotFoundError,
    RefusedError,
    TransferError,
    UnreachableError,
    UnsoundError,
)
from geoemf.errors import InputError

RETRY_WAITS_SECONDS = (0.5, 1.5, 4.0)

_TIMEOUT_SECONDS = (10, 30)  # to connect, and between bytes
_POLL_SECONDS = 0.1
_CHUNK_BYTES = 2**14  # a broken connection loses the chunk that it was in
_MOST_REDIRECTS = 10
_PASSING_STATUSES = (408, 425, 429)
_HEADERS = {"User-Agent": f"geoemf/{__version__}", "Accept-Encoding": "identity"}

Result = TypeVar("Result")

_unreachable: ContextVar[dict[str, str] | None] = ContextVar("geoemf_unreachable", default=None)


@dataclass(frozen=True)
class Answer:
    """`chunks` start at byte `first` of a file of `total_bytes`, which is 0 if the server does not say."""

    headers: Mapping[str, str]
    first: int
    total_bytes: int
    chunks: Iterator[bytes]

    @property
    def edition(self) -> str:
        """Changes when the file does."""
        return self.headers.get("ETag") or self.headers.get("Last-Modified", "")


def web_address(address: str, setting: str) -> str:
    """A base address that the user gave, without its last slash."""
    with suppress(ValueError):
        parts = urlsplit(address.strip())
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return address.strip().rstrip("/")
    raise InputError(f"'{address}' is no web address. Start {setting} with https:// or http://.")


def mirror() -> str:
    """The address in GEOEMF_MIRROR, or nothing."""
    address = os.environ.get("GEOEMF_MIRROR", "")
    return web_address(address, "GEOEMF_MIRROR") if address else ""


def mirrored(url: str) -> str:
    """Where to ask for a publisher's file."""
    base = mirror()
    if not base or url.startswith(f"{base}/"):
        return url
    return f"{base}/{url.split('://', 1)[-1]}"


@contextmanager
def remembering_unreachable_servers() -> Iterator[None]:
    """Within this, a server that could not be reached is not waited for again."""
    token = _unreachable.set({})
    try:
        yield
    finally:
        _unreachable.reset(token)


def with_retries(url: str, attempt: Callable[[], Result], held_bytes: Callable[[], int]) -> Result:
    """A try that got further than any before it does not count, so a poor line gets there in the end."""
    server, unreachable = urlsplit(url).netloc, _unreachable.get()
    if unreachable and server in unreachable:
        raise UnreachableError(f"{url}: {unreachable[server]}")
    waits_seconds, furthest = list(RETRY_WAITS_SECONDS), held_bytes()
    for tries in itertools.count(1):
        try:
            return attempt()
        except RefusedError as error:
            raise type(error)(f"{url}: {error}") from error
        except TransferError as error:
            if held_bytes() > furthest:
                furthest = held_bytes()
                continue
            if not waits_seconds:
                if isinstance(error, UnreachableError) and unreachable is not None:
                    unreachable[server] = str(error)
                raise type(error)(f"{url}: {error}, in {tries} tries") from error
            wait_seconds = waits_seconds.pop(0)
            _pause(0 if isinstance(error, UnsoundError) else wait_seconds)
    raise AssertionError


def _pause(seconds: float) -> None:
    for _ in range(round(seconds / _POLL_SECONDS)):
        check_cancel()
        time.sleep(_POLL_SECONDS)


@contextmanager
def get(session: requests.Session, url: str, span: range | None = None) -> Iterator[Answer]:
    """Ask for a file, or a span of its bytes. A server may answer a span with the whole file."""
    headers = _HEADERS | ({"Range": f"bytes={span.start}-{span.stop - 1}"} if span else {})
    with _in_background(_exchange(session, url, headers)) as items:
        response = next(items)
        status = response.status_code
        if status not in (200, 206):
            if status in (403, 404, 410):  # a bucket that hides its list answers 403 for what it lacks
                raise NotFoundError(f"the server answered {status}")
            is_final = 400 <= status < 500 and status not in _PASSING_STATUSES
            raise (RefusedError if is_final else TransferError)(f"the server answered {status}")
        yield Answer(response.headers, *_position(response), items)


def _position(response: requests.Response) -> tuple[int, int]:
    if response.status_code == 200:
        length = response.headers.get("Content-Length", "")
        is_packed = response.headers.get("Content-Encoding", "identity") != "identity"
        return 0, int(length) if length.isdecimal() and not is_packed else 0
    span, _, total = response.headers.get("Content-Range", "").removeprefix("bytes ").partition("/")
    first = span.partition("-")[0]
    if not (first.isdecimal() and total.isdecimal()):
        raise TransferError("the server did not say which part it sent")
    return int(first), int(total)


def _exchange(session: requests.Session, url: str, headers: dict[str, str]) -> Iterator[Any]:
    """The response, and then its chunks. A mirror's redirect stays within the mirror."""
    is_mirrored = bool(mirror()) and mirrored(url) == url
    try:
        for _ in range(_MOST_REDIRECTS):
            with session.get(
                url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS, allow_redirects=False
            ) as response:
                if not response.is_redirect:
                    yield response
                    yield from response.iter_content(_CHUNK_BYTES)
                    return
            target = urljoin(url, response.headers["Location"])
            is_elsewhere = urlsplit(target).netloc != urlsplit(url).netloc
            url = mirrored(target) if is_mirrored and is_elsewhere else target
        raise RefusedError("the server redirects without end")
    except requests.exceptions.SSLError as error:
        raise RefusedError("its certificate is not trusted (REQUESTS_CA_BUNDLE names your own)") from error
    except (requests.RequestException, HTTPError, ValueError) as error:
        if error.args and isinstance(getattr(error.args[0], "reason", None), ConnectTimeoutError):
            raise UnreachableError("the server cannot be reached") from error
        raise TransferError(f"the connection failed ({type(error).__name__})") from error


@contextmanager
def _in_background(items: Iterator[Any]) -> Iterator[Iterator[Any]]:
    """The same items, drawn by another thread: a silent server must not hold up a cancel."""
    passed: queue.Queue[Any] = queue.Queue(maxsize=64)
    is_unwanted = threading.Event()

    def hand_over(item: Any) -> bool:
        while not is_unwanted.is_set():
            with suppress(queue.Full):
                passed.put(item, timeout=_POLL_SECONDS)
                return True
        return False

    def draw() -> None:
        try:
            if all(map(hand_over, items)):
                hand_over(None)
        except BaseException as error:
            hand_over(error)

    def received() -> Iterator[Any]:
        while True:
            check_cancel()
            try:
                item = passed.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(item, BaseException):
                raise item
            if item is None:
                return
            yield item

    threading.Thread(target=draw, daemon=True).start()
    try:
        yield received()
    finally:
        is_unwanted.set()
