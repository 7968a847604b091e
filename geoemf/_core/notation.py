"""Numbers, coordinates and paths as people write them. Errors name the value; the caller adds the place."""

import datetime
import math
import os
import re
import unicodedata
from pathlib import Path
from typing import Literal

from geoemf.errors import InputError

DecimalMark = Literal[".", ","]

_GROUPING_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
# Most cells of a large table: nothing to clean up, and only one reading.
SIMPLE_NUMBER = re.compile(r"-?\d{1,15}(\.(\d{1,2}|\d{4,20}))?", re.ASCII)
_MINUS_SIGNS = str.maketrans("−–", "--")


def is_ambiguous(text: str) -> bool:
    """Whether the one mark in a number could as well group thousands, as in 217.000."""
    return _AMBIGUOUS.fullmatch(text.strip().translate(_MINUS_SIGNS)) is not None


def decimal_mark_shown(text: str) -> DecimalMark | None:
    """The decimal mark that a number proves its writer to use, if it proves one."""
    text = _GROUPING_SPACE.sub("", text.strip().translate(_MINUS_SIGNS))
    if is_ambiguous(text) or not re.fullmatch(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?", text):
        return None
    last = max(text.rfind("."), text.rfind(","))
    if last < 0 or text.count(text[last]) > 1:
        return None
    return "." if text[last] == "." else ","


def parse_number(text: str, decimal_mark: DecimalMark | None = None) -> float:
    """A finite number, with either decimal mark and any grouping of thousands.

    A value like 217.000 is taken as a decimal only if `decimal_mark` says so; else it is refused.
    """
    typed = text.strip()
    digits = _GROUPING_SPACE.sub("", typed.translate(_MINUS_SIGNS))
    if digits.lstrip("+-").lower() in ("nan", "inf", "infinity", "∞"):
        raise InputError(f"'{typed}' is not a finite number (NaN and infinity are refused). Give a value.")
    ambiguous = _AMBIGUOUS.fullmatch(typed.translate(_MINUS_SIGNS))
    if ambiguous and ambiguous[1] != decimal_mark:
        small, large = float(digits.replace(",", ".")), int(re.sub("[.,]", "", digits))
        raise InputError(
            f"'{typed}' can mean {small:g} or {large}. Write {large} with no separator, or {typed}0 "
            "for the decimal."
        )
    for group, decimal in (".,", ",."):
        if not ambiguous and re.fullmatch(
            rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{decimal}]\d*)?", digits
        ):
            digits = digits.replace(group, "")
    digits = digits.replace(",", ".")
    if not _PLAIN_NUMBER.fullmatch(digits):
        raise InputError(f"'{typed[:60]}' is not a number. Write one such as 12.5, with no unit.")
    if not math.isfinite(float(digits)):
        raise InputError(f"'{typed[:60]}' is too large to be a finite number. Check the exponent.")
    return float(digits)


# Hungarian: északi, déli, keleti, nyugati, each perhaps followed by sz(élesség) or h(osszúság).
_HEMISPHERES = {
    "latitude": {"N": 1, "É": 1, "ÉSZ": 1, "NORTH": 1, "S": -1, "D": -1, "DSZ": -1, "SOUTH": -1},
    "longitude": {"E": 1, "K": 1, "KH": 1, "EAST": 1, "W": -1, "NY": -1, "NYH": -1, "WEST": -1},
}
_EXAMPLES = {"latitude": "48.2475, 48°14'51\" or 48N1451", "longitude": "20.29, 20°17'24\" or 20E1724"}
_PART = r"\d+(?:[.,]\d+)?"
# What word processors make of the marks, and the invisible ones that come along from a web page.
_ANGLE_MARKS = str.maketrans("º˚*′’‘´`ʹ″”“ʺ", "°°°''''''\"\"\"\"", "\u200b\u200e\u200f\u202a\u202c")
_WORDED_ANGLE = re.compile(
    rf"(\d) ?(?i:deg|fok|d|o) ?({_PART}) ?(?i:min|perc|m|')(?: ?({_PART}) ?(?:(?i:sec|mp)|s(?!outh))?)?"
)


def _without_unit_words(text: str) -> str:
    """From 48d14m51s and its like. A capital S is south, unless it follows as the M before it does."""
    text = re.sub(rf"(M ?{_PART})S(?!EC|OUTH)", r"\1s", text)
    return _WORDED_ANGLE.sub(lambda parts: f"{parts[1]} {parts[2]} {parts[3] or ''} ", text)


def _split_hemisphere(text: str, axis: str) -> tuple[str, str]:
    """The hemisphere's letters and the rest, from 'N 48…', '48…N' or '48N1451'."""
    infix = re.fullmatch(r"(\d{1,3})°? ?([NSEW]) ?(\d\d)[' ]? ?(\d\d(?:[.,]\d+)?)?\"?", text)
    if infix:
        return infix[2], f"{infix[1]} {infix[3]} {infix[4] or ''}"
    letters = r"[^\W\d_][^\W\d_.]*\.?(?: ?[^\W\d_]+\.?)?"
    affix = re.fullmatch(rf"({letters})?([^A-ZÉ]*?)({letters})?", text.strip())
    if not affix or (affix[1] and affix[3]):
        raise InputError(f"'{text}' is not a {axis}. Write it like {_EXAMPLES[axis]}.")
    return re.sub(r"[. ]", "", affix[1] or affix[3] or ""), affix[2]


