"""Two ways in which registers write numbers: with the column's own unit, and with the decimals grouped."""

import re

from geoemf._core import notation

# By the last word of a column's name. Case matters where mW is not MW, and mHz no frequency of ours.
_UNITS = {
    "deg": r"[°º˚]|(?i:deg\.?|degrees?|fok)",
    "m": "m",
    "km": "(?i:km)",
    "mhz": "M[Hh][Zz]|mhz",
    "w": "[Ww]",
    "kw": "(?i:kw)",
    "vm": "V/m",
    "wm2": "W/m[2²]",
    "dbuvm": r"dB\(?[uµμ]V/m\)?",
    "percent": "%",
    "population": "fő",
    **{unit: f"(?i:{unit})" for unit in ("db", "dbw", "dbm", "dbi", "dbd")},
}
_WITH_UNIT = {word: re.compile(rf"(.*\d)\s?(?:{unit})") for word, unit in _UNITS.items()}
_GROUPED_DECIMALS = re.compile(r"[+-]?\d+\.\d{3}(,\d{3})*,\d{1,3}", re.ASCII)
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3},\d+", re.ASCII)


def without_unit(text: str, column: str) -> str:
    """'120°' under azimuth_deg is '120'. Any other unit stays, and is refused."""
    if text[-1:].isdigit() and not text.endswith("m2"):
        return text
    pattern = _WITH_UNIT.get(column.rpartition("_")[2])
    return found[1] if pattern and (found := pattern.fullmatch(text)) else text


def as_grouped_decimals(text: str) -> float | None:
    """9.772372 for '9.772,372', as Ofcom writes it. None for a number that cannot be of this form."""
    return float(text.replace(",", "")) if "," in text and _GROUPED_DECIMALS.fullmatch(text) else None


def proves_grouped_decimals(text: str) -> bool:
    """As '0.250,000' does, whose point cannot group thousands."""
    return as_grouped_decimals(text) is not None and not _GROUPED_THOUSANDS.fullmatch(text)


def has_two_readings(text: str, column: str) -> bool:
    """Whether the point in '9.772,372' may be the decimal mark as well as the comma may.

    A shorter last group, as in '12.500,5', shows a decimal comma, unless that would make megawatts.
    """
    if column in ("x", "y", "eov_x", "eov_y") or as_grouped_decimals(text) is None:
        return False
    return not proves_grouped_decimals(text) and (text[-4] == "," or column.endswith("_kw"))


def decimal_mark_shown(text: str, column: str) -> notation.DecimalMark | None:
    """The decimal mark that a cell proves its writer to use, if it proves one."""
    if proves_grouped_decimals(text):
        return "."
    return None if has_two_readings(text, column) else notation.decimal_mark_shown(text)
