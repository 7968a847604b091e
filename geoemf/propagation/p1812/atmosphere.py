"""Line of sight, troposcatter and ducting, and their blend with diffraction."""

import math

from geoemf._core.jit.kernel import kernel
from geoemf.propagation.p1812.batch import BATCH_SIZE, Radio, Record
from geoemf.propagation.vector_math import exp, ln, log10

_LN_10 = math.log(10)


@kernel(inline=True, relaxed=True)
def _deviate(percent: float) -> float:
    """Inverse complementary normal distribution I(x) of a percentage: eqs. (96) and (97)."""
    t = math.sqrt(-2 * ln(max(min(percent, 100 - percent) / 100, 1e-6)))
    above = 2.515516698 + t * (0.802853 + t * 0.010328)
    deviate = t - above / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
    return deviate if percent <= 50 else -deviate


@kernel(relaxed=True)
def anomalous_refraction(radio: Radio, path: Record, work: Record) -> None:
    """Time percentage β0 of anomalous refraction: eqs. (2) to (5). Interpolation factor F_i: eq. (40)."""
    for i in range(BATCH_SIZE):
        work.inland_factor[i] = 1 - exp(-4.12e-4 * exp(2.41 * ln(path.longest_inland_km[i])))
    for i in range(BATCH_SIZE):
        inland = work.inland_factor[i]
        by_land = exp(-_LN_10 * path.longest_land_km[i] / (16 - 6.6 * inland))
        ln_mu_1 = min(0.2 * ln(by_land + exp(-5 * _LN_10 * (0.496 + 0.354 * inland))), 0.0)
        lat = abs(path.centre_lat[i])
        if lat <= 70:
            ln_percent = _LN_10 * (1.67 - 0.015 * lat) + (0.065 + 0.0176 * lat) * ln_mu_1
        else:
            ln_percent = math.log(4.17) + 1.3 * ln_mu_1
        work.anomalous_percent[i] = exp(ln_percent)
    wanted = _deviate(radio.time_percent)
    for i in range(BATCH_SIZE):
        percent = work.anomalous_percent[i]
        work.time_blend[i] = wanted / _deviate(percent) if radio.time_percent > percent else 1.0


@kernel(relaxed=True)
def line_of_sight_and_scatter(radio: Radio, path: Record, work: Record) -> None:
    """Losses L_bfs, L_b0p and L_b0β in line of sight: eqs. (8) to (11). Troposcatter L_bs: eqs. (44), (45)."""
    log_frequency, log_time = log10(radio.frequency_ghz), log10(radio.time_percent / 50)
    scatter_db = 190.1 + 25 * log_frequency - 2.5 * (log_frequency - math.log10(2)) ** 2
    scatter_db -= 0.15 * radio.surface_refractivity + 10.125 * exp(0.7 * ln(abs(log_time)))
    for i in range(BATCH_SIZE):
        distance_km = path.distance_km[i]
        drop_km = (radio.tx_asl_m - path.rx_ground_m[i] - radio.rx_height_m) / 1000
        free_space_db = 92.4 + 20 * log_frequency + 10 * log10(distance_km**2 + drop_km**2)
        focusing_db = 2.6 * (1 - exp(-0.1 * (work.tx_horizon_km[i] + work.rx_horizon_km[i])))
        work.free_space_db[i] = free_space_db
        work.line_of_sight_db[i] = free_space_db + focusing_db * log_time
        work.beta_line_of_sight_db[i] = free_space_db + focusing_db * log10(work.anomalous_percent[i] / 50)
        work.troposcatter_db[i] = scatter_db + 20 * log10(distance_km) + 0.573 * work.angular_distance_mrad[i]


@kernel(inline=True, relaxed=True)
def _sea_coupling_db(coast_km: float, horizon_km: float, antenna_asl_m: float) -> float:
    """Over-sea coupling correction A_ct or A_cr: eq. (49), with 1 + tanh x written as 2/(1 + exp(-2x))."""
    if coast_km > min(horizon_km, 5.0):
        return 0.0
    return -6 * exp(-0.25 * coast_km**2) / (1 + exp(-0.14 * (50 - antenna_asl_m)))


@kernel(relaxed=True)
def add_sea_coupling(radio: Radio, path: Record, work: Record) -> None:
    """Add A_ct and A_cr of eq. (47): low antennas near the coast couple well into ducts over the sea."""
    for i in range(BATCH_SIZE):
        rx_asl_m = path.rx_ground_m[i] + radio.rx_height_m
        if path.sea_share[i] >= 0.75:
            work.ducting_db[i] += _sea_coupling_db(path.tx_coast_km[i], work.tx_horizon_km[i], radio.tx_asl_m)
            work.ducting_db[i] += _sea_coupling_db(path.rx_coast_km[i], work.rx_horizon_km[i], rx_asl_m)


