"""The whole method for one path: mixed surfaces, then the corrections in the Recommendation's order.

Sections and equations are those of Rec. ITU-R P.1546-6, Annex 5.
"""

import math
from typing import NamedTuple

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.propagation.p1546.curve_kernels import (
    FREE_SPACE_WITHIN_KM,
    HIGHEST_H1_M,
    Signal,
    free_space_field,
    fresnel_clearance_km,
    knife_edge_loss_db,
    log_weight,
    sea_enhancement_db,
)
from geoemf.propagation.p1546.mixed_kernels import LOWEST_SEA_H1_M, mixed_curve

RURAL, BUILT_UP, ON_SEA = 0, 1, 2
_EFFECTIVE_EARTH_RADIUS_KM = 4 / 3 * 6370


class Link(NamedTuple):
    """One path for the kernels. All but `rx_area` are floats; NaN means unknown where a comment allows it."""

    distance_km: float
    sea_km: float
    h1_m: float  # from `transmitter_height_m`
    tx_height_m: float  # above its ground; NaN leaves out the slope and the transmitter's clutter
    rx_height_m: float
    ground_drop_m: float  # ground at the transmitter less ground at the receiver
    tx_clearance_deg: float  # NaN leaves out troposcatter
    rx_clearance_deg: float  # NaN leaves out the clearance correction and troposcatter
    tx_clutter_m: float  # NaN for none
    rx_clutter_m: float  # used in a BUILT_UP area only
    rx_area: int  # RURAL, BUILT_UP or ON_SEA
    location_correction_db: float  # 0 for the median location; not applied ON_SEA


class Steps(NamedTuple):
    """The intermediate values, for 1 kW ERP. A correction left out is 0, and any other value left out NaN."""

    max_field_dbuvm: float
    curve_field_dbuvm: float
    clearance_nu: float
    clearance_correction_db: float
    scatter_angle_deg: float
    troposcatter_field_dbuvm: float
    rx_modified_clutter_m: float
    rx_height_correction_db: float
    tx_clutter_correction_db: float
    slope_correction_db: float
    short_path_field_dbuvm: float
    location_correction_db: float
    field_1kw_dbuvm: float


@kernel(inline=True)
def transmitter_height_m(distance_km: float, sea_km: float, heff_m: float, ha_m: float, hb_m: float) -> float:
    """h1, from heff, the height above ground ha and the short-path height hb (NaN if unknown): eq. (4) to (7)."""
    if sea_km >= distance_km:
        h1_m = LOWEST_SEA_H1_M if heff_m < LOWEST_SEA_H1_M else heff_m
    elif distance_km < 15 and not math.isnan(hb_m):
        h1_m = hb_m
    elif distance_km < 15 and not math.isnan(ha_m):
        h1_m = ha_m + (heff_m - ha_m) * max(distance_km - 3, 0.0) / 12
    else:
        h1_m = heff_m
    return HIGHEST_H1_M if h1_m > HIGHEST_H1_M else h1_m


@kernel(inline=True)
def _slope_distance_km(link: Link, distance_km: float) -> float:
    """The distance between the antennas: § 14, eq. (37)."""
    if math.isnan(link.tx_height_m):
        return distance_km
    return math.sqrt(distance_km**2 + 1e-6 * (link.tx_height_m + link.ground_drop_m - link.rx_height_m) ** 2)


@kernel(inline=True)
def _clearance(signal: Signal, link: Link) -> tuple[float, float]:
    """ν of the terrain in front of the receiver, and its correction: § 11, eq. (32a) and (32c)."""
    if math.isnan(link.rx_clearance_deg):
        return math.nan, 0.0
    root_frequency = math.sqrt(signal.frequency_mhz)
    nu = 0.065 * min(max(link.rx_clearance_deg, 0.55), 40.0) * root_frequency
    return nu, knife_edge_loss_db(0.036 * root_frequency) - knife_edge_loss_db(nu)


@kernel(inline=True)
def _troposcatter(signal: Signal, link: Link) -> tuple[float, float]:
    """The scatter angle and the scattered field: § 13, eq. (35) and (36)."""
    horizons_deg = link.tx_clearance_deg + link.rx_clearance_deg
    if math.isnan(horizons_deg):
        return math.nan, math.nan
    distance_km = max(link.distance_km, 1.0)
    angle_deg = max(0.0, math.degrees(distance_km / _EFFECTIVE_EARTH_RADIUS_KM) + horizons_deg)
    frequency_loss_db = 5 * signal.log_frequency - 2.5 * (signal.log_frequency - 3.3) ** 2
    time_gain_db = 10.1 * signal.log_time_ratio**0.7 if signal.log_time_ratio > 0 else 0.0
    field = 24.4 - 20 * math.log10(distance_km) - 10 * angle_deg - frequency_loss_db
    return angle_deg, field + 0.15 * 325 + time_gain_db  # 325 N-units of surface refractivity


