"""An antenna's tilts as they are set when it is built. Neither is the angle of the computed beam."""

import math

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.antenna.table import rotation_matrix


def mechanical_tilts_deg(antenna: Antenna) -> FloatArray:
    """How far the panels of each direction face below the horizon. The whole system's tilt is in it."""
    if not antenna.array:
        return np.array([antenna.downtilt_deg])
    layout = antenna.array.layout
    mounts = zip(layout.directions_deg, layout.for_each_direction(layout.panel_tilt_deg), strict=True)
    boresights = np.array([rotation_matrix(*mount)[1] for mount in mounts]) @ antenna.rotation
    return -np.degrees(np.arcsin(boresights[:, 2].clip(-1, 1)))


def electrical_tilt_deg(antenna: Antenna) -> float:
    """What the phases of the bays give, or else what is built into the panel."""
    if antenna.electrical_tilt_deg:
        return max(antenna.electrical_tilt_deg)
    if not antenna.array:
        return antenna.pattern.peak_downtilt_deg if antenna.pattern.has_vertical else 0.0
    layout, panel = antenna.array.layout, antenna.array.panels[0].pattern
    sine = math.sin(math.radians(layout.beam_tilt_deg))
    if layout.bay_spacing_m and len(layout.bay_phases_deg or ()) > 1:
        # A phase that rises by ψ from bay to bay tilts the beam by arcsin(ψ λ / (360° d)).
        phases_deg = np.unwrap(layout.bay_phases_deg or (), period=360)
        step_deg = np.polyfit(np.arange(len(phases_deg)), phases_deg, 1)[0]
        sine += step_deg * antenna.wavelength_m / (360 * layout.bay_spacing_m)
    by_phases_deg = round(math.degrees(math.asin(np.clip(sine, -1, 1))), 6)
    return by_phases_deg or (panel.peak_downtilt_deg if panel.has_vertical else 0.0)
