"""The axes of the tabulated curves. A table is indexed [surface, time, frequency, distance, height]."""

import numpy as np

LAND, SEA = 0, 1
TIMES_PERCENT = np.array([1.0, 10.0, 50.0])
FREQUENCIES_MHZ = np.array([100.0, 600.0, 2000.0])
DISTANCES_KM = np.array(
    [*range(1, 21), *range(25, 101, 5), *range(110, 201, 10), *range(225, 1001, 25)], dtype=float
)
HEIGHTS_M = np.array([10.0, 20.0, 37.5, 75.0, 150.0, 300.0, 600.0, 1200.0])
SURFACE_SHAPE = (len(TIMES_PERCENT), len(FREQUENCIES_MHZ), len(DISTANCES_KM), len(HEIGHTS_M))
