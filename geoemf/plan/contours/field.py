"""The plan's propagation: the P.1546 curves with the radial's effective height, to a receiver at 10 m."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.geo.geodesy import destination
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.plan.contours import contour_kernels as kernels
from geoemf.plan.contours.sea import NO_COAST, unit_vectors
from geoemf.plan.contours.sea_kernels import Coast, sea_shares
from geoemf.plan.interference.summation_kernels import SummationRule
from geoemf.plan.interference.surroundings import FINE_SEARCH, NO_STATIONS, Shortlist, station_rows, trace
from geoemf.propagation import p1546
from geoemf.services.station import Station, between_radials

_NEAREST_KM = 0.001


@dataclass(frozen=True)
class Propagation:
    """Stations given to it must have their `heff_m`."""

    curves: p1546.Curves
    coast: Coast = NO_COAST
    is_warm_sea: bool = False

    @functools.cached_property
    def tables(self) -> FloatArray:
        return self.curves.tables(self.is_warm_sea)

    @property
    def has_sea(self) -> bool:
        """Whether any sea is declared within reach. Without it every path is a land path."""
        return len(self.coast.edges) > 0

    def sea_share(self, station: Station, azimuth_deg: ArrayLike, distance_km: ArrayLike) -> FloatArray:
        """The share of each path from a station that is over sea. Arrays broadcast."""
        if not self.has_sea:
            return np.zeros(np.broadcast(azimuth_deg, distance_km).shape)
        ends = unit_vectors(
            *destination(station.lat, station.lon, azimuth_deg, np.multiply(distance_km, 1000))
        )
        shares = sea_shares(self.coast, unit_vectors(station.lat, station.lon), ends.reshape(-1, 3))
        return shares.reshape(ends.shape[:-1])

    def field_dbuvm(
        self, station: Station, azimuth_deg: ArrayLike, distance_km: ArrayLike, time_percent: float = 50
    ) -> FloatArray:
        """Height and ERP are interpolated between the radials. Arrays broadcast."""
        assert station.heff_m is not None
        h1_m, distances_km = (
            between_radials(station.heff_m, azimuth_deg),
            np.maximum(distance_km, _NEAREST_KM),
        )
        field = p1546.curve_field(
            station.frequency_mhz,
            time_percent,
            h1_m,
            distances_km,
            sea_share=self.sea_share(station, azimuth_deg, distances_km),
            is_warm_sea=self.is_warm_sea,
            curves=self.curves,
        )
        return field + between_radials(station.radial_erp_dbw, azimuth_deg) - 30

    def range_km(self, station: Station, threshold_dbuvm: float) -> FloatArray:
        """On each radial, the first distance at which the field falls below a threshold."""
        rows = station_rows([station])
        receiver = SummationRule(float(threshold_dbuvm), 0.0, 0.0, 90.0, 0.0, 0.0, 1.0)
        alone = kernels.InterferenceCase(
            self.tables,
            self.coast,
            rows,
            np.zeros((1, 3)),
            rows[0],
            receiver,
            FINE_SEARCH.steps_km,
            FINE_SEARCH.bisections,
            1,
        )
        edges_km = trace(
            alone, Shortlist(NO_STATIONS, np.empty(0), threshold_dbuvm, kernels.RANGE_KM)
        ).edges_km
        if edges_km.max() >= kernels.RANGE_KM:
            raise InputError(
                f"At {station.erp_dbw:g} dBW the field is still above {threshold_dbuvm:g} dB(µV/m) at "
                f"{kernels.RANGE_KM:,.0f} km, where the curves end. Check the ERP and the threshold."
            )
        return edges_km


def at_heights(station: Station, heff_m: FloatArray) -> Station:
    return dataclasses.replace(station, heff_m=heff_m)
