"""What the method takes from the inner points of a path: horizons, obstruction and roughness."""

import math

from geoemf._core.jit.kernel import kernel
from geoemf.propagation.p1812.batch import BATCH_SIZE, Radio, Record, Records
from geoemf.propagation.vector_math import arctan

GROUND, TOP, SEA_LEVEL = (1.0, 0.0), (0.0, 1.0), (0.0, 0.0)  # weights of a point's two heights


@kernel(relaxed=True)
def scan(path: Record, points: Records, work: Record, surface: tuple[float, float], radius_km: float) -> None:
    """Find how far a surface, bent to an earth radius, rises above the line in `work`.

    With H the rise at x km on a path of d km, the maxima are: `tx_slope` of H/x, `rx_slope` of H/(d - x),
    `intrusion` of H|H|/(x (d - x)), which orders points as the diffraction parameter does, and
    `obstruction_m` of H. They serve eqs. (13), (15) and (17), the horizons and the smooth surface.
    """
    bulge = 500 / radius_km
    for i in range(BATCH_SIZE):
        work.tx_slope[i] = work.rx_slope[i] = work.intrusion[i] = work.obstruction_m[i] = -math.inf
    for point in points:
        for i in range(BATCH_SIZE):
            from_tx, to_rx = point.distance_km[i], path.distance_km[i] - point.distance_km[i]
            per_volume = 1 / (from_tx * to_rx * path.distance_km[i])
            per_product, per_length = per_volume * path.distance_km[i], per_volume * from_tx * to_rx
            line_m = work.line_tx_m[i] + (work.line_rx_m[i] - work.line_tx_m[i]) * from_tx * per_length
            height_m = surface[0] * point.ground_m[i] + surface[1] * point.top_m[i]
            rise_m = height_m + bulge * from_tx * to_rx - line_m
            tx_slope, rx_slope = rise_m * to_rx * per_product, rise_m * from_tx * per_product
            intrusion = rise_m * abs(rise_m) * per_product
            # On a tie the transmitter takes the first point, and the others the last.
            if tx_slope > work.tx_slope[i]:
                work.tx_slope[i], work.tx_slope_km[i] = tx_slope, from_tx
            if rx_slope >= work.rx_slope[i]:
                work.rx_slope[i], work.rx_slope_km[i] = rx_slope, from_tx
            if intrusion >= work.intrusion[i]:
                work.intrusion[i], work.intrusion_km[i] = intrusion, from_tx
            work.obstruction_m[i] = max(work.obstruction_m[i], rise_m)


@kernel(inline=True)
def set_line_between_antennas(radio: Radio, path: Record, work: Record) -> None:
    """Have `scan` measure from the line between the antenna heights h_ts and h_rs."""
    for i in range(BATCH_SIZE):
        work.line_tx_m[i] = radio.tx_asl_m
        work.line_rx_m[i] = path.rx_ground_m[i] + radio.rx_height_m


@kernel(relaxed=True)
def effective_heights(radio: Radio, path: Record, work: Record) -> None:
    """The antennas' heights above the smooth surface, from a scan of the ground on a flat earth.

    Those for diffraction, h'_tc and h'_rc, are eqs. (89), (37) and (38). Those for ducting are eqs. (90) and (92).
    """
    for i in range(BATCH_SIZE):
        lowering = work.obstruction_m[i] / (work.tx_slope[i] + work.rx_slope[i])
        if work.obstruction_m[i] <= 0:
            lowering = 0.0
        tx_surface_m = min(path.smooth_tx_m[i] - lowering * work.tx_slope[i], radio.tx_ground_m)
        rx_surface_m = min(path.smooth_rx_m[i] - lowering * work.rx_slope[i], path.rx_ground_m[i])
        rx_asl_m = path.rx_ground_m[i] + radio.rx_height_m
        work.tx_diffraction_height_m[i] = radio.tx_asl_m - tx_surface_m
        work.rx_diffraction_height_m[i] = rx_asl_m - rx_surface_m
        work.tx_ducting_height_m[i] = radio.tx_asl_m - min(path.smooth_tx_m[i], radio.tx_ground_m)
        work.rx_ducting_height_m[i] = rx_asl_m - min(path.smooth_rx_m[i], path.rx_ground_m[i])


@kernel(relaxed=True)
def horizons(radio: Radio, path: Record, points: Records, work: Record) -> None:
    """Horizon angles and distances, eqs. (76) to (81); angular distance θ, eq. (82); roughness h_m, eq. (93).

    They come from a scan of the ground at the median earth radius.
    """
    for i in range(BATCH_SIZE):
        distance_km = path.distance_km[i]
        climb = (work.line_rx_m[i] - work.line_tx_m[i]) / distance_km
        dip = 500 * distance_km / radio.earth_radius_km
        work.tx_horizon_mrad[i] = 1000 * arctan((max(work.tx_slope[i], 0.0) + climb - dip) / 1000)
        work.rx_horizon_mrad[i] = 1000 * arctan((max(work.rx_slope[i], 0.0) - climb - dip) / 1000)
        work.angular_distance_mrad[i] = 2 * dip + work.tx_horizon_mrad[i] + work.rx_horizon_mrad[i]
        if work.tx_slope[i] <= 0:  # in line of sight both horizons are the tightest point
            work.tx_slope_km[i] = work.rx_slope_km[i] = work.intrusion_km[i]
        work.tx_horizon_km[i] = work.tx_slope_km[i]
        work.rx_horizon_km[i] = distance_km - work.rx_slope_km[i]
        work.roughness_m[i] = -1e9
    for point in points:
        for i in range(BATCH_SIZE):
            along_km = point.distance_km[i]
            tx_surface_m = work.line_tx_m[i] - work.tx_ducting_height_m[i]
            rx_surface_m = work.line_rx_m[i] - work.rx_ducting_height_m[i]
            surface_m = tx_surface_m + (rx_surface_m - tx_surface_m) * along_km / path.distance_km[i]
            # Rounding can swap two horizons that graze the same line.
            if (along_km - work.tx_slope_km[i]) * (along_km - work.rx_slope_km[i]) <= 0:
                work.roughness_m[i] = max(work.roughness_m[i], point.ground_m[i] - surface_m)