@kernel(relaxed=True)
def ducting(radio: Radio, path: Record, work: Record) -> None:
    """Loss L_ba by ducting and layer reflection: eqs. (46) to (56), without the coupling over sea."""
    frequency, radius_km = radio.frequency_ghz, radio.earth_radius_km
    root_frequency = exp(ln(frequency) / 3)
    fixed_db = 102.45 + 20 * log10(frequency)
    if frequency < 0.5:
        fixed_db += 45.375 - 137 * frequency + 92.5 * frequency**2  # A_lf, eq. (47a)
    for i in range(BATCH_SIZE):  # A_f with site shielding, eqs. (47), (48); γ_d θ', eqs. (51), (52)
        tx_km, rx_km = work.tx_horizon_km[i], work.rx_horizon_km[i]
        tx_shield = max(work.tx_horizon_mrad[i] - 0.1 * tx_km, 0.0)
        rx_shield = max(work.rx_horizon_mrad[i] - 0.1 * rx_km, 0.0)
        spreading = (tx_km + rx_km) * (1 + 0.361 * tx_shield * math.sqrt(frequency * tx_km))
        spreading *= 1 + 0.361 * rx_shield * math.sqrt(frequency * rx_km)
        shielding_mrad = tx_shield + rx_shield
        in_duct_mrad = work.angular_distance_mrad[i] - shielding_mrad
        by_angle_db = root_frequency * (0.264 * shielding_mrad + 5e-5 * radius_km * in_duct_mrad)
        work.ducting_db[i] = fixed_db + 20 * log10(spreading) + by_angle_db
    for i in range(BATCH_SIZE):  # β, with μ2 for geometry and μ3 for roughness: eqs. (54) to (56)
        distance_km = path.distance_km[i]
        alpha = max(-3.4, -0.6 - 3.5e-9 * exp(3.1 * ln(distance_km)) * work.inland_factor[i])
        roots = math.sqrt(work.tx_ducting_height_m[i]) + math.sqrt(work.rx_ducting_height_m[i])
        ln_by_geometry = min(alpha * ln(500 * distance_km**2 / (radius_km * roots**2)), 0.0)
        between_km = min(distance_km - work.tx_horizon_km[i] - work.rx_horizon_km[i], 40.0)
        ln_by_roughness = -4.6e-5 * max(work.roughness_m[i] - 10, 0.0) * (43 + 6 * between_km)
        work.ln_ducting_percent[i] = ln(work.anomalous_percent[i]) + ln_by_geometry + ln_by_roughness
    for i in range(BATCH_SIZE):  # time variability A(p): eqs. (53), (53a)
        distance_km, log_percent = path.distance_km[i], work.ln_ducting_percent[i] / _LN_10
        decay = (9.51 - 4.8 * log_percent + 0.198 * log_percent**2) * 1e-6 * exp(1.13 * ln(distance_km))
        gamma = 1.076 * exp(-1.012 * ln(2.0058 - log_percent) - decay)
        ln_ratio = ln(radio.time_percent) - work.ln_ducting_percent[i]
        work.ducting_db[i] += (
            (1.2 + 0.0037 * distance_km) * ln_ratio / _LN_10 + 12 * exp(gamma * ln_ratio) - 12
        )


@kernel(inline=True, relaxed=True)
def _soft_excess_db(first_db: float, second_db: float, softness_db: float) -> float:
    """How far eq. (60) lies above the greater of two losses, or eq. (63) below the lesser. It cannot overflow."""
    return softness_db * ln(1 + exp(-abs(first_db - second_db) / softness_db))


@kernel(relaxed=True)
def blend(radio: Radio, path: Record, work: Record) -> None:
    """Basic transmission loss L_b for the wanted time and locations: eqs. (41) to (43), (57) to (63), (69)."""
    for i in range(BATCH_SIZE):  # F_j, eq. (57); F_k, eq. (58); L_minbap, eq. (60)
        work.angle_blend[i] = 1 / (1 + exp(16 * (work.angular_distance_mrad[i] - 0.3)))
        work.distance_blend[i] = 1 / (1 + exp(0.15 * (path.distance_km[i] - 20)))
        sight_db, ducting_db = work.line_of_sight_db[i], work.ducting_db[i]
        work.enhanced_db[i] = max(ducting_db, sight_db) + _soft_excess_db(ducting_db, sight_db, 2.5)
    location_deviate = _deviate(radio.location_percent)
    for i in range(BATCH_SIZE):
        median_db, sight_db, time_blend = (
            work.median_diffraction_db[i],
            work.line_of_sight_db[i],
            work.time_blend[i],
        )
        diffraction_db = median_db  # L_dp, eq. (41)
        if radio.time_percent < 50:
            diffraction_db += time_blend * (work.beta_diffraction_db[i] - median_db)
        least_db = (1 - path.sea_share[i]) * diffraction_db  # L_minb0p, eq. (59)
        if radio.time_percent < work.anomalous_percent[i]:
            least_db += sight_db
        else:
            usual_db = work.free_space_db[i] + median_db
            least_db = usual_db + time_blend * (work.beta_line_of_sight_db[i] + least_db - usual_db)
        either_db = sight_db + diffraction_db  # L_bd, eq. (43), and then L_bda, eq. (61)
        if work.enhanced_db[i] <= either_db:
            either_db = work.enhanced_db[i] + work.distance_blend[i] * (either_db - work.enhanced_db[i])
        blended_db, scatter_db = (
            either_db + work.angle_blend[i] * (least_db - either_db),  # L_bam, eq. (62)
            work.troposcatter_db[i],
        )
        combined_db = min(blended_db, scatter_db) - _soft_excess_db(blended_db, scatter_db, 5 / _LN_10)
        work.diffraction_db[i], work.least_line_of_sight_db[i] = diffraction_db, least_db
        work.diffraction_or_ducting_db[i], work.blended_db[i] = either_db, blended_db
        work.combined_db[i] = combined_db
        path.loss_db[i] = max(sight_db, combined_db - location_deviate * path.location_spread_db[i])
