"""Pattern tables with less attenuation, where a pattern does not say enough. Each is made once and shared."""

import functools
import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Concatenate

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.analytic import Sector3gpp, SectorF1336
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import Pattern
from geoemf.antenna.table import PatternTable, azimuth_nodes_deg, elevation_nodes_deg

_BETWEEN_CUTS_SHARE = 0.25
_ROUND_BEAM_RATIO = 1.6
_ROUND_BEAM_DEG = 70.0


def _once(make: Callable[Concatenate[PatternTable, ...], FloatArray]) -> Callable[..., PatternTable]:
    made: weakref.WeakKeyDictionary[PatternTable, PatternTable] = weakref.WeakKeyDictionary()

    @functools.wraps(make)
    def shared(table: PatternTable, *details: object) -> PatternTable:
        if table not in made:
            made[table] = PatternTable(make(table, *details))
        return made[table]

    return shared


@_once
def with_side_lobes(table: PatternTable, antenna: Antenna, pattern: Sector3gpp) -> FloatArray:
    """3GPP's formula has none, so it takes those of ITU-R F.1336."""
    lobed = SectorF1336(
        name=pattern.name,
        steps_deg=pattern.steps_deg,
        tilt_deg=pattern.tilt_deg,
        widths_deg=pattern.widths_deg,
    )
    return np.minimum(table.attenuation_db, replace(antenna, pattern=lobed).table().attenuation_db)


@_once
def between_cuts(table: PatternTable, pattern: Pattern) -> FloatArray:
    """Two cuts say nothing of the directions between them, where their sum can attenuate too much.

    The side lobes of a round beam, such as a Yagi's or a dish's, are cones about its axis.
    """
    values = table.attenuation_db
    weaker_cut = np.minimum(values.min(axis=1, keepdims=True), values.min(axis=0, keepdims=True))
    widened = values - _BETWEEN_CUTS_SHARE * weaker_cut
    widths_deg = sorted(
        width or np.inf for width in (pattern.horizontal_beamwidth_deg, pattern.vertical_beamwidth_deg)
    )
    if widths_deg[1] > min(_ROUND_BEAM_RATIO * widths_deg[0], _ROUND_BEAM_DEG):
        return widened
    axis_deg, rise_deg = pattern.peak_azimuth_deg, -pattern.peak_downtilt_deg
    azimuths = np.radians(azimuth_nodes_deg(table.azimuth_step_deg) - axis_deg)
    elevations = np.radians(elevation_nodes_deg(table.elevation_step_deg) - rise_deg)[:, None]
    off_deg = np.degrees(np.arccos(np.cos(azimuths) * np.cos(elevations)))
    sides = np.sin(azimuths) * np.cos(elevations), np.sin(elevations)
    across = table.toward(axis_deg + np.copysign(off_deg, sides[0]), rise_deg)
    along = table.toward(axis_deg, rise_deg + np.copysign(off_deg, sides[1]))
    # On a cut its own value holds. Away from it, the stronger cut's soon does.
    is_on_a_cut = (1 - 2 * abs(sides[0] * sides[1]) / np.maximum(np.hypot(*sides) ** 2, 1e-12)) ** 4
    return widened - (1 - is_on_a_cut) * np.maximum(widened - np.minimum(across, along), 0)


@_once
def facing_anywhere(table: PatternTable) -> FloatArray:
    """The strongest azimuth, all round."""
    return np.tile(table.attenuation_db.min(axis=1, keepdims=True), 5)
