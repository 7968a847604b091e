"""Delta-Bullington diffraction: one equivalent edge for the terrain, and a term for the earth's curve."""

import math

from geoemf._core.jit.kernel import kernel
from geoemf.propagation.p1812.batch import LANES, Radio, Record
from geoemf.propagation.vector_math import exp, ln, log10

LAND_GROUND = (22.0, 0.003)  # relative permittivity, and conductivity in S/m
SEA_GROUND = (80.0, 5.0)


@kernel(inline=True, relaxed=True)
def _nu_per_root_slopes(radio: Radio, distance_km: float) -> float:
    """The diffraction parameter is this times the root of a product of two slopes in m/km."""
    return math.sqrt(0.002 * distance_km * radio.frequency_ghz / 0.2998)


@kernel(inline=True, relaxed=True)
def edge_nu(radio: Radio, path: Record, work: Record, i: int) -> float:
    """The diffraction parameter of the one edge that stands for the surface last scanned."""
    square = work.intrusion[i] if work.tx_slope[i] < 0 else work.tx_slope[i] * work.rx_slope[i]
    return math.copysign(math.sqrt(abs(square)), square) * _nu_per_root_slopes(radio, path.distance_km[i])


@kernel(inline=True, relaxed=True)
def _bullington_db(nu: float, distance_km: float) -> float:
    knife_edge_db = 6.9 + 20 * log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1) if nu > -0.78 else 0.0
    return knife_edge_db + (1 - exp(-knife_edge_db / 6)) * (10 + 0.02 * distance_km)


@kernel(relaxed=True)
def actual_bullington(radio: Radio, path: Record, work: Record) -> None:
    for i in range(LANES):
        work.actual_bullington_db[i] = _bullington_db(edge_nu(radio, path, work, i), path.distance_km[i])


@kernel(inline=True, relaxed=True)
def _sine_of_third(sine: float) -> float:
    """sin(arcsin(sine)/3), by way of the far root of the same cubic, where Newton's method is quick."""
    size = abs(sine)
    far = math.sqrt(0.75) + size * (1 / 6 + size * (1 - math.sqrt(0.75) - 1 / 6))
    for _ in range(3):
        far = (8 * far**3 + size) / (12 * far * far - 3)
    return sine / (2 * far * (far + math.sqrt(max(3 - 3 * far * far, 0.0))))


@kernel(relaxed=True)
def smooth_earth(radio: Radio, path: Record, work: Record, radius_km: float) -> None:
    """The smooth path: its diffraction parameter without a profile, and where and how much of the first term."""
    for i in range(LANES):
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
    """For a normalised height."""
    is_high = height > 2
    decades = log10(height - 1.1 if is_high else height + 0.1 * height**3)
    return max(17.6 * math.sqrt(abs(height - 1.1)) - 5 * decades - 8 if is_high else 20 * decades, least_db)


@kernel(relaxed=True)
def add_first_term(radio: Radio, path: Record, work: Record, is_sea: bool) -> None:
    """Add the first-term loss of spherical-earth diffraction for the path's share of land, or of sea."""
    permittivity, conductivity = SEA_GROUND if is_sea else LAND_GROUND
    losses = (18 * conductivity / radio.frequency_ghz) ** 2
    root_frequency = exp(ln(radio.frequency_ghz) / 3)
    admittance_scale = 0.036 / (root_frequency * math.sqrt(math.sqrt((permittivity - 1) ** 2 + losses)))
    if radio.is_vertical:
        admittance_scale *= math.sqrt(permittivity**2 + losses)
    for i in range(LANES):
        ln_per_root_radius = -ln(work.first_term_radius_km[i]) / 3
        per_root_radius = exp(ln_per_root_radius)
        square = (admittance_scale * per_root_radius) ** 2
        beta = (1 + 1.6 * square + 0.67 * square**2) / (1 + 4.5 * square + 1.53 * square**2)
        length = 21.88 * beta * root_frequency * per_root_radius**2 * path.distance_km[i]
        ln_length = ln(length)
        if length >= 1.6:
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
    """The diffraction loss at the radius in hand. It is left in `rare_diffraction_db`."""
    for i in range(LANES):
        first_term_db, share = work.first_term_db[i], work.first_term_share[i]
        work.spherical_earth_db[i] = first_term_db if share == 1 else share * max(first_term_db, 0.0)
        work.smooth_bullington_db[i] = _bullington_db(work.smooth_nu[i], path.distance_km[i])
        curve_db = max(work.spherical_earth_db[i] - work.smooth_bullington_db[i], 0.0)
        work.rare_diffraction_db[i] = work.actual_bullington_db[i] + curve_db
