"""Line of sight for batches of cells."""

import math

import numpy as np

from geoemf.coverage.layout import Ends, Rays
from geoemf.coverage.places import Places, find_horizons
from geoemf.propagation.p1812.batch import Records
from geoemf.terrain.visibility import STANDARD_EARTH_FACTOR
from geoemf.units import EARTH_RADIUS_M, FloatArray

EARTH_RADIUS_KM = STANDARD_EARTH_FACTOR * EARTH_RADIUS_M / 1000


class SightCells:
    """Gives 1 where the receiver sees the antenna over the ground and its clutter, and 0 elsewhere."""

    def __init__(self, ends: Ends) -> None:
        self._ends = ends

    def places(self, rays: Rays) -> Places:
        found = np.ones((*rays.ground_m.shape, 1), np.int32)
        find_horizons(rays, rays.top_m, self._ends, (EARTH_RADIUS_KM, math.inf), found)
        return found

    def totals(self, rays: Rays) -> None:
        """Sight depends on single points only."""

    def evaluate(self, cells: Records, points: Records, ray_totals: None) -> FloatArray:
        horizon = self._slope(points["top_m"], points["distance_km"]).max(axis=1)
        return 1.0 * (
            self._slope(cells["ground_m"] + self._ends.rx_height_m, cells["distance_km"]) >= horizon
        )

    def _slope(self, height_m: FloatArray, distance_km: FloatArray) -> FloatArray:
        return (height_m - self._ends.tx_asl_m) / distance_km - 500 / EARTH_RADIUS_KM * distance_km
