"""Kernels that read a pattern table.

A table is a C-ordered float64 array of attenuation in dB, in the antenna's own frame. Its rows run evenly
from elevation -90° to +90°, and its columns from azimuth 0° to 360° clockwise from boresight, ends included.
A rotation takes (east, north, up) to the antenna's (right, forward, up).
"""

import math

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray


@kernel(inline=True)
def table_attenuation_db(table: FloatArray, azimuth_deg: float, elevation_deg: float) -> float:
    """Bilinear in dB, at angles of the antenna's own frame. Any azimuth is taken, and NaN gives NaN."""
    if not math.isfinite(azimuth_deg + elevation_deg):
        return math.nan
    last_row, last_column = table.shape[0] - 1, table.shape[1] - 1
    turns = azimuth_deg / 360.0
    x = (turns - math.floor(turns)) * last_column
    y = (min(max(elevation_deg, -90.0), 90.0) + 90.0) / 180.0 * last_row
    column, row = max(min(int(x), last_column - 1), 0), min(int(y), last_row - 1)
    x, y = x - column, y - row
    below = table[row, column] + x * (table[row, column + 1] - table[row, column])
    above = table[row + 1, column] + x * (table[row + 1, column + 1] - table[row + 1, column])
    return below + y * (above - below)


@kernel(inline=True)
def own_angles_deg(rotation: FloatArray, east: float, north: float, up: float) -> tuple[float, float]:
    """Azimuth (-180° to 180°) and elevation in the antenna's frame, of a world vector of any length."""
    right = rotation[0, 0] * east + rotation[0, 1] * north + rotation[0, 2] * up
    forward = rotation[1, 0] * east + rotation[1, 1] * north + rotation[1, 2] * up
    own_up = rotation[2, 0] * east + rotation[2, 1] * north + rotation[2, 2] * up
    level = math.sqrt(right * right + forward * forward)
    return math.degrees(math.atan2(right, forward)), math.degrees(math.atan2(own_up, level))


@kernel(inline=True)
def attenuation_toward_db(
    table: FloatArray, rotation: FloatArray, east: float, north: float, up: float, cap_db: float
) -> float:
    """Attenuation along a world vector. The cap applies after interpolation."""
    azimuth_deg, elevation_deg = own_angles_deg(rotation, east, north, up)
    attenuation_db = table_attenuation_db(table, azimuth_deg, elevation_deg)
    return cap_db if attenuation_db > cap_db else attenuation_db  # min() would lose a NaN


@kernel
def fill_attenuations_db(
    table: FloatArray,
    rotation: FloatArray,
    azimuth_deg: FloatArray,
    elevation_deg: FloatArray,
    out: FloatArray,
) -> None:
    """Attenuation toward each pair of world angles."""
    for index in range(out.size):
        azimuth, elevation = math.radians(azimuth_deg[index]), math.radians(elevation_deg[index])
        level = math.cos(elevation)
        east, north = level * math.sin(azimuth), level * math.cos(azimuth)
        out[index] = attenuation_toward_db(table, rotation, east, north, math.sin(elevation), math.inf)
