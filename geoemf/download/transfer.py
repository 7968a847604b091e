"""One file over HTTP, tried again until it arrives sound."""

import hashlib
import re
import time
import uuid
from collections.abc import Callable
from pathlib import Path

import requests

from geoemf import __version__
from geoemf._core.run.progress import Advance
from geoemf.errors import GeoemfError

RETRY_WAITS_SECONDS = (1.0, 3.0, 9.0)

_TIMEOUT_SECONDS = (15, 60)  # to connect, and between bytes
_CHUNK_BYTES = 2**18
_LARGEST_BYTES = 200e6  # a tile has at most 3600 x 3600 floats and their overviews, 70 MB
_PASSING_STATUSES = (408, 425, 429)


class TransferError(GeoemfError):
    """A file did not arrive sound."""


class RefusedError(TransferError):
    """The server answered that it has no such file, or will not give it. Asking again is no use."""


def download(url: str, target: Path, verify: Callable[[Path], object], advance: Advance) -> None:
    """`target` appears only once `verify` has raised no TransferError. `advance` gets shares that sum to 1."""
    unfinished = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.part")
    furthest = 0.0

    def reach(share: float) -> None:
        nonlocal furthest
        advance(max(share - furthest, 0))
        furthest = max(share, furthest)

    try:
        for wait_seconds in (*RETRY_WAITS_SECONDS, None):
            try:
                _receive(url, unfinished, reach)
                verify(unfinished)
                break
            except RefusedError:
                raise
            except TransferError as error:
                if wait_seconds is None:
                    raise TransferError(f"{url}: {error}, in {len(RETRY_WAITS_SECONDS) + 1} tries") from error
                time.sleep(wait_seconds)
        unfinished.replace(target)
        reach(1)
    finally:
        unfinished.unlink(missing_ok=True)


def _receive(url: str, path: Path, reach: Callable[[float], None]) -> None:
    headers = {"User-Agent": f"geoemf/{__version__}", "Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS) as response:
            status = response.status_code
            if 400 <= status < 500 and status not in _PASSING_STATUSES:
                raise RefusedError(f"{url}: the server answered {status}")
            if status != 200:
                raise TransferError(f"the server answered {status}")
            _save(response, path, reach)
    except requests.exceptions.SSLError as error:
        raise TransferError("its certificate is not trusted (REQUESTS_CA_BUNDLE names your own)") from error
    except requests.RequestException as error:
        raise TransferError(f"the connection failed ({type(error).__name__})") from error


def _save(response: requests.Response, path: Path, reach: Callable[[float], None]) -> None:
    stated = response.headers.get("Content-Length", "")
    stated_bytes = int(stated) if stated.isdecimal() else 0
    digest = hashlib.md5(usedforsecurity=False)
    with path.open("wb") as file:
        for chunk in response.iter_content(_CHUNK_BYTES):
            if max(file.tell(), stated_bytes) > _LARGEST_BYTES:
                raise RefusedError(
                    f"{response.url}: the file is above the limit of {_LARGEST_BYTES / 1e6:g} MB"
                )
            file.write(chunk)
            digest.update(chunk)
            reach(min(file.tell() / stated_bytes, 1) if stated_bytes else 0)
    # S3's tag of a file uploaded in one piece is its MD5. Other servers' tags mean nothing.
    tag = re.fullmatch(r'"([0-9a-f]{32})"', response.headers.get("ETag", ""))
    is_md5 = "AmazonS3" in response.headers.get("Server", "") and "kms" not in response.headers.get(
        "x-amz-server-side-encryption", ""
    )
    if tag and is_md5 and tag[1] != digest.hexdigest():
        raise TransferError("its checksum differs from the server's")
