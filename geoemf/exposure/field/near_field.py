"""Which model holds close to an antenna, and its parameters."""

import math
from typing import Any

import numpy as np

from geoemf._core.units import from_db
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import PatternMethod
from geoemf.exposure.field.pyramid import TableStore
from geoemf.exposure.kernels import records
from geoemf.exposure.kernels.records import RADIATOR, Records

MODEL_NAMES = ("far-field", "far-field-too-close", "cylindrical", "element-sum", "aperture")

_BEAMWIDTH_DEG_WAVELENGTHS = 51.0  # of an evenly fed line, the shortest antenna with that beam
_MOST_TAPER = 1.5  # a line fed mostly in its middle needs this much more length for the same beam


def _length_for_beam_m(antenna: Antenna) -> float:
    width_deg = antenna.pattern.vertical_beamwidth_deg if antenna.pattern.has_vertical else None
    return _BEAMWIDTH_DEG_WAVELENGTHS / width_deg * antenna.wavelength_m if width_deg else 0.0


def size_m(antenna: Antenna) -> float:
    """The greatest dimension D: as given, else the least that the beam needs, else nothing."""
    return antenna.size_m or _length_for_beam_m(antenna)


def far_field_from_m(antenna: Antenna) -> float:
    """2D²/λ."""
    return 2 * size_m(antenna) ** 2 / antenna.wavelength_m


def model_of(antenna: Antenna) -> int:
    if antenna.array:
        return records.ELEMENTS
    if antenna.diameter_m:
        return records.APERTURE
    return records.CYLINDER if antenna.length_m else records.POINT_SOURCE


def parameters(antenna: Antenna) -> dict[str, Any]:
    """The near-field fields of the antenna's radiator."""
    model, half_size_m = model_of(antenna), (antenna.size_m or 0.0) / 2
    fields: dict[str, Any] = {
        "model": model,
        "near_field_m": far_field_from_m(antenna),
        "half_size_m": half_size_m,
    }
    radius_m = half_height_m = half_size_m
    if model == records.ELEMENTS:
        offsets_m = antenna.elements[0].offsets_m
        panel_m = (antenna.length_m or antenna.wavelength_m / 2) / 2
        radius_m = float(np.hypot(offsets_m[:, 0], offsets_m[:, 1]).max())
        half_height_m = float(np.abs(offsets_m[:, 2]).max()) + panel_m
    elif model == records.APERTURE:
        # OET Bulletin 65: four times the power over the dish's area. The gain is at most the area's.
        gain = (
            from_db(antenna.gain_dbi)
            if antenna.gain_dbi
            else 0.5 * (2 * math.pi * half_size_m / antenna.wavelength_m) ** 2
        )
        fields["near_factor"] = 16 / (gain * half_size_m**2)
    elif model == records.CYLINDER:
        fields |= _cylinder(antenna, 2 * half_size_m)
        lean_deg = min(abs(antenna.downtilt_deg) + antenna.downtilt_swing_deg, 90)
        radius_m *= math.sin(math.radians(lean_deg))
    return fields | {"body_radius_m": radius_m, "body_half_height_m": half_height_m}


def _cylinder(antenna: Antenna, length_m: float) -> dict[str, Any]:
    pattern, swing_deg = antenna.pattern, antenna.downtilt_swing_deg
    least_deg, most_deg = antenna.electrical_tilt_deg or (pattern.peak_downtilt_deg,) * 2
    tilts_rad = np.radians(np.clip([least_deg - swing_deg, most_deg + swing_deg], -80, 80))
    if 0 < _MOST_TAPER * (needed_m := _length_for_beam_m(antenna)) < length_m:
        length_m = needed_m  # the band fills only part of the case, so its power is spread no further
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


def element_records(antenna: Antenna, method: PatternMethod, store: TableStore) -> list[Records]:
    """An array's panels about its centre, a block for each polarisation."""
    blocks = []
    for group in antenna.elements:
        table = group.pattern.table(method)
        block = np.zeros(len(group.weights), RADIATOR)
        block["position_m"], block["rotation"], block["feed"] = (
            group.offsets_m,
            group.rotations,
            group.weights,
        )
        block["table"], block["negated_table"] = store.entry(table), store.start(table, -1)
        block["ends_polarization"][-1] = 1
        blocks.append(block)
    return blocks
