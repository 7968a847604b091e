"""The text encoding of the vector formats that may not state it."""

import re
from pathlib import Path

from geoemf._core.run import size_limits
from geoemf._core.text_files import code_page, decode
from geoemf.readers.vector.files import sidecar
from geoemf.site.tables.layer import LayerSource

_SAMPLE_BYTES = 2**26
_LANGUAGE_BYTE = 29
_NO_LANGUAGE = (0x00, 0x57)  # none, and "whatever Windows uses", which GDAL takes for Latin-1


def shapefile_encoding(path: Path, source: LayerSource) -> str | None:
    """The encoding of a shapefile's table, or None where the files state it and the user does not."""
    table = sidecar(path, ".dbf")
    if not table or (sidecar(path, ".cpg") and not source.encoding):
        return None
    sample = _sample(table)
    if len(sample) <= _LANGUAGE_BYTE or not (source.encoding or sample[_LANGUAGE_BYTE] in _NO_LANGUAGE):
        return None
    header_bytes = int.from_bytes(sample[8:10], "little")
    names = [sample[start : start + 11].split(b"\0")[0] for start in range(32, header_bytes - 31, 32)]
    return _encoding_of(b" ".join([*names, sample[header_bytes:]]), source)


def csv_encoding(path: Path, source: LayerSource) -> str:
    """UTF-8, or the code page."""
    return _encoding_of(_sample(path), source)


def as_utf8_json(path: Path, source: LayerSource) -> bytes | None:
    """A JSON file's text in UTF-8, the only encoding that GDAL reads, or None if it is so already."""
    if path.stat().st_size > size_limits.TEXT_FILE_BYTES.most:
        return None
    content = path.read_bytes()
    if b"\0" not in content[:100] and content.decode("utf-8", "ignore").encode() == content:
        return None
    return decode(content, source.path, source.encoding).encode()


def prj_as_utf8(path: Path) -> bytes | None:
    """The .prj file beside a layer in UTF-8, or None if it is plain ASCII, which GDAL reads as it stands."""
    prj = sidecar(path, ".prj") if path.suffix.lower() in (".shp", ".csv") else None
    content = _sample(prj) if prj else b""
    if content.isascii() and b"\0" not in content:
        return None
    return decode(content, prj, "latin-1").encode()  # only names have accents, so any code page will do


def _sample(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_SAMPLE_BYTES)


def _encoding_of(text: bytes, source: LayerSource) -> str:
    # A writer cuts UTF-8 text at the field's width, even within a letter, so a few bad bytes prove nothing.
    letters = "" if text.isascii() else re.sub(r"[\0-\x7f]+", "", text.decode("utf-8", "replace"))
    if letters.count("\ufffd") <= 0.05 * len(letters):
        return "utf-8"
    return code_page(text, source.path, source.encoding)
