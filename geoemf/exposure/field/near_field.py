"""Which model holds close to an antenna as it is stated, and the model's parameters."""

import math
from typing import Any

import numpy as np

from geoemf._core.units import from_db
from geoemf.antenna.model import Antenna
from geoemf.exposure.kernels import records

MODEL_NAMES = ("far-field", "far-field-too-close", "cylindrical", "element-sum", "aperture")

BEAMWIDTH_DEG_WAVELENGTHS = 51.0  # of an evenly fed line, the shortest antenna with that beam

_MOST_TAPER = 1.5  # a line fed mostly in its middle needs this much more length for the same beam


def length_for_beam_m(antenna: Antenna) -> float:
    """The least length that gives the vertical beam; 0 if there is no such beam."""
    width_deg = antenna.pattern.vertical_beamwidth_deg if antenna.pattern.has_vertical else None
    return BEAMWIDTH_DEG_WAVELENGTHS / width_deg * antenna.wavelength_m if width_deg else 0.0


def far_field_from_m(antenna: Antenna) -> float:
    """2D²/λ. The greatest dimension D is as given, or else the least that the beam needs."""
    return 2 * (antenna.size_m or length_for_beam_m(antenna)) ** 2 / antenna.wavelength_m


def model_of(antenna: Antenna) -> int:
    """With no vertical pattern nothing says how the power is spread, so a length must not thin the field."""
    if antenna.array:
        return records.ELEMENTS
    if antenna.diameter_m:
        return records.APERTURE
    return records.CYLINDER if antenna.length_m and antenna.pattern.has_vertical else records.POINT_SOURCE


def parameters(antenna: Antenna) -> dict[str, Any]:
    """The near-field fields of the antenna's radiator."""
    model, size_m = model_of(antenna), antenna.size_m or 0.0
    fields = {"model": model, "near_field_m": far_field_from_m(antenna), "half_size_m": size_m / 2}
    if model == records.ELEMENTS:
        return fields | array_body(antenna, 0.0, (antenna.length_m or antenna.wavelength_m / 2) / 2)
    if model == records.APERTURE:
        body = {"body_radius_m": size_m / 2, "body_half_height_m": size_m / 2}
        return fields | body | {"near_factor": _aperture_factor(antenna, size_m / 2)}
    if model == records.CYLINDER:
        needed_m = length_for_beam_m(antenna)
        # A band that fills only part of the case has its power spread no further.
        fields |= cylinder(antenna, needed_m if 0 < _MOST_TAPER * needed_m < size_m else size_m)
    return fields | panel_body(antenna, 0.0, size_m / 2)


def panel_body(antenna: Antenna, radius_m: float, half_length_m: float) -> dict[str, float]:
    """The upright cylinder that holds a panel at every tilt."""
    lean = math.sin(math.radians(min(abs(antenna.downtilt_deg) + antenna.downtilt_swing_deg, 90)))
    return {
        "body_radius_m": radius_m + half_length_m * lean,
        "body_half_height_m": half_length_m + radius_m * lean,
    }


def array_body(antenna: Antenna, panel_radius_m: float, panel_half_length_m: float) -> dict[str, float]:
    """The upright cylinder that holds all the panels of an array."""
    offsets_m = antenna.elements[0].offsets_m
    return {
        "body_radius_m": float(np.hypot(offsets_m[:, 0], offsets_m[:, 1]).max()) + panel_radius_m,
        "body_half_height_m": float(np.abs(offsets_m[:, 2]).max()) + panel_half_length_m,
    }


def _aperture_factor(antenna: Antenna, radius_m: float) -> float:
    """OET Bulletin 65's 4P/A at the surface of a dish, over EIRP/4π. The gain is at most the area's."""
    area_gain = (2 * math.pi * radius_m / antenna.wavelength_m) ** 2
    gain = min(from_db(antenna.gain_dbi), area_gain) if antenna.gain_dbi else area_gain / 2
    return 16 / (gain * radius_m**2)


def cylinder(antenna: Antenna, length_m: float) -> dict[str, Any]:
    """The cylindrical model of IEC 62232, for a band that fills this length."""
    pattern, swing_deg = antenna.pattern, antenna.downtilt_swing_deg
    least_deg, most_deg = antenna.electrical_tilt_deg or (pattern.peak_downtilt_deg,) * 2
    tilts_rad = np.radians(np.clip([least_deg - swing_deg, most_deg + swing_deg], -80, 80))
    effective_m = length_m * float(np.cos(tilts_rad).min()) ** 2
    width_deg = pattern.horizontal_beamwidth_deg
    near_factor = math.pi / 3 if width_deg else 1.0
    # That of an evenly fed line. A higher gain comes from the horizontal pattern, which spreads nothing upward.
    transition_m = length_m * effective_m / antenna.wavelength_m
    if antenna.gain_dbi is not None:
        spread = math.radians(width_deg) / 12 if width_deg else 1 / 2
        transition_m = min(spread * from_db(antenna.gain_dbi) * effective_m, near_factor * transition_m)
    return {
        "beam_slopes": np.tan(tilts_rad),
        "slant": 1 / math.cos(float(np.clip(0, *tilts_rad))),
        "transition_m": transition_m,
        "near_factor": near_factor,
    }
