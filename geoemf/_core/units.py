"""Constants and conversions between the units of radio work. Functions take numbers or arrays."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
Number = TypeVar("Number", float, FloatArray)

DIPOLE_GAIN_DBI = 2.15
EIRP_PER_ERP = 1.64
FREE_SPACE_IMPEDANCE_OHM = 120 * math.pi
LIGHT_SPEED_M_PER_US = 299.792458
EARTH_RADIUS_M = 6_371_000.0

_METRES_PER_UNIT = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us-ft", "ftus", "foot_us", "us survey foot", "us survey feet"), 1200 / 3937),
    **{"dm": 0.1, "cm": 0.01, "mm": 0.001},
}


def metres_per_unit(name: str) -> float | None:
    """The size of a unit of length as data files name it, or None if it is not one."""
    return _METRES_PER_UNIT.get(name.strip().lower())


def to_db(power_ratio: Number) -> Number:
    """Decibels of a power ratio, so also dBW of watts."""
    return 10 * np.log10(power_ratio)


def from_db(level_db: Number) -> Number:
    """The power ratio of a level, so also watts of dBW."""
    return 10 ** (level_db / 10)


def wavelength_m(frequency_mhz: Number) -> Number:
    """Wavelength in free space."""
    return LIGHT_SPEED_M_PER_US / frequency_mhz
