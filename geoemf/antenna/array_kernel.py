"""The far field of columns of panels."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.antenna.lookup import own_angles_deg, table_attenuation_db

_NEPERS_PER_DB = math.log(10) / 20


@kernel
def add_column_field(
    table: FloatArray,
    rotation: FloatArray,
    offset_rad: FloatArray,
    azimuths_deg: FloatArray,
    elevations_deg: FloatArray,
    stack: NDArray[np.complex128],
    field: NDArray[np.complex128],
) -> None:
    """Add a column's field to `field[elevation, azimuth]`.

    Its panels share a pattern, a rotation and a level offset (east, north; in radians of phase). `stack` is
    their complex sum at each elevation, so the cost does not grow with the number of bays.
    """
    is_level = rotation[2, 2] == 1.0
    facing_deg = math.degrees(math.atan2(rotation[1, 0], rotation[1, 1]))
    sines, cosines = np.empty(azimuths_deg.size), np.empty(azimuths_deg.size)
    for column in range(azimuths_deg.size):
        azimuth = math.radians(azimuths_deg[column])
        sines[column], cosines[column] = math.sin(azimuth), math.cos(azimuth)
    for row in range(elevations_deg.size):
        level, up = math.cos(math.radians(elevations_deg[row])), math.sin(math.radians(elevations_deg[row]))
        for column in range(azimuths_deg.size):
            east, north = level * sines[column], level * cosines[column]
            if is_level:
                own_azimuth_deg, own_elevation_deg = azimuths_deg[column] - facing_deg, elevations_deg[row]
            else:
                own_azimuth_deg, own_elevation_deg = own_angles_deg(rotation, east, north, up)
            size = math.exp(-_NEPERS_PER_DB * table_attenuation_db(table, own_azimuth_deg, own_elevation_deg))
            phase = offset_rad[0] * east + offset_rad[1] * north
            field[row, column] += stack[row] * complex(size * math.cos(phase), size * math.sin(phase))
