"""What the model accepts."""

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.errors import InputError

_LAND_HEIGHT_M = (-1000.0, 9000.0)
_ABOVE_ZERO = float(np.finfo(float).tiny)
_RANGES = {
    "frequency_mhz": (30, 4000),
    "time_percent": (1, 50),
    "location_percent": (1, 99),
    "distance_km": (_ABOVE_ZERO, 1000),
    "h1_m": (-np.inf, np.inf),
    "heff_m": (-np.inf, np.inf),
    "hb_m": (-np.inf, np.inf),
    "erp_kw": (_ABOVE_ZERO, np.inf),
    "sea_km": (0, 1000),
    "sea_share": (0, 1),
    "tx_height_m": (0, np.inf),
    "rx_height_m": (1, np.inf),
    "tx_clutter_m": (0, np.inf),
    "rx_clutter_m": (0, np.inf),
    "tx_clearance_deg": (-90, 90),
    "rx_clearance_deg": (-90, 90),
    "tx_ground_asl_m": _LAND_HEIGHT_M,
    "rx_ground_asl_m": _LAND_HEIGHT_M,
    "height_m": _LAND_HEIGHT_M,
    "area_width_m": (_ABOVE_ZERO, np.inf),
}


def _allowed(low: float, high: float) -> str:
    if low == -np.inf:
        return "a finite number"
    if low == _ABOVE_ZERO:
        return "a finite number above 0" if high == np.inf else f"above 0 and up to {high:g}"
    return f"a finite number of {low:g} or more" if high == np.inf else f"{low:g} to {high:g}"


def checked(name: str, values: ArrayLike) -> FloatArray:
    """The values as floats, or an error that names the first one out of range."""
    low, high = _RANGES[name]
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} = {values!r}: ITU-R P.1546 takes {_allowed(low, high)}.") from error
    is_valid = np.isfinite(numbers) & (numbers >= low) & (numbers <= high)
    if not is_valid.all():
        raise InputError(f"{name} = {numbers[~is_valid][0]:g}: ITU-R P.1546 takes {_allowed(low, high)}.")
    return numbers


def checked_number(name: str, value: float | None) -> float:
    """One value for the kernels, which take NaN for unknown."""
    return np.nan if value is None else float(checked(name, value))
