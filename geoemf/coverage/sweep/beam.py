"""The antenna's pattern toward each cell."""

import math
from typing import NamedTuple

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.antenna.lookup import table_attenuation_db
from geoemf.coverage.sweep.layout import PathEnds
from geoemf.propagation.p1812.batch import BATCH_SIZE, Records
from geoemf.propagation.vector_math import arctan2


class Beam(NamedTuple):
    """An antenna's power over 1 kW, its table (empty if it is isotropic) and its rotation."""

    power_db: float
    attenuation_db: FloatArray
    rotation: FloatArray
    earth_radius_km: float


@kernel(relaxed=True)
def subtract_pattern(cells: Records, ends: PathEnds, beam: Beam, fields: FloatArray) -> None:
    """Subtract the pattern's attenuation toward each receiver, which the earth's curve lowers."""
    table, turn = beam.attenuation_db, beam.rotation
    azimuth_deg, elevation_deg = np.empty(BATCH_SIZE), np.empty(BATCH_SIZE)
    for batch in range(len(cells)):
        cell = cells[batch]
        for i in range(BATCH_SIZE):
            east, north = cell.east_m[i], cell.north_m[i]
            drop_m = 500 * cell.distance_km[i] ** 2 / beam.earth_radius_km
            up = cell.ground_m[i] + ends.rx_height_m - ends.tx_asl_m - drop_m
            right = turn[0, 0] * east + turn[0, 1] * north + turn[0, 2] * up
            forward = turn[1, 0] * east + turn[1, 1] * north + turn[1, 2] * up
            own_up = turn[2, 0] * east + turn[2, 1] * north + turn[2, 2] * up
            azimuth_deg[i] = math.degrees(arctan2(right, forward))
            elevation_deg[i] = math.degrees(arctan2(own_up, math.sqrt(right**2 + forward**2)))
        for i in range(BATCH_SIZE):
            fields[batch, i] -= table_attenuation_db(table, azimuth_deg[i], elevation_deg[i])
