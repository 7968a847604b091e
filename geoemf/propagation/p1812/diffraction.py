"""Delta-Bullington diffraction: one equivalent edge for the terrain, and a term for the earth's curve."""

import math

from geoemf._core.jit.kernel import kernel
from geoemf.propagation.p1812.batch import BATCH_SIZE, Radio, Record
from geoemf.propagation.vector_math import exp, ln, log10

LAND_GROUND = (22.0, 0.003)  # relative permittivity, and conductivity in S/m
SEA_GROUND = (80.0, 5.0)


@kernel(inline=True, relaxed=True)
def _nu_per_root_slopes(radio: Radio, distance_km: float) -> float:
    """√(0.002 d/λ). The diffraction parameter ν is this times the root of a product of two slopes in m/km."""
    return math.sqrt(0.002 * distance_km * radio.frequency_ghz / 0.2998)


@kernel(inline=True, relaxed=True)
def edge_nu(radio: Radio, path: Record, work: Record, i: int) -> float:
    """ν of the Bullington edge of the surface last scanned: eq. (15) in line of sight, else eqs. (18) and (19).

    The latter are rearranged so that a grazing path gives 0, and not 0/0.
    """
    square = work.intrusion[i] if work.tx_slope[i] < 0 else work.tx_slope[i] * work.rx_slope[i]
    return math.copysign(math.sqrt(abs(square)), square) * _nu_per_root_slopes(radio, path.distance_km[i])


@kernel(inline=True, relaxed=True)
def _bullington_loss_db(nu: float, distance_km: float) -> float:
    """Bullington diffraction loss L_bull: eq. (21), with J(ν) from eq. (12)."""
    knife_edge_db = 6.9 + 20 * log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1) if nu > -0.78 else 0.0
    return knife_edge_db + (1 - exp(-knife_edge_db / 6)) * (10 + 0.02 * distance_km)


@kernel(relaxed=True)
def actual_bullington(radio: Radio, path: Record, work: Record) -> None:
    """Bullington loss L_bulla of the actual profile with its clutter: eqs. (13) to (21)."""
    for i in range(BATCH_SIZE):
        work.actual_bullington_db[i] = _bullington_loss_db(edge_nu(radio, path, work, i), path.distance_km[i])


@kernel(inline=True, relaxed=True)
def _sine_of_third(sine: float) -> float:
    """sin(arcsin(sine)/3), for eq. (24c). Newton's method finds another root of the same cubic more quickly."""
    size = abs(sine)
    far = math.sqrt(0.75) + size * (1 / 6 + size * (1 - math.sqrt(0.75) - 1 / 6))
    for _ in range(3):
        far = (8 * far**3 + size) / (12 * far * far - 3)
    return sine / (2 * far * (far + math.sqrt(max(3 - 3 * far * far, 0.0))))


@kernel(relaxed=True)
def smooth_earth(radio: Radio, path: Record, work: Record, radius_km: float) -> None:
    """The smooth path's ν without a profile, by Attachment 4: eqs. (105) and (107) to (110).

    It also sets the earth radius and the weight of the first-term loss: eqs. (22) to (27).
    """
    for i in range(BATCH_SIZE):
        distance_km = path.distance_km[i]
        tx_m, rx_m = work.tx_diffraction_height_m[i], work.rx_diffraction_height_m[i]
        tx_root, rx_root = math.sqrt(tx_m), math.sqrt(rx_m)
        bulge = 500 / radius_km
        nu_scale = _nu_per_root_slopes(radio, distance_km)
        work.first_term_db[i] = 0.0
        if distance_km >= math.sqrt(0.002 * radius_km) * (tx_root + rx_root):
            climb = (rx_m - tx_m) / distance_km
            tx_slope = bulge * distance_km - 2 * math.sqrt(bulge) * tx_root - climb
            rx_slope = bulge * distance_km - 2 * math.sqrt(bulge) * rx_root + climb
            work.smooth_nu[i] = nu_scale * math.sqrt(max(tx_slope * rx_slope, 0.0))
            work.first_term_radius_km[i] = radius_km
            work.first_term_share[i] = 1.0
        else:
            m = 0.5 * bulge * distance_km**2 / (tx_m + rx_m)
            root = math.sqrt(3 * m / (m + 1))
            offset = 2 / root * _sine_of_third(1.5 * (tx_m - rx_m) * root / ((tx_m + rx_m) * (m + 1)))
            tx_km, rx_km = distance_km * (1 + offset) / 2, distance_km * (1 - offset) / 2
            clearance_m = (
                (tx_m - bulge * tx_km**2) * rx_km + (rx_m - bulge * rx_km**2) * tx_km
            ) / distance_km
            work.smooth_nu[i] = -clearance_m * nu_scale / math.sqrt(tx_km * rx_km)
            work.first_term_radius_km[i] = 500 * (distance_km / (tx_root + rx_root)) ** 2
            # The clearance as a share of the required one, 17.456 √(tx_km rx_km λ/d).
            work.first_term_share[i] = max(1 + work.smooth_nu[i] / (17.456 * math.sqrt(0.002)), 0.0)


