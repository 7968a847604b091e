"""Line of sight for batches of cells."""

import math

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import EARTH_RADIUS_M
from geoemf.coverage.sweep.batches import Feed, empty_lanes, load_lanes
from geoemf.coverage.sweep.critical_samples import Places, find_horizons
from geoemf.coverage.sweep.layout import Ends, Rays
from geoemf.propagation.p1812.batch import LANES
from geoemf.terrain.visibility import STANDARD_EARTH_FACTOR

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

    def evaluate(self, feed: Feed, ray_totals: None) -> None:
        _fill_sight(feed)


@kernel(inline=True)
def _slope(ends: Ends, height_m: float, distance_km: float) -> float:
    return (height_m - ends.tx_asl_m) / distance_km - 500 / EARTH_RADIUS_KM * distance_km


@kernel
def _fill_sight(feed: Feed) -> None:
    ends, is_seen = feed.ends, np.empty((len(feed.cells), LANES))
    horizon = np.empty(LANES)
    for first in range(0, len(feed.values), is_seen.size):
        load_lanes(feed, first)
        for batch, cell in enumerate(feed.cells):
            horizon[:] = -math.inf
            for point in feed.points[batch]:
                for i in range(LANES):
                    horizon[i] = max(horizon[i], _slope(ends, point.top_m[i], point.distance_km[i]))
            for i in range(LANES):
                rx_asl_m = cell.ground_m[i] + ends.rx_height_m
                is_seen[batch, i] = _slope(ends, rx_asl_m, cell.distance_km[i]) >= horizon[i]
        empty_lanes(feed, first, is_seen)
