"""Paths over land and sea: Rec. ITU-R P.1546-6, Annex 5, § 8. Fields are dB(µV/m) for 1 kW ERP."""

import math

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.propagation.p1546.curve_kernels import (
    FREE_SPACE_WITHIN_KM,
    HIGHEST_H1_M,
    Signal,
    free_space_field,
    land_curve,
    land_field,
    prepare_signal,
    sea_curve,
    sea_enhancement_db,
    short_path_field,
)

LOWEST_SEA_H1_M = 3.0


@kernel
def mixed_curve(
    tables: FloatArray, signal: Signal, h1_m: float, distance_km: float, sea_share: float, max_field: float
) -> float:
    """The curves at 1 km or more, weighted by the share of the path that is over sea: eq. (17) to (21)."""
    land = land_curve(tables, signal, h1_m, distance_km, max_field)
    if sea_share <= 0:
        return land
    sea = sea_curve(tables, signal, max(h1_m, LOWEST_SEA_H1_M), distance_km, max_field)
    if sea_share >= 1:
        return sea
    sea_weight = (1 - (1 - sea_share) ** (2 / 3)) ** max(1.0, 1 + (sea - land) / 40)
    return land + (sea - land) * sea_weight


@kernel
def mixed_field(
    tables: FloatArray, signal: Signal, h1_m: float, distance_km: float, sea_share: float
) -> float:
    """To a receiver at 10 m, with no terrain correction. Any h1; above 0 km; NaN gives NaN."""
    if sea_share <= 0:
        return land_field(tables, signal, h1_m, distance_km)
    if math.isnan(h1_m + distance_km + sea_share):
        return math.nan
    if distance_km <= FREE_SPACE_WITHIN_KM:
        return free_space_field(distance_km)
    max_field = free_space_field(distance_km) + sea_share * sea_enhancement_db(
        signal, distance_km
    )  # eq. (42)
    field = mixed_curve(tables, signal, min(h1_m, HIGHEST_H1_M), max(distance_km, 1.0), sea_share, max_field)
    return min(short_path_field(distance_km, field), max_field)


@kernel
def mixed_fields(
    tables: FloatArray,
    frequency_mhz: FloatArray,
    time_percent: FloatArray,
    h1_m: FloatArray,
    distance_km: FloatArray,
    sea_share: FloatArray,
) -> FloatArray:
    """`mixed_field` for flat, non-empty arrays of one length."""
    fields = np.empty(len(distance_km))
    signal = prepare_signal(frequency_mhz[0], time_percent[0])
    for i in range(len(fields)):
        if i and (frequency_mhz[i] != frequency_mhz[i - 1] or time_percent[i] != time_percent[i - 1]):
            signal = prepare_signal(frequency_mhz[i], time_percent[i])
        fields[i] = mixed_field(tables, signal, h1_m[i], distance_km[i], sea_share[i])
    return fields
