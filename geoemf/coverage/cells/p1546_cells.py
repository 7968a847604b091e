"""ITU-R P.1546 with its terrain corrections, for batches of cells."""

import math

import numpy as np

from geoemf._core.run.provenance import warn
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.cells.p1546_kernels import RX_VIEW_KM, TX_VIEW_KM, fill_fields, integrate
from geoemf.coverage.settings import Settings
from geoemf.coverage.sweep.batches import Feed
from geoemf.coverage.sweep.critical_samples import Places, find_clearances, find_horizons
from geoemf.coverage.sweep.layout import SEA, Ends, Land, Rays
from geoemf.propagation.p1546.curve_kernels import normal_deviate, prepare_signal
from geoemf.propagation.p1546.curves import Curves, closed_form_curves
from geoemf.propagation.p1546.prediction import SEA_AS_LAND_WARNING
from geoemf.propagation.p1546.ranges import checked_number


class P1546Cells:
    """Gives the field of 1 kW ERP."""

    def __init__(
        self, antenna: Antenna, ends: Ends, settings: Settings, land: Land, curves: Curves | None
    ) -> None:
        checked_number("rx_height_m", ends.rx_height_m)
        curves = curves or closed_form_curves()
        signal = prepare_signal(
            checked_number("frequency_mhz", antenna.frequency_mhz), float(settings.time_percent)
        )
        middle = len(land.clutter_m) // 2
        tx_clutter_m = float(land.clutter_m[middle, middle]) if land.clutter_m.size else 0.0
        location_db = 0.0
        if settings.location_percent != 50:
            location_db = settings.location_spread_db * normal_deviate(settings.location_percent / 100)
        self._ends, self._has_sea_curves = ends, curves.has_sea
        # A clutter height of 0 would still cost a low antenna some dB.
        self._model = (curves.tables(settings.warm_sea), signal, tx_clutter_m or math.nan, location_db)
        if not curves.has_sea and (land.zones == SEA).any():
            warn(SEA_AS_LAND_WARNING)

    def places(self, rays: Rays) -> Places:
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

    def evaluate(self, feed: Feed, ray_totals: FloatArray) -> None:
        fill_fields(feed, ray_totals, self._model)
