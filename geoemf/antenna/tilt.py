"""Electrical tilt, and the worst case of a range of tilts, as operations on a table."""

import math

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.table import PatternTable, elevation_nodes_deg, step_through_deg, tabulate

# Stands the axis of mechanical tilt (the antenna's right) upright, so that tilting only changes azimuth.
_AXIS_UPRIGHT = np.array([[0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]])
_SWING_STEP_DEG = 0.1


def steered(table: PatternTable, least_deg: float, most_deg: float) -> PatternTable:
    """The least attenuation as the beam moves down by any angle of a range, at every azimuth alike."""
    if least_deg == most_deg == 0:
        return table
    step_deg = step_through_deg([table.elevation_step_deg, least_deg, most_deg])
    first, last = math.floor(least_deg / step_deg + 1e-6), math.ceil(most_deg / step_deg - 1e-6)
    values = _with_elevation_step(table, step_deg)
    rows = np.clip(np.arange(first, len(values) + last), 0, len(values) - 1)
    result = _running_least(values[rows], last - first + 1)
    for pole in (0, -1):  # one direction keeps one value
        if np.ptp(values[pole]) < 1e-9:
            result[pole] = result[pole].min()
    return PatternTable(result)


def over_tilt_range(table: PatternTable, swing_deg: float) -> PatternTable:
    """The least attenuation as the antenna is tilted mechanically by up to `swing_deg` either way."""
    azimuth_step_deg = min(table.azimuth_step_deg, 1.0)
    upright = tabulate(
        lambda azimuth, elevation: table.toward(azimuth, elevation, _AXIS_UPRIGHT.T.copy()),
        _SWING_STEP_DEG,
        azimuth_step_deg,
    ).attenuation_db.T
    reach = math.ceil(swing_deg / _SWING_STEP_DEG - 1e-6)
    around = np.arange(-reach, len(upright) + reach) % (len(upright) - 1)
    swept = PatternTable(_running_least(upright[around], 2 * reach + 1).T)
    return tabulate(
        lambda azimuth, elevation: swept.toward(azimuth, elevation, _AXIS_UPRIGHT),
        azimuth_step_deg,
        min(table.elevation_step_deg, 0.25),
    )


def _with_elevation_step(table: PatternTable, step_deg: float) -> FloatArray:
    values = table.attenuation_db
    position = (elevation_nodes_deg(step_deg) + 90) / table.elevation_step_deg
    row = np.minimum(position.astype(int), len(values) - 2)
    return values[row] + (position - row)[:, None] * (values[row + 1] - values[row])


def _running_least(values: FloatArray, rows: int) -> FloatArray:
    """The least of each run of so many rows, by doubling the run."""
    covered = 1
    while covered < rows:
        shift = min(covered, rows - covered)
        values, covered = np.minimum(values[:-shift], values[shift:]), covered + shift
    return values
