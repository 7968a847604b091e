"""The text encoding of the vector formats that may not state it."""

import codecs
import re
from pathlib import Path

from geoemf import ceilings, journal
from geoemf.inputs.layers.files import sidecar
from geoemf.site.layer import LayerSource

_SAMPLE_BYTES = 2**24
_LANGUAGE_BYTE = 29
_NO_LANGUAGE = (0x00, 0x57)  # none, and "whatever Windows uses", which GDAL takes for Latin-1


def shapefile_encoding(path: Path, source: LayerSource) -> str | None:
    """The user's, or a guess where the files state none. None leaves it to GDAL."""
    table = sidecar(path, ".dbf")
    if source.encoding or not table or sidecar(path, ".cpg"):
        return source.encoding
    with table.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
    if len(sample) <= _LANGUAGE_BYTE or sample[_LANGUAGE_BYTE] not in _NO_LANGUAGE:
        return None
    header_bytes = int.from_bytes(sample[8:10], "little")
    names = [sample[start : start + 11].split(b"\0")[0] for start in range(32, header_bytes - 31, 32)]
    text = b" ".join([*names, sample[header_bytes:]])
    # A writer cuts UTF-8 text at the field's width, even within a letter, so a few bad bytes prove nothing.
    letters = re.sub(r"[\0-\x7f]", "", text.decode("utf-8", "replace"))
    if letters.count("\ufffd") <= 0.05 * len(letters):
        return "utf-8"
    encoding = "cp1250" if _fits(text, "cp1250") else "cp1252"
    journal.warn(
        f"{source.path.name}: the shapefile has no .cpg file, so its text is read as {encoding.upper()}. "
        'If names look wrong, state the encoding, as in { path = "…", encoding = "cp1252" }.'
    )
    return encoding


def as_utf8_json(path: Path, source: LayerSource) -> bytes | None:
    """A JSON file's text in UTF-8, the only encoding that GDAL reads, or None if it is so already."""
    if path.stat().st_size > ceilings.TEXT_FILE_BYTES.most:
        return None
    data = path.read_bytes()
    if not source.encoding and b"\0" not in data[:100] and _fits(data, "utf-8"):
        return None
    from geoemf.inputs.text import read_text

    return read_text(path, source.encoding).encode()


def _fits(data: bytes, encoding: str) -> bool:
    try:
        codecs.decode(data, encoding)
    except UnicodeDecodeError:
        return False
    return True
