"""Where the panels of [antenna.array] stand, and how each is fed."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.antenna.elements import Elements
from geoemf.antenna.pattern import Pattern
from geoemf.antenna.table import rotation_matrix
from geoemf.site.tables.antenna_array import ArraySection


def lay_out(layout: ArraySection, panel: Pattern, wavelength_m: float) -> Elements:
    """Each direction's column is centred on the antenna's height. The weights' powers sum to 1."""
    each = layout.for_each_direction
    bays = each(layout.bays)
    split = np.array(each(layout.power_split) if layout.power_split else bays, float)  # default: equal panels
    offsets_m, rotations, weights = [], [], []
    for index, direction_deg in enumerate(layout.directions_deg):
        heights_m = (np.arange(bays[index]) - (bays[index] - 1) / 2) * (layout.bay_spacing_m or 0.0)
        east_m, north_m, _ = each(layout.rk_m)[index] * rotation_matrix(direction_deg, 0)[1]
        offsets_m += [(east_m, north_m, height_m) for height_m in heights_m]
        rotations += [rotation_matrix(direction_deg, each(layout.panel_tilt_deg)[index])] * bays[index]
        feed = math.sqrt(split[index] / split.sum()) * np.exp(
            1j * math.radians(each(layout.phases_deg)[index])
        )
        weights.append(feed * _bay_weights(layout, heights_m / wavelength_m))
    joined = np.concatenate(weights)
    return Elements(panel, np.array(offsets_m), np.array(rotations), joined, np.abs(joined) ** 2)


def _bay_weights(layout: ArraySection, heights_wavelengths: FloatArray) -> NDArray[np.complex128]:
    if layout.bay_power_split:
        amplitudes = np.sqrt(layout.bay_power_split)
    else:
        amplitudes = _null_filling_amplitudes(heights_wavelengths.size, layout.null_fill_percent / 100)
    # Upper bays lead, which tilts the beam down.
    phases = 2 * math.pi * heights_wavelengths * math.sin(math.radians(layout.beam_tilt_deg))
    phases += np.radians(layout.bay_phases_deg or 0.0)
    return amplitudes / np.linalg.norm(amplitudes) * np.exp(1j * phases)


def _null_filling_amplitudes(bays: int, fill: float) -> FloatArray:
    """Falling by a constant ratio r from the top bay, which fills every null and leaves the beam in place.

    At the first null of N equal bays the array factor is then (1 - r) / |1 - r exp(j 2π/N)| of its peak.
    """
    half_sum = (1 - fill**2 * math.cos(2 * math.pi / bays)) / (1 - fill**2)  # of r and 1/r
    ratio = half_sum - math.sqrt(max(half_sum**2 - 1, 0))
    return np.power(ratio, np.arange(bays, dtype=np.float64)[::-1])
