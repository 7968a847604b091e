"""The curves, interpolated in distance, height, frequency and time. Fields are dB(µV/m) for 1 kW ERP.

Sections and equations are those of Rec. ITU-R P.1546-6, Annex 5. `tables` is `Curves.tables()`.
Ranges are the caller's to check.
"""

import math
from typing import NamedTuple

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.propagation.p1546.axes import DISTANCES_KM, HEIGHTS_M, LAND, SEA

HIGHEST_H1_M = 3000.0
FREE_SPACE_WITHIN_KM = 0.04

_LOG_DISTANCES = np.log10(DISTANCES_KM)
_LOG_HEIGHTS = np.log10(HEIGHTS_M)
_DIFFRACTION_FACTORS = np.array([1.35, 3.31, 6.0])  # for each nominal frequency


class Signal(NamedTuple):
    """A frequency and a time percentage, with their place between the nominal ones. See `prepare_signal`."""

    frequency_mhz: float
    log_frequency: float
    frequency_index: int
    frequency_weight: float
    time_index: int
    time_weight: float
    log_time_ratio: float  # log(50/t)


class _Place(NamedTuple):
    """A value's place on an axis: the node below it, and the weight of the node above."""

    node: int
    weight: float


@kernel(inline=True)
def _blend(low: float, high: float, weight: float) -> float:
    return low + (high - low) * weight


@kernel(inline=True)
def log_weight(value: float, low: float, high: float) -> float:
    """0 at `low` and 1 at `high`, on a logarithmic scale."""
    return math.log(value / low) / math.log(high / low)


@kernel(inline=True)
def knife_edge_loss_db(nu: float) -> float:
    """J(ν): eq. (12a)."""
    if nu <= -0.7806:
        return 0.0
    return 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)


@kernel
def normal_deviate(probability: float) -> float:
    """Qi(x), the deviate exceeded with this probability, by the approximation of § 16, eq. (39)."""
    t = math.sqrt(-2 * math.log(min(probability, 1 - probability)))
    deviate = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (
        1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    )
    return deviate if probability <= 0.5 else -deviate


@kernel(inline=True)
def fresnel_clearance_km(frequency_mhz: float, h1_m: float, h2_m: float) -> float:
    """D06, the length at which a smooth Earth just clears 0.6 of the first Fresnel zone: § 18, eq. (41)."""
    h1_m = max(h1_m, 0.0)
    by_frequency_km = 0.0000389 * frequency_mhz * h1_m * h2_m
    horizon_km = 4.1 * (math.sqrt(h1_m) + math.sqrt(h2_m))
    return max(0.001, by_frequency_km * horizon_km / (by_frequency_km + horizon_km))


@kernel(inline=True)
def free_space_field(distance_km: float) -> float:
    """Efs: eq. (2)."""
    return 106.9 - 20 * math.log10(distance_km)


@kernel(inline=True)
def sea_enhancement_db(signal: Signal, distance_km: float) -> float:
    """Ese: eq. (3)."""
    return 2.38 * (1 - math.exp(-distance_km / 8.94)) * signal.log_time_ratio


@kernel
def prepare_signal(frequency_mhz: float, time_percent: float) -> Signal:
    """The weights of eq. (14) and (16), which do not depend on the path. Pass floats."""
    log_frequency = math.log10(frequency_mhz)
    if frequency_mhz < 600:
        frequency_index, frequency_weight = 0, (log_frequency - 2) / math.log10(6.0)
    else:
        frequency_index, frequency_weight = 1, (log_frequency - math.log10(600.0)) / math.log10(2000 / 600)
    time_index, shorter, longer = (0, 0.01, 0.1) if time_percent < 10 else (1, 0.1, 0.5)
    from_deviate = normal_deviate(shorter)
    time_weight = (from_deviate - normal_deviate(time_percent / 100)) / (
        from_deviate - normal_deviate(longer)
    )
    log_time_ratio = math.log10(50 / time_percent)
    return Signal(
        frequency_mhz,
        log_frequency,
        frequency_index,
        frequency_weight,
        time_index,
        time_weight,
        log_time_ratio,
    )


