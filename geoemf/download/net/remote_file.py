"""A large file on a server, read in parts. Each part is kept, for a run that resumes and for other sites."""

import io
import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import requests

from geoemf._core.run.progress import check_cancel
from geoemf.download.net import http
from geoemf.download.net.faults import RefusedError, TransferError, UnsoundError
from geoemf.download.net.transfer import LARGEST_BYTES, cache_path, locked

_BLOCK_BYTES = 2**16

Result = TypeVar("Result")


def read_remote(url: str, read: Callable[["RemoteFile"], Result]) -> Result:
    """What `read` makes of a publisher's file. Parts that prove unsound are dropped and asked for once more."""
    folder = cache_path(url, "parts")

    def attempt() -> Result:
        try:
            with requests.Session() as session:
                return RemoteFile(http.mirrored(url), folder, session).read_by(read)
        except UnsoundError as error:
            shutil.rmtree(folder, ignore_errors=True)
            raise UnsoundError(f"{http.mirrored(url)}: {error}") from error

    with locked(folder):
        with suppress(UnsoundError):
            return attempt()
        return attempt()


class RemoteFile:
    """Blocks of a file, from the cache or else from the server."""

    def __init__(self, url: str, folder: Path, session: requests.Session) -> None:
        self._url, self._folder, self._session = url, folder, session
        self._edition, self.size = "", 0
        self._received_blocks = 0
        self.fault: BaseException | None = None
        with suppress(OSError, ValueError, TypeError):
            self._edition, self.size = json.loads((folder / "identity.json").read_bytes())
        if not self.size:
            shutil.rmtree(folder, ignore_errors=True)
            self._fetch(range(1))

    def read_by(self, read: Callable[["RemoteFile"], Result]) -> Result:
        """Libraries hide what a file raises, so the first fault is kept and raised here."""
        try:
            result = read(self)
        except Exception:
            if self.fault is None:
                raise
        if self.fault is not None:
            raise self.fault
        return result

    def open(self) -> io.RawIOBase:
        return _Cursor(self)

    def bytes_in(self, start: int, stop: int) -> bytes:
        check_cancel()
        stop = min(stop, self.size)
        if start >= stop:
            return b""
        blocks = range(start // _BLOCK_BYTES, (stop - 1) // _BLOCK_BYTES + 1)
        self._fetch(blocks)
        data = b"".join(self._path(block).read_bytes() for block in blocks)
        return data[start - blocks.start * _BLOCK_BYTES :][: stop - start]

    def _path(self, block: int) -> Path:
        return self._folder / str(block)

    def _lacks(self, block: int) -> bool:
        path, expected_bytes = self._path(block), min(_BLOCK_BYTES, self.size - block * _BLOCK_BYTES)
        return not (self.size and path.is_file() and path.stat().st_size == expected_bytes)

    def _fetch(self, blocks: range) -> None:
        def attempt() -> None:
            lacking = list(filter(self._lacks, blocks))
            stop = (lacking[-1] + 1) * _BLOCK_BYTES if lacking else 0
            if lacking:
                self._receive(range(lacking[0] * _BLOCK_BYTES, min(stop, self.size or stop)))
            if any(map(self._lacks, blocks)):
                raise TransferError("it arrived cut short")

        if any(map(self._lacks, blocks)):
            http.with_retries(self._url, attempt, lambda: self._received_blocks)

    def _receive(self, span: range) -> None:
        with http.get(self._session, self._url, span) as answer:
            if answer.first % _BLOCK_BYTES:
                raise TransferError("the server sent another part than the one asked for")
            if self.size and (answer.edition, answer.total_bytes or self.size) != (self._edition, self.size):
                raise UnsoundError("it changed on the server")
            self._folder.mkdir(parents=True, exist_ok=True)
            if answer.total_bytes:
                self._identify(answer.edition, answer.total_bytes)
            is_whole = "Content-Range" not in answer.headers
            block, pending = answer.first // _BLOCK_BYTES, b""
            for chunk in answer.chunks:
                if is_whole and max(answer.total_bytes, block * _BLOCK_BYTES) > LARGEST_BYTES:
                    raise RefusedError("the file is too large to take whole, and the server sends no parts")
                pending += chunk
                while len(pending) >= _BLOCK_BYTES:
                    self._keep(block, pending[:_BLOCK_BYTES])
                    block, pending = block + 1, pending[_BLOCK_BYTES:]
            end = block * _BLOCK_BYTES + len(pending)
            if not answer.total_bytes:
                self._identify(answer.edition, end)
            if pending and end == self.size:
                self._keep(block, pending)

    def _identify(self, edition: str, size: int) -> None:
        self._edition, self.size = edition, size
        (self._folder / "identity.json").write_text(json.dumps([edition, size]), encoding="utf-8")

    def _keep(self, block: int, data: bytes) -> None:
        self._received_blocks += not self._path(block).exists()
        self._path(block).write_bytes(data)


class _Cursor(io.RawIOBase):
    """A position in a remote file. After a fault it reads as ended, since GDAL cannot pass exceptions on."""

    def __init__(self, file: RemoteFile) -> None:
        self._file, self._position = file, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._file.size)[whence], 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = b""
        if self._file.fault is None:
            try:
                data = self._file.bytes_in(self._position, self._position + len(buffer))
            except BaseException as error:
                self._file.fault = error
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
