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

NO_CORRECTION = (0.0,) * 7
_FREE_SPACE_DBUVM = 106.92  # of 1 kW ERP at 1 km


class Beam(NamedTuple):
    """An antenna's power over 1 kW, its table (empty if it is isotropic), its rotation and any correction."""

    power_db: float
    attenuation_db: FloatArray
    rotation: FloatArray
    earth_radius_km: float
    correction: tuple[float, ...] = NO_CORRECTION


@kernel(inline=True)
def correction_db(terms: tuple[float, ...], distance_km: float, loss_db: float) -> float:
    """See `coverage.correction.Correction`."""
    offset_db, slope_db, loss_share, nearest_km, farthest_km, least_db, most_db = terms
    decades = math.log10(min(max(distance_km, nearest_km), farthest_km))
    return offset_db + slope_db * decades + loss_share * min(max(loss_db, least_db), most_db)


@kernel(inline=True)
def corrected_dbuvm(terms: tuple[float, ...], distance_km: float, field_1kw_dbuvm: float) -> float:
    """Before the pattern is applied, whose attenuation is no loss of the path."""
    loss_db = _FREE_SPACE_DBUVM - 20 * math.log10(distance_km) - field_1kw_dbuvm
    return field_1kw_dbuvm + correction_db(terms, distance_km, loss_db)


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