@kernel(inline=True)
def _distance_place(distance_km: float) -> _Place:
    if distance_km < 20:
        position = distance_km - 1
    elif distance_km < 100:
        position = 15 + distance_km * 0.2
    elif distance_km < 200:
        position = 25 + distance_km * 0.1
    elif distance_km < 975:
        position = 37 + distance_km * 0.04
    else:  # the last interval, and NaN
        position = 76.0
    node = max(int(position), 0)
    low, high = _LOG_DISTANCES[node], _LOG_DISTANCES[node + 1]
    return _Place(node, (math.log10(distance_km) - low) / (high - low))


@kernel(inline=True)
def _height_place(h1_m: float) -> _Place:
    node = 0
    for above in range(1, 7):
        node += h1_m >= HEIGHTS_M[above]
    low, high = _LOG_HEIGHTS[node], _LOG_HEIGHTS[node + 1]
    return _Place(node, (math.log10(h1_m) - low) / (high - low))


@kernel(inline=True)
def _curve(tables: FloatArray, figure: tuple[int, int, int], distance: _Place, height_node: int) -> float:
    """One curve of a figure, which is (surface, time, frequency), at any distance: eq. (13)."""
    surface, time, frequency = figure
    nearer = tables[surface, time, frequency, distance.node, height_node]
    farther = tables[surface, time, frequency, distance.node + 1, height_node]
    return _blend(nearer, farther, distance.weight)


@kernel(inline=True)
def _between_curves(
    tables: FloatArray, figure: tuple[int, int, int], distance: _Place, height: _Place
) -> float:
    """At any height: eq. (8)."""
    lower = _curve(tables, figure, distance, height.node)
    return _blend(lower, _curve(tables, figure, distance, height.node + 1), height.weight)


@kernel(inline=True)
def _sunken_antenna_db(frequency_index: int, h1_m: float) -> float:
    """Ch1, for an antenna below the mean terrain, taken as an edge 9 km away: eq. (12), (12b), (12c)."""
    angle_deg = math.degrees(math.atan(-h1_m / 9000))
    return 6.03 - knife_edge_loss_db(_DIFFRACTION_FACTORS[frequency_index] * angle_deg)


@kernel
def _low_antenna_field(
    tables: FloatArray, figure: tuple[int, int, int], distance: _Place, h1_m: float
) -> float:
    """Below the lowest curve, h1 < 10 m: eq. (9), (9a), (9b), and § 4.3 b) below 0 m."""
    at_10_m, at_20_m = _curve(tables, figure, distance, 0), _curve(tables, figure, distance, 1)
    at_0_m = at_10_m + 0.5 * (at_10_m - at_20_m + _sunken_antenna_db(figure[2], -10.0))
    if h1_m < 0:
        return at_0_m + _sunken_antenna_db(figure[2], h1_m)
    return _blend(at_0_m, at_10_m, 0.1 * h1_m)


@kernel(inline=True)
def _across_frequency(signal: Signal, lower: float, upper: float, max_field: float) -> float:
    """Eq. (14)."""
    field = _blend(lower, upper, signal.frequency_weight)
    return min(field, max_field) if signal.frequency_mhz > 2000 else field


@kernel(inline=True)
def land_curve(
    tables: FloatArray, signal: Signal, h1_m: float, distance_km: float, max_field: float
) -> float:
    """The land curves at 1 km or more, interpolated in time by eq. (16)."""
    distance, height = _distance_place(distance_km), _height_place(max(h1_m, 10.0))
    field = 0.0
    for later in range(2):
        share = signal.time_weight if later else 1 - signal.time_weight
        if share == 0:  # a nominal time needs half of the figures
            continue
        lower_figure = (LAND, signal.time_index + later, signal.frequency_index)
        upper_figure = (LAND, signal.time_index + later, signal.frequency_index + 1)
        if h1_m >= 10:
            lower = min(_between_curves(tables, lower_figure, distance, height), max_field)
            upper = min(_between_curves(tables, upper_figure, distance, height), max_field)
        else:
            lower = _low_antenna_field(tables, lower_figure, distance, h1_m)
            upper = _low_antenna_field(tables, upper_figure, distance, h1_m)
        field += share * _across_frequency(signal, lower, upper, max_field)
    return field


