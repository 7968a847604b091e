"""The ways in which a download fails."""

import errno
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from shapely.errors import ShapelyError

from geoemf.errors import GeoemfError

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES)
_DECODING_ERRORS = (
    *(ValueError, LookupError, TypeError, AttributeError, OSError, EOFError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error, RasterioError, CPLE_BaseError, ShapelyError),
)


class TransferError(GeoemfError):
    """A source did not give what was asked for."""


class RefusedError(TransferError):
    """The server will not give the file, or the file is too large. Asking again is no use."""


class NotFoundError(RefusedError):
    """The server says that it has no such file."""


class UnreachableError(TransferError):
    """No connection to the server could be made."""


class UnsoundError(TransferError):
    """Something arrived, but it is damaged or is not the data."""


@contextmanager
def decoding(what: str) -> Iterator[None]:
    """Blame the data for whatever its parser raises. `what` is what it should be, such as "a GeoTIFF"."""
    try:
        yield
    except _DECODING_ERRORS as error:
        if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
            raise
        raise UnsoundError(f"it is damaged, or is not {what}") from error