@kernel(inline=True)
def _clutter_nu(signal: Signal, depth_m: float) -> float:
    """ν of an antenna this far below clutter 27 m away, and negative above it: eq. (28) and (30)."""
    angle_deg = math.degrees(math.atan(depth_m / 27))
    return math.copysign(0.0108 * math.sqrt(signal.frequency_mhz * depth_m * angle_deg), depth_m)


@kernel(inline=True)
def _receiver_height(signal: Signal, link: Link) -> tuple[float, float]:
    """The clutter height R′ of eq. (27), and the correction for the receiver's height: § 9, eq. (28), (29)."""
    db_per_decade = 3.2 + 6.2 * signal.log_frequency
    if link.rx_area == BUILT_UP:
        distance_m = 1000 * link.distance_km
        clutter_m = max(1.0, (distance_m * link.rx_clutter_m - 15 * link.h1_m) / (distance_m - 15))
        if link.rx_height_m < clutter_m:
            correction_db = 6.03 - knife_edge_loss_db(_clutter_nu(signal, clutter_m - link.rx_height_m))
        else:
            correction_db = db_per_decade * math.log10(link.rx_height_m / clutter_m)
        return clutter_m, correction_db + db_per_decade * math.log10(min(clutter_m, 10.0) / 10)
    correction_db = db_per_decade * math.log10(link.rx_height_m / 10)
    if link.rx_area == ON_SEA and link.rx_height_m < 10:
        whole_from_km = fresnel_clearance_km(signal.frequency_mhz, link.h1_m, 10.0)
        none_within_km = fresnel_clearance_km(signal.frequency_mhz, link.h1_m, link.rx_height_m)
        if link.distance_km <= none_within_km:
            return 10.0, 0.0
        if link.distance_km < whole_from_km:
            correction_db *= log_weight(link.distance_km, none_within_km, whole_from_km)
    return 10.0, correction_db


@kernel(inline=True)
def _transmitter_clutter_db(signal: Signal, link: Link) -> float:
    """§ 10, eq. (30)."""
    depth_m = link.tx_clutter_m - link.tx_height_m
    return 0.0 if math.isnan(depth_m) else -knife_edge_loss_db(_clutter_nu(signal, depth_m))


@kernel(inline=True)
def _short_path_field(link: Link, field_at_1_km: float) -> float:
    """Under 1 km: § 15, eq. (38)."""
    slope_km = _slope_distance_km(link, link.distance_km)
    if link.distance_km <= FREE_SPACE_WITHIN_KM:
        return free_space_field(slope_km)
    free_km = _slope_distance_km(link, FREE_SPACE_WITHIN_KM)
    weight = log_weight(slope_km, free_km, _slope_distance_km(link, 1.0))
    return free_space_field(free_km) * (1 - weight) + field_at_1_km * weight


@kernel
def path_steps(tables: FloatArray, signal: Signal, link: Link) -> Steps:
    """Every step of one prediction. The distance must be above 0."""
    max_field = free_space_field(_slope_distance_km(link, link.distance_km))
    if link.sea_km > 0:  # eq. (42)
        max_field += link.sea_km / link.distance_km * sea_enhancement_db(signal, link.distance_km)
    curve_km, sea_share = max(link.distance_km, 1.0), link.sea_km / link.distance_km
    curve_field = mixed_curve(tables, signal, link.h1_m, curve_km, sea_share, max_field)
    nu, clearance_db = _clearance(signal, link)
    scatter_angle_deg, scatter_field = _troposcatter(signal, link)
    rx_clutter_m, rx_height_db = _receiver_height(signal, link)
    tx_clutter_db = _transmitter_clutter_db(signal, link)
    slope_db = 20 * math.log10(curve_km / _slope_distance_km(link, curve_km))  # eq. (37)
    location_db = 0.0 if link.rx_area == ON_SEA else link.location_correction_db

    field = curve_field + clearance_db
    if scatter_field > field:
        field = scatter_field
    field += rx_height_db + tx_clutter_db + slope_db
    short_path_field = math.nan
    if link.distance_km <= 1:
        field = short_path_field = _short_path_field(link, field)
    field += location_db
    if math.isnan(field + max_field + link.h1_m + link.sea_km):  # min() would pass over a NaN
        field = math.nan
    else:
        field = min(field, max_field)
    return Steps(
        max_field,
        curve_field,
        nu,
        clearance_db,
        scatter_angle_deg,
        scatter_field,
        rx_clutter_m,
        rx_height_db,
        tx_clutter_db,
        slope_db,
        short_path_field,
        location_db,
        field,
    )


@kernel(inline=True)
def path_field(tables: FloatArray, signal: Signal, link: Link) -> float:
    """dB(µV/m) for 1 kW ERP. NaN if h1 or the ground is."""
    return path_steps(tables, signal, link).field_1kw_dbuvm