@kernel(inline=True)
def _max_sea_field(signal: Signal, distance_km: float) -> float:
    """Emax over sea: eq. (1b)."""
    return free_space_field(distance_km) + sea_enhancement_db(signal, distance_km)


@kernel
def _sea_figure(
    tables: FloatArray,
    signal: Signal,
    figure: tuple[int, int, int],
    h1_m: float,
    distance_km: float,
    max_field: float,
) -> float:
    """One sea figure: eq. (8), or for h1 < 10 m eq. (10a) to (11c)."""
    distance, height = _distance_place(distance_km), _height_place(h1_m)
    from_curves = _between_curves(tables, figure, distance, height)
    if h1_m >= 10:
        return min(from_curves, max_field)
    clear_km = fresnel_clearance_km(signal.frequency_mhz, h1_m, 10.0)
    clear_at_20_m_km = fresnel_clearance_km(signal.frequency_mhz, 20.0, 10.0)
    if distance_km <= clear_km:
        return max_field  # eq. (11a)
    if distance_km < clear_at_20_m_km:
        at_far_end = _between_curves(tables, figure, _distance_place(clear_at_20_m_km), height)
        weight = log_weight(distance_km, clear_km, clear_at_20_m_km)
        return _blend(_max_sea_field(signal, clear_km), at_far_end, weight)  # eq. (11b)
    as_on_land = _low_antenna_field(tables, figure, distance, h1_m)
    return _blend(from_curves, as_on_land, 1 - clear_at_20_m_km / distance_km)  # eq. (11c)


@kernel
def sea_curve(tables: FloatArray, signal: Signal, h1_m: float, distance_km: float, max_field: float) -> float:
    """The sea curves at 1 km or more, for h1 of 3 m or more: eq. (14) to (16)."""
    # Below 100 MHz a short path runs from the maximum field down to the curves at the 600 MHz clearance.
    clear_km = fresnel_clearance_km(signal.frequency_mhz, h1_m, 10.0)
    curves_from_km = fresnel_clearance_km(600.0, h1_m, 10.0) if signal.frequency_mhz < 100 else 0.0
    if distance_km < curves_from_km and distance_km <= clear_km:
        return max_field  # eq. (15a)
    read_at_km = max(distance_km, curves_from_km)
    field = 0.0
    for later in range(2):
        time, frequency = signal.time_index + later, signal.frequency_index
        lower = _sea_figure(tables, signal, (SEA, time, frequency), h1_m, read_at_km, max_field)
        upper = _sea_figure(tables, signal, (SEA, time, frequency + 1), h1_m, read_at_km, max_field)
        share = signal.time_weight if later else 1 - signal.time_weight
        field += share * _across_frequency(signal, lower, upper, max_field)
    if distance_km < curves_from_km:
        weight = log_weight(distance_km, clear_km, curves_from_km)
        return _blend(_max_sea_field(signal, clear_km), field, weight)  # eq. (15b)
    return field


@kernel(inline=True)
def short_path_field(distance_km: float, curve_field: float) -> float:
    """Under 1 km, a level path runs from free space at 40 m to the curves at 1 km: § 15, eq. (38)."""
    if distance_km >= 1:
        return curve_field
    weight = log_weight(distance_km, FREE_SPACE_WITHIN_KM, 1.0)
    return _blend(free_space_field(FREE_SPACE_WITHIN_KM), curve_field, weight)


@kernel
def land_field(tables: FloatArray, signal: Signal, h1_m: float, distance_km: float) -> float:
    """Over land to a receiver at 10 m, with no terrain correction. Any h1; above 0 km; NaN gives NaN."""
    if math.isnan(h1_m + distance_km):
        return math.nan
    max_field = free_space_field(distance_km)  # eq. (1a)
    if distance_km <= FREE_SPACE_WITHIN_KM:
        return max_field
    field = land_curve(tables, signal, min(h1_m, HIGHEST_H1_M), max(distance_km, 1.0), max_field)
    return min(short_path_field(distance_km, field), max_field)
