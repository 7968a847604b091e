"""Line of sight over the ground and its clutter, on a 4/3 earth."""

import math

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf.coverage.link import Link
from geoemf.coverage.profile import EARTH_RADIUS_KM, Profile
from geoemf.coverage.sweep.batches import SectorBuffers, load_batches, store_fields
from geoemf.coverage.sweep.critical_samples import CriticalSamples, find_horizons
from geoemf.coverage.sweep.layout import GroundArrays, PathEnds, Rays
from geoemf.propagation.p1812.batch import BATCH_SIZE


def path_field(profile: Profile, link: Link) -> float:
    """1 if the receiver sees the antenna, and otherwise 0."""
    return float(profile.is_line_of_sight)


class Cells:
    """The fast path: see `coverage.model.CellModel`."""

    def __init__(self, link: Link, ground: GroundArrays, ends: PathEnds, is_exact: bool) -> None:
        self._ends = ends

    def critical_samples(self, rays: Rays) -> CriticalSamples:
        found = np.ones((*rays.ground_m.shape, 1), np.int32)
        find_horizons(rays, rays.top_m, self._ends, (EARTH_RADIUS_KM, math.inf), found)
        return found

    def totals(self, rays: Rays) -> None:
        """Sight depends on single points only."""

    def evaluate(self, buffers: SectorBuffers, ray_totals: None) -> None:
        _fill_sight(buffers, False)


class Heights(Cells):
    """In place of sight, the least height above the ground from which the antenna is seen."""

    def evaluate(self, buffers: SectorBuffers, ray_totals: None) -> None:
        _fill_sight(buffers, True)


@kernel(inline=True)
def _slope(ends: PathEnds, height_m: float, distance_km: float) -> float:
    return (height_m - ends.tx_asl_m) / distance_km - 500 / EARTH_RADIUS_KM * distance_km


@kernel
def _fill_sight(buffers: SectorBuffers, wants_height: bool) -> None:
    ends, values = buffers.ends, np.empty((len(buffers.cells), BATCH_SIZE))
    horizon = np.empty(BATCH_SIZE)
    for first in range(0, len(buffers.values), values.size):
        load_batches(buffers, first)
        for batch, cell in enumerate(buffers.cells):
            horizon[:] = -math.inf
            for point in buffers.points[batch]:
                for i in range(BATCH_SIZE):
                    horizon[i] = max(horizon[i], _slope(ends, point.top_m[i], point.distance_km[i]))
            for i in range(BATCH_SIZE):
                rx_asl_m = cell.ground_m[i] + ends.rx_height_m
                values[batch, i] = _slope(ends, rx_asl_m, cell.distance_km[i]) >= horizon[i]
                if wants_height:
                    below = horizon[i] - _slope(ends, cell.ground_m[i], cell.distance_km[i])
                    values[batch, i] = max(below * cell.distance_km[i], 0.0)
        store_fields(buffers, first, values)
