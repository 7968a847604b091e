"""The data that the sweep's kernels pass to each other."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.propagation.p1812.batch import rows

# P.1812's zone codes. Land near the sea counts as coastal only where it is low.
SEA, NEAR_SEA, INLAND = 1, 3, 4
HIGHEST_COASTAL_M = 100.0

NEAR_POINTS = 3  # the last samples of its own profile, which a cell always reads


class GroundArrays(NamedTuple):
    """The ground around a transmitter. Clutter and zones are squares centred on it, or empty if there are none."""

    ground_m: NDArray[np.float32]
    warp: FloatArray  # from metres east and north to a row and a column of `ground_m`
    clutter_m: NDArray[np.float32]
    zones: NDArray[np.uint8]
    step_m: float  # between the samples of a profile, at most, and between the cells of the squares


class Rays(NamedTuple):
    """Profiles from the transmitter, as [ray, sample]."""

    distance_km: FloatArray
    ground_m: FloatArray
    top_m: FloatArray  # with clutter
    zones: NDArray[np.uint8]
    reach: NDArray[np.int64]  # for each ray, its first sample that lacks data


class PathEnds(NamedTuple):
    """The heights at both ends of every path."""

    tx_ground_m: float
    tx_asl_m: float
    rx_height_m: float


# Receivers, side by side in one batch.
CELL = rows(
    "east_m",
    "north_m",
    "distance_km",
    "steps",  # the equal steps of its own profile
    "ray",  # its fractional index among the sector's rays, and along them
    "sample",
    "ground_m",  # NaN if its path lacks data
    "clutter_m",
    "is_sea",
)
