"""One antenna and one model, ready to give a value at any receivers."""

import math

import numpy as np

from geoemf._core.run.progress import check_cancel
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.link import Link
from geoemf.coverage.model import CellModel, Model, find_model
from geoemf.coverage.paths import own_profiles, own_rays, path_ends, trace_rays
from geoemf.coverage.profile import Profile
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep import sampling
from geoemf.coverage.sweep.batches import SectorBuffers
from geoemf.coverage.sweep.beam import NO_CORRECTION, Beam, corrected_dbuvm
from geoemf.coverage.sweep.critical_samples import CriticalSamples
from geoemf.coverage.sweep.layout import CELL, NEAR_POINTS, GroundArrays, Rays
from geoemf.coverage.sweep.sectors import SECTOR_RAYS
from geoemf.errors import InputError
from geoemf.propagation.p1812.batch import BATCH_SIZE, POINT, Records, zeroed
from geoemf.propagation.p1812.prediction import effective_earth_radius_km

_BATCHES_AT_ONCE = 4
_NO_PATTERN = np.zeros((0, 0))
_WHOLE_PROFILES = np.zeros((0, 0, 0), np.int32)


class Predictor:
    """Receivers are [receiver, metres east and north of the antenna]. A path that lacks data gives NaN."""

    def __init__(
        self,
        data: PropagationData,
        ground: GroundArrays,
        antenna: Antenna,
        settings: Settings,
        model: Model | None = None,
    ) -> None:
        """`model` stands in for that of the settings."""
        self.settings, self._ground, self._antenna = settings, ground, antenna
        self._ends = path_ends(data.terrain, antenna, settings.rx_height_m)
        self._model, self._link = model or find_model(settings.model), _link(data, ground, antenna, settings)
        self._beam = Beam(0.0, _NO_PATTERN, antenna.rotation, math.inf)
        if self._model.gives_field:
            self._beam = _beam(antenna, settings)
        self._model.check(self._link, settings.radius_km, antenna.name)
        self._cells: CellModel | None = None
        if self._model.cell_model:
            self._cells = self._model.cell_model(self._link, ground, self._ends, bool(settings.exact))

    def in_sector(self, receivers_m: FloatArray, sector: int, sectors: int) -> FloatArray:
        """Values for the receivers of one sector. They share its rays if the model and the settings allow it."""
        if self._cells is None or self.settings.exact:
            return self.exactly(receivers_m)
        angles = (sector + np.arange(SECTOR_RAYS + 1) / SECTOR_RAYS) * (2 * np.pi / sectors)
        steps_m = self._ground.step_m * np.column_stack([np.sin(angles), np.cos(angles)])
        rays = trace_rays(self._ground, self._ends, steps_m, self.settings.ray_samples)
        critical, cells = self._cells.critical_samples(rays), np.empty(_BATCHES_AT_ONCE, CELL)
        points = np.empty((len(cells), NEAR_POINTS + 4 * critical.shape[2]), POINT)
        return self._evaluate(receivers_m, (sector, sectors), rays, critical, cells, points)

    def exactly(self, receivers_m: FloatArray) -> FloatArray:
        """Values from each receiver's own whole profile."""
        values = np.empty(len(receivers_m))
        by_distance = np.argsort(np.hypot(*receivers_m.T), kind="stable")
        evaluate = self._by_kernels if self._cells else self._path_by_path
        for first in range(0, len(values), BATCH_SIZE):
            batch = by_distance[first : first + BATCH_SIZE]
            values[batch] = evaluate(receivers_m[batch])
        return values

    def _by_kernels(self, receivers_m: FloatArray) -> FloatArray:
        check_cancel()
        cells, rays = own_rays(self._ground, self._ends, receivers_m)
        steps = rays.ground_m.shape[1] - 1
        points = np.empty((1, steps - 1), POINT)
        points["distance_km"] = np.arange(1, steps)[:, None]
        return self._evaluate(receivers_m, (0, 1), rays, _WHOLE_PROFILES, cells, points)

    def _path_by_path(self, receivers_m: FloatArray) -> FloatArray:
        profiles = own_profiles(self._ground, self._ends, receivers_m, self._link.frequency_mhz)
        values = np.array([self._path_value(profile) for profile in profiles])
        if self._beam.attenuation_db.size:
            azimuths_deg = [profile.azimuth_deg for profile in profiles]
            elevations_deg = [profile.elevation_at_deg(self._beam.earth_radius_km) for profile in profiles]
            values -= self._antenna.attenuation_db(azimuths_deg, elevations_deg)
        return values + self._beam.power_db

    def _path_value(self, profile: Profile) -> float:
        check_cancel()
        if np.isnan(profile.ground_m).any():
            return math.nan
        value = self._model.path_field(profile, self._link)
        if value is None or not math.isfinite(value):  # it would pass for missing terrain
            raise InputError(
                f"The model {self._model.name} gives {value} for the path of {profile.length_km:.3f} km on the "
                f"bearing {profile.azimuth_deg:.1f}°. Its path_field must return a finite number."
            )
        if self._beam.correction != NO_CORRECTION:
            return corrected_dbuvm(self._beam.correction, profile.length_km, float(value))
        return float(value)

    def _evaluate(
        self,
        receivers_m: FloatArray,
        sector: tuple[int, int],
        rays: Rays,
        critical: CriticalSamples,
        cells: Records,
        points: Records,
    ) -> FloatArray:
        assert self._cells
        buffers = SectorBuffers(
            ground=self._ground,
            ends=self._ends,
            beam=self._beam,
            receivers_m=receivers_m,
            sector=sector,
            reach=rays.reach,
            critical=critical,
            cells=cells,
            points=points,
            track=zeroed(sampling.TRACK),
            values=np.empty(len(receivers_m)),
        )
        self._cells.evaluate(buffers, self._cells.totals(rays))
        return buffers.values


def _link(data: PropagationData, ground: GroundArrays, antenna: Antenna, settings: Settings) -> Link:
    mast = len(ground.clutter_m) // 2
    return Link(
        frequency_mhz=float(antenna.frequency_mhz),
        polarization=antenna.polarization,
        tx_lat=float(antenna.lat),
        tx_lon=float(antenna.lon),
        tx_height_m=float(antenna.height_agl_m),
        tx_clutter_m=float(np.nan_to_num(ground.clutter_m[mast, mast])) if ground.clutter_m.size else 0.0,
        rx_height_m=float(settings.rx_height_m),
        time_percent=float(settings.time_percent),
        location_percent=float(settings.location_percent),
        location_spread_db=float(settings.location_spread_db),
        delta_n=float(settings.delta_n),
        n0=float(settings.n0),
        warm_sea=settings.warm_sea,
        curves=data.curves,
    )


def _beam(antenna: Antenna, settings: Settings) -> Beam:
    if not 0 < antenna.erp_w < math.inf:
        raise InputError(f"{antenna.name}: erp_w = {antenna.erp_w:g}. Give a finite power above 0.")
    table, radius_km = antenna.table().attenuation_db, effective_earth_radius_km(settings.delta_n)
    terms = settings.correction.terms if settings.correction else NO_CORRECTION
    return Beam(
        antenna.erp_dbw - 30, table if table.any() else _NO_PATTERN, antenna.rotation, radius_km, terms
    )
