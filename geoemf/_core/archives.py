"""Compressed files and zip archives: opened within the size limit, with plain errors."""

import bz2
import functools
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, Any

from geoemf._core.run import size_limits
from geoemf.errors import InputError

STREAMS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}

_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_CHUNK_BYTES = 2**22


def inner_suffix(path: PurePath) -> str:
    """The suffix of what a file holds, in lower case: '.csv' for a.csv and for a.csv.gz."""
    return (PurePath(path.stem) if path.suffix.lower() in STREAMS else path).suffix.lower()


@contextmanager
def plain_errors(place: object) -> Iterator[None]:
    """Turn the many faults of a damaged archive into one error."""
    try:
        yield
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(
            f"{place}: cannot be unpacked ({error}). Unpack it yourself, or get it anew."
        ) from error


def members_of(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """The files of an archive, in order of name, without the hidden ones that macOS adds."""
    named = {PurePosixPath(each.filename.replace("\\", "/")): each for each in archive.infolist()}
    return {name: named[name] for name in sorted(named) if not (named[name].is_dir() or name.name[:1] in ".")}


@contextmanager
def unpacking(path: Path, member: str | None = None, place: object = None) -> Iterator[IO[bytes]]:
    """The content of a plain or compressed file, or of a member of a zip archive."""
    with plain_errors(place or path):
        if member is None:
            with STREAMS.get(path.suffix.lower(), open)(path, "rb") as stream:
                yield stream
        else:
            with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
                yield stream


def chunks_of(stream: IO[bytes], place: object, limit: Any = None) -> Iterator[bytes]:
    """A stream to its end, where its checksum is tested. It may not unpack to more than the limit."""
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        (limit or size_limits.UNPACKED_BYTES).check(size, place)
        yield chunk


def is_web_page(opening: bytes) -> bool:
    """Whether a file is what a server sends in place of data: a page, or a storage service's XML error."""
    start = opening[:400].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    return start.startswith((b"<!doctype html", b"<html", b"<head")) or b"<error><code>" in start


def refuse_web_page(opening: bytes, place: object) -> None:
    if is_web_page(opening):
        raise InputError(f"{place} is a web page, not data: the download went wrong. Get the file anew.")


def gdal_uri(path: Path, member: str | None = None) -> str:
    """The name by which GDAL reads a plain or gzipped file, or a member of a zip archive, without unpacking it."""
    if member is not None:
        return f"/vsizip/{path.absolute().as_posix()}/{member}"
    return f"/vsigzip/{path.absolute().as_posix()}" if path.suffix.lower() == ".gz" else str(path.absolute())


def verify(path: Path, member: str | None = None) -> None:
    """Test the checksum of what is packed. GDAL reads only a window, and so takes spoilt bytes for values."""
    if member is not None or path.suffix.lower() in STREAMS:
        _verify(path, member, version_of(path))


def version_of(path: Path) -> tuple[int, int]:
    """What changes when a file is written anew."""
    with plain_errors(path):
        return path.stat().st_size, path.stat().st_mtime_ns


@functools.lru_cache(maxsize=4096)
def _verify(path: Path, member: str | None, version: object) -> None:
    with unpacking(path, member) as stream:
        for _ in chunks_of(stream, path):
            pass
