"""ITU-R P.1812 for batches of cells."""

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.cells.p1812_kernels import carry_totals, fill_fields
from geoemf.coverage.settings import Settings
from geoemf.coverage.sweep.batches import SectorBuffers
from geoemf.coverage.sweep.critical_samples import OBSTACLE_SAMPLES, CriticalSamples, find_obstacles
from geoemf.coverage.sweep.layout import GroundArrays, PathEnds, Rays
from geoemf.propagation.p1812 import totals
from geoemf.propagation.p1812.batch import PATH, WORK, Radio, zeroed
from geoemf.propagation.p1812.prediction import effective_earth_radius_km, field_dbuvm
from geoemf.propagation.p1812.ranges import checked_number
from geoemf.propagation.p1812.solver import BETA_EARTH_RADIUS_KM


class P1812Cells:
    """Gives the field of 1 kW ERP."""

    def __init__(self, antenna: Antenna, ends: PathEnds, settings: Settings, ground: GroundArrays) -> None:
        checked_number("tx_height_m", antenna.height_agl_m, f"{antenna.name}: height_agl_m")
        self._tx_lat = checked_number("tx_lat", antenna.lat, f"{antenna.name}: lat")
        self._frequency_mhz = checked_number(
            "frequency_mhz", antenna.frequency_mhz, f"{antenna.name}: frequency_mhz"
        )
        self._ends, self._spread_db = ends, float(settings.location_spread_db)
        self._has_zones = ground.zones.size > 0
        self._radio = Radio(
            frequency_ghz=self._frequency_mhz / 1000,
            time_percent=float(settings.time_percent),
            is_vertical=antenna.polarization == "V",
            tx_ground_m=ends.tx_ground_m,
            tx_asl_m=ends.tx_asl_m,
            rx_height_m=checked_number("rx_height_m", ends.rx_height_m),
            earth_radius_km=effective_earth_radius_km(settings.delta_n),
            surface_refractivity=float(settings.n0),
            location_percent=float(settings.location_percent),
            has_clutter=ground.clutter_m.size > 0,
            is_whole_profile=bool(settings.exact),
            needs_beta_diffraction=bool(settings.time_percent < 50),
        )

    def critical_samples(self, rays: Rays) -> CriticalSamples:
        """The obstacles of each surface and earth radius that the method looks at."""
        views = [(rays.ground_m, self._radio.earth_radius_km)]
        if self._radio.has_clutter:
            views.append((rays.top_m, self._radio.earth_radius_km))
        if self._radio.needs_beta_diffraction:
            views.append((rays.top_m, BETA_EARTH_RADIUS_KM))
        found = np.ones((len(views), *rays.ground_m.shape, OBSTACLE_SAMPLES), np.int32)
        for (surface_m, radius_km), critical in zip(views, found, strict=True):
            find_obstacles(rays, surface_m, self._ends, radius_km, critical)
        return np.concatenate(found, axis=-1)

    def totals(self, rays: Rays) -> tuple[FloatArray, FloatArray]:
        """The smooth surface and the stretches of zones, for a receiver at each sample."""
        smooth_m = np.empty((*rays.ground_m.shape, 2))
        stretches = np.empty((*rays.ground_m.shape, len(totals.STRETCHES) * self._has_zones))
        carry_totals(rays, smooth_m, stretches)
        return smooth_m, stretches

    def evaluate(self, buffers: SectorBuffers, ray_totals: tuple[FloatArray, FloatArray]) -> None:
        model = self._tx_lat, self._spread_db, field_dbuvm(0.0, self._frequency_mhz)
        fill_fields(
            buffers, self._radio, ray_totals, model, (np.empty(len(buffers.cells), PATH), zeroed(WORK))
        )
