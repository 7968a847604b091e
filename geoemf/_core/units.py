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


def to_db(power_ratio: Number) -> Number:
    """Decibels of a power ratio, so also dBW of watts."""
    return 10 * np.log10(power_ratio)


def from_db(level_db: Number) -> Number:
    """The power ratio of a level, so also watts of dBW."""
    return 10 ** (level_db / 10)


def wavelength_m(frequency_mhz: Number) -> Number:
    """Wavelength in free space."""
    return LIGHT_SPEED_M_PER_US / frequency_mhz
