"""A whole file over HTTP. It appears only when it is sound, and a broken transfer goes on where it stopped."""

import hashlib
import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import filelock
import requests

from geoemf._core.run import progress
from geoemf.download.net import http
from geoemf.download.net.faults import NotFoundError, RefusedError, TransferError, UnsoundError
from geoemf.site.fetch_record import download_folder

LARGEST_BYTES = 2e9

Verify = Callable[[Path], object]


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for any other run that is writing the same thing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(path.with_name(f".{path.name}.lock"))
    while not lock.is_locked:
        progress.check_cancel()
        with suppress(filelock.Timeout):
            lock.acquire(timeout=0.2)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release
            Path(lock.lock_file).unlink()
        lock.release()


def cache_path(url: str, shelf: str = "files") -> Path:
    """A place in the cache that depends on the whole address, and ends in the file's name."""
    name = quote(url.rstrip("/").rsplit("/", 1)[-1], safe="")[-80:]
    return download_folder() / shelf / f"{hashlib.sha256(url.encode()).hexdigest()[:10]}-{name}"


def cached_file(
    url: str, verify: Verify, *, most_days: float | None = None, is_mirrored: bool = True
) -> Path:
    """A publisher's file from the cache, downloaded if it is lacking, damaged or older than `most_days`."""
    path = cache_path(url)
    with locked(path):
        if path.is_file() and (most_days is None or time.time() - path.stat().st_mtime < most_days * 86_400):
            with suppress(TransferError):
                verify(path)
                return path
        with progress.tracking(f"Downloading {path.name.partition('-')[2]}", 1) as advance:
            download(http.mirrored(url) if is_mirrored else url, path, verify, advance)
    return path


def download(
    url: str, target: Path, verify: Verify, advance: progress.Advance, largest_bytes: float = LARGEST_BYTES
) -> None:
    """`target` appears only once `verify` has raised no TransferError. `advance` gets shares that sum to 1.

    The caller holds the target's lock.
    """
    part, furthest = _Part(target), 0.0

    def reach(share: float) -> None:
        nonlocal furthest
        advance(max(share - furthest, 0))
        furthest = max(share, furthest)

    def attempt() -> None:
        try:
            _receive(session, url, part, reach, largest_bytes)
            verify(part.path)
        except (UnsoundError, NotFoundError):
            part.discard()
            raise

    with requests.Session() as session:
        http.with_retries(url, attempt, part.held_bytes)
    part.path.replace(target)
    part.discard()
    reach(1)


class _Part:
    """The start of a file, with a note of which edition of it that is."""

    def __init__(self, target: Path) -> None:
        self.path = target.with_name(f".{target.name}.part")
        self._note = target.with_name(f".{target.name}.note.part")

    def held_bytes(self) -> int:
        return self.path.stat().st_size if self.path.is_file() else 0

    def identity(self) -> tuple[str, int]:
        """The edition and the size of the whole. A size of 0 means that it cannot be resumed."""
        with suppress(OSError, ValueError, TypeError):
            edition, total_bytes = json.loads(self._note.read_bytes())
            return edition, int(total_bytes)
        return "", 0

    def begin(self, answer: http.Answer) -> None:
        self.path.write_bytes(b"")
        self._note.write_text(json.dumps([answer.edition, answer.total_bytes]), encoding="utf-8")

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self._note.unlink(missing_ok=True)


def _receive(
    session: requests.Session, url: str, part: _Part, reach: Callable[[float], None], largest_bytes: float
) -> None:
    held, identity = part.held_bytes(), part.identity()
    try:
        with http.get(session, url, range(held, identity[1]) if 0 < held < identity[1] else None) as answer:
            if answer.first == 0:
                part.begin(answer)
            elif (answer.first, answer.edition, answer.total_bytes) != (held, *identity):
                raise UnsoundError("it changed on the server")
            with part.path.open("ab") as file:
                for chunk in answer.chunks:
                    if max(file.tell(), answer.total_bytes) > largest_bytes:
                        raise RefusedError(f"the file is above the limit of {largest_bytes / 1e6:g} MB")
                    file.write(chunk)
                    reach(min(file.tell() / answer.total_bytes, 1) if answer.total_bytes else 0)
    except RefusedError:
        part.discard()
        raise
    if part.held_bytes() < answer.total_bytes:
        raise TransferError("it arrived cut short")
    _check_digest(part.path, answer)


def _check_digest(path: Path, answer: http.Answer) -> None:
    """S3's tag of a file uploaded in one piece is its MD5. Other servers' tags mean nothing."""
    tag = re.fullmatch(r'"([0-9a-f]{32})"', answer.headers.get("ETag", ""))
    is_encrypted = "kms" in answer.headers.get("x-amz-server-side-encryption", "")
    if tag and "AmazonS3" in answer.headers.get("Server", "") and not is_encrypted:
        with path.open("rb") as file:
            if hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest() != tag[1]:
                raise UnsoundError("its checksum differs from the server's")