def _angle_from_text(typed: str, axis: str) -> float:
    if re.fullmatch(r"-?\d{1,3}([.,]\d{1,20}([eE][+-]\d\d?)?)?", typed, re.ASCII):
        return float(typed.replace(",", "."))
    unreadable = InputError(f"'{typed[:60]}' is not a {axis}. Write it like {_EXAMPLES[axis]}.")
    text = " ".join(unicodedata.normalize("NFC", typed).translate(_MINUS_SIGNS | _ANGLE_MARKS).split())
    if len(text) > 60 or text.endswith("-"):
        raise unreadable
    hemisphere, body = _split_hemisphere(_without_unit_words(text).upper(), axis)
    if hemisphere and hemisphere not in _HEMISPHERES[axis]:
        if any(hemisphere in letters for letters in _HEMISPHERES.values()):
            raise InputError(f"'{typed}' is not a {axis}: latitude and longitude seem swapped.")
        raise unreadable
    body = body.strip()
    is_negative = body.startswith("-")
    if packed := re.fullmatch(
        r"[+-](\d{2,3})(\d\d)(\d\d)" if not hemisphere else r"(\d{2,3})(\d\d)(\d\d)", body
    ):
        parts = list(packed.groups())  # the ITU's +DDMMSS
    else:
        body = body[1:].strip() if body[:1] in ("+", "-") else body
        if re.search(r'\d ?"', body) and len(re.findall(_PART, body)) == 2:
            raise unreadable  # seconds with no minutes
        parts = [part for part in re.split(r"[°'\": -]+", body) if part]
    if not 1 <= len(parts) <= 3 or not all(re.fullmatch(_PART, part, re.ASCII) for part in parts):
        raise unreadable
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value >= 60 for value in values[1:]) or any(value % 1 for value in values[:-1]):
        raise InputError(
            f"'{typed}': minutes and seconds must be under 60, and only the last part a decimal."
        )
    sign = _HEMISPHERES[axis].get(hemisphere, 1)
    if is_negative and hemisphere:
        raise InputError(f"'{typed}' has both a minus sign and a hemisphere. Keep one of them.")
    return (-1 if is_negative else sign) * sum(value / 60**index for index, value in enumerate(values))


def _parse_angle(value: object, axis: str, limit_deg: float) -> float:
    if isinstance(value, str):
        angle_deg = _angle_from_text(value, axis)
    elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        angle_deg = float(value)
    elif isinstance(value, datetime.timedelta):  # what a spreadsheet makes of 48:14:51
        angle_deg = value.total_seconds() / 3600
    elif isinstance(value, datetime.time):
        angle_deg = value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600
    else:
        raise InputError(f"{value} is not a finite {axis}. Write it like {_EXAMPLES[axis]}.")
    if abs(angle_deg) > limit_deg:
        if abs(angle_deg) > 1000:
            fix = "For projected coordinates such as EOV, give x, y and crs."
        elif axis == "latitude":
            fix = "Are latitude and longitude swapped?"
        else:
            fix = "West of Greenwich is negative."
        raise InputError(f"{axis} {angle_deg:g} is outside -{limit_deg:g} to {limit_deg:g}. {fix}")
    return angle_deg


def parse_latitude(value: object) -> float:
    """Degrees north, from a number or from text in decimal degrees or degrees, minutes and seconds."""
    return _parse_angle(value, "latitude", 90)


def parse_longitude(value: object) -> float:
    """Degrees east, from the same forms as a latitude."""
    return _parse_angle(value, "longitude", 180)


def split_dms(angle_deg: float) -> tuple[int, int, int]:
    """Degrees, minutes and seconds of an angle's size, rounded to the second."""
    minutes, seconds = divmod(round(abs(angle_deg) * 3600), 60)
    return *divmod(minutes, 60), seconds


def format_dms(lat: float, lon: float) -> tuple[str, str]:
    """Latitude and longitude to the second, such as 48°14'51"N."""

    def written(angle_deg: float, hemispheres: str) -> str:
        degrees, minutes, seconds = split_dms(angle_deg)
        return f"{degrees}°{minutes:02}'{seconds:02}\"{hemispheres[int(angle_deg < 0)]}"

    return written(lat, "NS"), written(lon, "EW")


def locate_path(typed: str, folder: Path) -> Path:
    """A path from a user's file, relative to that file's folder, whichever system it was written on."""
    text = typed.strip().strip('"').replace("\\", "/")
    if "\0" in text:
        raise InputError(f"{typed!r} is not a path.")
    path = folder / os.path.expanduser(text)  # noqa: PTH111 - pathlib's raises where there is no home
    if os.path.lexists(path):
        return path

    # Windows ignores case, and macOS decomposes accents.
    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    found = Path(path.anchor)
    for part in path.parts[1:] if path.anchor else path.parts:
        if not os.path.lexists(found / part):
            try:
                (part,) = (entry.name for entry in found.iterdir() if folded(entry.name) == folded(part))
            except (OSError, ValueError):
                return path
        found /= part
    return found
