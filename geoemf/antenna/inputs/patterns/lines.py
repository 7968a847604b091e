"""What the text formats share: numbered lines, their numbers, and the cuts as a file states them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoemf._core.run import size_limits
from geoemf._core.units import DIPOLE_GAIN_DBI, FloatArray
from geoemf.antenna.table import DEEPEST_NULL_DB
from geoemf.errors import InputError
from geoemf.site.tables.antenna_pattern import VerticalConvention

_NUMBER = r"[+-]?(?:\d{1,20}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:[eE][+-]?\d{1,2})?"
_FIELD = re.compile(_NUMBER, re.ASCII)
_MHZ_PER_UNIT = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}
_ROUNDING_DB = 0.5


@dataclass(frozen=True)
class Line:
    """One line that is not empty."""

    path: Path
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: '{self.text[:60]}' {problem}")

    def numbers(self, least: int = 1) -> list[float] | None:
        """Its numbers, if it holds nothing else. A comma is a decimal mark unless it must separate."""
        fields = [field.rstrip(",") for field in re.split(r"[\s;]+", self.text.replace('"', " "))]
        fields = [field for field in fields if field]
        if len(fields) < least or any("," in field and "." in field for field in fields):
            quoted = re.findall(r'"([^"]*)"', self.text)
            fields = quoted if len(quoted) == 1 == least else re.findall(r"[^\s;,\"]+", self.text)
        if not fields or not all(_FIELD.fullmatch(field) for field in fields):
            return None
        return [float(field.replace(",", ".")) for field in fields]

    def row(self, least: int, most: int) -> list[float]:
        """Its numbers, which must be there."""
        values = self.numbers(least)
        if values is None or not least <= len(values) <= most:
            wanted = "one finite number" if most == 1 else "an angle and its value, as finite numbers"
            raise self.error(f"should be {wanted}. Mend it, or get the file again from the maker.")
        return values

    def first_number(self) -> float | None:
        """The first number among other words."""
        found = _FIELD.search(self.text)
        return float(found[0].replace(",", ".")) if found else None


def split_lines(path: Path, text: str) -> list[Line]:
    """Without empty lines and comments."""
    size_limits.TABLE_ROWS.check(text.count("\n"), path)
    rows = (row.strip().replace("−", "-") for row in text.split("\n"))
    return [
        Line(path, number, row)
        for number, row in enumerate(rows, 1)
        if row.strip(',;" \t') and not row.startswith(("#", "//"))
    ]


@dataclass(frozen=True, eq=False)
class Samples:
    """A cut in the file's own angles."""

    angles_deg: FloatArray
    attenuation_db: FloatArray


@dataclass(frozen=True, kw_only=True)
class StatedCuts:
    """What a file of two cuts says, before any convention is applied."""

    horizontal: Samples | None
    vertical: Samples | None
    vertical_convention: VerticalConvention  # the format's own
    name: str | None = None
    gain_dbi: float | None = None
    frequency_mhz: float | None = None
    mechanical_tilt_deg: tuple[float, float] = (0.0, 0.0)  # how far down, and toward which azimuth


def read_pairs(lines: Sequence[Line], columns: int = 2) -> tuple[FloatArray, FloatArray]:
    """The angles and the values of rows, which may have further columns up to `columns`."""
    rows = [line.row(2, columns)[:2] for line in lines]
    for line, (angle_deg, value) in zip(lines, rows, strict=True):
        if abs(angle_deg) > 360 or abs(value) > 1000:
            raise line.error("is out of range. An angle lies within ±360°, and a level within ±1000 dB.")
    angles_deg, values = np.array(rows).reshape(-1, 2).T
    return angles_deg, values


def from_field_ratios(ratios: FloatArray, path: Path) -> FloatArray:
    """Attenuation below the strongest of them."""
    if ratios.size and (ratios.min() < 0 or ratios.max() <= 0):
        raise InputError(
            f"{path}: relative fields lie from 0 to 1 with a peak above 0, but these run from "
            f"{ratios.min():g} to {ratios.max():g}. Check whether they are dB."
        )
    return -20 * np.log10(np.maximum(ratios / ratios.max(initial=0), 10 ** (-DEEPEST_NULL_DB / 20)))


def from_losses(losses_db: FloatArray, path: Path) -> FloatArray:
    """Attenuation from losses, which some writers give a minus sign throughout."""
    if losses_db.size == 0 or losses_db.min() >= -_ROUNDING_DB:
        return losses_db
    if losses_db.max() <= 0:
        return -losses_db
    raise InputError(
        f"{path}: a cut runs from {losses_db.min():g} to {losses_db.max():g} dB, so it holds gains and not "
        "losses. Give each value as dB below the peak."
    )


def gain_in_dbi(value: float, unit: str, place: object) -> float:
    """From dBi or dBd."""
    if unit.lower() not in ("dbi", "dbd") or not -60 <= value <= 80:
        raise InputError(f"{place}: the gain '{value:g} {unit[:20]}' should be -60 to 80, in dBi or dBd.")
    return round(value + (DIPOLE_GAIN_DBI if unit.lower() == "dbd" else 0.0), 9)


def frequency_in_mhz(value: float | None, words: str) -> float | None:
    """In the unit that the words name, MHz by default. Zero stands for none."""
    unit = re.search(r"[kmg]?hz", words.lower())
    frequency_mhz = (value or 0.0) * _MHZ_PER_UNIT[unit[0] if unit else "mhz"]
    return frequency_mhz if 1e-6 <= frequency_mhz <= 1e7 else None
