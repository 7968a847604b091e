"""One antenna and one model, ready to give a value at any receivers."""

import math
from typing import Any, Protocol

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.cells.p1546_cells import P1546Cells
from geoemf.coverage.cells.p1812_cells import P1812Cells
from geoemf.coverage.cells.sight_cells import SightCells
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep import sampling
from geoemf.coverage.sweep.batches import SectorBuffers
from geoemf.coverage.sweep.beam import Beam
from geoemf.coverage.sweep.critical_samples import CriticalSamples
from geoemf.coverage.sweep.layout import CELL, INLAND, NEAR_POINTS, GroundArrays, PathEnds, Rays
from geoemf.coverage.sweep.sectors import SECTOR_RAYS, fill_cells
from geoemf.errors import InputError
from geoemf.propagation.p1812.batch import BATCH_SIZE, POINT, Records, zeroed
from geoemf.propagation.p1812.prediction import effective_earth_radius_km

_BATCHES_AT_ONCE = 4
_NO_PATTERN = np.zeros((0, 0))
_WHOLE_PROFILES = np.zeros((0, 0, 0), np.int32)
_FINEST_RESOLUTION_M = 2.0


class CellModel(Protocol):
    def critical_samples(self, rays: Rays) -> CriticalSamples:
        """For a receiver at each sample of the rays, the samples that decide its maxima."""

    def totals(self, rays: Rays) -> Any:
        """For a receiver at each sample of the rays, the sums over its path."""

    def evaluate(self, buffers: SectorBuffers, ray_totals: Any) -> None:
        """Fill the buffers's values."""


class Predictor:
    """Receivers are [receiver, metres east and north of the antenna]. A path that lacks data gives NaN."""

    def __init__(
        self, surroundings: PropagationData, ground: GroundArrays, antenna: Antenna, settings: Settings
    ) -> None:
        ground_m = _ground_m(surroundings, antenna)
        self.ground = ground
        self.ends = PathEnds(ground_m, ground_m + antenna.height_agl_m, float(settings.rx_height_m))
        self.settings = settings
        self._model: CellModel
        if settings.model == "los":
            self._model = SightCells(self.ends)
            self._beam = Beam(0.0, _NO_PATTERN, antenna.rotation, math.inf)
            return
        if not 0 < antenna.erp_w < math.inf:
            raise InputError(f"{antenna.name}: erp_w = {antenna.erp_w:g}. Give a finite power above 0.")
        table = antenna.table().attenuation_db
        radius_km = effective_earth_radius_km(settings.delta_n)
        self._beam = Beam(
            antenna.erp_dbw - 30, table if table.any() else _NO_PATTERN, antenna.rotation, radius_km
        )
        if settings.model == "p1546":
            self._model = P1546Cells(antenna, self.ends, settings, ground, surroundings.curves)
        else:
            self._model = P1812Cells(antenna, self.ends, settings, ground)

    def in_sector(self, receivers_m: FloatArray, sector: int, sectors: int) -> FloatArray:
        """Values for receivers that share the rays of one sector."""
        angles = (sector + np.arange(SECTOR_RAYS + 1) / SECTOR_RAYS) * (2 * np.pi / sectors)
        steps_m = self.ground.step_m * np.column_stack([np.sin(angles), np.cos(angles)])
        rays = self._rays(steps_m, self.settings.ray_samples)
        critical, cells = self._model.critical_samples(rays), np.empty(_BATCHES_AT_ONCE, CELL)
        points = np.empty((len(cells), NEAR_POINTS + 4 * critical.shape[2]), POINT)
        return self._evaluate(receivers_m, (sector, sectors), rays, critical, cells, points)

    def exactly(self, receivers_m: FloatArray) -> FloatArray:
        """Values from each receiver's own whole profile."""
        values = np.empty(len(receivers_m))
        by_distance = np.argsort(np.hypot(*receivers_m.T), kind="stable")
        for first in range(0, len(values), BATCH_SIZE):
            part = by_distance[first : first + BATCH_SIZE]
            cells = self._cells(receivers_m[part])
            steps = cells["steps"][0]
            cells["ray"], cells["sample"] = np.arange(BATCH_SIZE), steps
            steps_m = np.column_stack([cells["east_m"][0] / steps, cells["north_m"][0] / steps])
            rays = self._rays(steps_m, int(steps.max()) + 1)
            points = np.empty((1, int(steps.max()) - 1), POINT)
            points["distance_km"] = np.arange(1, steps.max())[:, None]
            values[part] = self._evaluate(receivers_m[part], (0, 1), rays, _WHOLE_PROFILES, cells, points)
        return values

    def own_profile(self, receiver_m: FloatArray) -> Rays:
        """The one ray that ends at a receiver."""
        steps = int(self._cells(receiver_m[None])["steps"][0, 0])
        return self._rays(receiver_m[None] / steps, steps + 1)

    def _rays(self, steps_m: FloatArray, samples: int) -> Rays:
        """Profiles that advance by [ray, metres east and north]."""
        shape = len(steps_m), samples
        distance_km, ground_m, top_m = np.empty((3, *shape))
        rays = Rays(
            distance_km, ground_m, top_m, np.full(shape, INLAND, np.uint8), np.empty(shape[0], np.int64)
        )
        sampling.sample_rays(self.ground, steps_m, self.ends.tx_ground_m, rays, zeroed(sampling.TRACK))
        return rays

    def _cells(self, receivers_m: FloatArray) -> Records:
        """One batch."""
        cells = np.empty(1, CELL)
        fill_cells(receivers_m, self.ground.step_m, 0, 1, cells)
        return cells

    def _evaluate(
        self,
        receivers_m: FloatArray,
        sector: tuple[int, int],
        rays: Rays,
        critical: CriticalSamples,
        cells: Records,
        points: Records,
    ) -> FloatArray:
        values, track = np.empty(len(receivers_m)), zeroed(sampling.TRACK)
        buffers = SectorBuffers(
            self.ground,
            self.ends,
            self._beam,
            receivers_m,
            sector,
            rays.reach,
            critical,
            cells,
            points,
            track,
            values,
        )
        self._model.evaluate(buffers, self._model.totals(rays))
        return values


def _ground_m(surroundings: PropagationData, antenna: Antenna) -> float:
    if antenna.ground_asl_m is not None:
        return float(antenna.ground_asl_m)
    ground_m = float(surroundings.terrain.heights_m(antenna.lat, antenna.lon, _FINEST_RESOLUTION_M))
    if math.isnan(ground_m):
        raise surroundings.terrain.missing_error(f"the mast of {antenna.name}", antenna.lat, antenna.lon)
    return ground_m
