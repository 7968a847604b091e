"""What the model accepts."""

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.errors import InputError

_RANGES = {
    "frequency_mhz": (30, 6000),
    "time_percent": (1, 50),
    "location_percent": (1, 99),
    "location_spread_db": (0, 50),
    "tx_height_m": (1, 3000),
    "rx_height_m": (1, 3000),
    "tx_lat": (-80, 80),
    "rx_lat": (-80, 80),
    "tx_lon": (-180, 360),
    "rx_lon": (-180, 360),
    "distance_km": (0, 3000),
    "height_m": (-1000, 9000),
    "clutter_m": (0, 1000),
    "delta_n": (0, 156),
    "n0": (200, 500),
    "tx_coast_km": (0, 20_000),
    "rx_coast_km": (0, 20_000),
}


def checked(name: str, values: ArrayLike, typed_as: str = "") -> FloatArray:
    """The values as floats, or an error that names the first one out of range, by the key it was `typed_as`."""
    (low, high), name = _RANGES[name], typed_as or name
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} = {values!r}: ITU-R P.1812 takes numbers, {low} to {high}.") from error
    is_valid = (numbers >= low) & (numbers <= high)
    if not is_valid.all():
        raise InputError(f"{name} = {numbers[~is_valid][0]:g}: ITU-R P.1812 takes {low} to {high}.")
    return numbers


def checked_number(name: str, value: float, typed_as: str = "") -> float:
    number = checked(name, value, typed_as)
    if number.ndim:
        raise InputError(f"{name} holds {number.size} values: give one number.")
    return float(number)
