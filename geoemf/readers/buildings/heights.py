"""Heights and counts of levels as mappers write them. Where several are given, the greatest counts."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf._core.units import FloatArray
from geoemf.readers.buildings.uses import is_hall

LEVEL_HEIGHT_M = 3.0
LOWEST_LEVEL_M = 2.5
PLINTH_AND_ROOF_M = 2.0
TALLEST_LEVEL_M = 4.0
TALLEST_ROOF_M = 6.0
TALLEST_M = 1000.0
MOST_LEVELS = 250

_FOOT_M = 0.3048
_UNITS_M = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres", "méter"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'", "′", "’"), _FOOT_M),
    "cm": 0.01,
}
_NUMBER = r"\d{1,6}(?:[.,]\d*)?"
_ROUGHLY = r"(?:~|≈|ca\.?|kb\.?|approx\.?|about)? ?"
_HEIGHT = re.compile(
    rf"{_ROUGHLY}(?:({_NUMBER}) ?[-–] ?)?({_NUMBER}) ?([^\d\s.]*)\.? ?(?:({_NUMBER}) ?(?:\"|″|”|''|in))?"
)
_LEVELS = re.compile(rf"{_ROUGHLY}(?:({_NUMBER}) ?[-–] ?)?({_NUMBER})")


def parse_height_m(text: str) -> float:
    """Metres from "12", "12 m", "12,5", "40'", "40'6\"", "10-12" or "9;12". NaN for anything else."""
    heights_m = []
    for part in _parts(text):
        match = _HEIGHT.fullmatch(part)
        if not match or match[3] not in _UNITS_M or (match[4] and _UNITS_M[match[3]] != _FOOT_M):
            return math.nan
        size = max(_number(match[1]), _number(match[2]))
        heights_m.append(size * _UNITS_M[match[3]] + _number(match[4]) * _FOOT_M / 12)
    return _greatest(heights_m, TALLEST_M)


def parse_levels(text: str) -> float:
    """Levels from "4", "2,5", "3;4", "3,4,5" or "3-4". NaN for anything else."""
    listed = text if re.fullmatch(r"\s*\d+,[05]0*\s*", text) else text.replace(",", ";")
    matches = [_LEVELS.fullmatch(part) for part in _parts(listed)]
    if not all(matches):
        return math.nan
    return _greatest([_number(size) for match in matches if match for size in match.groups()], MOST_LEVELS)


def from_levels_m(
    levels: FloatArray, roof_levels: ArrayLike, roof_m: ArrayLike, uses: NDArray[np.object_]
) -> tuple[FloatArray, FloatArray]:
    """The likely height, and the greatest. What is not known is NaN. The storeys of a hall can be of any height."""
    attics, stated_m = np.nan_to_num(roof_levels), np.asarray(roof_m, float)
    likely_m = np.fmax(attics * LEVEL_HEIGHT_M + PLINTH_AND_ROOF_M, stated_m)
    most_m = np.maximum(attics * TALLEST_LEVEL_M + PLINTH_AND_ROOF_M, TALLEST_ROOF_M)
    most_m = np.where(np.isnan(stated_m), most_m, likely_m)
    halls = {use: is_hall(use) for use in set(uses)}
    is_open = np.isnan(levels) | np.array([halls[use] for use in uses], bool)
    return levels * LEVEL_HEIGHT_M + likely_m, np.where(is_open, np.inf, levels * TALLEST_LEVEL_M + most_m)


def _parts(text: str) -> list[str]:
    return [" ".join(part.split()) for part in text.lower().split(";") if part.strip()]


def _number(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0


def _greatest(values: list[float], most: float) -> float:
    """Registers write 0 or 9999 for "not known"."""
    return max(values) if values and 0 < max(values) <= most else math.nan
