"""The one way in for text files: size, encoding and line ends."""

import codecs
import os
import unicodedata
from pathlib import Path

from geoemf._core.run import size_limits
from geoemf._core.run.provenance import notify, record_input
from geoemf.errors import InputError, did_you_mean

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def require_file(path: Path, what: str = "file") -> None:
    """Refuse a path that is not a file, and suggest a neighbour with a similar name."""
    try:
        if path.is_file():
            return
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the {what} itself.")
        advice = did_you_mean(path.name, [entry.name for entry in path.parent.iterdir()])
    except OSError:
        advice = ""
    advice = advice if advice.startswith("Did") else "Check the path."
    raise InputError(f"{path}: the {what} does not exist. {advice}")


def read_bytes(path: Path, what: str = "file") -> bytes:
    """The content of a file of bounded size, which is entered in the journal."""
    require_file(path, what)
    try:
        size_limits.TEXT_FILE_BYTES.check(path.stat().st_size, path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check its permissions, and close it in other programs."
        ) from error
    record_input(path)
    return content


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text with plain line ends. `encoding` is the code page to use if the file is not Unicode."""
    return decode(read_bytes(path), path, encoding)


def decode(content: bytes, place: object, encoding: str | None = None) -> str:
    """As `read_text`, for bytes that are in memory."""
    unicode_form = _marked_unicode_form(content)
    try:
        text = content.decode(unicode_form or "utf-8")
    except UnicodeDecodeError as error:
        if unicode_form:
            raise InputError(
                f"{place} begins as {unicode_form.upper()} but is damaged at byte {error.start}. "
                "Save it again as UTF-8."
            ) from error
        if not encoding and _is_mostly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{place}, line {line}: the file is UTF-8, but the byte 0x{content[error.start]:02X} here is not. "
                "Type that character again."
            ) from error
        text = "\0" if b"\0" in content else content.decode(code_page(content, place, encoding))
    if "\0" in text:
        raise InputError(f"{place} is not a text file. Check that it is the right file, or save it as UTF-8.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _is_mostly_utf8(content: bytes) -> bool:
    """Read as a code page, such a file would have all its other accents garbled."""
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return b"\0" not in content and len(text) - len(text.encode("ascii", "ignore")) - faults > faults


def is_spreadsheet(content: bytes) -> bool:
    """Whether bytes begin as XLSX, ODS or XLS do."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _marked_unicode_form(content: bytes) -> str | None:
    for mark, form in _MARKS:
        if content.startswith(mark):
            return form
    # UTF-16 with no mark: every second byte of Latin text is zero.
    start = content[:2000]
    for zeros_at, form in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[zeros_at::2].count(0) > len(start) / 4 > start[1 - zeros_at :: 2].count(0) * 4:
            return form
    return None


def code_page(content: bytes, place: object, encoding: str | None = None) -> str:
    """The code page of text that is not Unicode: the user's choice, else CP1250 unless only CP1252 fits."""
    if chosen := encoding or os.environ.get("GEOEMF_ENCODING"):
        try:
            content.decode(chosen)
        except LookupError as error:
            raise InputError(
                f"encoding = '{chosen}' is unknown. Use one such as cp1250 or cp1252."
            ) from error
        except ValueError as error:
            raise InputError(
                f"{place} is not in {chosen}. Name its code page, or save it as UTF-8."
            ) from error
        return chosen
    fitting = [name for name in ("cp1250", "cp1252") if "\ufffd" not in content.decode(name, "replace")]
    if not fitting:
        raise InputError(
            f"{place} is not in UTF-8, UTF-16, CP1250 or CP1252. Save it as UTF-8, or name its code page "
            "with [data] encoding or the variable GEOEMF_ENCODING."
        )
    if len(fitting) == 2:
        notify("read-as-cp1250", file=str(place))
    return fitting[0]
