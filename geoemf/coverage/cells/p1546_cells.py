"""ITU-R P.1546 with its terrain corrections, for batches of cells."""

import math

import numpy as np

from geoemf._core.run.provenance import warn
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.cells.p1546_kernels import RX_VIEW_KM, TX_VIEW_KM, fill_fields, integrate
from geoemf.coverage.settings import Settings
from geoemf.coverage.sweep.batches import SectorBuffers
from geoemf.coverage.sweep.critical_samples import CriticalSamples, find_clearances, find_horizons
from geoemf.coverage.sweep.layout import SEA, GroundArrays, PathEnds, Rays
from geoemf.propagation.p1546.curve_kernels import normal_deviate, prepare_signal
from geoemf.propagation.p1546.curves import Curves, closed_form_curves
from geoemf.propagation.p1546.prediction import SEA_AS_LAND_WARNING
from geoemf.propagation.p1546.ranges import checked_number


class P1546Cells:
    """Gives the field of 1 kW ERP."""

    def __init__(
        self,
        antenna: Antenna,
        ends: PathEnds,
        settings: Settings,
        ground: GroundArrays,
        curves: Curves | None,
    ) -> None:
        checked_number("rx_height_m", ends.rx_height_m)
        curves = curves or closed_form_curves()
        signal = prepare_signal(
            checked_number("frequency_mhz", antenna.frequency_mhz), float(settings.time_percent)
        )
        middle = len(ground.clutter_m) // 2
        tx_clutter_m = float(ground.clutter_m[middle, middle]) if ground.clutter_m.size else 0.0
        location_db = 0.0
        if settings.location_percent != 50:
            location_db = settings.location_spread_db * normal_deviate(settings.location_percent / 100)
        self._ends, self._has_sea_curves = ends, curves.has_sea
        # A clutter height of 0 would still cost a low antenna some dB.
        self._model = (curves.tables(settings.warm_sea), signal, tx_clutter_m or math.nan, location_db)
        if not curves.has_sea and (ground.zones == SEA).any():
            warn(SEA_AS_LAND_WARNING)

    def critical_samples(self, rays: Rays) -> CriticalSamples:
        """What sets the clearance angle at each end."""
        found = np.ones((2, *rays.ground_m.shape, 1), np.int32)
        find_horizons(rays, rays.ground_m, self._ends, (math.inf, TX_VIEW_KM), found[0])
        find_clearances(rays, self._ends, RX_VIEW_KM, found[1])
        return np.concatenate(found, axis=-1)

    def totals(self, rays: Rays) -> FloatArray:
        sums = np.empty((*rays.ground_m.shape, 2))
        integrate(rays, sums)
        if not self._has_sea_curves:
            sums[..., 1] = 0
        return sums

    def evaluate(self, buffers: SectorBuffers, ray_totals: FloatArray) -> None:
        fill_fields(buffers, ray_totals, self._model)
