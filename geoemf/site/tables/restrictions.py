"""Sector restrictions as an authority prints them: 100°-120°/3 dB; 300°-330°/4 dB."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.errors import InputError

_MOST_ATTENUATION_DB = 100
_NUMBER = r"(\d{1,3}(?:[.,]\d{1,6})?)"
_ANGLE = rf"{_NUMBER} ?(?:[°º˚]|deg|fok)?"
_SECTOR = re.compile(
    rf"{_ANGLE}(?: ?- ?{_ANGLE})? ?[/:] ?-?{_NUMBER}(?: ?(?:db)? ?- ?{_NUMBER})? ?(?:db)?\.?", re.ASCII
)
_SEPARATOR = re.compile(r"[;\n]|(?<=db) ?,|, ")
_DASHES = str.maketrans("−–—‑", "----")


class Sector(NamedTuple):
    """Clockwise from `from_deg` to `to_deg`, both included. Some decisions print a range of attenuations."""

    from_deg: float
    to_deg: float
    least_db: float
    most_db: float

    @property
    def width_deg(self) -> float:
        span_deg = self.to_deg - self.from_deg
        return span_deg if span_deg >= 0 else span_deg + 360

    def holds(self, azimuth_deg: FloatArray) -> NDArray[np.bool_]:
        return (azimuth_deg - self.from_deg + 1e-9) % 360 <= self.width_deg + 2e-9

    def __str__(self) -> str:
        span = f"{self.least_db:g}" + (f"-{self.most_db:g}" if self.most_db > self.least_db else "")
        return f"{self.from_deg:g}°-{self.to_deg:g}°/{span} dB"


def _sector(text: str) -> Sector:
    parts = _SECTOR.fullmatch(text)
    if not parts:
        raise InputError(f"'{text[:60]}' is not a sector. Write them like 100°-120°/3 dB; 300°-330°/4 dB.")
    start, end, first, second = (
        float(part.replace(",", "."))
        for part in (parts[1], parts[2] or parts[1], parts[3], parts[4] or parts[3])
    )
    if max(start, end) > 360 or max(first, second) > _MOST_ATTENUATION_DB:
        raise InputError(f"'{text}': bearings end at 360°, and attenuations at {_MOST_ATTENUATION_DB} dB.")
    return Sector(start, end, min(first, second), max(first, second))


def parse_restrictions(text: str) -> tuple[Sector, ...]:
    """The sectors in a text. Empty text, a dash or ND (non-directional) has none."""
    plain = re.sub(r"[^\S\n]+", " ", text.lower().translate(_DASHES))
    if plain.strip() in ("-", "nd"):
        return ()
    return tuple(_sector(part.strip()) for part in _SEPARATOR.split(plain) if part.strip())