@kernel(inline=True, relaxed=True)
def _height_gain_db(height: float, least_db: float) -> float:
    """Height gain G for the normalised height B of eq. (35)."""
    is_high = height > 2
    decades = log10(height - 1.1 if is_high else height + 0.1 * height**3)
    return max(17.6 * math.sqrt(abs(height - 1.1)) - 5 * decades - 8 if is_high else 20 * decades, least_db)


@kernel(relaxed=True)
def add_first_term(radio: Radio, path: Record, work: Record, is_sea: bool) -> None:
    """Add the land or the sea part of the first-term spherical-earth loss L_dft: eqs. (28) to (36)."""
    permittivity, conductivity = SEA_GROUND if is_sea else LAND_GROUND
    losses = (18 * conductivity / radio.frequency_ghz) ** 2
    root_frequency = exp(ln(radio.frequency_ghz) / 3)
    admittance_scale = 0.036 / (root_frequency * math.sqrt(math.sqrt((permittivity - 1) ** 2 + losses)))
    if radio.is_vertical:
        admittance_scale *= math.sqrt(permittivity**2 + losses)
    for i in range(BATCH_SIZE):
        ln_per_root_radius = -ln(work.first_term_radius_km[i]) / 3
        per_root_radius = exp(ln_per_root_radius)
        square = (admittance_scale * per_root_radius) ** 2  # K², eq. (29)
        beta = (1 + 1.6 * square + 0.67 * square**2) / (1 + 4.5 * square + 1.53 * square**2)  # eq. (30)
        length = 21.88 * beta * root_frequency * per_root_radius**2 * path.distance_km[i]  # X, eq. (31)
        ln_length = ln(length)
        if length >= 1.6:  # F_X, eq. (33)
            gain_db = 11 + 10 / math.log(10) * ln_length - 17.6 * length
        else:
            gain_db = -20 / math.log(10) * ln_length - 5.6488 * exp(1.425 * ln_length)
        per_metre = 0.9575 * beta**2 * root_frequency**2 * per_root_radius
        least_db = 2 + 20 / math.log(10) * (ln(admittance_scale) + ln_per_root_radius)
        gain_db += _height_gain_db(per_metre * work.tx_diffraction_height_m[i], least_db)
        gain_db += _height_gain_db(per_metre * work.rx_diffraction_height_m[i], least_db)
        work.first_term_db[i] -= gain_db * (path.sea_share[i] if is_sea else 1 - path.sea_share[i])


@kernel(relaxed=True)
def delta_bullington(path: Record, work: Record) -> None:
    """Diffraction loss L_d at the current earth radius: eqs. (27) and (39). It is left in `beta_diffraction_db`."""
    for i in range(BATCH_SIZE):
        first_term_db, share = work.first_term_db[i], work.first_term_share[i]
        work.spherical_earth_db[i] = first_term_db if share == 1 else share * max(first_term_db, 0.0)
        work.smooth_bullington_db[i] = _bullington_loss_db(work.smooth_nu[i], path.distance_km[i])
        curve_db = max(work.spherical_earth_db[i] - work.smooth_bullington_db[i], 0.0)
        work.beta_diffraction_db[i] = work.actual_bullington_db[i] + curve_db
