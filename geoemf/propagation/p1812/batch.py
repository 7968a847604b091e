"""How the kernels hold their data: paths side by side in batches, so that each formula runs as vector code.

A record is one batch, with one row of `BATCH_SIZE` numbers for each quantity. Rows lie at fixed offsets,
which is what lets the compiler prove that they do not overlap.
"""

from typing import Any, NamedTuple

import numpy as np

BATCH_SIZE = 64

Record = Any  # one element of an array of the types below
Records = np.ndarray


def rows(*names: str) -> np.dtype:
    """The type of a record with these rows."""
    return np.dtype([(name, np.float64, (BATCH_SIZE,)) for name in names], align=True)


def zeroed(record_type: np.dtype) -> Records:
    """One record of zeros. NumPy would clear it row by row, far more slowly."""
    return np.zeros(record_type.itemsize // 8).view(record_type)


class Radio(NamedTuple):
    """What all the paths of one transmitter share."""

    frequency_ghz: float
    time_percent: float
    is_vertical: bool
    tx_ground_m: float
    tx_asl_m: float
    rx_height_m: float
    earth_radius_km: float  # the median effective one
    surface_refractivity: float
    location_percent: float
    has_clutter: bool
    is_whole_profile: bool  # otherwise the points are only those that can decide a maximum
    needs_beta_diffraction: bool  # that for β0 % of time, which the median loss does without


# An inner point of each path. `top_m` is the ground with its clutter.
POINT = rows("distance_km", "ground_m", "top_m")

# The figures of each whole path, and its result.
PATH = rows(
    "distance_km",
    "rx_ground_m",
    "centre_lat",
    "location_spread_db",
    "smooth_tx_m",  # h_st: the least-squares line through the ground, at the transmitter
    "smooth_rx_m",  # h_sr
    "sea_share",  # ω
    "longest_land_km",  # d_tm
    "longest_inland_km",  # d_lm
    "tx_coast_km",
    "rx_coast_km",
    "loss_db",
)

# Intermediate results, with the Recommendation's symbols.
STEPS = {
    "tx_horizon_km": "dlt",
    "rx_horizon_km": "dlr",
    "tx_horizon_mrad": "theta_t",
    "rx_horizon_mrad": "theta_r",
    "angular_distance_mrad": "theta",
    "tx_diffraction_height_m": "htc_prime",
    "rx_diffraction_height_m": "hrc_prime",
    "tx_ducting_height_m": "hte",
    "rx_ducting_height_m": "hre",
    "roughness_m": "hm",
    "inland_factor": "tau",
    "anomalous_percent": "beta0",
    "time_blend": "Fi",
    "angle_blend": "Fj",
    "distance_blend": "Fk",
    "free_space_db": "Lbfs",
    "line_of_sight_db": "Lb0p",
    "beta_line_of_sight_db": "Lb0beta",
    "actual_bullington_db": "Lbulla_beta",
    "smooth_bullington_db": "Lbulls_beta",
    "spherical_earth_db": "Ldsph_beta",
    "median_diffraction_db": "Ld50",
    "beta_diffraction_db": "Ldbeta",
    "diffraction_db": "Ldp",
    "least_line_of_sight_db": "Lminb0p",
    "ducting_db": "Lba",
    "enhanced_db": "Lminbap",
    "diffraction_or_ducting_db": "Lbda",
    "blended_db": "Lbam",
    "troposcatter_db": "Lbs",
    "combined_db": "Lbc",
}

WORK = rows(
    *STEPS,
    # The straight line that `geometry.scan` measures from, and what it finds.
    "line_tx_m",
    "line_rx_m",
    "tx_slope",
    "tx_slope_km",
    "rx_slope",
    "rx_slope_km",
    "intrusion",
    "intrusion_km",
    "obstruction_m",
    # Of the smooth earth.
    "smooth_nu",
    "first_term_radius_km",
    "first_term_share",
    "first_term_db",
    "ln_ducting_percent",
)
